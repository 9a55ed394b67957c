//! Random bytes that go out on one endpoint and must come back on another.

use std::collections::VecDeque;

use softfx2::testbench::{Completion, Host, Request, Status, TransferId};

use super::campaign::Traffic;
use crate::support::random::Random;

pub struct Stream {
    endpoints: (u8, u8),
    packet_size: usize,
    /// Not yet accepted by the device, and accepted but not yet returned.
    unsent: Vec<u8>,
    expected: VecDeque<u8>,
    last_length: usize,
    writing: Option<TransferId>,
    reading: Option<TransferId>,
    pub returned: usize,
    packets_sent: usize,
    packets_returned: usize,
}

impl Stream {
    pub fn new(endpoints: (u8, u8), packet_size: usize) -> Self {
        let (unsent, expected) = Default::default();
        Self {
            endpoints,
            packet_size,
            unsent,
            expected,
            last_length: 0,
            writing: None,
            reading: None,
            returned: 0,
            packets_sent: 0,
            packets_returned: 0,
        }
    }

    pub fn is_drained(&self) -> bool {
        self.unsent.is_empty() && self.expected.is_empty()
    }
}

impl Traffic for Stream {
    /// One packet in each direction.
    fn submit(&mut self, host: &mut Host, random: Option<&mut Random>) {
        if let Some(random) = random.filter(|_| self.unsent.is_empty()) {
            // EP1's firmware tells a new packet by its length. The FIFO wants full ones.
            self.last_length = match self.endpoints {
                (1, 1) => (self.last_length + random.range(0..=62)) % 64 + 1,
                _ => self.packet_size,
            };
            self.unsent = random.bytes(self.last_length);
            self.expected.extend(&self.unsent);
        }
        if self.writing.is_none() && !self.unsent.is_empty() {
            let (endpoint, data) = (self.endpoints.0, self.unsent.clone());
            self.writing = Some(host.submit(Request::Out { endpoint, data, zero_packet: false }));
        }
        if self.reading.is_none() {
            let (endpoint, length) = (self.endpoints.1, self.packet_size);
            self.reading = Some(host.submit(Request::In { endpoint, length }));
        }
    }

    fn progress(&self) -> usize {
        self.packets_returned.min(self.packets_sent)
    }

    fn take(&mut self, completion: &Completion) {
        let Completion { id, status, length, data, .. } = completion;
        if self.writing.take_if(|own| own == id).is_some() {
            self.unsent.drain(..length);
            self.packets_sent += usize::from(*status == Status::Done);
        } else if self.reading.take_if(|own| own == id).is_some() {
            let expected: Vec<_> =
                self.expected.drain(..self.expected.len().min(*length)).collect();
            assert_eq!(*data, expected, "EP{} after {} bytes", self.endpoints.1, self.returned);
            self.returned += length;
            self.packets_returned += usize::from(*status == Status::Done);
        } else {
            return;
        }
        assert!(matches!(status, Status::Done | Status::Cancelled), "{completion:?}");
    }
}
