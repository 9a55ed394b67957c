//! The ioctls that queue, cancel and reap transfers, which usbfs calls URBs.

use std::mem::offset_of;

use rustix::io::{Errno, Result};

use super::abi::{IsoPacket, Urb, urb_flag, urb_type};
use super::notice::Notice;
use super::transfers::{
    OVERHEAD, Pending, Purpose, SubmittedUrb, control_request, data_request, error_of,
};
use super::{Answer, Usbfs};
use crate::bridge::exec::call::{Call, Values};
use crate::bridge::port::IN;
use crate::testbench::{Completion, Endpoint, Request, Setup, TransferType};

const SETUP_BYTES: usize = 8;
const MOST_PACKETS: usize = 128;
/// The limits above which Linux calls a length invalid, before it looks for memory or at the endpoint.
const LENGTH_LIMIT: u32 = u32::MAX / 2 - 1_000_000;
const PACKET_LIMIT: usize = 96 << 10;

/// A URB that waits to be reaped.
pub struct EndedUrb {
    urb: SubmittedUrb,
    error: Option<Errno>,
    completion: Completion,
}

impl EndedUrb {
    pub fn size(&self) -> usize {
        self.urb.length + OVERHEAD
    }

    fn hand_over(&self, call: &Call) -> Result<()> {
        let set = |offset, value: i32| call.write(self.urb.address + offset, &value.to_ne_bytes());
        let failed_packets = if self.urb.packet_lengths.is_empty() {
            call.write(self.urb.buffer, &self.completion.data).map(|()| 0)?
        } else {
            self.hand_over_packets(call)?
        };
        set(offset_of!(Urb, status), negated(self.error))?;
        set(offset_of!(Urb, actual_length), self.completion.length as i32)?;
        set(offset_of!(Urb, error_count), failed_packets)
    }

    /// Each packet has its place in the buffer, however short those before it were.
    fn hand_over_packets(&self, call: &Call) -> Result<i32> {
        let (mut buffer, mut data) = (self.urb.buffer, self.completion.data.as_slice());
        let (mut table, mut failed) = (Vec::new(), 0);
        for (index, &room) in self.urb.packet_lengths.iter().enumerate() {
            let (error, length) = match self.completion.packets.get(index) {
                Some(&(status, length)) => (error_of(status, Errno::XDEV), length),
                None => (Some(Errno::XDEV), 0),
            };
            let (packet, rest) = data.split_at(length.min(data.len()));
            call.write(buffer, packet)?;
            (buffer, data) = (buffer.wrapping_add(room), rest);
            table.extend([room as i32, length as i32, negated(error)].map(i32::to_ne_bytes));
            failed += i32::from(error.is_some());
        }
        call.write(self.urb.address + size_of::<Urb>(), table.as_flattened())?;
        Ok(failed)
    }
}

fn negated(error: Option<Errno>) -> i32 {
    error.map_or(0, |error| -error.raw_os_error())
}

impl Usbfs<'_> {
    pub(super) fn submit_urb(&mut self, call: &Call, address: usize) -> Result<Answer> {
        use urb_flag::*;
        let urb: Urb = call.read_value(address)?;
        let known_flags = SHORT_NOT_OK | BULK_CONTINUATION | NO_FSBR | ZERO_PACKET | NO_INTERRUPT;
        let known_flags = known_flags | if urb.kind == urb_type::ISO { ISO_ASAP } else { 0 };
        let (buffer, length) = (urb.buffer, urb.buffer_length as u32);
        if urb.flags & !known_flags != 0 || length >= LENGTH_LIMIT || (length > 0 && buffer == 0) {
            return Err(Errno::INVAL);
        }
        let is_bulk =
            self.port.endpoint(urb.endpoint).is_some_and(|it| it.kind == TransferType::Bulk);
        let mut place = SubmittedUrb {
            address,
            buffer,
            length: length as usize,
            packet_lengths: Vec::new(),
            must_fill: false,
            bulk_endpoint: is_bulk.then_some(urb.endpoint),
            continues: is_bulk && urb.flags & BULK_CONTINUATION != 0,
            notice: Notice::to_caller(call, urb.signal, address),
        };

        let (request, interface) = if urb.kind == urb_type::CONTROL && urb.endpoint & !IN == 0 {
            (self.control_urb(call, &mut place)?, None)
        } else {
            let interface = self.claim_endpoint(call.file, urb.endpoint.into())?;
            (self.endpoint_urb(call, &urb, &mut place)?, Some(interface))
        };
        let reads = match &request {
            Request::Control { setup, .. } => setup.reads(),
            request => matches!(request, Request::In { .. }),
        };
        place.must_fill = reads && urb.flags & SHORT_NOT_OK != 0;
        let broken_off = &mut self.connected_file(call)?.broken_off;
        if !place.continues {
            broken_off.remove(&urb.endpoint);
        } else if broken_off.contains(&urb.endpoint) {
            return Err(Errno::REMOTEIO);
        }
        self.held_back
            .push((request, Pending::new(call.file, interface, place.length, Purpose::Urb(place))));
        self.start_held_back();
        Ok(Answer::Now(0))
    }

    /// The host would begin a continuation before the bridge has seen that the URB before it failed.
    fn start_held_back(&mut self) {
        let mut blocked = Vec::new();
        for (request, pending) in std::mem::take(&mut self.held_back) {
            let endpoint = bulk_endpoint(&pending);
            let is_busy = || self.pending.values().any(|other| bulk_endpoint(other) == endpoint);
            if blocked.contains(&endpoint)
                || pending.urb().is_some_and(|it| it.continues) && is_busy()
            {
                blocked.push(endpoint);
                self.held_back.push((request, pending));
            } else {
                self.start(request, pending, None);
            }
        }
    }

    pub(super) fn end_urb(
        &mut self,
        file: u64,
        urb: SubmittedUrb,
        completion: Completion,
        cause: Errno,
    ) {
        let is_short = urb.must_fill && completion.length < urb.length;
        let error = error_of(completion.status, cause).or(is_short.then_some(Errno::REMOTEIO));
        let has_failed = !matches!(error, None | Some(Errno::NOENT | Errno::CONNRESET));
        if let Some(endpoint) = urb.bulk_endpoint.filter(|_| has_failed) {
            self.break_off(file, endpoint);
        }
        self.start_held_back();
        if let Some(file) = self.files.get_mut(&file) {
            let mut urb = urb;
            let notice = urb.notice.take();
            file.push_ended(EndedUrb { urb, error, completion });
            notice.inspect(|notice| notice.send(negated(error)));
        }
    }

    /// Cancels the continuations up to the next transfer's start, or else refuses any that follow.
    fn break_off(&mut self, file: u64, endpoint: u8) {
        let all = self.pending.values().chain(self.held_back.iter().map(|(_, pending)| pending));
        let queue: Vec<_> =
            all.filter(|it| bulk_endpoint(it) == Some(endpoint)).filter_map(Pending::urb).collect();
        let doomed: Vec<_> =
            queue.iter().take_while(|urb| urb.continues).map(|urb| urb.address).collect();
        if doomed.len() == queue.len() {
            self.files.entry(file).and_modify(|file| _ = file.broken_off.insert(endpoint));
        }
        let is_doomed = |it: &Pending| {
            it.file == file && it.urb().is_some_and(|urb| doomed.contains(&urb.address))
        };
        self.cancel_transfers(Errno::CONNRESET, is_doomed);
    }

    fn control_urb(&mut self, call: &Call, place: &mut SubmittedUrb) -> Result<Request> {
        let room = place.length.checked_sub(SETUP_BYTES).ok_or(Errno::INVAL)?;
        let setup = Setup::from_bytes(call.read_value(place.buffer)?);
        (place.buffer, place.length) = (place.buffer + SETUP_BYTES, setup.length.into());
        if place.length > room {
            return Err(Errno::INVAL);
        }
        self.claim_recipient(call.file, setup)?;
        self.check_room(place.length)?;
        control_request(call, setup, place.buffer)
    }

    fn endpoint_urb(&self, call: &Call, urb: &Urb, place: &mut SubmittedUrb) -> Result<Request> {
        let endpoint = self.port.endpoint(urb.endpoint).ok_or(Errno::NOENT)?;
        match (urb.kind, endpoint.kind) {
            (urb_type::BULK, TransferType::Bulk)
            | (urb_type::BULK | urb_type::INTERRUPT, TransferType::Interrupt) => {
                self.check_room(place.length)?;
                let zero_packet = urb.flags & urb_flag::ZERO_PACKET != 0;
                data_request(call, urb.endpoint, (place.buffer, place.length), zero_packet)
            }
            (urb_type::ISO, TransferType::Isochronous) => {
                place.packet_lengths = packet_lengths(call, urb, place.address, endpoint)?;
                place.length = place.packet_lengths.iter().sum();
                self.check_room(place.length)?;
                let sent = if urb.endpoint & IN == 0 { place.length } else { 0 };
                let data = call.read(place.buffer, sent)?;
                Ok(isochronous_request(urb.endpoint, &place.packet_lengths, &data))
            }
            _ => Err(Errno::INVAL),
        }
    }

    pub(super) fn discard_urb(&mut self, file: u64, address: usize) -> Result<Answer> {
        let is_meant =
            |it: &Pending| it.file == file && it.urb().is_some_and(|urb| urb.address == address);
        self.cancel_transfers(Errno::NOENT, is_meant).map(Answer::After).ok_or(Errno::INVAL)
    }

    /// Works on after the device has gone, until nothing is left.
    pub(super) fn reap_urb(&mut self, call: &Call, argument: usize) -> Result<Answer> {
        let file = self.files.get_mut(&call.file).ok_or(Errno::NODEV)?;
        let none_left = if file.is_connected() { Errno::AGAIN } else { Errno::NODEV };
        let ended = file.pop_ended()?.ok_or(none_left)?;
        ended.hand_over(call)?;
        call.write(argument, &ended.urb.address.to_ne_bytes())?;
        Ok(Answer::Now(0))
    }
}

fn bulk_endpoint(pending: &Pending) -> Option<u8> {
    pending.urb()?.bulk_endpoint
}

fn packet_lengths(call: &Call, urb: &Urb, at: usize, endpoint: Endpoint) -> Result<Vec<usize>> {
    let count = urb.number_of_packets as usize;
    if !(1..=MOST_PACKETS).contains(&count) {
        return Err(Errno::INVAL);
    }
    let packets: Vec<IsoPacket> = call.read_values(at + size_of::<Urb>(), count)?;
    let lengths: Vec<usize> = packets.iter().map(|packet| packet[0] as usize).collect();
    if lengths.iter().any(|&length| length > PACKET_LIMIT) {
        return Err(Errno::INVAL);
    }
    let fits = |length: &usize| *length <= endpoint.max_packet * endpoint.packets;
    if lengths.iter().all(fits) { Ok(lengths) } else { Err(Errno::MSGSIZE) }
}

/// The packets of an OUT transfer follow each other in `data`.
fn isochronous_request(endpoint: u8, lengths: &[usize], mut data: &[u8]) -> Request {
    if endpoint & IN != 0 {
        return Request::IsochronousIn { endpoint, lengths: lengths.to_vec() };
    }
    let mut next = |length: &usize| data.split_off(..*length).unwrap_or_default().to_vec();
    Request::IsochronousOut { endpoint, packets: lengths.iter().map(&mut next).collect() }
}
