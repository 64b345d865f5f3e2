//! Looks for a real counterexample once a rule is broken. There need not be one.

use crate::check::check;
use crate::{Id, Report, Strategy, Verdict};
use anyhow::Result;
use cykas_models::internal::{Catalogue, Msgs, Spec};
use cykas_search::internal::walk::Bounds;
use cykas_search::internal::{Cutoff, Limits, Method, Options, Watch};

/// Each size gets this many transitions, so that a protocol that is right is not searched for ever.
const EFFORT: u64 = 10_000_000;

#[derive(Default)]
pub(super) struct Hunt {
    /// A check that found a violation.
    pub(super) report: Option<Report>,
    /// The budgets within which every run was searched, and none fails.
    pub(super) searched: Vec<Vec<usize>>,
    pub(super) cutoff: Option<Cutoff>,
    /// Why a check could not be made. The broken rule is worth telling all the same.
    pub(super) error: Option<String>,
}

pub(super) fn hunt(
    protocol: &str,
    bounds: Bounds,
    culprit: Id,
    catalogue: &Catalogue,
    options: &Options,
    watch: &Watch,
) -> Hunt {
    let search = |budgets: &[usize]| -> Result<Report> {
        let spec = Spec {
            protocol: Some(protocol.to_owned()),
            msgs: Some(Msgs::ByActor(budgets.to_vec())),
            sends: Some(bounds.sends),
            ..Spec::default()
        };
        let timeout = options.limits.timeout.map(|all| all.saturating_sub(watch.elapsed()));
        let limits = Limits { timeout, ..options.limits };
        // Depth first, a search that is cut short would go on breadth first, and for far longer.
        let method = Method { strategy: Strategy::Bfs, ..options.method };
        let options = Options { method, limits, max_states: Some(EFFORT), ..options.clone() };
        check(spec.try_into()?, catalogue, &options)
    };
    let mut hunt = Hunt::default();
    for budgets in sizes(bounds, culprit) {
        match search(&budgets) {
            Err(error) => return Hunt { error: Some(format!("{error:#}")), ..hunt },
            Ok(report) => match (report.verdict(), report.record.cutoff) {
                (Verdict::Violated, _) => return Hunt { report: Some(report), ..hunt },
                (Verdict::Holds, _) => hunt.searched.push(budgets),
                // The effort is spent, and the next size may be smaller.
                (_, Some(Cutoff::Depth)) => {}
                (_, cutoff) => return Hunt { cutoff, ..hunt },
            },
        }
    }
    hunt
}

/// Small sizes, then two in which the culprit can fill its window, and then the paper's.
fn sizes(Bounds { actors, window, .. }: Bounds, culprit: Id) -> Vec<Vec<usize>> {
    let few = 3.max(culprit + 1);
    let busy = |actors: usize, budget: usize| {
        (0..actors).map(|actor| if actor == culprit { budget } else { 1 }).collect()
    };
    let mut sizes: Vec<Vec<usize>> = Vec::new();
    for size in
        [busy(few, 2), vec![2; few], busy(few, window + 1), busy(actors, window), vec![3; 3]]
    {
        let covers = |old: &Vec<usize>| {
            old.len() == size.len() && old.iter().zip(&size).all(|(old, new)| old >= new)
        };
        if !sizes.iter().any(covers) {
            sizes.push(size);
        }
    }
    sizes
}
