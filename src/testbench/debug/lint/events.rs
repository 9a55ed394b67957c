//! What the rules hear of.

use crate::native::{Log, Record};
use crate::testbench::debug::log::log;

log! {
    /// A MOVX, after an autopointer has redirected it, and the state that it meets.
    Access at "clk" when ["memory.access.begins" == 1] {
        address: u16 = "memory.access.address",
        data: u8 = "memory.access.data",
        is_write: bool = "memory.access.write",
        sdpauto: bool = "usb.control.sdpauto",
        hsnak: bool = "usb.control.hsnak",
        i2c_is_open: bool = "i2c.master.is_open",
        i2c_stop: bool = "i2c.status.stop",
        i2c_error: bool = "i2c.status.error",
    }
}

log! {
    /// A write to the SFR GPIFTRIG.
    Trigger at "clk" when ["sfr_bus.write" == 1, "sfr_bus.address" == 0xBB] {}
}

log! {
    /// A MOVX, before an autopointer has redirected it.
    Request at "clk" when ["cpu.data_request.start" == 1] {
        address: u16 = "cpu.data_request.address",
        autoptrsetup: u8 = "memory.data_bus.autoptrsetup",
    }
}

log! {
    /// An intact SETUP packet.
    Setup at "clk" when ["usb.control.events.received" == 1] {
        request_type: u8 = "usb.control.setup.request_type",
        request: u8 = "usb.control.setup.request",
        value_low: u8 = "usb.control.setup.value_low",
        value_high: u8 = "usb.control.setup.value_high",
        length_low: u8 = "usb.control.setup.length_low",
        length_high: u8 = "usb.control.setup.length_high",
        cpu_is_held: bool = "cpu_reset",
    }
}

log! {
    /// An OUT packet that an endpoint has taken.
    OutPacket at "clk" when ["usb.transfer.complete" == 1, "usb.transfer.kind" == 0] {
        endpoint: u8 = "usb.transfer.endpoint",
        length: u16 = "usb.transfer.count",
    }
}

log! {
    /// The silicon's oscillator would start again.
    WakeUp at "clk" when ["power.resume" == 1, "power.asleep" == 1] {
        is_enabled: bool = "cpu.interrupts.resume_enable",
    }
}

log! {
    /// A clock of RESET#.
    Reset at "clk" when ["reset" == 1] {}
}

log! {
    /// The master on the pins is done with a buffer.
    Closing at "endpoints.fifos.clock" when ["endpoints.fifos.report.closed" == 1] {
        /// 0 for EP2 to 3 for EP8.
        fifo: u8 = "endpoints.fifos.report.endpoint",
        by_pktend: bool = "endpoints.fifos.report.committed",
        /// A word moves at this edge, and others have done so before it.
        moves: bool = "endpoints.fifos.mover.moves",
        has_begun: bool = "endpoints.fifos.mover.has_begun",
    }
}

log! {
    /// The first transfer that goes into an ECC has two bytes.
    WideEcc at "endpoints.ecc.interface_clock" when [
        "endpoints.ecc.seen_bytes" == 2,
        "endpoints.ecc.count" == 0,
        "endpoints.ecc.started" == 1,
        "endpoints.ecc.restarting.reset" == 0
    ] {}
}

macro_rules! events {
    ($($name:ident),*) => {
        #[derive(Clone, Copy)]
        #[allow(dead_code, reason = "of some events only the time matters")]
        pub enum Event {
            $($name($name),)*
        }

        /// Each log, and how to read its records.
        pub const SOURCES: &[(Log, fn(Record) -> Event)] =
            &[$(($name::LOG, |record| Event::$name(record.into())),)*];
    };
}

events!(Reset, Request, Access, Trigger, Setup, OutPacket, WakeUp, Closing, WideEcc);
