//! A pseudo-terminal, which other programs open as a serial port.

use std::fs::File;

use anyhow::Result;

pub struct Pty {
    /// Our end. It never blocks.
    pub controller: File,
    /// The name of the other end.
    pub path: String,
    /// Held open, so that output waits for programs that come and go.
    _device: File,
}

impl Pty {
    #[cfg(unix)]
    pub fn open() -> Result<Self> {
        use rustix::fs::{Mode, OFlags};
        use rustix::io::FdFlags;
        use rustix::pty::{self, OpenptFlags};
        use rustix::termios::{self, OptionalActions};

        let controller = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY)?;
        rustix::io::fcntl_setfd(&controller, FdFlags::CLOEXEC)?;
        rustix::fs::fcntl_setfl(&controller, OFlags::NONBLOCK)?;
        pty::grantpt(&controller)?;
        pty::unlockpt(&controller)?;
        let path = pty::ptsname(&controller, Vec::new())?.into_string()?;
        let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
        let device = rustix::fs::open(&path, flags, Mode::empty())?;
        // A terminal's defaults would echo the chip's output back to it.
        let mut settings = termios::tcgetattr(&device)?;
        settings.make_raw();
        termios::tcsetattr(&device, OptionalActions::Now, &settings)?;
        Ok(Self { controller: controller.into(), path, _device: device.into() })
    }

    #[cfg(not(unix))]
    pub fn open() -> Result<Self> {
        anyhow::bail!("this system has none")
    }
}
