//! The receiving half of a USART.

use crate::cells::Synchronizer;
use crate::cells::kernel::*;

/// Finds frames and takes each bit by a vote of three, or clocks a byte in (TRM 14.3.3, 14.3.5).
#[derive(LogicBlock, Default)]
pub struct SerialReceiver {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// The CPU is held in reset.
    pub reset: Signal<In, Bit>,
    /// Mode 0.
    pub synchronous: Signal<In, Bit>,
    /// A frame may begin.
    pub enable: Signal<In, Bit>,
    /// Sixteen times in a bit, or in mode 0 once.
    pub sample: Signal<In, Bit>,
    /// A bit ends and the next begins.
    pub next_bit: Signal<In, Bit>,
    /// The pin, unsynchronised.
    pub rxd: Signal<In, Bit>,
    /// A frame is under way.
    pub receiving: Signal<Out, Bit>,
    /// One clock, at its end.
    pub finished: Signal<Out, Bit>,
    /// Valid with `finished`.
    pub data: Signal<Out, Bits<8>>,
    /// Valid with `finished`: the ninth bit, or mode 1's stop bit.
    pub ninth: Signal<Out, Bit>,

    active: DFF<Bit>,
    /// The two samples before this one, the later in bit 0.
    history: DFF<Bits<2>>,
    sixteenth: DFF<Bits<4>>,
    /// The bits taken so far, with the start bit that mode 0 lacks.
    count: DFF<Bits<4>>,
    shifter: DFF<Bits<8>>,

    pin: Synchronizer<Bit>,
    takes_bit: Signal<Local, Bit>,
    begins: Signal<Local, Bit>,
}

impl Logic for SerialReceiver {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, active, history, sixteenth, count, shifter);
        clock!(self, clock, pin);
        self.pin.raw.next = self.rxd.val();
        self.receiving.next = self.active.q.val();
        self.data.next = self.shifter.q.val();
        if self.sample.val() {
            self.history.d.next =
                bits_of::<2>(self.pin.synced.val()).replace_bit(1, self.history.q.val().get_bit(0));
            self.sixteenth.d.next = self.sixteenth.q.val() + 1;
        }

        if self.synchronous.val() {
            self.begins.next = self.next_bit.val();
            self.takes_bit.next = self.sample.val();
            self.ninth.next = self.pin.synced.val();
            self.finished.next = self.next_bit.val() && self.count.q.val() == 9;
        } else {
            self.begins.next =
                self.sample.val() && self.history.q.val().get_bit(0) && !self.pin.synced.val();
            self.takes_bit.next = self.sample.val() && self.sixteenth.q.val() == 8;
            self.ninth.next =
                self.history.q.val().all() || (self.history.q.val().any() && self.pin.synced.val());
            self.finished.next =
                self.sample.val() && self.sixteenth.q.val() == 8 && self.count.q.val() == 9;
        }

        if !self.active.q.val() {
            self.active.d.next = self.begins.val() && self.enable.val();
            self.sixteenth.d.next = 0.into();
            self.count.d.next = bits_of::<4>(self.synchronous.val());
        } else if self.takes_bit.val() {
            self.count.d.next = self.count.q.val() + 1;
            self.shifter.d.next = bits_of::<8>(self.shifter.q.val().get_bits::<7>(1))
                .replace_bit(7, self.ninth.val());
            // A start bit that votes high was noise.
            self.active.d.next = self.count.q.val().any() || !self.ninth.val();
        }
        if self.finished.val() || self.reset.val() {
            self.active.d.next = false;
            self.count.d.next = 0.into();
        }
    }
}
