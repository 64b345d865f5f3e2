//! Splitting a check, and merging its reports.

use crate::support::{Desk, cykas, only_broadcasts, protocols};
use serde_json::{Value, json};

/// Writes `1.json` and so on, and returns their names.
fn shard_all(desk: &Desk, flags: &str, shards: usize) -> String {
    let write = |index| {
        let name = format!("{index}.json");
        desk.write(
            &name,
            desk.run(&format!("check {flags} --shard {index}/{shards} --format json")).out,
        );
        name + " "
    };
    (1..=shards).map(write).collect()
}

#[test]
fn merged_shards_give_the_unsharded_verdict() {
    for protocol in protocols() {
        for (size, shards) in [
            ("--msgs 2", 1),
            ("--msgs 2", 3),
            ("--msgs 2,1,0", 11),
            ("--msgs 1 --sends multicast", 4),
        ] {
            if (only_broadcasts(&protocol) || protocol == "hybrid") && shards < 11 {
                continue;
            }
            let (desk, flags) = (Desk::new(), format!("--protocol {protocol} {size}"));
            let whole = cykas(&format!("check {flags} --format json"));
            let status = whole.status;
            let whole = whole.json(status);
            let merged = desk
                .run(&format!("merge {} --format json", shard_all(&desk, &flags, shards)))
                .json(status);
            for key in ["verdict", "properties", "counterexample"] {
                assert_eq!(merged[key], whole[key], "{flags} in {shards}");
            }
            assert_eq!(merged.get("unique_states"), None);
        }
    }
}

#[test]
fn a_shard_says_what_it_covers_and_merge_adds_up_the_work() {
    cykas("check --msgs 2 --shard 2/4").says(0, "covers only shard 2 of 4");
    let shard = cykas("check --msgs 1 --shard 2/4 --format json").json(0)["shard"].clone();
    // Three actors write round a circle, or two write to each other.
    assert_eq!(
        (&shard["parts"], &shard["version"]),
        (&json!(2), &json!(env!("CARGO_PKG_VERSION")))
    );
    let desk = Desk::new();
    let merged =
        desk.run(&format!("merge {} --format json", shard_all(&desk, "--msgs 2", 4))).json(0);
    assert!((100..8_814).contains(&merged["largest_part_states"].as_u64().unwrap()));
    assert!(merged["total_states"].as_u64().unwrap() > 37_256, "shards overlap");
    assert!(
        merged["collision_chance"].as_f64().unwrap() > 0.0
            && merged["max_depth"].as_u64() >= Some(18)
    );
}

#[test]
fn merge_refuses_first_then_reports_a_violation_then_a_gap() {
    let desk = Desk::new();
    shard_all(&desk, "--msgs 2", 6);
    desk.run("merge 1.json 2.json 2.json").refuses("shard 2 is given twice");
    desk.run("merge 2.json").says(3, "missing: shard 1, 3-6");
    for flags in [
        "--msgs 1",
        "--msgs 2 --no-symmetry",
        "--msgs 2 --property liveness",
        "--msgs 2 --protocol unordered",
    ] {
        desk.write("other.json", desk.run(&format!("check {flags} --shard 2/6 --format json")).out);
        desk.run("merge 1.json other.json").refuses("different checks");
    }
    desk.write("other.json", desk.run("check --msgs 2 --shard 2/7 --format json").out);
    desk.run("merge 1.json other.json").refuses("different checks");
    desk.write("other.json", desk.run("check --msgs 2 --format json").out);
    desk.run("merge other.json").refuses("not a shard's report");

    desk.write("6.json", desk.run("check --msgs 2 --shard 6/6 --timeout 0s --format json").text(3));
    desk.run("merge 1.json 2.json 3.json 4.json 5.json 6.json").says(3, "cut off: shard 6");

    shard_all(&desk, "--protocol unordered --msgs 2", 2);
    desk.run("merge 1.json").says(1, "✗ causality");
    desk.run("merge 1.json 1.json").refuses("twice");
}

#[test]
fn a_report_must_support_its_verdict() {
    let merge = |flags: &str, change: fn(&mut Value)| {
        let desk = Desk::new();
        shard_all(&desk, flags, 1);
        desk.edit("1.json", change).run("merge 1.json")
    };
    merge("--msgs 1", |_| {}).says(0, "✓ holds");
    merge("--msgs 1", |r| r["config"]["msgs"] = json!(3)).refuses("damaged");
    merge("--msgs 1", |r| r["cutoff"] = json!("timeout")).refuses("damaged");
    merge("--msgs 1", |r| r["properties"]["liveness"] = json!("unknown")).refuses("damaged");
    merge("--msgs 1", |r| r["verdict"] = json!("violated")).refuses("damaged");
    merge("--msgs 1", |r| r["shard"]["index"] = json!(0)).refuses("no shard 0 of 1");
    merge("--timeout 0s", |r| r["verdict"] = json!("holds")).refuses("damaged");
    merge("--protocol unordered", |r| r["verdict"] = json!("inconclusive")).refuses("damaged");
    merge("--protocol unordered", |r| r["counterexample"]["steps"] = json!([]))
        .refuses("does not replay");
}

#[test]
fn at_the_papers_size_a_shard_stores_a_fraction() {
    let shard = cykas("check --shard 2/8 --format json").json(0);
    assert!(shard["unique_states"].as_u64().unwrap() < 837_499 / 4);
}

#[test]
fn a_violation_in_one_part_outweighs_the_clean_parts_after_it() {
    let report =
        cykas("check --protocol naive-eager --msgs 2,1,0 --shard 1/1 --format json").json(1);
    let expected = json!({"causality": "violated", "liveness": "unknown", "integrity": "unknown"});
    assert_eq!(report["properties"], expected);
}

#[test]
fn merge_prefers_a_counterexample_that_is_known_to_be_shortest() {
    let desk = Desk::new();
    shard_all(&desk, "--protocol unordered --msgs 2", 2);
    desk.edit("1.json", |report| report["counterexample"]["shortest"] = json!(false));
    desk.run("merge 1.json").says(1, "perhaps not the shortest");
    desk.run("merge 1.json 2.json").says(1, "A shortest counterexample");
}

#[test]
fn only_an_intact_report_vouches_for_what_it_left_unknown() {
    let desk = Desk::new();
    let mut report = desk.run("check --shard 1/1 --timeout 0s --format json").json(3);
    report["total_states"] = 12_345.into();
    desk.write("1.json", report.to_string()).run("merge 1.json").says(3, "time");
    report["cutoff"] = "undrained".into();
    desk.write("1.json", report.to_string()).run("merge 1.json").refuses("damaged");
}
