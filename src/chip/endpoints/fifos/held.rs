//! The IN buffers that the master has filled, and that wait for a commit.

use crate::cells::kernel::*;

/// Counts a FIFO's held buffers, since PKTEND commits those before the open one (TRM 9.3.8).
///
/// The count follows a clock late, which keeps it out of the strobes' paths.
#[derive(LogicBlock, Default)]
pub struct HeldBuffers {
    /// IFCLK.
    pub clock: Signal<In, Clock>,
    /// The endpoint can have none: it is OUT, or automatic, or locked out.
    pub forget: Signal<In, Bit>,
    /// One more from this edge on.
    pub gain: Signal<In, Bit>,
    /// One less, if there is any.
    pub lose: Signal<In, Bit>,
    /// Includes the previous edge.
    pub has_any: Signal<Out, Bit>,

    gained: DFF<Bit>,
    lost: DFF<Bit>,
    /// The count before those two, as that many ones.
    earlier: DFF<Bits<4>>,

    present: Signal<Local, Bits<4>>,
}

impl Logic for HeldBuffers {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, gained, lost, earlier);
        self.gained.d.next = self.gain.val();
        self.lost.d.next = self.lose.val();
        self.present.next = self.earlier.q.val();
        if self.gained.q.val() != self.lost.q.val() {
            self.present.next = bits_of::<4>(self.earlier.q.val().get_bits::<3>(1));
            if self.gained.q.val() {
                self.present.next = (bits_to_shift::<4>(self.earlier.q.val()) << 1) | 1;
            }
        }
        self.has_any.next = self.present.val().get_bit(0);
        self.earlier.d.next = self.present.val();
        if self.forget.val() {
            self.gained.d.next = false;
            self.earlier.d.next = 0.into();
        }
    }
}
