//! The one adder for every count of bytes that the core keeps.

use super::job::{Job, Task};
use crate::cells::LutRam;
use crate::cells::kernel::*;
use crate::chip::endpoints::lengths::LengthAccess;

/// What one job does to the counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct CountOrder {
    /// The buffer whose length is read or written.
    pub slot: Bits<2>,
    pub amount: Bits<11>,
    pub is_negative: Bit,
    /// The total counts as zero, whatever is stored.
    pub from_zero: Bit,
    pub adds_amount: Bit,
    /// The buffer's length is added instead.
    pub adds_length: Bit,
    /// The amount becomes the buffer's length.
    pub stores_amount: Bit,
    /// Failing that, the sum does.
    pub stores_sum: Bit,
    /// The level is zero after the job, whatever the sum.
    pub ends_level: Bit,
}

/// Keeps two totals for each endpoint, and the lengths of the buffers (TRM 15.11.15 to 15.11.18).
///
/// The level is the unread bytes of an OUT endpoint, or the bytes in an IN endpoint's open buffer.
/// The other total, which only a `Grant` uses, is all the OUT bytes that the FIFO has been granted.
#[derive(LogicBlock, Default)]
pub struct ByteCounts {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// The job in its second clock.
    pub job: Signal<In, Job>,
    /// What it does.
    pub order: Signal<In, CountOrder>,
    /// To the lengths.
    pub access: Signal<Out, LengthAccess>,
    /// The length of the job's buffer.
    pub length: Signal<In, Bits<11>>,
    /// In this clock: the total with what is added, which is what a `Read` answers.
    pub sum: Signal<Out, Bits<15>>,
    /// In the job's third clock: the total that it has left.
    pub total: Signal<Out, Bits<15>>,

    latest: DFF<Bits<15>>,
    /// Words 8 to 15 are never written. Reading one of those costs less than clearing a total.
    totals: LutRam<Bits<15>, 4>,

    place: Signal<Local, Bits<4>>,
    addend: Signal<Local, Bits<15>>,
}

impl Logic for ByteCounts {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, latest);
        clock!(self, clock, totals);
        self.place.next = bits_of::<4>(self.job.val().endpoint)
            .replace_bit(2, self.job.val().task == Task::Grant);
        self.totals.read_address.next = self.place.val().replace_bit(3, self.order.val().from_zero);

        if self.order.val().adds_length {
            self.addend.next = bits_of::<15>(self.length.val());
        } else if !self.order.val().adds_amount {
            self.addend.next = 0.into();
        } else if self.order.val().is_negative {
            self.addend.next = bits_of::<15>(self.order.val().amount) | 0x7800;
        } else {
            self.addend.next = bits_of::<15>(self.order.val().amount);
        }
        self.sum.next = self.totals.read_data.val() + self.addend.val();

        self.totals.write.next = self.job.val().task != Task::Read;
        self.totals.write_address.next = self.place.val();
        self.totals.write_data.next = self.sum.val();
        self.total.next = self.latest.q.val();
        self.latest.d.next = self.sum.val();
        if self.order.val().ends_level {
            self.latest.d.next = 0.into();
        }

        self.access.next.buffer = (bits_to_shift::<4>(self.job.val().endpoint) << 2)
            | bits_of::<4>(self.order.val().slot);
        self.access.next.write = self.order.val().stores_amount || self.order.val().stores_sum;
        self.access.next.length = bits_of::<11>(self.sum.val());
        if self.order.val().stores_amount {
            self.access.next.length = self.order.val().amount;
        }
    }
}
