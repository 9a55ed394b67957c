//! The host's end of a pipe.

use softfx2::testbench::{Completion, Host, Request, Status, TransferId};

use super::pipes::{Pipe, Receiver};
use crate::support::random::Random;
use crate::usb::faults::campaign::Traffic;

pub struct HostSide {
    pub pipe: Pipe,
    /// A short packet is a multiple of so many words.
    grain: usize,
    under_way: Option<TransferId>,
    /// The words that the chip has accepted, and those to send next.
    pub sent: usize,
    next_length: usize,
    pub received: Receiver,
    transfers: usize,
}

impl HostSide {
    pub fn new(pipe: Pipe, grain: usize) -> Self {
        let (under_way, sent, next_length, received, transfers) = Default::default();
        Self { pipe, grain, under_way, sent, next_length, received, transfers }
    }

    fn out_request(&mut self, random: Option<&mut Random>) -> Option<Request> {
        let (endpoint, whole) = (self.pipe.number, self.pipe.packet_size / 2);
        if self.next_length == 0 {
            let random = random?;
            let is_short = !self.pipe.may_lose_packets() && random.one_in(4);
            self.next_length =
                if is_short { self.grain * random.range(1..=whole / self.grain) } else { whole };
        }
        let words = (self.sent..self.sent + self.next_length).map(|at| self.pipe.word(at));
        let data = words.flat_map(u16::to_le_bytes).collect();
        Some(match self.pipe.may_lose_packets() {
            true => Request::IsochronousOut { endpoint, packets: vec![data] },
            false => Request::Out { endpoint, data, zero_packet: false },
        })
    }
}

impl Traffic for HostSide {
    fn submit(&mut self, host: &mut Host, random: Option<&mut Random>) {
        let Pipe { number: endpoint, packet_size: length, is_in, .. } = self.pipe;
        let request = match (self.under_way, is_in, self.pipe.may_lose_packets()) {
            (Some(_), ..) => return,
            (_, false, _) => self.out_request(random),
            (_, true, true) => {
                random.map(|_| Request::IsochronousIn { endpoint, lengths: vec![length] })
            }
            (_, true, false) => random.map(|_| Request::In { endpoint, length }),
        };
        self.under_way = request.map(|request| host.submit(request));
    }

    fn take(&mut self, completion: &Completion) {
        if self.under_way.take_if(|own| *own == completion.id).is_none() {
            return;
        }
        assert!(matches!(completion.status, Status::Done | Status::Cancelled), "{completion:?}");
        self.transfers += usize::from(completion.length > 0);
        if self.pipe.is_in {
            assert!(completion.data.len().is_multiple_of(2), "{completion:?}");
            for word in completion.data.as_chunks().0 {
                self.received.take(&self.pipe, u16::from_le_bytes(*word));
            }
        } else if completion.length > 0 || self.pipe.may_lose_packets() {
            self.sent += std::mem::take(&mut self.next_length);
        }
    }

    fn progress(&self) -> usize {
        self.transfers
    }
}
