//! Each reduction against the search without it.

use crate::support;
use cykas_models::internal::{Catalogue, Entry, Move, Msgs, Plain, Setup, Spec, Split, Step};
use cykas_models::{Id, Label, Network, Outbox, Payload, Protocol, Renaming, Sends};
use cykas_search::internal::{Failure, Inspect, Job, System, in_smallest_layout, self_check};
use rand::{Rng, SeedableRng, rngs::SmallRng};
use std::collections::HashSet;

fn setup(protocol: &Entry, mut spec: Spec) -> Setup {
    if protocol.only_broadcasts {
        (spec.sends, spec.self_sends) = (None, false);
    }
    let config = Spec { protocol: Some(protocol.name.clone()), ..spec }.try_into().unwrap();
    Setup::new(config, &Catalogue::default()).unwrap().with_symmetry()
}

fn budgets(budgets: &[usize]) -> Spec {
    Spec { msgs: Some(Msgs::ByActor(budgets.to_vec())), ..Spec::default() }
}

#[test]
fn renaming_commutes_with_stepping() {
    for protocol in Catalogue::default().entries() {
        let duplicating = Spec { network: Network::Duplicating, ..budgets(&[3; 3]) };
        let multicast = Spec { sends: Some(Sends::Multicast), restarts: 1, ..budgets(&[2; 4]) };
        let self_sends = Spec { self_sends: true, ..budgets(&[5; 3]) };
        for spec in [budgets(&[4; 4]), self_sends, duplicating, multicast] {
            let setup = setup(protocol, spec);
            let is_lopsided = ["cykas-as-printed", "sequencer"].contains(&&*protocol.name);
            assert_eq!(setup.renamings() == 1, is_lopsided);
            assert_eq!(self_check(&setup), Ok(()), "{}", protocol.name);
        }
    }
}

/// Walks both systems through the same random runs.
struct Lockstep(Plain);

impl Job for Lockstep {
    type Output = ();

    fn run<I: Inspect>(&mut self, packed: I) -> Result<(), Failure> {
        let plain = &self.0;
        for seed in 0..12 {
            let mut rng = SmallRng::seed_from_u64(seed);
            let (mut slow, mut fast) = (plain.initial(), packed.initial());
            for _ in 0..100 {
                let (moves, expected): (Vec<_>, Vec<Step>) =
                    plain.choices(&slow).into_iter().unzip();
                let (actions, steps): (Vec<_>, Vec<Step>) =
                    packed.choices(&fast).into_iter().unzip();
                assert_eq!(steps, expected, "{:?}", plain.setup().config);
                if steps.is_empty() {
                    break;
                }
                let pick = rng.random_range(0..steps.len());
                (slow, fast) =
                    (plain.next(&slow, &moves[pick]), packed.next(&fast, &actions[pick]));
                packed.failure().map_or(Ok(()), Err)?;
                assert_eq!(packed.is_bad(&fast), plain.is_bad(&slow), "{:?}", plain.setup().config);
                assert_eq!(
                    packed.undelivered(&fast).count_ones() as usize,
                    slow.undelivered().map(|(message, _)| message).collect::<HashSet<_>>().len()
                );
            }
        }
        Ok(())
    }
}

#[test]
fn packed_and_plain_offer_the_same_steps_and_judge_them_alike() {
    for protocol in Catalogue::default().entries() {
        let mut specs = vec![budgets(&[3; 4]), budgets(&[1; 5])];
        // The widest layout, for those whose states are cheap to rename 120 times.
        specs.extend((!protocol.grows_without_bound).then(|| budgets(&[15; 8])));
        for &network in Network::ALL {
            specs.push(Spec { network, self_sends: true, ..budgets(&[4, 3, 2]) });
            let eventful =
                Spec { network, restarts: 1, early_timeouts: Some(2), ..budgets(&[3, 2, 2, 1]) };
            specs.push(Spec { sends: Some(Sends::Multicast), equal_payloads: true, ..eventful });
            specs.push(Spec {
                network,
                sends: Some(Sends::Broadcast),
                self_sends: true,
                ..budgets(&[2; 3])
            });
            for sends in
                [None, Some(Sends::Multicast)].into_iter().filter(|_| !protocol.grows_without_bound)
            {
                specs.push(Spec { network, sends, endless: true, ..Spec::default() });
            }
        }
        for spec in specs {
            let setup = setup(protocol, spec);
            in_smallest_layout(&setup, Lockstep(Plain::new(&setup).unwrap())).unwrap();
        }
    }
}

#[test]
fn so_they_do_with_crashes_breaks_orders_sets_and_views() {
    for line in [
        "cykas actors=4 msgs=3 crashes=2 breaks=2 restarts=1",
        "hybrid msgs=2 sends=multicast crashes=1 network=unreliable faults=3 agreement=regular",
        "uniform actors=4 msgs=1 crashes=2",
        "lazy actors=4 msgs=2 crashes=3 agreement=regular",
        "textbook msgs=2 crashes=2 breaks=1 agreement=none",
        "resume msgs=3 crashes=1 breaks=3 network=fifo",
        "unordered actors=4 msgs=4 sends=multicast self_sends property=total-order crashes=1",
        "unordered actors=4 msgs=4 sends=multicast property=fifo crashes=1",
        "unordered msgs=4 sends=multicast network=causal crashes=1 breaks=1",
        "unordered endless sends=multicast property=total-order crashes=1",
        "cbcast-sets actors=4 msgs=3 property=total-order",
        "cbcast-sets actors=4 msgs=3 crashes=1",
        "or-set actors=4 msgs=3 network=causal crashes=1",
        "or-set msgs=2 network=unreliable restarts=1",
    ] {
        let setup = support::setup(line);
        assert_eq!(self_check(&setup), Ok(()), "{line}");
        in_smallest_layout(&setup, Lockstep(Plain::new(&setup).unwrap())).expect(line);
    }
}

/// The fingerprints, in the whole system, of all states that the parts reach.
struct Reached<'a>(&'a [Setup]);

impl Job for Reached<'_> {
    type Output = HashSet<u64>;

    fn run<I: Inspect>(&mut self, whole: I) -> Result<HashSet<u64>, Failure> {
        let mut reached = HashSet::new();
        for part in self.0 {
            reached.extend(in_smallest_layout(part, Shadow(&whole))?);
        }
        Ok(reached)
    }
}

/// Searches a part, and takes each of its steps in the whole system too.
struct Shadow<'a, W>(&'a W);

impl<W: Inspect> Job for Shadow<'_, W> {
    type Output = Vec<u64>;

    fn run<I: Inspect>(&mut self, part: I) -> Result<Vec<u64>, Failure> {
        fn moves<S: System>(system: &S, state: &S::State) -> Vec<(Move, S::State)> {
            let mut actions = Vec::new();
            system.actions(state, &mut actions);
            actions.iter().map(|a| (system.meaning(a), system.next(state, a))).collect()
        }
        fn key<S: System>(_: &S, state: &S::State) -> u64 {
            S::fingerprint(state).unwrap()
        }
        let (mut seen, mut reached) = (HashSet::new(), Vec::new());
        let mut stack = vec![(part.initial(), self.0.initial())];
        while let Some((state, shadow)) = stack.pop() {
            if seen.insert(key(&part, &state)) {
                reached.push(key(self.0, &shadow));
                let in_whole = moves(self.0, &shadow);
                for (taken, next) in moves(&part, &state) {
                    let same = in_whole.iter().find(|(known, _)| *known == taken);
                    stack.push((next, same.expect("a part has only steps of the whole").1.clone()));
                }
            }
        }
        Ok(reached)
    }
}

#[test]
fn parts_together_reach_every_state_of_the_whole() {
    // A broadcast leaves no choice of addressees to split.
    for protocol in Catalogue::default().entries().iter().filter(|entry| !entry.only_broadcasts) {
        let with_self_sends = Spec { self_sends: true, ..budgets(&[2, 2]) };
        let multicast = Spec { sends: Some(Sends::Multicast), ..budgets(&[1; 3]) };
        for spec in [budgets(&[2; 3]), budgets(&[2, 1, 1, 0]), with_self_sends, multicast] {
            let whole = setup(protocol, Spec { early_timeouts: Some(0), ..spec });
            let reach = |parts: &[Setup]| in_smallest_layout(&whole, Reached(parts)).unwrap();
            let expected = reach(std::slice::from_ref(&whole));
            for shards in [1, 3, 1000] {
                let split = Split::new(&whole, shards);
                let parts: Vec<_> = (0..split.parts()).map(|index| split.part(index)).collect();
                assert!(reach(&parts) == expected, "{:?} in {shards} shards", whole.config);
                assert!(reach(&parts[..1]).len() < expected.len(), "one part is not the whole");
            }
        }
    }
}

#[test]
fn neither_symmetry_nor_a_split_loses_a_state_with_crashes_breaks_or_views() {
    for line in [
        "cykas msgs=1 crashes=2",
        "mfss msgs=[2,2,0] breaks=1 network=fifo",
        "unordered msgs=[1,1,0] sends=multicast crashes=1 property=[\"fifo\",\"liveness\"]",
        "lazy msgs=[1,0,0] crashes=2",
        "resume msgs=[1,1] crashes=1 breaks=1",
        "or-set msgs=1 network=causal crashes=1",
    ] {
        let whole = support::setup(line);
        let reach = |parts: &[Setup]| in_smallest_layout(&whole, Reached(parts)).unwrap();
        let (expected, split) = (reach(&[whole.clone().without_symmetry()]), Split::new(&whole, 2));
        let parts: Vec<_> = (0..split.parts()).map(|index| split.part(index)).collect();
        assert!(whole.renamings() > 1, "{line}");
        assert!(reach(std::slice::from_ref(&whole)) == expected, "{line}");
        assert!(reach(&parts) == expected, "{line} in parts");
    }
}

/// Claims symmetry, but drops whatever is sent to actor 2.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Snubs;

impl<M: Payload> Protocol<M> for Snubs {
    type Packet = M;

    fn new(_: Id, _: usize) -> Self {
        Self
    }

    fn send(&mut self, to: Id, message: M, out: &mut Outbox<M, M>) {
        if to != 2 {
            out.transmit(to, message);
        }
    }

    fn receive(&mut self, from: Id, message: M, out: &mut Outbox<M, M>) {
        out.deliver(from, message);
    }

    fn label(message: &M) -> Label<'_, M> {
        Label::new("data").carrying(message)
    }

    fn renamed(&self, _: &Renaming) -> Option<Self> {
        Some(Self)
    }
}

#[test]
fn a_part_audits_the_symmetry_by_which_other_parts_were_left_out() {
    let mut catalogue = Catalogue::default();
    catalogue.add(Entry::new::<Snubs>("snubs", ""));
    let config = Spec { protocol: Some("snubs".into()), ..budgets(&[1; 3]) }.try_into().unwrap();
    let part = Split::new(&Setup::new(config, &catalogue).unwrap().with_symmetry(), 1).part(0);
    assert_eq!(part.renamings(), 1);
    let outcome = in_smallest_layout(&part, Lockstep(Plain::new(&part).unwrap()));
    assert!(matches!(outcome, Err(Failure::Asymmetric { .. })), "{outcome:?}");
}
