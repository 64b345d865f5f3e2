//! A story must let its reader name the bug, and a counterexample must make a regression test.

use crate::support::{Desk, cykas, fixture};
use unicode_width::UnicodeWidthStr;

/// The flags of a check that fails, and a protocol that holds under them.
const FAILING: [(&str, &str); 10] = [
    ("--protocol cykas-secret-sends", "cykas"),
    ("--protocol cykas-as-printed", "cykas"),
    ("--protocol cykas-acked-yct --msgs 4,0,0", "cykas"),
    ("--protocol naive-eager --endless", "mfss"),
    ("--protocol cykas --sends multicast --msgs 1", "cykas-multicast"),
    ("--protocol flood --msgs 1", "cbcast"),
    ("--protocol ses --msgs 2,2 --self-sends", "matrix"),
    ("--protocol matrix --msgs 2 --network lossy", "hybrid"),
    ("--protocol kshemkalyani-singhal --msgs 2 --network duplicating", "hybrid"),
    ("--protocol mfss --msgs 2,0 --restarts 1 --property causality", ""),
];

#[test]
fn a_story_shows_the_cause() {
    for (flags, words) in [
        (
            "--protocol cykas-as-printed",
            "for m1 of step 3 ≠ the first difference from cykas, which transmits m2 (normal) to Bob",
        ),
        ("--protocol cykas-as-printed", "m2 waits in Alice's buffer"),
        ("--protocol cykas-acked-yct --msgs 4,0,0", "for the YCT of step"),
        ("--protocol cykas-acked-yct --msgs 4,0,0", "cykas, which only leaves secret mode"),
        ("--protocol cykas-secret-sends", "transmits m5 (normal), although in secret mode"),
        ("--sends broadcast --msgs 1", "the first difference from cykas-multicast"),
        ("--network lossy", "in step 2, and not transmitted again cykas needs a reliable network"),
        ("--protocol flood", "flood needs a reliable fifo network"),
        ("--protocol mfss --network duplicating", "in step 2, the network duplicates m1"),
        (
            "--msgs 2 --restarts 1 --property liveness",
            "lost in step 4, when Alice restarted * marks",
        ),
        (
            "--protocol cykas-as-printed --msgs 5,1,1 --property causality",
            "from cykas, whose EAGER_SENT is [YCT to Carol after ACKs from Bob and Carol]",
        ),
    ] {
        cykas(&format!("check {flags}")).says(1, words);
    }
    for words in ["MODE: 2 → 1", "waits in Alice's buffer, and Alice stays in secret mode"] {
        Desk::new().write("t", fixture("lasso.json")).run("replay t").says(1, words);
    }
}

#[test]
fn a_sound_protocol_is_set_beside_no_other() {
    assert!(!cykas("check --protocol hybrid --msgs 2,0 --restarts 1").text(1).contains("needs a"));
    assert!(!cykas("check --protocol cykas-fair --network lossy").text(1).contains('≠'));
}

#[test]
fn a_story_fits_80_columns() {
    for (flags, _) in FAILING {
        let text = cykas(&format!("check {flags}")).text(1);
        let (story, _command) = text.split_once("To browse it").unwrap();
        assert!(story.lines().all(|line| line.width() <= 80), "{story}");
    }
}

#[test]
fn how_the_search_was_done_is_shown_only_if_asked() {
    let shown = |flags: &str, status| {
        let text = cykas(&format!("check --msgs 2 {flags}")).text(status);
        ["packed, 6 renamings", "depth"].map(|words| text.contains(words))
    };
    assert_eq!(shown("", 0), [false, false]);
    assert_eq!(shown("--verbose", 0), [true, true]);
    assert_eq!(shown("--verbose --protocol unordered", 1), [true, false]);
}

#[test]
fn a_counterexample_becomes_a_scenario_that_fails_alike_and_holds_once_mended() {
    for (flags, mended) in FAILING {
        let desk = Desk::new();
        let found = desk.run(&format!("check {flags} --trace t.json --format json")).json(1);
        let scenario = desk.run("replay t.json --format scenario").text(1);
        let command = scenario.lines().find_map(|line| line.strip_prefix("# cykas ")).unwrap();
        let again = desk.write("FILE", &scenario).run(&format!("{command} --format json")).json(1);
        assert_eq!(again["counterexample"], found["counterexample"], "{flags}");
        if !mended.is_empty() {
            desk.run(&command.replace(found["protocol"].as_str().unwrap(), mended))
                .says(0, "✓ holds");
        }
    }
}

#[test]
fn a_run_that_no_scenario_can_hold_is_refused() {
    let replay = |trace: &str| Desk::new().write("t", trace).run("replay t --format scenario");
    replay(&fixture("lasso.json")).refuses("send for ever");
    replay(r#"{"format": 1, "config": {}, "steps": []}"#).refuses("sends nothing");
    let round = r#"{"action": "send", "from": 0, "to": 1}, {"action": "receive", "from": 0, "to": 1, "packet": "normal"}"#;
    let config = r#"{"protocol": "unordered", "endless": true}"#;
    let steps = [round; 16].join(",");
    replay(&format!(r#"{{"format": 1, "config": {config}, "steps": [{steps}]}}"#))
        .refuses("15 messages");
}

#[cfg(unix)]
#[test]
fn the_command_to_browse_with_shows_any_path_as_text_and_still_names_it() {
    let (desk, name) = (crate::support::Desk::new(), "-it's\u{1b}[2J\u{202e}\n.toml");
    let mut check = desk.command("check --protocol naive-eager");
    desk.write(name, crate::support::fixture("scenario.toml"));
    check.arg(format!("--scenario={name}")).env("CLICOLOR_FORCE", "1");
    let text = String::from_utf8(check.output().unwrap().stdout).unwrap();
    let flags = text.split_once(" explore ").unwrap().1.trim_end();
    assert!(flags.chars().all(|c| matches!(c, ' '..='~')), "{flags:?}");
    let echo = format!("printf %s, {flags}");
    let words = std::process::Command::new("bash").args(["-c", &echo]).output().unwrap().stdout;
    assert_eq!(words, format!("--protocol,naive-eager,--scenario={name},").as_bytes());
}
