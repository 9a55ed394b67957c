//! Internal RAM, and the addressing of it and of the SFRs.

use super::micro_op::{MicroOp, Place, Right};
use crate::cells::BlockRam;
use crate::cells::kernel::*;
use crate::chip::registers::{SfrBus, sfr};
use crate::chip::tick::Tick;

/// Reads each cycle's source and writes its target (TRM 5.2).
///
/// One address register serves both, being loaded in steps 0 and 3. The RAM's read port is spare
/// in the step before each, and fetches R0 or R1 in case the place is indirect.
#[derive(LogicBlock, Default)]
pub struct InternalMemory {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// The steps of the instruction cycle.
    pub tick: Signal<In, Tick>,
    /// Valid in step 0.
    pub source: Signal<In, Place>,
    /// Valid in steps 1 to 4.
    pub op: Signal<In, MicroOp>,
    /// The instruction's first byte.
    pub opcode: Signal<In, Bits<8>>,
    /// The direct or bit address.
    pub operand: Signal<In, Bits<8>>,
    /// PSW.RS1:0.
    pub bank: Signal<In, Bits<2>>,
    /// DPS.SEL.
    pub second_pointer: Signal<In, Bit>,
    /// SP.
    pub stack_pointer: Signal<In, Bits<8>>,
    /// What to write in step 4.
    pub result: Signal<In, Bits<8>>,
    /// The source, valid in step 2.
    pub value: Signal<Out, Bits<8>>,
    /// Reads in step 1, and writes in step 4.
    pub sfr_bus: Signal<Out, SfrBus>,
    /// The answers of all SFRs.
    pub sfr_answer: Signal<In, Bits<8>>,

    address: DFF<Bits<8>>,
    in_sfr_space: DFF<Bit>,
    writes: DFF<Bit>,
    sfr_value: DFF<Bits<8>>,

    ram: BlockRam<8>,
    place: Signal<Local, Place>,
    bank_base: Signal<Local, Bits<8>>,
    follows_pointer: Signal<Local, Bit>,
}

impl Logic for InternalMemory {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, address, in_sfr_space, writes, sfr_value);
        self.bank_base.next = bits_to_shift::<8>(self.bank.val()) << 3;
        self.follows_pointer.next =
            self.tick.val().step1 && self.op.val().source == Place::Indirect;

        if self.tick.val().step0 {
            self.place.next = self.source.val();
        } else if self.tick.val().step3 {
            self.place.next = self.op.val().target;
        } else if self.follows_pointer.val() {
            self.place.next = Place::Indirect;
        } else {
            self.place.next = Place::Source;
        }
        if self.place.val() != Place::Source {
            self.in_sfr_space.d.next = true;
            match self.place.val() {
                Place::Register => {
                    self.address.d.next = self.bank_base.val() | (self.opcode.val() & 0x07);
                    self.in_sfr_space.d.next = false;
                }
                Place::IndexRegister => {
                    self.address.d.next = self.bank_base.val() | (self.opcode.val() & 0x01);
                    self.in_sfr_space.d.next = false;
                }
                Place::Indirect => {
                    self.address.d.next = self.ram.a.read_data.val();
                    self.in_sfr_space.d.next = false;
                }
                Place::Stack => {
                    self.address.d.next = self.stack_pointer.val();
                    self.in_sfr_space.d.next = false;
                }
                Place::Direct => {
                    self.address.d.next = self.operand.val();
                    self.in_sfr_space.d.next = self.operand.val().get_bit(7);
                }
                Place::BitByte => {
                    self.in_sfr_space.d.next = self.operand.val().get_bit(7);
                    if self.operand.val().get_bit(7) {
                        self.address.d.next = self.operand.val() & 0xF8;
                    } else {
                        self.address.d.next = (self.operand.val() >> 3) | 0x20;
                    }
                }
                Place::B => self.address.d.next = sfr::B.to_bits(),
                Place::Carry => self.address.d.next = sfr::PSW.to_bits(),
                Place::PointerLow => {
                    self.address.d.next = sfr::DPL0.to_bits();
                    if self.second_pointer.val() {
                        self.address.d.next = sfr::DPL1.to_bits();
                    }
                }
                Place::PointerHigh => {
                    self.address.d.next = sfr::DPH0.to_bits();
                    if self.second_pointer.val() {
                        self.address.d.next = sfr::DPH1.to_bits();
                    }
                }
                _ => self.address.d.next = sfr::ACC.to_bits(),
            }
        }

        self.ram.a.clock.next = self.clock.val();
        self.ram.a.enable.next =
            self.tick.val().step0 || self.tick.val().step1 || self.tick.val().step2;
        self.ram.a.write.next = false;
        self.ram.a.write_data.next = 0.into();
        if self.follows_pointer.val() {
            self.ram.a.address.next = self.ram.a.read_data.val();
        } else if self.tick.val().step1 {
            self.ram.a.address.next = self.address.q.val();
        } else {
            self.ram.a.address.next = self.bank_base.val() | (self.opcode.val() & 0x01);
        }

        if self.tick.val().step1 {
            self.sfr_value.d.next = self.sfr_answer.val();
        }
        self.value.next = self.ram.a.read_data.val();
        if self.in_sfr_space.q.val() {
            self.value.next = self.sfr_value.q.val();
        }

        self.writes.d.next = self.op.val().target != Place::Nowhere;
        self.ram.b.clock.next = self.clock.val();
        self.ram.b.enable.next =
            self.tick.val().cycle && self.writes.q.val() && !self.in_sfr_space.q.val();
        self.ram.b.write.next = true;
        self.ram.b.address.next = self.address.q.val();
        self.ram.b.write_data.next = self.result.val();

        self.sfr_bus.next.address = self.address.q.val() | 0x80;
        self.sfr_bus.next.data = self.result.val();
        self.sfr_bus.next.write =
            self.tick.val().cycle && self.writes.q.val() && self.in_sfr_space.q.val();
        // Some SFRs act when they are read, so only an instruction that uses the value may.
        self.sfr_bus.next.read = self.tick.val().step1
            && self.op.val().right == Right::Source
            && self.in_sfr_space.q.val();
        self.sfr_bus.next.modify = self.op.val().target == Place::Source;
    }
}
