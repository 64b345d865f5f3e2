//! Users' protocols with one flaw each, which the checker must catch.

use crate::support::flowed;
use cykas::{Check, Id, Label, Network, Outbox, Payload, Property, Protocol, Renaming, Verdict};
use std::hash::{Hash, Hasher};
use std::sync::atomic::{AtomicUsize, Ordering};

const SWALLOWS: u8 = 0;
const DELIVERS_TWICE: u8 = 1;
const MISROUTES: u8 = 2;
const BLAMES_A_STRANGER: u8 = 3;
const PANICS: u8 = 4;
const WRITES_TO_NOBODY: u8 = 5;
const FAVOURS_ACTOR_0: u8 = 6;
const FAVOURS_ACTOR_0_LATE: u8 = 7;
const READS_A_GLOBAL: u8 = 8;
const FLOODS: u8 = 9;
const CHATTERS: u8 = 10;
const HIDES_STATE_FROM_HASH: u8 = 11;
const PANICS_IN_NEW: u8 = 12;
const NEVER_STOPS: u8 = 13;
const NEVER_SETTLES: u8 = 14;

/// Transmits and delivers at once, but for its flaw.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Flawed<const FLAW: u8> {
    /// How many packets in a row have come from the sender of the last.
    streak: usize,
    last: Option<Id>,
}

impl<const FLAW: u8> Hash for Flawed<FLAW> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (FLAW != HIDES_STATE_FROM_HASH).then_some((self.streak, self.last)).hash(hasher);
    }
}

impl<M: Payload, const FLAW: u8> Protocol<M> for Flawed<FLAW> {
    type Packet = (Option<M>, usize);

    fn new(_: Id, _: usize) -> Self {
        assert!(FLAW != PANICS_IN_NEW, "no start");
        Self { streak: 0, last: None }
    }

    fn send(&mut self, to: Id, message: M, out: &mut Outbox<Self::Packet, M>) {
        static CALLS: AtomicUsize = AtomicUsize::new(0);
        let tag = if FLAW == READS_A_GLOBAL { CALLS.fetch_add(1, Ordering::Relaxed) } else { 0 };
        let to = match FLAW {
            MISROUTES => (to + 1) % 3,
            WRITES_TO_NOBODY => 99,
            _ => to,
        };
        out.transmit(to, (Some(message), tag));
        let noise = match FLAW {
            FLOODS => vec![0; 600],
            CHATTERS => [vec![1], vec![2; 30]].concat(),
            _ => vec![],
        };
        noise.into_iter().for_each(|tag| out.transmit(to, (None, tag)));
    }

    fn receive(&mut self, from: Id, (message, _): Self::Packet, out: &mut Outbox<Self::Packet, M>) {
        let Some(message) = message else { return };
        self.streak = if self.last.replace(from) == Some(from) { self.streak + 1 } else { 1 };
        match FLAW {
            SWALLOWS => {}
            FAVOURS_ACTOR_0 if from != 0 => {}
            FAVOURS_ACTOR_0_LATE if from != 0 && self.streak == 6 => {}
            DELIVERS_TWICE => (0..2).for_each(|_| out.deliver(from, message.clone())),
            BLAMES_A_STRANGER => out.deliver(99, message),
            NEVER_STOPS => loop {
                out.deliver(from, message.clone())
            },
            PANICS if self.streak == 2 => panic!("two in a row from {from}"),
            _ => out.deliver(from, message),
        }
    }

    fn label((message, _): &Self::Packet) -> Label<'_, M> {
        message.as_ref().map_or(Label::new("noise"), |message| Label::new("data").carrying(message))
    }

    fn unsettled(&self) -> usize {
        usize::from(FLAW == NEVER_SETTLES) * self.streak
    }

    fn renamed(&self, renaming: &Renaming) -> Option<Self> {
        Some(Self { last: self.last.map(|actor| renaming.actor(actor)), ..*self })
    }
}

fn check<const FLAW: u8>() -> Check {
    Check::new::<Flawed<FLAW>>("flawed")
}

#[track_caller]
fn assert_caught(check: Check, property: Option<Property>, steps: usize, words: &str) {
    for check in [check.clone(), check.plain()] {
        let report = check.run().unwrap();
        assert_eq!(report.verdict(), Verdict::Violated);
        assert_eq!(
            (report.violated_property(), report.counterexample_steps()),
            (property, Some(steps))
        );
        assert!(flowed(&report.to_string()).contains(words), "{report}");
    }
}

#[track_caller]
fn assert_refused(check: Check, words: &str) {
    let error = check.run().unwrap_err().to_string();
    assert!(error.contains(words), "{error}");
}

#[test]
fn a_swallowed_message_breaks_liveness() {
    assert_caught(check::<SWALLOWS>().msgs(1), Some(Property::Liveness), 2, "m1 from Alice to Bob");
}

#[test]
fn each_misdelivery_breaks_integrity() {
    let integrity = Some(Property::Integrity);
    assert_caught(
        check::<DELIVERS_TWICE>().msgs(1),
        integrity,
        2,
        "Bob delivered m1 a second time",
    );
    assert_caught(check::<MISROUTES>().msgs(1).no_symmetry(), integrity, 2, "meant for Bob");
    assert_caught(
        check::<BLAMES_A_STRANGER>().msgs(1),
        integrity,
        2,
        "from P99, but Alice sent it",
    );
}

#[test]
fn a_panic_yields_the_run_to_it() {
    let fifo = check::<PANICS>().actors(2).msgs(2).network(Network::Fifo);
    assert_caught(fifo, None, 4, "panicked at Bob: two in a row from 0 (tests");
}

#[test]
fn a_handler_that_never_stops_is_stopped() {
    let endless_step = check::<NEVER_STOPS>().msgs_by_actor(&[1, 0]).run().unwrap().to_string();
    assert!(flowed(&endless_step).contains("delivers without end"), "{endless_step}");
    assert_caught(check::<WRITES_TO_NOBODY>(), None, 1, "actor 99, which does not exist");
    assert_refused(check::<PANICS_IN_NEW>(), "no start");
}

#[test]
fn a_false_claim_of_symmetry_gets_no_verdict() {
    assert_refused(check::<FAVOURS_ACTOR_0>().msgs(1), "opts in to symmetry");
    let without = check::<FAVOURS_ACTOR_0>().msgs(1).no_symmetry();
    assert_caught(without, Some(Property::Liveness), 2, "from Bob");
}

#[test]
fn even_an_asymmetry_that_random_runs_miss_gets_no_verdict() {
    let late = check::<FAVOURS_ACTOR_0_LATE>().msgs(6).network(Network::Fifo);
    assert_refused(late.property(Property::Integrity), "opts in to symmetry");
}

#[test]
fn a_protocol_that_is_not_deterministic_gets_no_verdict() {
    assert_refused(check::<READS_A_GLOBAL>().msgs(1), "not deterministic");
    assert_refused(check::<READS_A_GLOBAL>().msgs(1).plain(), "not deterministic");
}

#[test]
fn a_hash_that_hides_state_gets_no_verdict() {
    assert_refused(check::<HIDES_STATE_FROM_HASH>().msgs(1), "`Hash` misses");
    assert_refused(check::<HIDES_STATE_FROM_HASH>().msgs(1).plain(), "`Hash` misses");
}

#[test]
fn a_state_that_fills_up_is_widened_and_at_last_refused() {
    let chatter = check::<CHATTERS>().msgs_by_actor(&[1, 0]);
    // Before the send; then the message, 0 or 1 of one noise, and 0 to 30 of the other in flight.
    assert_eq!(chatter.assert_holds().unique_states(), 1 + 2 * 2 * 31);
    assert_eq!(chatter.plain().assert_holds().unique_states(), 1 + 2 * 2 * 31);
    assert_refused(check::<FLOODS>().msgs_by_actor(&[1, 0]), "no room for more packets in flight");
}

#[test]
fn packets_that_look_alike_are_told_apart_in_a_trace() {
    let report = check::<CHATTERS>().msgs_by_actor(&[1, 0]).network(Network::Lossy).run().unwrap();
    assert_eq!(report.counterexample_steps(), Some(33));
    assert!(report.to_trace().unwrap().contains("\"nth\": 0"));
}

#[test]
#[should_panic(expected = "Alice sent m1, then m2")]
fn a_failed_assertion_tells_the_story() {
    Check::built_in("unordered").assert_holds();
}

#[test]
#[should_panic(expected = "inconclusive")]
fn an_inconclusive_check_fails_its_assertion() {
    Check::built_in("cykas").timeout(std::time::Duration::ZERO).assert_holds();
}

#[test]
fn a_window_that_stays_shut_gets_no_verdict() {
    assert_refused(check::<NEVER_SETTLES>().actors(2).endless(1), "window stays shut");
    // A restart would open it again, but a run need have none.
    assert_refused(check::<NEVER_SETTLES>().actors(2).endless(1).restarts(1), "window stays shut");
    // A lost ACK shuts it too, and that is no fault of the protocol.
    let mfss = Check::built_in("mfss").actors(2).endless(1).property(Property::Causality);
    let is_shut = |check: Check| check.assert_holds().caveats().any(|c| c.0 == "shut-window");
    assert!(is_shut(mfss.clone().network(Network::Lossy)) && !is_shut(mfss));
}

/// Delivers in order over a FIFO network, unless a message sorts before the one that it last saw.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct TrustsOrder<M>(Option<M>);

impl<M: Payload> Protocol<M> for TrustsOrder<M> {
    type Packet = M;

    fn new(_: Id, _: usize) -> Self {
        Self(None)
    }

    fn send(&mut self, to: Id, message: M, out: &mut Outbox<M, M>) {
        out.transmit(to, message);
    }

    fn receive(&mut self, from: Id, message: M, out: &mut Outbox<M, M>) {
        if self.0.replace(message.clone()).is_none_or(|last| last <= message) {
            out.deliver(from, message);
        }
    }

    fn label(message: &M) -> Label<'_, M> {
        Label::new("data").carrying(message)
    }
}

#[test]
fn payloads_give_away_no_order_and_no_name_is_reused_while_kept() {
    let check = Check::new::<TrustsOrder<_>>("trusting").network(Network::Fifo);
    assert_caught(check.clone().msgs_by_actor(&[2, 0]), Some(Property::Liveness), 4, "m2");
    assert_refused(check.actors(2).endless(1), "keeps a message after delivering it");
}
