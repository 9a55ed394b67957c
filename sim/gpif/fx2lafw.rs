//! Debian's fx2lafw, unmodified, captures the `counter` model.

use std::time::Duration;

use softfx2::firmware::Firmware;
use softfx2::testbench::models::from_description;
use softfx2::testbench::{Bench, Bus, Request, Status};

use super::harness::IDLE;
use crate::support::engine::chip_builder;
use crate::support::tools::sigrok_firmware;

const VENDOR: u8 = 0x40;
const START: u8 = 0xB1;
const ENDPOINT: u8 = 2;
const PACKET: usize = 512;
/// What the firmware's four buffers hold.
const FIFO: usize = 4 * PACKET;

// The flags of the start command.
const ANALOG_CLOCK: u8 = 1 << 4;
const WIDE: u8 = 1 << 5;
const AT_48_MHZ: u8 = 1 << 6;

/// Samples a second, IFCLK in MHz, and clocks for each sample.
const RATES: [(u32, u32, u16); 7] = [
    (48_000_000, 48, 1),
    (24_000_000, 48, 2),
    (16_000_000, 48, 3),
    (1_000_000, 48, 48),
    (100_000, 48, 480),
    (25_000, 30, 1200),
    (20_000, 30, 1500),
];

/// 13 packets in each microframe.
const USB_BYTES_A_SECOND: u32 = 13 * PACKET as u32 * 8000;

#[derive(Clone, Copy, Debug)]
struct Capture {
    rate: u32,
    ifclk_mhz: u32,
    period: u16,
    flags: u8,
}

impl Capture {
    fn width(self) -> usize {
        if self.flags & WIDE != 0 { 2 } else { 1 }
    }

    fn bytes_a_second(self) -> u32 {
        self.rate * self.width() as u32
    }

    /// The time in which `bytes` are sampled.
    fn duration_of(self, bytes: usize) -> Duration {
        Duration::from_secs(bytes as u64) / self.bytes_a_second()
    }

    /// Sends the command as libsigrok does, and leaves the firmware time to build its waveform.
    fn start(self, bench: &mut Bench) {
        let clock = if self.ifclk_mhz == 48 { AT_48_MHZ } else { 0 };
        let [high, low] = (self.period - 1).to_be_bytes();
        bench.control_out(VENDOR, START, 0, 0, &[self.flags | clock, high, low]).unwrap();
        bench.run_for(Duration::from_millis(1)).unwrap();
    }

    /// There is no command for this: the FIFO fills, and the firmware then empties it.
    fn stop(self, bench: &mut Bench) {
        let limit = self.duration_of(FIFO + PACKET);
        bench.run_until(limit, |bench| bench.read(Bus::PE) as u8 & 7 == IDLE).unwrap();
        bench.run_for(Duration::from_micros(200)).unwrap();
    }

    fn assert_is_unbroken(self, data: &[u8]) {
        let mask = u16::MAX >> (16 - 8 * self.width());
        let value = |bytes: &[u8]| bytes.iter().rfold(0, |word, &it| word << 8 | u16::from(it));
        let samples = Vec::from_iter(data.chunks(self.width()).map(value));
        for (index, pair) in samples.windows(2).enumerate() {
            let step = pair[1].wrapping_sub(pair[0]) & mask;
            assert_eq!(step, self.period & mask, "{self:?}, after sample {index}");
        }
    }

    /// Takes 5 ms of samples, and at least two packets.
    fn assert_keeps_up(self, bench: &mut Bench) {
        let length =
            (self.bytes_a_second() as usize / 200).next_multiple_of(PACKET).max(2 * PACKET);
        self.start(bench);
        let started = bench.now();
        self.assert_is_unbroken(&bench.bulk_in(ENDPOINT, length).unwrap());

        // The counter shows the period in clocks, modulo its width. This shows it in seconds.
        let extra = (bench.now() - started).checked_sub(self.duration_of(length - self.width()));
        assert!(extra.is_some_and(|it| it < Duration::from_micros(250)), "{self:?}: {extra:?}");
        self.stop(bench);
    }

    fn assert_stops_intact(self, bench: &mut Bench) {
        self.start(bench);
        bench.set_timeout(Duration::from_millis(1));
        let end = bench.transfer(Request::In { endpoint: ENDPOINT, length: 1 << 20 }).unwrap();
        assert_eq!(end.status, Status::Cancelled);
        assert!(end.length >= PACKET && end.length.is_multiple_of(PACKET), "{} bytes", end.length);
        println!("{self:?} stopped after {} bytes", end.length);
        self.assert_is_unbroken(&end.data);
        assert_eq!(bench.read(Bus::PE) as u8 & 7, IDLE);
    }
}

#[test]
#[ignore = "needs sigrok-firmware-fx2lafw"]
fn fx2lafw_captures_every_sample_at_each_rate_that_usb_can_carry_and_stops_beyond() {
    let firmware = Firmware::read(sigrok_firmware("fx2lafw-sigrok-fx2-16ch.fw")).unwrap();
    let mut bench = chip_builder().build().unwrap();
    bench.boot(&firmware).unwrap();
    bench.attach(from_description("counter").unwrap()).unwrap();

    let analog = Capture { rate: 1_000_000, ifclk_mhz: 48, period: 48, flags: WIDE | ANALOG_CLOCK };
    let digital = RATES.into_iter().flat_map(|(rate, ifclk_mhz, period)| {
        [0, WIDE].map(|flags| Capture { rate, ifclk_mhz, period, flags })
    });
    for capture in digital.chain([analog]) {
        if capture.bytes_a_second() <= USB_BYTES_A_SECOND {
            bench.set_timeout(2 * capture.duration_of(PACKET) + Duration::from_millis(1));
            capture.assert_keeps_up(&mut bench);
        } else {
            capture.assert_stops_intact(&mut bench);
        }
    }
}
