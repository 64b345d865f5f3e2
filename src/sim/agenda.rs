//! What is yet to happen in a run, earliest first.

use super::Nanos;
use cykas_checkers::Id;
use cykas_models::internal::{Packet, Timer};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// No two events have the same ticket, so those at one time happen as they were scheduled.
pub(super) type Ticket = u64;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Appointment {
    pub(super) time: Nanos,
    pub(super) ticket: Ticket,
    pub(super) at: Id,
    pub(super) cue: Cue,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Cue {
    /// The application looks whether it can send.
    Wake,
    Arrival {
        from: Id,
        packet: Packet,
    },
    Timeout {
        timer: Timer,
    },
}

#[derive(Default)]
pub(super) struct Agenda {
    events: BinaryHeap<Reverse<Appointment>>,
    issued: Ticket,
    /// How many of the events are timeouts.
    timeouts: usize,
}

impl Agenda {
    pub(super) fn add(&mut self, time: Nanos, at: Id, cue: Cue) -> Ticket {
        self.issued += 1;
        self.timeouts += usize::from(matches!(cue, Cue::Timeout { .. }));
        self.events.push(Reverse(Appointment { time, ticket: self.issued, at, cue }));
        self.issued
    }

    pub(super) fn take_next(&mut self) -> Option<Appointment> {
        let Reverse(event) = self.events.pop()?;
        self.timeouts -= usize::from(matches!(event.cue, Cue::Timeout { .. }));
        Some(event)
    }

    /// Nothing is in flight, and no application is about to send.
    pub(super) fn has_only_timeouts(&self) -> bool {
        self.events.len() == self.timeouts
    }
}
