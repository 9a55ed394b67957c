//! Decides whose turn it is to change the books.
//!
//! The CPU, the SIE and the interface all act at their own times. Giving the ledger one job in
//! each clock means that no two hand-overs ever meet, whatever their offset.
//!
//! With no job to give, it visits the endpoints in turn. A visit also brings an endpoint's flags up
//! to date, so it makes a whole round after any change, and only then stands still.

use crate::cells::kernel::*;
use crate::chip::endpoints::command::{Command, EndpointRegister};
use crate::chip::endpoints::crossing::{Entry, GpifEvents};

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
pub enum Task {
    /// Lend a buffer, if one waits for that. Each endpoint gets this in turn.
    Visit,
    /// In its place: commit a buffer for AUTOIN or AUTOOUT.
    Forward,
    Reset,
    /// Carry out the CPU's read or write.
    Command,
    /// A USB packet has been delivered.
    Packet,
    /// Apply a journal entry.
    Replay,
    /// Finish the CPU's end of an IN packet, to which the interface has answered.
    Answer,
    /// Finish it without the interface.
    Alone,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Job {
    pub task: Task,
    pub endpoint: Bits<2>,
}

/// Picks the next job: the CPU first, since it cannot wait, then USB, then the interface.
#[derive(LogicBlock, Default)]
pub struct Scheduler {
    pub clock: Signal<In, Clock>,
    /// Resets each ring in turn, so it must last four clocks.
    pub reset: Signal<In, Bit>,
    pub command: Signal<In, Command>,
    /// With `command`: it needs a reset of its endpoint.
    pub reshapes: Signal<In, Bit>,
    /// Held until the job has been given.
    pub has_packet: Signal<In, Bit>,
    pub packet_endpoint: Signal<In, Bits<2>>,
    /// The CPU's end of a packet must be finished without the interface.
    pub goes_alone: Signal<In, Bit>,
    /// It is waiting for the interface. If IFCLK returns as it gives up, an answer may still come.
    pub has_asked: Signal<In, Bit>,
    pub has_entry: Signal<In, Bit>,
    pub entry: Signal<In, Entry>,
    pub entry_events: Signal<In, GpifEvents>,
    pub pop: Signal<Out, Bit>,
    /// A ring is passing a void buffer on, which the next entry may count on.
    pub is_tidying: Signal<In, Bit>,
    /// The endpoints with a buffer to forward.
    pub forwarding: Signal<In, Bits<4>>,
    /// A visit to some endpoint would send a message.
    pub can_send: Signal<In, Bit>,
    /// The programmable flags depend on it.
    pub high_speed: Signal<In, Bit>,

    pub job: Signal<Out, Job>,
    /// Valid with `Replay`, and its `reclaimed` with `Answer`.
    pub replayed: Signal<Out, Entry>,
    /// For one clock.
    pub events: Signal<Out, GpifEvents>,

    current: DFF<Job>,
    latest: DFF<Entry>,
    latest_events: DFF<GpifEvents>,
    turn: DFF<Bits<2>>,
    /// Visits since the last change, up to a whole round.
    idle_visits: DFF<Bits<3>>,
    was_high_speed: DFF<Bit>,
    is_awaited: Signal<Local, Bit>,
    has_made_round: Signal<Local, Bit>,
    is_from_cpu: Signal<Local, Bit>,
    /// The job in hand may leave a void buffer to pass on.
    unsettles: Signal<Local, Bit>,
}

impl Logic for Scheduler {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, current, latest, latest_events, turn, idle_visits, was_high_speed);
        self.job.next = self.current.q.val();
        self.replayed.next = self.latest.q.val();
        self.events.next = self.latest_events.q.val();
        self.is_from_cpu.next = (self.command.val().read || self.command.val().write)
            && self.command.val().register != EndpointRegister::Other;
        self.unsettles.next =
            self.current.q.val().task == Task::Replay && self.latest.q.val().closed;

        self.is_awaited.next = self.can_send.val() || self.forwarding.val().any();
        self.has_made_round.next = self.idle_visits.q.val().get_bit(2);
        self.was_high_speed.d.next = self.high_speed.val();
        if self.current.q.val().task != Task::Visit
            || self.is_tidying.val()
            || self.high_speed.val() != self.was_high_speed.q.val()
        {
            self.idle_visits.d.next = 0.into();
        } else if !self.has_made_round.val() {
            self.idle_visits.d.next = self.idle_visits.q.val() + 1;
        }

        self.pop.next = false;
        self.latest_events.d.next.counted = false;
        self.latest_events.d.next.stepped = false;
        self.latest_events.d.next.interrupted = false;
        self.latest_events.d.next.finished = false;
        self.current.d.next.endpoint = self.command.val().endpoint;
        if self.reset.val() {
            self.current.d.next.task = Task::Reset;
            self.current.d.next.endpoint = self.turn.q.val();
            self.turn.d.next = self.turn.q.val() + 1;
            self.latest.d.next.answered = false;
        } else if self.is_from_cpu.val() {
            self.current.d.next.task = Task::Command;
            if self.command.val().write {
                self.turn.d.next = self.command.val().endpoint;
                if self.reshapes.val() || self.command.val().register == EndpointRegister::FifoReset
                {
                    self.current.d.next.task = Task::Reset;
                }
            }
        } else if self.has_packet.val() && self.current.q.val().task != Task::Packet {
            self.current.d.next.task = Task::Packet;
            self.current.d.next.endpoint = self.packet_endpoint.val();
        } else if self.latest.q.val().answered {
            self.current.d.next.task = Task::Answer;
            self.latest.d.next.answered = false;
        } else if self.has_entry.val() && !self.is_tidying.val() && !self.unsettles.val() {
            self.current.d.next.task = Task::Replay;
            self.current.d.next.endpoint = self.entry.val().endpoint;
            self.latest.d.next = self.entry.val();
            self.latest.d.next.answered = self.entry.val().answered && self.has_asked.val();
            self.latest_events.d.next = self.entry_events.val();
            self.pop.next = true;
        } else if self.goes_alone.val()
            && self.current.q.val().task != Task::Alone
            && self.current.q.val().task != Task::Answer
        {
            self.current.d.next.task = Task::Alone;
        } else {
            self.current.d.next.task = Task::Forward;
            self.current.d.next.endpoint = self.turn.q.val();
            if !self.forwarding.val().get_bit(self.turn.q.val().index()) {
                self.current.d.next.task = Task::Visit;
                if self.is_awaited.val() || !self.has_made_round.val() {
                    self.turn.d.next = self.turn.q.val() + 1;
                }
            }
        }
    }
}
