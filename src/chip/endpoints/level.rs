//! The programmable flag, which each clock domain works out for itself.

use super::setup::FifoSetup;
use crate::cells::kernel::*;

/// An endpoint's three FIFO flags, active high.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct FifoFlags {
    pub full: Bit,
    pub empty: Bit,
    pub programmable: Bit,
}

/// Compares an endpoint's level with its threshold.
#[derive(LogicBlock, Default)]
pub struct ProgrammableFlag {
    pub setup: Signal<In, FifoSetup>,
    /// OUT: the unread bytes. IN: the bytes in the open buffer.
    pub bytes: Signal<In, Bits<13>>,
    /// The buffers that the interface has.
    pub buffers: Signal<In, Bits<3>>,
    pub flag: Signal<Out, Bit>,
    packets: Signal<Local, Bits<3>>,
    level: Signal<Local, Bits<14>>,
}

impl Logic for ProgrammableFlag {
    #[hdl_gen]
    fn update(&mut self) {
        self.packets.next = self.bytes.val().get_bits::<3>(10);
        if self.setup.val().is_in && self.setup.val().counts_packets {
            self.packets.next = bits_of::<3>(self.setup.val().last_slot) + 1 - self.buffers.val();
        }
        // One more bit below both sides turns "more than" into "at least".
        self.level.next = (bits_to_shift::<14>(self.packets.val()) << 11)
            | (bits_to_shift::<14>(self.bytes.val().get_bits::<10>(0)) << 1)
            | bits_of::<14>(self.setup.val().at_least);
        self.flag.next = (self.level.val()
            > (bits_to_shift::<14>(self.setup.val().threshold) << 1))
            == self.setup.val().at_least;
    }
}
