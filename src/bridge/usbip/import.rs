//! The connection that has imported the device, and its transfers.

use std::collections::BTreeMap;

use anyhow::Result;

use super::connection::Connection;
use super::wire::{self, Command, Outcome, Urb};
use crate::bridge::Port;
use crate::bridge::port::IN;
use crate::testbench::{Completion, Request, Setup, Status, TransferId, TransferType};

/// Linux's error numbers, which the protocol carries on every system.
const ENOENT: i32 = 2;
const ENOMEM: i32 = 12;
const EXDEV: i32 = 18;
const EINVAL: i32 = 22;
const EPIPE: i32 = 32;
const EPROTO: i32 = 71;
const EOVERFLOW: i32 = 75;
const EMSGSIZE: i32 = 90;
const ECONNRESET: i32 = 104;
const ESHUTDOWN: i32 = 108;
const EREMOTEIO: i32 = 121;

/// Limits on the transfers that are under way together.
const MOST_BYTES: usize = 64 << 20;
const MOST_TRANSFERS: usize = 4096;
/// A client that never pauses must not keep the chip from running.
const COMMANDS_PER_STEP: usize = 256;

/// SET_FEATURE(PORT_RESET), which a client addresses to the hub that it takes the server for.
const PORT_RESET: (u8, u8, u16) = (0x23, 3, 4);

struct Pending {
    urb: Urb,
    /// The command that has asked to cancel it.
    unlink: Option<u32>,
}

pub struct Import {
    pub connection: Connection,
    pending: BTreeMap<TransferId, Pending>,
    resetting: Option<Urb>,
}

impl Import {
    pub fn new(connection: Connection) -> Self {
        Self { connection, pending: BTreeMap::new(), resetting: None }
    }

    pub fn serve(&mut self, port: &mut Port) -> Result<()> {
        for _ in 0..COMMANDS_PER_STEP {
            if port.is_resetting() {
                break;
            }
            let has_packets = |endpoint| port.may_be_isochronous(endpoint);
            match self.connection.receive(|bytes| wire::parse_command(bytes, has_packets))? {
                Some(Command::Submit(urb, data)) => self.submit(urb, data, port),
                Some(Command::Unlink { sequence, target }) => self.unlink(sequence, target, port),
                None => break,
            }
        }
        self.connection.flush()?;
        Ok(())
    }

    fn submit(&mut self, urb: Urb, data: Vec<u8>, port: &mut Port) {
        let bytes: usize = self.pending.values().map(|pending| pending.urb.length).sum();
        if bytes + urb.length > MOST_BYTES || self.pending.len() >= MOST_TRANSFERS {
            return self.reply(&urb, Outcome { status: -ENOMEM, ..Outcome::default() });
        }
        match request(&urb, data, port) {
            Ok(Request::Control { setup, .. })
                if (setup.request_type, setup.request, setup.value) == PORT_RESET =>
            {
                port.start_reset();
                self.resetting = Some(urb);
            }
            Ok(request) => {
                self.pending.insert(port.submit(request), Pending { urb, unlink: None });
            }
            Err(error) => self.reply(&urb, Outcome { status: -error, ..Outcome::default() }),
        }
    }

    fn unlink(&mut self, sequence: u32, target: u32, port: &mut Port) {
        let is_meant = |it: &Pending| it.urb.sequence == target && it.unlink.is_none();
        match self.pending.iter_mut().find(|(_, pending)| is_meant(pending)) {
            Some((&id, pending)) => {
                pending.unlink = Some(sequence);
                port.cancel(id);
            }
            None => self.connection.send(wire::unlink_reply(sequence, 0)),
        }
    }

    pub fn end_transfer(&mut self, completion: Completion) {
        let Some(Pending { urb, unlink }) = self.pending.remove(&completion.id) else { return };
        let Completion { status, length, data, packets, .. } = completion;
        if let (Some(sequence), Status::Cancelled) = (unlink, status) {
            return self.connection.send(wire::unlink_reply(sequence, -ECONNRESET));
        }
        let is_short = urb.must_fill && urb.packets.is_empty() && length < urb.length;
        let status = if status == Status::Done && is_short { -EREMOTEIO } else { code(status) };
        let packets = packets.into_iter().map(|(status, length)| (code(status), length)).collect();
        self.reply(&urb, Outcome { status, length, data, packets });
        // The transfer has won the race with its unlink.
        if let Some(sequence) = unlink {
            self.connection.send(wire::unlink_reply(sequence, 0));
        }
    }

    pub fn end_reset(&mut self) {
        if let Some(urb) = self.resetting.take() {
            self.reply(&urb, Outcome::default());
        }
    }

    fn reply(&mut self, urb: &Urb, mut outcome: Outcome) {
        outcome.packets.resize(urb.packets.len(), (-EXDEV, 0));
        self.connection.send(wire::submit_reply(urb, &outcome));
    }

    /// Cancels what is under way, and resets the device: the next client starts with DATA0.
    pub fn close(self, port: &mut Port) -> Connection {
        self.pending.into_keys().for_each(|id| port.cancel(id));
        if port.plugged().is_some() && !port.is_resetting() {
            port.start_reset();
        }
        self.connection
    }
}

/// The error is one of Linux's numbers.
fn request(urb: &Urb, data: Vec<u8>, port: &Port) -> Result<Request, i32> {
    let Urb { endpoint, length, zero_packet, .. } = *urb;
    let reads = endpoint & IN != 0;
    if endpoint & !IN == 0 {
        let setup = Setup::from_bytes(urb.setup);
        let agrees = length == usize::from(setup.length) && (length == 0 || reads == setup.reads());
        let is_valid = agrees && urb.packets.is_empty();
        return if is_valid { Ok(Request::Control { setup, data }) } else { Err(EINVAL) };
    }

    let described = port.endpoint(endpoint).ok_or(ENOENT)?;
    if urb.packets.is_empty() == (described.kind == TransferType::Isochronous) {
        return Err(EINVAL);
    }
    let lengths: Vec<usize> = urb.packets.iter().map(|&(_, length)| length).collect();
    if lengths.iter().any(|&length| length > described.max_packet * described.packets) {
        return Err(EMSGSIZE);
    }
    Ok(match (reads, lengths.is_empty()) {
        (true, true) => Request::In { endpoint, length },
        (false, true) => Request::Out { endpoint, data, zero_packet },
        (true, false) => Request::IsochronousIn { endpoint, lengths },
        (false, false) => {
            let packet = |&(offset, length): &(usize, usize)| data[offset..][..length].to_vec();
            Request::IsochronousOut { endpoint, packets: urb.packets.iter().map(packet).collect() }
        }
    })
}

fn code(status: Status) -> i32 {
    -match status {
        Status::Done => 0,
        Status::Stall => EPIPE,
        Status::Overflow => EOVERFLOW,
        Status::ProtocolError => EPROTO,
        Status::Cancelled | Status::DeviceGone => ESHUTDOWN,
    }
}
