//! Follows the device through attach, reset, enumeration and its standard requests.

use std::collections::VecDeque;

use super::enumeration::{Action, Depth, Enumeration};
use super::pipe::index_of;
use super::port::{Change, Command, State};
use super::request::{Completion, Request, Setup, Status, TransferId, standard};
use super::transfer::{Sequence, Transfer};
use super::{Event, Host};
use crate::testbench::phy::Phy;
use crate::testbench::time::clocks;

/// The value of SET_FEATURE that selects a test mode.
const TEST_MODE: u16 = 2;

/// What an enumeration is waiting for.
enum Awaited {
    Nothing,
    Pause { since: u64 },
    Reset,
    Transfer { id: TransferId, until: u64 },
    Answer(Completion),
}

#[derive(Default)]
pub struct Hub {
    pub is_automatic: bool,
    pub attachments: u32,
    /// The device has accepted a test mode, so the host sends no more SOFs.
    pub is_testing: bool,
    attached_at: u64,
    commands: VecDeque<Command>,
    wanted: Option<Depth>,
    enumeration: Option<(Enumeration, Awaited)>,
    failure: Option<String>,
    /// The enumeration's latest request, if the device has not carried it out.
    unserved: Option<Setup>,
    /// Requests that have failed without ending their enumeration.
    lapses: Vec<(String, Setup)>,
}

impl Host {
    pub(in crate::testbench) fn request_enumeration(&mut self, depth: Depth) {
        self.hub.wanted = Some(depth);
        self.hub.failure = None;
        self.wake_at = 0;
    }

    /// Whether an enumeration is under way, or waits for a device.
    pub(in crate::testbench) fn is_enumerating(&self) -> bool {
        self.hub.wanted.is_some() || self.hub.enumeration.is_some()
    }

    /// Why the latest enumeration failed.
    pub(in crate::testbench) fn enumeration_failure(&self) -> Option<&str> {
        self.hub.failure.as_deref()
    }

    /// The request at which the latest enumeration has failed, if that was the cause.
    pub(in crate::testbench) fn unserved_request(&self) -> Option<Setup> {
        self.hub.unserved
    }

    /// The requests since the last call that have failed without ending their enumeration.
    pub(in crate::testbench) fn take_lapses(&mut self) -> Vec<(String, Setup)> {
        std::mem::take(&mut self.hub.lapses)
    }

    /// Whether a reset, a suspend or a resume has been asked for and is not complete.
    pub(in crate::testbench) fn is_signalling(&self) -> bool {
        !self.hub.commands.is_empty() || self.port.is_busy()
    }

    pub(super) fn command(&mut self, command: Command) {
        self.hub.commands.push_back(command);
        self.wake_at = 0;
    }

    pub(super) fn follow_device(&mut self, phy: &mut Phy) {
        if let Some(change) = self.port.advance(phy) {
            self.react(change);
        }
        self.enumerate();
        if self.hub.is_testing {
            phy.allow_test_mode();
        }
        if !self.port.is_busy()
            && self.transactor.is_free(phy)
            && let Some(command) = self.hub.commands.pop_front()
        {
            if command == Command::Reset {
                self.forget_device(Status::Cancelled);
            }
            self.port.obey(command, phy);
            self.wake_by(self.now + 1);
        }
        self.wake_by(self.port.next_event());
    }

    fn react(&mut self, change: Change) {
        match change {
            Change::Attached => {
                self.hub.attachments += 1;
                self.hub.attached_at = self.now;
                self.hub.wanted = self.hub.wanted.or(self.hub.is_automatic.then_some(Depth::Full));
                self.events.push_back(Event::Attached);
            }
            Change::Detached => {
                self.forget_device(Status::DeviceGone);
                self.hub.is_testing = false;
                self.hub.commands.clear();
                // An enumeration that was cut short starts again when the device is back.
                let cut_short = self.hub.enumeration.take().map(|(it, _)| it.depth);
                self.hub.wanted = self.hub.wanted.or(cut_short);
                self.events.push_back(Event::Detached);
            }
            Change::ResetEnded => {
                self.transactor.set_speed(self.port.speed);
                self.schedule.restart_frames(self.now);
            }
            Change::RemoteWakeup => self.events.push_back(Event::RemoteWakeup),
            Change::Resumed => self.schedule.restart_frames(self.now),
        }
    }

    fn forget_device(&mut self, status: Status) {
        self.transactor.abandon();
        self.schedule.abandon();
        (self.address, self.device) = (0, None);
        for index in 0..self.pipes.len() {
            while let Some(transfer) = self.pipes[index].end(0, status) {
                self.complete(transfer);
            }
            self.pipes[index].sequence = Sequence::default();
        }
        self.describe_endpoints();
    }

    /// Takes the enumeration as far as it can go now.
    fn enumerate(&mut self) {
        if self.port.state != State::Empty
            && self.hub.enumeration.is_none()
            && let Some(depth) = self.hub.wanted.take()
        {
            self.begin_enumeration(depth);
        }
        while let Some((mut enumeration, awaited)) = self.hub.enumeration.take() {
            let (awaited, must_wait) = match (awaited, enumeration.action()) {
                (_, None) => return self.end_enumeration(enumeration),
                (Awaited::Nothing, Some(action)) => (self.begin_action(action), false),
                (Awaited::Answer(answer), _) => match enumeration.take(answer) {
                    Ok(lapse) => {
                        self.hub.lapses.extend(lapse.zip(self.hub.unserved.take()));
                        (Awaited::Nothing, false)
                    }
                    Err(error) => return self.fail_enumeration(format!("{error:#}")),
                },
                (Awaited::Pause { since }, Some(Action::Pause(length)))
                    if self.has_paused(since, length) =>
                {
                    enumeration.proceed(self.port.speed);
                    (Awaited::Nothing, false)
                }
                (Awaited::Reset, _) if !self.is_signalling() => {
                    enumeration.proceed(self.port.speed);
                    (Awaited::Nothing, false)
                }
                (awaited, _) => (awaited, true),
            };
            let timeout = match awaited {
                Awaited::Transfer { id, until } => Some((id, until)),
                _ => None,
            };
            self.hub.enumeration = Some((enumeration, awaited));
            match timeout {
                Some((id, until)) if self.now >= until => _ = self.cancel(id),
                Some((_, until)) => self.wake_by(until),
                None => {}
            }
            if must_wait {
                return;
            }
        }
    }

    fn begin_enumeration(&mut self, depth: Depth) {
        // As on Linux, address 1 is the root hub's, and each attachment gets the next.
        let address = 2 + (self.hub.attachments - 1) % 126;
        let mut enumeration = Enumeration::new(depth, address as u8, self.timing);
        let mut awaited = Awaited::Pause { since: self.hub.attached_at };
        if self.port.state != State::Attached {
            // Only the first reset of an attachment waits for the contacts to settle.
            enumeration.proceed(self.port.speed);
            awaited = Awaited::Nothing;
        }
        self.hub.enumeration = Some((enumeration, awaited));
        self.hub.failure = None;
    }

    fn begin_action(&mut self, action: Action) -> Awaited {
        match action {
            Action::Pause(_) => Awaited::Pause { since: self.now },
            Action::Reset => {
                self.command(Command::Reset);
                Awaited::Reset
            }
            Action::Ask(setup) => Awaited::Transfer {
                id: self.submit(Request::Control { setup, data: Vec::new() }),
                until: self.now + clocks(self.timing.timeout),
            },
        }
    }

    fn end_enumeration(&mut self, enumeration: Enumeration) {
        if enumeration.depth == Depth::Full {
            self.device = Some(enumeration.device);
            self.describe_endpoints();
            self.events.push_back(Event::Enumerated);
        }
        self.wake_at = 0;
    }

    fn fail_enumeration(&mut self, reason: String) {
        self.events.push_back(Event::EnumerationFailed(reason.clone()));
        self.hub.failure = Some(reason);
        self.wake_at = 0;
    }

    /// Hands a transfer that has ended to whoever submitted it.
    pub(super) fn complete(&mut self, transfer: Transfer) {
        if let Request::Control { setup, .. } = transfer.request {
            self.schedule.control_ended_at = self.now;
            // A test mode is followed in any case, or its packets would count as faults.
            let is_heeded = transfer.is_heeded || setup.request == standard::SET_FEATURE;
            if transfer.result.status == Status::Done && is_heeded {
                self.follow_request(setup);
            }
        }
        if let Some((_, awaited)) = &mut self.hub.enumeration
            && matches!(awaited, Awaited::Transfer { id, .. } if *id == transfer.result.id)
        {
            self.hub.unserved = match transfer.request {
                Request::Control { setup, .. } if transfer.result.status != Status::Done => {
                    Some(setup)
                }
                _ => None,
            };
            *awaited = Awaited::Answer(transfer.result);
        } else {
            self.completions.push_back(transfer.result);
        }
    }

    fn follow_request(&mut self, setup: Setup) {
        let (value, index) = (setup.value as u8, setup.index as u8);
        match (setup.request_type, setup.request) {
            (0, standard::SET_ADDRESS) => self.address = value & 0x7F,
            (0, standard::SET_FEATURE) if setup.value == TEST_MODE => {
                self.hub.is_testing |= (1..=4).contains(&(setup.index >> 8));
            }
            (2, standard::CLEAR_FEATURE) if setup.value == 0 => {
                *self.sequence(index) = Sequence::default();
            }
            (0, standard::SET_CONFIGURATION) => {
                if let Some(device) = &mut self.device {
                    device.configuration = value;
                    device.alternates.clear();
                }
                self.describe_endpoints();
                self.pipes.iter_mut().for_each(|pipe| pipe.sequence = Sequence::default());
            }
            (1, standard::SET_INTERFACE) => {
                if let Some(device) = &mut self.device {
                    device.alternates.insert(index, value);
                }
                self.describe_endpoints();
                let others = self.device.iter().flat_map(|device| device.endpoints());
                let kept: Vec<_> = (others.filter(|(interface, _)| *interface != index))
                    .map(|(_, endpoint)| index_of(endpoint.address))
                    .collect();
                for index in (0..self.pipes.len()).filter(|index| !kept.contains(index)) {
                    self.pipes[index].sequence = Sequence::default();
                }
            }
            _ => {}
        }
    }

    fn describe_endpoints(&mut self) {
        self.pipes.iter_mut().for_each(|pipe| pipe.described = None);
        for (_, endpoint) in self.device.iter().flat_map(|device| device.endpoints()) {
            if index_of(endpoint.address) != 0 {
                self.pipes[index_of(endpoint.address)].described = Some(endpoint);
            }
        }
    }
}
