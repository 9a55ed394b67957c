//! Splits the data stage of a control transfer into packets.

use super::endpoint::{Space, Transfer};
use super::requests::Extent;
use crate::cells::kernel::*;
use crate::chip::memory::DirectAccess;

/// Where a data stage finds its bytes, or puts them.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Source {
    pub space: Space,
    pub address: Bits<16>,
    /// Take `length` as it is, rather than by `extent`.
    pub counted: Bit,
    pub length: Bits<16>,
    pub extent: Extent,
}

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Probe {
    Done,
    Length,
    TotalLow,
    TotalHigh,
}

/// The setup data pointer, which also serves EP0BUF and the hardware's own requests (TRM 8.7).
///
/// Every packet but the last has 64 bytes, so both lengths count down in their upper bits alone,
/// and a packet's size needs no wide comparison.
#[derive(LogicBlock, Default)]
pub struct DataStage {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// A transfer begins, of `requested` bytes at most.
    pub open: Signal<In, Bit>,
    /// wLength.
    pub requested: Signal<In, Bits<16>>,
    /// Serve packets from `source`.
    pub start: Signal<In, Bit>,
    /// Taken with `start`.
    pub source: Signal<In, Source>,
    /// The packet has been delivered.
    pub advance: Signal<In, Bit>,
    /// The transaction in progress.
    pub transfer: Signal<In, Transfer>,

    /// The next three are valid. Low from the clock after `start` or `advance`.
    pub ready: Signal<Out, Bit>,
    /// Where the next packet's bytes are.
    pub space: Signal<Out, Space>,
    /// Its first byte.
    pub address: Signal<Out, Bits<16>>,
    /// Its length, up to 64.
    pub size: Signal<Out, Bits<7>>,
    /// This packet is short, or is the last that the host asked for.
    pub is_last: Signal<Out, Bit>,

    /// Reads a descriptor's length, in a clock that the transaction leaves free.
    pub probe: Signal<Out, DirectAccess>,
    /// That byte, in the clock after.
    pub probed: Signal<In, Bits<8>>,

    place: DFF<Space>,
    pointer: DFF<Bits<16>>,
    /// What is left of wLength.
    wanted: DFF<Bits<16>>,
    /// What is left of the source.
    held: DFF<Bits<16>>,
    packet: DFF<Bits<7>>,
    sized: DFF<Bit>,
    probing: DFF<Probe>,
    probe_address: DFF<Bits<16>>,
    /// A probe's address, access and answer take a clock each.
    probe_step: DFF<Bits<2>>,

    wanted_now: Signal<Local, Bits<7>>,
    held_now: Signal<Local, Bits<7>>,
    probe_offset: Signal<Local, Bits<16>>,
}

impl Logic for DataStage {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, place, pointer, wanted, held, packet, sized, probing);
        dff_setup!(self, clock, probe_address, probe_step);
        self.ready.next = self.sized.q.val();
        self.space.next = self.place.q.val();
        self.address.next = self.pointer.q.val();
        self.size.next = self.packet.q.val();
        self.is_last.next = !self.packet.q.val().get_bit(6) || self.wanted.q.val() == 64;

        self.wanted_now.next = bits_of::<7>(self.wanted.q.val());
        if self.wanted.q.val().get_bits::<10>(6).any() {
            self.wanted_now.next = 64.into();
        }
        self.held_now.next = bits_of::<7>(self.held.q.val());
        if self.held.q.val().get_bits::<10>(6).any() {
            self.held_now.next = 64.into();
        }
        self.packet.d.next = self.held_now.val();
        if self.wanted_now.val() < self.held_now.val() {
            self.packet.d.next = self.wanted_now.val();
        }
        self.sized.d.next =
            self.probing.q.val() == Probe::Done && !self.start.val() && !self.advance.val();

        match self.probing.q.val() {
            Probe::TotalLow => self.probe_offset.next = 2.into(),
            Probe::TotalHigh => self.probe_offset.next = 3.into(),
            _ => self.probe_offset.next = 0.into(),
        }
        self.probe.next.read =
            self.probe_step.q.val() == 1 && !self.transfer.val().read && !self.transfer.val().write;
        self.probe.next.write = false;
        self.probe.next.privileged = self.place.q.val() == Space::Internal;
        self.probe.next.address = self.probe_address.q.val();
        self.probe.next.data = 0.into();
        if self.probing.q.val() != Probe::Done {
            self.probe_address.d.next = self.pointer.q.val() + self.probe_offset.val();
            if self.probe_step.q.val() == 0 || self.probe.val().read {
                self.probe_step.d.next = self.probe_step.q.val() + 1;
            }
        }
        if self.probe_step.q.val() == 2 {
            self.probe_step.d.next = 0.into();
            self.probing.d.next = Probe::Done;
            self.held.d.next = bits_of::<16>(self.probed.val());
            match self.probing.q.val() {
                Probe::TotalLow => self.probing.d.next = Probe::TotalHigh,
                Probe::TotalHigh => {
                    self.held.d.next = (bits_to_shift::<16>(self.probed.val()) << 8)
                        | (self.held.q.val() & 0x00FF);
                }
                _ => {}
            }
        }

        if self.advance.val() {
            // Nothing moves until now, so a packet that is sent again has the same bytes.
            self.pointer.d.next = self.transfer.val().address;
            if self.transfer.val().count.get_bit(6) && self.wanted_now.val().get_bit(6) {
                self.wanted.d.next = self.wanted.q.val() - 64;
                self.held.d.next = self.held.q.val() - 64;
            }
        }
        if self.open.val() {
            self.wanted.d.next = self.requested.val();
        }
        if self.start.val() {
            self.place.d.next = self.source.val().space;
            self.pointer.d.next = self.source.val().address;
            self.probing.d.next = Probe::Done;
            self.probe_step.d.next = 0.into();
            self.held.d.next = self.source.val().length;
            if !self.source.val().counted {
                match self.source.val().extent {
                    Extent::OneByte => self.held.d.next = 1.into(),
                    Extent::TwoBytes => self.held.d.next = 2.into(),
                    Extent::Length => self.probing.d.next = Probe::Length,
                    Extent::TotalLength => self.probing.d.next = Probe::TotalLow,
                    _ => self.held.d.next = 0xFFFF.into(),
                }
            }
        }
    }
}
