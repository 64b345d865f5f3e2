//! Follows one message, by a colour in each payload and two marks on each actor.

use super::Halt;
use crate::handlers::Delivered;
use cykas_checkers::Property;
use cykas_models::Id;
use cykas_models::internal::{Addressees, Config};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Question {
    /// Can the addressee deliver a later message first?
    Order,
    /// Is the message delivered once at the addressee, and nowhere that it should not be?
    Fate,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Watched {
    pub(super) question: Question,
    pub(super) sender: Id,
    pub(super) addressee: Id,
}

/// What an actor's application has to do with the watched message. It survives a restart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Marks {
    /// The send lies in its past. Only the sender is marked so under [`Question::Fate`].
    knows: bool,
    has_delivered: bool,
}

/// The notes in payloads. The watched message has its addressees, as bits, above its colour.
const PLAIN: u16 = 0;
const LATER: u16 = 1;
const WATCHED: u16 = 2;
const COLOURS: u16 = 4;

impl Watched {
    /// The actors from the bottom of the diagram to its top. Of all orders, this measured fastest.
    pub(super) fn levels(self, actors: usize) -> Vec<Id> {
        let mut order: Vec<Id> = (0..actors).collect();
        order.sort_by_key(|&actor| match self.question {
            _ if actor == self.sender => 0,
            Question::Order => 1 + usize::from(actor == self.addressee),
            Question::Fate => 1 + usize::from(actor != self.addressee),
        });
        order
    }

    /// Each note that a message may get, with the marks that its sender has then. The sender may
    /// send `left` more.
    pub(super) fn notes(
        self,
        config: &Config,
        (me, marks): (Id, Marks),
        to: &Addressees,
        left: usize,
    ) -> Vec<(u16, Marks)> {
        if marks.knows || me != self.sender {
            let is_later = marks.knows && self.question == Question::Order;
            return vec![(if is_later { LATER } else { PLAIN }, marks)];
        }
        // A run in which nothing is watched answers nothing, so the sender keeps what it needs: one
        // message, and under unicast a second, without which nothing can be later.
        let needed = 1 + usize::from(self.question == Question::Order && !config.multicasts());
        let addressees = if self.question == Question::Fate { to.bits().into() } else { 0 };
        let watched = (WATCHED + addressees * COLOURS, Marks { knows: true, ..marks });
        let may_watch = to.contains(&self.addressee) && left + 1 >= needed;
        (left >= needed)
            .then_some((PLAIN, marks))
            .into_iter()
            .chain(may_watch.then_some(watched))
            .collect()
    }

    /// The marks that still matter once an actor has sent its last message.
    pub(super) fn when_spent(self, marks: Marks) -> Marks {
        Marks { knows: marks.knows && self.question == Question::Fate, ..marks }
    }

    /// The marks after one step's deliveries at `me`, unless the question is settled for this run.
    pub(super) fn deliver(
        self,
        config: &Config,
        me: Id,
        mut marks: Marks,
        deliveries: &[Delivered],
    ) -> Result<Option<Marks>, Halt> {
        // Nothing in a set comes before the watched message.
        let sets = deliveries.chunk_by(|_, next| next.joins);
        let is_watched = |one: &&Delivered| one.note % COLOURS == WATCHED;
        let in_order = sets.flat_map(|set| {
            set.iter().filter(is_watched).chain(set.iter().filter(|one| !is_watched(one)))
        });
        for &Delivered { note, is_misnamed, .. } in in_order {
            let (colour, addressees) = (note % COLOURS, note / COLOURS);
            match (self.question, colour) {
                (_, PLAIN) => {}
                (Question::Order, _) if me != self.addressee => marks.knows = true,
                (Question::Order, LATER) => return Err(Halt::Violation),
                (Question::Order, _) => return Ok(None),
                (Question::Fate, _) if is_misnamed || addressees & (1 << me) == 0 => {
                    if config.checks(Property::Integrity) {
                        return Err(Halt::Violation);
                    } else if config.checks(Property::Causality) {
                        return Err(Halt::Misdelivery);
                    }
                }
                (Question::Fate, _) if me != self.addressee => {}
                _ if marks.has_delivered && config.checks(Property::Integrity) => {
                    return Err(Halt::Violation);
                }
                _ => marks.has_delivered = true,
            }
        }
        Ok(Some(marks))
    }

    pub(super) fn judges_liveness(self, config: &Config) -> bool {
        self.question == Question::Fate && config.checks(Property::Liveness)
    }

    /// Whether the watched message is undelivered, as far as `me` can tell.
    pub(super) fn may_be_waiting(self, me: Id, marks: Marks) -> bool {
        (me != self.sender || marks.knows) && !marks.has_delivered
    }
}
