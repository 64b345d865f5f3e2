//! FIFO order, total order and agreement.

use super::{assert_inconclusive, assert_refused, logs, prose};
use crate::support::{Desk, flowed, in_repo};
use cykas::Property::{Causality, FifoOrder, Liveness, TotalOrder};
use cykas::{Agreement, Judge, Property};
use std::fs;

#[track_caller]
fn assert_breaks(judge: &Judge, property: Property, count: u64, words: &str) {
    let judgement = judge.clone().property(property).run().unwrap();
    assert_eq!(judgement.violations(property), count, "{judgement}");
    assert!(flowed(&judgement.to_string()).contains(words), "no {words:?} in {judgement}");
}

#[test]
fn each_order_is_judged_by_itself() {
    let relayed = prose(&[("a", "sent x;"), ("b", "got x;sent y;"), ("c", "got y;got x;")]);
    assert_breaks(&relayed, Causality, 1, "x happened before y");
    relayed.properties(&[FifoOrder, TotalOrder]).assert_holds();

    let swapped = prose(&[("a", "sent x;sent y;"), ("b", "got y;got x;"), ("c", "got y;got x;")]);
    assert_breaks(
        &swapped,
        FifoOrder,
        2,
        "before x, although a sent x to it first: this breaks FIFO",
    );
    swapped.property(TotalOrder).assert_holds();

    let crossed = prose(&[("a", "sent x;got x;got y;"), ("b", "sent y;got y;got x;")]);
    assert_breaks(&crossed.clone().crashed("b"), TotalOrder, 1, "this breaks total order");
    crossed.properties(&[Causality, FifoOrder]).assert_holds();
}

#[test]
fn missing_deliveries_hide_no_violation_of_an_order() {
    let sends = "b 1;b 2;b 3;b 4;b 5;b 6;";
    let run =
        logs(&[("1", sends), ("2", "d 1 1;d 1 4;d 1 6;d 1 5;"), ("3", "d 1 5;d 1 6;"), ("4", "")]);
    assert_breaks(&run, FifoOrder, 5, "1#5 without 1#1");
    assert_breaks(&run, TotalOrder, 1, "total order");
}

#[test]
fn sends_that_a_crash_kept_out_of_the_log_have_an_order_too() {
    let skipped = logs(&[("1", "b 1;d 2 1;d 2 3;"), ("2", "b 1;")]).crashed("2");
    assert_breaks(&skipped, FifoOrder, 1, "2#3 without 2#2");
    assert_breaks(&skipped, Causality, 1, "2#3 without 2#2");
    let unsure =
        prose(&[("a", "sent m;got y from c;got x from c;"), ("b", "got x from c;got y from c;")]);
    assert_inconclusive(&unsure.clone().crashed("c").property(FifoOrder), "unknown-order");
    assert_breaks(&unsure.crashed("c"), TotalOrder, 1, "lost in its crash");
}

#[test]
fn the_agreement_says_whose_delivery_makes_a_message_owed() {
    let with = |b| prose(&[("a", "sent x;got x;"), ("b", b), ("c", "sent y;got y;")]).crashed("a");
    let (only_its_own, a_survivor) = (with("got y;"), with("got y;got x;"));
    let uniform = "a delivered its own x and crashed, but b never delivered it: this breaks uniform agreement";
    assert_breaks(&only_its_own, Liveness, 2, uniform);
    only_its_own.agreement(Agreement::Regular).assert_holds();
    let regular = "b delivered x from a, who crashed, and c never did: this breaks agreement";
    assert_breaks(&a_survivor.clone().agreement(Agreement::Regular), Liveness, 1, regular);
    a_survivor.agreement(Agreement::None).assert_holds();

    let unseen = prose(&[("a", "sent m to b;sent x to b,c;"), ("b", "got m;")]).crashed("a");
    assert_inconclusive(&unseen, "no-log");
}

#[test]
fn only_what_is_new_makes_a_judgement_format_3() {
    let fixture = |name: &str| fs::read_to_string(in_repo("tests/fixtures").join(name)).unwrap();
    let desk = Desk::new();
    desk.write("replicas.jsonl", fixture("judge/replicas.jsonl"));
    let judged = |flags: &str, status| {
        desk.run(&format!("judge replicas.jsonl --format json {flags}")).json(status)
    };
    let old = judged("--agreement uniform --property liveness,integrity", 0);
    assert_eq!((&old["format"], old["properties"].as_object().unwrap().len()), (&1.into(), 3));
    assert_eq!(judged("--agreement regular", 0)["format"], 3);
    assert_eq!(judged("--property fifo", 0)["format"], 3);

    let flags = "--property fifo,total-order,convergence --agreement regular";
    let stored: serde_json::Value = fixture("format-3/printed/judgement.json").parse().unwrap();
    assert_eq!(judged(flags, 1), stored);
    let text = desk.run(&format!("judge replicas.jsonl {flags} --diagram bug.svg")).text(1);
    insta::assert_snapshot!("replicas", text);
    assert!(desk.read("bug.svg").contains("A violation of convergence"));
    assert_refused(&Judge::new().properties(&[]), "name at least one");
}
