//! The reduced search against the depth-first one, and `--search auto`.

use crate::support::{assert_says, catalogue, check, mutant, on_one_line};
use cykas::Property::{Causality, Convergence, FifoOrder, Integrity, Liveness, TotalOrder};
use cykas::protocols::{Barrier, Cbcast, Cykas, Flood, Matrix, Reliable, Ses, Uniform};
use cykas::{Agreement, Check, Id, Label, Network, Outbox, Payload, Property, Protocol};
use cykas::{Sends, Seq, Strategy, Verdict};
use std::collections::BTreeSet;
use std::sync::Mutex;
use std::time::Duration;
use zoo::mutants::Mutant;

/// How often the two agreed on each verdict, and how often the reduced search refused.
#[derive(Debug, Default)]
struct Tally {
    holds: usize,
    violated: usize,
    refused: usize,
}

impl Tally {
    fn compare(&mut self, check: &Check, properties: &[Property]) {
        for check in properties.iter().map(|&property| check.clone().property(property).threads(1))
        {
            let reduced = match check.clone().search(Strategy::Reduced).run() {
                Ok(report) => report,
                // A mutation may make the order of deliveries show in the state.
                Err(error) if on_one_line(&error).contains("opts in to symmetry") => {
                    return self.compare(&check.no_symmetry(), properties);
                }
                Err(error) => {
                    let error = on_one_line(&error);
                    assert!(error.contains("has timers") || error.contains("go round"), "{error}");
                    self.refused += 1;
                    continue;
                }
            };
            let dfs = check.clone().run().or_else(|_| check.no_symmetry().run()).unwrap();
            assert_eq!(reduced.verdict(), dfs.verdict(), "{reduced}\n{dfs}");
            self.holds += usize::from(dfs.verdict() == Verdict::Holds);
            self.violated += usize::from(dfs.verdict() == Verdict::Violated);
        }
    }
}

const FOUR: [Property; 4] = [Causality, FifoOrder, Liveness, Integrity];

#[test]
fn it_agrees_on_every_protocol() {
    let mut tally = Tally::default();
    for protocol in catalogue().entries() {
        let check = |budgets: &[usize]| check(&protocol.name, budgets);
        let broadcast = |budgets: &[usize]| check(budgets).sends(Sends::Broadcast);
        let converges = protocol.promises.has(Convergence);
        for network in [Network::Unordered, Network::Fifo] {
            let mut checks = vec![check(&[2, 1, 0]), broadcast(&[1, 0, 1]).crashes(1)];
            if !protocol.only_broadcasts {
                checks.push(check(&[1, 2]).self_sends().equal_payloads());
                checks.push(check(&[0, 1, 1]).sends(Sends::Multicast));
            }
            for check in checks.into_iter().map(|check| check.network(network)) {
                tally.compare(&check, &FOUR);
                tally.compare(&check, if converges { &[Convergence] } else { &[] });
            }
            for agreement in [Agreement::Uniform, Agreement::Regular, Agreement::None] {
                let check = broadcast(&[1, 0, 0]).crashes(2).agreement(agreement).network(network);
                tally.compare(&check, &[Liveness]);
            }
        }
    }
    for protocol in ["cykas-secret-sends", "cykas-acked-yct", "cykas-as-printed", "naive-eager"] {
        let sizes: [&[usize]; 3] = [&[2, 2, 2], &[0, 4, 0], &[1, 2, 1, 0]];
        sizes
            .into_iter()
            .for_each(|budgets| tally.compare(&check(protocol, budgets), Property::ALL));
    }
    assert!(tally.holds > 600 && tally.violated > 200 && tally.refused < 450, "{tally:?}");
}

#[test]
fn it_agrees_on_random_mutants() {
    fn of<P: Protocol<Seq>>(budgets: &[usize]) -> Check {
        Check::new::<Mutant<P>>("mutant").msgs_by_actor(budgets)
    }
    let mut tally = Tally::default();
    for seed in 0..240 {
        let _seed = mutant(seed);
        let check = match seed % 8 {
            0 => of::<Cbcast<_>>(&[2, 1, 0]),
            1 => of::<Matrix<_>>(&[2, 1, 0]),
            2 => of::<Flood>(&[1, 1, 0]).network(Network::Fifo),
            3 => of::<Cykas<_>>(&[2, 1, 0]),
            4 => of::<Barrier<_>>(&[1, 1, 0]).crashes(1).agreement(Agreement::None),
            5 => of::<Reliable<_>>(&[1, 1, 0]).crashes(1),
            6 => of::<Uniform<_>>(&[1, 0, 0]).crashes(2).agreement(Agreement::Regular),
            _ => of::<Flood>(&[1, 1, 0]).network(Network::Fifo).crashes(1),
        };
        tally
            .compare(&check, &[[Causality, FifoOrder][seed as usize / 8 % 2], Liveness, Integrity]);
    }
    assert!(tally.holds > 300 && tally.violated > 60 && tally.refused < 40, "{tally:?}");
}

/// Notes each state that its handlers reach.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Spied<P>(Id, P);

static REACHED: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());

impl<M: Payload, P: Protocol<M>> Protocol<M> for Spied<P> {
    type Packet = P::Packet;

    const ONLY_BROADCASTS: bool = P::ONLY_BROADCASTS;

    fn new(me: Id, actors: usize) -> Self {
        Self(me, P::new(me, actors))
    }

    fn send(&mut self, to: Id, message: M, out: &mut Outbox<P::Packet, M>) {
        self.multicast(&[to], message, out);
    }

    fn multicast(&mut self, to: &[Id], message: M, out: &mut Outbox<P::Packet, M>) {
        self.1.operate("", to, message, out);
        REACHED.lock().unwrap().insert(format!("{self:?}"));
    }

    fn receive(&mut self, from: Id, packet: P::Packet, out: &mut Outbox<P::Packet, M>) {
        self.1.receive(from, packet, out);
        REACHED.lock().unwrap().insert(format!("{self:?}"));
    }

    fn label(packet: &P::Packet) -> Label<'_, M> {
        P::label(packet)
    }
}

#[test]
fn it_reaches_the_same_local_states_from_fewer_stored_ones() {
    let flood = Check::new::<Spied<Flood>>("flood").network(Network::Fifo);
    // To see whether a packet is idle, the search tries it even while it is behind others.
    for (check, may_try_more) in [
        (Check::new::<Spied<Cbcast<_>>>("cbcast").msgs_by_actor(&[2, 1, 1]), false),
        (Check::new::<Spied<Ses<_>>>("ses").msgs_by_actor(&[2, 2, 1]), false),
        (flood.msgs_by_actor(&[2, 1, 1]), true),
    ] {
        let [dfs, reduced] = [Strategy::Dfs, Strategy::Reduced].map(|search| {
            let states = check.clone().search(search).assert_holds().unique_states();
            (states, std::mem::take(&mut *REACHED.lock().unwrap()))
        });
        assert_eq!(dfs.1.difference(&reduced.1).next(), None);
        assert_eq!(reduced.1.difference(&dfs.1).next().filter(|_| !may_try_more), None);
        assert!(
            dfs.1.len() > 20 && reduced.0 * 3 < dfs.0,
            "{} {} {}",
            dfs.1.len(),
            dfs.0,
            reduced.0
        );
    }
}

#[test]
fn a_run_is_found_where_no_shortest_one_can_be() {
    let check = Check::built_in("uniform").actors(4).msgs(1).crashes(2).search(Strategy::Reduced);
    assert_eq!(check.run().unwrap().violated_property(), Some(Liveness));
    let deep = Check::built_in("cykas-secret-sends").actors(6).msgs(2).search(Strategy::Reduced);
    let report =
        deep.msgs_by_actor(&[2, 3, 1, 1, 1, 0]).property(Causality).threads(1).run().unwrap();
    assert_says(&report, "perhaps not the shortest)");
}

#[test]
fn a_search_that_is_cut_off_never_holds() {
    for search in [Strategy::Reduced, Strategy::Auto] {
        let check = Check::built_in("cbcast").actors(5).search(search);
        for check in [check.clone().timeout(Duration::from_millis(30)), check.max_memory(1)] {
            assert_eq!(check.run().unwrap().verdict(), Verdict::Inconclusive);
        }
    }
    let dfs = Check::built_in("cbcast").timeout(Duration::ZERO).run().unwrap();
    assert_says(&dfs, "--search auto");
}

#[test]
fn what_it_cannot_do_soundly_it_refuses_and_auto_does_otherwise() {
    for (check, words) in [
        (check("hybrid", &[1, 1]), "has timers"),
        (check("ping", &[1, 0]), "may go round for ever"),
        (check("cbcast", &[1, 1]).property(TotalOrder), "cannot check total order"),
        (check("cbcast", &[1, 1]).restarts(1), "cannot check --restarts"),
        (check("cbcast", &[1, 1]).network(Network::Lossy), "cannot check --network lossy"),
        (check("cbcast", &[1, 1]).breaks(1), "cannot check --breaks"),
        (Check::built_in("mfss").actors(2).endless(1), "cannot check --endless"),
    ] {
        assert_says(&check.clone().search(Strategy::Reduced).run().unwrap_err(), words);
        let (auto, dfs) =
            (check.clone().search(Strategy::Auto).run().unwrap(), check.run().unwrap());
        assert_eq!(auto.violated_property(), dfs.violated_property(), "{auto}");
        assert_eq!(auto.verdict(), dfs.verdict(), "{auto}");
    }
}

#[test]
fn auto_finds_the_search_that_reaches_a_size() {
    let winner = |check: Check| check.search(Strategy::Auto).assert_holds();
    assert_says(&winner(Check::built_in("cykas").actors(5).msgs(1)), "by --search");
    let echoing = Check::built_in("flood").actors(4).msgs(1).network(Network::Fifo);
    assert_says(&winner(echoing), "by --search reduced");
}
