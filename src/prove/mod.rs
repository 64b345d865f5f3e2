//! Holds a protocol to the rules from which causal delivery follows for all sizes.

mod builder;
mod hunt;
mod outcome;
pub(crate) mod smt;
mod story;
mod text;

pub use builder::Prove;
pub use outcome::Proof;

use crate::Verdict;
use crate::files::Kind;
use anyhow::Result;
use cykas_models::internal::Catalogue;
use cykas_search::internal::walk::{Bounds, End, Walk};
use cykas_search::internal::{Options, Watch, guarded};
use hunt::{Hunt, hunt};
use outcome::Record;
use story::Breach;

pub(crate) fn prove(
    protocol: &str,
    bounds: Bounds,
    catalogue: &Catalogue,
    options: &Options,
) -> Result<Proof> {
    let (protocol, limits) = (catalogue.get(protocol)?.name.clone(), options.limits);
    let (watch, name) = (Watch::new(limits), protocol.clone());
    let (counts, renamings, cutoff, breach) = guarded(catalogue, limits, move |catalogue| {
        let mut watch = Watch::new(limits);
        watch.begin(&format!("walking {name}"));
        let walked = Walk::new(&name, bounds, catalogue)?.run(&mut watch)?;
        let (cutoff, breach) = match walked.end {
            End::Obeys => (None, None),
            End::Cut(cutoff) => (Some(cutoff), None),
            End::Breach { start, scenes } => (None, Some(Breach::of(&start, &scenes))),
        };
        Ok((walked.counts, walked.renamings, cutoff, breach))
    })?;

    let found = breach
        .as_ref()
        .map(|breach| hunt(&protocol, bounds, breach.actor, catalogue, options, &watch));
    let Hunt { report, searched, cutoff: late, error } = found.unwrap_or_default();
    let cutoff = cutoff.or(late);
    let verdict = match (&breach, cutoff, &report) {
        (None, None, _) => Verdict::Holds,
        (.., Some(_)) => Verdict::Violated,
        _ => Verdict::Inconclusive,
    };
    let record = Record {
        format: 3,
        kind: Kind::Proof,
        protocol,
        verdict,
        caveats: if verdict == Verdict::Holds { text::caveats(bounds) } else { Vec::new() },
        bounds,
        counts,
        renamings,
        seconds: watch.elapsed().as_secs_f64(),
        cutoff,
        rule: breach.as_ref().map(|breach| breach.rule),
        rule_text: breach.as_ref().map(|breach| breach.words.clone()),
        actor: breach.as_ref().map(|breach| breach.actor),
        inputs: breach.as_ref().map(|breach| breach.inputs.clone()),
        searched,
        search_error: error,
        config: report.as_ref().map(|report| report.record.config.clone()),
        counterexample: report.as_ref().and_then(|report| report.record.counterexample.clone()),
    };
    Ok(Proof { record, story: breach.map(|breach| breach.story), report })
}
