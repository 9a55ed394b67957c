//! Code and data space: the RAMs, the register bus, the autopointers and the external bus.

mod data_bus;
mod external_bus;
mod shadow;

pub use data_bus::DataAccess;
use data_bus::{DataBus, Region};
use external_bus::ExternalBus;
pub use external_bus::Strobes;
use shadow::RegisterShadow;

use super::cpu::{DataCycle, DataRequest};
use super::options::ChipOptions;
use super::registers::{RegisterBus, SfrBus, reg};
use super::tables;
use super::tick::Tick;
use crate::cells::BlockRam;
use crate::cells::kernel::*;

constants! {
    /// The code bytes that autovectoring replaces.
    pub mod autovector {
        INT2 = 0x0045,
        INT4 = 0x0055,
    }
}

/// The constants that this part's kernels name.
pub const CONSTANTS: &[&[NamedConstant]] = &[autovector::ALL];

/// An access by the SIE or the boot loader, which have the second port of each RAM to themselves.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct DirectAccess {
    pub read: Bit,
    pub write: Bit,
    /// Reach all of 0xE000-0xE7FF, not only scratch RAM. Never for an address from outside.
    pub privileged: Bit,
    pub address: Bits<16>,
    pub data: Bits<8>,
}

/// Serves the CPU's fetches and MOVX accesses, and the direct accesses beside them (TRM 5).
///
/// Main RAM takes a MOVX in the second clock of the data cycle and a fetch in step 2 of every
/// cycle, so an instruction that rewrites its successor is obeyed.
#[derive(LogicBlock, Default)]
pub struct Memory {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// RESET#.
    pub reset: Signal<In, Bit>,
    /// The CPU is held in reset.
    pub cpu_reset: Signal<In, Bit>,
    /// The steps of the instruction cycle.
    pub tick: Signal<In, Tick>,
    /// The registers can be read: from 257 clocks after `reset`.
    pub ready: Signal<Out, Bit>,

    /// PC, which changes only between cycles.
    pub code_address: Signal<In, Bits<16>>,
    /// Valid in step 3.
    pub code: Signal<Out, Bits<8>>,
    /// Low when a MOVX has the external bus, from which `code` would come.
    pub code_valid: Signal<Out, Bit>,
    /// From the CPU.
    pub data_request: Signal<In, DataRequest>,
    /// The part that this cycle plays in a MOVX.
    pub data_cycle: Signal<In, DataCycle>,
    /// Valid from step 4 of the first data cycle, or of the last for an external address.
    pub read_data: Signal<Out, Bits<8>>,
    /// The CPU's accesses to SFRs.
    pub sfr_bus: Signal<In, SfrBus>,
    /// The addressed SFR if it is one of these, or else zero.
    pub sfr_answer: Signal<Out, Bits<8>>,

    /// To every block that has registers.
    pub register_bus: Signal<Out, RegisterBus>,
    /// The answers of all live registers.
    pub register_answer: Signal<In, Bits<8>>,
    /// Those that take until the fifth clock of the access.
    pub late_answer: Signal<In, Bits<8>>,
    /// The MOVX in progress, after any autopointer.
    pub access: Signal<Out, DataAccess>,
    /// With `access.begins`: the access is to the endpoint window.
    pub in_window: Signal<Out, Bit>,
    /// Valid from the fifth clock of the access.
    pub window_data: Signal<In, Bits<8>>,

    /// The byte that replaces the code at 0x0045.
    pub int2ivec: Signal<In, Bits<8>>,
    /// Likewise at 0x0055.
    pub int4ivec: Signal<In, Bits<8>>,
    /// The clock in which the CPU fetches the INT2 autovector.
    pub int2_fetched: Signal<Out, Bit>,
    /// INT4 comes from the FIFOs and the GPIF rather than from the pin.
    pub int4_is_internal: Signal<Out, Bit>,

    /// From the boot loader, and then from USB.
    pub direct: Signal<In, DirectAccess>,
    /// Valid from the clock after a read until the next. Zero if there is no RAM there.
    pub direct_byte: Signal<Out, Bits<8>>,

    /// EA, synchronised.
    pub all_code_external: Signal<In, Bit>,
    /// A15:0, which shows on-chip addresses too.
    pub address: Signal<Out, Bits<16>>,
    /// D7:0.
    pub data_in: Signal<In, Bits<8>>,
    /// For the external bus, from flip-flops.
    pub strobes: Signal<Out, Strobes>,

    intsetup: DFF<Bits<4>>,
    region: DFF<Region>,
    /// The second clock of the data cycle, in which on-chip targets are accessed.
    accessing: DFF<Bit>,
    /// The third clock, in which they answer.
    answering: DFF<Bit>,
    register_read: DFF<Bit>,
    register_write: DFF<Bit>,
    live_value: DFF<Bits<8>>,
    value: DFF<Bits<8>>,
    at_int2: DFF<Bit>,
    at_int4: DFF<Bit>,
    direct_from_main: DFF<Bit>,
    direct_from_small: DFF<Bit>,

    data_bus: Part<DataBus>,
    shadow: Part<RegisterShadow>,
    external_bus: Part<ExternalBus>,
    /// 0x0000-0x3FFF.
    main_ram: BlockRam<14>,
    /// 0xE000-0xE7FF: scratch RAM, constant tables, the register shadow and the small buffers.
    small_ram: BlockRam<11>,

    code_is_external: Signal<Local, Bit>,
    to_registers: Signal<Local, Bit>,
    direct_in_main: Signal<Local, Bit>,
    direct_in_small: Signal<Local, Bit>,
}

parts!(DataBus, RegisterShadow, ExternalBus);

impl Memory {
    pub fn new(options: &ChipOptions) -> Self {
        Self {
            data_bus: DataBus::new(options).into(),
            shadow: RegisterShadow::new(options).into(),
            main_ram: BlockRam::new(options.firmware.as_ref().map_or(&[], |ram| &ram.main)),
            small_ram: BlockRam::new(&tables::content(options)),
            ..Self::default()
        }
    }
}

impl Logic for Memory {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, intsetup, region, accessing, answering, register_read);
        dff_setup!(self, clock, register_write, live_value, value, at_int2, at_int4);
        dff_setup!(self, clock, direct_from_main, direct_from_small);
        clock!(self, clock, data_bus, shadow, external_bus);
        self.main_ram.a.clock.next = self.clock.val();
        self.main_ram.b.clock.next = self.clock.val();
        self.small_ram.a.clock.next = self.clock.val();
        self.small_ram.b.clock.next = self.clock.val();

        self.data_bus.reset.next = self.reset.val();
        self.data_bus.sfr_bus.next = self.sfr_bus.val();
        self.data_bus.request.next = self.data_request.val();
        self.sfr_answer.next = self.data_bus.sfr_answer.val();
        self.access.next = self.data_bus.access.val();
        self.in_window.next = self.data_bus.region.val() == Region::Window;
        self.shadow.reset.next = self.reset.val();
        self.shadow.access.next = self.access.val();
        self.ready.next = self.shadow.ready.val();

        // MOVX
        self.region.d.next = self.data_bus.region.val();
        self.accessing.d.next = self.access.val().begins;
        self.answering.d.next = self.accessing.q.val();
        self.to_registers.next = self.access.val().begins
            && (self.data_bus.region.val() == Region::Registers
                || self.data_bus.region.val() == Region::Extra
                || self.data_bus.region.val() == Region::Waveform);
        self.register_read.d.next = self.to_registers.val() && !self.access.val().write;
        self.register_write.d.next = self.to_registers.val() && self.access.val().write;
        self.register_bus.next.address = (self.access.val().address & 0x03FF) | 0xE400;
        self.register_bus.next.data = self.access.val().data;
        self.register_bus.next.read = self.register_read.q.val();
        self.register_bus.next.write = self.register_write.q.val();
        if self.register_read.q.val() {
            self.live_value.d.next = self.register_answer.val();
        }

        self.main_ram.a.write_data.next = self.access.val().data;
        if self.accessing.q.val() {
            self.main_ram.a.enable.next = self.region.q.val() == Region::Main;
            self.main_ram.a.write.next = self.access.val().write;
            self.main_ram.a.address.next = bits_of::<14>(self.access.val().address);
        } else {
            self.main_ram.a.enable.next = self.tick.val().step2;
            self.main_ram.a.write.next = false;
            self.main_ram.a.address.next = bits_of::<14>(self.code_address.val());
        }

        if self.ready.val() {
            self.small_ram.a.enable.next = self.accessing.q.val()
                && (self.region.q.val() == Region::Buffer
                    || self.region.q.val() == Region::Waveform
                    || self.region.q.val() == Region::Registers);
            self.small_ram.a.write.next = self.access.val().write;
            self.small_ram.a.address.next = bits_of::<11>(self.access.val().address);
        } else {
            self.small_ram.a.enable.next = true;
            self.small_ram.a.write.next = true;
            self.small_ram.a.address.next = bits_of::<11>(self.shadow.index.val()) | 0x600;
        }
        self.small_ram.a.write_data.next = self.access.val().data;
        if self.region.q.val() == Region::Registers || !self.ready.val() {
            self.small_ram.a.write_data.next = self.shadow.value.val();
        }

        if self.answering.q.val() {
            match self.region.q.val() {
                Region::Main => self.value.d.next = self.main_ram.a.read_data.val(),
                Region::Buffer => self.value.d.next = self.small_ram.a.read_data.val(),
                Region::Waveform => self.value.d.next = self.small_ram.a.read_data.val(),
                Region::Registers => {
                    // Each register is zero in one of the two: the shadow, or its live answer.
                    self.value.d.next = self.small_ram.a.read_data.val() | self.live_value.q.val();
                }
                Region::Extra => self.value.d.next = self.live_value.q.val(),
                _ => self.value.d.next = 0.into(),
            }
        }
        match self.region.q.val() {
            Region::External => self.read_data.next = self.external_bus.read_data.val(),
            Region::Window => self.read_data.next = self.window_data.val(),
            _ => self.read_data.next = self.value.q.val() | self.late_answer.val(),
        }

        // Fetches
        self.code_is_external.next =
            self.all_code_external.val() || self.code_address.val().get_bits::<2>(14).any();
        self.code_valid.next = !(self.code_is_external.val() && self.data_cycle.val().active);
        if self.tick.val().step2 {
            self.at_int2.d.next = self.code_address.val().index() == autovector::INT2;
            self.at_int4.d.next = self.code_address.val().index() == autovector::INT4;
        }
        self.int2_fetched.next = self.tick.val().step3 && self.at_int2.q.val();
        if self.at_int2.q.val() && self.intsetup.q.val().get_bit(reg::INTSETUP::AV2EN) {
            self.code.next = self.int2ivec.val();
        } else if self.at_int4.q.val() && self.intsetup.q.val().get_bit(reg::INTSETUP::AV4EN) {
            self.code.next = self.int4ivec.val();
        } else if self.code_is_external.val() {
            self.code.next = self.data_in.val();
        } else {
            self.code.next = self.main_ram.a.read_data.val();
        }
        self.int4_is_internal.next = self.intsetup.q.val().get_bit(reg::INTSETUP::INT4SRC)
            || self.intsetup.q.val().get_bit(reg::INTSETUP::AV4EN);
        if self.register_write.q.val() && self.register_bus.val().address.index() == reg::INTSETUP {
            self.intsetup.d.next = bits_of::<4>(self.access.val().data);
        }
        if self.reset.val() {
            self.intsetup.d.next = 0.into();
        }

        // Direct accesses
        self.direct_in_main.next = self.direct.val().address.get_bits::<2>(14) == 0;
        self.direct_in_small.next =
            self.direct.val().privileged || (self.direct.val().address & 0xFE00) == 0xE000;
        self.main_ram.b.enable.next =
            (self.direct.val().read || self.direct.val().write) && self.direct_in_main.val();
        self.main_ram.b.write.next = self.direct.val().write;
        self.main_ram.b.address.next = bits_of::<14>(self.direct.val().address);
        self.main_ram.b.write_data.next = self.direct.val().data;
        self.small_ram.b.enable.next =
            (self.direct.val().read || self.direct.val().write) && self.direct_in_small.val();
        self.small_ram.b.write.next = self.direct.val().write;
        self.small_ram.b.address.next = bits_of::<11>(self.direct.val().address);
        self.small_ram.b.write_data.next = self.direct.val().data;
        if self.direct.val().read {
            self.direct_from_main.d.next = self.direct_in_main.val();
            self.direct_from_small.d.next = self.direct_in_small.val();
        }
        if self.direct_from_main.q.val() {
            self.direct_byte.next = self.main_ram.b.read_data.val();
        } else if self.direct_from_small.q.val() {
            self.direct_byte.next = self.small_ram.b.read_data.val();
        } else {
            self.direct_byte.next = 0.into();
        }

        // The pins
        self.external_bus.reset.next = self.cpu_reset.val();
        self.external_bus.tick.next = self.tick.val();
        self.external_bus.code_is_external.next = self.code_is_external.val();
        self.external_bus.data_is_external.next = self.data_bus.region.val() == Region::External;
        self.external_bus.data_cycle.next = self.data_cycle.val();
        self.external_bus.access.next = self.access.val();
        self.external_bus.data_in.next = self.data_in.val();
        self.strobes.next = self.external_bus.strobes.val();
        self.address.next = self.code_address.val();
        if self.data_cycle.val().active {
            self.address.next = self.access.val().address;
        }
    }
}
