//! Tables as regression tests.

use crate::support::{Desk, Ran, cykas, fixture};
use serde_json::{Value, json};

/// Row 0 holds, and row 1 is violated.
fn check_after(change: impl FnOnce(&mut Value)) -> Ran {
    let desk = Desk::new();
    desk.write("t.json", fixture("table.json")).edit("t.json", |table| change(&mut table["rows"]));
    desk.run("table --check t.json")
}

#[test]
fn a_table_passes_its_own_check() {
    let desk = Desk::new();
    desk.write("rows.json", r#"{"format": 1, "rows": [{"msgs": 2}, {"protocol": "unordered"}]}"#);
    desk.run("table --check rows.json").refuses("row 1 has no verdict");
    desk.write("t.json", desk.run("table --rows rows.json --format json").text(0));
    desk.run("table --check t.json").says(0, "no difference in 2 rows");
}

#[test]
fn each_deterministic_figure_is_compared() {
    for (row, key, value, words) in [
        (0, "unique_states", json!(8815), "unique states: expected 8,815, found 8,814"),
        (0, "total_states", json!(1), "total states: expected 1, found 37,256"),
        (0, "verdict", json!("violated"), "verdict: expected violated, found holds"),
        (0, "no_symmetry", json!(true), "found 52,521"),
        (1, "verdict", json!("holds"), "verdict: expected holds, found violated"),
        (1, "steps", json!(7), "shortest counterexample: expected 7, found 8"),
        (1, "violates", json!("liveness"), "violated property: expected liveness, found causality"),
    ] {
        check_after(|rows| rows[row][key] = value).says(1, words);
    }
}

#[test]
fn a_broken_protocol_fails_the_check() {
    check_after(|rows| rows[0]["protocol"] = json!("naive-eager"))
        .says(1, "expected holds, found violated");
}

#[test]
fn figures_that_vary_are_not_compared() {
    for (row, key) in [(0, "seconds"), (0, "max_depth"), (1, "unique_states"), (1, "total_states")]
    {
        check_after(|rows| rows[row][key] = json!(1)).says(0, "no difference");
    }
}

#[test]
fn a_row_that_is_cut_off_or_mistyped_does_not_pass() {
    let desk = Desk::new();
    desk.write("t.json", r#"{"format": 1, "rows": [{"actors": 5, "verdict": "holds"}]}"#);
    desk.run("table --check t.json --timeout 50ms").says(3, "inconclusive in 1 of 1 row");
    desk.run("table --rows t.json --timeout 50ms").says(3, "inconclusive");
    check_after(|rows| rows[0]["uniqe_states"] = json!(1)).refuses("unknown field `uniqe_states`");
    check_after(|rows| rows[1]["protocol"] = json!("nope")).refuses("row 2: there is no protocol");
    check_after(|rows| *rows = json!([])).refuses("no rows");
}

#[test]
fn the_papers_table_has_the_papers_verdicts() {
    let table = cykas("table --only paper --format json").json(0);
    let verdicts: Vec<_> =
        table["rows"].as_array().unwrap().iter().map(|row| &row["verdict"]).collect();
    assert_eq!(verdicts, ["holds", "violated", "holds"]);
}

#[test]
fn a_symbolic_count_is_marked_as_one() {
    let desk = Desk::new();
    let rows = json!([{"msgs": 1}, {"msgs": 1, "search": "symbolic"}]);
    desk.write("t.json", json!({"format": 2, "rows": rows}).to_string());
    for format in ["text", "markdown", "latex"] {
        let table = desk.run(&format!("table --rows t.json --format {format}")).text(0);
        let rows = table.lines().filter(|line| line.contains("holds"));
        assert!(rows.map(|row| row.contains("symbolic count: ")).eq([false, true]), "{table}");
    }
    assert_eq!(
        desk.run("table --rows t.json --format json").json(0)["rows"][1]["search"],
        "symbolic"
    );
}

#[test]
fn a_note_stays_text() {
    let desk = Desk::new();
    let rows = json!({"format": 1, "rows": [{"msgs": 1, "note": "a|b_c & <i>\\x 5%\n$"}]});
    desk.write("t.json", rows.to_string());
    desk.run("table --rows t.json --format markdown").says(0, r"| a\|b\_c \& \<i\>\\x 5% \$ |");
    desk.run("table --rows t.json --format latex")
        .says(0, r"& a\textbar{}b\_c \& \textless{}i\textgreater{}\textbackslash{}x 5\% \$ \\");
}

/// tests/latex.sh compiles such a table.
#[test]
fn latex_spells_out_what_tex_would_join_or_refuse() {
    let rows = json!({"format": 1, "rows": [{"msgs": 1, "note": "--plain ≤ ✓ é 花"}]});
    let desk = Desk::new();
    desk.write("t.json", rows.to_string());
    desk.run("table --rows t.json --format latex")
        .says(0, r"& -{}-plain $\leq$ $\surd$ é \cykaschar{花}{82B1} \\");
}
