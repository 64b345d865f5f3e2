//! The last views of the survivors.

use super::{assert_inconclusive, assert_refused, caveat, logs, prose};
use cykas::Property::{Causality, Convergence};
use cykas::{Judge, Judgement, Verdict};

const VIEW: &str = "view (?P<view>.*)";

fn merged(lines: &[&str]) -> Judge {
    Judge::new().log("run", lines.join("\n") + "\n").property(Convergence)
}

fn pair(one: &str, other: &str) -> Judge {
    let line = |actor, view| format!(r#"{{"actor":"{actor}","view":{view}}}"#);
    merged(&[&line("a", "0"), &line("b", other), &line("a", one)])
}

fn texts(one: &str, other: &str) -> Judge {
    logs(&[("a", one), ("b", other)]).view(VIEW).property(Convergence)
}

#[track_caller]
fn assert_diverges(judge: &Judge) -> Judgement {
    let judgement = judge.run().unwrap();
    assert_eq!((judgement.verdict(), judgement.violations(Convergence)), (Verdict::Violated, 2));
    judgement
}

#[test]
fn views_are_compared_as_values() {
    pair(r#"{"x":1,"y":[{"send":1,"b":2}]}"#, r#"{"y": [{"b": 2.0, "send": 1}], "x": 1}"#)
        .assert_holds();
    for (one, other) in [("1", "\"1\""), ("null", "0"), ("{}", "[]"), ("0.5", "0.25")] {
        assert_diverges(&pair(one, other));
    }
    caveat(&assert_diverges(&pair("[1,2]", "[2,1]")), "view-order");
    assert_refused(&pair("123456789012345678901234", "123456789012345678901235"), "in quotes");
    assert_refused(&pair("NaN", "Infinity"), "may be a view");

    texts(r#"view {"x":1,"y":2};"#, r#"9:00 view {"y": 2, "x": 1} ;"#).assert_holds();
    texts("view x;view ;", "view ;").assert_holds();
    assert_diverges(&texts("view 1.1;", "view 1.10;"));
    assert_inconclusive(&texts("view {'x', 'y'};", "view {'y', 'x'};"), "view-order");
}

#[test]
fn a_second_view_in_a_line_is_not_overlooked() {
    let a = r#"{"actor":"a","view":1}"#;
    for line in [
        r#"{"actor":"b","view":1}{"actor":"b","view":2}"#,
        r#"{"actor":"b","fields":{"view":1},"data":{"view":2}}"#,
    ] {
        assert_refused(&merged(&[a, line]), "several views on one line");
    }
    merged(&[a, r#"{"actor":"b","fields":{"view":1},"data":{"view":1}}"#]).assert_holds();

    let joined = merged(&["b sees 1", "a sees 1 b sees 2"]);
    assert_refused(&joined.view(r"(?P<actor>\w) sees (?P<view>\d)"), "matches twice");
    texts("x;", "x;").view("(?P<view>.*)").assert_holds();
}

#[test]
fn a_view_is_read_wherever_an_event_is() {
    let first = r#"{"actor":"a","view":[1]}"#;
    for line in [
        r#"app-1 | {"Actor":"b","View":[2]}"#,
        r#"{"actor":"b","fields":{"view":[2]}}"#,
        r#"{"log":"9:00 {\"actor\":\"b\",\"view\":[2]}"}"#,
        r#"{"actor":"b","deliver":"m","view":[2]}"#,
    ] {
        assert_diverges(&merged(&[first, line]));
    }
    for line in [r#"{"actor":"b","span":{"view":[2]}}"#, "actor=b view=2", "{'view': [2]}"] {
        assert_refused(&merged(&[first, r#"{"actor":"b","view":[1]}"#, line]), "--skip");
    }
    let other_key = merged(&[r#"{"actor":"a","doc":1}"#, r#"{"actor":"b","doc":2}"#]);
    assert_refused(&other_key, "convergence needs views");
    assert_diverges(&other_key.view(r#""actor":"(?P<actor>\w+)".*"doc":(?P<view>.*)\}"#));
    assert_diverges(
        &logs(&[("r-1.log", r#"{"view":1};"#), ("r-2.log", r#"{"view":2};"#)])
            .property(Convergence),
    );
    let both = prose(&[("a", "sent m;view 1;"), ("b", "got m;view 2;")]).view(VIEW);
    assert_diverges(&both.clone().properties(&[Causality, Convergence]));
    assert_refused(&both, "only convergence reads views");
}

#[test]
fn a_survivor_without_a_final_view_never_holds() {
    let with = |line| merged(&[r#"{"actor":"a","view":1}"#, r#"{"actor":"b","view":1}"#, line]);
    for line in [
        r#"{"actor":"c"}"#,
        r#"{"actor":"a","send":"m","to":"c","view":1}"#,
        r#"{"actor":"c","view":1}
           {"actor":"c","deliver":"m","view":null}"#,
    ] {
        assert_inconclusive(&with(line), "no-view");
        with(line).crashed("c").assert_holds();
    }
    assert_diverges(&with(r#"{"actor":"c","view":2}"#).log("d", r#"{"actor":"d"}"#));
    with(r#"{"actor":"c","view":2}"#).crashed("c").assert_holds();
    assert_inconclusive(&merged(&[r#"{"view":1}"#, r#"{"view":2}"#]), "one-actor");
    assert_inconclusive(&texts("view 1;", ""), "no-view");
    for cut in ["view 1;view 1", "view [1,2];view [", "view 12;vie"] {
        assert_inconclusive(&texts("view 12;", cut), "no-view");
    }
    assert_refused(&with("").unfinished(), "nothing is left to judge");
}
