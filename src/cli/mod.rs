//! The command line: one file a subcommand.

mod check;
mod compare;
mod console;
mod experiment;
mod explore;
mod flags;
mod help;
mod judge;
mod merge;
mod new;
mod programs;
mod protocols;
mod prove;
mod replay;
mod simulate;
mod sweep;
mod table;
mod values;

use crate::style::{BAD, defused, paint};
use crate::{Protocol, Seq, Verdict};
use anyhow::Result;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use console::{note, print, print_beside};
use cykas_models::internal::{Catalogue, Entry};
use cykas_search::internal::{Limits, Stuck, guarded, interrupt};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;
use std::path::Path;
use std::process::ExitCode;

/// The whole `cykas` command line, with protocols of your own in its catalogue.
///
/// ```no_run
/// # type Mine<M> = cykas::protocols::Mfss<M>;
/// fn main() -> std::process::ExitCode {
///     cykas::Workbench::new().protocol::<Mine<_>>("mine", "my own protocol").run()
/// }
/// ```
#[derive(Clone, Debug, Default)]
#[must_use = "a workbench does nothing until `run`"]
pub struct Workbench {
    catalogue: Catalogue,
}

impl Workbench {
    /// The built-in protocols.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds `P` as `--protocol name`, in place of any protocol that has the name.
    pub fn protocol<P: Protocol<Seq>>(mut self, name: &str, about: &str) -> Self {
        self.catalogue.add(Entry::new::<P>(name, about));
        self
    }

    /// Runs the command in this process's arguments. Return the result from `main`.
    pub fn run(self) -> ExitCode {
        let _ = env_logger::try_init();
        let status = match Cli::read() {
            Ok(cli) => guarded(&self.catalogue, Limits::default(), |all| cli.command.run(all)),
            Err(error) => usage(&error),
        };
        ExitCode::from(status.unwrap_or_else(|error| {
            // An error may quote a file.
            let lines: Vec<_> = format!("{error:#}").lines().map(defused).collect();
            note(&format!("{} {}", paint(BAD, "error:"), lines.join("\n")));
            if error.is::<Stuck>() { Status::Inconclusive } else { Status::BadInput }
        }) as u8)
    }
}

/// Check, understand and compare causal message delivery protocols
#[derive(Parser)]
#[command(
    name = "cykas",
    version,
    max_term_width = 100,
    after_help = "\
Examples:
  cykas check --actors 3 --msgs 3
  cykas explore --protocol cykas-secret-sends
  cykas new python mine

Exit status:
  0  the search was complete, and everything holds
  1  a violation, or a table that differs
  2  bad usage or input
  3  inconclusive: time, memory, an interrupt, a random search, a missing shard,
     liveness that cannot be decided, a handler that does not return"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

impl Cli {
    /// Parses the arguments, with every choice among names open to any letter case.
    fn read() -> Result<Self, clap::Error> {
        let any_case = |arg: clap::Arg| {
            let takes_values = arg.get_action().takes_values();
            arg.ignore_case(takes_values)
        };
        let is_brief = std::env::args_os().any(|word| word == "-h");
        let command = Self::command()
            .mut_subcommands(|command| help::arranged(command.mut_args(any_case), is_brief));
        Self::from_arg_matches(&command.try_get_matches()?)
    }
}

/// Shows the help or the mistake that ended the parse. clap would choose its own colours.
fn usage(error: &clap::Error) -> Result<Status> {
    let text = error.render().ansi().to_string();
    if !error.use_stderr() {
        return print(&text).map(|()| Status::Clean);
    }
    note(text.trim_end());
    let mut culprits = error.context().map(|(_, value)| value.to_string());
    if let Some(advice) = culprits.find_map(|word| values::size_advice(&word)) {
        note(&format!("tip: {advice}"));
    }
    Ok(Status::BadInput)
}

#[derive(Subcommand)]
enum Command {
    Check(check::Args),
    New(new::Args),
    Sweep(sweep::Args),
    Prove(prove::Args),
    Explore(explore::Args),
    Replay(replay::Args),
    Table(table::Args),
    Merge(merge::Args),
    Judge(judge::Args),
    Simulate(simulate::Args),
    Experiment(experiment::Args),
    Compare(compare::Args),
    Protocols(protocols::Args),
    /// Print a completion script for a shell
    #[command(
        after_help = "Examples:\n  source <(cykas completions bash)\n  cykas completions fish | source"
    )]
    Completions {
        /// The shell that will read it
        shell: clap_complete::Shell,
    },
}

impl Command {
    fn run(self, catalogue: &Catalogue) -> Result<Status> {
        match self {
            Self::Check(args) => check::run(args, catalogue),
            Self::New(args) => new::run(args),
            Self::Sweep(args) => sweep::run(args, catalogue),
            Self::Prove(args) => prove::run(args, catalogue),
            Self::Explore(args) => explore::run(args, catalogue),
            Self::Replay(args) => replay::run(args, catalogue),
            Self::Table(args) => table::run(args, catalogue),
            Self::Merge(args) => merge::run(args, catalogue),
            Self::Judge(args) => judge::run(args),
            Self::Simulate(args) => simulate::run(args, catalogue),
            Self::Experiment(args) => experiment::run(args, catalogue),
            Self::Compare(args) => compare::run(args, catalogue),
            Self::Protocols(args) => protocols::run(args, catalogue),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Cli::command(), program(), &mut script);
                print(&String::from_utf8_lossy(&script)).map(|()| Status::Clean)
            }
        }
    }
}

#[derive(Clone, Copy)]
enum Status {
    Clean = 0,
    Violation = 1,
    BadInput = 2,
    Inconclusive = 3,
}

impl From<Verdict> for Status {
    fn from(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Holds => Self::Clean,
            Verdict::Violated => Self::Violation,
            Verdict::Inconclusive => Self::Inconclusive,
        }
    }
}

/// Lets Ctrl-C or SIGTERM end a search with its figures so far. A Ctrl-C after that ends the
/// process. A second SIGTERM does not, since `timeout` sends two.
fn catch_interrupts() {
    let _ = flag::register_conditional_shutdown(SIGINT, Status::Inconclusive as i32, interrupt());
    for signal in [SIGINT, SIGTERM] {
        let _ = flag::register(signal, interrupt());
    }
}

/// The name of this binary, which is not `cykas` in a user's own workbench.
fn program() -> String {
    let path = std::env::args_os().next().unwrap_or_default();
    Path::new(&path).file_stem().map_or("cykas".into(), |name| name.to_string_lossy().into_owned())
}
