//! The command: files, folders and pipes in; text, JSON and SVG out.

use super::assert_violations;
use crate::support::{Desk, Ran, flowed, in_repo};
use cykas::Judge;
use serde_json::json;
use std::fs::{self, File};

fn with_fixtures() -> Desk {
    let desk = Desk::new();
    for name in ["holds.jsonl", "violated.jsonl"] {
        desk.write(name, fs::read(in_repo("tests/fixtures/judge").join(name)).unwrap());
    }
    desk
}

#[test]
fn each_violation_is_told_and_drawn() {
    let desk = with_fixtures();
    insta::assert_snapshot!("story", desk.run("judge violated.jsonl --diagram bug.svg").text(1));
    insta::assert_snapshot!("json", desk.run("judge violated.jsonl --format json").text(1));
    let svg = desk.read("bug.svg");
    let svg = roxmltree::Document::parse(&svg).unwrap();
    let texts: Vec<_> = svg.descendants().filter_map(|node| node.text()).collect();
    assert!(texts.contains(&"violated.jsonl:5") && texts.contains(&"bob never delivers m4"));

    let one = desk.run("judge violated.jsonl --property causality --diagram -").text(1);
    assert!(one.starts_with("<svg") && one.contains("m3") && !one.contains("m4"));
}

#[test]
fn a_run_that_holds_says_that_it_is_one_run() {
    let desk = with_fixtures();
    desk.run("judge holds.jsonl --diagram bug.svg").says(0, "✓ holds in this one run");
    assert!(!desk.path("bug.svg").exists());
    let mut piped = desk.command("judge - --format json");
    let piped = piped.stdin(File::open(desk.path("holds.jsonl")).unwrap()).output().unwrap();
    let report = Ran::from(piped).json(0);
    let figures = ["format", "actors", "sends", "deliveries"].map(|key| report[key].clone());
    assert_eq!(figures, [1, 4, 3, 6]);
    assert!(report["caveats"].as_array().unwrap().iter().any(|caveat| caveat["kind"] == "one-run"));
}

#[test]
fn a_folder_gives_its_logs_and_flags_reach_the_judge() {
    let desk = Desk::new();
    desk.write("proc01.output", "b 1\nd 2 1\n").write("proc02.output", "d 1 1\nb 1\n");
    desk.write("proc03.output", "").write("proc04.output", "").write("proc01.stderr", "");
    desk.write("LICENSE", "(b) 2020\n").write(".hidden", "b 1\n");
    let report = desk.run("judge . --format json").json(1);
    assert_eq!(report["violations"], json!({"causality": 0, "liveness": 4, "integrity": 0}));
    desk.run("judge . --crashed 3,4").says(0, "not taken for an actor's log: ./LICENSE");
    desk.run("judge . --unfinished").says(0, "liveness   not judged");
    desk.run("judge . --crashed 3,4 --self-delivery yes").says(1, "as --self-delivery says");
    desk.run("judge proc01.output proc03.output --unfinished").says(3, "no log of actor 2");
    let patterns = r"--send ^b.(?P<id>\d) --deliver ^d.(?P<from>\d).(?P<id>\d)";
    desk.run(&format!("judge proc01.output proc02.output {patterns}")).says(0, "2 deliveries");

    desk.run("judge . proc01.output").refuses("given twice");
    desk.run("judge proc01.output LICENSE").refuses("LICENSE: line 1");
    desk.run("judge proc01.output proc09.output").refuses("proc09.output: cannot open it");
    desk.run("judge . --diagram proc02.output").refuses("is the input too");
    desk.run("judge . --diagram bug.png").refuses("end the name in .svg");
    File::create(desk.path("huge")).unwrap().set_len(4_000_000_001).unwrap();
    desk.run("judge huge").refuses("past the limit of 4 GB");
}

#[test]
fn text_from_a_log_stays_text() {
    let (actor, long) = ("<script>&\u{1b}[2J\u{202e}\n✓ holds", "長".repeat(500));
    let lines = [
        json!({"actor": "a", "send": "</text>\u{7}\u{ffff}", "to": actor}),
        json!({"actor": "a", "send": long, "to": actor}),
        json!({"actor": actor, "deliver": long}),
    ];
    let text = lines.map(|line| format!("{line}\n")).concat();
    let judgement = assert_violations(&Judge::new().log(&"folder/".repeat(30), &text), [1, 1, 0]);
    let svg = judgement.to_svg().unwrap();
    let svg = roxmltree::Document::parse(&svg).unwrap();
    assert!(!svg.descendants().any(|node| node.has_tag_name("script")));

    let desk = Desk::new();
    let name = "x".repeat(200);
    let mut command = desk.write(&name, text).command(&format!("judge {name}"));
    let coloured = Ran::from(command.env("CLICOLOR_FORCE", "1").output().unwrap()).text(1);
    assert!(!coloured.contains("\u{1b}[2J") && !coloured.contains(['\u{7}', '\u{202e}']));
    for line in judgement.to_string().lines() {
        assert!(
            unicode_width::UnicodeWidthStr::width(line) <= 80 && !line.starts_with('✓'),
            "{line}"
        );
    }
}

/// Each flag is taken from the output that suggests it.
#[test]
fn suggested_flags_can_be_pasted() {
    let desk = Desk::new();
    let follow = |line: &str, status, flag: &str| {
        let ran = desk.run(line);
        assert!(flowed(&(ran.out + &ran.err)).contains(flag), "no {flag} from {line}");
        assert_eq!(ran.status, status);
        desk.run(&format!("{line} {flag}"))
    };
    let (send, deliver) = (json!({"actor": "a", "send": 1}), json!({"actor": "b", "deliver": 1}));
    desk.write("dash", format!("{send}\n{deliver}\n{}\n", json!({"actor": "-rf"})));
    follow("judge dash", 1, "--crashed=-rf").text(0);
    follow("judge dash", 1, "--ignore=-rf").text(0);
    desk.write("1", "d 2 1\nd 3 1\n").write("2", "b 1\n").write("3", "b 1\n");
    follow("judge 1 2 3", 1, "--to 1").text(0);
    desk.write("s", r#"{"send":1,"to":"host:80"}"#).write("r", r#"{"deliver":1}"#);
    follow("judge s r", 2, "--alias host:80=r").text(0);
    desk.write("r.1", "{\"deliver\":1}\n{\"send\":2,\"to\":\"r\"}\n{\"deliver\":2}\n");
    let line = "judge ./r.1 r s --alias host:80=r";
    follow(line, 2, "--actor r=./r.1 --actor r=r").says(1, "r delivered #1 a second time");
    desk.run("judge --actor host:80=r --actor s=s --skip x").text(0);
    desk.run("judge r --actor r").refuses("write both sides");
}

/// The address space is limited, which only Linux lets the judge see.
#[cfg(target_os = "linux")]
#[test]
fn memory_goes_with_the_lines_and_running_out_is_inconclusive() {
    let desk = Desk::new();
    let limited = |file: &str| {
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", "ulimit -v 150000 && exec \"$@\"", "sh", env!("CARGO_BIN_EXE_cykas")]);
        shell.args(["judge", "--format", "json"]).arg(desk.path(file));
        // Each of glibc's arenas would reserve 64 MB of it.
        Ran::from(shell.env("MALLOC_ARENA_MAX", "1").output().unwrap())
    };
    let lines = |count, line: fn(usize) -> serde_json::Value| {
        (0..count).map(|n| format!("{}\n", line(n))).collect::<String>()
    };
    let actors = lines(1000, |n| json!({"actor": n}));
    desk.write("missing", actors + &lines(12_000, |n| json!({"actor": 0, "send": n})));
    assert_eq!(limited("missing").json(1)["violations"]["liveness"], 999 * 12_000);

    desk.write("wide", lines(1500, |n| json!({"actor": n, "send": n})));
    let report = limited("wide").json(3);
    assert_eq!(report["caveats"][0]["kind"], "memory");
    assert_eq!(report["properties"]["liveness"], "unknown");
}
