//! Ends a job in which a user's handler never returns.
//!
//! The job runs on a thread of its own, since no thread can be stopped from outside. The stuck one
//! is left behind, and ends with the process.

use crate::{Failure, Limits, Watch};
use anyhow::{Context, Result, anyhow};
use cykas_models::internal::{Call, Catalogue, Entry, Vigil, catch_panic};
use std::num::NonZero;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

/// Patience is counted in looks and not by the clock, so a suspended process loses none.
const LOOK_EVERY: Duration = Duration::from_millis(10);
const PATIENCE: usize = 500;
/// Once a limit is reached, the user is waiting.
const PATIENCE_PAST_A_LIMIT: usize = 25;
/// What a main thread usually has.
const STACK_BYTES: usize = 8 << 20;

/// A handler that did not return. The search is inconclusive.
#[derive(Debug)]
pub struct Stuck(pub(crate) Arc<Call>);

impl std::fmt::Display for Stuck {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (call, handler) = (&self.0, self.0.input.handler());
        write!(f, "the protocol's `{handler}` does not return; look for a loop without end\n{call}")
    }
}

impl std::error::Error for Stuck {}

/// Runs `job`, and turns a panic or a stuck handler into an error.
pub fn guarded<T: Send + 'static>(
    catalogue: &Catalogue,
    limits: Limits,
    job: impl FnOnce(&Catalogue) -> Result<T> + Send + 'static,
) -> Result<T> {
    let run = |catalogue: &Catalogue| catch_panic(|| job(catalogue)).map_err(Failure::Panic)?;
    if !catalogue.entries().iter().any(Entry::needs_vigil) {
        return run(catalogue);
    }
    let (vigil, (done, results)) = (Arc::default(), mpsc::channel());
    let catalogue = catalogue.clone().under(&vigil);
    let builder = thread::Builder::new().stack_size(STACK_BYTES);
    builder.spawn(move || drop(done.send(run(&catalogue)))).context("cannot start a thread")?;

    let mut watch = Watch::new(Limits { shows_progress: false, ..limits });
    let (mut suspects, mut result) = (Suspects::default(), None);
    loop {
        match results.recv_timeout(LOOK_EVERY) {
            Ok(sent) => result = Some(sent),
            Err(RecvTimeoutError::Timeout) => {}
            // A search that is cut off does not wait for its threads, and one may be stuck.
            Err(RecvTimeoutError::Disconnected) => thread::sleep(LOOK_EVERY),
        }
        let is_late = result.is_some() || watch.poll(|| 0).is_some();
        if let Some(call) = suspects.look(&vigil, is_late) {
            vigil.abandon();
            return Err(anyhow!(Stuck(call)));
        }
        if let Some(result) = result.take_if(|_| suspects.0.is_empty()) {
            return result;
        }
    }
}

/// The calls that were running at the last look, each with the looks that it has lasted.
#[derive(Default)]
struct Suspects(Vec<(Arc<Call>, usize)>);

impl Suspects {
    /// A call that has lasted too long, if any.
    fn look(&mut self, vigil: &Vigil, is_late: bool) -> Option<Arc<Call>> {
        let calls = vigil.calls();
        // With more threads than cores, a call may just be waiting for its turn.
        let crowding =
            calls.len().div_ceil(thread::available_parallelism().map_or(1, NonZero::get));
        let patience = crowding * if is_late { PATIENCE_PAST_A_LIMIT } else { PATIENCE };
        let aged = |call: Arc<Call>| {
            let known = self.0.iter().find(|(known, _)| Arc::ptr_eq(known, &call));
            (call, known.map_or(0, |(_, looks)| looks + 1))
        };
        self.0 = calls.into_iter().flatten().map(aged).collect();
        self.0.iter().find(|(_, looks)| *looks >= patience).map(|(call, _)| call.clone())
    }
}
