//! Programs that could get a wrong verdict, or none.

use super::{declaring, exec, has_all, lacks, node};
use crate::support::Desk;
use std::io::Read;
use std::process::{Command, Stdio};

#[test]
fn a_state_that_leaves_something_out_gets_no_verdict() {
    if lacks("python3") {
        return;
    }
    // The first would seem to lose a message, and the second would seem to hold.
    for (class, line) in [
        ("Forgetful", "check --msgs 2,0"),
        ("Secretive", "check --msgs 1,0"),
        ("Secretive", "compare --msgs 1,0"),
    ] {
        let ran = exec(&node(class), line);
        assert_eq!(ran.err.matches(r#"{"type":"init","#).count(), 2, "{}", ran.err);
        ran.refuses("`state` leaves something out");
    }
}

#[test]
fn only_a_verdict_that_rests_on_state_says_so() {
    if lacks("python3") {
        return;
    }
    let caveats =
        |class| exec(&node(class), "check --msgs 2,1 --format json").json(0)["caveats"].clone();
    assert_eq!(caveats("Numbered")[0]["kind"], "trusted-state");
    assert_eq!(caveats("Opaque"), serde_json::json!([]));
    exec(&node("Ticking"), "check --msgs 1,0 --timeout 1s").says(3, "give it a `state`");
}

#[test]
fn random_ids_are_found_out_whatever_else_they_upset() {
    if lacks("python3") {
        return;
    }
    for declarations in ["{}", r#"{"symmetric":true}"#] {
        let ran = exec(&declaring("RandomIds", declarations), "check --msgs 1,1");
        has_all(
            &ran.err,
            &["random ids, clocks", "once it\n    transmits", "then it\n    transmits"],
        );
        ran.refuses("not deterministic");
    }
}

#[test]
fn a_false_claim_of_symmetry_is_refused_in_a_programs_terms() {
    if lacks("python3") {
        return;
    }
    let biased = declaring("Biased", r#"{"symmetric":true}"#);
    let ran = exec(&biased, "check --msgs 1,1");
    has_all(&ran.err, &["`symmetric`"]);
    ran.refuses("--no-symmetry");
    exec(&biased, "check --msgs 1,1 --no-symmetry").text(0);
    // Whom it greets as it starts depends on the names.
    exec(&declaring("Greeting", r#"{"symmetric":true}"#), "check --msgs 0")
        .refuses(r#""type":"init""#);
}

#[test]
fn prints_and_names_are_shown_and_stay_text() {
    if lacks("python3") {
        return;
    }
    let (desk, chatty) = (Desk::new(), declaring("Chatty", r#"{"name":"<b>&"}"#));
    let story = desk.exec(&[&chatty], "check --msgs 2,0 --trace t.json").text(1);
    has_all(&story, &[r#"> cykas-7f3a9c {"id":3}"#, "<b>got m2", "> \u{fffd} no newline"]);
    assert!(!story.contains('\x1b'));
    let svg = desk.exec(&[&chatty], "replay t.json --format svg").text(1);
    let svg = roxmltree::Document::parse(&svg).unwrap();
    assert!(!svg.descendants().any(|element| element.has_tag_name("b")));
    exec(&declaring("Direct", r#"{"name":"a\u001bb"}"#), "check").refuses("control character");
}

#[test]
fn a_set_has_no_order_and_timeouts_have_no_cap() {
    if lacks("python3") {
        return;
    }
    exec(&node("Batching"), "check --msgs 2,0 --property causality").text(0);
    exec(&node("Patient"), "check --msgs 1,0").text(0);
}

#[test]
fn an_exception_and_a_death_are_counterexamples() {
    if lacks("python3") {
        return;
    }
    let story = exec(&node("Throwing"), "check --msgs 1,0").text(1);
    has_all(&story, &["in 2 steps", "KeyError: 'm1'", "raise KeyError(packet)"]);
    let story = exec(&node("Dying"), "check --msgs 1,0").text(1);
    has_all(&story, &["in 2 steps", "> last words", "exit status: 7"]);
}

#[test]
fn a_hang_is_inconclusive_and_has_its_run() {
    if lacks("python3") {
        return;
    }
    let story = exec(&node("Hanging"), "check --msgs 1,0 --threads 1").text(3);
    has_all(&story, &["in a run of 2 steps", "`receive` does not return at Bob"]);
}

#[test]
fn no_process_outlives_a_checker_that_is_killed() {
    if lacks("python3") {
        return;
    }
    let desk = Desk::new();
    assert!(Command::new("mkfifo").arg(desk.path("alive")).status().unwrap().success());
    let mut checker = desk.command("check --msgs 1,0 --exec");
    let mut checker = checker.arg(node("Breeding")).stdout(Stdio::null()).spawn().unwrap();
    let mut alive = std::fs::File::open(desk.path("alive")).unwrap();
    alive.read_exact(&mut [0]).unwrap();
    checker.kill().unwrap();
    checker.wait().unwrap();
    // The pipe ends once the program and its child are both gone. By themselves they last a minute.
    let (ended, has_ended) = std::sync::mpsc::channel();
    std::thread::spawn(move || ended.send(alive.read_to_end(&mut Vec::new()).is_ok()));
    assert_eq!(has_ended.recv_timeout(std::time::Duration::from_secs(30)), Ok(true));
}
