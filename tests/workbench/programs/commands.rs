//! Each subcommand, and the builder, with a program.

use super::{declaring, exec, has_all, lacks, node, python};
use crate::support::{Desk, cykas, in_repo};
use cykas::{Check, Property};

fn cykas_in_python() -> String {
    python("examples/programs/cykas_node.py", &[])
}

#[test]
fn cykas_in_python_has_the_states_of_the_built_in_one() {
    if lacks("python3") {
        return;
    }
    for flags in ["--msgs 2", "--msgs 2,1,0 --plain", "--msgs 2,2 --no-symmetry --search bfs"] {
        let line = format!("check {flags} --format json");
        let (ours, theirs) = (cykas(&line).json(0), exec(&cykas_in_python(), &line).json(0));
        assert_eq!(theirs["protocol"], "cykas-python");
        assert_eq!(ours["unique_states"], theirs["unique_states"], "{flags}");
    }
}

#[test]
fn every_search_tells_a_sound_program_from_a_faulty_one() {
    if lacks("python3") {
        return;
    }
    for (flags, clean) in [
        ("--search symbolic", 0),
        ("--search reduced", 0),
        ("--search auto", 0),
        ("--search random --timeout 1s", 3),
    ] {
        exec(&node("Numbered"), &format!("check --msgs 2,1 {flags}")).text(clean);
        let line = format!("check --msgs 2,1,0 {flags}").replace("1s", "1m");
        exec(&node("Numbered"), &line).says(1, "✗ causality");
    }
    exec(&node("Direct"), "check --endless --actors 2 --network fifo").text(0);
    exec(&node("Direct"), "check --endless --actors 2").says(1, "✗ causality");
    exec(&node("Direct"), "sweep").says(1, "✗ causality");
}

#[test]
fn new_writes_a_protocol_that_holds_until_a_bug_is_planted() {
    for (language, tool, file, test) in [
        ("python", "python3", "node.py", " and has_its_past"),
        ("javascript", "node", "node.mjs", " && hasItsPast"),
    ] {
        let (desk, file) = (Desk::new(), format!("mine/{file}"));
        let command = format!("{tool} {file}");
        desk.run(&format!("new {language} mine")).says(0, &format!("--exec '{command}'"));
        if !lacks(tool) {
            desk.exec(&[&command], "check --msgs 1,1,0").text(0);
            desk.write(&file, desk.read(&file).replace(test, ""));
            let story = desk.exec(&[&command], "check --msgs 1,1,0").text(1);
            has_all(&story, &["in 4 steps", "clock: [0, 0, 0] → [1, 0, 0]", "explore --exec '"]);
        }
        desk.write(&file, "mine").run(&format!("new {language} mine")).refuses("there already");
        assert_eq!(desk.read(&file), "mine");
    }
}

#[test]
fn the_link_in_javascript_survives_loss() {
    if lacks("node") {
        return;
    }
    let link = in_repo("examples/programs/link.mjs");
    let command = shlex::try_join(["node", link.to_str().unwrap()]).unwrap();
    exec(&command, "check --msgs 1,1 --network lossy").says(0, "at most 1 early timeout");
}

#[test]
fn programs_are_listed_compared_and_simulated() {
    if lacks("python3") {
        return;
    }
    let taken = declaring("Direct", r#"{"name":"MFSS"}"#);
    let listed = Desk::new().exec(&[&taken, &taken], "protocols").text(0);
    has_all(&listed, &["\nmfss ", "\nMFSS-2 ", "\nMFSS-3 "]);

    let line = "compare --protocol cykas,cykas-python --msgs 2,1,0 --format json";
    assert_eq!(exec(&cykas_in_python(), line).json(0)["relations"][0]["relation"], "equal");

    let line = "simulate --protocol cykas,cykas-python --actors 3 --msgs 30 --format json";
    let runs = exec(&cykas_in_python(), line).json(0)["runs"].clone();
    assert!(runs[1]["outcome"] == "clean" && runs[1]["total_time_ms"].as_f64() > Some(0.0));
}

#[test]
fn shards_merge_only_if_they_are_of_one_program() {
    if lacks("python3") {
        return;
    }
    let (desk, numbered) = (Desk::new(), node("Numbered") + " part");
    let shard = |index: usize| {
        let line = format!("check --msgs 2,1 --shard {index}/2 --format json");
        desk.write(&format!("{index}.json"), desk.exec(&[&numbered], &line).text(0));
    };
    desk.write("part", "of the program");
    shard(1);
    shard(2);
    desk.run("merge 1.json 2.json").says(0, "this trusts that the state which the program");
    desk.write("part", "of another program");
    shard(2);
    desk.run("merge 1.json 2.json").refuses("shards of different checks");
}

#[test]
fn the_table_of_guarantees_has_rows_for_a_program() {
    if lacks("python3") {
        return;
    }
    let line = "table --only guarantees --timeout 0s --format csv";
    exec(&declaring("Direct", r#"{"name":"mine"}"#), line).says(3, "mine,");
}

#[test]
fn a_table_gives_each_program_a_line_whatever_the_others_do() {
    if lacks("python3") {
        return;
    }
    let desk = Desk::new();
    let rows = r#"[{"msgs": [2, 0], "note": "=pair"}, {"msgs": [2, 1, 0]}]"#;
    desk.write("rows.json", format!(r#"{{"format": 1, "rows": {rows}}}"#));
    let modest = declaring("Direct", r#"{"name":"=1+1","promises":["integrity"]}"#);
    let class = ["./missing", &node("Numbered"), &node("Forgetful"), &modest];
    let csv = desk.exec(&class, "table --rows rows.json --format csv").text(3);
    let mut csv = csv::Reader::from_reader(csv.as_bytes());
    assert_eq!(&csv.headers().unwrap()[2], "'=pair");
    let lines: Vec<_> = csv.records().map(Result::unwrap).collect();
    let words: Vec<_> = lines.iter().map(|line| [&line[1], &line[2], &line[4]]).collect();
    let expected = [
        ["", "error", "error"],
        ["numbered", "holds", "violated"],
        ["forgetful", "error", "error"],
        ["'=1+1", "holds", "holds"],
    ];
    assert_eq!(words, expected);
    has_all(&lines[3][3], &["holds (integrity only)"]);
}

#[test]
fn the_builder_checks_a_program_with_its_seed() {
    if lacks("python3") {
        return;
    }
    let check =
        |seed| Check::exec(&node("Seeded")).msgs_by_actor(&[2, 0]).seed(seed).run().unwrap();
    let drawn =
        |story: String| story.lines().find(|line| line.contains("drew")).unwrap().to_owned();
    let report = check(7);
    assert_eq!(report.violated_property(), Some(Property::Causality));
    has_all(&report.to_string(), &["seed 7"]);
    assert_ne!(drawn(report.to_string()), drawn(check(8).to_string()));

    let desk = Desk::new();
    let replayed =
        desk.write("t.json", report.to_trace().unwrap()).exec(&[&node("Seeded")], "replay t.json");
    assert_eq!(drawn(replayed.text(1)), drawn(report.to_string()));
}
