//! The bits of I2C, for a model that deals in bytes.

use std::time::Duration;

use crate::testbench::{Needs, Pin, Pins};

/// A slave on the bus.
pub trait Target {
    fn start_condition(&mut self, now: Duration);
    fn stop_condition(&mut self, now: Duration);
    /// Takes a byte from the bus, and returns whether to acknowledge it.
    fn accept(&mut self, byte: u8) -> bool;
    /// Whether the master is reading from it.
    fn is_sending(&self) -> bool;
    fn next_byte(&mut self) -> u8;
    /// A byte has not been acknowledged, so the rest is not for it.
    fn withdraw(&mut self);
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Shifter {
    /// Rising edges of SCL in this byte. The ninth is the acknowledge.
    clocks: u8,
    /// SDA at those edges, the latest in bit 0.
    sampled: u8,
    outgoing: u8,
}

pub fn needs() -> Needs {
    Needs::NOTHING.changes_of(Pin::SCL).changes_of(Pin::SDA)
}

impl Shifter {
    /// Acts on a change of the pins.
    #[must_use]
    pub fn follow(mut self, target: &mut impl Target, pins: &mut Pins) -> Self {
        if pins.rose(Pin::SCL) {
            self.clocks += 1;
            self.sampled = self.sampled << 1 | u8::from(pins.get(Pin::SDA));
        } else if pins.fell(Pin::SCL) {
            pins.set(Pin::SDA, self.next_level(target));
        } else if pins.get(Pin::SCL) && pins.fell(Pin::SDA) {
            self.clocks = 0;
            target.start_condition(pins.now());
        } else if pins.get(Pin::SCL) && pins.rose(Pin::SDA) {
            target.stop_condition(pins.now());
        }
        self
    }

    /// Acts on a falling edge of SCL, and returns the level for SDA.
    fn next_level(&mut self, target: &mut impl Target) -> bool {
        if self.clocks == 8 {
            return !target.accept(self.sampled);
        }
        if self.clocks == 9 {
            self.clocks = 0;
            if self.sampled & 1 == 1 {
                target.withdraw();
            } else if target.is_sending() {
                self.outgoing = target.next_byte();
            }
        }
        !target.is_sending() || self.outgoing & (0x80 >> self.clocks) != 0
    }
}
