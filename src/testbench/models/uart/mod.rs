//! The far end of one of the chip's serial ports.

mod decoder;

use std::collections::VecDeque;
use std::num::NonZeroU32;

use anyhow::Result;

use crate::chip::CORE_HZ;
use crate::testbench::time::micros;
use crate::testbench::{Needs, Pin, PinModel, Pins};
use decoder::Decoder;

const NEVER: u64 = u64::MAX;
/// How long firmware gets to set up its port before anything is sent to it.
const START_UP: u64 = micros(10_000);
/// Start, eight data bits and two stop bits, so that modes 2 and 3 can take a frame too.
const FRAME_BITS: u32 = 11;

/// A UART on TXD0 and RXD0, or on TXD1 and RXD1: eight data bits, and no parity.
///
/// Unless it is given a rate, it takes the rate from what the chip sends, and follows changes. It
/// drops the ninth bit of modes 2 and 3, and sends that bit as 1.
#[derive(Clone, Debug)]
pub struct Uart {
    txd: Pin,
    rxd: Option<Pin>,
    now: u64,
    decoder: Decoder,
    received: Vec<u8>,
    has_heard: bool,
    unsent: VecDeque<u8>,
    /// The coming levels of RXD, and when each begins.
    frame: VecDeque<(u64, bool)>,
    /// [`NEVER`] while the CPU is held.
    cpu_started_at: u64,
}

impl Uart {
    /// On serial port 0.
    pub fn port0() -> Self {
        Self::new(Pin::TXD0, Some(Pin::RXD0))
    }

    /// On serial port 1.
    pub fn port1() -> Self {
        Self::new(Pin::TXD1, Some(Pin::RXD1))
    }

    /// Only listens, to any pin: for firmware that prints by toggling a port bit.
    pub fn on_pin(pin: Pin) -> Self {
        Self::new(pin, None)
    }

    /// Works at this rate alone, as a real UART does.
    #[must_use]
    pub fn with_baud(self, baud: NonZeroU32) -> Self {
        Self { decoder: Decoder::new(Some(CORE_HZ as f64 / f64::from(baud.get()))), ..self }
    }

    /// The rate that was given, or else the one last seen.
    pub fn baud(&self) -> Option<u32> {
        self.decoder.bit_time().map(|bit_time| (CORE_HZ as f64 / bit_time).round() as u32)
    }

    /// Queues bytes for the chip. They wait until the rate is known and the CPU has run for 10 ms.
    pub fn send(&mut self, bytes: &[u8]) {
        self.unsent.extend(bytes);
    }

    /// How many bytes still wait.
    pub fn unsent(&self) -> usize {
        self.unsent.len()
    }

    /// What the chip has sent since the last call. While the rate is being detected, a byte shows
    /// only after a few more or a short pause.
    pub fn take_received(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.received)
    }

    fn new(txd: Pin, rxd: Option<Pin>) -> Self {
        Self {
            txd,
            rxd,
            now: 0,
            decoder: Decoder::new(None),
            received: Vec::new(),
            has_heard: false,
            unsent: VecDeque::new(),
            frame: VecDeque::new(),
            cpu_started_at: NEVER,
        }
    }

    fn listen(&mut self, pins: &Pins) {
        if !pins.get(Pin::RESET) {
            // TXD is low in reset.
            self.decoder.cancel_pulse(self.now);
        } else if pins.rose(self.txd) || pins.fell(self.txd) {
            self.has_heard = true;
            self.decoder.edge(self.now, pins.get(self.txd));
        }
        if self.now >= self.decoder.due() {
            self.decoder.decode(self.now, &mut self.received);
        }
    }

    fn talk(&mut self, pins: &mut Pins) {
        self.cpu_started_at =
            if pins.is_cpu_running() { self.cpu_started_at.min(self.now) } else { NEVER };
        match self.frame.front() {
            Some(&(time, level)) if self.now >= time => {
                self.rxd.into_iter().for_each(|rxd| pins.set(rxd, level));
                self.frame.pop_front();
            }
            None if self.now >= self.cpu_started_at.saturating_add(START_UP) => self.start_frame(),
            _ => {}
        }
    }

    fn start_frame(&mut self) {
        if let Some(bit_time) = self.decoder.bit_time()
            && let Some(byte) = self.unsent.pop_front()
        {
            let levels = (!0xFF | u32::from(byte)) << 1;
            self.frame.extend((0..=FRAME_BITS).map(|bit| {
                (self.now + 1 + (f64::from(bit) * bit_time) as u64, levels >> bit & 1 == 1)
            }));
        }
    }
}

impl PinModel for Uart {
    fn core_clock(&mut self, pins: &mut Pins) -> Result<()> {
        self.now = pins.clocks();
        self.listen(pins);
        self.talk(pins);
        Ok(())
    }

    fn finish(&mut self) -> Result<()> {
        self.decoder.decode(self.now, &mut self.received);
        Ok(())
    }

    fn complaint(&self) -> Option<String> {
        let pin = self.txd;
        match self.decoder.unread_pulses() {
            // A serial port is often attached just in case.
            0 if self.has_heard || self.rxd.is_some() => None,
            0 => Some(format!("the UART on {pin} has heard nothing: the pin never changed")),
            count => Some(format!(
                "the UART on {pin} has dropped {count} pulses that fit no rate; give it the rate"
            )),
        }
    }

    fn needs(&self) -> Needs {
        let talks_at = match self.frame.front() {
            Some(&(time, _)) => time,
            None if self.unsent.is_empty() || self.decoder.bit_time().is_none() => NEVER,
            None => self.cpu_started_at.saturating_add(START_UP),
        };
        let needs = Needs::NOTHING.changes_of(self.txd).changes_of(Pin::RESET);
        needs.clock_at(self.decoder.due()).clock_at(talks_at)
    }
}
