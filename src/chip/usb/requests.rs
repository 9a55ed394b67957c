//! The requests that hardware serves: the default device, SET_ADDRESS, 0xA0 and the test modes.

use super::bus_state::{BusStatus, TestMode};
use super::endpoint::{EndpointSelect, Space, Transfer};
use super::setup::Setup;
use crate::cells::kernel::*;
use crate::chip::registers::reg;
use crate::chip::tables::{descriptor, table};

constants! {
    /// Request codes (USB 2.0, table 9-4), and Cypress's own.
    pub mod request {
        GET_STATUS = 0,
        CLEAR_FEATURE = 1,
        SET_FEATURE = 3,
        SET_ADDRESS = 5,
        GET_DESCRIPTOR = 6,
        GET_CONFIGURATION = 8,
        SET_CONFIGURATION = 9,
        GET_INTERFACE = 10,
        SET_INTERFACE = 11,
        FIRMWARE_LOAD = 0xA0,
    }
}

constants! {
    /// Feature selectors (USB 2.0, table 9-6).
    pub mod feature {
        ENDPOINT_HALT = 0,
        TEST_MODE = 2,
    }
}

/// How long an automatic data stage is, before wLength cuts it.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
pub enum Extent {
    Unlimited,
    OneByte,
    TwoBytes,
    /// The descriptor's bLength.
    Length,
    /// The descriptor's wTotalLength.
    TotalLength,
}

/// How to serve the latest request.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Plan {
    /// Without this, only `extent` matters: it is for the setup data pointer.
    pub by_hardware: Bit,
    pub refused: Bit,
    pub space: Space,
    pub address: Bits<16>,
    pub extent: Extent,
}

/// What a request does to the endpoints. Each is a set, and empty in most clocks.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct EndpointOrders {
    pub stall: Bits<6>,
    pub unstall: Bits<6>,
    pub clear_toggle: Bits<6>,
}

/// Decodes each request, and carries out those that are not firmware's (TRM 3.7, 3.8).
#[derive(LogicBlock, Default)]
pub struct HardwareRequests {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// RESET#.
    pub reset: Signal<In, Bit>,
    /// The state of the bus.
    pub bus: Signal<In, BusStatus>,
    /// USBCS.RENUM.
    pub renum: Signal<In, Bit>,
    /// The boot loader has found IDs.
    pub eeprom_ids: Signal<In, Bit>,
    /// The latest SETUP packet.
    pub setup: Signal<In, Setup>,
    /// The transaction in progress.
    pub transfer: Signal<In, Transfer>,
    /// Follows `setup` combinationally.
    pub plan: Signal<Out, Plan>,
    /// The byte that was fetched in the previous clock from `Space::Nowhere`.
    pub reply: Signal<Out, Bits<8>>,

    /// A SETUP token has ended the previous transfer.
    pub abandoned: Signal<In, Bit>,
    /// `setup` has arrived intact.
    pub received: Signal<In, Bit>,
    /// The status stage is over.
    pub finished: Signal<In, Bit>,

    /// FNADDR.
    pub address: Signal<Out, Bits<7>>,
    /// The test mode, which only RESET# ends.
    pub test: Signal<Out, TestMode>,
    /// The endpoints that are stalled.
    pub stalls: Signal<In, Bits<6>>,
    /// From flip-flops.
    pub orders: Signal<Out, EndpointOrders>,
    /// CPUCS, which the host can read.
    pub cpucs: Signal<In, Bits<8>>,
    /// One clock: the host has written 1 to CPUCS.
    pub halt_cpu: Signal<Out, Bit>,
    /// One clock: it has written 0, and that transfer is over.
    pub run_cpu: Signal<Out, Bit>,

    function_address: DFF<Bits<7>>,
    configuration: DFF<Bits<8>>,
    setting: DFF<Bits<2>>,
    test_mode: DFF<TestMode>,
    first_byte: DFF<Bits<8>>,
    fetched: DFF<Bits<8>>,
    issued: DFF<EndpointOrders>,
    /// The packet that is arriving writes CPUCS, and this is its bit 0.
    writes_cpucs: DFF<Bit>,
    cpucs_bit: DFF<Bit>,
    /// Firmware may disconnect at once, so the CPU starts only after the status stage.
    start_pending: DFF<Bit>,

    target: EndpointSelect,
    value: Signal<Local, Bits<16>>,
    is_standard: Signal<Local, Bit>,
    is_load: Signal<Local, Bit>,
    is_set_address: Signal<Local, Bit>,
    by_default_device: Signal<Local, Bit>,
    /// The endpoint that the request is addressed to, if any.
    endpoint: Signal<Local, Bits<6>>,
}

impl Logic for HardwareRequests {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, function_address, configuration, setting, test_mode, first_byte);
        dff_setup!(self, clock, fetched, issued, writes_cpucs, cpucs_bit, start_pending);
        self.address.next = self.function_address.q.val();
        self.test.next = self.test_mode.q.val();
        self.orders.next = self.issued.q.val();
        self.reply.next = self.fetched.q.val();

        self.value.next = (bits_to_shift::<16>(self.setup.val().value_high) << 8)
            | bits_of::<16>(self.setup.val().value_low);
        self.is_standard.next = self.setup.val().request_type.get_bits::<2>(5) == 0;
        self.is_load.next = self.setup.val().request_type.get_bits::<2>(5) == 2
            && self.setup.val().request.index() == request::FIRMWARE_LOAD;
        self.is_set_address.next = !self.setup.val().request_type.any()
            && self.setup.val().request.index() == request::SET_ADDRESS;
        self.by_default_device.next = self.is_standard.val() && !self.renum.val();
        self.target.number.next = bits_of::<4>(self.setup.val().index_low);
        self.target.is_in.next = self.setup.val().index_low.get_bit(7);
        self.endpoint.next = 0.into();
        if bits_of::<5>(self.setup.val().request_type) == 2 {
            self.endpoint.next = self.target.selected.val();
        }

        self.plan.next.by_hardware =
            self.by_default_device.val() || self.is_load.val() || self.is_set_address.val();
        self.plan.next.refused = false;
        self.plan.next.space = Space::Nowhere;
        self.plan.next.address = table::DEVICE.to_bits();
        self.plan.next.extent = Extent::Unlimited;
        if self.is_load.val() {
            self.plan.next.space = Space::Ram;
            self.plan.next.address = self.value.val();
            if self.setup.val().request_type.get_bit(7) {
                self.plan.next.address = self.value.val() & 0xFFFE;
                if (self.value.val() & 0xFFFE).index() == reg::CPUCS {
                    self.plan.next.space = Space::Nowhere;
                }
            }
        } else if self.is_standard.val() {
            match self.setup.val().request.index() {
                request::GET_STATUS => self.plan.next.extent = Extent::TwoBytes,
                request::GET_CONFIGURATION => self.plan.next.extent = Extent::OneByte,
                request::GET_INTERFACE => self.plan.next.extent = Extent::OneByte,
                request::GET_DESCRIPTOR => {
                    self.plan.next.space = Space::Internal;
                    self.plan.next.extent = Extent::Length;
                    // The tables are not the host's to write.
                    self.plan.next.refused = !self.setup.val().request_type.get_bit(7);
                    match self.setup.val().value_high.index() {
                        descriptor::DEVICE => {
                            if self.eeprom_ids.val() {
                                self.plan.next.address = table::EEPROM_DEVICE.to_bits();
                            }
                        }
                        descriptor::QUALIFIER => {
                            self.plan.next.address = table::QUALIFIER.to_bits()
                        }
                        descriptor::CONFIGURATION => {
                            self.plan.next.extent = Extent::TotalLength;
                            self.plan.next.address = table::FULL_SPEED_CONFIGURATION.to_bits();
                            if self.bus.val().high_speed {
                                self.plan.next.address = table::HIGH_SPEED_CONFIGURATION.to_bits();
                            }
                        }
                        descriptor::OTHER_SPEED => {
                            self.plan.next.extent = Extent::TotalLength;
                            self.plan.next.address = table::HIGH_SPEED_OTHER.to_bits();
                            if self.bus.val().high_speed {
                                self.plan.next.address = table::FULL_SPEED_OTHER.to_bits();
                            }
                        }
                        _ => self.plan.next.refused = true,
                    }
                }
                request::CLEAR_FEATURE => {}
                request::SET_FEATURE => {}
                request::SET_ADDRESS => {}
                request::SET_CONFIGURATION => {}
                request::SET_INTERFACE => {}
                _ => self.plan.next.refused = true,
            }
        }

        // These act at once: the host takes them as done even if we miss its last ACK.
        self.issued.d.next.stall = 0.into();
        self.issued.d.next.unstall = 0.into();
        self.issued.d.next.clear_toggle = 0.into();
        if self.received.val() {
            self.first_byte.d.next = self.cpucs.val();
        }
        if self.received.val() && self.by_default_device.val() {
            match self.setup.val().request.index() {
                request::GET_STATUS => {
                    self.first_byte.d.next =
                        bits_of::<8>((self.stalls.val() & self.endpoint.val()).any());
                }
                request::GET_CONFIGURATION => self.first_byte.d.next = self.configuration.q.val(),
                request::GET_INTERFACE => {
                    self.first_byte.d.next = bits_of::<8>(self.setting.q.val())
                }
                request::CLEAR_FEATURE => {
                    if self.value.val().index() == feature::ENDPOINT_HALT {
                        self.issued.d.next.unstall = self.endpoint.val();
                        self.issued.d.next.clear_toggle = self.endpoint.val();
                    }
                }
                request::SET_FEATURE => {
                    if self.value.val().index() == feature::ENDPOINT_HALT {
                        self.issued.d.next.stall = self.endpoint.val();
                    }
                }
                request::SET_CONFIGURATION => {
                    self.configuration.d.next = self.setup.val().value_low;
                    self.setting.d.next = 0.into();
                    // Either request ends every halt (USB 2.0, 9.4.5).
                    self.issued.d.next.unstall = 0x3F.into();
                    self.issued.d.next.clear_toggle = 0x3F.into();
                }
                request::SET_INTERFACE => {
                    self.setting.d.next = bits_of::<2>(self.setup.val().value_low);
                    self.issued.d.next.unstall = 0x3F.into();
                    self.issued.d.next.clear_toggle = 0x3F.into();
                }
                _ => {}
            }
        }
        self.fetched.d.next = 0.into();
        if !self.transfer.val().count.any() {
            self.fetched.d.next = self.first_byte.q.val();
        }

        // The status stage still uses the old address (USB 2.0, 9.4.6).
        if self.finished.val() && self.is_set_address.val() {
            self.function_address.d.next = bits_of::<7>(self.setup.val().value_low);
        }
        if self.finished.val()
            && !self.setup.val().request_type.any()
            && self.setup.val().request.index() == request::SET_FEATURE
            && self.value.val().index() == feature::TEST_MODE
        {
            match self.setup.val().index_high.index() {
                1 => self.test_mode.d.next = TestMode::J,
                2 => self.test_mode.d.next = TestMode::K,
                3 => self.test_mode.d.next = TestMode::Se0Nak,
                4 => self.test_mode.d.next = TestMode::Packet,
                _ => {}
            }
        }

        if self.transfer.val().begin {
            self.writes_cpucs.d.next = false;
        }
        if self.transfer.val().write
            && self.transfer.val().space == Space::Ram
            && self.transfer.val().address.index() == reg::CPUCS
        {
            self.writes_cpucs.d.next = true;
            self.cpucs_bit.d.next = self.transfer.val().data.get_bit(reg::CPUCS::RES8051);
        }
        // A damaged packet must not stop the CPU, so the write counts only once it is complete.
        self.halt_cpu.next =
            self.transfer.val().complete && self.writes_cpucs.q.val() && self.cpucs_bit.q.val();
        self.run_cpu.next = self.start_pending.q.val()
            && (self.finished.val() || self.abandoned.val() || self.bus.val().reset);
        if self.transfer.val().complete && self.writes_cpucs.q.val() {
            self.start_pending.d.next = !self.cpucs_bit.q.val();
        }
        if self.run_cpu.val() || self.reset.val() {
            self.start_pending.d.next = false;
        }

        if self.bus.val().reset || self.bus.val().disconnect {
            self.function_address.d.next = 0.into();
            self.configuration.d.next = 0.into();
            self.setting.d.next = 0.into();
        }
        if self.reset.val() {
            self.test_mode.d.next = TestMode::Off;
        }
    }
}
