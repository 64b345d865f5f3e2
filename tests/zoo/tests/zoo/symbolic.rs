//! The symbolic search against the explicit one.

use crate::support::{assert_says, catalogue, check, mutant, on_one_line};
use cykas::protocols::{Cbcast, Cykas, CykasFair, CykasMulticast, Flood, Matrix, Mfss, Unordered};
use cykas::{Check, Id, Label, Network, Outbox, Payload, Property, Protocol, Renaming};
use cykas::{Sends, Strategy, Verdict};
use std::collections::BTreeSet;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use zoo::mutants::Mutant;

/// How often the two searches agreed on each verdict, and how often the symbolic one refused.
#[derive(Debug, Default)]
struct Tally {
    holds: usize,
    violated: usize,
    refused: usize,
}

impl Tally {
    fn compare(&mut self, check: Check) {
        let alone = Property::ALL.iter().map(|&property| check.clone().property(property));
        for check in alone.chain([check.clone()]).map(|check| check.threads(1)) {
            let symbolic = match check.clone().search(Strategy::Symbolic).run() {
                Ok(report) => report,
                Err(error) => {
                    assert_says(&error, "use --search dfs");
                    // A false alarm would end in this refusal too.
                    if on_one_line(&error).contains("to a stranger") {
                        let integrity = check.property(Property::Integrity).run().unwrap();
                        assert_eq!(integrity.verdict(), Verdict::Violated, "{integrity}");
                    }
                    self.refused += 1;
                    continue;
                }
            };
            let explicit = check.run().unwrap();
            assert_eq!(symbolic.verdict(), explicit.verdict(), "{symbolic}\n{explicit}");
            *if explicit.verdict() == Verdict::Holds {
                &mut self.holds
            } else {
                &mut self.violated
            } += 1;
        }
    }
}

#[test]
fn both_searches_agree_on_every_protocol() {
    let mut tally = Tally::default();
    for protocol in catalogue().entries() {
        let check = |budgets: &[usize]| check(&protocol.name, budgets);
        // These make up to millions of states of three messages.
        let is_chatty = ["reliable", "uniform", "sequencer"].contains(&&*protocol.name);
        let most = if is_chatty { 1 } else { 2 };
        for &network in Network::ALL {
            let mut checks = vec![
                check(&[2, 1]).restarts(1),
                check(&[most, most - 1, 0]),
                check(&[1, 0, most - 1]).sends(Sends::Broadcast),
            ];
            if !protocol.only_broadcasts {
                checks.push(check(&[1, 2]).self_sends().equal_payloads());
                checks.push(check(&[0, 1, 1]).sends(Sends::Multicast));
            }
            checks.into_iter().for_each(|check| tally.compare(check.network(network)));
        }
    }
    for protocol in
        ["cykas-secret-sends", "cykas-acked-yct", "cykas-as-printed", "cykas-fair", "naive-eager"]
    {
        let sizes: [&[usize]; 4] = [&[2, 2, 2], &[0, 4, 0], &[5, 1, 1], &[1, 2, 1, 0]];
        sizes.into_iter().for_each(|budgets| tally.compare(check(protocol, budgets)));
    }
    tally.compare(check("lax-cbcast", &[1, 2, 0]));
    for protocol in ["cykas", "cbcast", "layered-hurries"] {
        tally.compare(check(protocol, &[2, 0, 0]).network(Network::Unreliable).faults(2));
    }
    assert!(tally.holds > 600 && tally.violated > 400 && tally.refused < 700, "{tally:?}");
}

#[test]
fn both_searches_agree_on_random_mutants() {
    let mut tally = Tally::default();
    for seed in 0..280 {
        let _seed = mutant(seed);
        let check = match seed % 7 {
            0 => Check::new::<Mutant<Cykas<_>>>("mutant").msgs_by_actor(&[2, 2, 1]),
            1 => Check::new::<Mutant<CykasFair<_>>>("mutant").msgs_by_actor(&[3, 1, 1]),
            2 => Check::new::<Mutant<Mfss<_>>>("mutant").msgs_by_actor(&[2, 2, 1]),
            3 => Check::new::<Mutant<Matrix<_>>>("mutant").msgs_by_actor(&[2, 1, 1]),
            4 => Check::new::<Mutant<Cbcast<_>>>("mutant").msgs_by_actor(&[2, 1, 0]),
            5 => Check::new::<Mutant<Flood>>("mutant")
                .msgs_by_actor(&[1, 1, 0])
                .network(Network::Fifo),
            _ => Check::new::<Mutant<CykasMulticast<_>>>("mutant")
                .msgs_by_actor(&[1, 1, 0])
                .sends(Sends::Multicast),
        };
        // A mutation may make the order of deliveries show in the state, which is not symmetric.
        match check.clone().property(Property::Liveness).run() {
            Err(error) if on_one_line(&error).contains("opts in to symmetry") => {
                tally.compare(check.no_symmetry())
            }
            _ => tally.compare(check),
        }
    }
    assert!(tally.holds > 500 && tally.violated > 120 && tally.refused < 100, "{tally:?}");
}

/// Takes a message for a repeat if it has seen one with the same hash.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Digests(BTreeSet<(Id, u64)>);

impl<M: Payload> Protocol<M> for Digests {
    type Packet = M;

    fn new(_: Id, _: usize) -> Self {
        Self(BTreeSet::new())
    }

    fn send(&mut self, to: Id, message: M, out: &mut Outbox<M, M>) {
        out.transmit(to, message);
    }

    fn receive(&mut self, from: Id, message: M, out: &mut Outbox<M, M>) {
        if self.0.insert((from, BuildHasherDefault::<DefaultHasher>::new().hash_one(&message))) {
            out.deliver(from, message);
        }
    }

    fn label(message: &M) -> Label<'_, M> {
        Label::new("data").carrying(message)
    }
}

#[test]
fn a_protocol_that_compares_or_hashes_payloads_sees_their_numbers() {
    let digests = Check::new::<Digests>("digests").msgs_by_actor(&[3, 1]).network(Network::Fifo);
    for check in [digests, check("channels-by-content", &[3, 1])] {
        let check = check.search(Strategy::Symbolic);
        check.assert_holds();
        assert_eq!(
            check.equal_payloads().run().unwrap().violated_property(),
            Some(Property::Liveness)
        );
    }
}

/// MFSS, except that actor 2 does not wait for anything.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Privileged<M, const CLAIMS_SYMMETRY: bool>(Id, Mfss<M>);

impl<M: Payload, const CLAIMS_SYMMETRY: bool> Protocol<M> for Privileged<M, CLAIMS_SYMMETRY> {
    type Packet = <Mfss<M> as Protocol<M>>::Packet;

    fn new(me: Id, actors: usize) -> Self {
        Self(me, Mfss::new(me, actors))
    }

    fn send(&mut self, to: Id, message: M, out: &mut Outbox<Self::Packet, M>) {
        if self.0 == 2 {
            self.1 = Mfss::new(2, 3);
        }
        self.1.send(to, message, out);
    }

    fn receive(&mut self, from: Id, packet: Self::Packet, out: &mut Outbox<Self::Packet, M>) {
        self.1.receive(from, packet, out);
    }

    fn label(packet: &Self::Packet) -> Label<'_, M> {
        Mfss::label(packet)
    }

    fn renamed(&self, g: &Renaming) -> Option<Self> {
        Some(Self(g.actor(self.0), self.1.renamed(g).filter(|_| CLAIMS_SYMMETRY)?))
    }
}

#[test]
fn a_protocol_that_treats_one_actor_specially_is_checked_for_every_pair() {
    let honest = Check::new::<Privileged<_, false>>("privileged").search(Strategy::Symbolic);
    assert_says(&honest.clone().msgs(2).run().unwrap(), "Carol sent m1, then m2");
    honest.msgs_by_actor(&[3, 3, 1]).assert_holds();
    let boastful = Check::new::<Privileged<_, true>>("privileged").search(Strategy::Symbolic);
    assert_says(&boastful.msgs(2).run().unwrap_err(), "opts in to symmetry");
}

#[test]
fn what_it_cannot_do_soundly_it_refuses() {
    let refusal = |check: Check| check.search(Strategy::Symbolic).run().unwrap_err();
    assert_says(&refusal(check("hybrid", &[1, 1])), "has timers");
    assert_says(&refusal(check("ping", &[1, 0])), "may go round for ever");
    let peeking = check("relay-peeks", &[1, 0, 0]).sends(Sends::Multicast);
    assert_says(&refusal(peeking.property(Property::Causality)), "to a stranger");
    assert_says(&refusal(Check::new::<Unordered>("unordered").endless(1)), "--endless");
    check("ping", &[1, 0]).property(Property::Integrity).search(Strategy::Symbolic).assert_holds();
}

#[test]
fn a_sweep_falls_back_on_the_explicit_search_and_stops_where_none_can_tell() {
    let sweep =
        Check::new::<zoo::idlers::Idler<_, { zoo::idlers::PINGS }>>("ping").sweep().unwrap();
    assert_eq!(sweep.violated().unwrap().0, [1, 0]);
    let unknown = Check::new::<zoo::idlers::Idler<_, { zoo::idlers::PINGS_WITH_A_TIMER }>>("ping");
    let sweep = unknown.sweep().unwrap();
    assert_eq!(sweep.verdict(), Verdict::Inconclusive);
    assert_says(&sweep, "may never drain");
}

/// MFSS among up to four actors. Among more, it loses every message, and keeps a ping going round.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Shy<M>(Option<Mfss<M>>);

impl<M: Payload> Protocol<M> for Shy<M> {
    type Packet = <Mfss<M> as Protocol<M>>::Packet;

    fn new(me: Id, actors: usize) -> Self {
        Self((actors < 5).then(|| Mfss::new(me, actors)))
    }

    fn send(&mut self, to: Id, message: M, out: &mut Outbox<Self::Packet, M>) {
        match &mut self.0 {
            Some(mfss) => mfss.send(to, message, out),
            None => out.transmit(to, cykas::protocols::MfssPacket::Ack),
        }
    }

    fn receive(&mut self, from: Id, packet: Self::Packet, out: &mut Outbox<Self::Packet, M>) {
        match &mut self.0 {
            Some(mfss) => mfss.receive(from, packet, out),
            None => out.transmit(from, packet),
        }
    }

    fn label(packet: &Self::Packet) -> Label<'_, M> {
        Mfss::label(packet)
    }
}

#[test]
fn a_sweep_skips_no_size_that_the_symbolic_search_refuses() {
    let sweep = Check::new::<Shy<_>>("shy").sweep().unwrap();
    assert_eq!(sweep.violated().unwrap().0, [1, 0, 0, 0, 0]);
}
