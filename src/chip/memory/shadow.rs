//! The register shadow: reading registers back without a multiplexer.

use super::data_bus::DataAccess;
use crate::cells::Rom;
use crate::cells::kernel::*;
use crate::chip::options::ChipOptions;
use crate::chip::registers::{Kind, Register, reg};

/// What the shadow keeps of one register.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct ShadowRule {
    pub writable: Bits<8>,
    pub reset_value: Bits<8>,
}

/// Keeps in RAM a copy of every register that only firmware changes (TRM 15).
///
/// Such a register's flip-flops then need no read path. The copy of any other register is zero, so
/// that the live answer can be ORed in. After a reset the table is copied into the RAM.
#[derive(LogicBlock, Default)]
pub struct RegisterShadow {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// RESET#.
    pub reset: Signal<In, Bit>,
    /// The MOVX in progress.
    pub access: Signal<In, DataAccess>,
    /// High from 257 clocks after `reset`. Until then, write `value` to register `index`.
    pub ready: Signal<Out, Bit>,
    /// The lower byte of a register's address.
    pub index: Signal<Out, Bits<8>>,
    /// From the clock after `access` begins: what a write to that register leaves in it.
    pub value: Signal<Out, Bits<8>>,

    /// The register whose rule is being read. Bit 8 ends the sweep.
    sweep: DFF<Bits<9>>,
    swept: DFF<Bits<9>>,
    rules: Rom<ShadowRule, 8>,
}

impl RegisterShadow {
    pub fn new(options: &ChipOptions) -> Self {
        let mut rules = vec![ShadowRule::default(); 256];
        let page = reg::CPUCS..reg::CPUCS + rules.len();
        // A part that has been left out cannot answer for its live registers.
        let is_kept =
            |it: &&Register| it.kind == Kind::Stored || options.absent_owner(it).is_some();
        for register in reg::TABLE.iter().filter(|it| page.contains(&it.address)).filter(is_kept) {
            rules[register.address - reg::CPUCS] = ShadowRule {
                writable: options.writable_bits(register).to_bits(),
                reset_value: register.reset.to_bits(),
            };
        }
        Self { rules: Rom::new(rules), ..Self::default() }
    }
}

impl Logic for RegisterShadow {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, sweep, swept);
        clock!(self, clock, rules);
        self.ready.next = self.swept.q.val().get_bit(8);
        self.index.next = bits_of::<8>(self.swept.q.val());
        self.rules.enable.next = self.access.val().begins || !self.ready.val();
        if self.ready.val() {
            self.rules.address.next = bits_of::<8>(self.access.val().address);
            self.value.next = (self.access.val().data & self.rules.data.val().writable)
                | (self.rules.data.val().reset_value & !self.rules.data.val().writable);
        } else {
            self.rules.address.next = bits_of::<8>(self.sweep.q.val());
            self.value.next = self.rules.data.val().reset_value;
            self.sweep.d.next = self.sweep.q.val() + 1;
            self.swept.d.next = self.sweep.q.val();
        }
        if self.reset.val() {
            self.sweep.d.next = 0.into();
            self.swept.d.next = 0.into();
        }
    }
}
