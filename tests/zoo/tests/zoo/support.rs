//! The zoo by name, from the library and from the command line.

use cykas::{Check, Property, Report};
use cykas_models::internal::{Catalogue, Entry};
use std::path::Path;
use std::process::Command;
use std::sync::atomic::Ordering;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The built-in protocols, and those of the zoo whose searches end.
pub(crate) fn catalogue() -> Catalogue {
    let mut catalogue = Catalogue::default();
    macro_rules! add {
        ($name:literal, $protocol:ty) => {
            catalogue.add(Entry::new::<$protocol>($name, ""))
        };
    }
    zoo::each_protocol!(add);
    catalogue
}

pub(crate) fn check(name: &str, budgets: &[usize]) -> Check {
    let mut check = Check::built_in(name);
    macro_rules! pick {
        ($name:literal, $protocol:ty) => {
            if name == $name {
                check = Check::new::<$protocol>(name);
            }
        };
    }
    zoo::each_protocol!(pick);
    zoo::each_runaway!(pick);
    check.msgs_by_actor(budgets)
}

/// Both systems find the same run, of this length, against this property.
#[track_caller]
pub(crate) fn assert_caught(check: Check, property: Property, steps: usize) -> Report {
    let (report, plain) = (check.run().unwrap(), check.plain().run().unwrap());
    let found = (report.violated_property(), report.counterexample_steps());
    assert_eq!(found, (Some(property), Some(steps)), "{report}");
    assert_eq!(report.to_trace(), plain.to_trace());
    report
}

/// Runs the zoo's command line. Returns all that it printed, on one line.
#[track_caller]
pub(crate) fn zoo(folder: &Path, line: &str, status: i32) -> String {
    let mut command = Command::new(env!("CARGO_BIN_EXE_zoo"));
    let output = command.args(line.split(' ')).current_dir(folder).output().unwrap();
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert_eq!(output.status.code(), Some(status), "{line}: {text}");
    on_one_line(&text)
}

pub(crate) fn on_one_line(text: &impl ToString) -> String {
    text.to_string().split_whitespace().collect::<Vec<_>>().join(" ")
}

#[track_caller]
pub(crate) fn assert_says(text: &impl ToString, words: &str) {
    assert!(on_one_line(text).contains(words), "no {words:?} in {}", text.to_string());
}

/// Picks the mutation, for as long as the guard lives. Tests run side by side, and share the seed.
pub(crate) fn mutant(seed: u64) -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    let turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    zoo::mutants::SEED.store(seed, Ordering::Relaxed);
    turn
}
