//! Faults that real systems shipped, each beside its sound form.

use crate::support::{assert_caught, assert_says, check};
use cykas::Property::{Causality, Liveness};
use cykas::{Check, Network};
use serde_json::Value;
use std::time::Duration;
use zoo::channels::{Channels, GIVES_UP, POLLS};

#[test]
fn a_cbcast_that_lets_a_strangers_first_message_pass() {
    let report = assert_caught(check("lax-cbcast", &[1, 2, 0]), Causality, 6);
    assert_says(&report, "Carol delivered m3 before m1");
    check("lax-cbcast", &[1, 1, 1]).assert_holds();
    check("cbcast", &[1, 2, 0]).assert_holds();
}

#[test]
fn a_repeat_that_gets_no_ack() {
    let report =
        assert_caught(check("no-second-ack", &[2, 0]).network(Network::Lossy), Liveness, 6);
    let trace: Value = serde_json::from_str(&report.to_trace().unwrap()).unwrap();
    assert_eq!((&trace["loop"], &trace["steps"][4]["action"]), (&4.into(), &"timeout".into()));
    for &network in Network::ALL {
        let report = check("stop-and-wait", &[2, 1, 1]).network(network).assert_holds();
        assert_says(&report, "at most 1 early timeout");
    }
}

#[test]
fn a_held_message_that_is_dropped_after_some_polls() {
    let polling = |early| check("channels-polls", &[2, 0]).early_timeouts(early);
    polling(POLLS - 1).assert_holds();
    for early in [POLLS, POLLS + 1] {
        assert_says(&assert_caught(polling(early), Liveness, 4 + POLLS), "Bob's timer fires");
    }
    check("channels", &[2, 0]).early_timeouts(POLLS).assert_holds();
}

#[test]
fn a_sweep_raises_the_early_timeouts_unless_they_are_fixed() {
    let polling = Check::new::<Channels<_, GIVES_UP>>("polls").property(Liveness).threads(1);
    let sweep = polling.sweep().unwrap();
    assert_says(&sweep, &format!("the least budgets that fail are 2,0 ({POLLS} early timeouts)"));
    let fixed = polling.early_timeouts(POLLS - 1).timeout(Duration::from_millis(300));
    assert!(fixed.sweep().unwrap().violated().is_none());
}

#[test]
fn a_restart_that_loses_the_senders_counter() {
    check("channels-forgets", &[2, 0]).assert_holds();
    let restarting = check("channels-forgets", &[2, 0]).restarts(1);
    assert_says(
        &assert_caught(restarting.clone().property(Liveness), Liveness, 5),
        "Alice restarts",
    );
    // With no delivery of m1 before it, m2 passes for number 1 and overtakes m1.
    assert_caught(restarting.clone(), Causality, 4);
    assert_caught(restarting.network(Network::Fifo), Liveness, 5);
    check("channels", &[2, 0]).restarts(2).assert_holds();
}

#[test]
fn a_message_that_is_taken_for_a_repeat_of_an_equal_one() {
    check("channels-by-content", &[2, 0]).assert_holds();
    assert_caught(check("channels-by-content", &[2, 0]).equal_payloads(), Liveness, 4);
    let sound = check("channels", &[3, 3]);
    let states = |check: Check| check.assert_holds().unique_states();
    assert_eq!(states(sound.clone().equal_payloads()), states(sound));
}

#[test]
fn hybrid_needs_its_timer_where_a_permit_can_overtake_its_message() {
    assert_caught(check("untimed-hybrid", &[2, 2]), Liveness, 8);
    check("untimed-hybrid", &[2, 2]).network(Network::Fifo).assert_holds();
    for &network in Network::ALL {
        check("hybrid", &[2, 2]).network(network).equal_payloads().assert_holds();
    }
}

#[test]
fn cykas_does_not_survive_a_restart() {
    assert_caught(check("cykas", &[2, 0, 0]).restarts(1), Causality, 4);
    let report = check("cykas", &[2, 2, 2]).restarts(1).property(Liveness).run().unwrap();
    assert_eq!(report.counterexample_steps(), Some(5));
}
