//! Total order: no two actors deliver the same two messages in opposite orders.

use crate::{Id, MessageId, Violation};
use std::collections::BTreeMap;

/// An actor's deliveries are counted in turns. Messages that it delivers as one set share a turn.
type Turn = u32;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TotalOrder {
    turns: Vec<Turn>,
    /// Who has delivered each message that is still due somewhere, and when.
    deliveries: BTreeMap<MessageId, Vec<(Id, Turn)>>,
    /// For two actors, and of the messages that both have delivered, the second actor's last.
    last_shared: BTreeMap<(Id, Id), (Turn, MessageId)>,
}

impl TotalOrder {
    pub(crate) fn new(actors: usize) -> Self {
        Self { turns: vec![0; actors], deliveries: BTreeMap::new(), last_shared: BTreeMap::new() }
    }

    /// What there is against a rightful delivery of `message` at `at`.
    pub(crate) fn objection(&self, at: Id, message: MessageId) -> Option<Violation> {
        self.deliveries.get(&message)?.iter().find_map(|&(other, turn)| {
            let &(later, first) = self.last_shared.get(&(at, other))?;
            (turn < later).then_some(Violation::TotalOrder { at, first, second: message, other })
        })
    }

    /// Records one turn.
    pub(crate) fn deliver(
        &mut self,
        at: Id,
        set: &[MessageId],
        is_settled: impl Fn(MessageId) -> bool,
    ) {
        self.turns[at] += 1;
        for &message in set {
            let mut all = self.deliveries.remove(&message).unwrap_or_default();
            for &(other, turn) in &all {
                let last = self.last_shared.entry((at, other)).or_insert((turn, message));
                *last = (*last).max((turn, message));
                self.last_shared.insert((other, at), (self.turns[at], message));
            }
            all.push((at, self.turns[at]));
            self.deliveries.extend((!is_settled(message)).then_some((message, all)));
        }
    }
}
