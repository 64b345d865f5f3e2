//! One search through the stored states, depth first, on any number of threads.

use super::Context;
use super::site::{Outlook, Site};
use super::state::State;
use super::survey::Surveyor;
use crate::Failure;
use crate::handlers::{LocalId, PacketId};
use dashmap::{DashMap, DashSet};
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

/// As for the depth-first search.
const MAX_DEPTH: usize = 2000;

struct Found {
    state: State,
    trail: Option<Arc<Trail>>,
}

/// The fingerprints of the states on the way to one, after the initial state.
struct Trail {
    before: Option<Arc<Trail>>,
    last: u64,
    length: usize,
}

/// The states that any thread may take.
struct Pool {
    states: Vec<Found>,
    /// How many threads have states of their own.
    busy: usize,
}

pub(super) struct Crew<'a> {
    context: &'a Context<'a>,
    pool: Mutex<Pool>,
    /// Some thread has found the pool empty.
    is_hungry: AtomicBool,
    seen: DashSet<u64, FxBuildHasher>,
    surveyed: DashMap<Site, usize, FxBuildHasher>,
    outlooks: boxcar::Vec<Outlook<'a>>,
    pub(super) states: AtomicU64,
    pub(super) transitions: AtomicU64,
    /// In macro-steps.
    pub(super) depth: AtomicUsize,
    /// The trail of a bad state.
    pub(super) bad: OnceLock<Vec<u64>>,
}

impl<'a> Crew<'a> {
    pub(super) fn new(context: &'a Context<'a>) -> Self {
        let (seen, surveyed, outlooks, states, transitions, depth, bad) = Default::default();
        let (pool, is_hungry) = (Mutex::new(Pool { states: Vec::new(), busy: 0 }), false.into());
        Self { context, pool, is_hungry, seen, surveyed, outlooks, states, transitions, depth, bad }
    }

    /// One thread's share. Returns the packets that it dropped as idle.
    pub(super) fn work(&self) -> Vec<(LocalId, PacketId)> {
        let mut surveyor = Surveyor::new(self.context);
        if let Err(failure) = self.drain(&mut surveyor) {
            self.context.hops.table.fail(failure);
        }
        surveyor.idle.dropped().collect()
    }

    fn drain(&self, surveyor: &mut Surveyor<'a>) -> Result<(), Failure> {
        let (mut own, mut next) = (Vec::new(), State::initial(self.context, &mut surveyor.idle)?);
        self.pool().busy += 1;
        if self.seen.insert(next.fingerprint()) {
            self.states.fetch_add(1, Relaxed);
            own.push(Found { state: next.clone(), trail: None });
        }
        while let Some(found) = own.pop().or_else(|| self.wait_for_state()) {
            self.expand(found, surveyor, &mut next, &mut own)?;
            if self.context.must_stop() || self.context.has_guessed_wrong() || self.is_too_deep() {
                self.context.stop.store(true, Relaxed);
                break;
            } else if own.len() > 1 && self.is_hungry.load(Relaxed) {
                self.is_hungry.store(false, Relaxed);
                // The oldest have the most below them.
                self.pool().states.extend(own.drain(..own.len() / 2));
            }
        }
        Ok(())
    }

    pub(super) fn is_too_deep(&self) -> bool {
        self.depth.load(Relaxed) > MAX_DEPTH
    }

    fn pool(&self) -> MutexGuard<'_, Pool> {
        self.pool.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `None` once no thread has any.
    fn wait_for_state(&self) -> Option<Found> {
        self.pool().busy -= 1;
        while !self.context.must_stop() {
            let mut pool = self.pool();
            if let Some(found) = pool.states.pop() {
                pool.busy += 1;
                return Some(found);
            } else if pool.busy == 0 {
                break;
            }
            drop(pool);
            self.is_hungry.store(true, Relaxed);
            std::thread::sleep(Duration::from_micros(100));
        }
        None
    }

    fn outlook(&self, site: &Site, surveyor: &mut Surveyor<'a>) -> &Outlook<'a> {
        let known = self.surveyed.get(site).map(|index| *index);
        &self.outlooks[known.unwrap_or_else(|| {
            let index = self.outlooks.push(surveyor.survey(site));
            self.surveyed.insert(site.clone(), index);
            index
        })]
    }

    /// Adds the new states that follow one to `own`. `next` is room to work in.
    fn expand(
        &self,
        Found { mut state, trail }: Found,
        surveyor: &mut Surveyor<'a>,
        next: &mut State,
        own: &mut Vec<Found>,
    ) -> Result<(), Failure> {
        let outlooks: SmallVec<[_; 8]> =
            state.survivors().map(|(me, site)| (me, self.outlook(site, surveyor))).collect();
        // A survey that was stopped is incomplete.
        if self.context.must_stop() {
            return Ok(());
        } else if state.is_bad(&outlooks, self.context) {
            let back = std::iter::successors(trail.as_ref(), |trail| trail.before.as_ref());
            let fingerprints: Vec<_> = back.map(|trail| trail.last).collect();
            self.bad.get_or_init(|| fingerprints.into_iter().rev().collect());
            self.context.stop.store(true, Relaxed);
            return Ok(());
        }
        let (length, waiting) = (trail.as_ref().map_or(0, |trail| trail.length), own.len());
        for &(me, outlook) in &outlooks {
            state.each_next((me, &outlook.steps), (next, &mut surveyor.idle), |_, next| {
                let last = next.fingerprint();
                if self.seen.insert(last) {
                    let trail =
                        Some(Trail { before: trail.clone(), last, length: length + 1 }.into());
                    own.push(Found { state: next.clone(), trail });
                }
            })?;
        }
        // In this order, the states that stand for their renamings have more local states in common.
        own[waiting..].reverse();
        let steps = outlooks.iter().map(|(_, outlook)| outlook.steps.len() as u64).sum();
        self.transitions.fetch_add(steps, Relaxed);
        self.states.fetch_add((own.len() - waiting) as u64, Relaxed);
        self.depth.fetch_max(length, Relaxed);
        Ok(())
    }
}
