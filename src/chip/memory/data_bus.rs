//! Where a MOVX goes: the autopointers and the data address map.

use crate::cells::kernel::*;
use crate::chip::cpu::DataRequest;
use crate::chip::options::{ChipOptions, OptionalPart};
use crate::chip::registers::{SfrBus, reg, sfr};

/// What lies at a data address.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
pub enum Region {
    /// Reads 0 and ignores writes.
    Reserved,
    Main,
    External,
    /// Scratch RAM and the buffers of EP0 and EP1.
    Buffer,
    /// The GPIF's waveforms, which it takes from the register bus.
    Waveform,
    /// The page of GPCR2.
    Extra,
    Registers,
    /// The CPU's view of EP2 to EP8.
    Window,
}

/// The MOVX in progress, stable from the start of its data cycle until the next MOVX.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct DataAccess {
    /// High in the first clock of the data cycle.
    pub begins: Bit,
    pub write: Bit,
    pub address: Bits<16>,
    pub data: Bits<8>,
}

/// Holds the address of each MOVX, after redirecting it if it names XAUTODAT1 or XAUTODAT2 (TRM
/// 5.4, 8.8).
#[derive(LogicBlock, Default)]
pub struct DataBus {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// RESET#.
    pub reset: Signal<In, Bit>,
    /// The CPU's accesses to SFRs.
    pub sfr_bus: Signal<In, SfrBus>,
    /// The addressed SFR if it is one of these, or else zero.
    pub sfr_answer: Signal<Out, Bits<8>>,
    /// From the CPU.
    pub request: Signal<In, DataRequest>,
    /// The MOVX in progress, after any autopointer.
    pub access: Signal<Out, DataAccess>,
    /// Follows `access` combinationally.
    pub region: Signal<Out, Region>,

    has_waveforms: Parameter<Bit>,
    current: DFF<DataAccess>,
    high1: DFF<Bits<8>>,
    low1: DFF<Bits<8>>,
    high2: DFF<Bits<8>>,
    low2: DFF<Bits<8>>,
    autoptrsetup: DFF<Bits<3>>,
    advance1: DFF<Bit>,
    advance2: DFF<Bit>,

    through1: Signal<Local, Bit>,
    through2: Signal<Local, Bit>,
    address: Signal<Local, Bits<16>>,
    /// The pointers share one incrementer, and so one path into their registers.
    new_pointer: Signal<Local, Bits<16>>,
}

impl DataBus {
    pub fn new(options: &ChipOptions) -> Self {
        Self { has_waveforms: Parameter::new(options.has(OptionalPart::Gpif)), ..Self::default() }
    }
}

impl Logic for DataBus {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            current,
            high1,
            low1,
            high2,
            low2,
            autoptrsetup,
            advance1,
            advance2
        );
        self.access.next = self.current.q.val();
        self.address.next = self.current.q.val().address;

        self.through1.next = self.request.val().address.index() == reg::XAUTODAT1;
        self.through2.next = self.request.val().address.index() == reg::XAUTODAT2;
        self.current.d.next.begins = self.request.val().start;
        self.advance1.d.next = self.request.val().start
            && self.through1.val()
            && self.autoptrsetup.q.val().get_bit(sfr::AUTOPTRSETUP::APTR1INC);
        self.advance2.d.next = self.request.val().start
            && self.through2.val()
            && self.autoptrsetup.q.val().get_bit(sfr::AUTOPTRSETUP::APTR2INC);
        if self.request.val().start {
            self.current.d.next.write = self.request.val().write;
            self.current.d.next.data = self.request.val().data;
            if self.through1.val() {
                self.current.d.next.address = (bits_to_shift::<16>(self.high1.q.val()) << 8)
                    | bits_of::<16>(self.low1.q.val());
            } else if self.through2.val() {
                self.current.d.next.address = (bits_to_shift::<16>(self.high2.q.val()) << 8)
                    | bits_of::<16>(self.low2.q.val());
            } else {
                self.current.d.next.address = self.request.val().address;
            }
        }

        self.new_pointer.next = (bits_to_shift::<16>(self.sfr_bus.val().data) << 8)
            | bits_of::<16>(self.sfr_bus.val().data);
        if self.current.q.val().begins {
            self.new_pointer.next = self.address.val() + 1;
        }
        if self.advance1.q.val() {
            self.high1.d.next = self.new_pointer.val().get_bits::<8>(8);
            self.low1.d.next = self.new_pointer.val().get_bits::<8>(0);
        }
        if self.advance2.q.val() {
            self.high2.d.next = self.new_pointer.val().get_bits::<8>(8);
            self.low2.d.next = self.new_pointer.val().get_bits::<8>(0);
        }
        if self.sfr_bus.val().write {
            match self.sfr_bus.val().address.index() {
                sfr::AUTOPTRH1 => self.high1.d.next = self.new_pointer.val().get_bits::<8>(8),
                sfr::AUTOPTRL1 => self.low1.d.next = self.new_pointer.val().get_bits::<8>(0),
                sfr::AUTOPTRH2 => self.high2.d.next = self.new_pointer.val().get_bits::<8>(8),
                sfr::AUTOPTRL2 => self.low2.d.next = self.new_pointer.val().get_bits::<8>(0),
                sfr::AUTOPTRSETUP => {
                    self.autoptrsetup.d.next = bits_of::<3>(self.sfr_bus.val().data)
                }
                _ => {}
            }
        }
        match self.sfr_bus.val().address.index() {
            sfr::AUTOPTRH1 => self.sfr_answer.next = self.high1.q.val(),
            sfr::AUTOPTRL1 => self.sfr_answer.next = self.low1.q.val(),
            sfr::AUTOPTRH2 => self.sfr_answer.next = self.high2.q.val(),
            sfr::AUTOPTRL2 => self.sfr_answer.next = self.low2.q.val(),
            sfr::AUTOPTRSETUP => self.sfr_answer.next = bits_of::<8>(self.autoptrsetup.q.val()),
            _ => self.sfr_answer.next = 0.into(),
        }

        self.region.next = Region::Reserved;
        if self.address.val().get_bits::<2>(14) == 0 {
            self.region.next = Region::Main;
        } else if !self.address.val().get_bits::<3>(13).all() {
            self.region.next = Region::External;
        } else if self.address.val().get_bit(12) {
            // EP4 and EP8 have only the lower half of their kilobyte.
            if !self.address.val().get_bits::<2>(9).all() {
                self.region.next = Region::Window;
            }
        } else {
            match self.address.val().get_bits::<4>(8).index() {
                0x0 => self.region.next = Region::Buffer,
                0x1 => self.region.next = Region::Buffer,
                0x4 => {
                    if !self.address.val().get_bit(7) && self.has_waveforms.val() {
                        self.region.next = Region::Waveform;
                    }
                }
                0x5 => self.region.next = Region::Extra,
                0x6 => self.region.next = Region::Registers,
                0x7 => {
                    if self.address.val().get_bits::<2>(6).any() {
                        self.region.next = Region::Buffer;
                    }
                }
                _ => {}
            }
        }

        if self.reset.val() {
            self.high1.d.next = 0.into();
            self.low1.d.next = 0.into();
            self.high2.d.next = 0.into();
            self.low2.d.next = 0.into();
            self.autoptrsetup.d.next = sfr::AUTOPTRSETUP::RESET.to_bits();
        }
    }
}
