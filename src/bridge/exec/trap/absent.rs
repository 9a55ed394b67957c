//! Stands for the catching of system calls on machines for which it has not been written.

use std::os::fd::{OwnedFd, RawFd};

use anyhow::{Result, bail};
use rustix::process::Pid;

use super::call::Entrance;

pub fn check(_: Pid) -> Result<()> {
    bail!("this is no x86-64")
}

pub fn install_filter() -> Result<OwnedFd> {
    bail!("this is no x86-64")
}

pub fn entrance(_: Pid, _: RawFd) -> Result<Box<dyn Entrance>> {
    bail!("this is no x86-64")
}
