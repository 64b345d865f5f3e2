//! JSON as loggers write it.

use super::{assert_inconclusive, assert_refused, assert_violations, caveat};
use cykas::Judge;

const RUN: [&str; 4] = [
    r#"{"actor":"a","send":"m1"}"#,
    r#"{"actor":"a","send":"m2"}"#,
    r#"{"actor":"b","deliver":"m1"}"#,
    r#"{"actor":"b","deliver":"m2"}"#,
];

/// A run that holds, and then these lines.
fn with(lines: &[&str]) -> Judge {
    Judge::new().log("run", [&RUN, lines, &[""]].concat().join("\n"))
}

#[test]
fn every_rule_applies_wherever_the_object_stands() {
    let wrappings: [fn(&str) -> String; 8] = [
        |json| json.to_owned(),
        |json| format!("app-1  | {json}"),
        |json| format!("10:00 INFO {{}} {{user=x}} - {json} (Node.java:7)"),
        |json| format!(r#"{{"trace":7}} {json},"#),
        |json| format!(r#"{{"level":"INFO","fields":{json}}}"#),
        |json| serde_json::json!({"log": format!("9:00 {json}\n"), "stream": "stdout"}).to_string(),
        |json| json.replace('}', r#","rate":NaN,"range":[-Infinity, Infinity]}"#),
        |json| {
            json.replace(r#""c","#, r#""c","extra":{"#)
                .replace("m1\"", "m1\"}")
                .replace("m2\"", "m2\"}")
        },
    ];
    for wrap in wrappings {
        let [second, first] =
            ["m2", "m1"].map(|id| wrap(&format!(r#"{{"actor":"c","deliver":"{id}"}}"#)));
        assert_violations(&with(&[&second, &first]), [1, 0, 0]);
        assert_violations(&with(&[&wrap(r#"{"actor":"c"}"#)]), [0, 2, 0]);
    }
    assert_refused(&with(&[r#"app-1 | {"actor":"b","del"#]), "run: line 5: not valid JSON");
    for cut in ["{", r#"{"actor":"b","deliver":"m"#, r#"app-1 | {"act"#] {
        let run = Judge::new().log("run", [&RUN[..3], &[cut]].concat().join("\n"));
        assert_inconclusive(&run, "cut-line");
    }
}

#[test]
fn what_may_be_an_event_is_refused_until_it_is_skipped() {
    for line in [
        r#"{"span":{"actor":"c","deliver":"m2"}}"#,
        r#"{"events":[{"actor":"c","deliver":"m2"}]}"#,
        r#"{"actor":"c","DELIVER":"m2"}"#,
        r#"{"actor":"c","event":"deliver","id":"m2"}"#,
        r#"{"actor":"c","delivered":"m2"}"#,
        r#"{"actor":"c","deliver":null,"id":"m2"}"#,
        r#"{"actor":"c","deliver":"m2"}{"actor":"c","deliver":"m1"}"#,
        r#"level=info msg="{\"actor\":\"c\",\"deliver\":\"m2\"}""#,
        "{ actor: 'c', deliver: 'm2' }",
        "level=info actor=c deliver=m2",
    ] {
        assert_refused(&with(&[line]), "--skip");
        caveat(&with(&[line]).skip(r"\bc\b").assert_holds(), "skipped-lines");
    }
    assert_refused(&with(&[]).skip("("), "--skip is not valid");
}

#[test]
fn other_lines_are_skipped_even_if_they_are_not_json() {
    let others = [
        r#"{"msg":"stats","rate":NaN}"#,
        r#"{"msg":"a "quoted" word"}"#,
        r#"{"msg":"failed to send: timeout","error":{"text":"cannot deliver: closed"}}"#,
        "10:00 WARN {} - failed to send: timeout",
        "queue send=3 recv=4",
        "}",
    ];
    assert!(caveat(&with(&others).assert_holds(), "skipped-lines").starts_with("skipped 6 lines"));
}

#[test]
fn a_line_that_shows_an_actor_is_not_skipped() {
    let judgement = with(&[r#"{"actor": "b"}"#]).assert_holds();
    assert!(judgement.to_json().contains(r#""skipped_lines": 0"#), "{judgement}");
}

#[test]
fn the_empty_fields_of_a_go_struct_are_absent() {
    let lines = [
        r#"{"Actor":"a","Send":"m3","To":["b"],"Deliver":"","From":""}"#,
        r#"{"Actor":"a","Send":"m4","To":"","Deliver":"","From":""}"#,
        r#"{"Actor":"b","Send":"","To":null,"Deliver":"m3","From":"a"}"#,
        r#"{"Actor":"b","Send":"","To":[],"Deliver":"m4","From":""}"#,
        r#"{"Actor":"b","Send":"","To":null,"Deliver":"","From":""}"#,
    ];
    assert_eq!(with(&lines).assert_holds().deliveries(), 4);
    assert_refused(&with(&[r#"{"actor":"a","send":""}"#]), "not empty");
}

#[test]
fn an_array_is_refused_with_the_way_to_lines() {
    let array: Vec<serde_json::Value> = RUN.iter().map(|line| line.parse().unwrap()).collect();
    let pretty = Judge::new().log("run", serde_json::to_string_pretty(&array).unwrap());
    assert_refused(&pretty, "spread over several lines");
    assert_refused(&Judge::new().log("run", serde_json::to_string(&array).unwrap()), "jq -c");
}
