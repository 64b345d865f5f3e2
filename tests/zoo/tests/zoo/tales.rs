//! The stories of replicas that differ, and of a broadcast that includes its sender.

use crate::support::{assert_says, zoo};

/// Each of `formats`, for the shortest counterexample under `flags`.
fn told<const N: usize>(flags: &str, formats: [&str; N]) -> [String; N] {
    let folder = tempfile::tempdir().unwrap();
    let json = zoo(folder.path(), &format!("check --protocol {flags} --trace t --format json"), 1);
    formats.map(|format| match format {
        "json" => json.clone(),
        _ => zoo(folder.path(), &format!("replay t --format {format}"), 1).replace("<br/>", " "),
    })
}

#[test]
fn a_convergence_story_ends_with_the_two_views() {
    let [story, json, svg, mermaid, itf] =
        told("replica --msgs 1,1", ["text", "json", "svg", "mermaid", "itf"]);
    assert_says(&story, "1. Alice sends m1 (add) to Alice and Bob");
    assert_says(&story, "view: {} → {m1}");
    assert_says(&story, "Alice had m1 (add), then m2 (clear) Bob had m2 (clear), then m1 (add)");
    assert!(story.ends_with("Alice Bob {} {m1} ^^"), "{story}");
    assert_says(&json, "Alice sees {}, and Bob sees {m1}");
    assert_says(&svg, r#"xml:space="preserve">{} {m1}</text>"#);
    assert!(mermaid.ends_with("Alice sees #123;#125;, and Bob sees #123;m1#125;"), "{mermaid}");
    assert_says(&itf, r#""view": "{m1}""#);
}

#[test]
fn on_a_cycle_the_views_are_those_of_a_state_in_which_they_differ() {
    let [story] = told("replica-flickers --msgs 1,0", ["text"]);
    assert_says(&story, "can repeat for ever");
    assert_says(&story, "each time round, the views differ after step");
    assert!(story.ends_with("Alice Bob {} {m1} ^^"), "{story}");
}

#[test]
fn unruly_views_and_fields_are_short_and_stay_text() {
    let all = told("replica-unruly --msgs 1,1", ["text", "svg", "mermaid"]);
    assert_says(
        &all[0],
        r"notes.last …e}<img>&None …e}<img>&Some(m1) ^^^^ ^^^^^^^^ all else is the same",
    );
    assert_says(&all[0], "log: …xxxxxxxx0 → …xxxxxxxx1");
    assert!(!all[1].contains("<img") && !all[2].contains("<img"));
    for text in all {
        assert!(text.len() < 9000 && !text.contains(['\u{1b}', '\u{202e}']), "{text}");
    }
}

#[test]
fn a_crash_with_notices_is_told_and_becomes_a_scenario() {
    let flags = "replica --msgs 1,0 --crashes 1 --property liveness";
    let [story, svg] = told(flags, ["text", "svg"]);
    assert_says(
        &story,
        "Alice delivered m1 and then crashed, and Bob never does: this breaks uniform agreement",
    );
    assert_says(&story, "Bob hears that Alice has crashed");
    assert_says(&svg, ">notice of a crash<");

    let folder = tempfile::tempdir().unwrap();
    zoo(folder.path(), &format!("check --protocol {flags} --trace t"), 1);
    let mut replay = std::process::Command::new(env!("CARGO_BIN_EXE_zoo"));
    replay.args(["replay", "t", "--format", "scenario"]).current_dir(&folder);
    let scenario = String::from_utf8(replay.output().unwrap().stdout).unwrap();
    std::fs::write(folder.path().join("FILE"), &scenario).unwrap();
    let command = &scenario.lines().nth(1).unwrap()["# zoo ".len()..];
    assert_says(&zoo(folder.path(), command, 1), "this breaks uniform agreement");
}

#[test]
fn a_causal_network_holds_back_what_follows_a_lost_message() {
    let flags =
        "replica --msgs 1,1,0 --network causal --crashes 1 --agreement none --property liveness";
    let [story, mermaid] = told(flags, ["text", "mermaid"]);
    assert_says(&story, "nothing more can arrive");
    assert_says(
        &story,
        "the causal network holds m2 back from Carol in causal order m2 must follow m1",
    );
    assert_says(&mermaid, "m2 (update) is held back");
}
