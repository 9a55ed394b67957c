//! The waveform memory, as the engine reads it.

use crate::cells::WideRam;
use crate::cells::kernel::*;
use crate::chip::registers::RegisterBus;

constants! {
    /// Bits of a state's OPCODE byte.
    pub mod opcode {
        DP = 0,
        DATA = 1,
        NEXT = 2,
        INCAD = 3,
        GINT = 4,
        SGL = 5,
    }
}

/// The four bytes of a state.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Instruction {
    /// LENGTH, or a decision point's BRANCH.
    pub length: Bits<8>,
    pub opcode: Bits<6>,
    /// OUTPUT.
    pub levels: Bits<8>,
    /// LOGIC.
    pub function: Bits<8>,
}

/// Two copies of 0xE400-0xE47F, which the CPU reads back from a third (TRM 10.3.4, 15.4.1).
///
/// A state acts at the edge that enters it, which leaves no clock to fetch it in. So both states
/// that may follow the current one are fetched as that is entered, and the decision picks one.
#[derive(LogicBlock, Default)]
pub struct Waveforms {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// The CPU's MOVX accesses to registers and waveforms.
    pub bus: Signal<In, RegisterBus>,
    /// The transaction's waveform, in place before the engine has its trigger.
    pub waveform: Signal<In, Bits<2>>,

    /// IFCLK. The ports from here on are in its domain.
    pub interface_clock: Signal<In, Clock>,
    /// Two states are fetched at this edge.
    pub fetch: Signal<In, Bit>,
    /// Those that follow if the next decision is 0, and if it is 1.
    pub successors: [Signal<In, Bits<3>>; 2],
    /// Picks one of the two that were fetched last.
    pub decision: Signal<In, Bit>,
    /// That state, combinationally.
    pub chosen: Signal<Out, Instruction>,

    copies: [WideRam; 2],

    first: Signal<Local, Bits<5>>,
    bytes: Signal<Local, Bits<32>>,
}

impl Logic for Waveforms {
    #[hdl_gen]
    fn update(&mut self) {
        for i in 0..2 {
            self.copies[i].write_clock.next = self.clock.val();
            self.copies[i].write.next =
                self.bus.val().write && !self.bus.val().address.get_bits::<2>(8).any();
            // Firmware has a state's four bytes eight apart. Here they make one word.
            self.copies[i].write_address.next =
                (bits_to_shift::<7>(self.bus.val().address.get_bits::<2>(5)) << 5)
                    | (bits_to_shift::<7>(self.bus.val().address.get_bits::<3>(0)) << 2)
                    | bits_of::<7>(self.bus.val().address.get_bits::<2>(3));
            self.copies[i].write_data.next = self.bus.val().data;
            self.copies[i].read_clock.next = self.interface_clock.val();
            self.copies[i].read.next = self.fetch.val();
        }
        self.first.next = bits_to_shift::<5>(self.waveform.val()) << 3;
        self.copies[0].read_address.next =
            self.first.val() | bits_of::<5>(self.successors[0].val());
        self.copies[1].read_address.next =
            self.first.val() | bits_of::<5>(self.successors[1].val());
        self.bytes.next = self.copies[0].read_data.val();
        if self.decision.val() {
            self.bytes.next = self.copies[1].read_data.val();
        }
        self.chosen.next.length = self.bytes.val().get_bits::<8>(0);
        self.chosen.next.opcode = self.bytes.val().get_bits::<6>(8);
        self.chosen.next.levels = self.bytes.val().get_bits::<8>(16);
        self.chosen.next.function = self.bytes.val().get_bits::<8>(24);
    }
}
