//! Has a thread make other system calls in place of its own.
//!
//! Only a process itself can change its working directory or its mappings, and a filter cannot
//! change a call's arguments. So for those two the bridge is its debugger for a moment.

use std::{mem, ptr};

use rustix::io::{Errno, Result, retry_on_intr};

use super::thread::{Trap, check};

const SYSCALL_BYTES: u64 = 2;
/// Keeps the kernel from restarting anything.
const IN_NO_CALL: u64 = u64::MAX;

pub struct Detour {
    thread: i32,
    registers: libc::user_regs_struct,
}

impl Detour {
    /// Answers `trap` with the result of `calls`. If it has a debugger already, that is `EPERM`.
    pub fn take(trap: Trap, calls: impl FnOnce(&Self) -> Result<usize>) {
        // SAFETY: It is made of integers.
        let mut detour = Self { thread: trap.thread, registers: unsafe { mem::zeroed() } };
        if let Err(error) = detour.request(libc::PTRACE_SEIZE, 0, libc::PTRACE_O_TRACESYSGOOD as _)
        {
            return trap.answer(Err(error));
        }
        // From here on, an error means that the thread has been killed.
        let _ = detour.request(libc::PTRACE_INTERRUPT, 0, 0);
        trap.answer(Ok(0));
        let _ = detour.run(calls);
    }

    fn run(&mut self, calls: impl FnOnce(&Self) -> Result<usize>) -> Result<()> {
        self.await_stop()?;
        self.registers = self.read_registers()?;
        let (mut blocked, all) = (0u64, u64::MAX);
        self.request(
            libc::PTRACE_GETSIGMASK,
            size_of::<u64>(),
            (&raw mut blocked).expose_provenance(),
        )?;
        self.request(
            libc::PTRACE_SETSIGMASK,
            size_of::<u64>(),
            (&raw const all).expose_provenance(),
        )?;
        let rax = calls(self)
            .map_or_else(|error| -i64::from(error.raw_os_error()) as u64, |it| it as u64);
        self.write_registers(&libc::user_regs_struct {
            rax,
            orig_rax: IN_NO_CALL,
            ..self.registers
        })?;
        self.request(
            libc::PTRACE_SETSIGMASK,
            size_of::<u64>(),
            (&raw const blocked).expose_provenance(),
        )?;
        self.request(libc::PTRACE_DETACH, 0, 0)
    }

    /// The filter must let this call pass, since nothing would answer it.
    pub fn call(&self, number: libc::c_long, arguments: [usize; 6]) -> Result<usize> {
        let [rdi, rsi, rdx, r10, r8, r9] = arguments.map(|argument| argument as u64);
        let (rax, rip) = (number as u64, self.registers.rip - SYSCALL_BYTES);
        let mut registers = libc::user_regs_struct { rdi, rsi, rdx, r10, r8, r9, ..self.registers };
        (registers.rax, registers.rip, registers.orig_rax) = (rax, rip, IN_NO_CALL);
        self.write_registers(&registers)?;
        // It stops on its way into the call, and on its way out.
        let mut stops = 0;
        while stops < 2 {
            self.request(libc::PTRACE_SYSCALL, 0, 0)?;
            stops += usize::from(self.await_stop()? == libc::SIGTRAP | 0x80);
        }
        match self.read_registers()?.rax as i64 {
            error @ -4095..0 => Err(Errno::from_raw_os_error(-error as i32)),
            value => Ok(value as usize),
        }
    }

    fn read_registers(&self) -> Result<libc::user_regs_struct> {
        let mut registers = self.registers;
        self.request(libc::PTRACE_GETREGS, 0, (&raw mut registers).expose_provenance())?;
        Ok(registers)
    }

    fn write_registers(&self, registers: &libc::user_regs_struct) -> Result<()> {
        self.request(libc::PTRACE_SETREGS, 0, ptr::from_ref(registers).expose_provenance())
    }

    /// Returns the signal that it has stopped with.
    fn await_stop(&self) -> Result<i32> {
        let mut status = 0;
        // SAFETY: It writes one `int`.
        retry_on_intr(|| check(unsafe { libc::waitpid(self.thread, &mut status, libc::__WALL) }))?;
        libc::WIFSTOPPED(status).then(|| libc::WSTOPSIG(status)).ok_or(Errno::SRCH)
    }

    fn request(&self, request: libc::c_uint, address: usize, data: usize) -> Result<()> {
        // SAFETY: Where `data` is an address, this file has made it from the type that is due.
        check(unsafe { libc::ptrace(request, self.thread, address, data) }).map(drop)
    }
}
