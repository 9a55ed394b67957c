//! A USB 2.0 host with one port, shaped like a kernel's USB core.
//!
//! This file is its interface. `schedule` puts transactions into frames, and `hub` follows the
//! device through attach, reset and enumeration.

mod bench_side;
mod device;
mod enumeration;
mod exchange;
mod hub;
mod pipe;
mod port;
mod request;
mod schedule;
mod timing;
mod transfer;

use std::collections::VecDeque;

use super::packet::{Packet, Speed};
pub use device::{Device, Endpoint, TransferType};
pub(super) use enumeration::Depth;
use exchange::Transactor;
pub use exchange::{Exchange, Gaps};
use hub::Hub;
use pipe::{PIPES, Pipe};
use port::{Command, Port, State};
pub use request::{Completion, Request, Setup, Status, TransferId};
pub(super) use request::{FIRMWARE_LOAD, IN, VENDOR};
use schedule::Schedule;
pub(super) use timing::HostTiming;
pub use timing::Timers;
pub(super) use transfer::Sequence;
use transfer::Transfer;

/// Something that has happened on the port.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// The device has turned its pull-up on.
    Attached,
    /// It has turned it off. All transfers have ended.
    Detached,
    /// [`Host::device`] now describes it.
    Enumerated,
    /// Enumeration has been given up, for this reason.
    EnumerationFailed(String),
    /// The device has woken the suspended bus, and the host is resuming it.
    RemoteWakeup,
}

/// Ways to make the host misbehave, for the project's own tests.
#[doc(hidden)]
pub struct Faults {
    /// Sees each transaction of a transfer just before it is sent, and may change it.
    pub tamper: Option<Box<Tamper>>,
    /// How many failed transactions in a row end a transfer.
    pub error_limit: u32,
    /// How many of the coming SOFs to leave out.
    pub skipped_sofs: u64,
}

type Tamper = dyn FnMut(&mut Exchange);

/// The host. None of its methods takes simulated time: things happen as the bench runs.
pub struct Host {
    now: u64,
    /// Until then there is nothing to do, unless the PHY has news.
    wake_at: u64,
    timing: &'static HostTiming,
    cpu_is_running: bool,
    port: Port,
    hub: Hub,
    schedule: Schedule,
    transactor: Transactor,
    pipes: [Pipe; PIPES],
    address: u8,
    device: Option<Device>,
    last_id: u64,
    completions: VecDeque<Completion>,
    events: VecDeque<Event>,
    faults: Faults,
}

impl Host {
    /// Queues a transfer behind the others for its endpoint.
    ///
    /// The host follows the standard requests that succeed: SET_ADDRESS, SET_CONFIGURATION,
    /// SET_INTERFACE and CLEAR_FEATURE keep its address, endpoints and toggles right.
    pub fn submit(&mut self, request: Request) -> TransferId {
        self.last_id += 1;
        let id = TransferId(self.last_id);
        let pipe = &mut self.pipes[pipe::index_of(request.address())];
        let mut transfer = Transfer::new(id, request);
        if self.port.state == State::Empty {
            transfer.result.status = Status::DeviceGone;
        }
        if self.port.state == State::Empty || transfer.intervals() == Some(0) {
            self.completions.push_back(transfer.result);
            return id;
        }
        if pipe.queue.is_empty() {
            pipe.due = pipe.due.max(self.schedule.microframe + 1);
        }
        pipe.queue.push_back(transfer);
        self.wake_at = 0;
        id
    }

    /// As [`submit`](Self::submit), for a request that the host is not to follow.
    pub(crate) fn submit_unheeded(&mut self, request: Request) -> TransferId {
        let index = pipe::index_of(request.address());
        let id = self.submit(request);
        let transfer = self.pipes[index].queue.back_mut().filter(|it| it.result.id == id);
        transfer.into_iter().for_each(|transfer| transfer.is_heeded = false);
        id
    }

    /// Ends a transfer early. It is still reaped, with what it has moved so far. Returns whether
    /// it was under way.
    pub fn cancel(&mut self, id: TransferId) -> bool {
        let Some((index, position)) = self.find(id) else { return false };
        if position == 0 && self.schedule.is_serving(index) {
            self.pipes[index].cancelling = true;
        } else if let Some(transfer) = self.pipes[index].end(position, Status::Cancelled) {
            self.complete(transfer);
        }
        self.wake_at = 0;
        true
    }

    /// The oldest transfer that has ended and not been reaped.
    pub fn reap(&mut self) -> Option<Completion> {
        self.completions.pop_front()
    }

    /// The oldest event that has not been taken.
    pub fn next_event(&mut self) -> Option<Event> {
        self.events.pop_front()
    }

    /// Whether the device's pull-up or terminations are on.
    pub fn is_attached(&self) -> bool {
        self.port.state != State::Empty
    }

    /// The speed of the bus, while it carries packets.
    pub fn speed(&self) -> Option<Speed> {
        (self.port.state == State::Enabled).then_some(self.port.speed)
    }

    /// The address to which the host sends.
    pub fn address(&self) -> u8 {
        self.address
    }

    /// The device, from its enumeration until it is reset or detaches.
    pub fn device(&self) -> Option<&Device> {
        self.device.as_ref()
    }

    /// How often the device has detached and come back.
    pub fn renumerations(&self) -> u32 {
        self.hub.attachments.saturating_sub(1)
    }

    /// The endpoint at `address`, if it has been declared or is in an active alternate setting.
    ///
    /// Transfers to any other endpoint take it to have the largest packets of its type.
    pub fn endpoint(&self, address: u8) -> Option<Endpoint> {
        let pipe = &self.pipes[pipe::index_of(address)];
        pipe.declared.or(pipe.described)
    }

    /// Says what an endpoint is, from now on and whatever the descriptors say.
    pub fn declare_endpoint(&mut self, endpoint: Endpoint) {
        self.pipes[pipe::index_of(endpoint.address)].declared = Some(endpoint);
    }

    /// Resets and enumerates the device, as soon as there is one. An event reports the end.
    pub fn start_enumeration(&mut self) {
        self.request_enumeration(Depth::Full);
    }

    /// Whether to enumerate each device that attaches from now on, as a kernel does.
    pub fn set_auto_enumerate(&mut self, enabled: bool) {
        self.hub.is_automatic = enabled;
    }

    /// Resets the bus after the present transaction, which cancels all transfers.
    pub fn start_reset(&mut self) {
        self.command(Command::Reset);
    }

    /// Lets the bus fall silent after the present transaction. Transfers wait.
    pub fn start_suspend(&mut self) {
        self.command(Command::Suspend);
    }

    /// Wakes a suspended bus.
    pub fn start_resume(&mut self) {
        self.command(Command::Resume);
    }

    /// The number of the latest frame, and the microframe within it.
    pub fn frame(&self) -> (u16, u8) {
        ((self.schedule.microframe / 8 % 2048) as u16, (self.schedule.microframe % 8) as u8)
    }

    /// Whether DATA1 is next on the endpoint at `address`.
    pub fn toggle(&self, address: u8) -> bool {
        self.pipes[pipe::index_of(address)].sequence.toggle
    }

    /// Changes that, without telling the device.
    pub fn set_toggle(&mut self, address: u8, toggle: bool) {
        self.sequence(address).toggle = toggle;
    }

    #[doc(hidden)]
    pub fn faults(&mut self) -> &mut Faults {
        &mut self.faults
    }

    /// The pauses between packets, until the next reset.
    #[doc(hidden)]
    pub fn gaps(&mut self) -> &mut Gaps {
        &mut self.transactor.gaps
    }

    /// The latest packet that the device has sent unasked.
    #[doc(hidden)]
    pub fn take_overheard(&mut self) -> Option<Packet> {
        self.transactor.overheard.take()
    }
}
