//! Logs whose last line stops short.

use super::{assert_inconclusive, assert_refused, assert_violations, caveat, logs, prose};

fn lines(start: &str, count: usize) -> String {
    (1..=count).map(|seq| format!("{start} {seq};")).collect()
}

#[test]
fn a_cut_line_leaves_the_verdict_open_unless_a_crash_explains_it() {
    for cut in ["d", "d 1", "d 1 ", "d 1 1"] {
        let run = logs(&[("1", &lines("b", 10)), ("2", &(lines("d 1", 9) + cut))]);
        assert_inconclusive(&run, "cut-line");
        assert!(caveat(&run.clone().crashed("2").assert_holds(), "cut-line").ends_with("2:10"));
        assert_inconclusive(&run.clone().crashed("1"), "cut-line");
        run.unfinished().assert_holds();
    }
    for delivered in [9, 10] {
        let run = logs(&[("1", &(lines("b", 9) + "b 1")), ("2", &lines("d 1", delivered))]);
        assert_inconclusive(&run, "cut-line");
        run.crashed("1").assert_holds();
    }
}

#[test]
fn a_cut_line_excuses_nothing_else() {
    assert_violations(&logs(&[("1", "b 1;b 2;b 3;"), ("2", "d 1 2;d 1 1;d 1")]), [1, 0, 0]);
    assert_violations(&logs(&[("1", "b 1;b 2;"), ("2", "d 1 1;d"), ("3", "d 1 1;")]), [0, 1, 0]);
}

#[test]
fn a_whole_line_counts_without_its_line_end() {
    let repeated = logs(&[("1", &lines("b", 10)), ("2", &(lines("d 1", 10) + "d 1 1"))]);
    assert_violations(&repeated, [0, 0, 1]);
    assert_refused(&logs(&[("1", "b 1;b 2;b 1"), ("2", "d 1 1;")]), "sent twice");
    logs(&[("1", "b 1;done"), ("2", "d 1 1")]).assert_holds();
    prose(&[("a", "sent m to b,c"), ("b", "got m from a"), ("c", "got m")]).assert_holds();
    assert_violations(&prose(&[("a", "sent m to b,c"), ("b", "got m"), ("c", "")]), [0, 1, 0]);
}

#[test]
fn the_deliveries_complete_a_cut_list_of_addressees() {
    for cut in ["sent m to b,", "sent m to b", "sent m to b,car", "sent m to "] {
        let run = prose(&[("a", cut), ("b", "got m;"), ("carol", "got m;")]);
        let run = run.log("d", "sent x to d\ngot x\n");
        assert_inconclusive(&run, "cut-line");
        assert!(caveat(&run.crashed("a").assert_holds(), "cut-line").ends_with("a:1"));
    }
}

#[test]
fn a_name_at_the_end_of_a_line_may_be_cut() {
    let run = logs(&[("run", "sent m at n1;sent x at n12;got m at n12;got x at n1")]);
    let run = run.patterns(r"sent (?<id>\w+) at (?<actor>\w+)", r"got (?<id>\w+) at (?<actor>\w+)");
    assert_inconclusive(&run, "cut-line");
}
