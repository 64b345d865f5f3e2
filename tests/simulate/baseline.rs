//! `--baseline`, and the table for a paper.

use crate::support::{REPO, assert_near, cykas, report, stdout};
use std::path::Path;

const SMALL: &str = "--actors 5 --msgs 5";

fn text(flags: &str, status: i32) -> String {
    stdout(Path::new(REPO), &format!("simulate {SMALL} {flags}"), status)
}

#[test]
fn speedups_are_over_the_chosen_baseline_listed_or_not() {
    let both = report(&format!("{SMALL} --protocol cykas,matrix --baseline MATRIX"), 0);
    let time = |run: usize| both["runs"][run]["total_time_ms"].as_f64().unwrap();
    assert_near(&both["runs"][0]["speedup"], time(1) / time(0));
    assert_near(&both["runs"][1]["speedup"], 1.0);
    assert_eq!(both["settings"]["baseline"], "matrix");

    let alone = report(&format!("{SMALL} --protocol cykas --baseline matrix"), 0);
    assert_eq!(alone["runs"].as_array().unwrap()[..], [both["runs"][0].clone()]);
    assert!(report(SMALL, 0)["settings"].get("baseline").is_none());
    assert!(text("--baseline matrix", 0).contains("speed-up over matrix"));
    assert!(text("--baseline matrix --format csv", 0).contains(",baseline,protocol,"));
}

#[test]
fn a_baseline_that_only_broadcasts_makes_the_workload_do_so() {
    let report = report(&format!("{SMALL} --protocol hybrid --baseline cbcast"), 0);
    assert!(report["settings"]["sends"] == "broadcast" && report["runs"][0]["speedup"].is_f64());
}

#[test]
fn a_baseline_that_cannot_serve_is_refused() {
    for (flags, words) in [
        ("--baseline matrics", "--baseline: there is no protocol \"matrics\"; did you mean matrix"),
        ("--baseline cbcast --sends unicast", "cbcast only broadcasts"),
        ("--baseline mfss --loss 20%", "the baseline mfss does not finish this workload (liveness"),
    ] {
        let output = cykas(Path::new(REPO), &format!("simulate {SMALL} {flags}"));
        let error = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.code() == Some(2) && error.contains(words), "{error}");
    }
}

#[test]
fn latex_has_the_figures_of_the_text_and_names_a_run_that_stopped() {
    let flags = "--protocol hybrid,mfss --baseline hybrid --loss 20%";
    let (text, latex) = (text(flags, 1), text(&format!("{flags} --format latex"), 1));
    let total = text.lines().find_map(|line| line.strip_prefix("total time")).unwrap().trim();
    for line in [
        r" & hybrid & mfss \\",
        &format!(r"total time & {total} & - \\"),
        r"\quad  speed-up over hybrid & 1.00$\times$ & - \\",
        r"stopped by & - & liveness \\",
    ] {
        assert!(latex.lines().any(|own| own == line), "no {line} in {latex}");
    }
    assert!(latex.lines().any(|line| line.starts_with("% ") && line.contains("20% loss")));
}
