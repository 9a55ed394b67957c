//! The signals that usbfs sends on request, when a transfer ends or the device leaves.

use rustix::process::Pid;

use crate::bridge::exec::call::Call;

pub struct Notice {
    process: Pid,
    signal: i32,
    /// It arrives as `si_addr`.
    context: usize,
}

/// The start of a `siginfo_t`.
#[repr(C)]
struct Information {
    signal: i32,
    error: i32,
    code: i32,
    address: usize,
    rest: [u8; size_of::<libc::siginfo_t>()],
}

impl Notice {
    /// `None` for the signal 0.
    pub fn to_caller(call: &Call, signal: u32, context: usize) -> Option<Self> {
        let signal = Some(signal as i32).filter(|&it| it != 0)?;
        Some(Self { process: call.process()?, signal, context })
    }

    pub fn send(&self, error: i32) {
        let &Self { process, signal, context: address } = self;
        let information =
            Information { signal, error, code: libc::SI_ASYNCIO, address, rest: [0; _] };
        // SAFETY: The kernel only reads it. As in usbfs, a signal that cannot be sent is dropped.
        unsafe {
            libc::syscall(
                libc::SYS_rt_sigqueueinfo,
                process.as_raw_nonzero().get(),
                signal,
                &information,
            )
        };
    }
}
