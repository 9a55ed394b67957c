//! Decodes the registers that each large endpoint has one of.

use crate::cells::Rom;
use crate::cells::kernel::*;
use crate::chip::registers::{RegisterBus, reg};

/// A register, without the endpoint's number.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
pub enum EndpointRegister {
    Other,
    Cfg,
    FifoCfg,
    AutoInLenH,
    AutoInLenL,
    FifoPfH,
    FifoPfL,
    BcH,
    BcL,
    Cs,
    FifoFlags,
    FifoBcH,
    FifoBcL,
    FifoIe,
    FifoIrq,
    GpifFlagSelect,
    GpifFlagStop,
    GpifTrigger,
    /// This and the next two take the endpoint's number as data.
    FifoReset,
    InPktEnd,
    OutPktEnd,
}

/// What an address is.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Decoded {
    pub register: EndpointRegister,
    pub endpoint: Bits<2>,
    pub endpoint_in_data: Bit,
}

/// An access by the CPU, a clock after the register bus has it. It stays until the next one.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Command {
    pub register: EndpointRegister,
    /// 0 to 3 for EP2 to EP8.
    pub endpoint: Bits<2>,
    pub data: Bits<8>,
    /// One clock.
    pub write: Bit,
    /// One clock.
    pub read: Bit,
}

/// Turns register accesses into commands, by a table.
#[derive(LogicBlock, Default)]
pub struct CommandDecoder {
    pub clock: Signal<In, Clock>,
    pub bus: Signal<In, RegisterBus>,
    pub command: Signal<Out, Command>,

    decoded: DFF<Decoded>,
    write: DFF<Bit>,
    read: DFF<Bit>,
    table: Rom<Decoded, 8>,
    is_in_page: Signal<Local, Bit>,
    number: Signal<Local, Bits<4>>,
}

impl CommandDecoder {
    pub fn new() -> Self {
        use EndpointRegister::*;
        let mut table = vec![Decoded::default(); 256];
        for (register, first, stride) in [
            (Cfg, reg::EP2CFG, 1),
            (FifoCfg, reg::EP2FIFOCFG, 1),
            (AutoInLenH, reg::EP2AUTOINLENH, 2),
            (AutoInLenL, reg::EP2AUTOINLENL, 2),
            (FifoPfH, reg::EP2FIFOPFH, 2),
            (FifoPfL, reg::EP2FIFOPFL, 2),
            (BcH, reg::EP2BCH, 4),
            (BcL, reg::EP2BCL, 4),
            (Cs, reg::EP2CS, 1),
            (FifoFlags, reg::EP2FIFOFLGS, 1),
            (FifoBcH, reg::EP2FIFOBCH, 2),
            (FifoBcL, reg::EP2FIFOBCL, 2),
            (FifoIe, reg::EP2FIFOIE, 2),
            (FifoIrq, reg::EP2FIFOIRQ, 2),
            (GpifFlagSelect, reg::EP2GPIFFLGSEL, 8),
            (GpifFlagStop, reg::EP2GPIFPFSTOP, 8),
            (GpifTrigger, reg::EP2GPIFTRIG, 8),
        ] {
            for index in 0..4 {
                table[first + stride * index - reg::CPUCS] =
                    Decoded { register, endpoint: index.to_bits(), endpoint_in_data: false };
            }
        }
        for (register, address) in
            [(FifoReset, reg::FIFORESET), (InPktEnd, reg::INPKTEND), (OutPktEnd, reg::OUTPKTEND)]
        {
            table[address - reg::CPUCS] =
                Decoded { register, endpoint_in_data: true, ..Decoded::default() };
        }
        Self { table: Rom::new(table), ..Self::default() }
    }
}

impl Logic for CommandDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, decoded, write, read);
        clock!(self, clock, table);
        self.table.enable.next = true;
        self.table.address.next = bits_of::<8>(self.bus.val().address);
        self.is_in_page.next = self.bus.val().address.get_bit(9);
        self.write.d.next = self.bus.val().write && self.is_in_page.val();
        self.read.d.next = self.bus.val().read && self.is_in_page.val();

        self.number.next = bits_of::<4>(self.bus.val().data);
        self.decoded.d.next = self.table.data.val();
        if self.table.data.val().endpoint_in_data {
            match self.number.val().index() {
                2 => self.decoded.d.next.endpoint = 0.into(),
                4 => self.decoded.d.next.endpoint = 1.into(),
                6 => self.decoded.d.next.endpoint = 2.into(),
                8 => self.decoded.d.next.endpoint = 3.into(),
                _ => self.write.d.next = false,
            }
        }

        self.command.next.register = self.decoded.q.val().register;
        self.command.next.endpoint = self.decoded.q.val().endpoint;
        self.command.next.data = self.bus.val().data;
        self.command.next.write = self.write.q.val();
        self.command.next.read = self.read.q.val();
    }
}
