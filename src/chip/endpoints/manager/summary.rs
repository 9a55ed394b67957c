//! What the rest of the chip needs to know of a ring, worked out once after each job.

use super::job::{Job, Task};
use super::ring::{RingState, RingView};
use crate::cells::kernel::*;
use crate::chip::endpoints::setup::EndpointSetup;
use crate::chip::endpoints::slots::{BufferBlock, SlotCount};

/// What a token to an endpoint finds.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct UsbView {
    /// USB's oldest buffer, as a slot and as a block of the RAM.
    pub slot: Bits<2>,
    pub block: Bits<3>,
    /// USB has so many, up to 3.
    pub buffers: Bits<2>,
    /// It can use the oldest.
    pub is_ready: Bit,
}

/// What the CPU's window on an endpoint shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct WindowView {
    /// The CPU's oldest buffer, or else the next that it will get.
    pub block: Bits<3>,
    /// That is not an IN buffer which waits to be sent.
    pub is_writable: Bit,
}

/// The endpoint that a summary is about.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Update {
    /// The job may have moved buffers, so what is kept about the endpoint must be replaced.
    pub is_due: Bit,
    pub endpoint: Bits<2>,
    /// The job was a reset.
    pub is_reset: Bit,
}

/// The numbers of buffers behind the status registers.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct BufferCounts {
    /// NPAK.
    pub packets: Bits<3>,
    /// NPAK has every buffer.
    pub is_full: Bit,
    pub cpu: Bits<3>,
    /// USB's and the CPU's together.
    pub outside_fifo: Bits<3>,
    pub fifo: Bits<3>,
}

/// Sums a ring up, and notes which endpoints need further jobs (TRM 15.11.9).
#[derive(LogicBlock, Default)]
pub struct RingSummary {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// The job in its second clock.
    pub job: Signal<In, Job>,
    /// Its endpoint's settings.
    pub setup: Signal<In, EndpointSetup>,
    /// The ring as the job has left it.
    pub ring: Signal<In, RingState>,
    /// Something has changed on which any endpoint's summary may depend.
    pub revisit_all: Signal<In, Bit>,
    /// Whom the next three are about. All four follow the inputs combinationally.
    pub update: Signal<Out, Update>,
    /// For the USB port.
    pub usb: Signal<Out, UsbView>,
    /// For the window.
    pub window: Signal<Out, WindowView>,
    /// For the flags.
    pub counts: Signal<Out, BufferCounts>,
    /// The endpoints with a buffer that can go on by itself, or with a stale summary.
    pub to_visit: Signal<Out, Bits<4>>,
    /// Those with a buffer of which the FIFO has not been told.
    pub to_grant: Signal<Out, Bits<4>>,

    unvisited: DFF<Bits<4>>,
    ungranted: DFF<Bits<4>>,
    view: RingView,
    usb_block: BufferBlock,
    cpu_block: BufferBlock,
    usb_count: SlotCount,
    cpu_count: SlotCount,
    fifo_count: SlotCount,
    outside_count: SlotCount,
    packet_count: SlotCount,

    /// The buffers that NPAK counts.
    packets: Signal<Local, Bits<4>>,
}

impl Logic for RingSummary {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, unvisited, ungranted);
        self.view.setup.next = self.setup.val();
        self.view.state.next = self.ring.val();
        self.update.next.endpoint = self.job.val().endpoint;
        self.update.next.is_reset = self.job.val().task == Task::Reset;
        self.update.next.is_due = self.job.val().task != Task::Idle
            && self.job.val().task != Task::Read
            && self.job.val().task != Task::Grant;

        if self.setup.val().is_in {
            self.packets.next = self.ring.val().usb;
        } else if self.setup.val().auto_commits {
            // Firmware for AUTOOUT waits on EMPTY for the master to drain the endpoint.
            self.packets.next = self.setup.val().slots & !self.ring.val().usb;
        } else {
            self.packets.next = self.ring.val().cpu;
        }
        self.packet_count.members.next = self.packets.val();
        self.usb_count.members.next = self.ring.val().usb;
        self.cpu_count.members.next = self.ring.val().cpu;
        self.fifo_count.members.next = self.view.fifo.val();
        self.outside_count.members.next = self.ring.val().usb | self.ring.val().cpu;
        self.counts.next.packets = self.packet_count.count.val();
        self.counts.next.is_full = !(self.setup.val().slots & !self.packets.val()).any();
        self.counts.next.cpu = self.cpu_count.count.val();
        self.counts.next.outside_fifo = self.outside_count.count.val();
        self.counts.next.fifo = self.fifo_count.count.val();

        self.usb_block.endpoint.next = self.job.val().endpoint;
        self.usb_block.setup.next = self.setup.val();
        self.usb_block.slot.next = self.ring.val().usb_slot;
        self.usb.next.slot = self.ring.val().usb_slot;
        self.usb.next.block = self.usb_block.block.val();
        self.usb.next.buffers = bits_of::<2>(self.usb_count.count.val());
        if self.ring.val().usb.all() {
            self.usb.next.buffers = 3.into();
        }
        self.usb.next.is_ready = self.ring.val().usb.any()
            && !(self.setup.val().is_in && self.view.has_empty_head.val());

        self.cpu_block.endpoint.next = self.job.val().endpoint;
        self.cpu_block.setup.next = self.setup.val();
        self.cpu_block.slot.next = self.ring.val().cpu_slot;
        self.window.next.block = self.cpu_block.block.val();
        self.window.next.is_writable = !(self.setup.val().is_in && self.counts.val().is_full);

        self.to_visit.next = self.unvisited.q.val();
        self.to_grant.next = self.ungranted.q.val();
        for i in 0..4 {
            if self.job.val().endpoint.index() == i {
                self.ungranted.d.next =
                    self.ungranted.q.val().replace_bit(i, self.ring.val().to_grant.any());
                if self.update.val().is_due {
                    self.unvisited.d.next = self.unvisited.q.val().replace_bit(
                        i,
                        self.view.has_empty_head.val()
                            || (self.setup.val().auto_commits && self.ring.val().cpu.any()),
                    );
                }
            }
        }
        if self.revisit_all.val() {
            self.unvisited.d.next = 0b1111.into();
        }
    }
}
