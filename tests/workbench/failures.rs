//! Stories of crashes, breaks, restarts and the two further orders.

use crate::support::{Desk, cykas, flowed};
use roxmltree::{Document, Node};
use serde_json::{Value, json};

const CRASH: &str = "--protocol cbcast --msgs 1,0,0 --crashes 1";
const BREAK: &str = "--msgs 1,0 --network fifo --breaks 1";
const BLOCKED: &str = "--protocol cbcast --msgs 1,1,0 --crashes 1 --agreement none";
const FIFO: &str = "--protocol unordered --msgs 2,0 --property fifo";
const TOTAL: &str = "--protocol cbcast --msgs 1,1,0,0 --property total-order";

fn rendering(flags: &str, format: &str) -> String {
    let desk = Desk::new();
    desk.run(&format!("check {flags} --trace t.json")).text(1);
    desk.run(&format!("replay t.json --format {format}")).text(1)
}

#[test]
fn each_story_matches_its_snapshot() {
    let stories = [CRASH, BLOCKED, BREAK, FIFO, TOTAL].map(|flags| rendering(flags, "text"));
    let charts = [CRASH, BREAK].map(|flags| rendering(flags, "mermaid"));
    insta::assert_snapshot!([stories.join("\n"), charts.join("\n")].join("\n"));
}

#[test]
fn the_json_names_the_guarantee_and_why_it_applies() {
    for (flags, words) in [
        (
            CRASH,
            "Bob delivered m1 from Alice, who crashed, and Carol never does: this breaks agreement",
        ),
        (
            BREAK,
            "Alice sent m1 and has not crashed, yet Bob never delivers it: this breaks validity",
        ),
        (FIFO, "this breaks FIFO order"),
        (TOTAL, "this breaks total order"),
    ] {
        let report = cykas(&format!("check {flags} --format json")).json(1);
        let why = &report["counterexample"]["explanation"][1];
        assert!(why.as_str().unwrap().starts_with(words), "{why}");
    }
}

#[test]
fn only_a_survivors_delivery_is_called_agreement() {
    let step = |action, from, to: Value| json!({"action": action, "from": from, "to": to});
    let on = |action, to| json!({"action": action, "from": 0, "to": to, "packet": "normal"});
    let steps = [
        step("send", 0, json!([1, 2])),
        on("receive", 1),
        step("crash", 1, json!(1)),
        step("crash", 0, json!(0)),
        on("drop", 2),
    ];
    let trace =
        json!({"format": 3, "config": {"protocol": "cbcast", "crashes": 2}, "steps": steps});
    let story = flowed(&Desk::new().write("t", trace.to_string()).run("replay t").text(1));
    assert!(story.contains(
        "Bob delivered m1 from Alice, both crashed, and Carol never does: this breaks uniform"
    ));
    assert!(!story.contains("network"), "{story}");
}

#[test]
fn a_crash_ends_a_line_and_a_break_cuts_an_arrow() {
    // The last point of each line of this colour and width.
    let ends = |flags, colour, width| {
        let svg = rendering(flags, "svg");
        let document = Document::parse(&svg).unwrap();
        let is_line = |n: &Node| {
            n.has_tag_name("polyline")
                && [n.attribute("stroke"), n.attribute("stroke-width")]
                    == [Some(colour), Some(width)]
        };
        let row = |n: Node| {
            (n.attribute("points").unwrap().rsplit(',').next().unwrap().parse::<f64>().unwrap()
                - 66.0)
                / 38.0
        };
        Vec::from_iter(document.descendants().filter(is_line).map(|n| format!("{:.1}", row(n))))
    };
    let story = rendering(CRASH, "text");
    let crash = (1..=4).find(|step| story.contains(&format!("{step}. Alice crashes"))).unwrap();
    assert_eq!(ends(CRASH, "#1d2433", "2"), [&format!("{crash}.0"), "4.7", "4.7"]);
    assert_eq!(ends(BREAK, "#c4161c", "1.8")[0], "2.0");
    assert!(rendering(CRASH, "svg").contains(">never got out<"));
}

#[test]
fn itf_says_who_has_crashed_and_a_scenario_fails_alike() {
    let itf: Value = serde_json::from_str(&rendering(CRASH, "itf")).unwrap();
    let crashed =
        |time: usize, actor: usize| &itf["states"][time]["actors"]["#map"][actor][1]["crashed"];
    assert_eq!([crashed(0, 0), crashed(4, 0), crashed(4, 1)], [false, true, false]);
    for flags in [CRASH, BLOCKED, BREAK, FIFO, TOTAL] {
        let (desk, scenario) = (Desk::new(), rendering(flags, "scenario"));
        let command = scenario.lines().find_map(|line| line.strip_prefix("# cykas ")).unwrap();
        let found = |line: &str| {
            desk.run(&format!("{line} --format json")).json(1)["counterexample"].clone()
        };
        desk.write("FILE", &scenario);
        assert_eq!(found(command), found(&format!("check {flags}")), "{flags}");
    }
}
