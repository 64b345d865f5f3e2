//! `cykas judge`, and the library's `Judge`.

mod checked;
mod command;
mod convergence;
mod cut;
mod guarantees;
mod json;
mod naive;
mod names;
mod reading;
mod saved;
mod verdicts;

use cykas::{Judge, Judgement, Property, Verdict};

const SEND: &str = r"sent (?P<id>\w+)(?: to (?P<to>\S+))?";
const DELIVER: &str = r"got (?P<id>\w+)(?: from (?P<from>\w+))?";

/// Files by name, with `;` for a line end.
fn logs(files: &[(&str, &str)]) -> Judge {
    files.iter().fold(Judge::new(), |judge, (name, text)| judge.log(name, text.replace(';', "\n")))
}

/// The same, for lines like `sent m1 to b` and `got m1 from a`.
fn prose(files: &[(&str, &str)]) -> Judge {
    logs(files).patterns(SEND, DELIVER)
}

/// Of causality, liveness and integrity.
fn counts(judgement: &Judgement) -> [u64; 3] {
    [Property::Causality, Property::Liveness, Property::Integrity].map(|p| judgement.violations(p))
}

#[track_caller]
fn assert_violations(judge: &Judge, expected: [u64; 3]) -> Judgement {
    let judgement = judge.run().unwrap();
    assert_eq!(
        (judgement.verdict(), counts(&judgement)),
        (Verdict::Violated, expected),
        "{judgement}"
    );
    judgement
}

#[track_caller]
fn assert_inconclusive(judge: &Judge, kind: &str) {
    let judgement = judge.run().unwrap();
    assert_eq!(judgement.verdict(), Verdict::Inconclusive, "{judgement}");
    caveat(&judgement, kind);
}

#[track_caller]
fn assert_refused(judge: &Judge, words: &str) {
    let error = judge.run().unwrap_err().to_string();
    assert!(error.contains(words), "no {words:?} in {error}");
}

#[track_caller]
fn caveat<'a>(judgement: &'a Judgement, kind: &str) -> &'a str {
    let found = judgement.caveats().find(|(other, _)| *other == kind);
    found.unwrap_or_else(|| panic!("no caveat {kind} in {judgement}")).1
}
