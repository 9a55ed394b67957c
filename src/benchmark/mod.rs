//! Measures how fast data streams between USB and the parallel bus, and checks every byte.
//!
//! The host always has transfers queued, so the bus is idle only where the chip or the frame makes
//! it so.

mod engines;
mod firmware;
mod partner;

use std::cell::Cell;
use std::rc::Rc;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use serde::Serialize;

use crate::chip::clocks;
use crate::testbench::{Bench, Builder, Handle, Request, Speed, Status, TransferId};
pub use engines::{Timing, Workload, rust_hdl_speed};
use partner::{Partner, word};

const ENDPOINT: u8 = 2;
const MICROFRAME: Duration = Duration::from_micros(125);
/// More than either firmware takes at 12 MHz.
const FIRMWARE_TIME: Duration = Duration::from_micros(60);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Stream {
    BulkIn,
    BulkOut,
    #[serde(rename = "iso_in")]
    IsochronousIn,
}

impl Stream {
    pub const ALL: [Self; 3] = [Self::BulkIn, Self::BulkOut, Self::IsochronousIn];

    fn is_in(self) -> bool {
        self != Self::BulkOut
    }

    fn packet_size(self) -> usize {
        if self == Self::IsochronousIn { 1024 } else { 512 }
    }

    /// The most that USB 2.0 fits into a microframe (tables 5-5 and 5-10).
    fn packets_per_microframe(self) -> usize {
        if self == Self::IsochronousIn { 3 } else { 13 }
    }

    /// Transfers for `microframes` at that rate, each of which ends within a microframe.
    fn requests(self, microframes: usize) -> Vec<Request> {
        let (endpoint, length, most) =
            (ENDPOINT, self.packet_size(), self.packets_per_microframe());
        let packets = 0..microframes * most;
        match self {
            Self::BulkIn => packets.map(|_| Request::In { endpoint, length }).collect(),
            Self::BulkOut => packets
                .map(|index| data(index * length, length))
                .map(|data| Request::Out { endpoint, data, zero_packet: false })
                .collect(),
            Self::IsochronousIn => {
                vec![Request::IsochronousIn { endpoint, lengths: vec![most * length] }; microframes]
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Interface {
    SlaveFifo,
    Gpif,
}

/// What one stream has achieved.
#[derive(Serialize)]
pub struct Measurement {
    pub stream: Stream,
    pub interface: Interface,
    /// In millions of bytes for each second of chip time.
    pub mb_s: f64,
    /// In the worst microframe.
    pub packets_per_microframe: usize,
    /// Those that moved no data: NAKs, PINGs and empty packets.
    pub wasted_transactions: usize,
}

/// A stream under way.
struct Flow {
    stream: Stream,
    interface: Interface,
    ids: Vec<TransferId>,
    /// All bytes so far.
    moved: usize,
    /// Those that the host had begun before the first microframe that counts.
    transactions: usize,
    /// The bytes of each microframe that counts.
    sizes: Vec<usize>,
}

/// A chip at high speed with a [`Partner`] on its pins.
pub struct Benchmark {
    bench: Bench,
    partner: Handle<Partner>,
    /// All that the host has begun.
    transactions: Rc<Cell<usize>>,
}

impl Benchmark {
    pub fn new(builder: Builder) -> Result<Self> {
        let mut bench = builder.build()?;
        bench.connect()?;
        let partner = bench.attach(Partner::default())?;
        let transactions = Rc::new(Cell::new(0));
        let counter = Rc::clone(&transactions);
        bench.host().faults().tamper = Some(Box::new(move |_| counter.set(counter.get() + 1)));
        Ok(Self { bench, partner, transactions })
    }

    /// Streams for `microframes`, after one to get going.
    pub fn measure(
        &mut self,
        stream: Stream,
        interface: Interface,
        microframes: usize,
    ) -> Result<Measurement> {
        let mut flow = self.begin(stream, interface, microframes)?;
        self.advance(&mut flow, microframes)?;
        self.end(flow)
    }

    /// Gets a stream going that can last for `microframes` more.
    fn begin(&mut self, stream: Stream, interface: Interface, microframes: usize) -> Result<Flow> {
        self.prepare(stream, interface)?;
        self.finish_microframe()?;
        // More than enough, so that the host's queue is never what limits the rate.
        let requests = stream.requests(microframes + 2 + microframes / 8);
        let ids = requests.into_iter().map(|it| self.bench.host().submit(it)).collect();
        let mut moved = 0;
        self.finish_microframe()?;
        self.reap(&mut moved)?;
        let transactions = self.transactions.get();
        Ok(Flow { stream, interface, ids, moved, transactions, sizes: Vec::new() })
    }

    fn advance(&mut self, flow: &mut Flow, microframes: usize) -> Result<()> {
        for _ in 0..microframes {
            self.finish_microframe()?;
            flow.sizes.push(self.reap(&mut flow.moved)?);
        }
        Ok(())
    }

    fn end(&mut self, flow: Flow) -> Result<Measurement> {
        let Flow { stream, interface, ids, moved, transactions, sizes } = flow;
        let bytes: usize = sizes.iter().sum();
        let measurement = Measurement {
            stream,
            interface,
            mb_s: bytes as f64 / (sizes.len() as u128 * MICROFRAME.as_micros()) as f64,
            packets_per_microframe: sizes.iter().min().unwrap_or(&0) / stream.packet_size(),
            wasted_transactions: (self.transactions.get() - transactions)
                .saturating_sub(bytes.div_ceil(stream.packet_size())),
        };

        // Between two microframes no transaction is under way.
        for id in ids {
            if self.bench.host().cancel(id) {
                self.bench.wait(id)?;
            }
        }
        self.bench.run_for(FIRMWARE_TIME)?;
        let on_pins = 2 * self.bench.model(self.partner).words_moved;
        ensure!(stream.is_in() || on_pins == moved, "{on_pins} of {moved} bytes reached the pins");
        Ok(measurement)
    }

    /// The most clocks so far from the end of a packet of the host's to the transmit command.
    pub fn turnaround(&mut self) -> Result<u64> {
        self.bench.phy().worst_turnaround(Speed::High).context("the chip has never answered")
    }

    /// In bit times: the host's pause after one of its own packets, and after one of the chip's.
    pub fn host_gaps(&mut self) -> [u64; 2] {
        const BITS_PER_CLOCK: u64 = 8;
        let gaps = self.bench.host().gaps();
        [gaps.between_packets, gaps.turnaround].map(|clocks| clocks * BITS_PER_CLOCK)
    }

    fn prepare(&mut self, stream: Stream, interface: Interface) -> Result<()> {
        *self.bench.model_mut(self.partner) = Partner::default();
        self.bench.load(&firmware::set_up(stream, interface)?)?;
        self.bench.host().set_toggle(ENDPOINT | u8::from(stream.is_in()) << 7, false);
        self.bench.run_for(FIRMWARE_TIME)?;
        *self.bench.model_mut(self.partner) = Partner::new(interface, stream.is_in());
        if interface == Interface::Gpif {
            self.bench.load(&firmware::start_gpif(stream)?)?;
            self.bench.run_for(FIRMWARE_TIME)?;
        }
        Ok(())
    }

    fn finish_microframe(&mut self) -> Result<()> {
        let present = self.bench.host().frame();
        let limit = clocks(2 * MICROFRAME) as u64;
        let has_ended = self.bench.run_up_to(limit, |bench| bench.host().frame() != present)?;
        ensure!(has_ended, "the host sends no SOF");
        Ok(())
    }

    /// Checks and counts the transfers that have ended, and returns their bytes.
    fn reap(&mut self, moved: &mut usize) -> Result<usize> {
        let before = *moved;
        while let Some(transfer) = self.bench.host().reap() {
            ensure!(transfer.status == Status::Done, transfer.status);
            let is_right = transfer.data == data(*moved, transfer.data.len());
            ensure!(is_right, "the host has received wrong data after byte {moved}");
            *moved += transfer.length;
        }
        Ok(*moved - before)
    }
}

/// `length` bytes of the stream, from `start` on.
fn data(start: usize, length: usize) -> Vec<u8> {
    (start..start + length).map(|at| word(at / 2).to_le_bytes()[at % 2]).collect()
}
