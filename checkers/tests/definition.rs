//! Both kinds of clock against the properties, computed from their definitions.

use cykas_checkers::internal::{ForgettingClocks, Memory, Slots};
use cykas_checkers::{Agreement, MessageId, Monitor, Property};
use rand::seq::{IteratorRandom, SliceRandom};
use rand::{Rng, SeedableRng, rngs::SmallRng};
use std::collections::BTreeSet;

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

/// A message, with all that the definitions ask about it.
struct Sent {
    id: MessageId,
    event: usize,
    slot: usize,
    to: Vec<usize>,
    /// When each actor delivered it. The messages of one set share a time.
    times: [Option<usize>; 4],
}

impl Sent {
    fn is_due(&self, at: usize) -> bool {
        self.to.contains(&at) && self.times[at].is_none()
    }

    fn lacked_by(&self, crashed: u8) -> impl Iterator<Item = usize> {
        (0..4).filter(move |&at| self.is_due(at) && !crashed.has(at))
    }

    fn is_owed(&self, crashed: u8, agreement: Agreement) -> bool {
        let mut witnesses = (0..4).filter(|&at| self.times[at].is_some());
        !crashed.has(self.id.sender)
            || match agreement {
                Agreement::Uniform => witnesses.next().is_some(),
                Agreement::Regular => witnesses.any(|at| !crashed.has(at)),
                _ => false,
            }
    }
}

fn slots<'a>(messages: impl Iterator<Item = &'a Sent>) -> u16 {
    messages.fold(0, |set, message| set | 1 << message.slot)
}

/// Whether `at` broke `order` when it delivered `message`, which is noted already.
fn breaks(order: Property, at: usize, message: &Sent, all: &[Sent], graph: &EventGraph) -> bool {
    let is_before = |one: &Sent, other: &Sent, actor: usize| {
        one.times[actor].zip(other.times[actor]).is_some_and(|(one, other)| one < other)
    };
    all.iter().any(|other| match order {
        Property::Causality => {
            other.is_due(at) && graph.happened_before(other.event, message.event)
        }
        Property::FifoOrder => {
            other.is_due(at) && other.id.sender == message.id.sender && other.event < message.event
        }
        _ => is_before(other, message, at) && (0..4).any(|actor| is_before(message, other, actor)),
    })
}

#[test]
fn each_order_and_agreement_is_its_definition_with_sets_and_crashes() {
    const ORDERS: [Property; 3] = [Property::Causality, Property::FifoOrder, Property::TotalOrder];
    let (mut outcomes, mut debts) = ([[0; 2]; 3], [0; 3]);
    for seed in 0..400 {
        let mut rng = SmallRng::seed_from_u64(seed);
        let actors = rng.random_range(2..=4);
        let memory = Memory { actors, has_witnesses: true, has_order: true };
        let mut clocks = ForgettingClocks::<u16, 32>::default();
        let mut monitors = ORDERS.map(|order| Monitor::checking(actors, order.into()));
        let (mut graph, mut all, mut crashed) = (EventGraph::default(), Vec::<Sent>::new(), 0u8);
        for time in 0..60 {
            let Some(at) = (0..actors).filter(|&at| !crashed.has(at)).choose(&mut rng) else {
                break;
            };
            let is_live = |message: &Sent, crashed| message.lacked_by(crashed).next().is_some();
            let taken = slots(all.iter().filter(|message| is_live(message, crashed)));
            let due = (0..all.len()).filter(|&index| all[index].is_due(at));
            let size = if rng.random_bool(0.7) { 1 } else { 3 };
            let mut set = due.choose_multiple(&mut rng, size);
            set.shuffle(&mut rng);
            let free = (0..8).find(|&slot| !taken.has(slot));
            if rng.random_bool(0.03) {
                crashed |= 1 << at;
            } else if let Some(slot) = free.filter(|_| set.is_empty() || rng.random_bool(0.35)) {
                let one = rng.random_range(0..actors);
                let to: Vec<_> = (0..actors).filter(|&to| to == one || rng.random()).collect();
                clocks.send(at, to.iter().copied(), slot);
                let [id, ..] = monitors.each_mut().map(|monitor| monitor.multicast(at, &to));
                all.push(Sent { id, event: graph.add(at, None), slot, to, times: [None; 4] });
            } else if !set.is_empty() {
                let live = || all.iter().filter(|message| is_live(message, crashed));
                let siblings = |slot| {
                    let sender = live().find(|message| message.slot == slot).unwrap().id.sender;
                    slots(live().filter(|message| message.id.sender == sender))
                };
                let together = slots(set.iter().map(|&index| &all[index]));
                let broken = memory.deliver(&mut clocks, (at, together), siblings);
                for &index in &set {
                    all[index].times[at] = Some(time);
                    graph.add(at, Some(all[index].event));
                }
                let ids: Vec<_> = set.iter().map(|&i| (all[i].id, all[i].id.sender)).collect();
                for (place, order) in ORDERS.into_iter().enumerate() {
                    let expected = set.iter().any(|&i| breaks(order, at, &all[i], &all, &graph));
                    let found = monitors[place].deliver_together(at, &ids).map(|v| v.property());
                    assert_eq!(found, expected.then_some(order), "seed {seed}");
                    assert_eq!(broken.has(order), expected, "{order:?}, seed {seed}");
                    outcomes[place][usize::from(expected)] += 1;
                }
            }
            memory.settle(&mut clocks, crashed);

            let live = || all.iter().filter(|message| is_live(message, crashed));
            assert_eq!(clocks.undelivered(), slots(live()), "seed {seed}");
            let orphans = slots(live().filter(|message| crashed.has(message.id.sender)));
            for (count, &agreement) in debts.iter_mut().zip(Agreement::ALL) {
                let owed = || live().filter(|message| message.is_owed(crashed, agreement));
                let expected = owed().flat_map(|m| m.lacked_by(crashed).map(|at| (m.id, at)));
                let found = monitors[0].owed(|actor| crashed.has(actor), agreement);
                assert_eq!(BTreeSet::from_iter(found), expected.collect(), "seed {seed}");
                let found = memory.owed(&clocks, (crashed, orphans), agreement);
                assert_eq!(found, slots(owed()), "{agreement:?}, seed {seed}");
                *count += owed().count();
            }
        }
    }
    assert!(outcomes.as_flattened().iter().all(|&n| n > 100), "each must be met: {outcomes:?}");
    assert!(debts.is_sorted_by(|more, fewer| more > fewer), "they must differ: {debts:?}");
}
