//! Random runs, sound and damaged, against a judge that builds happens-before in full.

use super::{DELIVER, SEND, counts};
use cykas::{Judge, Verdict};
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng, rngs::SmallRng};
use serde_json::json;
use std::collections::{BTreeMap, BTreeSet};

/// Its sender, and a number that counts that sender's sends.
pub(super) type Message = (usize, usize);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Event {
    Send(Message),
    Deliver(Message),
}

pub(super) struct Run {
    pub(super) logs: Vec<Vec<Event>>,
    pub(super) addressees: BTreeMap<Message, BTreeSet<usize>>,
    pub(super) is_broadcast: bool,
    self_delivery: bool,
    pub(super) crashed: Option<usize>,
}

impl Run {
    /// With one inbox for each actor, which keeps causality, until `is_damaged` disturbs it.
    pub(super) fn random(rng: &mut SmallRng, is_damaged: bool) -> Self {
        let actors = rng.random_range(2..=5);
        let (is_broadcast, self_delivery) = (rng.random(), rng.random());
        let (mut logs, mut addressees) = (vec![Vec::new(); actors], BTreeMap::new());
        let (mut inboxes, mut sent) = (vec![Vec::<Message>::new(); actors], vec![0; actors]);
        let slip = if is_damaged { *[0.02, 0.1, 0.5].choose(rng).unwrap() } else { 0.0 };
        while addressees.len() < 15 || inboxes.iter().any(|inbox| !inbox.is_empty()) {
            let actor = rng.random_range(0..actors);
            if addressees.len() < 15 && rng.random_bool(0.3) {
                let one = rng.random_range(0..actors);
                let to: BTreeSet<_> = (0..actors)
                    .filter(|&to| {
                        if is_broadcast {
                            self_delivery || to != actor
                        } else {
                            to == one || rng.random_bool(0.3)
                        }
                    })
                    .collect();
                sent[actor] += 1;
                to.iter().for_each(|&to| inboxes[to].push((actor, sent[actor])));
                logs[actor].push(Event::Send((actor, sent[actor])));
                addressees.insert((actor, sent[actor]), to);
            } else if !inboxes[actor].is_empty() {
                let place = if rng.random_bool(slip) {
                    rng.random_range(0..inboxes[actor].len())
                } else {
                    0
                };
                let message = inboxes[actor].remove(place);
                let other = rng.random_range(0..actors);
                match rng.random_bool(slip / 2.0).then(|| rng.random_range(0..4)) {
                    Some(0) => continue,
                    Some(1) => inboxes[actor].push(message),
                    Some(2) => inboxes[other].push(message),
                    Some(_) => inboxes[other].push((actor, 1000)),
                    None => {}
                }
                logs[actor].push(Event::Deliver(message));
            }
        }
        // A crash after the actor's last send, and none that could excuse an invented message.
        let invents = |actor| logs.concat().contains(&Event::Deliver((actor, 1000)));
        let crashed =
            Some(rng.random_range(0..actors)).filter(|&a| rng.random_bool(0.3) && !invents(a));
        if let Some(log) = crashed.map(|actor| &mut logs[actor]) {
            log.truncate(
                log.iter()
                    .rposition(|event| matches!(event, Event::Send(_)))
                    .map_or(0, |last| last + 1),
            );
        }
        Self { logs, addressees, is_broadcast, self_delivery, crashed }
    }

    /// The counts for causality, liveness and integrity, straight from their definitions.
    fn violations(&self) -> [u64; 3] {
        let is_rightful = |at: usize, index: usize, message: &Message| {
            self.addressees.get(message).is_some_and(|to| to.contains(&at))
                && !self.logs[at][..index].contains(&Event::Deliver(*message))
        };
        let mut before = BTreeSet::new();
        for (at, log) in self.logs.iter().enumerate() {
            for (index, event) in log.iter().enumerate() {
                let Event::Send(later) = *event else { continue };
                before.extend(log[..index].iter().enumerate().filter_map(|(index, event)| {
                    match event {
                        Event::Deliver(earlier) if !is_rightful(at, index, earlier) => None,
                        Event::Send(earlier) | Event::Deliver(earlier) => Some((*earlier, later)),
                    }
                }));
            }
        }
        let messages = || self.addressees.keys().copied();
        for middle in messages() {
            for (a, b) in messages().flat_map(|a| messages().map(move |b| (a, b))) {
                if before.contains(&(a, middle)) && before.contains(&(middle, b)) {
                    before.insert((a, b));
                }
            }
        }

        let [mut causality, mut liveness, mut integrity] = [0; 3];
        for (at, log) in self.logs.iter().enumerate() {
            for (index, event) in log.iter().enumerate() {
                let Event::Deliver(message) = event else { continue };
                let is_overtaken =
                    |m| before.contains(&(m, *message)) && is_rightful(at, index, &m);
                if is_rightful(at, index, message) {
                    causality += u64::from(messages().any(is_overtaken));
                } else {
                    integrity += 1;
                }
            }
        }
        for (message, to) in &self.addressees {
            let lacks = |&&at: &&usize| !self.logs[at].contains(&Event::Deliver(*message));
            if self.crashed != Some(message.0) || !to.iter().all(|at| lacks(&at)) {
                liveness +=
                    to.iter().filter(lacks).filter(|&&at| self.crashed != Some(at)).count() as u64;
            }
        }
        [causality, liveness, integrity]
    }

    fn line(&self, format: &str, at: usize, event: Event) -> String {
        let to = |message| Some(&self.addressees[&message]).filter(|_| !self.is_broadcast);
        match (format, event) {
            ("course", Event::Send((_, seq))) => format!("b {seq}\n"),
            ("course", Event::Deliver((from, seq))) => format!("d {from} {seq}\n"),
            ("json", Event::Send(m)) => {
                format!("{}\n", json!({"actor": at, "send": m.1, "to": to(m)}))
            }
            ("json", Event::Deliver(m)) => {
                format!("{}\n", json!({"actor": at, "deliver": m.1, "from": m.0}))
            }
            (_, Event::Send(m)) => {
                let names =
                    to(m).map(|to| to.iter().map(|to| format!("{to},")).collect::<String>());
                format!(
                    "sent m{}{}\n",
                    m.1,
                    names.map(|names| format!(" to {names}")).unwrap_or_default()
                )
            }
            (_, Event::Deliver((from, seq))) => format!("got m{seq} from {from}\n"),
        }
    }

    /// In a random order of files, or for JSON, in one file with the actors' lines interleaved.
    fn judge(&self, format: &str, rng: &mut SmallRng) -> Judge {
        let mut judge = Judge::new().self_delivery(self.self_delivery);
        judge = self.crashed.iter().fold(judge, |judge, actor| judge.crashed(&actor.to_string()));
        let mut order: Vec<_> = (0..self.logs.len()).collect();
        if format == "json" {
            let mut text: String =
                order.iter().map(|at| format!("{}\n", json!({"actor": at}))).collect();
            let mut turns: Vec<_> =
                order.iter().flat_map(|&at| vec![at; self.logs[at].len()]).collect();
            turns.shuffle(rng);
            let mut logs: Vec<_> = self.logs.iter().map(|log| log.iter()).collect();
            text.extend(
                turns.into_iter().map(|at| self.line(format, at, *logs[at].next().unwrap())),
            );
            return judge.log("run.jsonl", text);
        }
        if format == "prose" {
            judge = judge.patterns(SEND, DELIVER);
        }
        order.shuffle(rng);
        order.into_iter().fold(judge, |judge, at| {
            let text: String =
                self.logs[at].iter().map(|&event| self.line(format, at, event)).collect();
            judge.log(&format!("proc{at:02}.output"), text)
        })
    }
}

#[test]
fn counts_equal_those_of_the_definitions_in_every_format_and_order() {
    let mut tally = [0; 4];
    for seed in 0..400 {
        let mut rng = SmallRng::seed_from_u64(seed);
        let is_damaged = seed % 4 != 0;
        let run = Run::random(&mut rng, is_damaged);
        let expected = run.violations();
        assert!(is_damaged || expected == [0; 3], "seed {seed}");
        let formats = ["json", "prose", "course"];
        for format in &formats[..if run.is_broadcast { 3 } else { 2 }] {
            let judgement = run.judge(format, &mut rng).run().unwrap();
            assert_eq!(counts(&judgement), expected, "seed {seed}, {format}\n{judgement}");
            assert_eq!(judgement.verdict() == Verdict::Holds, expected == [0; 3], "seed {seed}");
            assert!(
                judgement.to_string().lines().all(|line| line.chars().count() <= 80),
                "{judgement}"
            );
            assert_eq!(judgement.to_svg().is_none(), expected == [0; 3]);
            if *format == "course" {
                assert_eq!(
                    run.judge(format, &mut rng).run().unwrap().to_json(),
                    judgement.to_json()
                );
            }
        }
        (0..3).for_each(|property| tally[property] += usize::from(expected[property] > 0));
        tally[3] += usize::from(expected == [0; 3]);
    }
    assert!(tally.iter().all(|&runs| runs > 50), "every outcome must be exercised: {tally:?}");
}

#[test]
fn a_crash_may_lose_any_part_of_a_sound_log() {
    for seed in 0..200 {
        let mut rng = SmallRng::seed_from_u64(seed);
        let mut run = Run::random(&mut rng, false);
        let log = &mut run.logs[*run.crashed.get_or_insert(0)];
        log.truncate(rng.random_range(0..=log.len()));
        let judgement = run.judge(if run.is_broadcast { "course" } else { "json" }, &mut rng).run();
        let judgement = judgement.unwrap();
        assert_eq!(counts(&judgement), [0; 3], "seed {seed}\n{judgement}");
        assert!(!run.is_broadcast || judgement.verdict() == Verdict::Holds, "seed {seed}");
    }
}
