//! `softfx2 exec`: runs a host program against the simulated chip.

use std::ffi::OsString;
use std::process::ExitCode;

use anyhow::Result;
use clap::Args;

use super::device::DeviceOptions;

/// Run a program with a simulated chip as its only USB device, and exit with its status (Linux)
///
/// The program and its children see the chip's time on their clocks, so their time-outs mean what
/// they mean on hardware. It needs no root and no kernel module.
#[derive(Args)]
pub struct Exec {
    /// The program, and its arguments
    #[arg(required = true, trailing_var_arg = true, value_name = "COMMAND")]
    command: Vec<OsString>,

    /// Preload a library in place of catching system calls, which only programs that use the C
    /// library notice
    #[arg(long)]
    preload: bool,

    #[command(flatten)]
    device: DeviceOptions,
}

impl Exec {
    #[cfg(preload)]
    pub fn run(self) -> Result<ExitCode> {
        use super::note;
        use super::progress::Shown;
        use crate::bridge::{Interrupts, Log, Port, exec};

        let is_nested = std::env::var_os(exec::FOLDER_VARIABLE).is_some();
        anyhow::ensure!(!is_nested, "`exec` cannot run under another `exec`");
        let name = &self.command[0];
        if let Err(error) = exec::find_program(name) {
            note(format_args!("error: cannot run {}: {error}", name.display()));
            // As a shell does.
            let is_missing = error.kind() == std::io::ErrorKind::NotFound;
            return Ok(ExitCode::from(if is_missing { 127 } else { 126 }));
        }

        let interrupts = Interrupts::catch()?;
        self.device.offer(&interrupts, Shown::OnTerminal, |bench| {
            let log: Log = |line| note(line);
            exec::run(Port::new(bench, log), &self.command, self.preload, interrupts.clone(), log)
        })
    }

    #[cfg(not(preload))]
    pub fn run(self) -> Result<ExitCode> {
        anyhow::bail!(
            "`exec` needs Linux, and a softfx2 built for glibc with a C compiler; \
             `softfx2 serve` works everywhere"
        )
    }
}

/// What `exec` runs between itself and its command
#[cfg(preload)]
#[derive(Args)]
pub struct Keep {
    socket: i32,
    #[arg(required = true, last = true)]
    command: Vec<OsString>,
}

#[cfg(preload)]
impl Keep {
    pub fn run(self) -> Result<ExitCode> {
        let mut command = std::process::Command::new(&self.command[0]);
        command.args(&self.command[1..]);
        crate::bridge::exec::keep(self.socket, command).map(|()| ExitCode::SUCCESS)
    }
}
