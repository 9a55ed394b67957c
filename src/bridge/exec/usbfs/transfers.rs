//! Transfers under way, and the ioctls that wait for one.

use std::time::Duration;

use rustix::io::{Errno, Result};

use super::abi::{BulkTransfer, ControlTransfer};
use super::notice::Notice;
use super::{Answer, Usbfs};
use crate::bridge::exec::call::Call;
use crate::bridge::port::IN;
use crate::testbench::{Completion, Request, Setup, Status, TransferId, TransferType};

/// Linux's limits: on the buffers of all transfers together, and on the CONTROL ioctl.
pub const MEMORY_LIMIT: usize = 16 << 20;
const CONTROL_LIMIT: u16 = 4096;
/// What a transfer counts for beside its buffer, so that empty ones have a limit too.
pub const OVERHEAD: usize = 256;
/// What Linux allows the requests that it makes itself.
const SETTING_TIMEOUT: Duration = Duration::from_secs(5);

/// Where a URB is in the client.
pub struct SubmittedUrb {
    pub address: usize,
    pub buffer: usize,
    pub length: usize,
    /// Of an isochronous URB.
    pub packet_lengths: Vec<usize>,
    pub must_fill: bool,
    /// Its endpoint, if that is a bulk one.
    pub bulk_endpoint: Option<u8>,
    /// It is to be cancelled if the one before it fails.
    pub continues: bool,
    pub notice: Option<Notice>,
}

pub enum Purpose {
    Urb(SubmittedUrb),
    /// The caller waits, and what is read goes to this address.
    Direct(usize),
    /// The device's lock is held. If it answers STALL, clearing these halts will do instead.
    Setting {
        halts_to_clear: Option<Vec<u8>>,
    },
    /// The same, but its failure is nobody's error.
    Tidying,
}

pub struct Pending {
    pub file: u64,
    pub interface: Option<u8>,
    pub purpose: Purpose,
    /// The error for which it has been cancelled.
    pub cause: Option<Errno>,
    /// Whoever waits for its end.
    pub caller: Option<Call>,
    size: usize,
    deadline: Option<Duration>,
}

impl Pending {
    pub fn new(file: u64, interface: Option<u8>, size: usize, purpose: Purpose) -> Self {
        Self { file, interface, purpose, cause: None, caller: None, size, deadline: None }
    }

    pub fn urb(&self) -> Option<&SubmittedUrb> {
        if let Purpose::Urb(urb) = &self.purpose { Some(urb) } else { None }
    }

    pub fn is_urb(&self) -> bool {
        self.urb().is_some()
    }

    /// Linux holds the lock until what it has cancelled has ended, too.
    pub fn locks_device(&self) -> bool {
        matches!(self.purpose, Purpose::Setting { .. } | Purpose::Tidying) || self.cause.is_some()
    }
}

pub fn error_of(status: Status, cause_of_cancelling: Errno) -> Option<Errno> {
    match status {
        Status::Done => None,
        Status::Stall => Some(Errno::PIPE),
        Status::Cancelled => Some(cause_of_cancelling),
        Status::Overflow => Some(Errno::OVERFLOW),
        Status::ProtocolError => Some(Errno::PROTO),
        Status::DeviceGone => Some(Errno::SHUTDOWN),
    }
}

/// A control transfer whose data stage uses the caller's memory at `buffer`.
pub fn control_request(call: &Call, setup: Setup, buffer: usize) -> Result<Request> {
    let length = if setup.reads() { 0 } else { setup.length.into() };
    Ok(Request::Control { setup, data: call.read(buffer, length)? })
}

/// A bulk or interrupt transfer that uses the caller's memory at `buffer`.
pub fn data_request(
    call: &Call,
    endpoint: u8,
    (buffer, length): (usize, usize),
    zero_packet: bool,
) -> Result<Request> {
    Ok(match endpoint & IN {
        IN => Request::In { endpoint, length },
        _ => Request::Out { endpoint, data: call.read(buffer, length)?, zero_packet },
    })
}

impl Usbfs<'_> {
    pub(super) fn control(&mut self, call: &Call, transfer: ControlTransfer) -> Result<Answer> {
        let ControlTransfer { request_type, request, value, index, length, timeout, data } =
            transfer;
        let setup = Setup::new(request_type, request, value, index, length);
        self.claim_recipient(call.file, setup)?;
        if length > CONTROL_LIMIT {
            return Err(Errno::INVAL);
        }
        let request = control_request(call, setup, data)?;
        let pending = Pending::new(call.file, None, length.into(), Purpose::Direct(data));
        Ok(Answer::After(self.start(request, pending, milliseconds(timeout))))
    }

    pub(super) fn bulk(&mut self, call: &Call, transfer: BulkTransfer) -> Result<Answer> {
        let BulkTransfer { endpoint, length, timeout, data } = transfer;
        let interface = self.claim_endpoint(call.file, endpoint)?;
        if length > i32::MAX as u32 - OVERHEAD as u32 {
            return Err(Errno::INVAL);
        }
        let endpoint = self.port.endpoint(endpoint as u8);
        let endpoint = endpoint.filter(|it| it.kind != TransferType::Isochronous);
        let (address, length) = (endpoint.ok_or(Errno::INVAL)?.address, length as usize);
        self.check_room(length)?;
        let request = data_request(call, address, (data, length), false)?;
        let pending = Pending::new(call.file, Some(interface), length, Purpose::Direct(data));
        Ok(Answer::After(self.start(request, pending, milliseconds(timeout))))
    }

    pub(super) fn change_setting(
        &mut self,
        file: u64,
        setup: Setup,
        halts_to_clear: Option<Vec<u8>>,
    ) -> TransferId {
        self.ask(file, setup, Purpose::Setting { halts_to_clear })
    }

    pub(super) fn tidy_up(&mut self, file: u64, setup: Setup) -> TransferId {
        self.ask(file, setup, Purpose::Tidying)
    }

    fn ask(&mut self, file: u64, setup: Setup, purpose: Purpose) -> TransferId {
        let request = Request::Control { setup, data: Vec::new() };
        self.start(request, Pending::new(file, None, 0, purpose), Some(SETTING_TIMEOUT))
    }

    pub(super) fn check_room(&self, size: usize) -> Result<()> {
        let all = self.pending.values().chain(self.held_back.iter().map(|(_, pending)| pending));
        let under_way: usize = all.map(|it| it.size + OVERHEAD).sum();
        // Once a file's device has gone, its closing cannot be seen, so it must not count.
        let files = self.files.values().filter(|file| file.is_connected());
        let unreaped: usize = files.map(|file| file.unreaped_bytes()).sum();
        let room = MEMORY_LIMIT.saturating_sub(under_way + unreaped + OVERHEAD);
        if size < room { Ok(()) } else { Err(Errno::NOMEM) }
    }

    pub(super) fn start(
        &mut self,
        request: Request,
        pending: Pending,
        timeout: Option<Duration>,
    ) -> TransferId {
        let deadline = timeout.map(|timeout| self.port.now() + timeout);
        // A kernel takes no notice of what a program's own requests change.
        let is_kernels = matches!(pending.purpose, Purpose::Setting { .. } | Purpose::Tidying);
        let id =
            if is_kernels { self.port.submit(request) } else { self.port.submit_unheeded(request) };
        self.pending.insert(id, Pending { deadline, ..pending });
        id
    }

    pub(super) fn answer_after(&mut self, id: TransferId, call: Call) {
        if let Some(pending) = self.pending.get_mut(&id) {
            pending.caller = Some(call);
        }
    }

    /// Returns one of those that it has cancelled. As in Linux, the latest is the first to go.
    pub(super) fn cancel_transfers(
        &mut self,
        cause: Errno,
        is_chosen: impl Fn(&Pending) -> bool,
    ) -> Option<TransferId> {
        let held_back: Vec<_> =
            self.held_back.extract_if(.., |(_, pending)| is_chosen(pending)).collect();
        for (request, pending) in held_back {
            self.start(request, pending, None);
        }
        let chosen =
            self.pending.iter_mut().rev().filter(|(_, it)| it.cause.is_none() && is_chosen(it));
        chosen.fold(None, |_, (&id, pending)| {
            pending.cause = Some(cause);
            self.port.cancel(id);
            Some(id)
        })
    }

    /// Cancels the transfers whose time is up, or whose callers have been killed.
    pub fn end_overdue_transfers(&mut self) {
        let now = self.port.now();
        for (&id, pending) in &mut self.pending {
            let is_abandoned = matches!(pending.purpose, Purpose::Direct(_))
                && pending.caller.as_ref().is_some_and(|call| call.is_abandoned());
            if is_abandoned || pending.deadline.is_some_and(|deadline| deadline <= now) {
                pending.cause.get_or_insert(Errno::TIMEDOUT);
                self.port.cancel(id);
            }
        }
    }

    pub(super) fn end_transfer(&mut self, completion: Completion) {
        let Some(pending) = self.pending.remove(&completion.id) else { return };
        let Pending { file, purpose, cause, caller, .. } = pending;
        let cause = cause.unwrap_or(Errno::SHUTDOWN);
        let result = error_of(completion.status, cause).map_or(Ok(completion.length), Err);
        let result = match (purpose, &caller) {
            (Purpose::Urb(urb), _) => {
                self.end_urb(file, urb, completion, cause);
                Ok(0)
            }
            (Purpose::Direct(buffer), Some(call)) => {
                result.and_then(|length| call.write(buffer, &completion.data).map(|()| length))
            }
            (Purpose::Setting { halts_to_clear: Some(halts) }, _) if result == Err(Errno::PIPE) => {
                // The caller's next ioctl waits for these.
                for address in halts {
                    self.tidy_up(file, Setup::clear_halt(address));
                }
                Ok(0)
            }
            (Purpose::Tidying, _) => Ok(0),
            _ => result,
        };
        if let Some(call) = caller {
            call.finish(result);
        }
    }
}

fn milliseconds(timeout: u32) -> Option<Duration> {
    (timeout != 0).then(|| Duration::from_millis(timeout.into()))
}
