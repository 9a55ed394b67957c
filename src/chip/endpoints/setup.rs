//! How firmware has set the large endpoints up.

use super::command::{Command, EndpointRegister};
use super::register_set::RegisterSet;
use crate::cells::kernel::*;
use crate::chip::options::{ChipOptions, OptionalPart};
use crate::chip::registers::reg;

constants! {
    /// Sets of endpoints. Bit 0 is EP2.
    pub mod endpoint_set {
        /// Only these have a choice of size and of the number of buffers.
        EP2_AND_EP6 = 0b0101,
        ALL_FOUR = 0b1111,
    }
}

/// The settings of all four endpoints, with one bit for each in every field.
///
/// The interface domain reads them unsynchronised. As on the silicon, firmware changes them only
/// while the master leaves that endpoint alone.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Setups {
    pub valid: Bits<4>,
    pub is_in: Bits<4>,
    pub is_bulk: Bits<4>,
    pub is_isochronous: Bits<4>,
    /// A buffer is 1024 bytes, and two blocks of the RAM.
    pub is_large: Bits<4>,
    /// There are at least three buffers.
    pub has_three: Bits<4>,
    pub has_four: Bits<4>,
    /// The third buffer is in block 3. Only a triple-buffered EP6 has that.
    pub borrows_block: Bits<4>,
    /// WORDWIDE.
    pub wide: Bits<4>,
    /// AUTOIN or AUTOOUT, whichever the direction has.
    pub auto_commits: Bits<4>,
    /// ZEROLENIN.
    pub zero_length: Bits<4>,
    /// INFM1 or OEP1, whichever the direction has.
    pub flags_early: Bits<4>,
    /// AUTOIN is set, with an AUTOINLEN that ends a packet before its buffer is full.
    pub has_auto_length: Bits<4>,
    /// AUTOIN commits after each transfer.
    pub has_tiny_packets: Bits<4>,
}

/// One endpoint's bits of [`Setups`].
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct EndpointSetup {
    pub valid: Bit,
    pub is_in: Bit,
    pub is_bulk: Bit,
    pub is_isochronous: Bit,
    pub is_large: Bit,
    /// The slots that have a buffer: the lowest two, three or four.
    pub slots: Bits<4>,
    pub borrows_block: Bit,
    pub wide: Bit,
    pub auto_commits: Bit,
    pub zero_length: Bit,
    pub flags_early: Bit,
    pub has_auto_length: Bit,
    pub has_tiny_packets: Bit,
}

/// What the register bus's data would change, for each endpoint, if it were written there.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct SetupChanges {
    /// In EPxCFG: the direction or the buffers.
    pub reshapes: Bits<4>,
    /// In EPxFIFOCFG: AUTOOUT, from 0 to 1.
    pub sets_autoout: Bits<4>,
}

/// Holds EPxCFG, EPxFIFOCFG and EPxAUTOINLENH:L (TRM 8.4, 15.6.2 to 15.6.4).
#[derive(LogicBlock, Default)]
pub struct SetupRegisters {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// RESET#.
    pub reset: Signal<In, Bit>,
    /// The CPU's access.
    pub command: Signal<In, Command>,
    /// The register bus's data.
    pub data: Signal<In, Bits<8>>,
    /// They show a write in the clock after it.
    pub setups: Signal<Out, Setups>,
    /// Follows `data` combinationally.
    pub changes: Signal<Out, SetupChanges>,
    /// The endpoint that the master addresses, from the interface domain.
    pub addressed: Signal<In, Bits<2>>,
    /// Its AUTOINLEN.
    pub auto_length: Signal<Out, Bits<11>>,

    has_ep4_and_ep8: Parameter<Bit>,
    cfg: RegisterSet,
    fifocfg: RegisterSet,
    autoinlenh: RegisterSet,
    autoinlenl: RegisterSet,

    has_choices: Signal<Local, Bits<4>>,
    present: Signal<Local, Bits<4>>,
    is_in: Signal<Local, Bits<4>>,
    type_low: Signal<Local, Bits<4>>,
    type_high: Signal<Local, Bits<4>>,
    buf_low: Signal<Local, Bits<4>>,
    buf_high: Signal<Local, Bits<4>>,
    /// AUTOINLEN is 4 or more.
    is_long: Signal<Local, Bits<4>>,
}

impl SetupRegisters {
    pub fn new(options: &ChipOptions) -> Self {
        Self {
            has_ep4_and_ep8: Parameter::new(options.has(OptionalPart::Ep4Ep8)),
            cfg: RegisterSet::new(EndpointRegister::Cfg, options),
            fifocfg: RegisterSet::new(EndpointRegister::FifoCfg, options),
            autoinlenh: RegisterSet::new(EndpointRegister::AutoInLenH, options),
            autoinlenl: RegisterSet::new(EndpointRegister::AutoInLenL, options),
            ..Self::default()
        }
    }
}

impl Logic for SetupRegisters {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, cfg, fifocfg, autoinlenh, autoinlenl);
        self.has_choices.next = endpoint_set::EP2_AND_EP6.to_bits();
        self.present.next = self.has_choices.val();
        if self.has_ep4_and_ep8.val() {
            self.present.next = endpoint_set::ALL_FOUR.to_bits();
        }
        self.is_in.next = self.cfg.columns[reg::EP2CFG::DIR].val();
        self.type_low.next = self.cfg.columns[reg::EP2CFG::TYPE].val();
        self.type_high.next = self.cfg.columns[reg::EP2CFG::TYPE + 1].val();
        self.buf_low.next = self.cfg.columns[reg::EP2CFG::BUF].val();
        self.buf_high.next = self.cfg.columns[reg::EP2CFG::BUF + 1].val();

        self.setups.next.valid = self.cfg.columns[reg::EP2CFG::VALID].val() & self.present.val();
        self.setups.next.is_in = self.is_in.val();
        self.setups.next.is_bulk = self.type_high.val() & !self.type_low.val();
        self.setups.next.is_isochronous = self.type_low.val() & !self.type_high.val();
        self.setups.next.is_large = self.cfg.columns[reg::EP2CFG::SIZE].val();
        // BUF is 00 for four buffers and 11 for three. EP4 and EP8 read 00, and yet have two.
        self.setups.next.has_three =
            !(self.buf_high.val() ^ self.buf_low.val()) & self.has_choices.val();
        self.setups.next.has_four = self.setups.val().has_three & !self.buf_low.val();
        // Beside a triple-buffered EP6, blocks 6 and 7 are EP8's. Block 3 is free unless EP4 or
        // more than 1.5 KB of EP2 is there.
        self.setups.next.borrows_block = bits::<4>(0).replace_bit(
            2,
            self.setups.val().has_three.get_bit(2)
                && !self.setups.val().has_four.get_bit(2)
                && !self.setups.val().is_large.get_bit(2)
                && !self.setups.val().valid.get_bit(1)
                && !(self.setups.val().valid
                    & (self.setups.val().is_large | self.setups.val().has_four))
                    .get_bit(0),
        );

        self.setups.next.wide =
            self.fifocfg.columns[reg::EP2FIFOCFG::WORDWIDE].val() & self.present.val();
        self.setups.next.zero_length = self.fifocfg.columns[reg::EP2FIFOCFG::ZEROLENIN].val();
        self.setups.next.auto_commits = (self.fifocfg.columns[reg::EP2FIFOCFG::AUTOIN].val()
            & self.is_in.val())
            | (self.fifocfg.columns[reg::EP2FIFOCFG::AUTOOUT].val() & !self.is_in.val());
        self.setups.next.flags_early = (self.fifocfg.columns[reg::EP2FIFOCFG::INFM1].val()
            & self.is_in.val())
            | (self.fifocfg.columns[reg::EP2FIFOCFG::OEP1].val() & !self.is_in.val());

        self.is_long.next = 0.into();
        for i in 2..8 {
            self.is_long.next = self.is_long.val()
                | self.autoinlenl.columns[i].val()
                | self.autoinlenh.columns[i - 2].val();
        }
        self.setups.next.has_auto_length = self.fifocfg.columns[reg::EP2FIFOCFG::AUTOIN].val()
            & (self.is_long.val()
                | self.autoinlenl.columns[1].val()
                | self.autoinlenl.columns[0].val())
            & !self.autoinlenh.columns[2].val()
            & (self.setups.val().is_large | !self.autoinlenh.columns[1].val());
        // AUTOINLEN is 1, or is 2 on a 16-bit bus.
        self.setups.next.has_tiny_packets = self.fifocfg.columns[reg::EP2FIFOCFG::AUTOIN].val()
            & !self.is_long.val()
            & (self.autoinlenl.columns[0].val() ^ self.autoinlenl.columns[1].val())
            & (self.autoinlenl.columns[0].val() | self.setups.val().wide);
        self.auto_length.next = (bits_to_shift::<11>(self.autoinlenh.selected.val()) << 8)
            | bits_of::<11>(self.autoinlenl.selected.val());

        self.changes.next.reshapes = 0.into();
        for i in 0..4 {
            self.changes.next.reshapes = self.changes.val().reshapes.replace_bit(
                i,
                self.is_in.val().get_bit(i) != self.data.val().get_bit(reg::EP2CFG::DIR)
                    || (self.has_choices.val().get_bit(i)
                        && (self.setups.val().is_large.get_bit(i)
                            != self.data.val().get_bit(reg::EP2CFG::SIZE)
                            || self.buf_low.val().get_bit(i)
                                != self.data.val().get_bit(reg::EP2CFG::BUF)
                            || self.buf_high.val().get_bit(i)
                                != self.data.val().get_bit(reg::EP2CFG::BUF + 1))),
            );
        }
        self.changes.next.sets_autoout = 0.into();
        if self.data.val().get_bit(reg::EP2FIFOCFG::AUTOOUT) {
            self.changes.next.sets_autoout = !(self.setups.val().auto_commits | self.is_in.val());
        }

        self.cfg.reset.next = self.reset.val();
        self.cfg.command.next = self.command.val();
        self.cfg.data.next = self.data.val();
        self.cfg.selection.next = 0.into();
        self.fifocfg.reset.next = self.reset.val();
        self.fifocfg.command.next = self.command.val();
        self.fifocfg.data.next = self.data.val();
        self.fifocfg.selection.next = 0.into();
        self.autoinlenh.reset.next = self.reset.val();
        self.autoinlenh.command.next = self.command.val();
        self.autoinlenh.data.next = self.data.val();
        self.autoinlenh.selection.next = self.addressed.val();
        self.autoinlenl.reset.next = self.reset.val();
        self.autoinlenl.command.next = self.command.val();
        self.autoinlenl.data.next = self.data.val();
        self.autoinlenl.selection.next = self.addressed.val();
    }
}

/// Picks one endpoint's settings (TRM 8.4).
#[derive(LogicBlock, Default)]
pub struct SetupOf {
    /// Those of all four.
    pub setups: Signal<In, Setups>,
    /// 0 to 3 for EP2 to EP8.
    pub endpoint: Signal<In, Bits<2>>,
    /// Follows both combinationally.
    pub setup: Signal<Out, EndpointSetup>,
}

impl Logic for SetupOf {
    #[hdl_gen]
    fn update(&mut self) {
        self.setup.next.valid = self.setups.val().valid.get_bit(self.endpoint.val().index());
        self.setup.next.is_in = self.setups.val().is_in.get_bit(self.endpoint.val().index());
        self.setup.next.is_bulk = self.setups.val().is_bulk.get_bit(self.endpoint.val().index());
        self.setup.next.is_isochronous =
            self.setups.val().is_isochronous.get_bit(self.endpoint.val().index());
        self.setup.next.is_large = self.setups.val().is_large.get_bit(self.endpoint.val().index());
        self.setup.next.borrows_block =
            self.setups.val().borrows_block.get_bit(self.endpoint.val().index());
        self.setup.next.wide = self.setups.val().wide.get_bit(self.endpoint.val().index());
        self.setup.next.auto_commits =
            self.setups.val().auto_commits.get_bit(self.endpoint.val().index());
        self.setup.next.zero_length =
            self.setups.val().zero_length.get_bit(self.endpoint.val().index());
        self.setup.next.flags_early =
            self.setups.val().flags_early.get_bit(self.endpoint.val().index());
        self.setup.next.has_auto_length =
            self.setups.val().has_auto_length.get_bit(self.endpoint.val().index());
        self.setup.next.has_tiny_packets =
            self.setups.val().has_tiny_packets.get_bit(self.endpoint.val().index());
        self.setup.next.slots = bits::<4>(0b11)
            .replace_bit(2, self.setups.val().has_three.get_bit(self.endpoint.val().index()))
            .replace_bit(3, self.setups.val().has_four.get_bit(self.endpoint.val().index()));
    }
}
