//! `cykas check`.

use super::flags::{ModelFlags, SearchFlags, TextOrJson};
use super::programs::ExecFlag;
use super::{Status, catch_interrupts, note, print_beside, program};
use crate::check::check;
use crate::files;
use crate::report::{Report, text};
use crate::style::shell_word;
use crate::trace::{Trace, flags_for_shell};
use anyhow::Result;
use cykas_models::internal::Catalogue;
use cykas_search::internal::{Options, Shard};
use std::path::{Path, PathBuf};

/// Search every run of a protocol for a violation of causality, liveness or integrity
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  cykas check --actors 3 --msgs 3
  cykas check --protocol cykas-secret-sends --trace bug.json
  cykas check --exec 'python3 node.py' --msgs 2
  cykas check --msgs 3,2,1 --network lossy --format json
  cykas check --protocol cykas-multicast --sends broadcast --msgs 2
  cykas check --actors 4 --msgs 3 --search symbolic
  cykas check --endless --window 2
  cykas check --shard 1/4 --format json > shard-1.json")]
pub(super) struct Args {
    /// Search only shard I of N, counted from 1; `merge` joins their reports
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Save the counterexample here, if there is one, for `replay` and `explore`; - is standard
    /// output, and moves the report to standard error
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// Text for people, JSON for scripts
    #[arg(long, value_enum, default_value_t)]
    format: TextOrJson,
    /// Also show how the search was done: its order, its depth and its reductions
    #[arg(long, short)]
    verbose: bool,
    #[command(flatten)]
    programs: ExecFlag,
    #[command(flatten)]
    model: ModelFlags,
    #[command(flatten)]
    search: SearchFlags,
}

pub(super) fn run(args: Args, catalogue: &Catalogue) -> Result<Status> {
    let catalogue = &args.programs.start(catalogue, args.search.seed)?;
    let config = args.model.config(catalogue)?;
    if let Some(path) = &args.trace {
        files::probe(path, args.model.scenario())?;
        let what = "a trace is JSON, which `replay --format` turns into svg, mermaid or itf";
        files::require_extension(path, "json", what)?;
    }
    catch_interrupts();
    let report = check(config, catalogue, &Options { shard: args.shard, ..args.search.options() })?;

    let text = match args.format {
        TextOrJson::Json => files::to_json(&report.record),
        TextOrJson::Text => {
            text::render(&report.record, report.run.as_ref(), args.verbose)
                + &invitation(&report, args.model.scenario())
        }
    };
    let printed = print_beside(args.trace.as_deref(), &text);
    match (&args.trace, &report.run) {
        (Some(path), Some(run)) => files::write(path, &files::to_json(&Trace::of(run)))?,
        (Some(path), None) if files::is_dash(path) => note("no counterexample, so no trace"),
        (Some(path), None) => {
            note(&format!("no counterexample, so {} was not written", shell_word(path)))
        }
        (None, _) => {}
    }
    printed.map(|()| report.record.verdict.into())
}

/// The command that opens the counterexample in the Explorer; empty if there is none.
pub(super) fn invitation(report: &Report, scenario: Option<&Path>) -> String {
    let flags = report.run.as_ref().map(|run| flags_for_shell(run.setup(), scenario));
    flags
        .map(|flags| format!("\nTo browse it:\n  {} explore {flags}\n", shell_word(program())))
        .unwrap_or_default()
}
