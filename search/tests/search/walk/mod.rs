//! The walk and the rules, held to the bounded searches.

mod anything;
#[allow(unreachable_pub)]
#[path = "../../../../tests/zoo/src/mutants.rs"]
mod mutants;

use crate::support::config;
use anything::{Anything, excuse_from};
use cykas_models::internal::{Catalogue, Entry, Setup};
use cykas_models::protocols::{Cykas, CykasFair, CykasMulticast, CykasOutbox, CykasPacket, Mfss};
use cykas_models::{Id, Label, Payload, Protocol, Sends};
use cykas_search::internal::walk::{Bounds, End, Offence, Scene, Walk, Walked};
use cykas_search::internal::{Findings, Limits, Options, Watch, run};
use mutants::{Mutant, SEED};
use std::num::NonZero;
use std::sync::atomic::Ordering::Relaxed;

const SMALL: Bounds = Bounds { actors: 3, window: 2, secrets: 2, sends: Sends::Unicast };

fn with(entry: Entry) -> Catalogue {
    let mut catalogue = Catalogue::default();
    catalogue.add(entry);
    catalogue
}

fn walk(protocol: &str, bounds: Bounds, catalogue: &Catalogue) -> Walked {
    let walk = Walk::new(protocol, bounds, catalogue).unwrap();
    walk.run(&mut Watch::new(Limits::default())).unwrap()
}

/// Depth first. `line` is a check as `support::config` reads it.
fn search(line: &str, catalogue: &Catalogue) -> Findings {
    let setup = Setup::new(config(line).unwrap(), catalogue).unwrap();
    let options = Options { threads: NonZero::new(1), ..Options::default() };
    run(&setup, &options, &mut Watch::new(options.limits)).unwrap()
}

/// Cykas, with a copy of all that it has ever sent.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Hoarder<M>(Cykas<M>, Vec<M>);

impl<M: Payload> Protocol<M> for Hoarder<M> {
    type Packet = CykasPacket<M>;

    fn new(me: Id, actors: usize) -> Self {
        Self(Cykas::new(me, actors), Vec::new())
    }

    fn send(&mut self, to: Id, message: M, out: &mut CykasOutbox<M>) {
        self.1.push(message.clone());
        self.0.send(to, message, out);
    }

    fn receive(&mut self, from: Id, packet: CykasPacket<M>, out: &mut CykasOutbox<M>) {
        self.0.receive(from, packet, out);
    }

    fn label(packet: &CykasPacket<M>) -> Label<'_, M> {
        Cykas::label(packet)
    }
}

/// Its counts, and the way to the rule that it breaks.
fn account(protocol: &str, bounds: Bounds, catalogue: &Catalogue) -> anyhow::Result<String> {
    let walk = Walk::new(protocol, bounds, catalogue)?;
    let Walked { counts, renamings, end } = walk.run(&mut Watch::new(Limits::default()))?;
    let mut text = format!("{counts:?}, {renamings} renamings");
    if let End::Breach { start, scenes } = end {
        text += &format!("\n  at actor {}", start.me);
        for Scene { cue, answer, .. } in scenes {
            text += &format!("\n  {cue:?}: {} deeds", answer.deeds.len());
            if let Some(Offence::Rule { name, deed, .. }) = answer.offence {
                text += &format!(", of which {deed:?} breaks {name}");
            }
        }
    }
    Ok(text)
}

#[test]
fn each_walk_has_its_counts_and_its_end() {
    let mut catalogue = with(Entry::new::<Anything<_>>("anything", ""));
    catalogue.add(Entry::new::<Cykas<_>>("copy", ""));
    catalogue.add(Entry::new::<Hoarder<_>>("hoarder", ""));
    let multicast = Bounds { sends: Sends::Multicast, ..SMALL };
    let walks = [
        ("mfss", SMALL),
        ("cykas", Bounds { actors: 4, ..SMALL }),
        ("cykas", Bounds { secrets: 0, window: 3, ..SMALL }),
        ("cykas-multicast", multicast),
        ("copy", multicast),
        ("cykas-secret-sends", SMALL),
        ("cykas-as-printed", Bounds { window: 3, ..SMALL }),
        ("cykas-acked-yct", SMALL),
        ("naive-eager", SMALL),
        ("anything", SMALL),
        ("hoarder", Bounds { actors: 2, window: 1, secrets: 0, ..SMALL }),
        ("cbcast", SMALL),
        ("cykas", Bounds { window: 9, ..SMALL }),
    ];
    let line = |(protocol, bounds)| {
        let account = account(protocol, bounds, &catalogue).unwrap_or_else(|e| e.to_string());
        format!("{protocol}, {bounds:?}\n  {account}\n")
    };
    insta::assert_snapshot!(walks.map(line).concat());
}

#[test]
fn symmetry_leaves_out_only_renamings() {
    let unicast = Bounds { actors: 4, ..SMALL };
    let multicast = Bounds { sends: Sends::Multicast, ..SMALL };
    for (name, copy, bounds) in [
        ("mfss", Entry::new::<Mfss<_>>("copy", ""), unicast),
        ("cykas", Entry::new::<Cykas<_>>("copy", ""), unicast),
        ("cykas-fair", Entry::new::<CykasFair<_>>("copy", ""), unicast),
        ("cykas-multicast", Entry::new::<CykasMulticast<_>>("copy", ""), multicast),
    ] {
        let catalogue = with(copy);
        let [reduced, whole] = [name, "copy"].map(|name| walk(name, bounds, &catalogue));
        assert!(matches!((reduced.end, whole.end), (End::Obeys, End::Obeys)), "{name}");
        assert_eq!(reduced.counts.max_depth, whole.counts.max_depth, "{name}");
        let (few, each) =
            (reduced.counts.unique_states, whole.counts.unique_states / bounds.actors as u64);
        assert!(few < each && each <= few * reduced.renamings as u64, "{name}: {few}, {each}");
    }
}

#[test]
fn a_mutant_that_a_bounded_check_catches_breaks_a_rule() {
    let (catalogue, mut caught, mut obedient) =
        (with(Entry::new::<Mutant<Cykas<_>>>("mutant", "")), 0, 0);
    for seed in 0..40 {
        SEED.store(seed, Relaxed);
        if matches!(walk("mutant", SMALL, &catalogue).end, End::Obeys) {
            assert!(search("mutant msgs=[2,1,1]", &catalogue).is_clean(), "seed {seed}");
            obedient += 1;
        } else {
            caught += 1;
        }
    }
    assert!(caught >= 10 && obedient >= 10, "{caught} broke a rule, and {obedient} did not");
}

#[test]
fn anything_that_the_rules_allow_holds_and_a_little_more_does_not() {
    let catalogue = with(Entry::new::<Anything<_>>("anything", ""));
    let search = |size: &str| search(&format!("anything early_timeouts=255 {size}"), &catalogue);
    for size in
        ["msgs=[2,1,0]", "msgs=[3,0]", "msgs=[1,1] self_sends", "msgs=[1,1,0] sends=multicast"]
    {
        assert!(search(size).is_clean(), "{size}");
    }
    for rule in [
        "keep-secrets",
        "one-at-a-time",
        "normal-goes-alone",
        "yct-after-own-ack",
        "yct-after-earlier-acks",
        "deliver-at-once",
        "ack-at-once",
        "no-idle-yct",
        "no-idle-message",
    ] {
        excuse_from(rule);
        assert!(search("msgs=[2,1,0]").witness.is_some(), "{rule}");
    }
}

/// `scripts/mutants.sh proof` runs this and the next on each mutant of `cykas.rs`.
#[test]
fn cykas_obeys_the_rules() {
    let walked = walk("cykas", Bounds::default(), &Catalogue::default());
    assert!(matches!(walked.end, End::Obeys));
}

#[test]
fn cykas_has_no_small_counterexample() {
    for size in ["msgs=[2,2,1]", "msgs=[4,1,0]"] {
        assert!(
            search(&format!("cykas {size}"), &Catalogue::default()).witness.is_none(),
            "{size}"
        );
    }
}
