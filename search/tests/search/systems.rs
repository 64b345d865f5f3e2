//! The packed and the plain system side by side, in every state of many tiny checks.

use crate::support::{config, setup, try_setup};
use cykas_models::Property;
use cykas_models::internal::{Host, Input, Plain, PlainState, Setup, Split, Step, Verb};
use cykas_search::internal::{
    Cycles, Failure, Inspect, Job, System, in_smallest_layout, self_check,
};
use std::collections::{BTreeSet, HashMap, HashSet, VecDeque};
use std::hash::{BuildHasher, RandomState};

const SCENARIO: &str = r#"scenario={"message":[{"name":"a","from":"A","to":"C"},{"name":"b","from":"A","to":"B"},{"name":"c","from":"B","to":["A","C"],"after":["b"]}]}"#;
const UNICAST: &str = r#"scenario={"message":[{"name":"a","from":"A","to":"B"}]}"#;

/// Takes every step of the packed system in the plain one too, and sums up what it met.
struct Census(Plain);

impl Job for Census {
    type Output = String;

    fn run<I: Inspect>(&mut self, packed: I) -> Result<String, Failure> {
        let (plain, actors) = (&self.0, self.0.setup().config.actors());
        let mut queue =
            VecDeque::from([(packed.initial(), plain.initial(), Vec::new(), Vec::new())]);
        let (mut seen, mut by_identity) = (HashSet::new(), HashMap::<u64, PlainState>::new());
        let hasher = RandomState::new();
        let (mut steps, mut bad, mut names) = (0, 0, BTreeSet::new());
        while let Some((fast, slow, run, story)) = queue.pop_front() {
            packed.failure().map_or(Ok(()), Err)?;
            assert_eq!(packed.is_bad(&fast), plain.is_bad(&slow), "{story:?}");
            if let Some(twin) = by_identity.insert(packed.identity(&fast), slow.clone()) {
                assert!(slow.repeats(&twin), "{story:?}");
            }
            if !seen.insert(hasher.hash_one(&fast)) {
                continue;
            }
            if plain.is_bad(&slow) {
                bad += 1;
                assert!(bad > 1 || packed.steps(&run) == story);
                // A replay goes on, and must not report the same mishap again.
                for ((ours, _), (theirs, _)) in
                    packed.choices(&fast).iter().zip(&plain.choices(&slow))
                {
                    let is_bad = packed.is_bad(&packed.next(&fast, ours));
                    assert_eq!(is_bad, plain.is_bad(&plain.next(&slow, theirs)), "{story:?}");
                }
                continue;
            }
            assert_eq!(slow.repeats(&plain.initial()), story.is_empty(), "{story:?}");
            let undelivered: HashSet<_> = slow.undelivered().map(|(message, _)| message).collect();
            assert_eq!(packed.undelivered(&fast).count_ones() as usize, undelivered.len());
            let config = &plain.setup().config;
            let owed = slow.owed(config.agreement.unwrap_or_default()).map(|(message, _)| message);
            let owed: HashSet<_> = owed.filter(|_| config.checks(Property::Liveness)).collect();
            assert_eq!(packed.owed(&fast).count_ones() as usize, owed.len(), "{story:?}");
            let has_diverged = config.checks(Property::Convergence) && slow.divergence().is_some();
            assert_eq!(packed.has_diverged(&fast), has_diverged, "{story:?}");
            assert_eq!(packed.armed(&fast).len(), slow.timers().count());
            assert!((0..actors).all(|actor| packed.local(&fast, actor) == slow.local(actor)));
            let (ours, theirs) = (packed.choices(&fast), plain.choices(&slow));
            assert!(ours.iter().map(|(_, step)| step).eq(theirs.iter().map(|(_, step)| step)));
            for ((action, step), (same, _)) in ours.iter().zip(&theirs) {
                // Without an origin, a step means the sender's own message if there is one.
                let is_meant = |other: &Step| step.admits(other) && step.origin == other.origin;
                assert_eq!(theirs.iter().filter(|(_, other)| is_meant(other)).count(), 1);
                names.insert((step.format(), step.nth, step.origin));
                let (run, story) = (
                    [&run[..], &[*action]].concat(),
                    [&story[..], std::slice::from_ref(step)].concat(),
                );
                queue.push_back((packed.next(&fast, action), plain.next(&slow, same), run, story));
                steps += 1;
            }
        }
        assert_eq!(packed.has_timers(), plain.has_timers());
        assert_eq!(Plain::fingerprint(&plain.initial()), None);
        let cycles = match packed.cycles() {
            Cycles::Through(rests) => rests.len().to_string(),
            Cycles::Anywhere => "anywhere".to_owned(),
        };
        let states = seen.len();
        Ok(format!("{states} states, {steps} steps, {bad} bad, cycles {cycles}, {names:?}"))
    }
}

fn census(setup: &Setup) -> String {
    in_smallest_layout(setup, Census(Plain::new(setup).unwrap()))
        .unwrap_or_else(|error| error.to_string())
}

fn each(lines: &[&str], outcome: impl Fn(&str) -> String) -> String {
    lines.iter().map(|line| format!("{line}\n  {}\n", outcome(line))).collect()
}

#[test]
fn both_systems_agree_on_budgets_and_networks() {
    let lines = [
        "cykas msgs=1",
        "cykas msgs=[3,0,0]",
        "naive-eager msgs=[2,1,0] property=causality",
        "unordered msgs=[2,2] network=fifo",
        "mfss msgs=[1,1] network=fifo",
        "unordered msgs=[2,0] self_sends property=liveness",
        "mfss msgs=[2,0] network=lossy faults=2",
        "mfss msgs=[2,0] network=lossy property=causality",
        "cykas msgs=[1,1] network=duplicating faults=2",
        "mfss msgs=[1,1] restarts=2",
        "by-content msgs=[2,0] equal_payloads",
    ];
    insta::assert_snapshot!(each(&lines, |line| census(&setup(line))));
}

#[test]
fn both_systems_agree_on_multicasts_scenarios_and_endless_runs() {
    let lines = [
        "cykas-multicast msgs=[1,0,0,0] sends=multicast",
        "cykas msgs=[1,1,0] sends=broadcast",
        "relay msgs=[1,0,0] sends=multicast",
        "pairing msgs=[1,1,0] sends=multicast property=causality",
        "pairing msgs=[1,1,0] property=causality",
        "unordered msgs=[1,0,0,0,0,0]",
        "mfss msgs=[15,0]",
        "mfss msgs=[9,0]",
        &format!("unordered {SCENARIO}"),
        "mfss actors=2 endless window=2",
        "unordered actors=2 endless window=2 network=fifo",
        "cykas actors=1 endless window=2 self_sends",
        "relay endless window=1 sends=broadcast",
        "odd:keeps actors=2 endless window=1",
        "odd:echoes actors=1 endless window=3 self_sends network=fifo",
    ];
    let with_logs = census(&setup("unordered msgs=[1,1] network=fifo").with_logs());
    insta::assert_snapshot!(each(&lines, |line| census(&setup(line))) + &with_logs);
}

#[test]
fn both_systems_agree_on_timers_cycles_and_odd_packets() {
    let lines = [
        "hybrid msgs=[1,0] network=lossy early_timeouts=2",
        "hybrid msgs=[1,0] network=lossy early_timeouts=0 property=causality",
        "heartbeat msgs=[1,1]",
        "ring msgs=[1,0,0]",
        "ticks msgs=[1,0]",
        "odd:chatters msgs=[1,0]",
        "odd:fills msgs=[1,0] network=fifo",
        "odd:floods msgs=[1,0]",
        "odd:panics msgs=[0,1] property=causality",
        "odd:blames msgs=[1,0,0]",
        "odd:waits msgs=[1,0,0]",
        "odd:waits-twice msgs=[1,0,0] restarts=1",
    ];
    insta::assert_snapshot!(each(&lines, |line| census(&setup(line))));
}

#[test]
fn both_systems_agree_on_crashes_and_breaks() {
    let lines = [
        "cbcast msgs=[1,1,0] crashes=1",
        "reliable msgs=[1,0,0] crashes=2",
        "reliable msgs=[1,0,0] crashes=2 agreement=regular",
        "textbook msgs=[1,0,0] crashes=2 agreement=none",
        "cykas msgs=[2,1,0] crashes=1",
        "lazy msgs=[1,0,0] crashes=2",
        "unordered msgs=[3,0] crashes=1 network=fifo",
        "unordered msgs=[2,0] crashes=1 network=unreliable faults=2 property=fifo",
        "unordered msgs=[1,0] crashes=1 network=duplicating restarts=1 property=liveness",
        "unordered msgs=[1,0] crashes=1 network=duplicating property=integrity",
        "odd:blames msgs=[1,0,0] crashes=1",
        "resume msgs=[1,1] crashes=1 breaks=1 network=fifo",
        "mfss msgs=1 breaks=2",
        &format!("unordered {SCENARIO} crashes=1 breaks=1"),
        "mfss actors=2 endless window=2 crashes=1",
        "unordered actors=2 endless window=2 breaks=1 network=fifo property=fifo",
    ];
    insta::assert_snapshot!(each(&lines, |line| census(&setup(line))));
}

#[test]
fn both_systems_agree_on_orders_sets_and_views() {
    let lines = [
        "unordered msgs=[2,1,0] property=fifo",
        "unordered msgs=[2,0,0] sends=broadcast property=total-order crashes=1",
        "unordered msgs=[1,1] sends=multicast self_sends property=total-order",
        "sequencer msgs=[1,1] crashes=1",
        "cbcast-sets msgs=[2,1,0]",
        r#"cbcast-sets msgs=[2,0,0] crashes=1 property=["fifo","total-order"]"#,
        r#"pairing-sets msgs=[1,1,0] sends=multicast property=["causality","integrity"]"#,
        "unordered actors=2 endless window=1 sends=broadcast self_sends property=total-order",
        "or-set msgs=[2,1]",
        "or-set msgs=[1,1,0] network=causal crashes=1",
        "unordered msgs=[2,1,0] network=causal breaks=1",
        "unordered actors=2 endless window=2 network=causal crashes=1",
        "mfss msgs=[2,0] network=causal",
        "odd:labels-twice msgs=[2,0] network=causal",
        "sequencer msgs=[1,0] network=causal",
        "gossip msgs=[1,1] network=fifo",
        r#"or-set scenario={"message":[{"name":"a","from":"A","to":"B"},{"name":"b","from":"A","to":"B","operation":"remove"}]}"#,
    ];
    insta::assert_snapshot!(each(&lines, |line| census(&setup(line))));
}

#[test]
fn a_broken_promise_is_caught_before_the_search_and_in_it() {
    for (line, words) in [
        ("odd:reads-a-global msgs=[1,0]", "not deterministic"),
        ("odd:favours msgs=[1,1]", "opts in to symmetry"),
        ("odd:favours-late msgs=[3,3] network=fifo", "opts in to symmetry"),
        ("odd:waits-apart msgs=[1,1]", "changes the result of `send`"),
    ] {
        let setup = setup(line);
        assert!(self_check(&setup).unwrap_err().to_string().contains(words), "{line}");
        // The plain system has no audit, so only the packed one is stepped.
        let failure = in_smallest_layout(&setup, Wander).unwrap_err();
        assert!(failure.to_string().contains(words), "{line}: {failure}");
    }
    let at_start = |line| self_check(&setup(line)).unwrap_err();
    assert!(matches!(at_start("odd:hides-state msgs=[2,0] network=fifo"), Failure::WeakHash(..)));
    assert!(matches!(at_start("odd:starts-at-random msgs=0"), Failure::Nondeterministic(_)));
    assert!(matches!(at_start("odd:starts-apart msgs=0"), Failure::Asymmetric { .. }));
    assert!(at_start("odd:ticks-apart msgs=0").to_string().contains("result of `new`"));
    for line in [
        "odd:waits-twice msgs=[1,1]",
        "odd:nags msgs=[2,0,0]",
        "odd:panics msgs=[0,1]",
        "relay msgs=1 sends=broadcast",
    ] {
        assert_eq!(self_check(&setup(line)), Ok(()), "{line}");
    }
}

/// Visits every state, until the system fails.
struct Wander;

impl Job for Wander {
    type Output = ();

    fn run<I: Inspect>(&mut self, system: I) -> Result<(), Failure> {
        let (mut stack, mut seen) = (vec![system.initial()], HashSet::new());
        while let Some(state) = stack.pop().filter(|_| system.failure().is_none()) {
            let next = system.choices(&state).into_iter().map(|(a, _)| system.next(&state, &a));
            stack.extend(next.filter(|next| seen.insert(I::fingerprint(next))));
        }
        system.failure().map_or(Ok(()), Err)
    }
}

#[test]
fn a_split_stays_the_same_so_that_stored_shards_still_merge() {
    let lines = [
        "mfss msgs=1",
        "mfss msgs=[2,2,1]",
        "mfss msgs=[5,5,5]",
        "mfss msgs=[1,1] self_sends",
        "mfss msgs=[1,0,0] sends=multicast",
        "mfss msgs=[1,1,0] sends=broadcast",
        "mfss msgs=[2]",
        &format!("mfss {UNICAST}"),
    ];
    let splits = each(&lines, |line| {
        let splits = [1, 2, 5].map(|shards| Split::new(&setup(line), shards));
        let last = splits[0].part(splits[0].parts() - 1);
        let sends = Plain::new(&last).unwrap().choices(&Plain::new(&last).unwrap().initial());
        let sends: Vec<_> = sends.iter().map(|(_, step)| (step.from, step.to.to_vec())).collect();
        format!(
            "{:?} parts; {} renamings; {sends:?}",
            splits.each_ref().map(Split::parts),
            last.renamings()
        )
    });
    insta::assert_snapshot!(splits);
}

#[test]
fn a_configuration_is_completed_or_refused() {
    let many = |from: &str, to: &dyn Fn(usize) -> String, count| {
        let message = |i| format!(r#"{{"name":"m{i}","from":"{from}","to":"{}"}}"#, to(i));
        format!(
            r#"mfss scenario={{"message":[{}]}}"#,
            (0..count).map(message).collect::<Vec<_>>().join(",")
        )
    };
    let (to_each, to_one) = (|i| format!("P{i}"), |_| "B".to_owned());
    let sizes = [
        many("A", &to_each, 7),
        many("A", &to_each, 8),
        many("A", &to_one, 15),
        many("A", &to_one, 16),
    ];
    assert_eq!(sizes.map(|line| config(&line).is_ok()), [true, false, true, false]);
    let lines = [
        "cykas",
        "cykas actors=8 msgs=15 network=lossy faults=255 self_sends property=liveness",
        "cykas msgs=[1,2] network=duplicating",
        "cykas network=fifo faults=0 sends=unicast",
        "cykas sends=multicast",
        "cykas early_timeouts=0",
        "cykas restarts=1",
        "cykas equal_payloads",
        "cykas endless",
        "cykas endless window=15 actors=2",
        "cbcast",
        &format!("cykas {SCENARIO}"),
        &format!("cykas {UNICAST} sends=unicast"),
        &format!("cbcast {UNICAST}"),
        &format!("cykas {SCENARIO} sends=unicast"),
        &format!("cbcast {SCENARIO}"),
        &format!("cykas {UNICAST} sends=broadcast self_sends"),
        r#"cykas sends=broadcast scenario={"message":[{"name":"a","from":"A","to":["A","B"]}]}"#,
        &format!("cykas {UNICAST} actors=2"),
        &format!("cykas {UNICAST} msgs=2"),
        &format!("cykas {UNICAST} endless"),
        "cykas window=1",
        "cykas endless window=0",
        "cykas endless msgs=1",
        "cykas msgs=16",
        "cykas actors=9",
        "cykas actors=2 msgs=[1]",
        "cykas faults=1",
        "cykas restarts=256",
        "matrix endless",
        "cbcast sends=unicast",
        "cbcast self_sends",
    ];
    let outcomes = each(&lines, |line| match try_setup(line) {
        Err(error) => error,
        Ok(Setup { config, .. }) => {
            let (format, network) = (config.format(), config.network.name());
            format!(
                "format {format}, {network}, {:?}, {}",
                config.budgets(),
                serde_json::to_string(&config).unwrap()
            )
        }
    });
    insta::assert_snapshot!(outcomes);
}

#[test]
fn a_setup_gives_its_peers_and_other_sizes() {
    let faulty = setup("cykas-as-printed");
    let peer = faulty.of_sound_peer().unwrap();
    assert_eq!((&*peer.config.protocol, &*peer.protocol.name), ("cykas", "cykas"));
    assert!(peer.of_sound_peer().is_none());
    let renamings = |setup: Setup| setup.with_budgets(&[1, 1, 0]).renamings();
    assert_eq!((renamings(setup("mfss")), renamings(setup("mfss").without_symmetry())), (2, 1));
}

#[test]
fn a_crashed_actor_keeps_its_log() {
    let host = Host::new(&setup("unordered crashes=1").with_logs()).unwrap();
    let mut local = host.initial[0].clone();
    host.step(&mut local, &Input::send([1], host.setup.token(0, 0)));
    assert_eq!(host.crash(&local).log, [cykas_checkers::Event::Send(1)]);
}

#[test]
fn a_kind_of_step_knows_its_role_and_why_it_may_be_impossible() {
    use Verb::*;
    assert!(
        Verb::all().filter(|verb| verb.is_upset()).eq([Drop, Duplicate, Restart, Crash, Break])
    );
    let step: Step = serde_json::from_str(r#"{"action": "receive", "from": 0, "to": 1}"#).unwrap();
    assert_eq!(step.refusal(), "no packet from 0 to 1 is in flight");
}

#[test]
fn a_step_may_leave_out_only_what_tells_it_from_its_like() {
    let step = |keys: &str| {
        let text =
            format!(r#"{{"action": "receive", "from": 0, "to": 1, "packet": "data"{keys}}}"#);
        serde_json::from_str::<Step>(&text).unwrap()
    };
    let full = step(r#", "message": 2, "nth": 1, "timer": 3"#);
    for (key, right) in [("message", 2), ("origin", 0), ("nth", 1), ("timer", 3)] {
        let admits = |value| step(&format!(r#", "{key}": {value}"#)).admits(&full);
        assert!(admits(right) && !admits(right + 1), "{key}");
    }
    assert!(step("").admits(&full) && !Step { from: 1, ..step("") }.admits(&full));
}
