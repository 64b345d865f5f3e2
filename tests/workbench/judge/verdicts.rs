//! Short runs with known verdicts, and logs that must never be said to hold.

use super::{assert_inconclusive, assert_refused, assert_violations, caveat, logs, prose};
use cykas::Property;

#[test]
fn self_delivery_is_read_from_the_logs_unless_it_is_given() {
    let nobody = logs(&[("1", "b 1;d 2 1;"), ("2", "d 1 1;b 1;")]);
    assert!(nobody.assert_holds().to_string().contains("but not its sender"));
    assert_violations(&nobody.self_delivery(true), [1, 2, 0]);
    let one = logs(&[("1", "b 1;d 1 1;d 2 1;"), ("2", "d 1 1;b 1;")]);
    assert_violations(&one, [0, 1, 0]);
    assert_violations(&one.self_delivery(false), [0, 0, 1]);
    // A message addressed to oneself says nothing of broadcasts.
    prose(&[("a", "sent m1 to a;got m1;sent m2;"), ("b", "got m2;")]).assert_holds();
}

#[test]
fn a_crash_excuses_what_it_lost_and_no_more() {
    let with =
        |third| logs(&[("1", "b 1;d 3 1;d 3 2;"), ("2", "d 1 1;d 3 1;d 3 2;"), ("3", third)]);
    let unexcused = assert_violations(&with("b 1;b 2;"), [0, 1, 0]);
    assert!(caveat(&unexcused, "suspected-crash").ends_with("--crashed 3"));
    for third in ["b 1;b 2;", "b 1;b 2;b 3;", "b 1;", ""] {
        with(third).crashed("03").assert_holds();
    }
    assert!(
        caveat(&with("b 1;").crashed("3").assert_holds(), "crashed").ends_with("1 unlogged send")
    );
    // A gap in the middle of a log is not its lost end.
    assert_violations(&with("b 2;").crashed("3"), [0, 0, 2]);
    // What one survivor delivers, all must, whether or not the send was logged.
    for third in ["b 1;", ""] {
        let partial = logs(&[("1", "b 1;d 3 1;"), ("2", "d 1 1;"), ("3", third)]);
        assert_violations(&partial.crashed("3"), [0, 1, 0]);
    }
}

#[test]
fn unlogged_sends_keep_their_place_in_the_causal_order() {
    let run = logs(&[("1", "b 1;d 3 1;"), ("2", "d 3 1;d 1 1;"), ("3", "d 1 1;")]).crashed("3");
    assert!(assert_violations(&run, [1, 0, 0]).to_string().contains("lost in its crash"));
    let twice = logs(&[("1", "b 1;d 3 1;d 3 1;"), ("3", "")]).crashed("3");
    assert_violations(&twice, [0, 0, 1]);

    let with = |b| prose(&[("a", "sent m;got y from c;got x from c;"), ("b", b)]).crashed("c");
    with("got m from a;got y from c;got x from c;").assert_holds();
    assert_inconclusive(&with("got m from a;got x from c;got y from c;"), "unknown-order");
    let anonymous = prose(&[("a", "sent m;"), ("b", "got m;got x;")]);
    assert_violations(&anonymous, [0, 0, 1]);
    assert_inconclusive(&anonymous.crashed("c"), "no-send");
}

#[test]
fn a_missing_log_never_holds_whatever_is_left_out() {
    let no_sender = prose(&[("a", "sent m to b;"), ("b", "got m from a;got x from c;")]);
    let no_addressee = prose(&[("a", "sent m to b,c;"), ("b", "got m;")]);
    for judge in [no_sender, no_addressee] {
        assert_inconclusive(&judge, "no-log");
        assert_inconclusive(&judge.clone().unfinished(), "no-log");
        for &property in Property::ALL {
            assert_inconclusive(&judge.clone().property(property), "no-log");
        }
        judge.crashed("c").assert_holds();
    }
    assert_violations(&prose(&[("a", "sent m to b,c;"), ("b", "got m;got m;")]), [0, 0, 1]);
    let repeated = prose(&[("a", "sent m to b;"), ("b", "got m;got x from c;got x from c;")]);
    assert_violations(&repeated, [0, 0, 1]);
    let cut = logs(&[("1", "b 1;"), ("2", "d 1 1;d 1 2;")]);
    assert_inconclusive(&cut.property(Property::Causality), "no-send");
}

#[test]
fn an_unfinished_run_is_spared_only_liveness() {
    let with = |second| logs(&[("1", "b 1;b 2;"), ("2", second)]).unfinished();
    assert!(with("d 1 1;").assert_holds().to_json().contains(r#""liveness": "unknown""#));
    assert_violations(&with("d 1 2;"), [1, 0, 0]);
    assert_inconclusive(&with(""), "no-deliveries");
    assert_refused(&with("d 1 1;").property(Property::Liveness), "nothing is left to judge");
    let merged = r#"{"actor":"a","send":1,"to":["b","c"]};{"actor":"b","deliver":1}"#;
    caveat(&logs(&[("run", merged)]).unfinished().assert_holds(), "no-log");
}

#[test]
fn a_delivery_before_its_send_is_refused_with_the_cycle() {
    let cycle = logs(&[("1", "d 2 1;"), ("2", "b 7;d 3 1;b 1;"), ("3", "d 2 1;b 1;")]);
    insta::assert_snapshot!(cycle.run().unwrap_err(), @r"
    a message is delivered before it can have been sent.
    Each of these comes before the next, and the last before the first:

      1. actor 2 delivers 3#1    2:2
      2. actor 2 broadcasts 2#1  2:3
      3. actor 3 delivers 2#1    3:1
      4. actor 3 broadcasts 3#1  3:2

    Log a send before handing the message over, and keep each actor's lines in order
    ");
    assert_refused(&logs(&[("1", "d 1 1;b 1;"), ("2", "d 1 1;")]), "before it can have been sent");
}

#[test]
fn a_message_is_sent_once() {
    assert_refused(&logs(&[("1", "b 1;b 1;"), ("2", "d 1 1;")]), "sent twice, at 1:1 and at 1:2");
    let with = |a, b| prose(&[("a", a), ("b", b)]);
    with("sent m;got m from b;", "sent m;got m from a;").assert_holds();
    assert_refused(&with("sent m;got m;", "sent m;got m from a;"), "make ids unique");
}

#[test]
fn sends_to_one_addressee_are_not_put_down_to_a_crash() {
    let links = logs(&[("1", "d 2 1;d 3 1;"), ("2", "b 1;"), ("3", "b 1;")]);
    let judgement = assert_violations(&links, [0, 2, 0]);
    assert!(caveat(&judgement, "one-addressee").ends_with("--to 1"));
    assert!(!judgement.to_string().contains("--crashed"));
    links.clone().to("1").assert_holds();
    assert_violations(&links.to("1").to("2"), [0, 2, 0]);
}

#[test]
fn a_lost_message_is_overtaken_by_all_that_follow_it() {
    let run = logs(&[("1", "b 1;b 2;b 3;b 4;"), ("2", "d 1 3;d 1 4;"), ("3", "d 1 1;d 1 4;")]);
    assert!(assert_violations(&run, [3, 4, 0]).to_string().contains("1#3 without 1#1"));
}

#[test]
fn logs_of_one_actor_say_so() {
    assert_refused(&logs(&[("1", "b 1;")]), "go to nobody");
    caveat(&logs(&[("1", "b 1;d 1 1;")]).assert_holds(), "one-actor");
}
