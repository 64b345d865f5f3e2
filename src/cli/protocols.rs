//! `cykas protocols`.

use super::flags::TextOrJson;
use super::programs::ExecFlag;
use super::{Status, print};
use crate::files::{FORMAT, to_json};
use crate::style::columns;
use anyhow::Result;
use cykas_models::internal::Catalogue;
use serde_json::{Value, json};

const LEGEND: &str = "
Sends    multicast covers broadcast and unicast; broadcast means nothing else
Network  reliable: for --network unordered or fifo; lossless: also duplicating;
         any: also lossy; reliable fifo: only fifo
";

/// List the protocols, whom each can send to, and the network that it needs
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  cykas protocols\n  cykas protocols --format json")]
pub(super) struct Args {
    /// Text for people, JSON for scripts
    #[arg(long, value_enum, default_value_t)]
    format: TextOrJson,
    #[command(flatten)]
    programs: ExecFlag,
}

pub(super) fn run(args: Args, catalogue: &Catalogue) -> Result<Status> {
    let catalogue = args.programs.start(catalogue, 0)?;
    let entries = catalogue.entries().iter();
    print(&match args.format {
        TextOrJson::Text => {
            columns(
                &["Protocol", "Sends", "Network", "About"],
                entries.map(|e| {
                    let (sends, needs) = (e.source.sends().name(), e.needs.unwrap_or("-"));
                    [&e.name, sends, needs, &e.about].map(str::to_owned).into()
                }),
                0..0,
            ) + LEGEND
        }
        TextOrJson::Json => {
            let protocols: Value =
                entries.map(|e| json!({"protocol": e.name, "about": e.about, "sends": e.source.sends(), "network": e.needs})).collect();
            to_json(&json!({"format": FORMAT, "kind": "protocols", "protocols": protocols}))
        }
    })?;
    Ok(Status::Clean)
}
