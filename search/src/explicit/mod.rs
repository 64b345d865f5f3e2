//! Driving Stateright: from a setup to counts, and to a shortest counterexample if there is one.

mod driver;
mod model;
mod trim;

pub(crate) use driver::drive;
pub(crate) use model::Order;

use super::{Cutoff, Findings, Options, Shard, Strategy, Watch, cycles};
use cykas_checkers::Property;
use cykas_models::system::packed::{Inspect, Search, in_smallest_layout};
use cykas_models::system::plain::Plain;
use cykas_models::system::shard::Split;
use cykas_models::system::{Failure, Setup};
use std::sync::Arc;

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
        _ => Order::DepthFirst,
    };
    let found = match options.shard {
        None => search(setup, order, options, watch),
        Some(shard) => search_shard(setup, shard, order, options, watch),
    };
    let mut findings = match found {
        Err(Failure::ViolatedIfRenamed) => return shortest(setup, options, watch),
        found => found?,
    };
    if let Some(first_found) = findings.witness.take_if(|witness| witness.loop_start.is_none()) {
        watch.begin("shortening the counterexample");
        let shortest = match shortest(setup, options, watch) {
            // A violation that has been found stands, whatever fills up after it.
            Err(Failure::StateFull(_) | Failure::TableFull(_)) => Findings::default(),
            shortest => shortest?,
        };
        findings.cutoff = shortest.cutoff;
        findings.witness = shortest.witness.or_else(|| Some(trim::trimmed(setup, first_found)));
    }
    Ok(findings)
}

/// Looks for the least of the shortest runs that end in a bad state.
pub(super) fn shortest(
    setup: &Setup,
    options: &Options,
    watch: &mut Watch,
) -> Result<Findings, Failure> {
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
    let mut sum = Findings { parts: split.parts(), ..Findings::default() };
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
        (sum.cutoff, sum.witness) = (found.cutoff.or(sum.cutoff), found.witness);
        if sum.witness.is_some() {
            return Ok(Findings { cutoff: None, ..sum });
        }
        if !matches!(sum.cutoff, None | Some(Cutoff::Sampled | Cutoff::Undrained)) {
            break;
        }
    }
    // Even with no part to search, a random search never says "holds".
    if matches!(order, Order::Random { .. }) {
        sum.cutoff.get_or_insert(Cutoff::Sampled);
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
        && setup.config.checks(Property::Liveness);
    if !options.method.plain {
        return in_smallest_layout(setup, PackedSearch { order, options, seeks_cycles, watch });
    }
    let plain = drive(&Arc::new(Plain::new(setup)), order, None, options, watch)?;
    if !(seeks_cycles && plain.is_clean()) {
        return Ok(plain);
    }
    // Only the packed system can tell where cycles lie, and it takes a hundredth of the time.
    let packed = in_smallest_layout(setup, PackedSearch { order, options, seeks_cycles, watch })?;
    Ok(Findings { counts: plain.counts, collision_chance: plain.collision_chance, ..packed })
}

struct PackedSearch<'a> {
    order: Order,
    options: &'a Options,
    seeks_cycles: bool,
    watch: &'a mut Watch,
}

impl Search for PackedSearch<'_> {
    type Output = Findings;

    fn run<I: Inspect>(&mut self, system: I) -> Result<Findings, Failure> {
        let system = Arc::new(system);
        let mut findings = drive(&system, self.order, None, self.options, self.watch)?;
        if self.seeks_cycles && findings.is_clean() {
            (findings.witness, findings.cutoff) = cycles::after_search(&*system, self.watch)?;
        }
        Ok(findings)
    }
}
