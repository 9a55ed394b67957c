//! The programmable flags' thresholds, and those flags as firmware reads them.

use super::job::{Job, Task};
use super::summary::Update;
use crate::cells::kernel::*;
use crate::chip::endpoints::command::{Command, EndpointRegister};
use crate::chip::endpoints::flags::Comparisons;
use crate::chip::endpoints::register_set::RegisterSet;
use crate::chip::endpoints::setup::EndpointSetup;
use crate::chip::options::ChipOptions;
use crate::chip::registers::{reg, sfr};

/// Holds EPxFIFOPFH:L, and subtracts the threshold from each job's total (TRM 9.3.3, 15.6.5).
///
/// From a level, the difference's sign gives the flag. From the granted bytes, the difference is
/// all that the FIFO needs in order to work the flag out for the pins.
#[derive(LogicBlock, Default)]
pub struct Thresholds {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// RESET#.
    pub reset: Signal<In, Bit>,
    /// The CPU's access.
    pub command: Signal<In, Command>,
    /// The register bus's data.
    pub data: Signal<In, Bits<8>>,
    /// The bus's speed, on which the meaning of the registers' bits depends.
    pub high_speed: Signal<In, Bit>,
    /// These endpoints' FIFOs must be sent their thresholds again.
    pub forgotten: Signal<In, Bits<4>>,
    /// The FIFOs that have yet to be sent theirs.
    pub unsent: Signal<Out, Bits<4>>,
    /// For the interface domain.
    pub comparisons: Signal<Out, Comparisons>,
    /// The job in its second clock.
    pub job: Signal<In, Job>,
    /// Its endpoint's settings.
    pub setup: Signal<In, EndpointSetup>,
    /// The buffers that this endpoint's FIFO does not have.
    pub packets: Signal<In, Bits<3>>,
    /// The job in its third clock.
    pub update: Signal<In, Update>,
    /// The total that it has left.
    pub total: Signal<In, Bits<15>>,
    /// In the same clock: that less the least level at which the threshold counts as reached.
    pub difference: Signal<Out, Bits<15>>,
    /// From the clock after it.
    pub flags: Signal<Out, Bits<4>>,

    /// For OUT, bytes. For IN, packets in bits 12:10 and bytes below.
    threshold: DFF<Bits<13>>,
    at_least: DFF<Bit>,
    counted_packets: DFF<Bits<3>>,
    raised: DFF<Bits<4>>,
    is_new: DFF<Bits<4>>,
    fifopfh: RegisterSet,
    fifopfl: RegisterSet,

    high: Signal<Local, Bits<8>>,
    upper: Signal<Local, Bits<3>>,
    lower: Signal<Local, Bits<10>>,
    counts_packets: Signal<Local, Bit>,
    /// The threshold with its bits in order, and its packets whether or not they count.
    whole: Signal<Local, Bits<13>>,
}

impl Thresholds {
    pub fn new(options: &ChipOptions) -> Self {
        let is_raised = |bit: usize| sfr::EP68FIFOFLGS::RESET >> bit & 1 != 0;
        let at_reset = bits::<4>(0)
            .replace_bit(2, is_raised(sfr::EP68FIFOFLGS::EP6PF))
            .replace_bit(3, is_raised(sfr::EP68FIFOFLGS::EP8PF));
        Self {
            flags: Signal::new_with_default(at_reset),
            fifopfh: RegisterSet::new(EndpointRegister::FifoPfH, options),
            fifopfl: RegisterSet::new(EndpointRegister::FifoPfL, options),
            ..Self::default()
        }
    }
}

impl Logic for Thresholds {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, threshold, at_least, counted_packets, raised, is_new);
        clock!(self, clock, fifopfh, fifopfl);
        self.comparisons.next.at_least = self.fifopfh.columns[reg::EP2FIFOPFH::DECIS].val();
        self.comparisons.next.counts_packets =
            !self.fifopfh.columns[reg::EP2FIFOPFH::PKTSTAT].val();

        self.high.next = self.fifopfh.selected.val();
        self.upper.next = self.high.val().get_bits::<3>(reg::EP2FIFOPFH::PKTS);
        self.lower.next =
            (bits_to_shift::<10>(self.high.val().get_bits::<2>(reg::EP2FIFOPFH::PFC)) << 8)
                | bits_of::<10>(self.fifopfl.selected.val());
        self.counts_packets.next = !self.high.val().get_bit(reg::EP2FIFOPFH::PKTSTAT);
        if self.setup.val().is_in && !self.high_speed.val() && !self.setup.val().is_isochronous {
            // Packets of 64 bytes leave room in EPxFIFOPFL for the count of packets.
            self.whole.next =
                (bits_to_shift::<13>(self.lower.val().get_bits::<2>(6)) << 10).replace_bit(
                    12,
                    self.lower.val().get_bit(8) && !self.job.val().endpoint.get_bit(0),
                ) | bits_of::<13>(self.lower.val().get_bits::<6>(0));
        } else if !self.setup.val().is_in && self.job.val().endpoint.get_bit(0) {
            // EP4 and EP8 have one bit less below the gap in EPxFIFOPFH.
            self.whole.next =
                (bits_to_shift::<13>(self.upper.val()) << 9) | bits_of::<13>(self.lower.val());
        } else {
            self.whole.next =
                (bits_to_shift::<13>(self.upper.val()) << 10) | bits_of::<13>(self.lower.val());
        }
        self.threshold.d.next = self.whole.val();
        if self.setup.val().is_in && !self.counts_packets.val() {
            self.threshold.d.next = bits_of::<13>(self.whole.val().get_bits::<10>(0));
        }
        self.at_least.d.next = self.high.val().get_bit(reg::EP2FIFOPFH::DECIS);
        self.counted_packets.d.next = 0.into();
        if self.setup.val().is_in && self.counts_packets.val() && self.job.val().task != Task::Grant
        {
            self.counted_packets.d.next = self.packets.val();
        }

        // "At most" is "not at least one more". The inverse is one short of the negative, which is
        // that one.
        self.difference.next = (self.total.val()
            | (bits_to_shift::<15>(self.counted_packets.q.val()) << 10))
            + !bits_of::<15>(self.threshold.q.val())
            + bits_of::<15>(self.at_least.q.val());
        self.flags.next = self.raised.q.val();
        self.unsent.next = self.is_new.q.val();
        for i in 0..4 {
            if self.update.val().is_due && self.update.val().endpoint.index() == i {
                self.raised.d.next = self
                    .raised
                    .q
                    .val()
                    .replace_bit(i, self.difference.val().get_bit(14) != self.at_least.q.val());
            }
        }

        self.is_new.d.next = self.is_new.q.val() | self.forgotten.val();
        if self.job.val().task == Task::Grant {
            self.is_new.d.next = (self.is_new.q.val() & !(bits::<4>(1) << self.job.val().endpoint))
                | self.forgotten.val();
        }
        // Sending all four takes about a microsecond, and saves a decoder.
        if self.command.val().write
            && (self.command.val().register == EndpointRegister::FifoPfH
                || self.command.val().register == EndpointRegister::FifoPfL
                || self.command.val().register == EndpointRegister::Cfg)
        {
            self.is_new.d.next = 0b1111.into();
        }

        self.fifopfh.reset.next = self.reset.val();
        self.fifopfh.command.next = self.command.val();
        self.fifopfh.data.next = self.data.val();
        self.fifopfh.selection.next = self.job.val().endpoint;
        self.fifopfl.reset.next = self.reset.val();
        self.fifopfl.command.next = self.command.val();
        self.fifopfl.data.next = self.data.val();
        self.fifopfl.selection.next = self.job.val().endpoint;
    }
}
