//! `cykas protocols`.

use super::flags::TextOrJson;
use super::programs::ExecFlag;
use super::{Status, print};
use crate::files::{FORMAT, to_json};
use crate::style::columns;
use anyhow::Result;
use cykas_checkers::Property;
use cykas_checkers::internal::Properties;
use cykas_models::internal::{Catalogue, Entry, Needs};
use serde_json::{Value, json};

const LEGEND: &str = "
Sends     multicast covers broadcast and unicast; broadcast means nothing else
Network   reliable: for --network unordered or fifo; lossless: also duplicating;
          any: also lossy and unreliable; reliable fifo: only fifo; causal: only causal
Promises  what `check` tests unless --property says otherwise; + adds liveness and integrity
";

/// List the protocols, whom each can send to, the network that it needs, and what it promises
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  cykas protocols\n  cykas protocols --format json")]
pub(super) struct Args {
    /// Text for people, JSON for scripts
    #[arg(long, value_enum, default_value_t)]
    format: TextOrJson,
    #[command(flatten)]
    programs: ExecFlag,
}

fn promises(entry: &Entry) -> String {
    const USUAL: Properties = Properties::of(&[Property::Liveness, Property::Integrity]);
    let names = |set: Properties| Vec::from_iter(set.iter().map(Property::name)).join(",");
    match entry.promises.without(USUAL) {
        rest if !rest.is_empty() && entry.promises.and(USUAL) == USUAL => names(rest) + "+",
        _ => names(entry.promises),
    }
}

fn as_json(entry: &Entry) -> Value {
    json!({
        "protocol": entry.name,
        "about": entry.about,
        "sends": entry.source.sends(),
        "network": entry.needs.map(Needs::name),
        "promises": Vec::from_iter(entry.promises.iter()),
    })
}

pub(super) fn run(args: Args, catalogue: &Catalogue) -> Result<Status> {
    let catalogue = args.programs.start(catalogue, 0)?;
    let entries = catalogue.entries().iter();
    print(&match args.format {
        TextOrJson::Text => {
            columns(
                &["Protocol", "Sends", "Network", "Promises", "About"],
                entries.map(|e| {
                    let (sends, needs) =
                        (e.source.sends().name(), e.needs.map_or("-", Needs::name));
                    [&e.name, sends, needs, &promises(e), &e.about].map(str::to_owned).into()
                }),
                0..0,
            ) + LEGEND
        }
        TextOrJson::Json => {
            let protocols: Value = entries.map(as_json).collect();
            to_json(&json!({"format": FORMAT, "kind": "protocols", "protocols": protocols}))
        }
    })?;
    Ok(Status::Clean)
}
