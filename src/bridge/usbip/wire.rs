//! The messages of USB/IP, as Linux's `usbip_protocol.rst` lays them out. All are big-endian.

use anyhow::{Result, bail, ensure};

use crate::bridge::descriptors;
use crate::bridge::port::{IN, Plugged};

const VERSION: u16 = 0x0111;
/// The operations of a connection that has not imported the device. A request has bit 15 set.
const IMPORT: u16 = 3;
const LIST: u16 = 5;
const REQUEST: u16 = 0x8000;
/// The commands of one that has, and their replies.
const SUBMIT: u32 = 1;
const UNLINK: u32 = 2;
const SUBMIT_REPLY: u32 = 3;
const UNLINK_REPLY: u32 = 4;

const OPERATION_BYTES: usize = 8;
const COMMAND_BYTES: usize = 48;
const PACKET_BYTES: usize = 16;
const NAME_BYTES: usize = 32;
const PATH_BYTES: usize = 256;

const MOST_BYTES: usize = 16 << 20;
const MOST_PACKETS: usize = 1024;

/// Why an import fails.
#[derive(Clone, Copy)]
pub enum Refusal {
    Busy = 2,
    NoDevice = 4,
}

pub enum Operation {
    List,
    Import { name: String },
}

pub enum Command {
    Submit(Urb, Vec<u8>),
    Unlink { sequence: u32, target: u32 },
}

/// A transfer that is asked for, without its data.
pub struct Urb {
    pub sequence: u32,
    /// With its direction bit.
    pub endpoint: u8,
    pub length: usize,
    pub must_fill: bool,
    pub zero_packet: bool,
    pub setup: [u8; 8],
    /// The offset and length of each isochronous packet. All lie within the buffer.
    pub packets: Vec<(usize, usize)>,
    /// Clients differ in how they say "none", and get their own word back.
    packet_count: u32,
}

/// How a transfer ended. A status is zero or one of Linux's error numbers, negated.
#[derive(Default)]
pub struct Outcome {
    pub status: i32,
    pub length: usize,
    pub data: Vec<u8>,
    /// The status and length of each isochronous packet.
    pub packets: Vec<(i32, usize)>,
}

/// A message and the number of bytes that it takes, or `None` if more must come first.
pub type Parsed<T> = Result<Option<(T, usize)>>;

fn word(bytes: &[u8], index: usize) -> u32 {
    u32::from_be_bytes(std::array::from_fn(|byte| bytes[4 * index + byte]))
}

fn words<const N: usize>(words: [u32; N]) -> Vec<u8> {
    words.map(u32::to_be_bytes).concat()
}

pub fn parse_operation(bytes: &[u8]) -> Parsed<Operation> {
    let Some(header) = bytes.get(..OPERATION_BYTES) else { return Ok(None) };
    let (version, code) = ((word(header, 0) >> 16) as u16, word(header, 0) as u16);
    ensure!(version == VERSION, "the protocol version is {version:#06x}, not {VERSION:#06x}");
    match code ^ REQUEST {
        LIST => Ok(Some((Operation::List, OPERATION_BYTES))),
        IMPORT => Ok(bytes.get(OPERATION_BYTES..OPERATION_BYTES + NAME_BYTES).map(|name| {
            let name = name.split(|&byte| byte == 0).next().unwrap_or_default();
            let name = String::from_utf8_lossy(name).into_owned();
            (Operation::Import { name }, OPERATION_BYTES + NAME_BYTES)
        })),
        _ => bail!("unknown operation {code:#06x}"),
    }
}

/// Only a request for an endpoint that `has_packets` is followed by any, whatever its count says.
pub fn parse_command(bytes: &[u8], has_packets: impl Fn(u8) -> bool) -> Parsed<Command> {
    let Some(header) = bytes.get(..COMMAND_BYTES) else { return Ok(None) };
    let (sequence, target) = (word(header, 1), word(header, 5));
    match word(header, 0) {
        SUBMIT => parse_submit(bytes, has_packets),
        UNLINK => Ok(Some((Command::Unlink { sequence, target }, COMMAND_BYTES))),
        command => bail!("unknown command {command:#x}"),
    }
}

fn parse_submit(bytes: &[u8], has_packets: impl Fn(u8) -> bool) -> Parsed<Command> {
    const SHORT_NOT_OK: u32 = 0x01;
    const ZERO_PACKET: u32 = 0x40;
    let [_, sequence, _, direction, number, flags, length, _, packet_count] =
        std::array::from_fn(|index| word(bytes, index));
    let endpoint = number as u8 | if direction == 1 { IN } else { 0 };
    let is_counted = packet_count != u32::MAX && packet_count != 0 && has_packets(endpoint);
    let count = if is_counted { packet_count as usize } else { 0 };
    let length = length as usize;
    ensure!(direction <= 1, "the direction is {direction}, not 0 or 1");
    ensure!(number <= 15, "there is no endpoint {number} in USB");
    ensure!(length <= MOST_BYTES, "a transfer of {length} bytes is over {} MiB", MOST_BYTES >> 20);
    ensure!(count <= MOST_PACKETS, "a transfer of {count} packets is over {MOST_PACKETS}");

    let data_end = COMMAND_BYTES + if direction == 0 { length } else { 0 };
    let end = data_end + count * PACKET_BYTES;
    let Some(table) = bytes.get(data_end..end) else { return Ok(None) };
    let place = |entry| (word(entry, 0) as usize, word(entry, 1) as usize);
    let packets: Vec<_> = table.chunks(PACKET_BYTES).map(place).collect();
    ensure!(
        packets.iter().all(|&(offset, size)| offset <= length && size <= length - offset),
        "an isochronous packet lies outside its buffer"
    );
    let urb = Urb {
        sequence,
        endpoint,
        length,
        must_fill: direction == 1 && flags & SHORT_NOT_OK != 0,
        zero_packet: flags & ZERO_PACKET != 0,
        setup: std::array::from_fn(|index| bytes[COMMAND_BYTES - 8 + index]),
        packets,
        packet_count,
    };
    Ok(Some((Command::Submit(urb, bytes[COMMAND_BYTES..data_end].to_vec()), end)))
}

fn operation_reply(code: u16, status: u32) -> Vec<u8> {
    words([u32::from(VERSION) << 16 | u32::from(code), status])
}

pub fn list_reply(plugged: Option<&Plugged>) -> Vec<u8> {
    let mut reply = [operation_reply(LIST, 0), words([plugged.is_some().into()])].concat();
    if let Some(plugged) = plugged {
        reply.extend(describe(plugged));
        reply.extend(interface_classes(plugged).into_iter().flat_map(|[a, b, c]| [a, b, c, 0]));
    }
    reply
}

pub fn import_reply(result: Result<&Plugged, Refusal>) -> Vec<u8> {
    match result {
        Ok(plugged) => [operation_reply(IMPORT, 0), describe(plugged)].concat(),
        Err(refusal) => operation_reply(IMPORT, refusal as u32),
    }
}

fn interface_classes(plugged: &Plugged) -> Vec<[u8; 3]> {
    let settings = descriptors::active_settings(&plugged.device);
    settings.iter().map(|setting| setting.class).take(u8::MAX.into()).collect()
}

fn describe(plugged: &Plugged) -> Vec<u8> {
    let device = &plugged.device;
    let mut record = Vec::from(Plugged::PATH);
    record.resize(PATH_BYTES, 0);
    record.extend(Plugged::NAME.bytes());
    record.resize(PATH_BYTES + NAME_BYTES, 0);
    record.extend(words([1, plugged.number.into(), plugged.speed_code().into()]));
    record.extend([device.id().0, device.id().1, plugged.release()].map(u16::to_be_bytes).concat());
    record.extend(&device.descriptor[4..7]);
    let interfaces = interface_classes(plugged).len() as u8;
    record.extend([device.configuration, device.descriptor[17], interfaces]);
    record
}

pub fn submit_reply(urb: &Urb, outcome: &Outcome) -> Vec<u8> {
    let failed = outcome.packets.iter().filter(|(status, _)| *status != 0).count() as u32;
    let (status, length) = (outcome.status as u32, outcome.length as u32);
    let mut reply =
        words([SUBMIT_REPLY, urb.sequence, 0, 0, 0, status, length, 0, urb.packet_count, failed]);
    reply.resize(COMMAND_BYTES, 0);
    reply.extend(&outcome.data);
    for (&(offset, room), &(status, length)) in urb.packets.iter().zip(&outcome.packets) {
        reply.extend(words([offset as u32, room as u32, length as u32, status as u32]));
    }
    reply
}

pub fn unlink_reply(sequence: u32, status: i32) -> Vec<u8> {
    let mut reply = words([UNLINK_REPLY, sequence, 0, 0, 0, status as u32]);
    reply.resize(COMMAND_BYTES, 0);
    reply
}
