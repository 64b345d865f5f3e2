//! `cykas compare`.

use super::flags::{LimitFlags, SizeFlags, TextOrJson, WorldFlags};
use super::programs::{self, SeededExecFlags};
use super::{Status, catch_interrupts, print};
use crate::compare::compare;
use crate::files;
use anyhow::Result;
use cykas_models::internal::{Catalogue, Msgs};

/// Compare protocols by the orders of sends and deliveries that each one allows
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  cykas compare
  cykas compare --protocol mfss,cykas --msgs 2,2,1 --format json
  cykas compare --protocol cbcast,cykas-multicast,unordered --sends broadcast --msgs 1")]
pub(super) struct Args {
    /// The protocols; `cykas protocols` lists them [default: mfss,cykas,cykas-fair,matrix,unordered; or
    /// the programs, and matrix beside a single one]
    #[arg(long, value_name = "NAME,..", value_delimiter = ',')]
    protocol: Vec<String>,
    /// Text for people, JSON for scripts
    #[arg(long, value_enum, default_value_t)]
    format: TextOrJson,
    #[command(flatten)]
    programs: SeededExecFlags,
    #[command(flatten)]
    size: SizeFlags,
    #[command(flatten)]
    world: WorldFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

fn defaults(catalogue: &Catalogue) -> Vec<String> {
    let mut names: Vec<_> = programs::names(catalogue).collect();
    let others: &[&str] = match &*names {
        [] => &["mfss", "cykas", "cykas-fair", "matrix", "unordered"],
        [one] if catalogue.get(one).is_ok_and(|entry| !entry.includes_sender) => &["matrix"],
        _ => &[],
    };
    names.extend(others.iter().map(|&name| name.to_owned()));
    names
}

pub(super) fn run(args: Args, catalogue: &Catalogue) -> Result<Status> {
    let catalogue = &args.programs.start(catalogue)?;
    let mut spec = args.size.spec(args.world.0)?;
    catch_interrupts();
    if spec.scenario.is_none() {
        // Charts keep all history, so 3 messages each is out of reach.
        spec.msgs.get_or_insert(Msgs::Each(2));
    }
    let named = |name: &String| Ok(catalogue.get(name.trim())?.name.clone());
    let chosen = if args.protocol.is_empty() { defaults(catalogue) } else { args.protocol };
    let protocols = chosen.iter().map(named).collect::<Result<Vec<_>>>()?;
    let comparison = compare(&protocols, spec.try_into()?, catalogue, &args.limits.options())?;
    print(&match args.format {
        TextOrJson::Text => comparison.to_text(),
        TextOrJson::Json => files::to_json(&comparison),
    })?;
    Ok(comparison.cutoff.map_or(Status::Clean, |_| Status::Inconclusive))
}
