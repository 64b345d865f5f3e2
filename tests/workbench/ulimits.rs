//! Searches under the limits of `ulimit`.
#![cfg(target_os = "linux")]

use crate::support::Ran;

fn under(limit: &str, line: &str) -> Ran {
    let script = format!(r#"ulimit {limit}; exec "$0" {line}"#);
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_cykas")]).output().unwrap().into()
}

#[test]
fn a_search_stops_short_of_a_ulimit() {
    for limit in ["-v 300000", "-d 60000"] {
        for flags in [
            "--actors 4 --search bfs",
            "--endless --actors 4",
            "--plain --search bfs",
            "--actors 5 --search symbolic",
        ] {
            let report = under(limit, &format!("check {flags} --threads 2 --format json")).json(3);
            assert_eq!(report["cutoff"], "memory");
        }
        under(limit, "check --msgs 2 --threads 2").says(0, "✓ holds");
    }
}

/// Each thread's heap sets 64 MiB aside, so these limits leave every amount of address space over.
#[test]
fn a_tiny_check_holds_whatever_the_heaps_set_aside() {
    for kib in (100_000..=180_000).step_by(10_000) {
        under(&format!("-v {kib}"), "check --msgs 1 --threads 1").says(0, "✓ holds");
    }
}

#[test]
fn a_sweep_that_memory_ends_is_inconclusive() {
    let sweep = under("-d 40000", "sweep --threads 1 --timeout 1h --format json").json(3);
    assert_eq!(sweep["cutoff"], "memory");
    assert!(sweep["caveats"].as_array().unwrap().iter().any(|one| one["kind"] == "too-large"));
    assert_eq!(sweep["holds"][0]["msgs"], serde_json::json!([1, 1]));
}

#[test]
fn threads_that_cannot_start_are_a_plain_error() {
    under("-v 400000", "check --threads 1000")
        .refuses("cannot start 1000 threads; lower --threads");
}
