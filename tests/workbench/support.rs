//! Runs the binary in a folder of its own.

use serde_json::Value;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

pub(crate) struct Desk(tempfile::TempDir);

pub(crate) struct Ran {
    pub(crate) status: i32,
    pub(crate) out: String,
    pub(crate) err: String,
}

/// Runs `cykas` with the words of `line`, in an empty folder.
pub(crate) fn cykas(line: &str) -> Ran {
    Desk::new().run(line)
}

pub(crate) fn in_repo(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub(crate) fn fixture(name: &str) -> String {
    fs::read_to_string(in_repo("tests/fixtures/format-1").join(name)).unwrap()
}

/// All but those whose many packets make these tests slow. The zoo checks them at smaller sizes.
pub(crate) fn protocols() -> Vec<String> {
    let listed = cykas("protocols --format json").json(0)["protocols"].clone();
    let names = listed.as_array().unwrap().iter().map(|entry| entry["protocol"].as_str().unwrap());
    names
        .filter(|&name| !["reliable", "uniform", "sequencer"].contains(&name))
        .map(str::to_owned)
        .collect()
}

pub(crate) fn only_broadcasts(protocol: &str) -> bool {
    cykas_models::internal::Catalogue::default().get(protocol).unwrap().only_broadcasts
}

impl Desk {
    pub(crate) fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        fs::write(self.path(name), contents).unwrap();
        self
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Changes a JSON file in place.
    pub(crate) fn edit(&self, name: &str, change: impl FnOnce(&mut Value)) -> &Self {
        let mut value = serde_json::from_str(&self.read(name)).unwrap();
        change(&mut value);
        self.write(name, value.to_string())
    }

    pub(crate) fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_cykas"));
        command.args(line.split_whitespace()).current_dir(self.0.path());
        command.env_remove("CLICOLOR_FORCE").env_remove("NO_COLOR").env_remove("RUST_LOG");
        command
    }

    pub(crate) fn run(&self, line: &str) -> Ran {
        self.command(line).output().unwrap().into()
    }
}

impl From<std::process::Output> for Ran {
    fn from(output: std::process::Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        let (out, err) = (text(output.stdout), text(output.stderr));
        assert!(!err.contains("panicked"), "{err}");
        Self { status: output.status.code().expect("no signal"), out, err }
    }
}

impl Ran {
    #[track_caller]
    pub(crate) fn text(self, status: i32) -> String {
        assert_eq!(self.status, status, "{}{}", self.out, self.err);
        self.out
    }

    #[track_caller]
    pub(crate) fn json(self, status: i32) -> Value {
        serde_json::from_str(&self.text(status)).unwrap()
    }

    #[track_caller]
    pub(crate) fn says(self, status: i32, words: &str) {
        let out = self.text(status);
        assert!(flowed(&out).contains(&flowed(words)), "no {words:?} in {out}");
    }

    #[track_caller]
    pub(crate) fn refuses(self, words: &str) {
        assert!(self.err.contains(words), "no {words:?} in {:?}", self.err);
        assert_eq!(self.text(2), "");
    }
}

/// The text on one line, since a sentence may be wrapped anywhere.
pub(crate) fn flowed(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}
