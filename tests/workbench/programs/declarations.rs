//! What a program can declare, and the requests that follow from it.

use super::{declaring, exec, has_all, lacks, node};

#[test]
fn a_program_hears_of_crashes_if_it_asks_to() {
    if lacks("python3") {
        return;
    }
    let check = |more: &str| {
        let lazy = declaring("Lazy", &format!(r#"{{"sends":"broadcast"{more}}}"#));
        exec(&lazy, "check --msgs 1,0,0 --crashes 1")
    };
    check("").says(1, "in 4 steps");
    check(r#","notices":true"#).text(0);
    check(r#","agreement":"none""#).says(0, "no agreement");
}

#[test]
fn a_program_hears_of_a_new_connection() {
    if lacks("python3") {
        return;
    }
    let line = "check --msgs 1,0 --network fifo --breaks 1";
    exec(&node("Direct"), line).says(1, "✗ liveness");
    exec(&node("Resuming"), line).text(0);
}

#[test]
fn a_program_that_is_not_symmetric_hears_what_that_costs() {
    if lacks("python3") {
        return;
    }
    let tip = "up to 2 times as many states; if the protocol treats all actors alike, declare it";
    exec(&node("Direct"), "check --msgs 1,0,0").says(0, tip);
    let flag = r#"{"sends":"broadcast","operations":["on","off"],"promises":["convergence"]}"#;
    for program in [declaring("Direct", r#"{"symmetric":true}"#), declaring("Flag", flag)] {
        assert!(!exec(&program, "check --msgs 1,0,0").text(0).contains("tip:"), "{program}");
    }
}

#[test]
fn a_story_has_a_new_field_but_not_the_shims_list_of_fields() {
    if lacks("python3") {
        return;
    }
    let story = exec(&node("Narrating"), "check --msgs 2,0").text(1);
    assert!(story.contains("last: none → 'm1'") && !story.contains("(fields)"), "{story}");
}

#[test]
fn operations_and_views_decide_convergence() {
    if lacks("python3") {
        return;
    }
    let flag = r#"{"sends":"broadcast","operations":["on","off"],"promises":["convergence"]}"#;
    let story = exec(&declaring("Flag", flag), "check --msgs 2,0").text(1);
    has_all(&story, &["✗ convergence", "in 4 steps"]);
    exec(&declaring("Flag", flag), "check --msgs 2,0 --network fifo").text(0);
}

#[test]
fn a_sender_can_be_an_addressee_and_init_can_transmit() {
    if lacks("python3") {
        return;
    }
    let everyone = declaring("Direct", r#"{"sends":"everyone","promises":["total-order"]}"#);
    exec(&everyone, "check --msgs 1,1").says(1, "✗ total-order");
    let states = |class| {
        exec(&node(class), "check --msgs 1,0 --format json").json(0)["unique_states"].as_u64()
    };
    // Each of the two greetings is in flight or not.
    assert_eq!((states("Direct"), states("Greeting")), (Some(3), Some(12)));
}

#[test]
fn a_program_that_only_broadcasts_gets_its_addressees_in_one_order() {
    if lacks("python3") {
        return;
    }
    let transitions = |declarations| {
        let line = "check --msgs 1,0,0 --sends broadcast --no-symmetry --format json";
        exec(&declaring("Direct", declarations), line).json(0)["total_states"].as_u64().unwrap()
    };
    let one_order = transitions(r#"{"sends":"broadcast"}"#);
    assert_eq!(transitions(r#"{"sends":"multicast"}"#), one_order + 1);
    assert_eq!(transitions(r#"{"sends":"broadcast","symmetric":true}"#), one_order + 1);
}
