//! EP0: the stages of a control transfer, and the registers through which firmware runs them.

use super::bus_state::BusStatus;
use super::data_stage::DataStage;
use super::endpoint::{Offer, Space, Transfer};
use super::receiver::TokenKind;
use super::requests::{Extent, Plan};
use super::setup::Setup;
use crate::cells::kernel::*;
use crate::chip::memory::DirectAccess;
use crate::chip::registers::{RegisterBus, reg};

/// The moments of a control transfer, one clock each.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct ControlEvents {
    /// SUTOK.
    pub setup_token: Bit,
    /// The SETUP data has arrived intact.
    pub received: Bit,
    /// SUDAV.
    pub for_firmware: Bit,
    /// EP0IN.
    pub sent: Bit,
    /// EP0OUT.
    pub stored: Bit,
    /// EP0ACK.
    pub finished: Bit,
}

/// Where a control transfer stands. Its status stage may come in any of the last three.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum ControlPhase {
    /// There is no transfer, or its SETUP data has not arrived intact yet.
    Idle,
    /// One clock, in which the request goes to the hardware or to firmware.
    Decoding,
    /// The data stage has nothing to send and no room, so it NAKs.
    Unarmed,
    /// Firmware has armed EP0BUF, which is good for one packet.
    BufferArmed,
    /// The setup data pointer serves packets until it has none left.
    PointerArmed,
}

/// The control endpoint (TRM 2.2; USB 2.0, 8.5.3).
///
/// A token's direction, not a byte count, tells the data stage from the status stage, so the host
/// may end a read early.
#[derive(LogicBlock, Default)]
pub struct ControlEndpoint {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// RESET#.
    pub reset: Signal<In, Bit>,
    /// The CPU is held in reset.
    pub cpu_reset: Signal<In, Bit>,
    /// The state of the bus.
    pub status: Signal<In, BusStatus>,
    /// The CPU's MOVX accesses to registers.
    pub bus: Signal<In, RegisterBus>,
    /// The addressed register if it is live and is one of these, or else zero.
    pub answer: Signal<Out, Bits<8>>,
    /// EP0CS.BUSY.
    pub busy: Signal<Out, Bit>,

    /// The transaction in progress.
    pub transfer: Signal<In, Transfer>,
    /// For a token to EP0, combinationally.
    pub offer: Signal<Out, Offer>,
    /// The latest SETUP packet.
    pub setup: Signal<In, Setup>,
    /// How to serve it.
    pub plan: Signal<In, Plan>,
    /// From flip-flops.
    pub events: Signal<Out, ControlEvents>,
    /// Reads a descriptor's length from RAM.
    pub probe: Signal<Out, DirectAccess>,
    /// That byte, in the clock after.
    pub probed: Signal<In, Bits<8>>,

    hsnak: DFF<Bit>,
    stall: DFF<Bit>,
    ep0bch: DFF<Bits<8>>,
    ep0bcl: DFF<Bits<8>>,
    sudptrh: DFF<Bits<8>>,
    sdpauto: DFF<Bit>,

    phase: DFF<ControlPhase>,
    /// `plan`, a clock later.
    decoded: DFF<Plan>,
    by_hardware: DFF<Bit>,
    has_data: DFF<Bit>,
    toggle: DFF<Bit>,
    /// The host repeats a status stage whose ACK it has missed, but EP0ACK must come once.
    has_finished: DFF<Bit>,
    happened: DFF<ControlEvents>,

    stage: DataStage,
    is_decoding: Signal<Local, Bit>,
    is_armed: Signal<Local, Bit>,
    is_open: Signal<Local, Bit>,
    to_host: Signal<Local, Bit>,
    is_ours: Signal<Local, Bit>,
    is_setup: Signal<Local, Bit>,
    is_data: Signal<Local, Bit>,
    is_status: Signal<Local, Bit>,
    firmware_may_arm: Signal<Local, Bit>,
    arms_buffer: Signal<Local, Bit>,
    arms_pointer: Signal<Local, Bit>,
    arms_hardware: Signal<Local, Bit>,
    arms: Signal<Local, Bit>,
    data_done: Signal<Local, Bit>,
    status_done: Signal<Local, Bit>,
}

impl Logic for ControlEndpoint {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, hsnak, stall, ep0bch, ep0bcl, sudptrh, sdpauto, phase, decoded);
        dff_setup!(self, clock, by_hardware, has_data, toggle, has_finished, happened);
        clock!(self, clock, stage);
        self.events.next = self.happened.q.val();
        self.is_decoding.next = self.phase.q.val() == ControlPhase::Decoding;
        self.is_armed.next = self.phase.q.val() == ControlPhase::BufferArmed
            || self.phase.q.val() == ControlPhase::PointerArmed;
        self.is_open.next = self.is_armed.val() || self.phase.q.val() == ControlPhase::Unarmed;
        self.busy.next = self.is_armed.val() && !self.by_hardware.q.val();
        self.to_host.next = self.setup.val().request_type.get_bit(7);
        self.is_ours.next = !self.transfer.val().endpoint.any();
        self.is_setup.next = self.transfer.val().kind == TokenKind::Setup;
        self.is_data.next = !self.is_setup.val()
            && self.has_data.q.val()
            && (self.transfer.val().kind == TokenKind::In) == self.to_host.val();
        // With no data stage, the status stage is an IN.
        self.is_status.next = !self.is_setup.val()
            && !self.is_data.val()
            && (self.has_data.q.val() || self.transfer.val().kind == TokenKind::In);

        self.offer.next.exists = true;
        self.offer.next.isochronous = false;
        self.offer.next.stalled = self.stall.q.val();
        self.offer.next.ready = false;
        self.offer.next.last = false;
        self.offer.next.toggle = true;
        self.offer.next.space = Space::Nowhere;
        self.offer.next.address = self.stage.address.val();
        self.offer.next.length = 0.into();
        if self.by_hardware.q.val() {
            self.offer.next.stalled = self.decoded.q.val().refused;
        }
        if self.is_setup.val() {
            self.offer.next.stalled = false;
            self.offer.next.ready = true;
            self.offer.next.toggle = false;
            self.offer.next.length = 8.into();
        } else if self.is_data.val() {
            self.offer.next.ready = self.is_armed.val() && self.stage.ready.val();
            self.offer.next.last = self.phase.q.val() == ControlPhase::BufferArmed;
            self.offer.next.toggle = self.toggle.q.val();
            self.offer.next.space = self.stage.space.val();
            self.offer.next.length = bits_of::<11>(self.stage.size.val());
            // Room for a repeat of the last packet, too.
            if !self.to_host.val() && self.phase.q.val() != ControlPhase::PointerArmed {
                self.offer.next.length = 64.into();
            }
        } else if self.is_status.val() {
            self.offer.next.ready =
                self.is_open.val() && (self.by_hardware.q.val() || !self.hsnak.q.val());
        }

        self.firmware_may_arm.next =
            self.bus.val().write && self.is_open.val() && !self.by_hardware.q.val();
        // With SDPAUTO clear, EP0BCL of a read only gives the pointer its length.
        self.arms_buffer.next = self.firmware_may_arm.val()
            && self.bus.val().address.index() == reg::EP0BCL
            && (self.sdpauto.q.val() || !self.to_host.val());
        self.arms_pointer.next = self.firmware_may_arm.val()
            && self.bus.val().address.index() == reg::SUDPTRL
            && self.to_host.val();
        self.arms_hardware.next = self.is_decoding.val() && self.decoded.q.val().by_hardware;
        self.data_done.next =
            self.transfer.val().complete && self.is_ours.val() && self.is_data.val();
        self.status_done.next =
            self.transfer.val().complete && self.is_ours.val() && self.is_status.val();

        self.stage.open.next = self.is_decoding.val();
        self.stage.requested.next = (bits_to_shift::<16>(self.setup.val().length_high) << 8)
            | bits_of::<16>(self.setup.val().length_low);
        self.arms.next =
            self.arms_buffer.val() || self.arms_pointer.val() || self.arms_hardware.val();
        self.stage.start.next = self.arms.val();
        self.stage.advance.next = self.data_done.val();
        self.stage.transfer.next = self.transfer.val();
        self.stage.probed.next = self.probed.val();
        self.probe.next = self.stage.probe.val();
        self.stage.source.next.extent = self.decoded.q.val().extent;
        self.stage.source.next.length =
            (bits_to_shift::<16>(self.ep0bch.q.val()) << 8) | bits_of::<16>(self.ep0bcl.q.val());
        if self.is_decoding.val() {
            self.stage.source.next.space = self.decoded.q.val().space;
            self.stage.source.next.address = self.decoded.q.val().address;
            self.stage.source.next.counted = false;
        } else if self.bus.val().address.index() == reg::SUDPTRL {
            self.stage.source.next.space = Space::Ram;
            self.stage.source.next.address = (bits_to_shift::<16>(self.sudptrh.q.val()) << 8)
                | bits_of::<16>(self.bus.val().data & 0xFE);
            self.stage.source.next.counted = !self.sdpauto.q.val();
            if self.decoded.q.val().space != Space::Internal {
                self.stage.source.next.extent = Extent::Unlimited;
            }
        } else {
            self.stage.source.next.space = Space::Internal;
            self.stage.source.next.address = reg::EP0BUF.to_bits();
            self.stage.source.next.counted = true;
            self.stage.source.next.length = bits_of::<16>(self.bus.val().data);
        }

        self.happened.d.next.setup_token =
            self.transfer.val().begin && self.is_ours.val() && self.is_setup.val();
        self.happened.d.next.received = self.transfer.val().complete && self.is_setup.val();
        self.happened.d.next.for_firmware =
            self.is_decoding.val() && !self.decoded.q.val().by_hardware;
        self.happened.d.next.sent = self.data_done.val() && self.busy.val() && self.to_host.val();
        self.happened.d.next.stored =
            self.data_done.val() && self.busy.val() && !self.to_host.val();
        self.happened.d.next.finished = self.status_done.val() && !self.has_finished.q.val();

        if self.happened.q.val().received {
            self.decoded.d.next = self.plan.val();
            self.phase.d.next = ControlPhase::Decoding;
        }
        if self.is_decoding.val() {
            self.phase.d.next = ControlPhase::Unarmed;
            self.by_hardware.d.next = self.decoded.q.val().by_hardware;
            self.has_data.d.next =
                self.setup.val().length_high.any() || self.setup.val().length_low.any();
            self.toggle.d.next = true;
            self.has_finished.d.next = false;
        }
        if self.data_done.val() {
            self.toggle.d.next = !self.toggle.q.val();
            if self.phase.q.val() == ControlPhase::BufferArmed || self.stage.is_last.val() {
                self.phase.d.next = ControlPhase::Unarmed;
            }
            if self.busy.val() && !self.to_host.val() {
                self.ep0bcl.d.next = bits_of::<8>(self.transfer.val().count);
            }
        }
        if self.status_done.val() {
            self.has_finished.d.next = true;
            if self.to_host.val() {
                self.phase.d.next = ControlPhase::Unarmed;
            }
        }
        if self.arms_buffer.val() {
            self.phase.d.next = ControlPhase::BufferArmed;
        } else if self.arms.val() {
            self.phase.d.next = ControlPhase::PointerArmed;
        }

        if self.bus.val().write {
            match self.bus.val().address.index() {
                reg::EP0CS => {
                    self.stall.d.next = self.bus.val().data.get_bit(reg::EP0CS::STALL);
                    if self.bus.val().data.get_bit(reg::EP0CS::HSNAK) {
                        self.hsnak.d.next = false;
                    }
                }
                reg::EP0BCH => self.ep0bch.d.next = self.bus.val().data,
                reg::EP0BCL => self.ep0bcl.d.next = self.bus.val().data,
                reg::SUDPTRH => self.sudptrh.d.next = self.bus.val().data,
                reg::SUDPTRCTL => {
                    self.sdpauto.d.next = self.bus.val().data.get_bit(reg::SUDPTRCTL::SDPAUTO);
                }
                _ => {}
            }
        }
        match self.bus.val().address.index() {
            reg::EP0CS => {
                self.answer.next = bits::<8>(0)
                    .replace_bit(reg::EP0CS::HSNAK, self.hsnak.q.val())
                    .replace_bit(reg::EP0CS::BUSY, self.busy.val())
                    .replace_bit(reg::EP0CS::STALL, self.stall.q.val());
            }
            reg::EP0BCL => self.answer.next = self.ep0bcl.q.val(),
            reg::SUDPTRCTL => self.answer.next = bits_of::<8>(self.sdpauto.q.val()),
            _ => self.answer.next = 0.into(),
        }

        // A new SETUP ends whatever came before it, even a stall (USB 2.0, 8.5.3.4).
        if self.happened.q.val().setup_token
            || self.status.val().reset
            || self.status.val().disconnect
        {
            self.hsnak.d.next = true;
            self.stall.d.next = false;
            self.phase.d.next = ControlPhase::Idle;
            self.by_hardware.d.next = false;
            self.has_data.d.next = false;
        }
        if self.cpu_reset.val() {
            self.sdpauto.d.next = true;
        }
        if self.reset.val() {
            self.ep0bch.d.next = 0.into();
            self.ep0bcl.d.next = 0.into();
            self.sudptrh.d.next = 0.into();
        }
    }
}
