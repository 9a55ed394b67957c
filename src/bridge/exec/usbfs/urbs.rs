//! The ioctls that queue, cancel and reap transfers, which usbfs calls URBs.

use std::mem::offset_of;

use rustix::io::{Errno, Result};

use super::abi::{IsoPacket, Urb, urb_flag, urb_type};
use super::transfers::{
    OVERHEAD, Pending, Purpose, SubmittedUrb, control_request, data_request, error_of,
};
use super::{Answer, Usbfs};
use crate::bridge::exec::call::Call;
use crate::bridge::port::IN;
use crate::testbench::{Completion, Endpoint, Request, Setup, TransferType};

const SETUP_BYTES: usize = 8;
const MOST_PACKETS: usize = 128;

impl SubmittedUrb {
    pub fn end(self, completion: Completion, cause: Errno) -> EndedUrb {
        let is_short = self.must_fill && completion.length < self.length;
        let error = error_of(completion.status, cause).or(is_short.then_some(Errno::REMOTEIO));
        EndedUrb { urb: self, error, completion }
    }
}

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
        let known_flags = SHORT_NOT_OK | ISO_ASAP | NO_FSBR | ZERO_PACKET | NO_INTERRUPT;
        let length = usize::try_from(urb.buffer_length).or(Err(Errno::INVAL))?;
        if urb.flags & !known_flags != 0 || urb.signal != 0 || (length > 0 && urb.buffer == 0) {
            return Err(Errno::INVAL);
        }
        let (buffer, packet_lengths) = (urb.buffer, Vec::new());
        let mut place = SubmittedUrb { address, buffer, length, packet_lengths, must_fill: false };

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
        let pending = Pending::new(call.file, interface, place.length, Purpose::Urb(place));
        self.start(request, pending, None);
        Ok(Answer::Now(0))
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
        let is_meant = |pending: &Pending| {
            let is_there = matches!(&pending.purpose, Purpose::Urb(urb) if urb.address == address);
            is_there && pending.file == file && pending.caller.is_none()
        };
        let found = self.pending.iter_mut().find(|(_, pending)| is_meant(pending));
        let (&id, pending) = found.ok_or(Errno::INVAL)?;
        pending.cause = Errno::NOENT;
        self.port.cancel(id);
        Ok(Answer::After(id))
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

fn packet_lengths(call: &Call, urb: &Urb, at: usize, endpoint: Endpoint) -> Result<Vec<usize>> {
    let count = urb.number_of_packets as usize;
    if !(1..=MOST_PACKETS).contains(&count) {
        return Err(Errno::INVAL);
    }
    let packets: Vec<IsoPacket> = call.read_values(at + size_of::<Urb>(), count)?;
    let lengths: Vec<usize> = packets.iter().map(|packet| packet[0] as usize).collect();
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
