//! The waveform memory, as the engine reads it.

use crate::cells::LutRam;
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

/// A copy of 0xE400-0xE47F, which the CPU reads back from block RAM.
///
/// A state acts at the edge that enters it, so its opcode is needed in the clock of the decision.
/// Both outcomes' opcodes are therefore read beside the decision, not after it.
#[derive(LogicBlock, Default)]
pub struct Waveforms {
    pub clock: Signal<In, Clock>,
    pub bus: Signal<In, RegisterBus>,
    pub waveform: Signal<In, Bits<2>>,
    /// The states that follow if the decision is 0 and 1.
    pub state_if_0: Signal<In, Bits<3>>,
    pub state_if_1: Signal<In, Bits<3>>,
    pub opcode_if_0: Signal<Out, Bits<6>>,
    pub opcode_if_1: Signal<Out, Bits<6>>,
    /// The state whose other three bytes to read.
    pub state: Signal<In, Bits<3>>,
    pub length: Signal<Out, Bits<8>>,
    pub levels: Signal<Out, Bits<8>>,
    pub function: Signal<Out, Bits<8>>,

    lengths: LutRam<Bits<8>, 5>,
    opcodes_0: LutRam<Bits<6>, 5>,
    opcodes_1: LutRam<Bits<6>, 5>,
    outputs: LutRam<Bits<8>, 5>,
    functions: LutRam<Bits<8>, 5>,
    writes: Signal<Local, Bit>,
    row: Signal<Local, Bits<2>>,
    written: Signal<Local, Bits<5>>,
    first: Signal<Local, Bits<5>>,
}

impl Logic for Waveforms {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, lengths, opcodes_0, opcodes_1, outputs, functions);
        self.writes.next = self.bus.val().write && !self.bus.val().address.get_bits::<2>(8).any();
        self.row.next = self.bus.val().address.get_bits::<2>(3);
        self.written.next = (bits_to_shift::<5>(self.bus.val().address.get_bits::<2>(5)) << 3)
            | bits_of::<5>(self.bus.val().address.get_bits::<3>(0));
        self.first.next = bits_to_shift::<5>(self.waveform.val()) << 3;

        self.lengths.write.next = self.writes.val() && self.row.val() == 0;
        self.lengths.write_address.next = self.written.val();
        self.lengths.write_data.next = self.bus.val().data;
        self.lengths.read_address.next = self.first.val() | bits_of::<5>(self.state.val());
        self.length.next = self.lengths.read_data.val();

        self.opcodes_0.write.next = self.writes.val() && self.row.val() == 1;
        self.opcodes_0.write_address.next = self.written.val();
        self.opcodes_0.write_data.next = bits_of::<6>(self.bus.val().data);
        self.opcodes_0.read_address.next = self.first.val() | bits_of::<5>(self.state_if_0.val());
        self.opcode_if_0.next = self.opcodes_0.read_data.val();

        self.opcodes_1.write.next = self.writes.val() && self.row.val() == 1;
        self.opcodes_1.write_address.next = self.written.val();
        self.opcodes_1.write_data.next = bits_of::<6>(self.bus.val().data);
        self.opcodes_1.read_address.next = self.first.val() | bits_of::<5>(self.state_if_1.val());
        self.opcode_if_1.next = self.opcodes_1.read_data.val();

        self.outputs.write.next = self.writes.val() && self.row.val() == 2;
        self.outputs.write_address.next = self.written.val();
        self.outputs.write_data.next = self.bus.val().data;
        self.outputs.read_address.next = self.first.val() | bits_of::<5>(self.state.val());
        self.levels.next = self.outputs.read_data.val();

        self.functions.write.next = self.writes.val() && self.row.val() == 3;
        self.functions.write_address.next = self.written.val();
        self.functions.write_data.next = self.bus.val().data;
        self.functions.read_address.next = self.first.val() | bits_of::<5>(self.state.val());
        self.function.next = self.functions.read_data.val();
    }
}
