//! `cykas prove`.

use super::check::invitation;
use super::flags::{LimitFlags, TextOrJson};
use super::values::one_of;
use super::{Status, catch_interrupts, note, print};
use crate::prove::{prove, smt};
use crate::style::shell_word;
use crate::{Sends, files};
use anyhow::{Result, ensure};
use cykas_models::internal::Catalogue;
use cykas_search::internal::walk::Bounds;
use std::path::PathBuf;

/// Check that MFSS or a variant of Cykas obeys rules that are proved correct for all sizes
#[derive(clap::Args)]
#[command(after_help = "\
That actors which obey the rules are correct is proved for all sizes. That this code obeys them is
checked for runs of any length, but only within the bounds above.

Examples:
  cykas prove
  cykas prove --protocol cykas-acked-yct
  cykas prove --protocol cykas-multicast --sends multicast --actors 3
  cykas prove --smt queries")]
pub(super) struct Args {
    /// The protocol; `cykas protocols` lists them
    #[arg(long, value_name = "NAME", default_value = "cykas")]
    protocol: String,
    /// Whom a message goes to: one other actor, all of them, or any set of them
    #[arg(long, default_value = "unicast", value_parser = one_of(Sends::ALL, Sends::name))]
    sends: Sends,
    /// Number of actors, 2 to 8
    #[arg(long, value_name = "N", visible_alias = "processes", default_value_t = Bounds::default().actors)]
    actors: usize,
    /// Most of an actor's own messages that wait to leave, for an ACK or for a YCT, 1 to 8
    #[arg(long, value_name = "W", default_value_t = Bounds::default().window)]
    window: usize,
    /// Most secrets that an actor holds at once, 0 to 6
    #[arg(long, value_name = "S", default_value_t = Bounds::default().secrets)]
    secrets: usize,
    /// Text for people, JSON for scripts
    #[arg(long, value_enum, default_value_t)]
    format: TextOrJson,
    /// Also write the theorems into this folder, as SMT-LIB queries for any solver
    #[arg(long, value_name = "DIR")]
    smt: Option<PathBuf>,
    #[command(flatten)]
    limits: LimitFlags,
}

pub(super) fn run(args: Args, catalogue: &Catalogue) -> Result<Status> {
    if let Some(folder) = &args.smt {
        ensure!(!files::is_dash(folder), "--smt writes many files; name a folder for them");
        let count = smt::write(folder)?;
        let folder = shell_word(folder);
        note(&format!(
            "wrote {count} queries to {folder}; each states the answer that it must get"
        ));
    }
    catch_interrupts();
    let Args { actors, window, secrets, sends, .. } = args;
    let bounds = Bounds { actors, window, secrets, sends };
    let proof = prove(&args.protocol, bounds, catalogue, &args.limits.options())?;
    print(&match args.format {
        TextOrJson::Json => proof.to_json(),
        TextOrJson::Text => {
            let invited = proof.counterexample().map(|report| invitation(report, None));
            proof.to_text() + &invited.unwrap_or_default()
        }
    })?;
    Ok(proof.verdict().into())
}
