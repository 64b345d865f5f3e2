//! `cykas merge`.

use super::flags::TextOrJson;
use super::programs::ExecFlag;
use super::{Status, print};
use crate::files::{self, Kind};
use crate::report::merge::merge;
use anyhow::Result;
use cykas_models::internal::Catalogue;
use std::path::PathBuf;

/// Give one verdict from the reports of all shards of a check
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  for i in 1 2 3 4; do cykas check --shard $i/4 --format json > shard-$i.json; done
  cykas merge shard-*.json")]
pub(super) struct Args {
    /// Reports, from `check --shard I/N --format json`
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Text for people, JSON for scripts
    #[arg(long, value_enum, default_value_t)]
    format: TextOrJson,
    #[command(flatten)]
    programs: ExecFlag,
}

pub(super) fn run(args: Args, catalogue: &Catalogue) -> Result<Status> {
    let catalogue = &args.programs.start(catalogue, 0)?;
    let read =
        |path: &PathBuf| Ok((files::input_name(path), files::read_json(path, Kind::Report)?));
    let merged = merge(&args.files.iter().map(read).collect::<Result<Vec<_>>>()?, catalogue)?;
    print(&match args.format {
        TextOrJson::Text => merged.to_text(),
        TextOrJson::Json => files::to_json(&merged),
    })?;
    Ok(merged.verdict.into())
}
