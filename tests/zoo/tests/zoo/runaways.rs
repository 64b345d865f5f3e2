//! Protocols that never come to an end.

use crate::support::{assert_says, check, zoo};
use std::time::Duration;

#[test]
fn a_handler_that_loops_is_shown_with_the_run_to_it() {
    let folder = tempfile::tempdir().unwrap();
    let line = "check --protocol rescans --msgs 2,0";
    for flags in [" --timeout 200ms --plain", ""] {
        let text = zoo(folder.path(), &format!("{line}{flags}"), 3);
        assert_says(&text, "4. Bob receives m1 (data) from Alice");
        assert_says(&text, "`receive` does not return at Bob");
        assert_says(&text, "held: {(0, 2): (m2, 0)}");
    }
    let json = zoo(folder.path(), &format!("{line} --timeout 200ms --format json"), 3);
    let json: serde_json::Value = serde_json::from_str(&json).unwrap();
    assert_eq!((&json["format"], &json["cutoff"]), (&3.into(), &"stuck".into()));
    assert_eq!(json["stuck"]["steps"].as_array().map(Vec::len), Some(4));
    assert!(json["verdict"] == "inconclusive" && json["counterexample"].is_null());
    let error = check("rescans", &[2, 0]).timeout(Duration::from_millis(100)).run().unwrap_err();
    assert_says(&error, "`receive` does not return");
}

#[test]
fn a_state_that_grows_on_every_timeout_is_inconclusive() {
    let folder = tempfile::tempdir().unwrap();
    for flags in ["--msgs 1,0", "--msgs 1,0 --plain", "--actors 1 --search bfs"] {
        let line = format!("check --protocol counts-timeouts --property liveness {flags}");
        assert_says(&zoo(folder.path(), &line, 3), "grows on every timeout");
    }
    let line = "check --protocol counts-timeouts --property liveness --search bfs --timeout 300ms";
    assert_says(&zoo(folder.path(), line, 3), "grows on every timeout");
}
