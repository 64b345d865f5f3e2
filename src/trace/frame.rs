//! What is kept of each step, and of each state.

use super::Finding;
use cykas_checkers::{Id, MessageId};
use cykas_models::internal::{Step, Timer};

pub(crate) struct Snapshot {
    pub(crate) actors: Vec<ActorSnapshot>,
    /// Once for each surviving addressee that lacks it.
    pub(crate) undelivered: Vec<(MessageId, Id)>,
    /// The armed ones, each with its actor.
    pub(crate) timers: Vec<(Id, Timer)>,
}

#[derive(Default)]
pub(crate) struct ActorSnapshot {
    pub(crate) fields: Vec<(String, String)>,
    pub(crate) in_secret_mode: bool,
    pub(crate) has_crashed: bool,
    /// What its application sees: a hash to compare, and a text with exact names.
    pub(crate) view: Option<(u64, String)>,
}

#[derive(Clone)]
pub(crate) struct Frame {
    pub(crate) step: Step,
    /// The message that the application sent.
    pub(crate) sent: Option<MessageId>,
    /// The flight that was received, dropped or duplicated.
    pub(crate) flight: Option<usize>,
    /// One for each actor that takes the step. A break has two, and the network's steps none.
    pub(crate) turns: Vec<Turn>,
    /// What is wrong with the state that it leads to.
    pub(crate) finding: Option<Finding>,
}

/// What one actor did in a step, besides transmitting.
#[derive(Clone)]
pub(crate) struct Turn {
    pub(crate) actor: Id,
    /// Its deliveries. Those of one set become visible at once.
    pub(crate) sets: Vec<Vec<MessageId>>,
    /// The undelivered messages that it certainly no longer has, after a restart.
    pub(crate) forgotten: Vec<MessageId>,
    pub(crate) printed: String,
    /// The send went through the default `multicast`.
    pub(crate) was_sent_in_turn: bool,
    /// The handler panicked or hung.
    pub(crate) is_aborted: bool,
}

impl Frame {
    /// Each delivery, with its actor.
    pub(crate) fn delivered(&self) -> impl DoubleEndedIterator<Item = (MessageId, Id)> {
        self.turns.iter().flat_map(|turn| turn.delivered().map(|m| (m, turn.actor)))
    }
}

impl Turn {
    pub(crate) fn delivered(&self) -> impl DoubleEndedIterator<Item = MessageId> {
        self.sets.iter().flatten().copied()
    }
}
