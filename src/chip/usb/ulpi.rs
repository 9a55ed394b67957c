//! The ULPI link: receiving, transmitting and register writes.
//!
//! Everything from the PHY is registered before it is decoded, with one exception. The link must
//! present its next byte in the clock after `nxt`, and give way in the clock of `dir`, so those
//! two pins steer the output register and its state machine directly, and nothing else.

use super::phy_setup::PhySetup;
use super::utmi::{PhyMode, Received, Transmit};
use super::vbus::VbusSense;
use crate::cells::kernel::*;

constants! {
    /// Commands to the PHY, and bits of its RX CMD.
    pub mod command {
        TRANSMIT = 0x40,
        REGISTER_WRITE = 0x80,
        SESSION_VALID = 3,
        RX_ACTIVE = 4,
        RX_ERROR = 5,
    }
}

/// The link's side of the ULPI pins.
#[derive(LogicInterface, Default)]
pub struct UlpiPins {
    /// From the PHY.
    pub data_in: Signal<In, Bits<8>>,
    /// To it, from flip-flops.
    pub data_out: Signal<Out, Bits<8>>,
    /// Falls combinationally when `dir` rises.
    pub data_oe: Signal<Out, Bit>,
    /// The PHY owns the data lines.
    pub dir: Signal<In, Bit>,
    /// It takes or gives a byte.
    pub nxt: Signal<In, Bit>,
    /// Ends a transmission. From a flip-flop.
    pub stp: Signal<Out, Bit>,
    /// A board's extra PHY register, or 0 for none.
    pub setup_address: Signal<In, Bits<6>>,
    /// The value for that register.
    pub setup_value: Signal<In, Bits<8>>,
}

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum LinkState {
    Idle,
    TransmitCommand,
    TransmitData,
    TransmitStop,
    WriteCommand,
    WriteValue,
    WriteStop,
}

/// Turns the ULPI pins into the UTMI-like interface (ULPI 1.1, 3.8).
#[derive(LogicBlock, Default)]
pub struct UlpiLink {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// To the PHY.
    pub pins: UlpiPins,

    /// The PHY has had time to start. Each rise sets it up afresh.
    pub enable: Signal<In, Bit>,
    /// What the PHY must be set to.
    pub mode: Signal<In, PhyMode>,
    /// The PHY is set up, and in `mode`.
    pub settled: Signal<Out, Bit>,
    /// The pull-up must be off.
    pub lacks_vbus: Signal<Out, Bit>,

    /// One clock behind the pins.
    pub received: Signal<Out, Received>,
    /// What it is to send.
    pub transmit: Signal<In, Transmit>,
    /// `transmit.data` is taken at this edge. Comes straight from `nxt`.
    pub taken: Signal<Out, Bit>,
    /// The transmission has ended, or the PHY has cut it off.
    pub done: Signal<Out, Bit>,

    sampled_dir: DFF<Bit>,
    earlier_dir: DFF<Bit>,
    sampled_nxt: DFF<Bit>,
    sampled_data: DFF<Bits<8>>,
    receiving: DFF<Bit>,
    line: DFF<Bits<2>>,
    state: DFF<LinkState>,
    outgoing: DFF<Bits<8>>,
    stop: DFF<Bit>,

    setup: PhySetup,
    vbus: VbusSense,
    /// The sampled clock is one in which the PHY drove the bus.
    from_phy: Signal<Local, Bit>,
    is_command: Signal<Local, Bit>,
    sending: Signal<Local, Bit>,
    /// Raw levels need at least one byte.
    has_byte: Signal<Local, Bit>,
}

impl Logic for UlpiLink {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, sampled_dir, earlier_dir, sampled_nxt, sampled_data, receiving);
        dff_setup!(self, clock, line, state, outgoing, stop);
        clock!(self, clock, setup, vbus);
        self.pins.data_out.next = self.outgoing.q.val();
        // Nobody drives the bus in the clock after `dir` has changed (ULPI 1.1, 3.8.1).
        self.pins.data_oe.next = !self.pins.dir.val() && !self.sampled_dir.q.val();
        self.pins.stp.next = self.stop.q.val();

        self.sampled_dir.d.next = self.pins.dir.val();
        self.earlier_dir.d.next = self.sampled_dir.q.val();
        self.sampled_nxt.d.next = self.pins.nxt.val();
        self.sampled_data.d.next = self.pins.data_in.val();
        self.from_phy.next = self.sampled_dir.q.val() && self.earlier_dir.q.val();
        self.is_command.next = self.from_phy.val() && !self.sampled_nxt.q.val();
        if self.is_command.val() {
            self.received.next.active = self.sampled_data.q.val().get_bit(command::RX_ACTIVE);
            self.line.d.next = bits_of::<2>(self.sampled_data.q.val());
        } else if self.from_phy.val() {
            self.received.next.active = self.receiving.q.val();
        } else {
            // `nxt` in the turnaround announces a packet before any RX CMD can.
            self.received.next.active = self.sampled_dir.q.val() && self.sampled_nxt.q.val();
        }
        self.received.next.valid =
            self.from_phy.val() && self.sampled_nxt.q.val() && self.receiving.q.val();
        self.received.next.error = self.is_command.val()
            && self.sampled_data.q.val().get_bit(command::RX_ACTIVE)
            && self.sampled_data.q.val().get_bit(command::RX_ERROR);
        self.received.next.data = self.sampled_data.q.val();
        self.received.next.line = self.line.q.val();
        self.receiving.d.next = self.received.val().active;

        self.sending.next = self.state.q.val() == LinkState::TransmitCommand
            || self.state.q.val() == LinkState::TransmitData;
        self.has_byte.next = self.transmit.val().more
            || (self.state.q.val() == LinkState::TransmitCommand && !self.transmit.val().pid.any());
        self.taken.next = self.sending.val() && self.pins.nxt.val() && !self.pins.dir.val();
        self.done.next = self.state.q.val() == LinkState::TransmitStop;

        self.stop.d.next = false;
        if self.pins.dir.val() {
            // A command that was not taken, or a write that was not finished, starts again.
            self.outgoing.d.next = 0.into();
            self.state.d.next = LinkState::Idle;
            if self.state.q.val() == LinkState::TransmitData {
                self.state.d.next = LinkState::TransmitStop;
            }
        } else if self.sending.val() {
            if self.pins.nxt.val() && self.has_byte.val() {
                self.outgoing.d.next = self.transmit.val().data;
                self.state.d.next = LinkState::TransmitData;
            } else if self.pins.nxt.val() {
                self.outgoing.d.next = 0.into();
                self.stop.d.next = true;
                self.state.d.next = LinkState::TransmitStop;
            }
        } else {
            match self.state.q.val() {
                LinkState::Idle => {
                    if self.transmit.val().request {
                        self.outgoing.d.next = bits_of::<8>(self.transmit.val().pid)
                            | command::TRANSMIT.to_bits::<8>();
                        self.state.d.next = LinkState::TransmitCommand;
                    } else if self.setup.request.val() {
                        self.outgoing.d.next = bits_of::<8>(self.setup.address.val())
                            | command::REGISTER_WRITE.to_bits::<8>();
                        self.state.d.next = LinkState::WriteCommand;
                    }
                }
                LinkState::WriteCommand => {
                    if self.pins.nxt.val() {
                        self.outgoing.d.next = self.setup.value.val();
                        self.state.d.next = LinkState::WriteValue;
                    }
                }
                LinkState::WriteValue => {
                    if self.pins.nxt.val() {
                        self.outgoing.d.next = 0.into();
                        self.stop.d.next = true;
                        self.state.d.next = LinkState::WriteStop;
                    }
                }
                _ => self.state.d.next = LinkState::Idle,
            }
        }

        self.setup.enable.next = self.enable.val();
        self.setup.board_address.next = self.pins.setup_address.val();
        self.setup.board_value.next = self.pins.setup_value.val();
        self.setup.mode.next = self.mode.val();
        self.setup.transmitting.next = self.done.val();
        self.setup.written.next =
            self.state.q.val() == LinkState::WriteStop && !self.pins.dir.val();
        self.settled.next = self.setup.settled.val();

        self.vbus.is_set_up.next = self.setup.is_set_up.val();
        self.vbus.reported.next = self.is_command.val();
        self.vbus.session_valid.next = self.sampled_data.q.val().get_bit(command::SESSION_VALID);
        self.lacks_vbus.next = self.vbus.is_missing.val();
    }
}
