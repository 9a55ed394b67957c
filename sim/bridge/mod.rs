//! Real host programs against the simulated chip: `softfx2 exec` and `softfx2 serve`.

mod clocks;
mod direct;
mod fuzz;
mod processes;
mod programs;
mod usbfs;
mod usbip;
mod walk_through;

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};

use tempfile::TempDir;

use crate::support::sdcc::compile_to_hex;
use crate::support::tools::{project_path, run, softfx2, tool};

/// The options for each way in which a command's calls reach the bridge.
const ENTRANCES: [&[&str]; 2] = [&[], &["--preload"]];

/// `softfx2 exec`, ready for the command.
fn exec(options: &[&str]) -> Command {
    let mut command = softfx2();
    command.arg("exec").args(options).arg("--");
    command
}

/// The same, ready for the arguments of a shell script that stops at its first error.
fn exec_script(options: &[&str], script: &str) -> Command {
    let mut command = exec(options);
    command.args(["sh", "-ec", script, "sh"]);
    command
}

/// Has fxload load gadget.c, then runs `client`, which must succeed.
#[track_caller]
fn run_on_gadget(options: &[&str], client: &[&OsStr]) {
    let script = r#"fxload -t fx2lp -D /dev/bus/usb/001/002 -I "$1"; shift; "$@""#;
    run(exec_script(options, script).arg(Scratch::new().gadget()).args(client));
}

/// A folder for one test's files.
struct Scratch(TempDir);

impl Scratch {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> String {
        self.0.path().join(name).into_os_string().into_string().unwrap()
    }

    fn file(&self, name: &str, content: impl AsRef<[u8]>) -> String {
        fs::write(self.path(name), content).unwrap();
        self.path(name)
    }

    fn gadget(&self) -> String {
        self.file("gadget.ihx", compile_to_hex(&project_path("sim/bridge/gadget.c"), &[]))
    }

    /// Compiles one of the clients in C, with the checks that distributions build into programs.
    fn client(&self, source: &str) -> String {
        let options = ["-O1", "-D_FORTIFY_SOURCE=2", "-Wall", "-Wextra", "-Werror", "-pthread"];
        run(tool("cc").args(options).arg(client_source(source)).arg("-o").arg(self.path("client")));
        self.path("client")
    }

    /// Compiles a program that no library can be preloaded into.
    fn static_client(&self, source: impl AsRef<OsStr>) -> String {
        let options = ["-O1", "-static", "-Wall", "-Wextra", "-Werror", "-pthread"];
        run(tool("cc").args(options).arg(source).arg("-o").arg(self.path("static")));
        self.path("static")
    }

    /// Each of [`ENTRANCES`] with a build of the client: static, unless the library is to be preloaded.
    fn client_by_entrance(
        &self,
        source: &str,
    ) -> impl Iterator<Item = (&'static [&'static str], String)> {
        ENTRANCES.into_iter().zip([self.static_client(client_source(source)), self.client(source)])
    }
}

fn client_source(name: &str) -> PathBuf {
    project_path("sim/bridge/clients").join(name)
}

fn send_signal(process: &Child, signal: i32) {
    // SAFETY: The process is our child and has not been waited for, so the ID is still its own.
    assert_eq!(unsafe { libc::kill(process.id() as i32, signal) }, 0);
}

/// How many packets a capture holds. One that ends within a packet fails the test.
fn packets_in(capture: impl AsRef<Path>) -> usize {
    let mut reader = pcap_file::pcap::PcapReader::new(fs::File::open(capture).unwrap()).unwrap();
    std::iter::from_fn(|| reader.next_packet().map(|packet| drop(packet.unwrap()))).count()
}
