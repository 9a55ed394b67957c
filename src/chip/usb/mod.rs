//! USB: the link, the SIE, EP0, EP1 and the USB interrupt.

#![allow(clippy::collapsible_match, reason = "kernels cannot have match guards")]

mod bus_state;
mod control;
mod crc;
mod data_stage;
mod device_control;
mod endpoint;
mod endpoint1;
mod frames;
mod gap_timer;
mod interrupts;
mod isochronous;
mod phy_setup;
mod receiver;
mod requests;
mod setup;
mod sie;
mod toggles;
mod transaction;
mod transmitter;
mod ulpi;
mod utmi;
mod vbus;

pub use bus_state::BusStatus;
use control::ControlEndpoint;
use device_control::DeviceControl;
use endpoint::{EndpointSelect, member};
pub use endpoint::{Offer, Space, Transfer, transfer_type};
use endpoint1::Endpoint1;
use frames::Frames;
use interrupts::UsbInterrupts;
use isochronous::IsochronousSequence;
pub use receiver::TokenKind;
use receiver::pid;
use requests::HardwareRequests;
use setup::SetupRegister;
use sie::Sie;
use toggles::Toggles;
use ulpi::UlpiPins;
pub use vbus::VBUS_WIRED;

use super::boot_result::BootResult;
use super::memory::DirectAccess;
use super::options::{ChipOptions, OptionalPart};
use super::registers::{RegisterBus, SfrBus, reg, sfr};
use crate::cells::kernel::*;

/// The constants that this part's kernels name.
pub const CONSTANTS: &[&[NamedConstant]] = &[
    bus_state::debounce::ALL,
    crc::data_crc::ALL,
    crc::token_crc::ALL,
    frames::overdue::ALL,
    gap_timer::gap::ALL,
    member::ALL,
    phy_setup::function::ALL,
    phy_setup::phy::ALL,
    pid::ALL,
    requests::feature::ALL,
    requests::request::ALL,
    transfer_type::ALL,
    ulpi::command::ALL,
    utmi::line::ALL,
];

/// The USB side of the chip. It runs whether or not the CPU does (TRM 1.10).
#[derive(LogicBlock, Default)]
pub struct Usb {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// RESET#.
    pub reset: Signal<In, Bit>,
    /// The CPU is held in reset.
    pub cpu_reset: Signal<In, Bit>,
    /// What the boot loader has found.
    pub boot: Signal<In, BootResult>,
    /// To the PHY.
    pub ulpi: UlpiPins,
    /// From flip-flops.
    pub status: Signal<Out, BusStatus>,
    /// The host has given the device an address.
    pub addressed: Signal<Out, Bit>,

    /// The CPU's MOVX accesses to registers.
    pub bus: Signal<In, RegisterBus>,
    /// The addressed register if it is live and is one of these, or else zero.
    pub answer: Signal<Out, Bits<8>>,
    /// The CPU's accesses to SFRs.
    pub sfr_bus: Signal<In, SfrBus>,
    /// The addressed SFR if it is one of these, or else zero.
    pub sfr_answer: Signal<Out, Bits<8>>,
    /// The CPU is fetching INT2's autovector.
    pub vector_fetched: Signal<In, Bit>,
    /// INT2IVEC.
    pub vector: Signal<Out, Bits<8>>,
    /// Sets EXIF.4.
    pub interrupt: Signal<Out, Bit>,

    /// To the RAMs' second ports.
    pub direct: Signal<Out, DirectAccess>,
    /// What that has read, in the clock after.
    pub direct_byte: Signal<In, Bits<8>>,
    /// CPUCS, which the host can read.
    pub cpucs: Signal<In, Bits<8>>,
    /// One clock: the host has written 1 to CPUCS.
    pub halt_cpu: Signal<Out, Bit>,
    /// One clock: it has written 0, and that transfer is over.
    pub run_cpu: Signal<Out, Bit>,

    /// To EP2, EP4, EP6 and EP8.
    pub transfer: Signal<Out, Transfer>,
    /// Their offer, without the toggle, the stall and NAKALL.
    pub fifo_offer: Signal<In, Offer>,
    /// The packets that the addressed one has ready, up to 3.
    pub fifo_committed: Signal<In, Bits<2>>,
    /// Their byte, in the clock after `transfer.read`.
    pub fifo_data: Signal<In, Bits<8>>,
    /// FIFORESET.NAKALL.
    pub nak_all: Signal<In, Bit>,

    committed: DFF<Bits<2>>,
    has_toggle: DFF<Bit>,

    sie: Part<Sie>,
    setup: SetupRegister,
    requests: Part<HardwareRequests>,
    control: Part<ControlEndpoint>,
    endpoint1: Part<Endpoint1>,
    toggles: Part<Toggles>,
    sequences: [Part<IsochronousSequence>; 4],
    frames: Part<Frames>,
    device: Part<DeviceControl>,
    interrupts: Part<UsbInterrupts>,
    target: EndpointSelect,

    is_in: Signal<Local, Bit>,
    offer: Signal<Local, Offer>,
    /// The addressed endpoint, in the layout of IBNIRQ.
    numbered: Signal<Local, Bits<8>>,
    completed: Signal<Local, Bits<6>>,
    sequence_number: Signal<Local, Bits<2>>,
    /// One bit for each of EP2 to EP8.
    isochronous: Signal<Local, Bits<4>>,
    out_of_sequence: Signal<Local, Bits<4>>,
}

parts!(
    Sie,
    HardwareRequests,
    ControlEndpoint,
    Endpoint1,
    Toggles,
    IsochronousSequence,
    Frames,
    DeviceControl,
    UsbInterrupts,
    UlpiPins
);

impl Usb {
    pub fn new(options: &ChipOptions) -> Self {
        let has = |index| index % 2 == 0 || options.has(OptionalPart::Ep4Ep8);
        let sequence = |index| Part::only_if(has(index), IsochronousSequence::new(index));
        Self {
            sie: Sie::new(&options.timers).into(),
            toggles: Toggles::new(options).into(),
            sequences: std::array::from_fn(sequence),
            interrupts: UsbInterrupts::new().into(),
            ..Self::default()
        }
    }
}

impl Logic for Usb {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, committed, has_toggle);
        clock!(self, clock, sie, setup, requests, control, endpoint1, toggles, frames, device);
        clock!(self, clock, interrupts);
        self.status.next = self.sie.status.val();
        self.transfer.next = self.sie.transfer.val();
        self.addressed.next = self.requests.address.val().any();
        self.halt_cpu.next = self.requests.halt_cpu.val();
        self.run_cpu.next = self.requests.run_cpu.val();
        self.vector.next = self.interrupts.vector.val();
        self.interrupt.next = self.interrupts.interrupt.val();
        self.answer.next = self.setup.answer.val()
            | self.control.answer.val()
            | self.endpoint1.answer.val()
            | self.toggles.answer.val()
            | self.frames.answer.val()
            | self.device.answer.val()
            | self.interrupts.answer.val();
        self.sfr_answer.next = 0.into();
        if self.sfr_bus.val().address.index() == sfr::EP01STAT {
            self.sfr_answer.next = bits::<8>(0)
                .replace_bit(sfr::EP01STAT::EP0BSY, self.control.busy.val())
                .replace_bit(sfr::EP01STAT::EP1OUTBSY, self.endpoint1.out_busy.val())
                .replace_bit(sfr::EP01STAT::EP1INBSY, self.endpoint1.in_busy.val());
        }

        // The addressed endpoint's offer, and its bytes
        self.is_in.next = self.transfer.val().kind == TokenKind::In;
        self.target.number.next = self.transfer.val().endpoint;
        self.target.is_in.next = self.is_in.val();
        self.offer.next = self.fifo_offer.val();
        if self.transfer.val().endpoint.get_bit(0) {
            self.offer.next = self.endpoint1.offer.val();
        }
        self.sie.offer.next = self.offer.val();
        self.sie.offer.next.exists = self.offer.val().exists
            && self.target.selected.val().any()
            && self.transfer.val().kind != TokenKind::Setup;
        self.sie.offer.next.ready = self.offer.val().ready && !self.nak_all.val();
        self.sie.offer.next.stalled =
            (self.toggles.stalls.val() & self.target.selected.val()).any();
        self.sie.offer.next.toggle =
            (self.toggles.toggles.val() & self.target.selected.val()).any();
        if !self.transfer.val().endpoint.any() {
            self.sie.offer.next = self.control.offer.val();
        }
        if self.transfer.val().begin {
            self.committed.d.next = self.fifo_committed.val();
            self.has_toggle.d.next = !self.offer.val().isochronous;
        }
        match self.transfer.val().space {
            Space::Nowhere => self.sie.byte.next = self.requests.reply.val(),
            Space::Fifo => self.sie.byte.next = self.fifo_data.val(),
            _ => self.sie.byte.next = self.direct_byte.val(),
        }
        self.direct.next = self.control.probe.val();
        if !self.control.probe.val().read {
            self.direct.next.privileged = self.transfer.val().space == Space::Internal;
            self.direct.next.address = self.transfer.val().address;
            if self.transfer.val().space == Space::Ram
                || self.transfer.val().space == Space::Internal
            {
                self.direct.next.read = self.transfer.val().read;
                self.direct.next.write = self.transfer.val().write;
            }
        }
        self.direct.next.data = self.transfer.val().data;

        // Isochronous sequences
        self.isochronous.next = 0.into();
        if self.sie.isochronous.val() {
            self.isochronous.next = self.target.selected.val().get_bits::<4>(member::EP2);
        }
        self.sequence_number.next = 0.into();
        self.out_of_sequence.next = 0.into();
        for i in 0..4 {
            self.sequences[i].clock.next = self.clock.val();
            self.sequences[i].reset.next = self.reset.val();
            self.sequences[i].bus.next = self.bus.val();
            self.sequences[i].high_speed.next = self.status.val().high_speed;
            self.sequences[i].sof.next = self.frames.sof.val();
            self.sequences[i].committed.next = self.committed.q.val();
            self.sequences[i].sent.next = self.isochronous.val().get_bit(i) && self.is_in.val();
            self.sequences[i].received.next =
                self.isochronous.val().get_bit(i) && !self.is_in.val();
            self.sequences[i].received_pid.next = self.sie.packet.val().pid;
            self.out_of_sequence.next =
                self.out_of_sequence.val().replace_bit(i, self.sequences[i].broken.val());
            if self.target.selected.val().get_bit(i + 2) {
                self.sequence_number.next = self.sequences[i].number.val();
            }
        }
        match self.sequence_number.val().index() {
            0 => self.sie.isochronous_pid.next = pid::DATA0.to_bits(),
            1 => self.sie.isochronous_pid.next = pid::DATA1.to_bits(),
            _ => self.sie.isochronous_pid.next = pid::DATA2.to_bits(),
        }

        // Interrupt requests
        self.completed.next = 0.into();
        if self.transfer.val().complete {
            self.completed.next = self.target.selected.val();
        }
        self.numbered.next = bits_of::<8>(self.target.selected.val())
            .replace_bit(reg::IBNIRQ::EP0, self.transfer.val().endpoint == 0)
            .replace_bit(reg::IBNIRQ::EP1, self.transfer.val().endpoint == 1);
        self.interrupts.requests.next.usbirq = bits::<8>(0)
            .replace_bit(reg::USBIRQ::SUDAV, self.control.events.val().for_firmware)
            .replace_bit(reg::USBIRQ::SOF, self.frames.sof.val())
            .replace_bit(reg::USBIRQ::SUTOK, self.control.events.val().setup_token)
            .replace_bit(reg::USBIRQ::SUSP, self.status.val().suspend)
            .replace_bit(reg::USBIRQ::URES, self.status.val().reset)
            .replace_bit(reg::USBIRQ::HSGRANT, self.status.val().granted)
            .replace_bit(reg::USBIRQ::EP0ACK, self.control.events.val().finished);
        self.interrupts.requests.next.epirq = (bits_to_shift::<8>(self.completed.val()) << 2)
            .replace_bit(reg::EPIRQ::EP0IN, self.control.events.val().sent)
            .replace_bit(reg::EPIRQ::EP0OUT, self.control.events.val().stored);
        self.interrupts.requests.next.ibnirq = 0.into();
        self.interrupts.requests.next.nakirq = 0.into();
        if self.transfer.val().refused && self.is_in.val() {
            self.interrupts.requests.next.ibnirq = self.numbered.val();
        } else if self.transfer.val().refused {
            self.interrupts.requests.next.nakirq = self.numbered.val() << 2;
        }
        self.interrupts.requests.next.usberrirq = (bits_to_shift::<8>(self.out_of_sequence.val())
            << 4)
            | bits_of::<8>(self.device.error_limit.val());
        if self.sie.starved.val() {
            self.interrupts.requests.next.usberrirq =
                (bits_to_shift::<8>(self.out_of_sequence.val() | self.isochronous.val()) << 4)
                    | bits_of::<8>(self.device.error_limit.val());
        }
        self.interrupts.reset.next = self.reset.val();
        self.interrupts.cpu_reset.next = self.cpu_reset.val();
        self.interrupts.bus.next = self.bus.val();
        self.interrupts.sfr_bus.next = self.sfr_bus.val();
        self.interrupts.vector_fetched.next = self.vector_fetched.val();

        UlpiPins::link(&mut self.ulpi, &mut self.sie.ulpi);
        self.sie.reset.next = self.reset.val();
        self.sie.connect.next = self.device.connect.val();
        self.sie.no_chirp.next = self.device.no_chirp.val();
        self.sie.signal_resume.next = self.device.signal_resume.val();
        self.sie.test.next = self.requests.test.val();
        self.sie.address.next = self.requests.address.val();

        self.setup.transfer.next = self.transfer.val();
        self.setup.bus.next = self.bus.val();

        self.requests.reset.next = self.reset.val();
        self.requests.bus.next = self.status.val();
        self.requests.renum.next = self.device.renum.val();
        self.requests.eeprom_ids.next = self.boot.val().ids;
        self.requests.setup.next = self.setup.setup.val();
        self.requests.transfer.next = self.transfer.val();
        self.requests.abandoned.next = self.control.events.val().setup_token;
        self.requests.received.next = self.control.events.val().received;
        self.requests.finished.next = self.control.events.val().finished;
        self.requests.stalls.next = self.toggles.stalls.val();
        self.requests.cpucs.next = self.cpucs.val();

        self.control.reset.next = self.reset.val();
        self.control.cpu_reset.next = self.cpu_reset.val();
        self.control.status.next = self.status.val();
        self.control.bus.next = self.bus.val();
        self.control.transfer.next = self.transfer.val();
        self.control.setup.next = self.setup.setup.val();
        self.control.plan.next = self.requests.plan.val();
        self.control.probed.next = self.direct_byte.val();

        self.endpoint1.reset.next = self.reset.val();
        self.endpoint1.bus.next = self.bus.val();
        self.endpoint1.transfer.next = self.transfer.val();

        self.toggles.reset.next = self.reset.val();
        self.toggles.status.next = self.status.val();
        self.toggles.bus.next = self.bus.val();
        self.toggles.orders.next = self.requests.orders.val();
        self.toggles.flip.next = 0.into();
        if self.has_toggle.q.val() {
            self.toggles.flip.next = self.completed.val();
        }

        self.frames.reset.next = self.reset.val();
        self.frames.status.next = self.status.val();
        self.frames.packet.next = self.sie.packet.val();
        self.frames.no_synthesis.next = self.device.no_synthesis.val();
        self.frames.bus.next = self.bus.val();

        self.device.reset.next = self.reset.val();
        self.device.boot.next = self.boot.val();
        self.device.status.next = self.status.val();
        self.device.bus.next = self.bus.val();
        self.device.address.next = self.requests.address.val();
        self.device.error.next = self.sie.error.val() || self.out_of_sequence.val().any();
    }
}
