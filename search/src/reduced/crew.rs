//! One search through the stored states, depth first, on any number of threads.

use super::Context;
use super::site::{Outlook, Site, Surveyor};
use super::state::State;
use crate::Failure;
use crate::handlers::{Action, LocalId, PacketId};
use dashmap::{DashMap, DashSet};
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Duration;

/// A state, with the macro-steps that led to it.
pub(super) struct Found {
    pub(super) state: State,
    trail: Option<Arc<Trail>>,
}

/// The last macro-step is the one at `place` in the outlook with this index.
struct Trail {
    before: Option<Arc<Trail>>,
    outlook: usize,
    place: usize,
    length: usize,
}

pub(super) struct Crew<'a> {
    context: &'a Context<'a>,
    /// The states that wait, and how many are being worked on.
    work: Mutex<(Vec<Found>, usize)>,
    seen: DashSet<u64, FxBuildHasher>,
    surveyed: DashMap<Site, usize, FxBuildHasher>,
    outlooks: boxcar::Vec<Outlook<'a>>,
    pub(super) states: AtomicU64,
    pub(super) transitions: AtomicU64,
    /// In macro-steps.
    pub(super) depth: AtomicUsize,
    pub(super) bad: OnceLock<Found>,
}

impl<'a> Crew<'a> {
    pub(super) fn new(context: &'a Context<'a>) -> Self {
        let (work, seen, surveyed, outlooks, states, transitions, depth, bad) = Default::default();
        Self { context, work, seen, surveyed, outlooks, states, transitions, depth, bad }
    }

    /// One thread's share. Returns the packets that it dropped as idle.
    pub(super) fn work(&self) -> Vec<(LocalId, PacketId)> {
        let (context, mut surveyor) = (self.context, Surveyor::new(self.context));
        let work = || self.work.lock().unwrap_or_else(PoisonError::into_inner);
        let mut fresh = Vec::new();
        let mut queue = work();
        match State::initial(context, &mut surveyor.idle) {
            Ok(state) => {
                queue.0.extend(self.is_new(&state).then_some(Found { state, trail: None }))
            }
            Err(failure) => context.handlers.fail(failure),
        }
        while !context.must_stop() {
            match queue.0.pop() {
                Some(found) => {
                    queue.1 += 1;
                    drop(queue);
                    let expanded = self.expand(found, &mut surveyor, &mut fresh);
                    expanded.unwrap_or_else(|failure| context.handlers.fail(failure));
                    queue = work();
                    queue.0.append(&mut fresh);
                    queue.1 -= 1;
                }
                None if queue.1 == 0 => break,
                None => {
                    drop(queue);
                    std::thread::sleep(Duration::from_micros(100));
                    queue = work();
                }
            }
        }
        surveyor.idle.dropped().collect()
    }

    fn is_new(&self, state: &State) -> bool {
        let is_new = self.seen.insert(state.fingerprint(self.context));
        self.states.fetch_add(is_new.into(), Relaxed);
        is_new
    }

    fn expand(
        &self,
        found: Found,
        surveyor: &mut Surveyor<'a>,
        fresh: &mut Vec<Found>,
    ) -> Result<(), Failure> {
        let mut index_of = |site: &Site| {
            let known = self.surveyed.get(site).map(|index| *index);
            known.unwrap_or_else(|| {
                let index = self.outlooks.push(surveyor.survey(site));
                self.surveyed.insert(site.clone(), index);
                index
            })
        };
        let (state, context) = (&found.state, self.context);
        let indices: SmallVec<[_; 8]> =
            state.survivors().map(|(me, site)| (me, index_of(site))).collect();
        let outlooks: SmallVec<[_; 8]> =
            indices.iter().map(|&(me, i)| (me, &self.outlooks[i])).collect();
        // A survey that was stopped is incomplete.
        if context.must_stop() {
            return Ok(());
        } else if state.is_bad(&outlooks, context) {
            self.bad.get_or_init(|| found);
            context.stop.store(true, Relaxed);
            return Ok(());
        }
        let length = found.trail.as_ref().map_or(0, |trail| trail.length) + 1;
        self.depth.fetch_max(length - 1, Relaxed);
        for (me, outlook) in indices {
            let steps = &self.outlooks[outlook].steps;
            self.transitions.fetch_add(steps.len() as u64, Relaxed);
            for (place, step) in steps.iter().enumerate() {
                let state = state.after(me, step, context, &mut surveyor.idle)?;
                if self.is_new(&state) {
                    let trail = Trail { before: found.trail.clone(), outlook, place, length };
                    fresh.push(Found { state, trail: Some(trail.into()) });
                }
            }
        }
        Ok(())
    }

    /// The steps from the initial state.
    pub(super) fn path_to(&self, found: &Found) -> Vec<Action> {
        let back = std::iter::successors(found.trail.as_ref(), |trail| trail.before.as_ref());
        let steps = back.flat_map(|t| self.outlooks[t.outlook].steps[t.place].path.iter().rev());
        let mut path: Vec<_> = steps.copied().collect();
        path.reverse();
        path
    }
}
