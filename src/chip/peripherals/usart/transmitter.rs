//! The sending half of a USART.

use super::timing::serial_mode;
use crate::cells::kernel::*;

/// Shifts a frame out. A byte loaded during the stop bit follows it without a gap (TRM 14.3.3,
/// 14.3.4).
#[derive(LogicBlock, Default)]
pub struct SerialTransmitter {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// The CPU is held in reset.
    pub reset: Signal<In, Bit>,
    /// SM0:SM1.
    pub mode: Signal<In, Bits<2>>,
    /// A bit ends and the next begins.
    pub next_bit: Signal<In, Bit>,
    /// One clock, as SBUFx is written.
    pub load: Signal<In, Bit>,
    /// Taken with `load`.
    pub data: Signal<In, Bits<8>>,
    /// TB8.
    pub ninth: Signal<In, Bit>,
    /// High when idle.
    pub line: Signal<Out, Bit>,
    /// From the first bit until the stop bit.
    pub sending: Signal<Out, Bit>,
    /// The stop bit begins, or mode 0's last bit ends.
    pub finished: Signal<Out, Bit>,

    /// The start bit, the byte and the ninth bit.
    frame: DFF<Bits<10>>,
    bits_left: DFF<Bits<4>>,
    low: DFF<Bit>,
    started: DFF<Bit>,
}

impl Logic for SerialTransmitter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, frame, bits_left, low, started);
        self.line.next = !self.low.q.val();
        self.sending.next = self.started.q.val();
        self.finished.next = self.next_bit.val() && self.bits_left.q.val() == 1;
        if self.next_bit.val() && self.bits_left.q.val().any() {
            self.bits_left.d.next = self.bits_left.q.val() - 1;
            self.frame.d.next = bits_of::<10>(self.frame.q.val().get_bits::<9>(1));
            self.started.d.next = true;
            self.low.d.next = !self.frame.q.val().get_bit(0);
            if self.mode.val().index() == serial_mode::SYNCHRONOUS {
                self.low.d.next = !self.frame.q.val().get_bit(1);
            }
        }
        if self.load.val() {
            self.frame.d.next =
                (bits_to_shift::<10>(self.data.val()) << 1).replace_bit(9, self.ninth.val());
            match self.mode.val().index() {
                serial_mode::SYNCHRONOUS => self.bits_left.d.next = 9.into(),
                serial_mode::EIGHT_BITS => self.bits_left.d.next = 10.into(),
                _ => self.bits_left.d.next = 11.into(),
            }
        }
        if self.finished.val() || self.reset.val() {
            self.low.d.next = false;
            self.started.d.next = false;
        }
        if self.reset.val() {
            self.bits_left.d.next = 0.into();
        }
    }
}
