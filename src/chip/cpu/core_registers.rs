//! The SFRs that belong to the instruction set.

use super::alu::AluFlags;
use super::micro_op::{Effect, MicroOp, Place};
use crate::cells::kernel::*;
use crate::chip::registers::{SfrBus, sfr};
use crate::chip::tick::Tick;

/// ACC, B, PSW, SP, both data pointers, MPAGE and CKCON (TRM 12.1.3, 12.1.4).
///
/// Instructions reach them over the SFR bus like any other. Only flags, exchanges, MOVX reads and
/// the stack pointer's steps come by a side door.
#[derive(LogicBlock, Default)]
pub struct CoreRegisters {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// The CPU is held in reset.
    pub reset: Signal<In, Bit>,
    /// The steps of the instruction cycle.
    pub tick: Signal<In, Tick>,
    /// The CPU's accesses to SFRs.
    pub bus: Signal<In, SfrBus>,
    /// The addressed SFR if it is one of these, or else zero.
    pub answer: Signal<Out, Bits<8>>,

    /// Valid in steps 1 to 4.
    pub op: Signal<In, MicroOp>,
    /// The ALU's operands and findings, in step 4.
    pub left: Signal<In, Bits<8>>,
    /// The second operand, which an exchange gives to A.
    pub right: Signal<In, Bits<8>>,
    /// For PSW.
    pub alu_flags: Signal<In, AluFlags>,
    /// OV after MUL or DIV.
    pub product_overflow: Signal<In, Bit>,
    /// What MOVX read, in step 4.
    pub read_data: Signal<In, Bits<8>>,

    /// ACC.
    pub acc_value: Signal<Out, Bits<8>>,
    /// B.
    pub b_value: Signal<Out, Bits<8>>,
    /// PSW, with the parity of ACC.
    pub psw_value: Signal<Out, Bits<8>>,
    /// SP, which moves in step 2.
    pub sp_value: Signal<Out, Bits<8>>,
    /// The selected data pointer.
    pub dptr: Signal<Out, Bits<16>>,
    /// DPS.SEL.
    pub second_pointer: Signal<Out, Bit>,
    /// MPAGE, the upper address byte of MOVX @Ri.
    pub mpage_value: Signal<Out, Bits<8>>,
    /// CKCON.
    pub ckcon_value: Signal<Out, Bits<8>>,

    acc: DFF<Bits<8>>,
    b: DFF<Bits<8>>,
    cy: DFF<Bit>,
    ac: DFF<Bit>,
    ov: DFF<Bit>,
    /// The bits of PSW that only firmware writes.
    psw_rest: DFF<Bits<8>>,
    sp: DFF<Bits<8>>,
    dpl0: DFF<Bits<8>>,
    dph0: DFF<Bits<8>>,
    dpl1: DFF<Bits<8>>,
    dph1: DFF<Bits<8>>,
    dps: DFF<Bit>,
    mpage: DFF<Bits<8>>,
    ckcon: DFF<Bits<8>>,

    /// -1 for a pop, +1 for a push.
    stack_step: Signal<Local, Bits<8>>,
    stepped_sp: Signal<Local, Bits<8>>,
}

impl Logic for CoreRegisters {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, acc, b, cy, ac, ov, psw_rest, sp, dpl0, dph0, dpl1, dph1, dps);
        dff_setup!(self, clock, mpage, ckcon);
        self.acc_value.next = self.acc.q.val();
        self.b_value.next = self.b.q.val();
        self.psw_value.next = self
            .psw_rest
            .q
            .val()
            .replace_bit(sfr::PSW::CY, self.cy.q.val())
            .replace_bit(sfr::PSW::AC, self.ac.q.val())
            .replace_bit(sfr::PSW::OV, self.ov.q.val())
            .replace_bit(sfr::PSW::P, self.acc.q.val().xor());
        self.sp_value.next = self.sp.q.val();
        self.second_pointer.next = self.dps.q.val();
        self.mpage_value.next = self.mpage.q.val();
        self.ckcon_value.next = self.ckcon.q.val();
        if self.dps.q.val() {
            self.dptr.next =
                (bits_to_shift::<16>(self.dph1.q.val()) << 8) | bits_of::<16>(self.dpl1.q.val());
        } else {
            self.dptr.next =
                (bits_to_shift::<16>(self.dph0.q.val()) << 8) | bits_of::<16>(self.dpl0.q.val());
        }

        self.stack_step.next = bits_of::<8>(self.op.val().target == Place::Stack);
        if self.op.val().source == Place::Stack {
            self.stack_step.next = 0xFF.into();
        }
        self.stepped_sp.next = self.sp.q.val() + self.stack_step.val();
        match self.bus.val().address.index() {
            sfr::ACC => self.answer.next = self.acc.q.val(),
            sfr::B => self.answer.next = self.b.q.val(),
            sfr::PSW => self.answer.next = self.psw_value.val(),
            // PUSH steps the pointer before it reads, which shows in PUSH SP.
            sfr::SP => self.answer.next = self.stepped_sp.val(),
            sfr::DPL0 => self.answer.next = self.dpl0.q.val(),
            sfr::DPH0 => self.answer.next = self.dph0.q.val(),
            sfr::DPL1 => self.answer.next = self.dpl1.q.val(),
            sfr::DPH1 => self.answer.next = self.dph1.q.val(),
            sfr::DPS => self.answer.next = bits_of::<8>(self.dps.q.val()),
            sfr::MPAGE => self.answer.next = self.mpage.q.val(),
            sfr::CKCON => self.answer.next = self.ckcon.q.val(),
            _ => self.answer.next = 0.into(),
        }

        if self.tick.val().step2 {
            self.sp.d.next = self.stepped_sp.val();
        }

        if self.tick.val().cycle {
            match self.op.val().effect {
                Effect::Arithmetic => {
                    self.cy.d.next = self.alu_flags.val().carry;
                    self.ac.d.next = self.alu_flags.val().half_carry;
                    self.ov.d.next = self.alu_flags.val().overflow;
                }
                Effect::Carry => self.cy.d.next = self.alu_flags.val().carry,
                Effect::CompareReversed => {
                    self.cy.d.next = !self.alu_flags.val().carry && self.bus.val().data.any();
                }
                // DA sets CY exactly when it adjusts the high digit.
                Effect::Decimal => self.cy.d.next = self.left.val().get_bit(6),
                Effect::LoadBit => self.cy.d.next = self.alu_flags.val().bit_set,
                Effect::AndBit => self.cy.d.next = self.cy.q.val() && self.alu_flags.val().bit_set,
                Effect::OrBit => self.cy.d.next = self.cy.q.val() || self.alu_flags.val().bit_set,
                Effect::AndNotBit => {
                    self.cy.d.next = self.cy.q.val() && !self.alu_flags.val().bit_set;
                }
                Effect::OrNotBit => {
                    self.cy.d.next = self.cy.q.val() || !self.alu_flags.val().bit_set;
                }
                Effect::Exchange => self.acc.d.next = self.right.val(),
                Effect::ExchangeDigit => {
                    self.acc.d.next = (self.acc.q.val() & 0xF0) | (self.right.val() & 0x0F);
                }
                Effect::LoadData => self.acc.d.next = self.read_data.val(),
                Effect::ProductFlags => {
                    self.cy.d.next = false;
                    self.ov.d.next = self.product_overflow.val();
                }
                _ => {}
            }
        }

        if self.bus.val().write {
            match self.bus.val().address.index() {
                sfr::ACC => self.acc.d.next = self.bus.val().data,
                sfr::B => self.b.d.next = self.bus.val().data,
                sfr::PSW => {
                    self.psw_rest.d.next = self.bus.val().data;
                    self.cy.d.next = self.bus.val().data.get_bit(sfr::PSW::CY);
                    self.ac.d.next = self.bus.val().data.get_bit(sfr::PSW::AC);
                    self.ov.d.next = self.bus.val().data.get_bit(sfr::PSW::OV);
                }
                sfr::SP => self.sp.d.next = self.bus.val().data,
                sfr::DPL0 => self.dpl0.d.next = self.bus.val().data,
                sfr::DPH0 => self.dph0.d.next = self.bus.val().data,
                sfr::DPL1 => self.dpl1.d.next = self.bus.val().data,
                sfr::DPH1 => self.dph1.d.next = self.bus.val().data,
                sfr::DPS => self.dps.d.next = self.bus.val().data.get_bit(sfr::DPS::SEL),
                sfr::MPAGE => self.mpage.d.next = self.bus.val().data,
                sfr::CKCON => self.ckcon.d.next = self.bus.val().data,
                _ => {}
            }
        }

        if self.reset.val() {
            self.acc.d.next = 0.into();
            self.b.d.next = 0.into();
            self.cy.d.next = false;
            self.ac.d.next = false;
            self.ov.d.next = false;
            self.psw_rest.d.next = 0.into();
            self.sp.d.next = sfr::SP::RESET.to_bits();
            self.dpl0.d.next = 0.into();
            self.dph0.d.next = 0.into();
            self.dpl1.d.next = 0.into();
            self.dph1.d.next = 0.into();
            self.dps.d.next = false;
            self.mpage.d.next = 0.into();
            self.ckcon.d.next = sfr::CKCON::RESET.to_bits();
        }
    }
}
