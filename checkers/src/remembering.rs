//! What clocks that forget must do besides, in a check with crashes, sets or further orders.
//!
//! Agreement and total order need to know who has delivered a message. That too matters only while
//! the message is due somewhere, so it lies in further rows, and is forgotten with the rest.

use crate::forgetting::{ForgettingClocks, Row, Slots};
use crate::property::Properties;
use crate::{Agreement, Id, Property};

/// Which further rows a check has. They follow those of the actors.
#[derive(Clone, Copy, Debug)]
pub struct Memory {
    pub actors: usize,
    pub has_witnesses: bool,
    /// This needs the witnesses too.
    pub has_order: bool,
}

impl Memory {
    /// How many rows it takes for this many slots.
    pub fn rows(self, slots: usize) -> usize {
        usize::from(self.has_witnesses) * self.actors
            + usize::from(self.has_order) * (self.actors + slots)
    }

    /// The messages that an actor has delivered.
    pub fn delivered(self, actor: Id) -> Row {
        Row::Further(2 * self.actors + actor)
    }

    /// The messages that an actor cannot deliver any more without breaking total order.
    pub fn doomed(self, actor: Id) -> Row {
        Row::Further(3 * self.actors + actor)
    }

    /// The messages that some actor has delivered before the one in this slot.
    pub fn before(self, slot: usize) -> Row {
        Row::Further(4 * self.actors + slot)
    }

    /// Delivers a set of messages that are all due at `at`, and returns the orders that it breaks.
    /// `siblings` gives all the slots of a slot's sender. Follow it with [`Self::settle`].
    pub fn deliver<S: Slots, const ROWS: usize>(
        self,
        clocks: &mut ForgettingClocks<S, ROWS>,
        (at, set): (Id, S),
        siblings: impl Fn(usize) -> S,
    ) -> Properties {
        let (still_due, mut broken) = (clocks.get(Row::Due(at)) & !set, Properties::NONE);
        let mut note = |property, culprits: S| {
            broken = broken.iter().chain((!culprits.is_zero()).then_some(property)).collect();
        };
        for slot in set.members() {
            let stamp = clocks.get(Row::Stamp(slot));
            note(Property::Causality, stamp & still_due);
            note(Property::FifoOrder, stamp & still_due & siblings(slot));
            clocks.insert(Row::Clock(at), stamp | set);
            if self.has_order {
                note(Property::TotalOrder, clocks.get(self.doomed(at)) & set);
                self.order(clocks, at, slot, still_due);
            }
        }
        *clocks.row(Row::Due(at)) = still_due;
        if self.has_witnesses {
            clocks.insert(self.delivered(at), set);
        }
        broken
    }

    /// `at` puts this message after all that it has delivered, and before all that is still due.
    fn order<S: Slots, const ROWS: usize>(
        self,
        clocks: &mut ForgettingClocks<S, ROWS>,
        at: Id,
        slot: usize,
        still_due: S,
    ) {
        let earlier = clocks.get(self.delivered(at));
        clocks.insert(self.doomed(at), clocks.get(self.before(slot)) & still_due);
        clocks.insert(self.before(slot), earlier);
        for other in 0..self.actors {
            if clocks.get(self.delivered(other)).has(slot) {
                clocks.insert(self.doomed(other), earlier & clocks.get(Row::Due(other)));
            }
        }
    }

    /// Forgets the messages that no survivor lacks. `crashed` has a bit for each actor.
    pub fn settle<S: Slots, const ROWS: usize>(
        self,
        clocks: &mut ForgettingClocks<S, ROWS>,
        crashed: u8,
    ) {
        let known = clocks.undelivered();
        for actor in crashed.members() {
            let rows = [Row::Clock(actor), Row::Due(actor)].into_iter();
            for row in rows.chain(self.has_order.then(|| self.doomed(actor))) {
                *clocks.row(row) = S::zero();
            }
        }
        let due = (0..self.actors).fold(S::zero(), |due, actor| due | clocks.get(Row::Due(actor)));
        for slot in (known & !due).members() {
            clocks.forget(slot);
            if self.has_order {
                *clocks.row(self.before(slot)) = S::zero();
            }
        }
    }

    /// The messages that liveness asks for, by the rule of [`debts`](crate::due::debts). `orphans`
    /// are the slots of the crashed actors.
    pub fn owed<S: Slots, const ROWS: usize>(
        self,
        clocks: &ForgettingClocks<S, ROWS>,
        (crashed, orphans): (u8, S),
        agreement: Agreement,
    ) -> S {
        let binds = |&actor: &Id| self.has_witnesses && agreement.binds(crashed.has(actor));
        let witnessed =
            (0..self.actors).filter(binds).map(|actor| clocks.get(self.delivered(actor)));
        clocks.undelivered() & witnessed.fold(!orphans, |owed, more| owed | more)
    }
}
