//! A board's first test, from the host: it loads `firmware.c` into RAM, and checks data both ways.

mod device;

use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use nusb::Endpoint;
use nusb::transfer::{Buffer, BulkOrInterrupt, EndpointDirection, TransferError};
use serde::Serialize;

use crate::firmware::Firmware;
use device::{Device, PATIENCE};

/// The firmware's requests.
const LOOP_BACK: u8 = 0x10;
const SOURCE: u8 = 0x11;
const SINK: u8 = 0x12;
const GET_COUNTS: u8 = 0x13;

/// A stream is so many transfers of this size at a time, which keeps the bus busy.
const TRANSFER_BYTES: usize = 64 << 10;
const QUEUED: usize = 8;
const TIME_OUT: Duration = Duration::from_millis(20);
/// For the firmware to fill its buffers, or to empty them.
const PAUSE: Duration = Duration::from_millis(10);

#[derive(Serialize)]
pub struct Report {
    pub speed: &'static str,
    pub firmware_bytes: usize,
    pub loopback_bytes: usize,
    /// The frames that the chip has counted during a time-out, and the host's time for that.
    pub time_out_frames: u16,
    pub time_out_ms: f64,
    pub stream_bytes: usize,
    pub in_mb_s: f64,
    pub out_mb_s: f64,
}

/// Each stream has `mebibytes`. The CPU is left in reset.
pub fn run(id: (u16, u16), mebibytes: usize) -> Result<Report> {
    let mut device = Device::open(id)?;
    let report = test(&mut device, mebibytes << 20);
    let held = device.hold_cpu(true);
    report.and_then(|report| held.map(|()| report))
}

fn test(device: &mut Device, stream_bytes: usize) -> Result<Report> {
    let firmware = Firmware::from_bytes(include_bytes!("firmware.ihx"))?;
    let firmware_bytes = device.load(&firmware).context("loading the firmware")?;
    let loopback_bytes = loop_back(device).context("the loopback")?;
    let (time_out_frames, time) = time_out(device).context("the time-out")?;
    let rate = |time: Duration| stream_bytes as f64 / time.as_secs_f64() / 1e6;
    Ok(Report {
        speed: if device.ep6.max_packet_size() == 512 { "high" } else { "full" },
        firmware_bytes,
        loopback_bytes,
        time_out_frames,
        time_out_ms: 1e3 * time.as_secs_f64(),
        stream_bytes,
        in_mb_s: rate(stream_in(device, stream_bytes).context("the IN stream")?),
        out_mb_s: rate(stream_out(device, stream_bytes).context("the OUT stream")?),
    })
}

fn compare(found: &[u8], expected: &[u8]) -> Result<()> {
    ensure!(
        found.len() == expected.len(),
        "{} bytes have come, not {}",
        found.len(),
        expected.len()
    );
    let differences = || found.iter().zip(expected).map(|(found, expected)| found ^ expected);
    let Some(first) = differences().position(|bits| bits != 0) else { return Ok(()) };
    let bits = differences().fold(0, |all, bits| all | bits);
    bail!(
        "byte {first} is {:#04X}, not {:#04X}; the bits {bits:#010b} differ",
        found[first],
        expected[first]
    )
}

/// Each bit of every byte of every buffer is 0 once and 1 once. Then come short packets.
fn loop_back(device: &mut Device) -> Result<usize> {
    device.tell(LOOP_BACK, 0, &[])?;
    let size = device.ep2.max_packet_size();
    let lengths = [size; 8].into_iter().chain([1, 2, 3, size / 2 + 1, size - 1]);
    let mut total = 0;
    for (number, length) in lengths.enumerate() {
        let flip = if number & 4 == 0 { 0 } else { 0xFF };
        let data: Vec<u8> =
            (0..length).map(|at| (at * 29 + at / 256 + number % 4 * 71) as u8 ^ flip).collect();
        device.ep2.transfer_blocking(data.clone().into(), PATIENCE).status?;
        let back = device.ep6.transfer_blocking(Buffer::new(size), PATIENCE).into_result()?;
        compare(&back, &data).with_context(|| format!("packet {number}"))?;
        total += length;
    }
    Ok(total)
}

/// The frame number, the packets so far, and those of them that were wrong.
fn counts(device: &Device) -> Result<[u16; 3]> {
    let bytes = device.ask(GET_COUNTS, 0, 6)?;
    Ok([0, 2, 4].map(|at| u16::from_le_bytes([bytes[at], bytes[at + 1]])))
}

/// An empty endpoint must give nothing, while the chip counts the frames that pass.
fn time_out(device: &mut Device) -> Result<(u16, Duration)> {
    const FRAME_NUMBERS: u16 = 2048;
    let start = Instant::now();
    let [before, ..] = counts(device)?;
    let buffer = Buffer::new(device.ep6.max_packet_size());
    let status = device.ep6.transfer_blocking(buffer, TIME_OUT).status;
    ensure!(status == Err(TransferError::Cancelled), "an empty endpoint has answered: {status:?}");
    let frames = counts(device)?[0].wrapping_sub(before) % FRAME_NUMBERS;
    let time = start.elapsed();
    let plausible = TIME_OUT.as_millis() - 1..=time.as_millis() + 2;
    ensure!(
        plausible.contains(&frames.into()),
        "the chip has counted {frames} frames in {time:.1?}"
    );
    Ok((frames, time))
}

/// The packets from number `first` on: each is its number, and then its buffer's pattern.
fn packets(first: usize, size: usize) -> Vec<u8> {
    let packet = |number: usize| {
        let pattern = (2..size).map(move |at| (at + at / 256 + 0x55 * (number % 4)) as u8);
        (number as u16).to_le_bytes().into_iter().chain(pattern)
    };
    (first..first + TRANSFER_BYTES / size).flat_map(packet).collect()
}

/// Runs the transfers that `make` gives by number, and has `take` look at each. Returns their time.
fn stream<T: BulkOrInterrupt, D: EndpointDirection>(
    endpoint: &mut Endpoint<T, D>,
    bytes: usize,
    make: impl Fn(usize) -> Buffer,
    take: impl Fn(usize, &[u8]) -> Result<()>,
) -> Result<Duration> {
    let (count, start) = (bytes / TRANSFER_BYTES, Instant::now());
    let mut unsent = (0..count).map(make);
    for number in 0..count {
        let room = QUEUED - endpoint.pending();
        unsent.by_ref().take(room).for_each(|buffer| endpoint.submit(buffer));
        let ended = endpoint.wait_next_complete(PATIENCE).context("the data has stopped")?;
        let checked = ended.into_result().map_err(Into::into).and_then(|data| take(number, &data));
        checked.with_context(|| format!("at byte {}", number * TRANSFER_BYTES))?;
    }
    Ok(start.elapsed())
}

fn stream_in(device: &mut Device, bytes: usize) -> Result<Duration> {
    device.tell(SOURCE, 0, &[])?;
    std::thread::sleep(2 * PAUSE);
    let size = device.ep6.max_packet_size();
    let check = |number, data: &[u8]| compare(data, &packets(number * TRANSFER_BYTES / size, size));
    stream(&mut device.ep6, bytes, |_| Buffer::new(TRANSFER_BYTES), check)
}

fn stream_out(device: &mut Device, bytes: usize) -> Result<Duration> {
    device.tell(SINK, 0, &[])?;
    let size = device.ep2.max_packet_size();
    let make = |number| packets(number * TRANSFER_BYTES / size, size).into();
    let time = stream(&mut device.ep2, bytes, make, |_, _| Ok(()))?;
    std::thread::sleep(PAUSE);
    let [_, taken, wrong] = counts(device)?;
    ensure!(wrong == 0, "{wrong} packets have had the wrong number");
    let sent = (bytes / size) as u16;
    ensure!(taken == sent, "the chip's count of packets ends at {taken}, not at {sent}");
    Ok(time)
}
