//! Which files and names are which actors.

use super::{assert_inconclusive, assert_refused, assert_violations, caveat, logs, prose};
use crate::support::Desk;
use serde_json::json;

const SEND: &str = r#"{"actor":"a","send":"m1"};"#;
const DELIVER: &str = r#"{"actor":"b","deliver":"m1","from":"a"};"#;

#[test]
fn the_parts_of_a_rotated_log_need_their_order() {
    for (old, new) in [
        ("alice.log.1", "alice.log"),
        ("alice.1.log", "alice.log"),
        ("alice-1.log", "alice.log"),
        ("alice.log", "alice1.log"),
        ("alice.1", "alice.log"),
        ("alice (2).log", "alice.log"),
        ("alice.log.old", "alice.log"),
        ("alice.log-20240131", "alice.log"),
        ("alice-2024-01-31T10-00-00.007.log", "alice.log"),
        ("alice.log.2", "alice.log.1"),
        ("alice-2024-01-30.log", "alice-2024-01-31.log"),
    ] {
        let run =
            prose(&[(old, "sent m1 to c;"), (new, "sent m2 to c;"), ("c.log", "got m2;got m1;")]);
        assert_refused(&run, "--actor");
        let joined = assert_violations(&run.clone().actor("a", old).actor("a", new), [1, 0, 0]);
        let story = joined.to_string();
        assert!(story.contains(&format!("{old}:1")) && story.contains(&format!("{new}:1")));
        run.clone().actor("a", new).actor("a", old).assert_holds();
        run.actor("a", old).actor("b", new).assert_holds();
    }
    for names in [["n.1.log", "n.2.log", "n.3.log"], ["n1", "n11", "n"], ["n-1", "n-2", "server"]] {
        let run = prose(&[(names[0], "sent m;"), (names[1], "got m;"), (names[2], "got m;")]);
        assert_eq!(run.run().is_ok(), names[2] != "n", "{names:?}");
    }
}

#[test]
fn numbered_files_are_several_actors_only_if_the_logs_show_it() {
    let run = |first, second, bob| {
        prose(&[("alice-1.log", first), ("alice-2.log", second), ("bob.log", bob)])
    };
    for unclear in [
        run("sent x to bob;", "sent y to bob;", "got y;got x;"),
        run("got x;", "got y;", "sent x;sent y;"),
        run("sent x;", "got x;sent y;got y;", "got x;got y;"),
        run("sent x;", "sent y;", "got x from alice;got y from alice;").crashed("alice"),
    ] {
        assert_refused(&unclear, "--actor alice=alice-1.log --actor alice=alice-2.log");
    }
    run("sent x to bob;", "sent y to bob;", "got y from 2;got x;").assert_holds();
    run("got x;", "got x;", "sent x;").assert_holds();
    run("sent x;", "got x;", "got x;").assert_holds();
}

#[test]
fn a_list_of_addressees_may_be_written_in_any_way() {
    let run = |to: &str, second: &str| {
        let (b, c) = (json!({"actor": "b", "deliver": 1}), json!({"actor": second, "deliver": 1}));
        let send = json!({"actor": "a", "send": 1, "to": to});
        cykas::Judge::new().log("run", format!("{send}\n{b}\n{c}\n"))
    };
    for to in
        ["b,c", "b, c", "b c", "b;c", "b|c", "[b c]", "['b', 'c']", "Set(b, c)", "b and c", "*"]
    {
        assert_eq!(run(to, "c").assert_holds().actors(), 3, "{to}");
    }
    run("b, c d", "c d").assert_holds();
    assert_violations(&run("b,c", "b,c"), [0, 0, 1]);
    assert_inconclusive(&run("b,c,d", "c"), "no-log");
    assert_refused(&run("b/c", "c"), "--alias");
    assert_refused(&run("[]", "c"), "run:1: `to` lacks a name");
}

#[test]
fn names_that_fail_to_meet_are_no_violation() {
    prose(&[("client-Log.txt", "sent m to server;"), ("server-Log.txt", "got m from client;")])
        .assert_holds();
    let to = prose(&[("a", "sent m to db;"), ("store", "got m;")]);
    let from = prose(&[("store", "sent m to a;sent x to a;"), ("a", "got m from db;got x;")]);
    for run in [to, from] {
        assert_refused(&run, "--alias db=store");
        assert_refused(&run.clone().crashed("db").log("e", ""), "db");
        run.clone().alias("db", "store").assert_holds();
        run.actor("db", "store").assert_holds();
    }
    let misrouted = prose(&[("a", "sent m to db;"), ("store", "got m;"), ("db", "")]);
    assert_violations(&misrouted, [0, 1, 1]);
    let from_zero = logs(&[("0", "b 1;d 2 1;"), ("1", "b 1;d 1 1;")]);
    assert_refused(&from_zero, "\"2\" has no log");

    let announced = logs(&[("p1", r#"{"actor":"ann"};{"send":1};"#), ("p2", r#"{"deliver":1};"#)]);
    assert_refused(&announced, "--actor ann=p1");
    announced.actor("ann", "p1").assert_holds();
    let merged = prose(&[("all", "a | sent m;a | got m;b | got m;")]);
    assert_refused(&merged, "was taken for one actor");
}

#[test]
fn the_report_names_what_made_a_silent_actor() {
    let run = logs(&[("run", &format!(r#"{SEND}{DELIVER}{{"msg":"saved","actor":"admin"}};"#))]);
    assert_eq!(
        caveat(&assert_violations(&run, [0, 1, 0]), "silent-actor"),
        "only run:3 makes admin an actor; if it is none, add --ignore admin"
    );
    run.clone().ignore("admin").assert_holds();
    assert_violations(&run.ignore("b"), [0, 1, 0]);

    let run = logs(&[("a.log", SEND), ("b.log", DELIVER), ("lock.log", "")]);
    assert!(caveat(&assert_violations(&run, [0, 1, 0]), "silent-actor").ends_with("lock.log"));
    run.ignore("lock.log").assert_holds();
}

#[test]
fn a_file_without_events_is_an_actor_only_if_it_looks_like_one() {
    let beside = |name, text| logs(&[("n1.log", SEND), ("n2.log", DELIVER), (name, text)]);
    for stray in ["run.log", "n1-stderr.log"] {
        assert!(
            caveat(&beside(stray, "started;").assert_holds(), "skipped-files").ends_with(stray)
        );
    }
    assert_violations(&beside("n3.log", "started;"), [0, 1, 0]);
    let unclear = beside("c.log", "started;");
    assert_refused(&unclear, "--ignore c.log");
    assert_refused(&unclear.clone().property(cykas::Property::Causality), "--ignore c.log");
    unclear.clone().ignore("c.log").assert_holds();
    assert_violations(&unclear.actor("c", "c.log"), [0, 1, 0]);

    let desk = Desk::new();
    desk.write("a.log", SEND.replace(';', "\n")).write("b.log", DELIVER.replace(';', "\n"));
    desk.write("log.py", "log({'actor': me, 'send': m})\n").run("judge .").says(0, "./log.py");
    desk.write("c.txt", "{'actor': 'c', 'send': 2}\n").run("judge .").refuses("c.txt: line 1");
    desk.run("judge . --ignore c.txt").says(0, "./c.txt");
}

#[test]
fn advice_spells_out_a_control_character_in_a_name() {
    let judge = prose(&[("a\tb.log", "sent m;got m;got m;")]);
    assert_refused(&judge, r"--actor $'a\tb=a\tb.log'");
}
