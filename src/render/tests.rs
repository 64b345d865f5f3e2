//! What only a program can bring about, written into the record of a run.

use super::{mermaid, space_time, story};
use crate::style::unpainted;
use crate::trace::{Run, Trace};
use cykas_models::internal::Catalogue;
use serde_json::json;

/// Bob delivers two messages in the last step.
fn run() -> Run {
    let send = json!({"action": "send", "from": 0, "to": 1});
    let receive =
        |seq| json!({"action": "receive", "from": 0, "to": 1, "packet": "normal", "message": seq});
    let steps = json!([send, send, receive(1), receive(0)]);
    let trace = json!({"format": 1, "config": {"protocol": "matrix"}, "steps": steps});
    serde_json::from_value::<Trace>(trace).unwrap().replay(&Catalogue::default()).unwrap()
}

#[test]
fn a_set_and_a_packet_of_the_start_are_told() {
    let mut run = run();
    let turn = &mut run.frames[3].turns[0];
    turn.sets = vec![turn.delivered().collect()];
    let mut hello = run.flights[0].clone();
    (hello.left, hello.kind, hello.messages) = (0, "hello".into(), Vec::new());
    run.flights.push(hello);
    for text in [story::tell(&run), mermaid::render(&run), space_time::render(&run)] {
        for words in ["delivers m1 and m2 together", "at the start", "Alice transmits HELLO to Bob"]
        {
            assert!(text.contains(words), "no {words:?} in {text}");
        }
    }
}

#[test]
fn prints_and_kinds_stay_text() {
    let mut run = run();
    run.frames[3].turns[0].printed = "<b>hi\u{7}\u{202e}\n".repeat(1000);
    run.flights[0].kind = "<i>\u{7}\u{202e}".into();
    for text in [unpainted(&story::tell(&run)), story::situation(&run)] {
        assert!(text.contains("> <b>hi") && text.contains("and 988 more lines"), "{text}");
    }
    for text in [story::tell(&run), mermaid::render(&run), space_time::render(&run)] {
        assert!(!text.contains(['\u{7}', '\u{202e}']), "{text}");
    }
    assert!(
        mermaid::render(&run).contains("#60;b#62;hi") && !space_time::render(&run).contains("<i>")
    );
}
