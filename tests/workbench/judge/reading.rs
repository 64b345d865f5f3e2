//! Logs as they really are, and the errors for those that cannot be read.

use super::{DELIVER, SEND, assert_refused, assert_violations, caveat, logs, prose};
use cykas::Judge;

const SENDS: &str = r#"{"actor":"a","send":"m1","to":["b"]};{"actor":"a","send":"m2","to":"b"};"#;

#[test]
fn any_encoding_and_line_end_gives_the_same_judgement() {
    // Long enough that line ends and surrogate pairs fall across the pieces that are read.
    let text = format!("{}got m2\n\ngot m1\n", "🙂\n".repeat(40_000));
    let judged = |bytes: &[u8]| prose(&[("a", "sent m1;sent m2;")]).log("b", bytes).run().unwrap();
    let expected = judged(text.as_bytes()).to_json();
    assert!(expected.contains(r#""line": 40003"#));
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let variants: [Vec<u8>; 8] = [
        format!("x{}", text.replace('\n', "\r\n")).into(),
        text.replace('\n', "\r").into(),
        format!("\u{feff}{}", text.trim_end()).into(),
        utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
        utf16(&format!("x{}", text.replace('\n', "\r\n")), u16::to_be_bytes),
        text.replace("got ", "\x1b[1;32mgot\x1b[0m ").into(),
        format!("{text}\0\0\0").into(),
        [b"\xe9\xff\x80 ", text.as_bytes()].concat(),
    ];
    for (index, variant) in variants.iter().enumerate() {
        assert_eq!(judged(variant).to_json(), expected, "variant {index}");
    }
}

#[test]
fn ids_that_are_not_utf8_stay_distinct() {
    let judge = Judge::new().log("a", b"sent \xe8\nsent \xe9\n").log("b", b"got \xe9\ngot \xe8\n");
    assert_violations(&judge.patterns(SEND, DELIVER), [1, 0, 0]);
}

#[test]
fn a_damaged_event_is_an_error_but_other_lines_are_counted() {
    for damaged in ["d 1 1d 1 2", "d1 1", "1 1", "12:00 d 1 1", "d,1,1", "b -1", "d one 1", "b"] {
        let second = format!("d 1 1;{damaged};");
        assert_refused(&logs(&[("1", "b 1;"), ("2", &second)]), "2: line 2: expected `b SEQ`");
    }
    let noisy = logs(&[("1", "# b 0;started 1;b 01;"), ("2", " d\t1 1 ;done;")]).assert_holds();
    assert!(caveat(&noisy, "skipped-lines").starts_with("skipped 3 lines"));

    for (line, error) in [
        (r#"{"actor":"b","send":1,"deliver":1}"#, "write two lines"),
        (r#"{"actor":"b","send":1,"to":[]}"#, "lacks a name"),
        (r#"{"actor":"b","deliver":["m1"]}"#, "must be a number, or a string"),
        (r#"{"actor":"b","deliver":123456789012345678901234}"#, "put it in quotes"),
        (r#"{"actor":"b","deliver":"m1","deliver":"m2"}"#, "duplicate field"),
        (r#"{'actor': 'b', 'deliver': 'm1'}"#, "not valid JSON"),
        (r#"liver":"m1"}"#, "not valid JSON"),
        (r#"{"deliver":"m1"}"#, "name it in all"),
    ] {
        assert_refused(&logs(&[("run", &format!("{SENDS}{line}"))]), error);
    }
    let loose =
        r#"d is up;9:00 INFO {"Actor":"b","Deliver":"m1"};{"n":1};{"actor":"b","deliver":"m2"}"#;
    assert_eq!(logs(&[("run", &format!("{SENDS}{loose}"))]).assert_holds().deliveries(), 2);
}

#[test]
fn an_empty_file_is_an_actor_that_missed_everything() {
    assert_violations(&logs(&[("1", "b 1;"), ("2", "d 1 1;"), ("3", "")]), [0, 1, 0]);
    let started = [("a", "a is up at 9;sent m;"), ("b", "got m;"), ("c", "c is up at 10;")];
    assert_violations(&prose(&started), [0, 1, 0]);
    let (a, b) = (r#"{"actor":"a","send":1};"#, r#"{"actor":"b","deliver":1};"#);
    assert_violations(&logs(&[("a.jsonl", a), ("b.jsonl", b), ("c.jsonl", "")]), [0, 1, 0]);
    assert_violations(&logs(&[("a.jsonl", SENDS), ("b.jsonl", "")]), [0, 2, 0]);
    caveat(&logs(&[("run", &[a, b].concat()), ("errors", "")]).assert_holds(), "skipped-files");
    assert_refused(&logs(&[("1", ""), ("2", ";")]), "the logs are empty");
}

#[test]
fn an_actor_has_one_name_and_one_file() {
    let stems = [("run7-node01.log", "sent m to node02;"), ("node02.log", "got m from 001;")];
    assert_eq!(prose(&stems).assert_holds().actors(), 2);
    prose(&[("Zoë", "sent m to b;"), ("b", "got m from Zoe\u{308};")]).assert_holds();
    assert_refused(&prose(&[("a", "sent m to Bob;"), ("bob", "got m;")]), "only in letter case");
    assert_refused(&logs(&[("x/1.log", "b 1;"), ("y/1.log", "")]), "has a log in x/1.log too");
    let later = r#"{"actor":"a","send":"m3"}"#;
    assert_refused(&logs(&[("new", later), ("old", SENDS)]), "join its files");
}

#[test]
fn a_pattern_that_finds_nothing_shows_a_sample() {
    let run = logs(&[("a.log", "starting;sent m1 to b;"), ("b.log", "starting;Delivered: #1;")]);
    let error = |send, deliver| run.clone().patterns(send, deliver).run().unwrap_err();
    insta::assert_snapshot!(error(SEND, r"deliver #(?P<id>\d+)"), @r#"
    --deliver matches no line; fit it to the logs
      Nothing was taken from b.log:2:
        Delivered: #1
      The first send is at a.log:2:
        sent m1 to b
        taken as actor "a", id "m1", to "b"
    "#);
    let unpaired = error(SEND, r"#(?P<id>\d+)").to_string();
    assert!(
        unpaired.starts_with("no delivery pairs up") && unpaired.ends_with(r#"actor "b", id "1""#)
    );
    assert_refused(&run, "describe yours with --send and --deliver");
    for (send, deliver, words) in [
        ("(", DELIVER, "--send is not valid"),
        (SEND, "got", "--deliver has no group `id`"),
        (SEND, "(?P<id>.)(?P<form>.)", "has a group `form`"),
        (SEND, "(?P<id>.)(?P<actor>.)", "only one pattern has the group `actor`"),
        (SEND, r"(?P<id>\d)", "both match"),
        ("^sent(?P<id>x*)", DELIVER, "`id` took nothing"),
        ("(?P<id>t)", DELIVER, "matches twice"),
    ] {
        assert_refused(&run.clone().patterns(send, deliver), words);
    }
}

#[test]
fn a_line_that_only_an_anchor_keeps_out_is_refused() {
    let with = |line: &str| {
        let run = logs(&[("a", "sent m;resent m;"), ("b", &format!("got m;{line};"))]);
        run.patterns(r"^sent (?P<id>[^$ ]+)", r"^got (?P<id>\w+)$")
    };
    for line in ["9:00 got m", " got m", "got m ", "got m (late)", "[b]sent x"] {
        assert_refused(&with(line), "b: line 2: --");
    }
    with("forgot m").assert_holds();
    with("ack: got m").skip("^ack").assert_holds();
}

#[test]
fn a_pattern_must_take_the_whole_list_of_addressees() {
    let with = |send| {
        let run = logs(&[("a", send), ("b", "got m;"), ("c", "")]);
        run.patterns(r"sent (?P<id>\w+) to (?P<to>\w+)", DELIVER)
    };
    assert_refused(&with("sent m to b, c;"), "a:1: the group `to` stops before \"c\"");
    with("sent m to b, 20 bytes;").assert_holds();
}

#[test]
fn limits_are_named() {
    assert_refused(
        &Judge::new().log("1", vec![b'x'; (16 << 20) + 1]),
        "line 1 is past the limit of 16 MiB",
    );
    let senders: String = (1..=5000).map(|sender| format!("d {sender} 1\n")).collect();
    assert_refused(
        &Judge::new().log("1", &senders),
        "line 4097: \"4097\" is past the limit of 4,096 actors",
    );
    let sends: String = (1..=250_001).map(|seq| format!("b {seq}\n")).collect();
    let most = &senders[..senders.find("d 4001").unwrap()];
    assert_refused(&Judge::new().log("1", sends + most), "times 4,000 actors is past the limit");
    let tar = [&[0; 257][..], b"ustar\0"].concat();
    for start in [&b"\x1f\x8b\x08"[..], b"BZh91AY&SY", b"\x04\x22\x4d\x18", &tar] {
        assert_refused(&Judge::new().log("1", start), "unpack it first");
    }
    assert_refused(&Judge::new(), "no log to judge");
}
