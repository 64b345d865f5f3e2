//! Runs one of Stateright's checkers to its end, or to a limit.

use super::model::{Order, PROPERTY, Searched, Visitor};
use crate::limits::MAX_DEPTH;
use crate::system::System;
use crate::{Counts, Cutoff, Failure, Findings, Options, Watch, Witness};
use cykas_models::internal::catch_panic;
use stateright::{Checker, HasDiscoveries, Model, UniformChooser};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

/// Only an endless run gets this long, and it has to end somewhere.
const RANDOM_RUN_STEPS: usize = 1000;

/// How many transitions a breadth-first search takes in its stead, at least, before the state is
/// taken to grow for ever.
const LEAST_ALLOWANCE: u64 = 1_000_000;

pub(crate) fn drive<S: System>(
    system: &Arc<S>,
    order: Order,
    visitor: Option<Visitor<S>>,
    options: &Options,
    watch: &mut Watch,
) -> Result<Findings, Failure> {
    let mut search = |order, max_states| {
        let mut model = Searched::new(system.clone(), order);
        model.visitor = visitor.clone();
        spawn(model, options.threads(), max_states, watch)
    };
    let mut findings = search(order, options.max_states.unwrap_or(u64::MAX))?;
    if matches!(order, Order::DepthFirst) && findings.cutoff == Some(Cutoff::Depth) {
        // A finite system with cycles has long paths too, but it is shallow breadth first.
        // One that grows for ever gets deep at once, while a large finite one takes its time.
        let allowance = findings.counts.total_states.saturating_mul(30);
        findings = search(Order::BreadthFirst, allowance.max(LEAST_ALLOWANCE))?;
    }
    Ok(Findings { has_timers: system.has_timers(), ..findings })
}

fn spawn<S: System>(
    model: Searched<S>,
    threads: usize,
    max_states: u64,
    watch: &mut Watch,
) -> Result<Findings, Failure> {
    let order = model.order;
    let threads = if matches!(order, Order::ShortestFirst) { 1 } else { threads };
    watch.make_room_for(threads)?;
    let must_stop = model.must_stop.clone();
    let builder = model.checker().threads(threads).finish_when(HasDiscoveries::Any);
    // Stateright panics if a thread does not start, and leaves the others running.
    let cannot_start = |_| {
        must_stop.store(true, Ordering::Relaxed);
        Failure::Threads(threads)
    };
    match order {
        Order::DepthFirst => supervise(
            catch_panic(|| builder.spawn_dfs()).map_err(cannot_start)?,
            order,
            max_states,
            watch,
        ),
        Order::BreadthFirst | Order::ShortestFirst => supervise(
            catch_panic(|| builder.spawn_bfs()).map_err(cannot_start)?,
            order,
            max_states,
            watch,
        ),
        Order::Random { seed, steps } => {
            let builder = builder.target_state_count(steps).target_max_depth(RANDOM_RUN_STEPS);
            // Stateright adds each thread's number to the seed, which must not overflow.
            let seed = seed.min(u64::MAX - threads as u64);
            let spawn = || builder.spawn_simulation(seed, UniformChooser);
            supervise(catch_panic(spawn).map_err(cannot_start)?, order, max_states, watch)
        }
    }
}

/// `Checker::is_done` is true of a search that was cut off too, so completeness is judged here:
/// every worker has returned, none was told to stop, and nothing has failed.
fn supervise<S: System>(
    mut checker: impl Checker<Searched<S>>,
    order: Order,
    max_states: u64,
    watch: &mut Watch,
) -> Result<Findings, Failure> {
    let workers = checker.handles();
    let (model, started) = (checker.model(), Instant::now());
    let mut cutoff = watch.poll(|| 0);
    while cutoff.is_none() && !workers.iter().all(JoinHandle::is_finished) {
        thread::sleep((started.elapsed() / 100).min(Duration::from_millis(10)));
        let is_too_deep =
            checker.max_depth() > MAX_DEPTH || checker.state_count() as u64 > max_states;
        let unique_states = || counts(&checker, order).unique_states;
        cutoff = watch.poll(unique_states).or(is_too_deep.then_some(Cutoff::Depth));
    }
    if cutoff.is_some() {
        // The workers are left to free their queues, which can take seconds.
        model.must_stop.store(true, Ordering::Relaxed);
    } else if workers.into_iter().any(|worker| worker.join().is_err()) {
        return Err(Failure::Panic("its message is above".to_owned()));
    }
    if let Some(failure) = model.system.failure() {
        return Err(failure);
    }

    let mut witness = None;
    if let Some(path) = checker.discovery(PROPERTY) {
        if model.system.is_bad(path.last_state()) {
            let steps = model.system.steps(&path.into_actions());
            let is_shortest = matches!(order, Order::ShortestFirst);
            witness = Some(Witness { steps, loop_start: None, is_shortest });
        } else if cutoff.is_none() {
            return Err(Failure::Nondeterministic("the run to a violation".to_owned()));
        }
    }
    let sampled = matches!(order, Order::Random { .. }).then_some(Cutoff::Sampled);
    let cutoff = cutoff.or(sampled).filter(|_| witness.is_none());
    Ok(Findings::new(counts(&checker, order), cutoff, witness))
}

fn counts<S: System>(checker: &impl Checker<Searched<S>>, order: Order) -> Counts {
    let (unique, max_depth) = match order {
        Order::Random { .. } => (checker.model().sampled.len(), checker.max_depth()),
        // These count the initial state as depth 1.
        _ => (checker.unique_state_count(), checker.max_depth().saturating_sub(1)),
    };
    let total_states = checker.state_count() as u64 + checker.model().repeats();
    Counts { total_states, unique_states: unique as u64, max_depth }
}
