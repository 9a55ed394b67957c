//! The UART model, and how it finds the rate.

use std::cell::Cell;
use std::rc::Rc;

use softfx2::testbench::engine::Outputs;
use softfx2::testbench::models::Uart;
use softfx2::testbench::{Bench, Handle, Pin};

use super::probe::Probe;
use super::{empty_socket, micros};

struct Line {
    bench: Bench,
    outputs: Rc<Cell<Outputs>>,
    uart: Handle<Uart>,
}

impl Line {
    fn to(uart: Uart) -> Self {
        let (mut bench, outputs) = empty_socket::bench();
        let uart = bench.attach(uart).unwrap();
        Self { bench, outputs, uart }
    }

    fn hold(&mut self, txd0: bool, clocks: u64) {
        self.outputs.set(Outputs { txd0, ..self.outputs.get() });
        self.bench.run_clocks(clocks).unwrap();
    }

    /// Sends a frame of `count` data bits for each word, with `gap` clocks after each.
    fn frames(
        &mut self,
        words: impl IntoIterator<Item = u16>,
        count: u32,
        bit_time: u64,
        gap: u64,
    ) {
        for word in words {
            let frame = (word | 1 << count) << 1;
            (0..count + 2).for_each(|bit| self.hold(frame >> bit & 1 == 1, bit_time));
            self.hold(true, gap);
        }
    }

    fn text(&mut self, text: &[u8], bit_time: u64) {
        self.frames(text.iter().map(|&byte| byte.into()), 8, bit_time, 0);
    }

    fn after_a_pause(&mut self, bit_time: u64) -> Vec<u8> {
        self.hold(true, 130 * bit_time);
        self.uart().take_received()
    }

    fn uart(&mut self) -> &mut Uart {
        self.bench.model_mut(self.uart)
    }
}

#[test]
fn any_one_printable_character_gives_the_rate() {
    for byte in (b' '..=b'~').chain(*b"\t\r\n") {
        let mut line = Line::to(Uart::port0());
        line.text(&[byte], 40);
        assert_eq!((line.after_a_pause(40), line.uart().baud()), (vec![byte], Some(1_500_000)));
    }
}

#[test]
fn every_byte_arrives_with_any_gap_and_with_a_ninth_bit() {
    for (count, ninth) in [(8, 0), (9, 0), (9, 0x100)] {
        for gap in [0, 13, 40, 900] {
            let mut line = Line::to(Uart::port0());
            line.frames((0..=255).map(|byte| byte | ninth), count, 40, gap);
            // With long pauses, a first byte of zero stands alone and is ambiguous.
            let skipped = if gap == 900 { 1 } else { 0 };
            let expected = Vec::from_iter(0..=255);
            assert_eq!(line.after_a_pause(40)[skipped..], expected[skipped..], "{count}, {gap}");
        }
    }
}

#[test]
fn a_long_burst_shows_before_it_ends() {
    let mut line = Line::to(Uart::port0());
    line.text(&[b'a'; 40], 40);
    assert!(line.uart().take_received().len() >= 30);
}

#[test]
fn the_rate_is_kept_for_ambiguous_bytes_and_followed_when_it_changes() {
    let mut line = Line::to(Uart::port0());
    line.text(b"fast", 260);
    line.text(b"slow", 1560);
    line.text(b"fast", 40);
    assert_eq!(line.after_a_pause(40), b"fastslowfast");
    for byte in [0x00, 0xF0, 0xFF] {
        line.text(&[byte], 40);
        assert_eq!(line.after_a_pause(40), [byte]);
    }
}

#[test]
fn a_given_rate_needs_no_telling_byte_and_allows_for_an_error() {
    let mut line = Line::to(Uart::port0().with_baud(115_200.try_into().unwrap()));
    line.text(&[0x00, 0xF0], 505);
    line.text(&[0x55, 0x80], 535);
    assert_eq!(line.uart().take_received(), [0x00, 0xF0, 0x55, 0x80]);
}

#[test]
fn the_low_level_in_reset_is_no_frame() {
    let mut line = Line::to(Uart::port0());
    line.bench.set(Pin::RESET, false).unwrap();
    line.hold(false, 600);
    line.bench.set(Pin::RESET, true).unwrap();
    line.hold(false, 3);
    line.hold(true, 100);
    line.text(b"up", 40);
    assert_eq!(line.after_a_pause(600), b"up");
}

#[test]
fn input_waits_for_the_rate_and_for_the_firmware_to_start() {
    let mut line = Line::to(Uart::port0());
    let probe = Probe::attach(&mut line.bench, &[Pin::RXD0]);
    let pulses = |line: &Line| line.bench.model(probe).widths(Pin::RXD0, false);
    let set_running = |line: &Line, status_running| {
        line.outputs.set(Outputs { status_running, ..line.outputs.get() });
    };
    line.uart().send(&[0xF2]);
    set_running(&line, true);
    line.hold(true, 660_000);
    assert_eq!(pulses(&line).len(), 0);

    set_running(&line, false);
    line.text(b">", 260);
    set_running(&line, true);
    line.bench.run_for(micros(9900)).unwrap();
    assert_eq!(pulses(&line).len(), 0);
    line.bench.run_for(micros(200)).unwrap();
    assert_eq!(pulses(&line), [2 * 260, 2 * 260]);
}
