//! Each sound protocol in long seeded runs, on the worst network that it claims to survive.

use cykas_checkers::Monitor;
use cykas_models::internal::{
    Catalogue, Delivery, Entry, Input, Machine, Naming, Needs, Packet, Token,
};
use cykas_models::{Id, Property, Sends};
use rand::{Rng, SeedableRng, rngs::SmallRng, seq::IndexedRandom};
use std::collections::BTreeMap;
use std::fmt::Write;

const NAMES: [&str; 4] = ["A", "B", "C", "D"];
const ACTORS: usize = NAMES.len();
const MESSAGES: usize = 24;

struct Run<'a> {
    entry: &'a Entry,
    rng: SmallRng,
    machines: Vec<Machine>,
    sent: [usize; ACTORS],
    in_flight: Vec<(Id, Id, Packet)>,
    monitor: Monitor,
    costs: BTreeMap<String, usize>,
}

impl<'a> Run<'a> {
    fn new(entry: &'a Entry, seed: u64) -> Self {
        Self {
            entry,
            rng: SmallRng::seed_from_u64(seed),
            machines: (0..ACTORS).map(|me| entry.source.start(me, ACTORS).unwrap()).collect(),
            sent: [0; ACTORS],
            in_flight: Vec::new(),
            monitor: Monitor::new(ACTORS),
            costs: BTreeMap::new(),
        }
    }

    fn step(&mut self, at: Id, input: &Input) {
        let reaction = self.machines[at].react(input);
        assert_eq!(reaction.abort, None, "{}", self.entry.name);
        for Delivery { message, from, .. } in reaction.deliveries {
            let judged = self.monitor.deliver(at, message.counted());
            assert_eq!((from, judged), (message.sender(), Ok(())), "{}", self.entry.name);
        }
        let mut count = |what: &str, amount| *self.costs.entry(what.into()).or_default() += amount;
        count("steps in secret mode", self.machines[at].in_secret_mode().into());
        for (to, packet) in reaction.packets {
            count(&packet.contents().kind, 1);
            count("metadata bytes", packet.contents().metadata_bytes);
            self.in_flight.push((at, to, packet));
        }
    }

    fn send(&mut self) {
        let from = self.rng.random_range(0..ACTORS);
        let others: Vec<_> = (0..ACTORS).filter(|&to| to != from).collect();
        let count = match self.entry.source.sends() {
            Sends::Unicast => 1,
            Sends::Broadcast => others.len(),
            _ => self.rng.random_range(1..ACTORS),
        };
        let mut to: Vec<_> = others.choose_multiple(&mut self.rng, count).copied().collect();
        to.sort_unstable();
        self.monitor.multicast(from, &to);
        let message = Token::new(from, self.sent[from]);
        self.sent[from] += 1;
        self.step(from, &Input::send(to, message));
    }

    /// Takes one packet off the network, or fires the timers if there is none. False at the end.
    fn advance(&mut self) -> bool {
        if self.in_flight.is_empty() {
            for at in 0..ACTORS {
                for timer in self.machines[at].timers() {
                    self.step(at, &Input::Timeout { timer });
                }
            }
            return !self.in_flight.is_empty();
        }
        let network = self.entry.needs.unwrap();
        let mut place = self.rng.random_range(0..self.in_flight.len());
        if network == Needs::ReliableFifo {
            let (from, to, _) = self.in_flight[place];
            place = self.in_flight.iter().position(|p| (p.0, p.1) == (from, to)).unwrap();
        }
        let (from, to, packet) = self.in_flight.remove(place);
        if matches!(network, Needs::Lossless | Needs::Any) && self.rng.random_bool(0.1) {
            self.in_flight.push((from, to, packet.clone()));
        }
        if network != Needs::Any || self.rng.random_bool(0.9) {
            self.step(to, &Input::Receive { from, packet });
        }
        true
    }

    fn states(&self) -> String {
        let actor = |actor: Id| NAMES[actor].to_owned();
        let message = |token: Token| format!("{}{}", NAMES[token.sender()], token.number());
        let state = |me: Id| {
            let fields = self.machines[me].describe(&Naming { actor: &actor, message: &message });
            let fields: Vec<_> = fields.iter().map(|(name, is)| format!("{name}={is}")).collect();
            format!("  {}: {}\n", NAMES[me], fields.join(" "))
        };
        (0..ACTORS).map(state).collect()
    }
}

/// The snapshot pins what a verdict cannot: the costs, and the state as a reader sees it.
#[test]
fn every_message_is_delivered_in_causal_order() {
    let is_causal = |e: &&Entry| e.needs.is_some() && e.promises.has(Property::Causality);
    let mut summary = String::new();
    for entry in Catalogue::default().entries().iter().filter(is_causal) {
        let (mut costs, mut states) = (BTreeMap::new(), String::new());
        for seed in 0..20 {
            let mut run = Run { costs, ..Run::new(entry, seed) };
            for _ in 0..MESSAGES {
                run.send();
                (0..run.rng.random_range(0..4)).for_each(|_| _ = run.advance());
            }
            states = run.states();
            assert!((0..5_000).any(|_| !run.advance()), "{} never rests", entry.name);
            assert_eq!(run.monitor.finish(), Ok(()), "{}", entry.name);
            assert!(run.machines.iter().all(|machine| machine.timers().is_empty()));
            costs = run.costs;
        }
        write!(summary, "{}: {costs:?}\n{states}", entry.name).unwrap();
    }
    insta::assert_snapshot!(summary);
}

#[test]
fn between_two_actors_a_broadcast_is_a_send() {
    for entry in
        Catalogue::default().entries().iter().filter(|e| e.only_broadcasts && !e.includes_sender)
    {
        let (start, message) = (|me| entry.source.start(me, 2).unwrap(), Token::new(0, 0));
        let sent = start(0).react(&Input::send([1], message));
        let packet = sent.packets[0].1.clone();
        let received = start(1).react(&Input::Receive { from: 0, packet });
        assert_eq!(
            received.deliveries,
            [Delivery { message, from: 0, joins: false }],
            "{}",
            entry.name
        );
    }
}
