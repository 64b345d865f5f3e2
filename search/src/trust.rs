//! What a user's protocol must pass before a search, and before the result is believed.

use crate::handlers::self_check_until;
use crate::{Cutoff, Failure, Options, Watch};
use cykas_models::internal::Setup;

/// A limit that ends this early ends the search too, at its first look.
pub(crate) fn admit(setup: &Setup, watch: &mut Watch) -> Result<(), Failure> {
    if setup.protocol.is_built_in {
        return Ok(());
    }
    // Only a program's steps can be slow enough to matter.
    self_check_until(setup, &mut || setup.config.program.is_some() && watch.poll(|| 0).is_some())
}

/// Has the source test what the search took on trust. Returns the limit that cut this short.
pub(crate) fn vouch(
    setup: &Setup,
    options: &Options,
    watch: &mut Watch,
) -> Result<Option<Cutoff>, Failure> {
    if setup.config.program.is_some() {
        watch.begin("taking each step again");
    }
    let mut cutoff = None;
    let mut must_stop = |steps| {
        cutoff = cutoff.or_else(|| watch.poll_counting("steps", || steps));
        cutoff.is_some()
    };
    let is_whole = setup.protocol.source.vouch(options.threads(), &mut must_stop)?;
    Ok((!is_whole).then(|| cutoff.unwrap_or(Cutoff::Interrupt)))
}

/// Random ids, or a `state` that leaves something out, often show first as a lack of symmetry.
pub(crate) fn blamed(
    error: anyhow::Error,
    setup: &Setup,
    options: &Options,
    watch: &mut Watch,
) -> anyhow::Error {
    let may_be_a_symptom = match error.downcast_ref() {
        Some(Failure::Breakdown(_)) => setup.renamings() > 1,
        other => matches!(other, Some(Failure::Asymmetric { .. })),
    };
    let cause = may_be_a_symptom.then(|| vouch(setup, options, watch).err()).flatten();
    cause.map_or(error, Into::into)
}
