//! Both kinds of clock against happens-before, computed from its definition.

use cykas_checkers::internal::{ForgettingClocks, Memory, Slots};
use cykas_checkers::{MessageId, Monitor, Property};
use rand::{Rng, SeedableRng, rngs::SmallRng};

/// Lamport's relation as a graph: each event points to its immediate causes.
#[derive(Default)]
struct EventGraph {
    causes: Vec<Vec<usize>>,
    latest: [Option<usize>; 4],
}

impl EventGraph {
    fn add(&mut self, actor: usize, send: Option<usize>) -> usize {
        let event = self.causes.len();
        self.causes.push(self.latest[actor].replace(event).into_iter().chain(send).collect());
        event
    }

    fn happened_before(&self, earlier: usize, later: usize) -> bool {
        let mut past = vec![false; later + 1];
        past[later] = true;
        for event in (0..=later).rev() {
            if past[event] {
                self.causes[event].iter().for_each(|&cause| past[cause] = true);
            }
        }
        earlier < later && past[earlier]
    }
}

#[derive(Clone, Copy)]
struct Undelivered {
    id: MessageId,
    to: usize,
    event: usize,
    slot: usize,
}

#[test]
fn clocks_flag_exactly_the_deliveries_that_the_definition_forbids() {
    let mut tally = [0; 3];
    for seed in 0..500 {
        let mut rng = SmallRng::seed_from_u64(seed);
        let actors = rng.random_range(1..=4);
        let multicasts = seed % 2 == 1;
        let mut graph = EventGraph::default();
        let mut monitor = Monitor::new(actors);
        let mut clocks = ForgettingClocks::<u16, 16>::default();
        let mut pending: Vec<Undelivered> = Vec::new();
        for _ in 0..80 {
            let actor = rng.random_range(0..actors);
            let free = (0..8).find(|&slot| pending.iter().all(|m| m.slot != slot));
            if let Some(slot) = free.filter(|_| pending.is_empty() || rng.random_bool(0.5)) {
                let one = rng.random_range(0..actors);
                let is_addressed = |&to: &usize| to == one || (multicasts && rng.random());
                let to: Vec<_> = (0..actors).filter(is_addressed).collect();
                clocks.send(actor, to.iter().copied(), slot);
                let (id, event) = (monitor.multicast(actor, &to), graph.add(actor, None));
                pending.extend(to.iter().map(|&to| Undelivered { id, to, event, slot }));
                continue;
            }
            let message = pending[rng.random_range(0..pending.len())];
            let at = if rng.random_bool(0.1) { actor } else { message.to };
            let due = pending.iter().position(|m| (m.id, m.to) == (message.id, at));
            let expected = if let Some(index) = due {
                pending.remove(index);
                graph.add(at, Some(message.event));
                let overtaken =
                    |m: &Undelivered| m.to == at && graph.happened_before(m.event, message.event);
                pending.iter().any(overtaken).then_some(Property::Causality)
            } else {
                Some(Property::Integrity)
            };
            let others = if multicasts { 0..actors } else { 0..0 };
            assert_eq!(
                clocks.deliver(at, message.slot, others).iter().next(),
                expected,
                "seed {seed}"
            );
            let found = monitor.deliver(at, message.id).err().map(|v| v.property());
            assert_eq!(found, expected, "seed {seed}");

            let mut slots: Vec<_> = pending.iter().map(|m| m.slot).collect();
            slots.sort_unstable();
            slots.dedup();
            assert_eq!(clocks.undelivered().members().collect::<Vec<_>>(), slots);
            assert_eq!(monitor.undelivered().count(), pending.len());
            tally[expected.map_or(1, |property| property as usize)] += 1;
        }
    }
    assert!(tally.iter().all(|&n| n > 500), "every outcome must be exercised: {tally:?}");
}

#[test]
fn capacity_is_bound_by_rows_and_by_bits() {
    let memory = Memory { actors: 3, has_witnesses: false, has_order: false };
    let with_order = Memory { has_witnesses: true, has_order: true, ..memory };
    assert_eq!(ForgettingClocks::<u16, 24>::capacity(with_order), 6);
    assert_eq!(ForgettingClocks::<u16, 16>::capacity(memory), 10);
    assert_eq!(ForgettingClocks::<u16, 48>::capacity(memory), 16);
}
