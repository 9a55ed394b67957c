//! How firmware has set up one of the large endpoints.

use super::command::{Command, EndpointRegister};
use crate::cells::kernel::*;
use crate::chip::registers::reg;
use crate::chip::usb::transfer_type;

/// One endpoint's settings, in the form that both clock domains use.
///
/// The interface reads them unsynchronised. As on the silicon, firmware changes them only while
/// the master leaves that endpoint alone.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct FifoSetup {
    pub valid: Bit,
    pub is_in: Bit,
    /// The TYPE field of EPxCFG.
    pub transfer_type: Bits<2>,
    /// A buffer is 1024 bytes, and two blocks.
    pub is_large: Bit,
    /// The number of buffers, less one.
    pub last_slot: Bits<2>,
    /// The block of 512 bytes at which buffer 0 starts.
    pub base: Bits<3>,
    /// WORDWIDE.
    pub wide: Bit,
    /// AUTOIN or AUTOOUT, whichever the direction has.
    pub automatic: Bit,
    /// ZEROLENIN.
    pub zero_length: Bit,
    /// INFM1 or OEP1, whichever the direction has.
    pub early: Bit,
    /// AUTOINLEN.
    pub packet_length: Bits<11>,
    /// Of the programmable flag: bytes for OUT; for IN, packets in bits 12:10 and bytes below.
    pub threshold: Bits<13>,
    /// DECIS.
    pub at_least: Bit,
    /// The flag counts committed packets too.
    pub counts_packets: Bit,
}

/// Holds an endpoint's EPxCFG, EPxFIFOCFG, EPxAUTOINLENH:L, EPxFIFOPFH:L and the EPxBCH latch.
#[derive(LogicBlock, Default)]
pub struct SetupRegisters {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub command: Signal<In, Command>,
    pub high_speed: Signal<In, Bit>,
    pub base: Signal<In, Bits<3>>,
    pub setup: Signal<Out, FifoSetup>,
    /// With `command`: it changes the direction or the buffers.
    pub reshapes: Signal<Out, Bit>,
    /// With `command`: it sets AUTOOUT.
    pub goes_automatic: Signal<Out, Bit>,
    /// What firmware last wrote to EPxBCH.
    pub count_high: Signal<Out, Bits<3>>,

    cfg: DFF<Bits<8>>,
    fifocfg: DFF<Bits<8>>,
    autoinlenh: DFF<Bits<3>>,
    autoinlenl: DFF<Bits<8>>,
    fifopfh: DFF<Bits<8>>,
    fifopfl: DFF<Bits<8>>,
    bch: DFF<Bits<3>>,
    /// Decoded a clock after the write, which keeps that logic out of the interface's paths.
    threshold: DFF<Bits<13>>,

    index: Parameter<Bits<2>>,
    cfg_reset: Parameter<Bits<8>>,
    fifopfh_reset: Parameter<Bits<8>>,
    /// EP4 and EP8 always have two buffers of 512 bytes, and fewer bits.
    is_small: Signal<Local, Bit>,
    writes: Signal<Local, Bit>,
    new_cfg: Signal<Local, Bits<8>>,
    new_high: Signal<Local, Bits<3>>,
    packets: Signal<Local, Bits<13>>,
    bytes: Signal<Local, Bits<13>>,
    decoded: Signal<Local, Bits<13>>,
}

impl SetupRegisters {
    /// The registers of EP2, EP4, EP6 or EP8, as `index` is 0 to 3.
    pub fn new(index: usize) -> Self {
        Self {
            index: Parameter::new(index.to_bits()),
            cfg_reset: Parameter::new(reg::at(reg::EP2CFG + index).reset.to_bits()),
            fifopfh_reset: Parameter::new(reg::at(reg::EP2FIFOPFH + 2 * index).reset.to_bits()),
            ..Self::default()
        }
    }
}

impl Logic for SetupRegisters {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, cfg, fifocfg, autoinlenh, autoinlenl, fifopfh, fifopfl, bch);
        dff_setup!(self, clock, threshold);
        self.is_small.next = self.index.val().get_bit(0);
        self.writes.next =
            self.command.val().write && self.command.val().endpoint == self.index.val();
        self.new_cfg.next = self.command.val().data;
        self.new_high.next = bits_of::<3>(self.command.val().data);
        if self.is_small.val() {
            self.new_cfg.next = (self.command.val().data & 0xF0) | 0x02;
            self.new_high.next = bits_of::<3>(self.command.val().data) & 0x3;
        }
        self.reshapes.next = false;
        self.goes_automatic.next = false;
        if self.writes.val() {
            match self.command.val().register {
                EndpointRegister::Cfg => {
                    self.cfg.d.next = self.new_cfg.val();
                    self.reshapes.next = ((self.cfg.q.val() ^ self.new_cfg.val()) & 0x4B).any();
                }
                EndpointRegister::FifoCfg => {
                    self.fifocfg.d.next = self.command.val().data;
                    self.goes_automatic.next =
                        self.command.val().data.get_bit(reg::EP2FIFOCFG::AUTOOUT)
                            && !self.fifocfg.q.val().get_bit(reg::EP2FIFOCFG::AUTOOUT);
                }
                EndpointRegister::AutoInLenH => self.autoinlenh.d.next = self.new_high.val(),
                EndpointRegister::AutoInLenL => self.autoinlenl.d.next = self.command.val().data,
                EndpointRegister::FifoPfH => {
                    self.fifopfh.d.next = self.command.val().data;
                    if self.is_small.val() {
                        self.fifopfh.d.next = self.command.val().data & 0xD9;
                    }
                }
                EndpointRegister::FifoPfL => self.fifopfl.d.next = self.command.val().data,
                EndpointRegister::BcH => self.bch.d.next = self.new_high.val(),
                _ => {}
            }
        }
        if self.reset.val() {
            self.cfg.d.next = self.cfg_reset.val();
            self.fifocfg.d.next = reg::EP2FIFOCFG::RESET.to_bits();
            self.autoinlenh.d.next = reg::EP2AUTOINLENH::RESET.to_bits();
            self.autoinlenl.d.next = 0.into();
            self.fifopfh.d.next = self.fifopfh_reset.val();
            self.fifopfl.d.next = 0.into();
            self.bch.d.next = 0.into();
        }
        if self.is_small.val() && self.reset.val() {
            self.cfg.d.next = self.cfg_reset.val() | 0x02;
        }

        self.count_high.next = self.bch.q.val();
        self.setup.next.valid = self.cfg.q.val().get_bit(reg::EP2CFG::VALID);
        self.setup.next.is_in = self.cfg.q.val().get_bit(reg::EP2CFG::DIR);
        self.setup.next.transfer_type = self.cfg.q.val().get_bits::<2>(reg::EP2CFG::TYPE);
        self.setup.next.is_large = self.cfg.q.val().get_bit(reg::EP2CFG::SIZE);
        match self.cfg.q.val().get_bits::<2>(reg::EP2CFG::BUF).index() {
            0 => self.setup.next.last_slot = 3.into(),
            3 => self.setup.next.last_slot = 2.into(),
            _ => self.setup.next.last_slot = 1.into(),
        }
        if self.is_small.val() {
            self.setup.next.last_slot = 1.into();
        }
        self.setup.next.base = self.base.val();
        self.setup.next.wide = self.fifocfg.q.val().get_bit(reg::EP2FIFOCFG::WORDWIDE);
        self.setup.next.zero_length = self.fifocfg.q.val().get_bit(reg::EP2FIFOCFG::ZEROLENIN);
        self.setup.next.automatic = self.fifocfg.q.val().get_bit(reg::EP2FIFOCFG::AUTOOUT);
        self.setup.next.early = self.fifocfg.q.val().get_bit(reg::EP2FIFOCFG::OEP1);
        if self.setup.val().is_in {
            self.setup.next.automatic = self.fifocfg.q.val().get_bit(reg::EP2FIFOCFG::AUTOIN);
            self.setup.next.early = self.fifocfg.q.val().get_bit(reg::EP2FIFOCFG::INFM1);
        }
        self.setup.next.packet_length = (bits_to_shift::<11>(self.autoinlenh.q.val()) << 8)
            | bits_of::<11>(self.autoinlenl.q.val());

        // The threshold's bits lie differently for each size of endpoint, direction and speed.
        self.packets.next =
            bits_of::<13>(self.fifopfh.q.val().get_bits::<3>(reg::EP2FIFOPFH::PKTS));
        self.bytes.next =
            (bits_to_shift::<13>(self.fifopfh.q.val().get_bits::<2>(reg::EP2FIFOPFH::PFC)) << 8)
                | bits_of::<13>(self.fifopfl.q.val());
        self.setup.next.at_least = self.fifopfh.q.val().get_bit(reg::EP2FIFOPFH::DECIS);
        self.setup.next.counts_packets = !self.fifopfh.q.val().get_bit(reg::EP2FIFOPFH::PKTSTAT);
        self.decoded.next = (self.packets.val() << 10) | self.bytes.val();
        if !self.setup.val().is_in && self.is_small.val() {
            self.decoded.next = (self.packets.val() << 9) | self.bytes.val();
        }
        if self.setup.val().is_in
            && !self.high_speed.val()
            && self.setup.val().transfer_type.index() != transfer_type::ISOCHRONOUS
        {
            self.decoded.next = (bits_to_shift::<13>(self.bytes.val().get_bits::<3>(6)) << 10)
                | bits_of::<13>(self.bytes.val().get_bits::<6>(0));
            if self.is_small.val() {
                self.decoded.next = self.decoded.val() & 0x0FFF;
            }
        }
        if self.setup.val().is_in && !self.setup.val().counts_packets {
            self.decoded.next = bits_of::<13>(self.decoded.val().get_bits::<10>(0));
        }
        self.threshold.d.next = self.decoded.val();
        self.setup.next.threshold = self.threshold.q.val();
    }
}

/// Finds a buffer in the RAM.
#[derive(LogicBlock, Default)]
pub struct BufferBlock {
    pub setup: Signal<In, FifoSetup>,
    pub slot: Signal<In, Bits<2>>,
    /// The block of 512 bytes at which that buffer starts.
    pub block: Signal<Out, Bits<3>>,
}

impl Logic for BufferBlock {
    #[hdl_gen]
    fn update(&mut self) {
        self.block.next = self.setup.val().base + bits_of::<3>(self.slot.val());
        if self.setup.val().is_large {
            self.block.next =
                (self.setup.val().base & 0x6) + (bits_to_shift::<3>(self.slot.val()) << 1);
        }
    }
}
