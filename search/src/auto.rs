//! `--search auto`: races the two searches that are likeliest to suit a check.

use crate::failure::Refusal;
use crate::{Cutoff, Failure, Findings, Options, Strategy, Watch, engine};
use anyhow::Result;
use cykas_models::internal::Setup;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

/// Most checks are over in this long. For the rest, it shows how fast a search goes.
const TRIAL: Duration = Duration::from_millis(200);
/// A state of the reduced search takes about as long as this many of the depth-first one.
const DEARER: u64 = 8;

pub(super) fn run(setup: &Setup, options: &Options, watch: &mut Watch) -> Result<Findings> {
    let with = |strategy| options.with_strategy(strategy);
    let is_accepted = |&strategy: &Strategy| engine::validate(setup, &with(strategy)).is_ok();
    let mut racers: Vec<_> =
        [Strategy::Symbolic, Strategy::Reduced].into_iter().filter(is_accepted).collect();
    racers.pop_if(|last| matches!(last, Strategy::Reduced) && !reduces(setup, options, watch));
    if racers.is_empty() {
        return engine::search(setup, &with(Strategy::Dfs), watch);
    } else if racers.len() == 1 {
        racers.push(Strategy::Dfs);
    }
    let mut found = race(setup, &racers, options, watch);
    // Each had only a share of the memory, and the depth-first search refuses nothing.
    racers.push(Strategy::Dfs);
    racers.dedup();
    let mut alone = racers.iter();
    while is_stuck(&found)
        && let Some(&strategy) = alone.next()
    {
        found = engine::search(setup, &with(strategy), watch);
    }
    found
}

/// Whether another search might get further.
fn is_stuck(found: &Result<Findings>) -> bool {
    match found {
        Ok(findings) => findings.witness.is_none() && findings.cutoff == Some(Cutoff::Memory),
        Err(error) => error.is::<Refusal>() || error.downcast_ref().is_some_and(Failure::is_full),
    }
}

/// Whether the reduced search is likely to beat the depth-first one, going by smaller budgets.
fn reduces(setup: &Setup, options: &Options, watch: &Watch) -> bool {
    let Some(budgets) = setup.config.budgets() else { return false };
    // Four messages from the first three senders, with all the actors there are.
    let mut caps = [2, 1, 1].into_iter();
    let cap = |&budget: &usize| if budget > 0 { budget.min(caps.next().unwrap_or(0)) } else { 0 };
    let small = setup.with_budgets(&Vec::from_iter(budgets.iter().map(cap)));
    let trial = |strategy| {
        engine::search(
            &small,
            &options.with_strategy(strategy),
            &mut watch.branch(Some(TRIAL), None),
        )
    };
    let Ok(reduced) = trial(Strategy::Reduced) else { return false };
    // The gain grows with the size, so a small one here is a large one there.
    let gains = |dfs: Findings| {
        dfs.cutoff.is_some() || dfs.counts.total_states * 2 > reduced.counts.total_states * DEARER
    };
    trial(Strategy::Dfs).is_ok_and(gains)
}

/// Each has all the threads, so that it gets all the cores once the other has dropped out.
fn race(
    setup: &Setup,
    racers: &[Strategy],
    options: &Options,
    watch: &mut Watch,
) -> Result<Findings> {
    let is_over = Arc::new(AtomicBool::new(false));
    let run = |strategy, mut watch: Watch| {
        let found = engine::search(setup, &options.with_strategy(strategy), &mut watch);
        let has_won = !is_stuck(&found) && !is_over.swap(true, Relaxed);
        (has_won, found)
    };
    let branch = || watch.branch(None, Some(is_over.clone()));
    let ends = std::thread::scope(|scope| {
        let spawn = |&strategy: &Strategy| {
            let (run, branch) = (&run, branch());
            std::thread::Builder::new().spawn_scoped(scope, move || run(strategy, branch))
        };
        let threads = racers.iter().map(spawn).collect::<Result<Vec<_>, _>>();
        is_over.fetch_or(threads.is_err(), Relaxed);
        let joined = threads
            .map_err(|_| Failure::Threads(racers.len()))?
            .into_iter()
            .map(|thread| thread.join());
        joined
            .collect::<Result<Vec<_>, _>>()
            .map_err(|_| Failure::Panic("its message is above".to_owned()))
    })?;
    ends.into_iter().max_by_key(|(has_won, _)| *has_won).expect("there is a racer").1
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Witness;

    #[test]
    fn only_a_lack_of_room_or_a_refusal_is_left_to_another_search() {
        let ended = |cutoff, witness| Ok(Findings { cutoff, witness, ..Findings::default() });
        let run = Witness { steps: Vec::new(), loop_start: None, is_shortest: false };
        for (found, expected) in [
            (ended(Some(Cutoff::Memory), None), true),
            (ended(Some(Cutoff::Memory), Some(run)), false),
            (ended(Some(Cutoff::Timeout), None), false),
            (Err(Failure::TableFull("packets").into()), true),
            (Err(Failure::Threads(2).into()), false),
        ] {
            assert_eq!(is_stuck(&found), expected);
        }
    }
}
