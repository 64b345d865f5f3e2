//! Searches that are cut off, and usage that is wrong.

use crate::support::{Desk, Ran, cykas};
use cykas::{Check, Strategy, Verdict};
use serde_json::{Value, json};
use std::io::{BufRead, BufReader};
use std::process::Stdio;

#[track_caller]
fn assert_inconclusive(report: &Value, cutoff: &str) {
    assert_eq!((&report["verdict"], &report["cutoff"]), (&json!("inconclusive"), &json!(cutoff)));
    assert!(report["properties"].as_object().unwrap().values().all(|status| status == "unknown"));
    assert!(report["unique_states"].is_u64());
}

#[test]
fn a_search_that_is_cut_off_is_inconclusive() {
    for (flags, cutoff) in [
        ("--actors 8 --msgs 15 --timeout 200ms", "timeout"),
        ("--actors 4 --timeout 100ms --threads 1", "timeout"),
        ("--actors 4 --timeout 100ms --search bfs", "timeout"),
        ("--plain --timeout 100ms", "timeout"),
        ("--endless --actors 4 --timeout 100ms", "timeout"),
        ("--actors 4 --shard 1/2 --timeout 100ms", "timeout"),
        ("--actors 4 --search bfs --max-memory 40MB", "memory"),
        ("--msgs 1 --search random", "sampled"),
        ("--msgs 1 --search random --shard 9/9", "sampled"),
    ] {
        assert_inconclusive(&cykas(&format!("check {flags} --format json")).json(3), cutoff);
    }
    let text = cykas("check --actors 4 --timeout 50ms").text(3);
    assert!(text.contains("raise --timeout") && !text.contains("holds"), "{text}");
    assert_eq!(
        Check::built_in("cykas").max_memory(1).run().unwrap().verdict(),
        Verdict::Inconclusive
    );
}

#[test]
fn the_advice_is_something_that_can_help() {
    for (line, advice, useless) in [
        ("check --search random --timeout 0s", "use --search dfs", "raise"),
        ("check --search random --max-memory 2MB", "use --search dfs", "raise"),
        ("sweep --max-memory 2MB", "raise --max-memory", "--timeout"),
        ("sweep --timeout 0s", "raise --timeout", "--max-memory"),
    ] {
        let text = cykas(line).text(3);
        assert!(text.contains(advice) && !text.contains(useless), "{text}");
    }
}

#[test]
fn a_random_search_depends_on_its_seed_and_counts_distinct_states() {
    let random = Check::built_in("cykas-secret-sends").search(Strategy::Random).threads(1);
    let steps_taken = |seed| random.clone().seed(seed).run().unwrap().total_states();
    assert_eq!(steps_taken(1), steps_taken(1));
    assert_ne!(steps_taken(2), steps_taken(u64::MAX));
    let tiny = cykas("check --msgs 1,0 --search random --format json").json(3);
    assert_eq!((&tiny["unique_states"], &tiny["max_depth"]), (&json!(4), &json!(3)));
}

#[test]
fn with_no_room_to_find_the_shortest_the_best_found_is_given() {
    let desk = Desk::new();
    let flags =
        "--protocol cykas-secret-sends --actors 8 --msgs 4 --search random --max-memory 150MB";
    let report = desk.run(&format!("check {flags} --trace t.json --format json")).json(1);
    assert_eq!(
        (&report["counterexample"]["shortest"], &report["cutoff"]),
        (&json!(false), &json!("memory"))
    );
    desk.run("replay t.json").says(1, "✗ causality");
}

#[cfg(unix)]
#[test]
fn an_interrupt_is_inconclusive() {
    for (search, signal) in [("dfs", "INT"), ("symbolic", "INT"), ("dfs", "TERM")] {
        let report = interrupted(&format!("check --actors 5 --search {search}"), 1, signal);
        assert_inconclusive(&report, "interrupt");
    }
}

#[cfg(unix)]
#[test]
fn an_interrupted_sweep_is_inconclusive_and_keeps_the_sizes_that_held() {
    let sweep = interrupted("sweep --protocol mfss --threads 1", 20, "INT");
    assert_eq!(
        (&sweep["verdict"], &sweep["cutoff"]),
        (&json!("inconclusive"), &json!("interrupt"))
    );
    assert_eq!(sweep["holds"][0]["msgs"], json!([1, 1]));
}

/// The JSON of a command that gets `signal` once it has begun so many checks.
#[cfg(unix)]
fn interrupted(line: &str, checks: usize, signal: &str) -> Value {
    let desk = Desk::new();
    let mut command = desk.command(&format!("{line} --format json"));
    command.env("RUST_LOG", "info").stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let log = BufReader::new(child.stderr.as_mut().unwrap()).lines().map(Result::unwrap);
    log.filter(|line| line.contains("checking")).nth(checks - 1).unwrap();
    let kill = format!("kill -{signal} {}", child.id());
    assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    Ran::from(child.wait_with_output().unwrap()).json(3)
}

#[test]
fn a_closed_pipe_keeps_the_exit_status() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let desk = Desk::new();
    let ran =
        Ran::from(desk.command("check --protocol unordered").stdout(writer).output().unwrap());
    assert_eq!((ran.status, &*ran.err), (1, ""));
}

#[test]
fn bad_usage_names_its_fix() {
    for (flags, words) in [
        ("--actors 0", "--actors 1 to 8"),
        ("--actors 9", "--actors 1 to 8"),
        ("--msgs 16", "--msgs 0 to 15"),
        ("--msgs 3,x", "like 3,2,1"),
        ("--msgs 3,2,1 --actors 2", "drop --actors"),
        ("--protocol cykaz", "did you mean cykas?"),
        ("--protocol zzzzzzzzz", "; choose one of cykas, mfss"),
        ("--faults 1", "--network lossy"),
        ("--network lossy --faults 256", "--faults 0 to 255"),
        ("--window 2", "needs --endless"),
        ("--endless --window 0", "--window 1 to 15"),
        ("--endless --msgs 2", "use --window"),
        ("--endless --plain", "drop --plain"),
        ("--endless --shard 1/2", "drop --shard"),
        ("--endless --protocol matrix", "grows without bound"),
        ("--threads 0", "1 to 1024"),
        ("--timeout soon", "with its unit"),
        ("--max-memory lots", "like 500MB"),
        ("--shard 0/4", "from 1 to N"),
        ("--shard 5/4", "from 1 to N"),
        ("--shard 1/1000001", "at most 1000000"),
        ("--actors 8 --trace missing/t.json", "folder does not exist"),
        ("--scenario missing.toml", "missing.toml: cannot open"),
    ] {
        cykas(&format!("check {flags}")).refuses(words);
    }
}

#[test]
fn colour_follows_the_environment() {
    let is_coloured = |variables: &[&str]| {
        let desk = Desk::new();
        let output =
            desk.command("check --msgs 1").envs(variables.iter().map(|name| (name, "1"))).output();
        output.unwrap().stdout.contains(&0x1b)
    };
    assert!(!is_coloured(&[]));
    assert!(is_coloured(&["CLICOLOR_FORCE"]));
    assert!(!is_coloured(&["CLICOLOR_FORCE", "NO_COLOR"]));
    for line in ["check --msgs 1", "check --actors 0", "check --nonsense", "--help"] {
        let is_forced = |value| {
            let output = Desk::new().command(line).env("CLICOLOR_FORCE", value).output().unwrap();
            [output.stdout, output.stderr].concat().contains(&0x1b)
        };
        assert!(is_forced("1") && !is_forced("0"), "{line}");
    }
}

#[test]
fn every_subcommand_has_examples_and_completions() {
    let help = cykas("--help").text(0);
    let listed =
        help.split("Commands:\n").nth(1).unwrap().lines().take_while(|line| !line.is_empty());
    let names = listed
        .filter(|line| !line.starts_with("   "))
        .filter_map(|line| line.split_whitespace().next());
    let completions = cykas("completions bash").text(0);
    for name in names.filter(|&name| name != "help") {
        cykas(&format!("{name} --help")).says(0, "Examples:");
        assert!(completions.contains(name));
    }
}
