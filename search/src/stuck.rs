//! Finds the run that leads to a handler which does not return.

use crate::packed::{Inspect, Job, in_smallest_layout};
use crate::{Counts, Failure, Findings, Limits, Watch, Witness, watchdog};
use cykas_models::internal::{Catalogue, Config, Setup, Step, Vigil, lock};
use itertools::Itertools;
use rustc_hash::FxHashSet;
use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use std::time::Duration;

/// The user has waited for the handler already.
const TIME: Duration = Duration::from_secs(20);

/// Each step that has been tried, with the index of the one before it. The last is being tried now.
type Tried = Arc<Mutex<Vec<(Option<usize>, Step)>>>;

/// A shortest run whose last step gets stuck, if one can be found in time. It comes with a
/// catalogue in which that step is known to hang, and so can be replayed.
pub fn run_to_stuck(config: &Config, catalogue: &Catalogue) -> Option<(Findings, Catalogue)> {
    let (config, tried) = (config.clone(), Tried::default());
    let job = Trying(tried.clone());
    let search = move |all: &Catalogue| Ok(in_smallest_layout(&Setup::new(config, all)?, job)?);
    // With no time left, the watchdog is quick to call a handler stuck.
    let impatient = Limits { timeout: Some(Duration::ZERO), ..Limits::default() };
    let stuck = watchdog::guarded(catalogue, impatient, search).err()?;
    let tried = lock(&tried);
    let back = std::iter::successors(tried.last(), |(before, _)| tried.get((*before)?));
    let mut steps: Vec<_> = back.map(|(_, step)| step.clone()).collect();
    steps.reverse();
    let vigil = Arc::new(Vigil::knowing(stuck.downcast::<watchdog::Stuck>().ok()?.0));
    let unique_states = tried.iter().map(|(before, _)| before).dedup().count() as u64;
    let counts = Counts { total_states: tried.len() as u64, unique_states, max_depth: steps.len() };
    let witness = Witness { steps, loop_start: None, is_shortest: true };
    Some((Findings::new(counts, None, Some(witness)), catalogue.clone().under(&vigil)))
}

/// Searches breadth first, and notes each step before it takes it.
struct Trying(Tried);

impl Job for Trying {
    type Output = ();

    fn run<I: Inspect>(&mut self, system: I) -> Result<(), Failure> {
        let tried = || lock(&self.0);
        let mut watch = Watch::new(Limits { timeout: Some(TIME), ..Limits::default() });
        let (mut queue, mut seen) =
            (VecDeque::from([(system.initial(), None)]), FxHashSet::default());
        while let Some((state, way)) = queue.pop_front().filter(|_| watch.poll(|| 0).is_none()) {
            for (action, step) in system.choices(&state) {
                tried().push((way, step));
                let next = system.next(&state, &action);
                if !system.is_bad(&next) && seen.insert(system.identity(&next)) {
                    queue.push_back((next, Some(tried().len() - 1)));
                }
            }
        }
        system.failure().map_or(Ok(()), Err)
    }
}
