//! One large endpoint as plain queues: what the chip should do, with no clocks and no RAM.

use std::collections::VecDeque;

/// Bits of EPxFIFOCFG.
pub const INFM1: u8 = 0x40;
pub const OEP1: u8 = 0x20;
pub const AUTOOUT: u8 = 0x10;
pub const AUTOIN: u8 = 0x08;
pub const ZEROLENIN: u8 = 0x04;
pub const WORDWIDE: u8 = 0x01;

/// `None` is a byte that may have any value.
pub type Bytes = Vec<Option<u8>>;

#[derive(Clone, Default)]
pub struct Buffer {
    pub bytes: Bytes,
    pub length: usize,
    is_discarded: bool,
}

#[derive(Default)]
pub struct Fifo {
    /// EP4 or EP8.
    pub is_small: bool,
    pub cfg: u8,
    pub fifo_cfg: u8,
    pub auto_length: [u8; 2],
    pub threshold: [u8; 2],
    pub bch: u8,
    pub bch_is_fresh: bool,
    /// The buffers that the window moves through: the CPU's (OUT) or the uncommitted ones (IN).
    pub uncommitted: VecDeque<Buffer>,
    /// The interface's (OUT) or USB's (IN). The remaining buffers of an OUT endpoint are free.
    pub committed: VecDeque<Buffer>,
    /// IN: how many uncommitted buffers the interface has filled.
    pub held: usize,
    /// The interface's place in its buffer.
    pub offset: usize,
    /// The length with which the latest buffer left the window.
    pub latest: Option<usize>,
}

impl Fifo {
    pub fn is_valid(&self) -> bool {
        self.cfg & 0x80 != 0
    }

    pub fn is_in(&self) -> bool {
        self.cfg & 0x40 != 0
    }

    pub fn is_bulk(&self) -> bool {
        self.cfg & 0x30 == 0x20
    }

    pub fn has(&self, option: u8) -> bool {
        self.fifo_cfg & option != 0
    }

    pub fn size(&self) -> usize {
        if self.cfg & 0x08 != 0 && !self.is_small { 1024 } else { 512 }
    }

    pub fn depth(&self) -> usize {
        if self.is_small { 2 } else { [4, 2, 2, 3][usize::from(self.cfg & 3)] }
    }

    /// Bytes in one transfer of the interface.
    pub fn width(&self) -> usize {
        1 + usize::from(self.has(WORDWIDE))
    }

    pub fn free(&self) -> usize {
        self.depth() - self.uncommitted.len() - self.committed.len()
    }

    pub fn reset(&mut self) {
        let stale = Buffer { bytes: vec![None; self.size()], ..Buffer::default() };
        self.uncommitted = vec![stale; self.depth()].into();
        self.committed.clear();
        (self.held, self.offset, self.latest) = (0, 0, None);
        self.settle();
    }

    /// Makes the moves that need no command.
    pub fn settle(&mut self) {
        if self.is_in() {
            while self.has(AUTOIN) && self.held > 0 {
                self.commit(Some(self.size()));
            }
            while self.committed.front().is_some_and(|buffer| buffer.is_discarded) {
                self.release();
            }
            return;
        }
        while self.has(AUTOOUT) && !self.uncommitted.is_empty() {
            self.commit(None);
        }
        while self.committed.front().is_some_and(|buffer| self.offset >= buffer.length) {
            self.committed.pop_front();
            self.offset = 0;
        }
    }

    /// Hands the buffer in the window on, with its own length or with this one.
    pub fn commit(&mut self, length: Option<usize>) {
        let Some(mut buffer) = self.uncommitted.pop_front() else { return };
        buffer.length = length.unwrap_or(buffer.length);
        self.latest = Some(buffer.length);
        if self.is_in() {
            match self.held {
                0 => self.offset = 0,
                _ => self.held -= 1,
            }
        }
        self.committed.push_back(buffer);
    }

    /// IN: what PKTEND does.
    pub fn end_packet(&mut self) {
        let length = if self.held > 0 { self.size() } else { self.offset };
        if length > 0 || self.has(ZEROLENIN) {
            self.commit(Some(length));
        }
    }

    /// IN: forgets the buffer in the window. A full one keeps its place in the ring.
    pub fn discard(&mut self) {
        if self.held > 0 {
            self.commit(Some(0));
            self.committed.back_mut().unwrap().is_discarded = true;
        } else {
            self.offset = 0;
        }
    }

    /// OUT: a packet from the host, for which there must be room.
    pub fn receive(&mut self, payload: &[u8]) {
        let mut bytes: Bytes = payload.iter().copied().map(Some).collect();
        bytes.resize(self.size(), None);
        self.uncommitted.push_back(Buffer { bytes, length: payload.len(), is_discarded: false });
        self.settle();
    }

    /// IN: the packet that the host gets.
    pub fn send(&mut self) -> Option<Bytes> {
        let packet = self.committed.front().map(|buffer| buffer.bytes[..buffer.length].to_vec())?;
        self.release();
        self.settle();
        Some(packet)
    }

    fn release(&mut self) {
        let buffer = self.committed.pop_front().unwrap();
        self.uncommitted.push_back(Buffer { is_discarded: false, ..buffer });
    }

    /// IN: one edge of the interface with SLWR, PKTEND or both.
    pub fn write(&mut self, word: Option<u16>, ends_packet: bool) {
        let (size, width, committed) = (self.size(), self.width(), self.committed.len());
        if let Some((word, buffer)) = word.zip(self.uncommitted.get_mut(self.held)) {
            buffer.bytes[self.offset..][..width]
                .copy_from_slice(&word.to_le_bytes().map(Some)[..width]);
            self.offset += width;
            let limit = usize::from(u16::from_be_bytes(self.auto_length));
            if self.offset == size {
                (self.held, self.offset) = (self.held + 1, 0);
            } else if self.has(AUTOIN) && limit != 0 && self.offset >= limit {
                self.commit(Some(self.offset));
            }
            self.settle();
        }
        if ends_packet && self.committed.len() == committed {
            self.end_packet();
        }
    }

    /// OUT: what is on FD, low byte first.
    pub fn head(&self) -> Bytes {
        let Some(buffer) = self.committed.front() else { return Vec::new() };
        buffer.bytes[self.offset..buffer.length.min(self.offset + self.width())].to_vec()
    }

    /// OUT: one edge of the interface with SLRD.
    pub fn read(&mut self) {
        if !self.committed.is_empty() {
            self.offset += self.width();
            self.settle();
        }
    }

    /// OUT: how many transfers come before the first empty buffer, which may cost a pause.
    pub fn transfers_before_gap(&self) -> Option<usize> {
        let gap = self.committed.iter().position(|buffer| !self.is_in() && buffer.length == 0)?;
        let transfers = |buffer: &Buffer| buffer.length.div_ceil(self.width());
        Some(self.committed.range(..gap).map(transfers).sum::<usize>() - self.offset / self.width())
    }

    /// NPAK.
    pub fn packets(&self) -> usize {
        if self.is_in() || self.has(AUTOOUT) {
            self.committed.len()
        } else {
            self.uncommitted.len()
        }
    }

    /// EPxBCH:L.
    pub fn packet_length(&self) -> Option<usize> {
        let in_window = self.uncommitted.front().filter(|_| !self.is_in());
        in_window.map(|buffer| buffer.length).or(self.latest.filter(|_| self.held < self.depth()))
    }

    /// EPxFIFOBCH:L.
    pub fn byte_count(&self) -> usize {
        if self.is_in() {
            self.held * self.size() + self.offset
        } else {
            self.committed.iter().map(|buffer| buffer.length).sum::<usize>() - self.offset
        }
    }

    pub fn empty_flag(&self) -> bool {
        match self.is_in() {
            true => self.committed.is_empty() && self.byte_count() == 0,
            false => self.byte_count() == 0 || (self.has(OEP1) && self.has_one_transfer_left()),
        }
    }

    fn has_one_transfer_left(&self) -> bool {
        self.byte_count() == self.head().len()
    }

    pub fn full_flag(&self) -> bool {
        if !self.is_in() {
            return self.committed.len() == self.depth();
        }
        let limit = match usize::from(u16::from_be_bytes(self.auto_length)) {
            limit @ 1.. if self.has(AUTOIN) => limit.min(self.size()),
            _ => self.size(),
        };
        match self.uncommitted.len() - self.held {
            0 => true,
            1 => self.has(INFM1) && self.offset + self.width() >= limit,
            _ => false,
        }
    }

    pub fn programmable_flag(&self, is_full_speed: bool) -> bool {
        let [high, low] = self.threshold.map(usize::from);
        let (upper, lower, lower_bits) = if self.is_small {
            (high >> 3 & 3, high & 1, 9)
        } else {
            (high >> 3 & 7, high & 3, 10)
        };
        let (packets, bytes) = match is_full_speed && self.is_in() && self.cfg & 0x30 != 0x10 {
            true if self.is_small => (low >> 6, low & 0x3F),
            true => ((high & 1) << 2 | low >> 6, low & 0x3F),
            false => (upper, lower << 8 | low),
        };
        let order = match (self.is_in(), high & 0x40 != 0) {
            (false, _) => self.byte_count().cmp(&(packets << lower_bits | bytes)),
            (true, true) => self.offset.cmp(&bytes),
            (true, false) => (self.committed.len() + self.held, self.offset).cmp(&(packets, bytes)),
        };
        if high & 0x80 != 0 { order.is_ge() } else { order.is_le() }
    }
}
