//! What a report tells a program.

use cykas::{Check, Report, Strategy, Verdict};
use serde_json::{Value, json};

fn as_json(report: &Report) -> Value {
    serde_json::from_str(&report.to_json()).unwrap()
}

#[test]
fn its_methods_agree_with_its_json_and_its_text() {
    let unordered = Check::built_in("unordered");
    let report = unordered.clone().msgs(1).assert_holds();
    let counts = [report.total_states(), report.unique_states()];
    assert_eq!(["total_states", "unique_states"].map(|key| as_json(&report)[key].clone()), counts);
    let (kind, text) = report.caveats().next().unwrap();
    assert_eq!(as_json(&report)["caveats"], json!([{"kind": kind, "text": text}]));
    assert!(report.to_trace().is_none() && report.to_scenario().is_err());

    let report = unordered.clone().msgs_by_actor(&[2, 0]).run().unwrap();
    assert_eq!(report.counterexample_steps(), Some(3));
    assert!(report.to_trace().unwrap().contains("steps"));
    assert!(format!("{report:?}").contains("in 3 steps"));
    let again = unordered.scenario(&report.to_scenario().unwrap()).run().unwrap();
    assert_eq!(again.verdict(), Verdict::Violated);
}

#[test]
fn it_names_the_search_that_was_done_and_the_oldest_format_that_holds_it() {
    let small = |protocol| Check::built_in(protocol).msgs_by_actor(&[1, 0, 0]);
    for (check, format, strategy, symmetry) in [
        (small("mfss"), 1, "dfs", true),
        (small("mfss").plain(), 1, "dfs", false),
        (small("mfss").no_symmetry(), 1, "dfs", false),
        (small("mfss").search(Strategy::Symbolic), 2, "symbolic", true),
        (small("hybrid"), 2, "dfs", true),
        (Check::built_in("mfss").actors(2).endless(1), 1, "bfs", false),
    ] {
        let report = as_json(&check.assert_holds());
        let found =
            json!([report["format"], report["search"]["strategy"], report["search"]["symmetry"]]);
        assert_eq!(found, json!([format, strategy, symmetry]), "{report}");
    }
}
