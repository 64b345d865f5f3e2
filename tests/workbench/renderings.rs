//! What each rendering of a run shows.

use crate::support::{Desk, fixture, flowed};
use roxmltree::{Document, Node};
use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet};

fn rendering(flags: &str, format: &str) -> String {
    let desk = Desk::new();
    desk.run(&format!("check {flags} --trace t.json")).text(1);
    desk.run(&format!("replay t.json --format {format}")).text(1)
}

const SECRET: &str = "--protocol cykas-secret-sends";
const STALL: &str = "--protocol cykas-as-printed";
const LOSSY: &str = "--network lossy";
const DUPLICATING: &str = "--network duplicating";
const IN_TURN: &str = "--sends broadcast --msgs 1";
const RELAY: &str = "--protocol flood --msgs 1";
const RESTART: &str = "--protocol hybrid --msgs 2,0 --restarts 1 --property liveness";

#[test]
fn each_rendering_matches_its_snapshot() {
    for (name, flags, formats) in [
        ("secret", SECRET, "text mermaid scenario"),
        ("stall", STALL, "text itf"),
        ("lossy", LOSSY, "text mermaid"),
        ("duplicating", DUPLICATING, "text"),
        ("in-turn", IN_TURN, "text mermaid"),
        ("relay", RELAY, "text mermaid"),
        ("restart", RESTART, "text mermaid"),
    ] {
        for format in formats.split(' ') {
            insta::assert_snapshot!(format!("{name}-{format}"), rendering(flags, format));
        }
    }
}

const RED: &str = "#c4161c";

#[test]
fn a_diagram_tells_the_story_and_marks_the_message_at_fault() {
    for (flags, red, legend) in [
        (SECRET, "m1 to Bob", "normal|eager|ack|secret mode|overtaken|causal chain"),
        (STALL, "m2", "normal|ack|in the buffer"),
        (LOSSY, "m1", "normal|at fault"),
        (DUPLICATING, "m1|m1 copy", "normal|ack|at fault"),
        (IN_TURN, "m1 to Carol", "normal|eager|ack|secret mode|overtaken|causal chain"),
        (RELAY, "m1 to Carol|m1 relayed to Carol", "normal|overtaken|causal chain"),
        (RESTART, "m2|m2", "normal|ack|restart|received, not delivered|at fault"),
    ] {
        let (svg, story) = (rendering(flags, "svg"), flowed(&rendering(flags, "text")));
        let document = Document::parse(&svg).unwrap();
        let texts: Vec<_> = document.descendants().filter(|n| n.has_tag_name("text")).collect();
        let words: Vec<_> = texts.iter().map(|node| node.text().unwrap()).collect();
        let end = words.iter().position(|text| text.starts_with('✗')).unwrap();
        assert!(story.contains(words[end]), "{flags}");
        assert!(words[..end].join("|").ends_with(legend), "{flags}: {words:?}");

        let is_red = |node: &&Node| node.attribute("fill") == Some(RED);
        let reds: Vec<_> = texts[..end].iter().filter(is_red).filter_map(Node::text).collect();
        assert_eq!(reds.join("|"), red, "{flags}");

        for step in (1..).take_while(|step| story.contains(&format!(" {step}. "))) {
            let row = words.iter().position(|text| *text == step.to_string()).unwrap();
            assert!(story.contains(&format!(" {step}. {}", words[row + 1])), "{flags}: {step}");
        }
    }
}

#[test]
fn an_arrow_runs_from_the_step_that_transmits_to_the_one_that_receives() {
    let svg = rendering(RESTART, "svg");
    let document = Document::parse(&svg).unwrap();
    let number = |text: &str| text.parse::<f64>().unwrap();
    let place = |words: &str, axis| {
        let text = document.descendants().find(|node| node.text() == Some(words)).unwrap();
        number(text.attribute(axis).unwrap())
    };
    let is_red = |n: &Node| n.has_tag_name("polyline") && n.attribute("stroke") == Some(RED);
    let points = document.descendants().find(is_red).unwrap().attribute("points").unwrap();
    let drawn: Vec<_> = points.split([' ', ',']).map(number).collect();
    let expected = [place("Alice", "x"), place("5", "y"), place("Bob", "x"), place("6", "y")];
    // The line stops short of its end, to leave room for its head.
    let is_near = drawn.iter().zip(expected).all(|(a, b)| (a - b).abs() < 10.0);
    assert!(drawn.len() == 4 && is_near, "{drawn:?} against {expected:?}");
}

#[test]
fn itf_has_every_variable_in_every_state_and_no_bare_number() {
    fn is_itf(value: &Value) -> bool {
        match value {
            Value::Null | Value::Number(_) => false,
            Value::Array(items) => items.iter().all(is_itf),
            Value::Object(fields) => fields.values().all(is_itf),
            Value::Bool(_) | Value::String(_) => true,
        }
    }
    let itf: Value =
        serde_json::from_str(&rendering("--protocol cykas-secret-sends", "itf")).unwrap();
    let states = itf["states"].as_array().unwrap();
    assert_eq!(states.len(), 9);
    for state in states {
        assert!(
            itf["vars"]
                .as_array()
                .unwrap()
                .iter()
                .all(|name| is_itf(&state[name.as_str().unwrap()]))
        );
    }
}

#[test]
fn the_itf_crate_reads_our_traces() {
    #[derive(serde::Deserialize)]
    struct Actor {
        #[serde(with = "itf::de::As::<itf::de::Integer>")]
        id: u64,
        state: BTreeMap<String, String>,
    }
    #[derive(serde::Deserialize)]
    struct Packet {
        from: String,
    }
    #[derive(serde::Deserialize)]
    struct State {
        actors: BTreeMap<String, Actor>,
        in_flight: Vec<Packet>,
        undelivered: BTreeSet<String>,
    }
    let text = Desk::new().write("t", fixture("lasso.json")).run("replay t --format itf").text(1);
    let trace = itf::trace_from_str::<State>(&text).unwrap();
    assert_eq!(trace.meta.other["cykas-format"], "1");
    assert!(trace.loop_index.is_some());
    let State { actors, in_flight, undelivered } = &trace.states[1].value;
    assert!(actors["Bob"].id == 1 && !actors["Bob"].state.is_empty());
    assert!(in_flight[0].from == "Bob" && undelivered.contains("m1"));
}

#[test]
fn a_diagram_too_long_for_mermaid_comes_with_a_warning() {
    let warning = |rounds: usize| {
        let send = json!({"action": "send", "from": 0, "to": 1});
        let receive = json!({"action": "receive", "from": 0, "to": 1, "packet": "normal"});
        let steps: Vec<_> = [&send, &receive].repeat(rounds);
        let config = json!({"protocol": "unordered", "actors": 2, "endless": true});
        let trace = json!({"format": 1, "config": config, "steps": steps}).to_string();
        let ran = Desk::new().write("t", trace).run("replay t --format mermaid");
        (ran.err.contains("Mermaid refuses more than 50,000"), ran.text(0).len() > 50_000)
    };
    assert_eq!([warning(2), warning(400)], [(false, false), (true, true)]);
}

#[test]
fn each_protocol_shows_its_own_state() {
    let steps = r#"[{"action": "send", "from": 0, "to": 2}, {"action": "send", "from": 0, "to": 1},
        {"action": "send", "from": 0, "to": 1}, {"action": "receive", "from": 0, "to": 1, "packet": "KIND", "message": SEQ},
        {"action": "send", "from": 1, "to": 2}]"#;
    let mut shown = String::new();
    for (protocol, steps) in [
        ("cykas-fair", steps.replace("KIND", "eager").replace("SEQ", "1")),
        ("cykas-secret-sends", steps.replace("KIND", "eager").replace("SEQ", "1")),
        ("matrix", steps.replace("KIND", "normal").replace("SEQ", "2")),
        (
            "mfss",
            steps
                .replace(r#""to": 1, "packet": "KIND""#, r#""to": 2, "packet": "normal""#)
                .replace("SEQ", "0"),
        ),
    ] {
        let desk = Desk::new();
        desk.write(
            "t.json",
            format!(r#"{{"format": 1, "config": {{"protocol": "{protocol}"}}, "steps": {steps}}}"#),
        );
        let itf = desk.run("replay t.json --format itf").json(0);
        shown += &desk.run("replay t.json").text(0);
        for actor in itf["states"][5]["actors"]["#map"].as_array().unwrap() {
            shown += &format!("{} {}\n", actor[0], actor[1]["state"]["#map"]);
        }
    }
    insta::assert_snapshot!(shown);
}
