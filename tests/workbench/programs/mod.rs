//! Programs under `--exec`. Those that the tests start are in tests/programs.

#![cfg(unix)]

mod commands;
mod declarations;
mod rudeness;
mod stored;
mod traps;

use crate::support::{Desk, Ran, in_repo};
use std::io::Write;
use std::process::Command;

/// Says so if a test must be left out, past the test harness's capture.
fn lacks(tool: &str) -> bool {
    let is_missing = Command::new(tool).arg("--version").output().is_err();
    if is_missing {
        assert!(std::env::var_os("CYKAS_REQUIRE_PROGRAMS").is_none(), "{tool} is missing");
        let test = std::thread::current().name().unwrap_or("a test").to_owned();
        let note = format!("note: {test} was left out, for lack of {tool}\n");
        std::io::stderr().write_all(note.as_bytes()).unwrap();
    }
    is_missing
}

/// The command for a Python script of this repository.
fn python(script: &str, arguments: &[&str]) -> String {
    let script = in_repo(script);
    let words = ["python3", "-B", script.to_str().unwrap()];
    shlex::try_join(words.into_iter().chain(arguments.iter().copied())).unwrap()
}

fn node(class: &str) -> String {
    declaring(class, "{}")
}

fn declaring(class: &str, declarations: &str) -> String {
    python("tests/programs/nodes.py", &[class, declarations])
}

fn exec(command: &str, line: &str) -> Ran {
    Desk::new().exec(&[command], line)
}

impl Desk {
    fn exec(&self, commands: &[&str], line: &str) -> Ran {
        let flags = commands.iter().flat_map(|&command| ["--exec", command]);
        self.command(line).args(flags).output().unwrap().into()
    }
}

#[track_caller]
fn has_all(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no {part:?} in {text}");
    }
}
