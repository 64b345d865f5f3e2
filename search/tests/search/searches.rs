//! What each search finds in many tiny checks. On one thread, even its counts are always the same.

use cykas_models::internal::{Plain, Setup};
use cykas_search::internal::{Cutoff, Findings, Options, System, Watch, Witness};
use std::num::NonZero;
use std::time::Duration;

/// `line` is a check as `support::config` reads it, then ` | `, then how to search.
pub(crate) fn search(line: &str) -> anyhow::Result<Findings> {
    let (check, how) = line.split_once(" | ").unwrap_or((line, ""));
    let mut options = Options { threads: NonZero::new(1), ..Options::default() };
    for word in how.split_whitespace() {
        match word.split_once('=').unwrap_or((word, "")) {
            ("plain", _) => options.method.plain = true,
            ("no-time", _) => options.limits.timeout = Some(Duration::ZERO),
            ("threads", threads) => options.threads = Some(threads.parse()?),
            ("seed", seed) => options.seed = seed.parse()?,
            ("states", states) => options.max_states = Some(states.parse()?),
            ("shard", shard) => options.shard = Some(shard.parse().unwrap()),
            _ => options.method.strategy = serde_json::from_value(word.into())?,
        }
    }
    let setup = crate::support::setup(check);
    let setup = if options.method.plain { setup.without_symmetry() } else { setup };
    let findings = cykas_search::internal::run(&setup, &options, &mut Watch::new(options.limits))?;
    assert_eq!(findings.is_clean(), findings.exhausted == setup.config.checked(), "{line}");
    assert!(findings.witness.iter().all(|witness| goes_wrong(&setup, witness)), "{line}");
    Ok(findings)
}

/// Whether the plain system can take the run, and then is in a bad state or back on its loop.
fn goes_wrong(setup: &Setup, witness: &Witness) -> bool {
    let system = Plain::new(setup).unwrap();
    let mut states = vec![system.initial()];
    for step in &witness.steps {
        let state = &states[states.len() - 1];
        let (action, _) = system.choices(state).into_iter().find(|(_, s)| s == step).unwrap();
        states.push(system.next(state, &action));
    }
    let last = &states[states.len() - 1];
    witness.loop_start.map_or(system.is_bad(last), |start| last.repeats(&states[start]))
}

fn summary(found: &Findings, is_random: bool) -> String {
    let mut words = Vec::new();
    words.extend(found.is_clean().then(|| "clean".to_owned()));
    words.extend(found.cutoff.map(|cutoff| format!("{cutoff:?}")));
    if let Some(Witness { steps, loop_start, is_shortest }) = &found.witness {
        words.push(format!("fails in {}", steps.len()));
        words.extend(loop_start.map(|start| format!("loops from {start}")));
        words.extend(is_shortest.then(|| "shortest".to_owned()));
    }
    // How far a search gets before it is stopped is a matter of timing, or of chance.
    if !is_random && !matches!(found.cutoff, Some(Cutoff::Timeout | Cutoff::Depth)) {
        let (counts, chance) = (found.counts, found.collision_chance);
        let (unique, total, depth) = (counts.unique_states, counts.total_states, counts.max_depth);
        words.push(format!("{unique} of {total} states, depth {depth}, collision {chance:.1e}"));
        words.extend((found.parts != 1).then(|| format!("{} parts", found.parts)));
        words.extend(found.has_timers.then(|| "timers".to_owned()));
    }
    words.join(", ")
}

pub(crate) fn each(lines: &[&str]) -> String {
    let outcome = |line: &str| match search(line) {
        Ok(found) => summary(&found, line.contains("random")),
        Err(error) => error.to_string(),
    };
    lines.iter().map(|line| format!("{line}\n  {}\n", outcome(line))).collect()
}

#[test]
fn bounded_checks() {
    let lines = [
        "cykas msgs=1",
        "cykas msgs=1 | plain",
        "cykas msgs=1 | no-time",
        "unordered msgs=[2,1,0]",
        "unordered msgs=[2,1,0] | bfs",
        "unordered msgs=[2,1,0] | plain",
        "unordered msgs=[2,1,0] | random",
        "unordered msgs=[2,1,0] | random seed=18446744073709551615",
        "pairing msgs=[1,1,0] sends=multicast property=causality",
        "heartbeat msgs=[1,1] | shard=1/1",
        "cykas msgs=1 | shard=1/1",
        "cykas msgs=1 | shard=1/2",
        "cykas msgs=1 | shard=1/2 no-time",
        "cykas msgs=[1,0] | shard=9/9 random",
        "unordered msgs=[2,1,0] | shard=1/1",
        "counts-timeouts msgs=[0]",
        "cykas msgs=9 | bfs states=100",
    ];
    insta::assert_snapshot!(each(&lines));
}

#[test]
fn cycles_in_bounded_checks() {
    let lines = [
        "ring msgs=[1,0,0]",
        "ring msgs=[1,0,0] | plain",
        "ring msgs=[1,0,0] property=causality",
        "ring msgs=[1,0,0] property=causality | plain",
        "ticks msgs=[1,1]",
        "heartbeat msgs=[1,1]",
        "ping-with-timer msgs=[1,0]",
        "ping-with-timer msgs=[1,0,0] | shard=1/1",
        "selfish msgs=[1] self_sends",
        "selfish msgs=[1,0] self_sends | shard=1/1",
        "no-second-ack msgs=[2,0] network=lossy early_timeouts=0",
    ];
    insta::assert_snapshot!(each(&lines));
}

#[test]
fn endless_checks() {
    let lines = [
        "mfss actors=2 endless window=1",
        "mfss actors=2 endless window=1 property=causality | no-time",
        "mfss actors=2 endless window=1 | plain",
        "mfss actors=2 endless window=1 | shard=1/2",
        "unordered actors=2 endless window=2",
        "unordered actors=2 endless window=2 | random",
        "ring actors=1 self_sends endless window=1",
        "ring actors=1 self_sends endless window=1 property=causality",
        "reopens actors=2 endless window=1",
        "reopens actors=3 endless window=2 network=fifo early_timeouts=0",
        "leaky actors=2 endless window=1",
        "leaky actors=2 endless window=1 restarts=1",
        "leaky actors=2 endless window=1 network=duplicating property=causality",
    ];
    insta::assert_snapshot!(each(&lines));
    let refusal = search("odd:reads-a-global actors=2 endless window=1").err().unwrap();
    assert!(refusal.to_string().contains("not deterministic"));
}

#[test]
fn symbolic_checks() {
    let lines = [
        "mfss msgs=[3,1,0] | symbolic",
        "mfss msgs=1 | symbolic no-time",
        "unordered msgs=[4,4] | symbolic",
        "mfss actors=2 endless window=1 | symbolic",
        "hybrid msgs=[1,0] | symbolic",
        "ring msgs=[1,0,0] | symbolic",
        "ticks msgs=[1,1] network=lossy | symbolic",
        "pings-itself msgs=[1] self_sends | symbolic",
        "pings-itself msgs=[1,0] self_sends | symbolic",
        "peeks msgs=[1,0,0] sends=multicast property=causality | symbolic",
        "signs msgs=[1,1,0] sends=multicast | symbolic",
    ];
    insta::assert_snapshot!(each(&lines));
    let failure = search("odd:calm msgs=[1,0] | symbolic").err().unwrap();
    assert!(failure.to_string().contains("another thread"), "{failure}");
}

#[test]
fn the_self_check_comes_before_a_search_that_audits_nothing() {
    let refusal = search("odd:starts-at-random msgs=0 | plain no-time").err().unwrap();
    assert!(refusal.to_string().contains("not deterministic"), "{refusal}");
}

#[test]
fn a_long_way_to_a_counterexample_is_taken_at_the_least_budgets() {
    let line = "cykas-secret-sends msgs=[2,3,1,1,1,0] property=causality | symbolic";
    let found = search(line).unwrap();
    assert!(!found.witness.unwrap().is_shortest && found.cutoff.is_none());
    let hurried = search(&format!("{line} states=0")).unwrap();
    assert!(hurried.exhausted.is_empty());
    assert_eq!(hurried.cutoff, hurried.witness.is_none().then_some(Cutoff::Depth));
}

#[test]
fn a_long_random_search_shares_its_steps_among_a_shards_parts() {
    let found = search("unordered msgs=[1,1] self_sends | random shard=1/1").unwrap();
    assert!(found.parts > 1 && found.cutoff == Some(Cutoff::Sampled));
    assert_eq!(found.counts.total_states / 1000, 1000);
}

#[test]
fn a_long_plain_search_that_is_cut_off_takes_no_verdict_from_the_packed_one() {
    assert!(search("mfss msgs=2 | bfs states=20000").unwrap().is_clean());
    assert_eq!(search("mfss msgs=2 | bfs states=20000 plain").unwrap().cutoff, Some(Cutoff::Depth));
}
