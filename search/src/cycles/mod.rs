//! Looks for a message that waits for ever while the system goes round in a fair cycle.
//!
//! Stateright does not serve here. Its `eventually` is unsound on cycles, and its depth-first
//! search copies each state's path, which in a cyclic graph is nearly as long as the graph.
//!
//! A cycle in a bounded system sends nothing, brings each actor back to its state, and makes each
//! packet that it consumes. After a complete search, `handlers/shortcut.rs` asks whether the
//! memoised receipts let any packet lead back to itself. If not, every cycle passes through a
//! timeout with nothing in flight, so this follows only the states that wait for a timer while a
//! message is owed or views are compared; most protocols have none. Otherwise it records the whole
//! graph, as it does for `--endless`. `--plain` leaves this part to the packed system.

mod fair;
mod recording;

use crate::engine::{BREAKS, CRASHES, FAULTS, ORDERS, Scope};
use crate::packed::{Cycles, Inspect, Job, in_smallest_layout};
use crate::{Cutoff, Failure, Findings, Watch};
use cykas_models::Property;
use cykas_models::internal::{Feature, Setup};
use recording::{End, Recording};

pub(crate) const ENDLESS: Scope = Scope {
    name: "an endless check",
    accepts: &[&[Feature::Endless], CRASHES, BREAKS, FAULTS, ORDERS],
    advice: "check it with --msgs",
    reasons: &[(
        Feature::Property(Property::Convergence),
        "views need only converge once the applications stop, which under --endless they never do",
    )],
};

/// A bounded system is searched for a cycle at this many states, and at each fourfold after.
const FIRST_LOOK: usize = 1 << 12;

/// Checks endless runs: records the whole graph, and then looks in it for a starved message.
pub(super) fn run(setup: &Setup, watch: &mut Watch) -> Result<Findings, Failure> {
    in_smallest_layout(setup, Endless(watch))
}

struct Endless<'a>(&'a mut Watch);

impl Job for Endless<'_> {
    type Output = Findings;

    fn run<I: Inspect>(&mut self, system: I) -> Result<Findings, Failure> {
        let mut recording = Recording::of_all_runs(&system);
        recording.watch_windows();
        let answer = answer(&mut recording, usize::MAX, self.0)?;
        let (has_timers, has_shut_window) = (system.has_timers(), recording.has_shut_window);
        let findings = Findings::new(recording.counts(), None, None).answered_by(answer);
        Ok(Findings { has_timers, has_shut_window, ..findings })
    }
}

/// Completes the verdict, after a clean search of every state of a bounded system.
pub(super) fn after_search(system: &impl Inspect, watch: &mut Watch) -> Result<Findings, Failure> {
    if let Cycles::Through(rests) = system.cycles() {
        if rests.is_empty() {
            return Ok(Findings { exhausted: system.judged(), ..Findings::default() });
        }
        watch.begin("following the timers");
        // This tells whether there is a cycle, but not how a run gets there.
        let quiet = answer(&mut Recording::of_quiet_runs(system, rests), FIRST_LOOK, watch)?;
        if quiet.witness.is_none() {
            return Ok(quiet);
        }
    }
    watch.begin("looking for a fair cycle");
    answer(&mut Recording::of_all_runs(system), FIRST_LOOK, watch)
}

/// Records to the end, but looks for a cycle at `size` states already. The findings have no counts.
fn answer<S: Inspect>(
    recording: &mut Recording<S>,
    mut size: usize,
    watch: &mut Watch,
) -> Result<Findings, Failure> {
    loop {
        match recording.extend(size, watch)? {
            End::Cut(cutoff) => return Ok(Findings::new(<_>::default(), Some(cutoff), None)),
            End::Bad(witness) => return Ok(Findings::new(<_>::default(), None, Some(witness))),
            End::Complete => return Ok(recording.lasso(watch)),
            End::Paused => match recording.lasso(watch) {
                Findings { witness: None, cutoff: None | Some(Cutoff::Undrained), .. } => size *= 4,
                answer => return Ok(answer),
            },
        }
    }
}
