//! Every tool knows all the messages of a packet.

use crate::support::{assert_says, zoo};
use serde_json::{Value, json};

fn parsed(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

#[test]
fn each_rendering_shows_the_whole_batch() {
    let desk = tempfile::tempdir().unwrap();
    let run = |line: &str| zoo(desk.path(), line, 1);
    let story = run("check --protocol batches-skips --msgs 3,0 --property liveness --trace t.json");
    for words in [
        "transmits m2+m3 (batch) to Bob",
        "Bob receives m2+m3 (batch) from Alice delivers m3, does not deliver m2",
        "transmitted in step 6 in answer to m2+m3",
        "m2 reached Bob in step 6, and got no further",
    ] {
        assert_says(&story, words);
    }
    assert_says(&run("replay t.json --format mermaid"), "a0->>a1: 6. m2#43;m3 (batch)");
    let svg = run("replay t.json --format svg");
    assert_says(&svg, r##"fill="#c4161c" font-weight="bold" text-anchor="middle">m2+m3<"##);
    assert_says(&svg, "received, not delivered");
    let packet = &parsed(&run("replay t.json --format itf"))["states"][5]["in_flight"][0];
    assert_eq!((&packet["message"], &packet["messages"]), (&json!("m3"), &json!(["m2", "m3"])));

    let trace = parsed(&std::fs::read_to_string(desk.path().join("t.json")).unwrap());
    let step = json!({"action": "receive", "from": 0, "to": 1, "packet": "batch", "message": 2});
    assert_eq!((&trace["format"], &trace["steps"][5]), (&json!(1), &step));
}

#[test]
fn a_dropped_batch_takes_all_its_messages_with_it() {
    let desk = tempfile::tempdir().unwrap();
    let send = json!({"action": "send", "from": 0, "to": 1});
    let steps = json!([send, send, send,
        {"action": "receive", "from": 0, "to": 1, "packet": "batch"},
        {"action": "receive", "from": 1, "to": 0, "packet": "ack"},
        {"action": "drop", "from": 0, "to": 1, "packet": "batch", "message": 2}]);
    let config = json!({"protocol": "batches", "actors": 2, "network": "lossy"});
    let trace = json!({"format": 1, "config": config, "steps": steps});
    std::fs::write(desk.path().join("t.json"), trace.to_string()).unwrap();
    let story = zoo(desk.path(), "replay t.json", 1);
    assert_says(&story, "m2 was dropped in step 6");
    assert_says(&story, "m3 was dropped in step 6");
}

#[test]
fn the_simulator_counts_each_payload_or_says_that_it_could_not() {
    let desk = tempfile::tempdir().unwrap();
    let simulate = |flags: &str| {
        zoo(desk.path(), &format!("simulate --actors 2 --msgs 10 --payload 1kB {flags}"), 0)
    };
    let both = parsed(&simulate("--protocol batches,batches-mislabels --format json"));
    let (honest, mislabelled) = (&both["runs"][0], &both["runs"][1]);
    assert!(honest["by_kind"]["batch"]["packets"].as_u64().unwrap() < 20);
    assert_eq!(honest["payload_bytes"], 20_000);
    assert!(honest.get("unpaid_deliveries").is_none());
    let unpaid = mislabelled["unpaid_deliveries"].as_u64().unwrap();
    assert!(unpaid > 0);
    assert_eq!(mislabelled["payload_bytes"], (20 - unpaid) * 1000);

    let text = simulate("--protocol batches,batches-mislabels --diagram d.svg");
    assert_says(&text, &format!("batches-mislabels may look too fast: in {unpaid} of"));
    assert!(!text.contains("batches may look"));
    let svg = std::fs::read_to_string(desk.path().join("d.svg")).unwrap();
    assert_says(&svg, ">m0.1+m0.2+m0.3<");
    assert_eq!(svg.matches("unpaid deliveries").count(), 2, "in a title, and in the document's");
}
