//! Files that a release wrote must open in every later one. Add fixtures; never change one.

use crate::support::{Desk, fixture, in_repo};
use serde_json::Value;

/// Each fixture, the command that reads it as `file`, and what that ends in.
pub(crate) const READERS: [(&str, &str, i32, &str); 7] = [
    ("trace.json", "replay file", 1, "Bob delivered m5 before m1"),
    ("scenario-trace.json", "replay file", 1, "Carol delivered m3 before m1"),
    ("lasso.json", "replay file", 1, "m3 from Alice to Bob is never delivered"),
    ("table.json", "table --check file --timeout 5s", 0, "no difference in 4 rows"),
    ("shard-holds.json", "merge file", 0, "✓ holds"),
    ("shard-violated.json", "merge file", 1, "Bob delivered m2 before m1"),
    (
        "scenario.toml",
        "check --scenario file --protocol naive-eager",
        1,
        "Carol delivered m3 before m1",
    ),
];

#[test]
fn every_fixture_of_format_1_opens() {
    for (name, command, status, words) in READERS {
        Desk::new().write("file", fixture(name)).run(command).says(status, words);
    }
}

#[test]
fn a_file_of_the_wrong_kind_is_named_for_what_it_is() {
    Desk::new().write("file", fixture("table.json")).run("replay file").refuses("this is a table");
}

#[test]
fn every_fixture_of_format_2_opens() {
    for (name, command, status, words) in [
        ("multicast-trace.json", "replay", 1, "relays Alice's m1"),
        ("restart-trace.json", "replay", 1, "Alice restarts"),
        ("settings-trace.json", "replay", 1, "Bob delivered m1 a second time"),
        ("scenario-trace.json", "replay", 1, "Carol delivered answer before question"),
        ("endless-trace.json", "replay", 1, "✗ liveness"),
        ("simulated.jsonl", "judge", 0, "✓ holds"),
        ("shard-violated.json", "merge", 1, "Carol delivered m2 before m1"),
        ("shard-cut-off.json", "merge", 3, "cut off: shard 1"),
        ("table.json", "table --check", 0, "no difference in 4 rows"),
        ("shard-holds.json", "merge", 0, "at most 1 early timeout"),
        ("scenario.toml", "check --scenario", 1, "Carol delivered answer before question"),
        ("replayed-scenario.toml", "check --scenario", 1, "Carol delivered m2 before m1"),
    ] {
        Desk::new()
            .write("file", format_2(name))
            .run(&format!("{command} file"))
            .says(status, words);
    }
}

/// The zoo's tests replay the trace with a notice, since no built-in protocol asks for one.
#[test]
fn every_fixture_of_format_3_opens() {
    for (name, command, status, words) in [
        ("crash-trace.json", "replay", 1, "✗ liveness"),
        ("break-trace.json", "replay", 1, "✗ liveness"),
        ("operation-trace.json", "replay", 1, "✗ convergence"),
        ("shard-holds.json", "merge", 0, "total-order holds"),
        ("shard-stuck.json", "merge", 3, "cut off: shard 1"),
        ("table.json", "table --check", 0, "no difference in 4 rows"),
        ("reduced-table.json", "table --check", 0, "no difference in 2 rows"),
        ("scenario.toml", "check --protocol or-set --scenario", 1, "convergence violated"),
    ] {
        let file = std::fs::read(in_repo("tests/fixtures/format-3").join(name)).unwrap();
        Desk::new().write("file", file).run(&format!("{command} file")).says(status, words);
    }
}

fn format_2(name: &str) -> String {
    std::fs::read_to_string(in_repo("tests/fixtures/format-2").join(name)).unwrap()
}

/// Only users' scripts read these files, so the commands that printed them must keep their keys.
#[test]
fn what_format_2_printed_keeps_its_keys() {
    let simulate = "simulate --protocol hybrid --sends broadcast --actors 3 --msgs 2";
    let desk = Desk::new();
    desk.write("shard", format_2("shard-holds.json"));
    for (name, command, status) in [
        ("report", "check --protocol mfss --msgs 1 --search symbolic", 0),
        ("merge", "merge shard", 0),
        ("sweep", "sweep --sends broadcast", 1),
        ("comparison", "compare --protocol cbcast,unordered --sends broadcast --msgs 1,1,0", 0),
        ("simulation", simulate, 0),
    ] {
        let old = format_2(&format!("printed/{name}.json"));
        let mut old: Value = serde_json::from_str(&old).unwrap();
        // A sweep has this key only if the symbolic search wins its race. The report covers it.
        if let Some(violated) = old.get_mut("violated").and_then(Value::as_object_mut) {
            violated.remove("symbolic");
        }
        let new = desk.run(&format!("{command} --format json")).json(status);
        assert_eq!((&new["format"], &new["kind"]), (&old["format"], &old["kind"]));
        assert_keeps_keys(&old, &new, name);
    }
    let (old, new) =
        (format_2("printed/simulation.csv"), desk.run(&format!("{simulate} --format csv")));
    assert_eq!(new.text(0).lines().next(), old.lines().next());
}

#[test]
fn what_format_3_printed_keeps_its_keys() {
    for (name, command, status) in [
        ("proof-holds", "prove --protocol mfss", 0),
        ("proof-violated", "prove --protocol naive-eager", 1),
        ("reduced-report", "check --protocol unordered --msgs 2,1,0 --search reduced", 1),
    ] {
        let path = in_repo(&format!("tests/fixtures/format-3/printed/{name}.json"));
        let old: Value = serde_json::from_str(&std::fs::read_to_string(path).unwrap()).unwrap();
        let new = Desk::new().run(&format!("{command} --format json")).json(status);
        assert_eq!((&new["format"], &new["kind"]), (&old["format"], &old["kind"]));
        assert_keeps_keys(&old, &new, name);
    }
}

/// The first entry of a list stands for all.
fn assert_keeps_keys(old: &Value, new: &Value, path: &str) {
    assert_eq!(std::mem::discriminant(old), std::mem::discriminant(new), "{path}");
    for (key, old) in old.as_object().into_iter().flatten() {
        let path = format!("{path}.{key}");
        assert_keeps_keys(old, new.get(key).expect(&path), &path);
    }
    if let Some(first) = old.get(0) {
        assert_keeps_keys(first, &new[0], path);
    }
}
