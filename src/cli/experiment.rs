//! `cykas experiment`.

use super::simulate::{AssumptionFlags, ThreadFlag};
use super::{Status, note, print};
use crate::experiment::{Experiment, Plan, Results};
use crate::style::{BAD, paint};
use crate::{files, sim};
use anyhow::{Result, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use cykas_models::internal::Catalogue;
use indicatif::{ProgressBar, ProgressStyle};
use std::path::PathBuf;

/// Run experiments in the simulator, and write CSV files and SVG plots
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  cykas experiment all
  cykas experiment field
  cykas experiment hotspots --seeds 10 --out plots
  cykas experiment jobs --links pair --protocol cykas --out plots/pair")]
pub(super) struct Args {
    /// One of the paper's three; payload, which varies the size of a message; all those four; or
    /// field, which measures what each sound protocol costs
    #[arg(value_parser = PossibleValuesParser::new(
        Experiment::PAPER.map(Experiment::name).into_iter().chain(["all", Experiment::Field.name()])
    ).map(|name| name.to_lowercase()))]
    experiment: String,
    /// The folder for the files; it is created if need be
    #[arg(long, value_name = "DIR", default_value = "experiments")]
    out: PathBuf,
    /// The protocols to set beside mfss [default: cykas,cykas-fair, and matrix in scalability;
    /// in field, every sound one]
    #[arg(long, value_name = "NAME,..", value_delimiter = ',')]
    protocol: Vec<String>,
    /// Run each setting with the seeds 0 to N-1; N is 1 to 100
    #[arg(long, value_name = "N", default_value_t = 5)]
    #[arg(value_parser = clap::value_parser!(u8).range(1..=100))]
    seeds: u8,
    #[command(flatten)]
    threads: ThreadFlag,
    #[command(flatten)]
    assumptions: AssumptionFlags,
}

pub(super) fn run(args: Args, catalogue: &Catalogue) -> Result<Status> {
    ensure!(
        args.experiment != Experiment::Payload.name() || args.assumptions.payload.is_none(),
        "this experiment varies the payload itself; drop --payload"
    );
    ensure!(
        !files::is_dash(&args.out),
        "an experiment writes several files; name a folder in --out"
    );
    let plans = plans(&args, catalogue)?;
    files::make_folder(&args.out)?;
    for name in plans.iter().flat_map(Plan::file_names) {
        files::probe(&args.out.join(name), None)?;
    }
    let pool = args.threads.pool()?;
    let style = ProgressStyle::with_template("{msg} {wide_bar} {pos}/{len} runs, {elapsed}")?;
    for (index, plan) in plans.into_iter().enumerate() {
        let progress = ProgressBar::new(plan.run_count() as u64).with_style(style.clone());
        progress.set_message(plan.name());
        let results = pool.install(|| Results::measure(plan, &progress));
        progress.finish_and_clear();
        let results = match results {
            Ok(results) => results,
            Err(stop) => {
                print(&format!("{} {}\n", paint(BAD, &format!("✗ {}:", stop.kind)), stop.cause))?;
                return Ok(Status::from(&stop));
            }
        };
        print(&format!("{}{}", if index == 0 { "" } else { "\n" }, results.to_text()))?;
        for (name, text) in results.files()? {
            let path = args.out.join(name);
            files::write(&path, &text)?;
            note(&format!("wrote {}", path.display()));
        }
    }
    Ok(Status::Clean)
}

fn plans(args: &Args, catalogue: &Catalogue) -> Result<Vec<Plan>> {
    let plan = |experiment: Experiment| {
        let protocols = if args.protocol.is_empty() {
            sim::choose(experiment.default_protocols(), catalogue)?
        } else {
            sim::choose(&args.protocol, catalogue)?
        };
        Plan::new(experiment, protocols, args.assumptions.model(), args.seeds.into(), catalogue)
    };
    let paper = Experiment::PAPER.into_iter().filter(|_| args.experiment == "all");
    let each = Experiment::PAPER.into_iter().chain([Experiment::Field]);
    paper.chain(each.filter(|experiment| experiment.name() == args.experiment)).map(plan).collect()
}
