//! The queries, and the script that gives them to a solver. `.ci/run` has it answer all of them.

use crate::support::{Desk, Ran, in_repo};
use cykas_models::internal::proof::Theory;
use std::io::Write;
use std::process::Command;

fn solve(desk: &Desk, solver: &str, queries: &[&String]) -> Ran {
    let mut command = Command::new(in_repo("scripts/solve.sh"));
    command.args(queries).env("SOLVER", solver).current_dir(desk.path("queries"));
    command.output().unwrap().into()
}

#[test]
fn the_queries_are_complete_and_a_sample_gets_its_answers() {
    let desk = Desk::new();
    desk.run("prove --protocol mfss --smt queries").text(0);
    let files = std::fs::read_dir(desk.path("queries")).unwrap();
    let names: Vec<_> =
        files.map(|file| file.unwrap().file_name().into_string().unwrap()).collect();
    let expects = |name: String, answer: &str| {
        let status = format!("(set-info :status {answer})");
        assert!(desk.read(&format!("queries/{name}.smt2")).contains(&status), "{name}");
    };
    for theory in [Theory::cykas(), Theory::rules()] {
        expects(format!("{}.theorem.no-deadlock", theory.name), "unsat");
        expects(format!("{}.deliver.claims.integrity", theory.name), "unsat");
        expects(format!("{}.start.causality", theory.name), "unsat");
        for (place, step) in theory.steps.iter().enumerate() {
            let stem = format!("{}.{}", theory.name, step.name);
            assert!(theory.runs[0].steps.iter().any(|(taken, _)| *taken == place), "{stem}");
            expects(format!("{stem}.can-happen"), "sat");
            theory
                .invariants
                .iter()
                .for_each(|i| expects(format!("{stem}.keeps.{}", i.name), "unsat"));
            step.rules
                .iter()
                .for_each(|rule| expects(format!("{stem}.needs.{}", rule.name), "sat"));
        }
    }
    assert_eq!(names.iter().filter(|name| name.starts_with("fault.")).count(), 2 * 5);

    let is_sampled = |name: &&String| {
        [".breaks.", ".theorem.", ".deliver.keeps.causality"].iter().any(|part| name.contains(part))
    };
    let sample: Vec<_> = names.iter().filter(is_sampled).collect();
    // No answer but the stated one will do, and none from a solver that fails.
    desk.write("unknown", "echo unknown")
        .write("sat", "echo sat")
        .write("dies", "echo unsat; exit 1");
    let theorem = "rules.theorem.no-deadlock.smt2".to_owned();
    for solver in ["sh ../unknown", "sh ../sat", "sh ../dies", "true"] {
        let ran = solve(&desk, solver, &[&theorem]);
        assert!(
            ran.status == 1 && ran.err.contains("expected unsat, got"),
            "{solver}: {}",
            ran.err
        );
    }
    // This goes past the test harness's capture.
    let note = |text: &str| writeln!(std::io::stderr(), "note: {text}").unwrap();
    if Command::new("z3").arg("--version").output().is_err() {
        return note("the proof's queries were left out, since z3 is not installed");
    }
    solve(&desk, "z3 -T:60", &sample).says(0, "All 12 queries got their answers");
}
