//! Crashes, breaks, the further orders and convergence. The lengths of the shortest runs come from
//! a separate implementation of the model.

use crate::support::{assert_caught, assert_says, check, named, zoo};
use cykas::Agreement::{self, Regular};
use cykas::Network::{Causal, Fifo, Unreliable};
use cykas::Property::{self, Causality, Convergence, FifoOrder, Integrity, Liveness, TotalOrder};
use cykas::{Check, Verdict};
use serde_json::Value;
use std::fs;
use std::path::Path;
use std::time::Duration;

const SAFETY: &[Property] = &[Causality, Integrity];

fn with_a_crash(name: &str, budgets: &[usize]) -> Check {
    check(name, budgets).crashes(1)
}

#[test]
fn a_sender_that_crashes_halfway_breaks_agreement_unless_others_pass_its_message_on() {
    let cbcast = with_a_crash("cbcast", &[1, 0, 0]);
    assert_caught(cbcast.clone(), Liveness, 4);
    assert_caught(cbcast.clone().agreement(Regular), Liveness, 4);
    cbcast.agreement(Agreement::None).assert_holds();
    let cbcast = with_a_crash("cbcast", &[1, 1, 0]);
    assert_caught(cbcast.clone().agreement(Agreement::None), Liveness, 6);
    cbcast.properties(SAFETY).assert_holds();

    with_a_crash("reliable", &[1, 1, 0]).assert_holds();
    with_a_crash("flood", &[1, 1, 0]).network(Fifo).assert_holds();
    with_a_crash("lazy", &[1, 0, 0]).assert_holds();
    assert_caught(with_a_crash("lazy-forgets", &[1, 0, 0]), Liveness, 6);
}

#[test]
fn a_stored_run_with_a_notice_replays() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../fixtures/format-3");
    assert_says(&zoo(&folder, "replay notice-trace.json", 1), "✗ liveness");
}

#[test]
fn uniform_agreement_takes_a_majority() {
    for (check, steps) in
        [(check("reliable", &[1, 0, 0]).crashes(2), 6), (with_a_crash("textbook", &[1, 0, 0]), 4)]
    {
        assert_caught(check.clone(), Liveness, steps);
        check.agreement(Regular).assert_holds();
    }
    with_a_crash("uniform", &[1, 1, 0]).assert_holds();
    with_a_crash("uniform", &[1, 0, 0, 0]).assert_holds();
    assert_caught(check("uniform", &[1, 0, 0, 0]).crashes(2), Liveness, 5);
    let of_five = |name| check(name, &[1, 0, 0, 0, 0]).crashes(2).run().unwrap().verdict();
    assert_eq!(["uniform", "reliable"].map(of_five), [Verdict::Holds, Verdict::Violated]);
}

#[test]
fn a_sender_side_protocol_waits_for_ever_on_a_crashed_actor() {
    let check = |name, budgets| with_a_crash(name, budgets).agreement(Agreement::None);
    assert_caught(check("mfss", &[2, 0, 0]), Liveness, 3);
    check("cykas", &[2, 0, 0]).assert_holds();
    assert_caught(check("cykas", &[3, 0, 0]), Liveness, 4);
    assert_caught(check("cykas", &[2, 1, 0]), Liveness, 6);
}

#[test]
fn retransmitting_to_a_crashed_actor_is_no_violation() {
    for name in ["resume-retries", "resume-gives-up"] {
        with_a_crash(name, &[2, 1]).assert_holds();
        with_a_crash(name, &[2, 0, 0]).assert_holds();
    }
    // It is one if another message must wait for that ACK.
    let report = with_a_crash("hybrid", &[2, 1, 0]).early_timeouts(0).run().unwrap();
    assert_eq!(report.violated_property(), Some(Liveness), "{report}");
}

#[test]
fn the_timer_of_a_crashed_actor_hides_no_stranded_message() {
    check("lazy-ticks", &[1, 0, 0]).assert_holds();
    assert_caught(with_a_crash("lazy-ticks", &[1, 0, 0]), Liveness, 4);
}

#[test]
fn a_break_loses_what_is_not_transmitted_again() {
    let check = |name, budgets| check(name, budgets).network(Fifo).breaks(1);
    assert_caught(check("cykas", &[1, 0]), Liveness, 2);
    check("resume", &[1, 0]).assert_holds();
    check("resume", &[2, 2]).breaks(2).assert_holds();
    assert_caught(check("resume-last", &[2, 0]), Liveness, 5);
    assert_caught(check("resume-repeats", &[1, 0]), Integrity, 4);
}

#[test]
fn an_unreliable_network_both_drops_and_duplicates() {
    let check = |name| check(name, &[2, 1, 0]).network(Unreliable);
    check("cbcast").faults(2).properties(SAFETY).assert_holds();
    assert_caught(check("unordered").property(Liveness), Liveness, 2);
    assert_caught(check("unordered").property(Integrity), Integrity, 4);
}

#[test]
fn fifo_can_be_kept_without_causality() {
    assert_caught(check("unordered", &[2, 0]).property(FifoOrder), FifoOrder, 3);
    for check in [check("unordered", &[2, 1, 0]).network(Fifo), check("channels", &[2, 1, 0])] {
        check.clone().property(FifoOrder).assert_holds();
        assert_caught(check.property(Causality), Causality, 5);
    }
}

#[test]
fn total_order_can_be_kept_without_causality() {
    let report = check("cbcast", &[1, 1, 1]).property(TotalOrder).assert_holds();
    assert!(report.caveats().map(|(kind, _)| kind).eq(["too-small"]));
    assert_caught(check("cbcast", &[1, 1, 0, 0]).property(TotalOrder), TotalOrder, 6);
    assert_eq!(check("sequencer", &[1, 1, 1]).assert_holds().caveats().count(), 0);
    for order in [FifoOrder, Causality] {
        assert_caught(check("sequencer", &[0, 2]).property(order), order, 4);
    }
    assert_caught(with_a_crash("sequencer", &[0, 1]), Liveness, 2);
}

#[test]
fn the_or_set_converges_only_on_a_causal_network() {
    assert_caught(check("or-set", &[2, 0]), Convergence, 4);
    check("or-set", &[2, 2]).network(Fifo).assert_holds();
    assert_caught(check("or-set", &[1, 1, 0]).network(Fifo), Convergence, 6);
    check("or-set", &[2, 1, 1]).network(Causal).assert_holds();
    assert_caught(with_a_crash("or-set", &[1, 0, 0]).network(Causal), Convergence, 4);
}

#[test]
fn only_convergence_catches_a_faulty_data_type() {
    let greedy = check("greedy", &[1, 1]).network(Causal);
    assert_caught(greedy.clone(), Convergence, 4);
    greedy.properties(Property::ALL).assert_holds();

    check("layered", &[2, 1, 0]).assert_holds();
    assert_caught(check("layered-hurries", &[2, 0]), Convergence, 4);
    check("layered-hurries", &[2, 1, 0]).properties(Property::ALL).assert_holds();
}

#[test]
fn views_may_differ_only_on_a_fair_cycle() {
    let gossip = |budgets| check("gossip", budgets).network(Fifo);
    gossip(&[2, 0]).assert_holds();
    gossip(&[1, 1]).properties(Property::ALL).assert_holds();
    // A dead end would have been found first.
    let report = gossip(&[1, 1]).run().unwrap();
    let trace: Value = serde_json::from_str(&report.to_trace().unwrap()).unwrap();
    assert!(report.violated_property() == Some(Convergence) && trace["loop"].is_u64(), "{report}");

    let folder = tempfile::tempdir().unwrap();
    let line = "check --protocol gossip --msgs 1,1 --network fifo --shard 1/1 --format json";
    fs::write(folder.path().join("1.json"), zoo(folder.path(), line, 1)).unwrap();
    let merged = zoo(folder.path(), "merge 1.json --format json", 1);
    assert_says(&merged, r#""convergence": "violated""#);
}

#[test]
fn views_that_differ_from_the_start_are_an_error() {
    for check in [check("gossip-vain", &[1, 0]), check("gossip-vain", &[1, 0]).plain()] {
        assert_says(&check.run().unwrap_err(), "differ before anything has happened");
    }
}

#[test]
fn a_sweep_finds_the_least_size_that_fails() {
    let of = |name| named(name).timeout(Duration::from_secs(60));
    for (check, least, property) in [
        (of("lazy-forgets").crashes(1), &[1, 0, 0][..], Liveness),
        (of("resume-last").network(Fifo).breaks(1), &[2, 0], Liveness),
        (of("or-set").network(Fifo), &[1, 1, 0], Convergence),
        (of("sequencer").property(FifoOrder), &[2, 0], FifoOrder),
    ] {
        let sweep = check.sweep().unwrap();
        assert_eq!(sweep.verdict(), Verdict::Violated, "{sweep}");
        let (budgets, report) = sweep.violated().unwrap();
        assert_eq!((budgets, report.violated_property()), (least, Some(property)), "{sweep}");
    }
}
