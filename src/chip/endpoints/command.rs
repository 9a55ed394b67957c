//! Decodes the registers that each large endpoint has one of.

use crate::cells::Rom;
use crate::cells::kernel::*;
use crate::chip::options::{ChipOptions, OptionalPart};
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
    FifoReset,
    InPktEnd,
    OutPktEnd,
}

impl EndpointRegister {
    /// The registers for EP2 and the steps to the others'. A step of 0 means that there is one
    /// register, which takes the endpoint's number as data.
    const PLACES: [(Self, usize, usize); 15] = [
        (Self::Cfg, reg::EP2CFG, 1),
        (Self::FifoCfg, reg::EP2FIFOCFG, 1),
        (Self::AutoInLenH, reg::EP2AUTOINLENH, 2),
        (Self::AutoInLenL, reg::EP2AUTOINLENL, 2),
        (Self::FifoPfH, reg::EP2FIFOPFH, 2),
        (Self::FifoPfL, reg::EP2FIFOPFL, 2),
        (Self::BcH, reg::EP2BCH, 4),
        (Self::BcL, reg::EP2BCL, 4),
        (Self::Cs, reg::EP2CS, 1),
        (Self::FifoFlags, reg::EP2FIFOFLGS, 1),
        (Self::FifoBcH, reg::EP2FIFOBCH, 2),
        (Self::FifoBcL, reg::EP2FIFOBCL, 2),
        (Self::FifoReset, reg::FIFORESET, 0),
        (Self::InPktEnd, reg::INPKTEND, 0),
        (Self::OutPktEnd, reg::OUTPKTEND, 0),
    ];

    /// Its address for EP2, EP4, EP6 and EP8.
    pub fn addresses(self) -> [usize; 4] {
        let place = Self::PLACES.iter().find(|(register, ..)| *register == self);
        let (_, first, step) = place.expect("a register of the endpoints");
        std::array::from_fn(|index| first + step * index)
    }
}

/// What an address is.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Decoded {
    pub register: EndpointRegister,
    pub endpoint: Bits<2>,
    pub is_known: Bit,
    pub endpoint_in_data: Bit,
}

/// An access by the CPU to one of those registers. Its data is on the register bus.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Command {
    /// Stays until the next MOVX.
    pub register: EndpointRegister,
    /// 0 to 3 for EP2 to EP8.
    pub endpoint: Bits<2>,
    /// One clock, with the bus's own strobe.
    pub write: Bit,
    /// Likewise.
    pub read: Bit,
}

/// Turns register accesses into commands, by a table in block RAM (TRM 15.6, 15.11).
#[derive(LogicBlock, Default)]
pub struct CommandDecoder {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// The CPU's MOVX accesses to registers.
    pub bus: Signal<In, RegisterBus>,
    /// A write that names no endpoint of this chip is dropped.
    pub command: Signal<Out, Command>,

    has_ep4_and_ep8: Parameter<Bit>,
    table: Rom<Decoded, 9>,
    /// The data as an endpoint, and whether it is one. It comes a clock before the strobe.
    named: DFF<Bits<2>>,
    is_endpoint: DFF<Bit>,

    number: Signal<Local, Bits<4>>,
    names_endpoint: Signal<Local, Bit>,
}

impl CommandDecoder {
    pub fn new(options: &ChipOptions) -> Self {
        let mut table = vec![Decoded::default(); 256];
        for (register, _, step) in EndpointRegister::PLACES {
            for (index, address) in register.addresses().into_iter().enumerate() {
                let (endpoint, endpoint_in_data) = (index.to_bits(), step == 0);
                table[address - reg::CPUCS] =
                    Decoded { register, endpoint, is_known: true, endpoint_in_data };
            }
        }
        let has_ep4_and_ep8 = Parameter::new(options.has(OptionalPart::Ep4Ep8));
        Self { has_ep4_and_ep8, table: Rom::new(table), ..Self::default() }
    }
}

impl Logic for CommandDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, named, is_endpoint);
        clock!(self, clock, table);
        self.table.enable.next = true;
        // The pages below 0xE600 go to the table's empty half.
        self.table.address.next =
            bits_of::<9>(self.bus.val().address).replace_bit(8, !self.bus.val().address.get_bit(9));

        self.number.next = bits_of::<4>(self.bus.val().data);
        self.named.d.next = self.number.val().get_bits::<2>(1) - 1;
        self.is_endpoint.d.next = self.number.val() == 2
            || self.number.val() == 4
            || self.number.val() == 6
            || self.number.val() == 8;
        self.command.next.register = self.table.data.val().register;
        self.command.next.endpoint = self.table.data.val().endpoint;
        self.names_endpoint.next = self.table.data.val().is_known;
        if self.table.data.val().endpoint_in_data {
            self.command.next.endpoint = self.named.q.val();
            self.names_endpoint.next = self.is_endpoint.q.val();
        }
        self.command.next.read = self.bus.val().read && self.table.data.val().is_known;
        self.command.next.write = self.bus.val().write
            && self.names_endpoint.val()
            && (self.has_ep4_and_ep8.val() || !self.command.val().endpoint.get_bit(0));
    }
}
