//! What the Explorer says of the whole check.

use super::tree::Tree;
use crate::report::text::bounds;
use crate::report::{Record, Verdict};
use crate::style::{grouped, grouped_digits, plural};
use crate::trace::{Run, heading};
use cykas_search::internal::Cutoff;
use serde::Serialize;
use std::time::SystemTime;

#[derive(Serialize)]
pub(super) struct Overview {
    /// By this a page that is left open tells one Explorer from the next on the same port.
    instance: String,
    /// Of the featured run: the index of the initial state, then that of each step among the choices.
    pub(super) path: String,
    /// Each with its label.
    facts: Vec<(&'static str, String)>,
    pub(super) claims: Vec<Claim>,
}

#[derive(Serialize)]
pub(super) struct Claim {
    pub(super) standing: Standing,
    pub(super) words: String,
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Standing {
    Holds,
    Violated,
    Unknown,
}

impl Overview {
    pub(super) fn new(tree: &Tree, record: Option<&Record>) -> Self {
        let search = record.map_or("none; a saved run was replayed".to_owned(), |record| {
            let end = match record.verdict {
                Verdict::Holds => "complete",
                Verdict::Violated => "stopped at a violation",
                Verdict::Inconclusive => "not complete",
            };
            format!("{end}, after {} states", states(record))
        });
        let mut facts = vec![("Model", heading(tree.featured.config())), ("Search", search)];
        let caveats = record.iter().flat_map(|record| &record.caveats);
        facts.extend(caveats.map(|caveat| ("Caveat", caveat.text.clone())));
        Self {
            instance: format!("{} {:?}", std::process::id(), SystemTime::now()),
            path: Vec::from_iter(tree.trunk.iter().map(|(index, _)| index.to_string())).join("/"),
            facts,
            claims: claims(&tree.featured, record),
        }
    }
}

fn states(record: &Record) -> String {
    let symbolic = record.symbolic.as_ref().map(|symbolic| grouped_digits(&symbolic.states));
    symbolic.unwrap_or_else(|| grouped(record.counts.unique_states))
}

fn claims(run: &Run, record: Option<&Record>) -> Vec<Claim> {
    let unknown = |cause: &str| {
        let words = format!("{cause}; no violation was found, but there may be one");
        vec![Claim { standing: Standing::Unknown, words }]
    };
    match (&run.finding, record) {
        (Some((_, finding)), _) if finding.is_hang() => unknown(Cutoff::Stuck.cause()),
        (Some((time, finding)), _) => {
            let (name, steps) = (finding.name(), plural(*time, "step"));
            let words =
                format!("{name} (violated in {steps}; other runs and properties are unknown)");
            vec![Claim { standing: Standing::Violated, words }]
        }
        (None, None) => unknown("only one run was replayed"),
        (None, Some(record)) if record.verdict == Verdict::Holds => {
            let caveats = if record.caveats.is_empty() { "" } else { "; see the caveat" };
            let (states, bounds) = (states(record), bounds(&record.config, record.early_timeouts));
            let claim = |name| {
                let words = format!("{name} (complete search of {states} states{bounds}{caveats})");
                Claim { standing: Standing::Holds, words }
            };
            record.config.checked().iter().map(|property| claim(property.name())).collect()
        }
        (None, Some(record)) => unknown(record.cutoff.unwrap_or(Cutoff::Interrupt).cause()),
    }
}
