//! `cykas sweep`.

use super::check::invitation;
use super::flags::{LimitFlags, SubjectFlags, TextOrJson};
use super::programs::SeededExecFlags;
use super::{Status, catch_interrupts, print};
use crate::sweep::sweep;
use anyhow::Result;
use cykas_models::internal::Catalogue;

/// Check ever larger sizes for a minute, or until --timeout, and report how far it holds
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  cykas sweep --protocol cykas-acked-yct
  cykas sweep --protocol cykas-multicast --sends multicast --timeout 10s --format json

For a protocol with timers it raises --early-timeouts too, unless you set that.
Exit status is 0 only if its own time ended it, and some size was not too small to tell.")]
pub(super) struct Args {
    /// Text for people, JSON for scripts
    #[arg(long, value_enum, default_value_t)]
    format: TextOrJson,
    #[command(flatten)]
    programs: SeededExecFlags,
    #[command(flatten)]
    subject: SubjectFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

pub(super) fn run(args: Args, catalogue: &Catalogue) -> Result<Status> {
    let catalogue = &args.programs.start(catalogue)?;
    catch_interrupts();
    let sweep = sweep(args.subject.spec(catalogue), catalogue, &args.limits.options())?;
    let browse = sweep.violation().map(|report| invitation(report, None));
    print(&match args.format {
        TextOrJson::Text => sweep.to_text() + &browse.unwrap_or_default(),
        TextOrJson::Json => sweep.to_json(),
    })?;
    Ok(sweep.verdict().into())
}
