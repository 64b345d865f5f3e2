//! `cykas replay`.

use super::programs::ExecFlag;
use super::{Status, note, print, program};
use crate::files::{self, Kind};
use crate::render::{itf, mermaid, scenario, space_time, story};
use crate::report::text::title;
use crate::trace::{Run, Trace};
use anyhow::{Context, Result};
use cykas_models::internal::Catalogue;
use std::path::{Path, PathBuf};

/// Take a saved trace's steps again, through the real protocol
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  cykas replay bug.json
  cykas replay bug.json --exec 'python3 node.py'
  cykas replay bug.json --format svg > bug.svg
  cykas replay bug.json --format scenario > bug.toml

Exit status is 1 if the violation recurs, 0 if the run is clean, and 2 if a step is impossible.")]
pub(super) struct Args {
    /// A trace, from `check --trace FILE`; - is standard input
    file: PathBuf,
    /// A story, a space-time diagram, a Mermaid sequence diagram, the Informal Trace Format, or a scenario
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    programs: ExecFlag,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    #[default]
    Text,
    Svg,
    Mermaid,
    Itf,
    /// ITF with `sender` and `receiver` for `from` and `to`, which Python's itf-py can read
    ItfPy,
    /// The run's sends as a scenario file, to check on the mended protocol
    Scenario,
}

pub(super) fn run(args: Args, catalogue: &Catalogue) -> Result<Status> {
    let run = open(&args.file, &args.programs.start(catalogue, 0)?)?;
    print(&match args.format {
        Format::Text => text(&run),
        Format::Svg => space_time::render(&run),
        Format::Mermaid => {
            let diagram = mermaid::render(&run);
            mermaid::warning(&diagram).inspect(|warning| note(warning));
            diagram
        }
        Format::Itf => itf::render(&run, itf::ENDS)?,
        Format::ItfPy => itf::render(&run, itf::PYTHON_ENDS)?,
        Format::Scenario => scenario::render(&run, &program())?,
    })?;
    Ok(status(&run))
}

pub(super) fn open(path: &Path, catalogue: &Catalogue) -> Result<Run> {
    let trace: Trace = files::read_json(path, Kind::Trace)?;
    trace.replay(catalogue).with_context(|| files::input_name(path))
}

pub(super) fn text(run: &Run) -> String {
    title(run.config()) + &story::tell(run)
}

pub(super) fn status(run: &Run) -> Status {
    match &run.finding {
        None => Status::Clean,
        Some((_, finding)) if finding.is_hang() => Status::Inconclusive,
        Some(_) => Status::Violation,
    }
}
