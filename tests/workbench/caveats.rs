//! Verdicts that mean less than they seem.

use crate::support::{Desk, cykas, fixture};
use cykas::{Check, Network, Property, Sends, Verdict};
use serde_json::Value;

fn kinds(report: &Value) -> Vec<&str> {
    report["caveats"].as_array().unwrap().iter().map(|c| c["kind"].as_str().unwrap()).collect()
}

#[test]
fn each_weak_check_has_its_caveat_in_json_and_in_text() {
    for (flags, status, expected) in [
        ("--msgs 2", 0, &[][..]),
        ("--protocol unordered", 1, &[]),
        ("--msgs 1 --network lossy", 1, &[]),
        ("--msgs 1 --property liveness", 0, &[]),
        ("--protocol unordered --actors 4 --msgs 1", 0, &["too-small"]),
        ("--protocol unordered --endless --window 1", 0, &["too-small"]),
        ("--protocol unordered --actors 2 --network fifo", 0, &["too-small"]),
        ("--msgs 0 --property liveness", 0, &["too-small"]),
        ("--msgs 2 --network lossy --faults 0", 0, &["no-faults"]),
        ("--msgs 2 --shard 1/2", 0, &["shard"]),
        ("--msgs 1 --shard 1/2 --timeout 0s", 3, &["shard", "too-small"]),
    ] {
        let report = cykas(&format!("check {flags} --format json")).json(status);
        assert_eq!(kinds(&report), expected, "{flags}");
        let text = cykas(&format!("check {flags}")).text(status);
        let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
        for caveat in report["caveats"].as_array().unwrap() {
            assert!(text.contains(caveat["text"].as_str().unwrap()), "{text}");
        }
    }
}

#[test]
fn the_line_that_says_holds_names_every_bound() {
    let verdict =
        |text: String| text.lines().find(|line| line.starts_with('✓')).unwrap().to_owned();
    let lossy = "--protocol hybrid --msgs 1,0 --network lossy --faults 2";
    let both = ", with at most 1 early timeout and at most 2 faults";
    for (flags, end) in [
        ("--msgs 2 --early-timeouts 3", "every run of this size was searched"),
        ("--protocol hybrid --msgs 1,0 --early-timeouts 0", "searched, with no early timeouts"),
        ("--protocol unordered --msgs 1 --restarts 2", "searched, with at most 2 restarts"),
        ("--protocol mfss --actors 2 --endless --window 1", "within a window of 1 was searched"),
        (lossy, both),
        (&format!("{lossy} --shard 1/1"), both),
    ] {
        let line = verdict(cykas(&format!("check {flags}")).text(0));
        assert!(line.ends_with(end), "{line}");
    }
    let desk = Desk::new();
    desk.write("1.json", desk.run(&format!("check {lossy} --shard 1/1 --format json")).text(0));
    assert!(verdict(desk.run("merge 1.json").text(0)).ends_with(both));
}

#[test]
fn an_empty_shard_says_so_and_claims_nothing() {
    let flags = "check --protocol unordered --msgs 2,0 --shard 9/9";
    let text = cykas(flags).text(0);
    assert!(text.contains("shard 9 of 9 is empty") && !text.contains("holds"), "{text}");
    cykas(&format!("{flags} --format json")).says(0, "shard 9 of 9 is empty");
}

#[test]
fn a_small_size_is_called_a_weak_test_of_causality_and_no_more() {
    let text = cykas("check --msgs 2,0 --network fifo").text(0);
    assert!(text.contains("a weak test of causality") && !text.contains("fail"), "{text}");
}

#[test]
fn a_size_is_too_small_exactly_if_unordered_holds_there() {
    let agrees = |check: Check| {
        let check = check.property(Property::Causality).threads(1);
        let report = check.run().unwrap();
        // A search that is cut off at once has the caveats that need no search.
        let unsearched = check.timeout(std::time::Duration::ZERO).run().unwrap();
        let is_too_small = unsearched.caveats().any(|(kind, _)| kind == "too-small");
        assert_eq!(is_too_small, report.verdict() == Verdict::Holds, "{report}");
    };
    for &network in Network::ALL {
        let check = Check::built_in("unordered").network(network);
        let checks = Sends::ALL.iter().map(|&sends| check.clone().sends(sends));
        for check in checks.flat_map(|check| [check.clone(), check.self_sends()]) {
            let sizes: [&[usize]; 11] = [
                &[1],
                &[2],
                &[1, 0],
                &[1, 1],
                &[2, 0],
                &[2, 1],
                &[1, 0, 0],
                &[1, 1, 0],
                &[1, 1, 1],
                &[3, 0, 0],
                &[2, 1, 0],
            ];
            sizes.iter().for_each(|budgets| agrees(check.clone().msgs_by_actor(budgets)));
            if network != Network::Duplicating {
                for (actors, window) in [(1, 2), (2, 1), (2, 2), (3, 1), (3, 2)] {
                    agrees(check.clone().actors(actors).endless(window));
                }
            }
        }
    }
}

#[test]
fn a_scenario_in_which_nothing_can_overtake_is_too_small() {
    let is_too_small = |check: Check| check.assert_holds().caveats().count() == 1;
    let (large, hybrid) = (fixture("scenario.toml"), Check::built_in("hybrid").early_timeouts(0));
    assert!(!is_too_small(Check::built_in("cykas").scenario(&large)));
    let small = hybrid.scenario(&large.replacen("to = \"Carol\"", "to = \"Alice\"", 1));
    assert!(is_too_small(small.clone()));
    assert!(is_too_small(small.clone().network(Network::Lossy).faults(1)));
    assert!(!is_too_small(small.property(Property::Liveness)));
}

#[test]
fn merged_shards_and_table_rows_have_caveats_too() {
    let desk = Desk::new();
    desk.write("1.json", desk.run("check --msgs 1 --shard 1/1 --format json").text(0));
    assert_eq!(kinds(&desk.run("merge 1.json --format json").json(0)), ["too-small"]);
    desk.run("merge 1.json").says(0, "a weak test of causality");

    desk.write("rows.json", r#"{"format": 1, "rows": [{"msgs": 1}, {"msgs": 2}]}"#);
    let table = desk.run("table --rows rows.json --format json").json(0);
    assert_eq!((kinds(&table["rows"][0]), kinds(&table["rows"][1])), (vec!["too-small"], vec![]));
    for format in ["text", "markdown", "latex"] {
        desk.run(&format!("table --rows rows.json --format {format}")).says(0, "holds (this size");
    }
    desk.write("t.json", table.to_string())
        .run("table --check t.json")
        .says(0, "! row 1: this size");
}

#[test]
fn a_protocol_without_symmetry_hears_what_that_costs_if_opting_in_would_help() {
    use cykas::Renaming;
    use cykas::protocols::{Cykas, CykasVariant, VariedCykas};

    #[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
    struct OptsOut;

    impl CykasVariant for OptsOut {
        fn renamed(&self, _: &Renaming) -> Option<Self> {
            None
        }
    }

    let mine = || Check::new::<VariedCykas<_, OptsOut>>("mine");
    let text = |check: Check| crate::support::flowed(&check.run().unwrap().to_string());
    let tip = "up to 6 times as many states; if the protocol treats all actors alike, implement";
    assert!(text(mine().msgs(1)).contains(tip));
    assert!(text(mine().msgs_by_actor(&[2, 1, 1])).contains("up to 2 times"));
    let report = mine().msgs(2).assert_holds();
    assert!(report.caveats().count() == 0 && !report.to_json().contains("times as many"));
    for check in [
        mine().msgs(1).no_symmetry(),
        mine().msgs(1).plain(),
        mine().msgs(1).property(Property::TotalOrder),
        mine().msgs_by_actor(&[2, 1, 0]),
        mine().actors(2).endless(1),
        Check::new::<Cykas<_>>("mine").msgs(1),
        Check::built_in("cykas-as-printed").msgs(1),
    ] {
        let text = text(check);
        assert!(text.contains("✓ holds") && !text.contains("tip:"), "{text}");
    }
}
