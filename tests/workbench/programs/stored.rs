//! Files of format 3 that name a program, and the wire as the first shims spoke it.

use super::{has_all, lacks, node, python};
use crate::support::{Desk, in_repo};

fn desk() -> Desk {
    let desk = Desk::new();
    for name in ["trace.json", "shard.json", "table.json", "conversation.txt"] {
        let fixture = in_repo(&format!("tests/fixtures/format-3/program-{name}"));
        std::fs::copy(fixture, desk.path(name)).unwrap();
    }
    desk
}

const OPENINGS: [(&str, i32); 3] =
    [("replay trace.json", 1), ("merge shard.json", 1), ("table --check table.json", 0)];

#[test]
fn a_file_starts_no_program() {
    for (line, _) in OPENINGS.into_iter().chain([("explore --trace trace.json", 0)]) {
        desk().run(line).refuses("add --exec 'COMMAND'");
    }
    // Nor does a built-in protocol stand in for a program that has its name.
    let desk = desk();
    desk.edit("trace.json", |trace| trace["config"]["protocol"] = "cykas".into());
    desk.run("replay trace.json").refuses("add --exec 'COMMAND'");
}

#[test]
fn files_open_with_their_program() {
    if lacks("python3") {
        return;
    }
    for (line, status) in OPENINGS {
        desk().exec(&[&node("Repeating")], line).text(status);
    }
    desk().exec(&[&node("Direct")], "replay trace.json").refuses("--exec gave only \"direct\"");
}

#[test]
fn a_recorded_conversation_still_replays() {
    if lacks("python3") {
        return;
    }
    let recorded = python("tests/programs/recorded.py", &["conversation.txt"]);
    let story = desk().exec(&[&recorded], "replay trace.json").text(1);
    has_all(&story, &["> again: m1", "waiting: none → (1, 'm1')", "✗ integrity"]);
}
