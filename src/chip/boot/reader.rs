//! Finds the boot EEPROM and reads it from its first byte.

use std::time::Duration;

use crate::cells::Stopwatch;
use crate::cells::kernel::*;
use crate::chip::peripherals::{I2cOrders, I2cStatus};
use crate::chip::timers::clocks;

constants! {
    /// I2C address bytes. A part at the odd address takes two address bytes.
    pub mod eeprom {
        WRITE = 0xA0,
        READ = 0xA1,
    }
}

/// Each step gives the I2C master one order and waits for it.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum ReadStep {
    Probe,
    /// A slave that has acknowledged a read must be read before it lets go of the bus.
    DiscardByte,
    EndProbe,
    Select,
    AddressHigh,
    AddressLow,
    SelectForReading,
    Read,
    ReadLast,
    Stop,
    Finished,
}

/// Probes 0x50, then 0x51, and streams the first that answers (TRM 13.5).
///
/// An EEPROM that RESET# has left in mid-byte may hold SDA low. The probe is then tried again, each
/// time after one pulse of SCL. The first start that succeeds resets the EEPROM. Nine pulses and a
/// stop, the usual cure, would make one that was being written store a byte of ones.
///
/// It gives up after 16 such tries, on a missing acknowledge, a later bus error, a step that takes
/// 4 ms, and after 32 KB, more than any image needs.
#[derive(LogicBlock, Default)]
pub struct EepromReader {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// RESET#.
    pub reset: Signal<In, Bit>,
    /// To the I2C controller.
    pub orders: Signal<Out, I2cOrders>,
    /// From it.
    pub status: Signal<In, I2cStatus>,
    /// `status.data` is the EEPROM's next byte.
    pub valid: Signal<Out, Bit>,
    /// No more bytes are wanted. Due by the clock after `valid`.
    pub enough: Signal<In, Bit>,
    /// Of the EEPROM that answered, or 0.
    pub address_bytes: Signal<Out, Bits<2>>,
    /// The bus is free, or has been given up.
    pub finished: Signal<Out, Bit>,

    step: DFF<ReadStep>,
    ordered: DFF<Bit>,
    is_large: DFF<Bit>,
    found: DFF<Bit>,
    steps: DFF<Bits<16>>,
    waited: Stopwatch<18>,
    patience: Parameter<Bits<18>>,
    is_stop: Signal<Local, Bit>,
    is_read: Signal<Local, Bit>,
    is_write: Signal<Local, Bit>,
    completes: Signal<Local, Bit>,
}

impl EepromReader {
    /// If it is left out, it has always finished.
    pub fn new() -> Self {
        Self {
            finished: Signal::new_with_default(true),
            patience: Stopwatch::after(clocks(Duration::from_micros(4_350))),
            ..Self::default()
        }
    }
}

impl Logic for EepromReader {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, step, ordered, is_large, found, steps);
        clock!(self, clock, waited);
        self.finished.next = self.step.q.val() == ReadStep::Finished;
        self.address_bytes.next = bits_of::<2>(self.found.q.val() && !self.is_large.q.val())
            .replace_bit(1, self.found.q.val() && self.is_large.q.val());
        self.is_stop.next =
            self.step.q.val() == ReadStep::EndProbe || self.step.q.val() == ReadStep::Stop;
        self.is_read.next = self.step.q.val() == ReadStep::DiscardByte
            || self.step.q.val() == ReadStep::Read
            || self.step.q.val() == ReadStep::ReadLast;
        self.is_write.next = !self.is_stop.val() && !self.is_read.val() && !self.finished.val();

        self.orders.next.control = !self.ordered.q.val();
        self.orders.next.write = !self.ordered.q.val() && self.is_write.val();
        self.orders.next.read = !self.ordered.q.val() && self.is_read.val();
        self.orders.next.stop = self.is_stop.val();
        self.orders.next.last =
            self.is_read.val() && (self.step.q.val() != ReadStep::Read || self.enough.val());
        self.orders.next.pulse = self.status.val().error;
        self.orders.next.start = true;
        match self.step.q.val() {
            ReadStep::Probe => {
                self.orders.next.data =
                    eeprom::READ.to_bits::<8>().replace_bit(1, self.is_large.q.val())
            }
            ReadStep::Select => {
                self.orders.next.data =
                    eeprom::WRITE.to_bits::<8>().replace_bit(1, self.is_large.q.val())
            }
            ReadStep::SelectForReading => {
                self.orders.next.data =
                    eeprom::READ.to_bits::<8>().replace_bit(1, self.is_large.q.val())
            }
            _ => {
                self.orders.next.start = false;
                self.orders.next.data = 0.into();
            }
        }

        self.completes.next =
            self.ordered.q.val() && self.status.val().done && !self.status.val().stop;
        self.valid.next = self.completes.val() && self.step.q.val() == ReadStep::Read;
        self.ordered.d.next = !self.completes.val();
        self.waited.counts.next = !self.finished.val();
        self.waited.restart.next = self.completes.val() || self.reset.val();
        if self.step.q.val() == ReadStep::Read && !self.ordered.q.val() && self.enough.val() {
            self.step.d.next = ReadStep::ReadLast;
        }
        if self.completes.val() {
            self.steps.d.next = self.steps.q.val() + 1;
            match self.step.q.val() {
                ReadStep::Probe => {
                    self.found.d.next = self.status.val().acknowledged && !self.status.val().error;
                    self.step.d.next = ReadStep::EndProbe;
                    if self.status.val().acknowledged {
                        self.step.d.next = ReadStep::DiscardByte;
                    }
                }
                ReadStep::DiscardByte => self.step.d.next = ReadStep::EndProbe,
                ReadStep::EndProbe => {
                    if self.found.q.val() {
                        self.step.d.next = ReadStep::Select;
                    } else if self.is_large.q.val() {
                        self.step.d.next = ReadStep::Finished;
                    } else {
                        self.is_large.d.next = true;
                        self.step.d.next = ReadStep::Probe;
                    }
                }
                ReadStep::Select => {
                    self.step.d.next = ReadStep::AddressLow;
                    if self.is_large.q.val() {
                        self.step.d.next = ReadStep::AddressHigh;
                    }
                }
                ReadStep::AddressHigh => self.step.d.next = ReadStep::AddressLow,
                ReadStep::AddressLow => self.step.d.next = ReadStep::SelectForReading,
                ReadStep::SelectForReading => self.step.d.next = ReadStep::Read,
                ReadStep::Read => {
                    if self.steps.q.val().get_bit(15) {
                        self.step.d.next = ReadStep::ReadLast;
                    }
                }
                ReadStep::ReadLast => self.step.d.next = ReadStep::Stop,
                _ => self.step.d.next = ReadStep::Finished,
            }
            if self.is_write.val()
                && self.step.q.val() != ReadStep::Probe
                && !self.status.val().acknowledged
            {
                self.step.d.next = ReadStep::Stop;
            }
            if self.status.val().error {
                self.step.d.next = ReadStep::Finished;
                if self.step.q.val() == ReadStep::Probe && !self.steps.q.val().get_bit(4) {
                    self.step.d.next = ReadStep::Probe;
                }
            }
        }
        if self.waited.reading.val() == self.patience.val() {
            self.step.d.next = ReadStep::Finished;
        }

        if self.reset.val() {
            self.step.d.next = ReadStep::Probe;
            self.ordered.d.next = false;
            self.is_large.d.next = false;
            self.found.d.next = false;
            self.steps.d.next = 0.into();
        }
    }
}
