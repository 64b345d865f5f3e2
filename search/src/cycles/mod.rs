//! Looks for a message that waits for ever while the system goes round in a fair cycle.
//!
//! Stateright does not serve here. Its `eventually` is unsound on cycles, and its depth-first
//! search copies each state's path, which in a cyclic graph is nearly as long as the graph.

mod fair;
mod recording;

use super::{Cutoff, Findings, Options, Watch, Witness};
use cykas_checkers::Property;
use cykas_models::system::config::Config;
use cykas_models::system::packed::{Cycles, Inspect, Search, in_smallest_layout};
use cykas_models::system::{Failure, Setup};
use recording::{End, Recording};

/// A bounded system is searched for a cycle at this many states, and at each fourfold after.
const FIRST_LOOK: usize = 1 << 12;

/// A counterexample, or why there is no verdict, or neither.
type Answer = (Option<Witness>, Option<Cutoff>);

/// Checks endless runs: records the whole graph, and then looks in it for a starved message.
pub(super) fn run(setup: &Setup, _: &Options, watch: &mut Watch) -> Result<Findings, Failure> {
    in_smallest_layout(setup, Endless { config: &setup.config, watch })
}

struct Endless<'a> {
    config: &'a Config,
    watch: &'a mut Watch,
}

impl Search for Endless<'_> {
    type Output = Findings;

    fn run<I: Inspect>(&mut self, system: I) -> Result<Findings, Failure> {
        let mut recording = Recording::of_all_runs(&system);
        if self.config.faults == 0 && self.config.restarts == 0 {
            recording.expect_open_windows();
        }
        let (witness, cutoff) = match recording.extend(usize::MAX, self.watch)? {
            End::Cut(cutoff) => (None, Some(cutoff)),
            End::Bad(witness) => (Some(witness), None),
            _ if self.config.checks(Property::Liveness) => recording.lasso(self.watch),
            _ => (None, None),
        };
        let findings = Findings::new(recording.counts(), cutoff, witness);
        Ok(Findings { has_timers: system.has_timers(), ..findings })
    }
}

/// Completes the verdict on liveness, after a search of every state of a bounded system.
pub(super) fn after_search(system: &impl Inspect, watch: &mut Watch) -> Result<Answer, Failure> {
    if let Cycles::Through(rests) = system.cycles() {
        if rests.is_empty() {
            return Ok((None, None));
        }
        watch.begin("following the timers");
        // This tells whether there is a cycle, but not how a run gets there.
        if let (None, cutoff) = answer(Recording::of_quiet_runs(system, rests), watch)? {
            return Ok((None, cutoff));
        }
    }
    watch.begin("looking for a fair cycle");
    answer(Recording::of_all_runs(system), watch)
}

fn answer<S: Inspect>(mut recording: Recording<S>, watch: &mut Watch) -> Result<Answer, Failure> {
    let mut size = FIRST_LOOK;
    loop {
        match recording.extend(size, watch)? {
            End::Cut(cutoff) => return Ok((None, Some(cutoff))),
            End::Bad(witness) => return Ok((Some(witness), None)),
            End::Complete => return Ok(recording.lasso(watch)),
            End::Paused => match recording.lasso(watch) {
                (None, None | Some(Cutoff::Undrained)) => size *= 4,
                answer => return Ok(answer),
            },
        }
    }
}
