//! The 8051: a microcoded datapath with the FX2's cycle counts.

mod alu;
mod core_registers;
mod internal_memory;
mod interrupts;
mod micro_op;
mod microcode;
mod multiplier;
mod program_counter;
mod sequencer;

use alu::Alu;
use core_registers::CoreRegisters;
use internal_memory::InternalMemory;
use interrupts::InterruptController;
pub use interrupts::InterruptEvents;
use micro_op::{Effect, Flow, Left, Place, Right};
use multiplier::Multiplier;
use program_counter::ProgramCounter;
pub use sequencer::DataCycle;
use sequencer::Sequencer;

use super::registers::{SfrBus, sfr};
use super::tick::Tick;
use crate::cells::kernel::*;

/// The constants that this part's kernels name.
pub const CONSTANTS: &[&[NamedConstant]] = &[microcode::entry::ALL, interrupts::vector::ALL];

/// A MOVX, announced in the last clock before its data cycle.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct DataRequest {
    pub start: Bit,
    pub write: Bit,
    pub address: Bits<16>,
    pub data: Bits<8>,
}

/// The FX2's 8051, with its internal RAM and interrupt controller (TRM 11).
///
/// Each instruction cycle has five steps and fetches one code byte.
#[derive(LogicBlock, Default)]
pub struct Cpu {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// Falls only between cycles.
    pub reset: Signal<In, Bit>,
    /// The steps of the instruction cycle.
    pub tick: Signal<In, Tick>,
    /// In step 4: begin no further instruction, but take interrupts.
    pub idle: Signal<In, Bit>,
    /// In step 4: take no interrupt, and begin nothing but a NOP, so that SYNCDELAY absorbs the wait.
    pub hold: Signal<In, Bit>,

    /// Changes only between cycles.
    pub code_address: Signal<Out, Bits<16>>,
    /// The byte at `code_address`, in step 3.
    pub code: Signal<In, Bits<8>>,
    /// Low when a MOVX has the bus that `code` would come from.
    pub code_valid: Signal<In, Bit>,
    /// To the memory.
    pub data_request: Signal<Out, DataRequest>,
    /// Changes only between cycles.
    pub data_cycle: Signal<Out, DataCycle>,
    /// What MOVX read, in step 4 of its last cycle.
    pub read_data: Signal<In, Bits<8>>,

    /// Reads in step 1, and writes in step 4.
    pub sfr_bus: Signal<Out, SfrBus>,
    /// The answers of the SFRs outside the CPU.
    pub sfr_answer: Signal<In, Bits<8>>,
    /// CKCON, for the timers.
    pub ckcon: Signal<Out, Bits<8>>,
    /// EICON.SMOD1.
    pub smod1: Signal<Out, Bit>,

    /// The flags of the timers, the USARTs, INT0# and INT1#, in the order of IE.
    pub interrupt_flags: Signal<In, Bits<7>>,
    /// In any clock.
    pub interrupt_events: Signal<In, InterruptEvents>,
    /// The clock in which the CPU begins to vector.
    pub interrupt_entered: Signal<Out, Bit>,
    /// Only with `interrupt_entered`: which of the first four flags to clear.
    pub interrupt_served: Signal<Out, Bits<4>>,

    left: DFF<Bits<8>>,
    right: DFF<Bits<8>>,

    sequencer: Part<Sequencer>,
    counter: Part<ProgramCounter>,
    memory: Part<InternalMemory>,
    registers: Part<CoreRegisters>,
    alu: Part<Alu>,
    multiplier: Part<Multiplier>,
    interrupts: Part<InterruptController>,

    acc: Signal<Local, Bits<8>>,
    psw: Signal<Local, Bits<8>>,
    opcode: Signal<Local, Bits<8>>,
    low_adjust: Signal<Local, Bits<8>>,
    high_adjust: Signal<Local, Bits<8>>,
}

parts!(
    Sequencer,
    ProgramCounter,
    InternalMemory,
    CoreRegisters,
    Alu,
    Multiplier,
    InterruptController
);

impl Cpu {
    pub fn new() -> Self {
        Self { sequencer: Sequencer::new().into(), ..Self::default() }
    }
}

impl Logic for Cpu {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, left, right);
        clock!(self, clock, sequencer, counter, memory, registers, alu, multiplier, interrupts);
        self.acc.next = self.registers.acc_value.val();
        self.psw.next = self.registers.psw_value.val();
        self.opcode.next = self.sequencer.opcode.val();

        self.low_adjust.next = 0.into();
        if self.psw.val().get_bit(sfr::PSW::AC) || bits_of::<4>(self.acc.val()) > 9 {
            self.low_adjust.next = 0x06.into();
        }
        self.high_adjust.next = 0.into();
        if self.psw.val().get_bit(sfr::PSW::CY) || self.acc.val() > 0x99 {
            self.high_adjust.next = 0x60.into();
        }

        if self.tick.val().step2 {
            match self.sequencer.op.val().left {
                Left::One => self.left.d.next = 1.into(),
                Left::MinusOne => self.left.d.next = 0xFF.into(),
                Left::Wrapped => self.left.d.next = bits_of::<8>(!self.alu.result.val().any()),
                Left::Acc => self.left.d.next = self.acc.val(),
                Left::Result => self.left.d.next = self.alu.result.val(),
                Left::Byte => self.left.d.next = self.sequencer.latest_byte.val(),
                Left::Mask => {
                    self.left.d.next = bits::<8>(1) << bits_of::<3>(self.sequencer.operand.val());
                    if self.sequencer.op.val().source == Place::Carry {
                        self.left.d.next = 0x80.into();
                    }
                }
                Left::DecimalAdjust => {
                    self.left.d.next = self.low_adjust.val() | self.high_adjust.val();
                }
                _ => self.left.d.next = 0.into(),
            }
            match self.sequencer.op.val().right {
                Right::Zero => self.right.d.next = 0.into(),
                Right::Source => self.right.d.next = self.memory.value.val(),
                Right::Byte => self.right.d.next = self.sequencer.latest_byte.val(),
                Right::PcLow => self.right.d.next = bits_of::<8>(self.counter.address.val()),
                Right::PcHigh => {
                    self.right.d.next = self.counter.previous_address.val().get_bits::<8>(8);
                }
                Right::Vector => self.right.d.next = self.interrupts.vector_address.val(),
                Right::ProductLow => self.right.d.next = self.multiplier.new_a.val(),
                Right::ProductHigh => self.right.d.next = self.multiplier.new_b.val(),
            }
        }

        // MOVX opcodes: bit 4 writes, and bit 1 addresses by R0 or R1.
        self.data_request.next.start =
            self.tick.val().cycle && self.sequencer.op.val().flow == Flow::Data;
        self.data_request.next.write = self.opcode.val().get_bit(4);
        self.data_request.next.data = self.acc.val();
        if self.opcode.val().get_bit(1) {
            self.data_request.next.address =
                (bits_to_shift::<16>(self.registers.mpage_value.val()) << 8)
                    | bits_of::<16>(self.right.q.val());
        } else {
            self.data_request.next.address = self.registers.dptr.val();
        }
        self.data_cycle.next = self.sequencer.data_cycle.val();
        self.code_address.next = self.counter.address.val();
        self.sfr_bus.next = self.memory.sfr_bus.val();
        self.ckcon.next = self.registers.ckcon_value.val();
        self.smod1.next = self.interrupts.smod1.val();
        self.interrupt_entered.next = self.interrupts.entered.val();
        self.interrupt_served.next = self.interrupts.served.val();

        self.sequencer.reset.next = self.reset.val();
        self.sequencer.tick.next = self.tick.val();
        self.sequencer.code.next = self.code.val();
        self.sequencer.code_valid.next = self.code_valid.val();
        self.sequencer.stretch.next = self.ckcon.val().get_bits::<3>(sfr::CKCON::MD);
        // NOP is opcode 0.
        self.sequencer.pause.next =
            self.idle.val() || (self.hold.val() && self.sequencer.latest_byte.val().any());
        self.sequencer.interrupt.next = self.interrupts.interrupt.val();

        self.counter.reset.next = self.reset.val();
        self.counter.tick.next = self.tick.val();
        self.counter.flow.next = self.sequencer.op.val().flow;
        self.counter.stall.next = self.sequencer.stall.val();
        self.counter.opcode.next = self.opcode.val();
        self.counter.second_byte.next = self.sequencer.operand.val();
        self.counter.latest_byte.next = self.sequencer.latest_byte.val();
        self.counter.right.next = self.right.q.val();
        self.counter.result.next = self.alu.result.val();
        self.counter.bit_set.next = self.alu.flags.val().bit_set;
        self.counter.dptr.next = self.registers.dptr.val();

        self.memory.tick.next = self.tick.val();
        self.memory.source.next = self.sequencer.source.val();
        self.memory.op.next = self.sequencer.op.val();
        self.memory.opcode.next = self.opcode.val();
        self.memory.operand.next = self.sequencer.operand.val();
        self.memory.bank.next = self.psw.val().get_bits::<2>(sfr::PSW::RS0);
        self.memory.second_pointer.next = self.registers.second_pointer.val();
        self.memory.stack_pointer.next = self.registers.sp_value.val();
        self.memory.result.next = self.alu.result.val();
        self.memory.sfr_answer.next =
            self.sfr_answer.val() | self.registers.answer.val() | self.interrupts.answer.val();

        self.registers.reset.next = self.reset.val();
        self.registers.tick.next = self.tick.val();
        self.registers.bus.next = self.sfr_bus.val();
        self.registers.op.next = self.sequencer.op.val();
        self.registers.left.next = self.left.q.val();
        self.registers.right.next = self.right.q.val();
        self.registers.alu_flags.next = self.alu.flags.val();
        self.registers.product_overflow.next = self.multiplier.overflow.val();
        self.registers.read_data.next = self.read_data.val();

        self.alu.enable.next = self.tick.val().step3;
        self.alu.operation.next = self.sequencer.op.val().operation;
        self.alu.left.next = self.left.q.val();
        self.alu.right.next = self.right.q.val();
        self.alu.carry.next = self.psw.val().get_bit(sfr::PSW::CY);

        // MUL is 0xA4 and DIV is 0x84.
        self.multiplier.start.next =
            self.tick.val().step1 && self.sequencer.op.val().effect == Effect::StartProduct;
        self.multiplier.divide.next = !self.opcode.val().get_bit(5);
        self.multiplier.a.next = self.acc.val();
        self.multiplier.b.next = self.registers.b_value.val();

        self.interrupts.reset.next = self.reset.val();
        self.interrupts.tick.next = self.tick.val();
        self.interrupts.bus.next = self.sfr_bus.val();
        self.interrupts.flags.next = self.interrupt_flags.val();
        self.interrupts.events.next = self.interrupt_events.val();
        self.interrupts.forbid.next = self.hold.val();
        self.interrupts.returning.next = self.sequencer.op.val().effect == Effect::EndInterrupt;
        self.interrupts.finished.next = self.sequencer.finished.val();
    }
}
