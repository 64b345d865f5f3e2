//! `cykas explore`.

use super::flags::{ModelFlags, SearchFlags};
use super::programs::ExecFlag;
use super::{Status, catch_interrupts, print, replay, values};
use crate::check::check;
use crate::explorer::{self, Explorer};
use crate::report::Report;
use crate::trace::Run;
use anyhow::{Result, ensure};
use cykas_models::internal::{Catalogue, Setting, Setup};
use cykas_search::internal::is_interrupted;
use std::path::PathBuf;
use std::time::Duration;

const MODEL_FLAGS: [&str; 7] =
    ["protocol", "actors", "msgs", "scenario", "endless", "window", "property"];

/// Search, then browse the counterexample and every other run in the Stateright Explorer
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  cykas explore --protocol cykas-secret-sends
  cykas explore --trace bug.json --address 127.0.0.1:0")]
pub(super) struct Args {
    /// Open this saved trace, and search nothing
    #[arg(long, value_name = "FILE", conflicts_with_all = MODEL_FLAGS)]
    #[arg(conflicts_with_all = Setting::all().map(|setting| setting.key))]
    trace: Option<PathBuf>,
    /// Where to listen; a port alone is on 127.0.0.1, and port 0 picks a free one
    #[arg(long, value_name = "[HOST:]PORT", default_value = "127.0.0.1:3000")]
    #[arg(value_parser = values::address)]
    address: String,
    #[command(flatten)]
    programs: ExecFlag,
    #[command(flatten)]
    model: ModelFlags,
    #[command(flatten)]
    search: SearchFlags,
}

/// Ends on Ctrl-C, with the status that `check` or `replay` would have had.
pub(super) fn run(args: Args, catalogue: &Catalogue) -> Result<Status> {
    let catalogue = &args.programs.start(catalogue, args.search.seed)?;
    let (explorer, status) = if let Some(path) = &args.trace {
        let run = replay::open(path, catalogue)?;
        catch_interrupts();
        let reserved = explorer::reserve(&args.address)?;
        print(&replay::text(&run))?;
        let status = replay::status(&run);
        (Explorer::serve(reserved, run, None)?, status)
    } else {
        let config = args.model.config(catalogue)?;
        catch_interrupts();
        let setup = Setup::new(config.clone(), catalogue)?;
        let reserved = explorer::reserve(&args.address)?;
        let report = check(config, catalogue, &args.search.options())?;
        print(&report.to_text())?;
        let Report { record, run } = report;
        if is_interrupted() {
            return Ok(record.verdict.into());
        }
        let run = run.map_or_else(|| Run::new(&setup), Ok)?;
        (Explorer::serve(reserved, run, Some(&record))?, record.verdict.into())
    };
    print(&format!("\nOpen {}\nCtrl-C stops the Explorer.\n", explorer.link))?;
    while !is_interrupted() {
        ensure!(explorer.is_running(), "the Explorer has stopped; start it again");
        std::thread::sleep(Duration::from_millis(50));
    }
    Ok(status)
}
