//! What happened when in a run, as far as a diagram or a log needs it.

use super::{Measures, Nanos, Stop};
use cykas_checkers::{Id, MessageId};
use cykas_models::internal::Entry;

/// Only a protocol that never falls quiet gets this far in a run that is small enough to draw.
const MAX_HAPPENINGS: usize = 3000;

pub(super) struct Trial {
    pub(super) protocol: Entry,
    pub(super) result: Result<Measures, Stop>,
    pub(super) timeline: Timeline,
}

/// What a timeline is for.
#[derive(Clone, Copy, Default)]
pub(crate) struct Keep {
    pub(crate) diagram: bool,
    pub(crate) log: bool,
}

pub(super) struct Timeline {
    keep: Keep,
    pub(super) happenings: Vec<(Nanos, Id, Happening)>,
    /// Every send and delivery, in order.
    pub(super) deeds: Vec<(Nanos, Id, Deed)>,
    /// Whether a timer was ever armed.
    pub(super) has_timers: bool,
    /// Whether a message to several went through the default `multicast`.
    pub(super) sends_in_turn: bool,
}

pub(super) enum Happening {
    Send(MessageId),
    Step { is_secret: bool },
    Packet(Transit),
    Timeout,
    Delivery(MessageId),
    Job { until: Nanos },
    Wrong,
}

pub(super) struct Transit {
    pub(super) to: Id,
    /// Or would have, if it is lost.
    pub(super) arrives: Nanos,
    pub(super) is_lost: bool,
    pub(super) kind: std::borrow::Cow<'static, str>,
    pub(super) messages: Vec<MessageId>,
}

#[derive(Clone, Copy)]
pub(super) enum Deed {
    Send(MessageId),
    Delivery(MessageId),
}

impl Timeline {
    pub(super) fn new(keep: Keep) -> Self {
        Self {
            keep,
            happenings: Vec::new(),
            deeds: Vec::new(),
            has_timers: false,
            sends_in_turn: false,
        }
    }

    pub(super) fn is_drawn(&self) -> bool {
        self.keep.diagram && self.happenings.len() < MAX_HAPPENINGS
    }

    pub(super) fn note(&mut self, time: Nanos, at: Id, happening: Happening) {
        match happening {
            Happening::Send(id) if self.keep.log => self.deeds.push((time, at, Deed::Send(id))),
            Happening::Delivery(id) if self.keep.log => {
                self.deeds.push((time, at, Deed::Delivery(id)))
            }
            _ => {}
        }
        if self.is_drawn() {
            self.happenings.push((time, at, happening));
        }
    }
}
