//! The symbolic search: sets of states in a decision diagram, with one message watched in place of
//! clocks. docs/symbolic.md says why that is enough.
//!
//! A check falls into independent [`Pass`]es. Each follows one message from one sender to one
//! addressee (`watched`), cuts the state into one block for each actor (`blocks`), and finds all
//! reachable combinations of blocks (`saturation`) as a `diagram`. This file runs the passes on
//! threads, and gets a counterexample if one fails.

mod blocks;
mod diagram;
mod frontier;
mod moves;
mod pass;
mod saturation;
#[cfg(test)]
mod tests;
mod watched;

pub use pass::{Control, Halt, Pass};

use crate::engine::{FAULTS, HAS_TIMERS, Scope};
use crate::failure::Refusal;
use crate::findings::Symbolic;
use crate::least::least_budgets;
use crate::{Counts, Cutoff, Failure, Findings, Options, Watch, explicit};
use anyhow::Result;
use cykas_models::internal::{Feature, Setup};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// How many states a pass reached, or why it did not come to a clean end.
type Ending = Result<u128, Halt>;

pub(crate) const SCOPE: Scope = Scope {
    name: "the symbolic search",
    accepts: &[FAULTS],
    advice: "use --search dfs",
    reasons: &[
        (Feature::Endless, "the symbolic search needs budgets, and cannot do --endless"),
        (Feature::Scenario, "the symbolic search needs budgets, and cannot run a scenario"),
    ],
};

const MISDELIVERY: &str =
    "cannot follow a protocol that delivers a message to a stranger or under another sender's name";

impl Refusal {
    /// Whether the search met a fault of the protocol, and not just a limit of its own.
    pub fn saw_misdelivery(&self) -> bool {
        *self == SCOPE.refusal(MISDELIVERY)
    }
}

pub(super) fn run(setup: &Setup, options: &Options, watch: &mut Watch) -> Result<Findings> {
    // Faults come last in a search, and a dead end may too. Small budgets show most violations,
    // and cost next to nothing beside the full ones.
    let (full, mut cap) = (setup.config.budgets().unwrap_or_default(), 1);
    let (mut budgets, mut findings) = loop {
        let budgets: Vec<_> = full.iter().map(|&budget| budget.min(cap)).collect();
        let (is_violated, findings) = decide(&setup.with_budgets(&budgets), options, watch)?;
        if is_violated {
            break (budgets, findings);
        } else if findings.cutoff.is_some() {
            return Ok(findings);
        } else if budgets == full {
            return Ok(Findings { exhausted: SCOPE.accept(&setup.config)?, ..findings });
        }
        cap *= 2;
    };
    watch.begin("looking for a shortest counterexample");
    let mut found = explicit::shortest_if_it_fits(setup, &options.for_a_moment(), watch)?;
    if found.witness.is_none() {
        watch.begin("lowering the budgets");
        least_budgets(&mut budgets, |trial| {
            let (is_violated, trial) = decide(&setup.with_budgets(trial), options, watch)?;
            Ok(trial.cutoff.is_none().then_some(is_violated))
        })?;
        watch.begin("looking for a counterexample");
        found = explicit::run(&setup.with_budgets(&budgets), options, watch)?;
        // The other searches ignore a misdelivery, where the colours do not.
        anyhow::ensure!(!found.is_clean(), SCOPE.refusal(MISDELIVERY));
        found.witness.iter_mut().for_each(|witness| witness.is_shortest &= budgets == full);
    }
    if let (None, Some(symbolic)) = (&found.witness, &mut findings.symbolic) {
        symbolic.failing_budgets = Some(budgets);
    }
    Ok(Findings { witness: found.witness, cutoff: found.cutoff, ..findings })
}

/// Whether some run is bad, and findings without that run.
fn decide(setup: &Setup, options: &Options, watch: &mut Watch) -> Result<(bool, Findings)> {
    let (passes, control) = (Pass::all(setup), Control::default());
    let (outcomes, cutoff) = run_passes(&passes, &control, options.threads(), watch)?;
    let states = outcomes.iter().flatten().fold(0, |sum: u128, &more| sum.saturating_add(more));
    let is_violated = outcomes.contains(&Err(Halt::Violation));
    // A limit that is reached after the last pass has ended takes nothing away.
    let is_complete = outcomes.iter().flatten().count() == passes.len();
    for halt in outcomes.into_iter().filter_map(Result::err) {
        match halt {
            Halt::Failure(failure) => return Err((*failure).into()),
            Halt::Timers => Err(SCOPE.refusal(HAS_TIMERS))?,
            _ if is_violated => {}
            Halt::Misdelivery => Err(SCOPE.refusal(MISDELIVERY))?,
            Halt::Cycles => {
                Err(SCOPE.refusal("cannot judge liveness where packets may go round for ever"))?
            }
            Halt::Violation | Halt::Stopped | Halt::NeedsNumbers => {}
        }
    }
    let cutoff = (!is_violated && !is_complete).then(|| cutoff.unwrap_or(Cutoff::Interrupt));
    let count = u64::try_from(states).unwrap_or(u64::MAX);
    let symbolic = Some(Symbolic {
        counted: "states with one watched message, in the passes that ended; not those of dfs"
            .into(),
        states: states.to_string(),
        nodes: control.nodes.into_inner(),
        passes: passes.len(),
        failing_budgets: None,
    });
    let counts = Counts { total_states: count, unique_states: count, max_depth: 0 };
    Ok((is_violated, Findings { counts, cutoff, symbolic, parts: 1, ..Findings::default() }))
}

/// How each pass that was started ended, and the limit that stopped them, if one did.
fn run_passes(
    passes: &[Pass],
    control: &Control,
    threads: usize,
    watch: &mut Watch,
) -> Result<(Vec<Ending>, Option<Cutoff>), Failure> {
    let (threads, next) = (threads.min(passes.len()), AtomicUsize::new(0));
    let work = || {
        let pass =
            || passes.get(next.fetch_add(1, Relaxed)).filter(|_| !control.must_stop.load(Relaxed));
        let outcomes = std::iter::from_fn(pass).map(|pass| pass.run(control));
        // After a refusal that leaves the other passes meaningful, they may yet find a violation.
        let settles =
            |outcome: &Ending| !matches!(outcome, Ok(_) | Err(Halt::Misdelivery | Halt::Cycles));
        outcomes
            .inspect(|outcome| _ = control.must_stop.fetch_or(settles(outcome), Relaxed))
            .collect::<Vec<_>>()
    };
    let poll = |watch: &mut Watch| watch.poll_counting("nodes", || control.nodes.load(Relaxed));
    let (endings, cutoff) = watch.over_threads(threads, &control.must_stop, poll, work)?;
    Ok((endings.into_iter().flatten().collect(), cutoff))
}
