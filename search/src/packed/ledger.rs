//! Gives each message its slot in the forgetting clocks, and hashes those clocks.

use super::lanes::Lanes;
use cykas_checkers::internal::{ForgettingClocks, Memory, Row, Slots};
use cykas_models::internal::{MAX_MSGS, Sending, Setup};
use cykas_models::{Agreement, Id, Property, Renaming};
use std::marker::PhantomData;
use std::ops::Range;

pub(super) struct Ledger<S, const ROWS: usize, const LANES: usize> {
    /// Each actor's slots.
    ranges: Vec<Range<usize>>,
    slots: usize,
    pub(super) memory: Memory,
    /// For each row and slot, the lanes of "this slot is in this row".
    facts: Vec<Lanes<LANES>>,
    sets: PhantomData<S>,
}

impl<S: Slots, const ROWS: usize, const LANES: usize> Ledger<S, ROWS, LANES> {
    /// `None` if the setup's messages do not fit.
    pub(super) fn new(setup: &Setup) -> Option<Self> {
        let actors = setup.config.actors();
        let config = &setup.config;
        let has_order = config.checks(Property::TotalOrder);
        // A message with one addressee is owed to nobody once it has a witness.
        let needs_witnesses = config.crashes > 0
            && config.multicasts()
            && config.checks(Property::Liveness)
            && config.agreement != Some(Agreement::None);
        let memory = Memory { actors, has_witnesses: needs_witnesses || has_order, has_order };
        let capacity = ForgettingClocks::<S, ROWS>::capacity(memory);
        let names = |actor: Id| match &setup.config.sending {
            Sending::Budgets(budgets) => budgets[actor],
            Sending::Scenario(scenario) => scenario.sent_by(actor).len(),
            // A protocol may hold on to names beyond its window, so take all the room there is.
            Sending::Endless { window, .. } => (capacity / actors).clamp(*window, MAX_MSGS + 1),
        };
        let owners: Vec<(Id, usize)> =
            (0..actors).flat_map(|actor| (0..names(actor)).map(move |seq| (actor, seq))).collect();
        let slots = owners.len();
        if slots > capacity || capacity == 0 {
            return None;
        }

        // Each row has a kind, and is about an actor, or about a message of that actor.
        let mut rows = Vec::new();
        for actor in 0..actors {
            rows.extend(
                [("clock", Row::Clock(actor)), ("due", Row::Due(actor))]
                    .map(|row| (row, (actor, 0))),
            );
            rows.extend(
                memory.has_witnesses.then(|| (("delivered", memory.delivered(actor)), (actor, 0))),
            );
            rows.extend(has_order.then(|| (("doomed", memory.doomed(actor)), (actor, 0))));
        }
        for (slot, &message) in owners.iter().enumerate() {
            rows.push((("stamp", Row::Stamp(slot)), message));
            rows.extend(has_order.then(|| (("before", memory.before(slot)), message)));
        }
        let mut facts = vec![Lanes::ZERO; ROWS * slots];
        for ((kind, row), (actor, seq)) in rows {
            for (slot, &(sender, number)) in owners.iter().enumerate() {
                let fact = |g: &Renaming| (kind, (g.actor(actor), seq), (g.actor(sender), number));
                facts[ForgettingClocks::<S, ROWS>::index(row) * slots + slot] =
                    Lanes::of(&setup.group, fact);
            }
        }
        let first = |actor: Id| owners.partition_point(|&(owner, _)| owner < actor);
        let ranges = (0..actors).map(|actor| first(actor)..first(actor + 1)).collect();
        Some(Self { ranges, slots, memory, facts, sets: PhantomData })
    }

    #[inline]
    pub(super) fn slot(&self, sender: Id, seq: u8) -> Option<usize> {
        self.ranges.get(sender)?.clone().nth(seq.into())
    }

    /// All the slots of an actor's messages.
    pub(super) fn slots_of(&self, sender: Id) -> S {
        self.ranges[sender].clone().fold(S::zero(), |set, slot| set | S::one() << slot)
    }

    pub(super) fn sender(&self, slot: usize) -> Id {
        self.ranges.partition_point(|range| range.end <= slot)
    }

    /// The names of the messages of `sender` in `set`, as bits.
    pub(super) fn names_of(&self, sender: Id, set: S) -> u64 {
        let slots = self.ranges[sender].clone().enumerate();
        slots.map(|(seq, slot)| u64::from(set.has(slot)) << seq).sum()
    }

    /// Brings `lanes` from the clocks `old` to the clocks `new`.
    #[inline]
    pub(super) fn rehash(
        &self,
        old: &ForgettingClocks<S, ROWS>,
        new: &ForgettingClocks<S, ROWS>,
        lanes: &mut Lanes<LANES>,
    ) {
        // Few rows change. Finding them all first takes no branch that could be mispredicted.
        let (old, new, mut sum) = (old.rows(), new.rows(), *lanes);
        for first in (0..ROWS.div_ceil(32)).map(|chunk| chunk * 32) {
            let differs = |row| u32::from(old[row] != new[row]) << (row - first);
            let changed: u32 = (first..ROWS.min(first + 32)).map(differs).sum();
            for row in changed.members().map(|offset| first + offset) {
                let facts = &self.facts[row * self.slots..];
                for slot in (old[row] ^ new[row]).members() {
                    sum.add_or_subtract(&facts[slot], new[row].has(slot));
                }
            }
        }
        *lanes = sum;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use cykas_models::internal::{Catalogue, Spec};

    #[test]
    fn the_lanes_are_the_sum_of_every_rows_facts_however_many_rows_there_are() {
        let setup = Setup::new(Spec::default().try_into().unwrap(), &Catalogue::default()).unwrap();
        let ledger = Ledger::<u128, 144, 1>::new(&setup).unwrap();
        let (empty, mut lanes, mut sum) = (ForgettingClocks::default(), Lanes::ZERO, Lanes::ZERO);
        let mut clocks = empty;
        (0..3).for_each(|slot| clocks.send(0, std::iter::once(1), slot));
        ledger.rehash(&empty, &clocks, &mut lanes);
        for (row, set) in clocks.rows().iter().enumerate() {
            set.members().for_each(|slot| sum.add(&ledger.facts[row * ledger.slots + slot]));
        }
        assert!(lanes == sum);
        ledger.rehash(&clocks, &empty, &mut lanes);
        assert!(lanes == Lanes::ZERO);
    }
}
