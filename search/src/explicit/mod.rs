//! Driving Stateright: from a setup to counts, and to a shortest counterexample if there is one.

mod driver;
mod model;
mod trim;

pub(crate) use driver::drive;
pub(crate) use model::Order;

use crate::engine::{BREAKS, CRASHES, FAULTS, ORDERS, Scope, VIEWS};
use crate::packed::{Inspect, Job, in_smallest_layout};
use crate::{Cutoff, Failure, Findings, Options, Shard, Strategy, Watch, cycles};
use cykas_checkers::internal::Properties;
use cykas_models::internal::{Feature, Plain, Setup, Split};
use std::sync::Arc;

pub(crate) const PLAIN: Scope = Scope {
    name: "the plain system",
    accepts: &[&[Feature::Scenario], CRASHES, BREAKS, FAULTS, ORDERS, VIEWS],
    advice: "drop --plain",
    reasons: &[(
        Feature::Endless,
        "full vector clocks grow for ever, so --endless needs the packed system",
    )],
};

pub(crate) const SHARDS: Scope = Scope {
    name: "a shard",
    accepts: &[&[Feature::Scenario], CRASHES, BREAKS, FAULTS, ORDERS, VIEWS],
    advice: "drop --shard",
    reasons: &[(Feature::Endless, "a cycle may cross any split, so --endless cannot be sharded")],
};

/// How many steps a random search takes when no timeout bounds it.
const RANDOM_STEPS: usize = 1_000_000;

pub(super) fn run(
    setup: &Setup,
    options: &Options,
    watch: &mut Watch,
) -> Result<Findings, Failure> {
    let order = match options.method.strategy {
        Strategy::Random => Order::Random {
            seed: options.seed,
            steps: if options.limits.timeout.is_some() { usize::MAX } else { RANDOM_STEPS },
        },
        Strategy::Bfs => Order::BreadthFirst,
        Strategy::Dfs | Strategy::Symbolic | Strategy::Reduced | Strategy::Auto => {
            Order::DepthFirst
        }
    };
    let found = match options.shard {
        None => search(setup, order, options, watch),
        Some(shard) => search_shard(setup, shard, order, options, watch),
    };
    let mut findings = match found {
        Err(Failure::ViolatedIfRenamed) => return shortest(setup, options, watch),
        found => found?,
    };
    // A timer is owed its turn by its number. Where that is its place in a list, a cycle may be fair
    // although the renaming of it that the search met is not.
    let doubts_timers = findings.has_unfair_cycle && !setup.protocol.is_built_in;
    if doubts_timers && findings.is_clean() && setup.renamings() > 1 {
        watch.begin("following the timers without symmetry");
        let whole = setup.clone().without_symmetry();
        findings = findings.answered_by(search(&whole, order, options, watch)?);
    }
    shortened(findings, setup, options, watch)
}

/// Puts a shortest counterexample in the place of the one found, if the limits allow.
pub(crate) fn shortened(
    mut findings: Findings,
    setup: &Setup,
    options: &Options,
    watch: &mut Watch,
) -> Result<Findings, Failure> {
    if let Some(first_found) = findings.witness.take_if(|witness| witness.loop_start.is_none()) {
        watch.begin("shortening the counterexample");
        let shortest = shortest_if_it_fits(setup, options, watch)?;
        // A search that was given only a moment has met no limit of the user's.
        findings.cutoff =
            shortest.cutoff.filter(|&cut| cut != Cutoff::Depth || options.max_states.is_none());
        findings.witness = match shortest.witness {
            None => Some(trim::trimmed(&Plain::new(setup)?, first_found)),
            shortest => shortest,
        };
    }
    Ok(findings)
}

/// For a violation that is known already. That stands, whatever fills up after it.
pub(super) fn shortest_if_it_fits(
    setup: &Setup,
    options: &Options,
    watch: &mut Watch,
) -> Result<Findings, Failure> {
    match shortest(setup, options, watch) {
        Err(failure) if failure.is_full() => Ok(Findings::default()),
        found => found,
    }
}

/// Looks for the least of the shortest runs that end in a bad state.
fn shortest(setup: &Setup, options: &Options, watch: &mut Watch) -> Result<Findings, Failure> {
    match search(setup, Order::ShortestFirst, options, watch) {
        Err(Failure::ViolatedIfRenamed) => {
            search(&setup.clone().without_symmetry(), Order::ShortestFirst, options, watch)
        }
        found => found,
    }
}

/// One part at a time, so that a shard needs only the memory of its largest.
fn search_shard(
    setup: &Setup,
    shard: Shard,
    mut order: Order,
    options: &Options,
    watch: &mut Watch,
) -> Result<Findings, Failure> {
    let split = Split::new(setup, shard.of);
    let own = shard.parts(split.parts());
    if let Order::Random { steps, .. } = &mut order {
        *steps /= own.len().max(1);
    }
    let is_random = matches!(order, Order::Random { .. });
    // Even with no part to search, a random search never says "holds".
    let exhausted = if is_random { Properties::NONE } else { SHARDS.accept(&setup.config)? };
    let cutoff = is_random.then_some(Cutoff::Sampled);
    let mut sum = Findings { exhausted, cutoff, parts: split.parts(), ..Findings::default() };
    for (done, part) in own.clone().enumerate() {
        watch.begin(&format!("part {} of {}", done + 1, own.len()));
        let found = match search(&split.part(part), order, options, watch) {
            Err(Failure::ViolatedIfRenamed) => shortest(setup, options, watch)?,
            found => found?,
        };
        sum.counts.total_states += found.counts.total_states;
        // Parts overlap, so the sum of their states would be no count of unique ones.
        sum.counts.unique_states = sum.counts.unique_states.max(found.counts.unique_states);
        sum.counts.max_depth = sum.counts.max_depth.max(found.counts.max_depth);
        sum.collision_chance += found.collision_chance;
        sum.has_timers |= found.has_timers;
        sum.has_unfair_cycle |= found.has_unfair_cycle;
        sum.exhausted = sum.exhausted.and(found.exhausted);
        (sum.cutoff, sum.witness) = (found.cutoff.or(sum.cutoff), found.witness);
        if sum.witness.is_some() {
            return Ok(Findings { cutoff: None, ..sum });
        }
        if !matches!(sum.cutoff, None | Some(Cutoff::Sampled | Cutoff::Undrained)) {
            break;
        }
    }
    Ok(sum)
}

/// One search of whichever system the options ask for. What it finds is not shortened.
fn search(
    setup: &Setup,
    order: Order,
    options: &Options,
    watch: &mut Watch,
) -> Result<Findings, Failure> {
    let seeks_cycles = matches!(order, Order::DepthFirst | Order::BreadthFirst)
        && !setup.config.checked().eventual().is_empty();
    if !options.method.plain {
        return in_smallest_layout(setup, PackedSearch { order, options, seeks_cycles, watch });
    }
    let plain = drive(&Arc::new(Plain::new(setup)?), order, None, options, watch)?;
    let plain = plain.with_states_judged(PLAIN.accept(&setup.config)?);
    if !(seeks_cycles && plain.is_clean()) {
        return Ok(plain);
    }
    // Only the packed system can tell where cycles lie, and it takes a hundredth of the time.
    let job = PackedSearch { order, options, seeks_cycles, watch };
    Ok(plain.answered_by(in_smallest_layout(setup, job)?))
}

struct PackedSearch<'a> {
    order: Order,
    options: &'a Options,
    seeks_cycles: bool,
    watch: &'a mut Watch,
}

impl Job for PackedSearch<'_> {
    type Output = Findings;

    fn run<I: Inspect>(&mut self, system: I) -> Result<Findings, Failure> {
        let system = Arc::new(system);
        let findings = drive(&system, self.order, None, self.options, self.watch)?;
        if self.seeks_cycles && findings.is_clean() {
            return Ok(findings.answered_by(cycles::after_search(&*system, self.watch)?));
        }
        Ok(findings.with_states_judged(system.judged()))
    }
}
