//! Gives each message of a check its slot in the clocks that forget, and each fact in them a hash.

use cykas_checkers::internal::{ForgettingClocks, Memory, Row, Slots};
use cykas_models::internal::{MAX_MSGS, Sending, Setup, hash};
use cykas_models::{Agreement, Id, Property, Renaming};
use std::ops::Range;

pub(crate) struct Register {
    /// Each actor's slots.
    ranges: Vec<Range<usize>>,
    /// Each slot's sender and number.
    owners: Vec<(Id, usize)>,
    pub(crate) memory: Memory,
}

impl Register {
    /// `None` if the setup's messages do not fit in such clocks.
    pub(crate) fn new<S: Slots, const ROWS: usize>(setup: &Setup) -> Option<Self> {
        let (config, actors) = (&setup.config, setup.config.actors());
        let has_order = config.checks(Property::TotalOrder);
        // A message with one addressee is owed to nobody once it has a witness.
        let needs_witnesses = config.crashes > 0
            && config.multicasts()
            && config.checks(Property::Liveness)
            && config.agreement != Some(Agreement::None);
        let memory = Memory { actors, has_witnesses: needs_witnesses || has_order, has_order };
        let capacity = ForgettingClocks::<S, ROWS>::capacity(memory);
        let names = |actor: Id| match &config.sending {
            Sending::Budgets(budgets) => budgets[actor],
            Sending::Scenario(scenario) => scenario.sent_by(actor).len(),
            // A protocol may hold on to names beyond its window, so take all the room there is.
            Sending::Endless { window, .. } => (capacity / actors).clamp(*window, MAX_MSGS + 1),
        };
        let owners: Vec<(Id, usize)> =
            (0..actors).flat_map(|actor| (0..names(actor)).map(move |seq| (actor, seq))).collect();
        let first = |actor: Id| owners.partition_point(|&(owner, _)| owner < actor);
        let ranges = (0..actors).map(|actor| first(actor)..first(actor + 1)).collect();
        (owners.len().max(1) <= capacity).then_some(Self { ranges, owners, memory })
    }

    #[inline]
    pub(crate) fn slots(&self) -> usize {
        self.owners.len()
    }

    #[inline]
    pub(crate) fn slot(&self, sender: Id, number: u8) -> Option<usize> {
        self.ranges.get(sender)?.clone().nth(number.into())
    }

    /// All the slots of these actors, which are bits.
    pub(crate) fn slots_of<S: Slots>(&self, senders: u8) -> S {
        let slots = senders.members().flat_map(|sender| self.ranges[sender].clone());
        slots.fold(S::zero(), |set, slot| set | S::one() << slot)
    }

    /// All the slots of this one's sender.
    pub(crate) fn siblings<S: Slots>(&self, slot: usize) -> S {
        self.slots_of(1 << self.owners[slot].0)
    }

    /// The numbers of the messages of `sender` in `set`, as bits.
    pub(crate) fn names_of<S: Slots>(&self, sender: Id, set: S) -> u64 {
        let slots = self.ranges[sender].clone().enumerate();
        slots.map(|(seq, slot)| u64::from(set.has(slot)) << seq).sum()
    }

    /// For each row and slot, the hash of "this slot is in this row" under each renaming.
    pub(crate) fn facts(&self, group: &[Renaming]) -> Vec<(Row, usize, Vec<u64>)> {
        // Each row has a kind, and is about an actor, or about a message of that actor.
        let (memory, mut rows) = (self.memory, Vec::new());
        for actor in 0..memory.actors {
            let about = (actor, 0);
            rows.extend([("clock", Row::Clock(actor), about), ("due", Row::Due(actor), about)]);
            rows.extend(
                memory.has_witnesses.then(|| ("delivered", memory.delivered(actor), about)),
            );
            rows.extend(memory.has_order.then(|| ("doomed", memory.doomed(actor), about)));
        }
        for (slot, &message) in self.owners.iter().enumerate() {
            rows.push(("stamp", Row::Stamp(slot), message));
            rows.extend(memory.has_order.then(|| ("before", memory.before(slot), message)));
        }
        let mut facts = Vec::new();
        for (kind, row, (actor, seq)) in rows {
            for (slot, &(sender, number)) in self.owners.iter().enumerate() {
                let fact =
                    |g: &Renaming| hash(&(kind, g.actor(actor), seq, g.actor(sender), number));
                facts.push((row, slot, group.iter().map(fact).collect()));
            }
        }
        facts
    }
}
