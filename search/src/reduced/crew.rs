//! One search through the stored states, depth first, on any number of threads.

use super::Context;
use super::site::{Outlook, Site};
use super::state::State;
use super::survey::Surveyor;
use crate::Failure;
use crate::handlers::{LocalId, PacketId};
use crate::limits::MAX_DEPTH;
use cykas_models::internal::lock;
use dashmap::{DashMap, DashSet};
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;
use std::cell::LazyCell;
use std::mem::replace;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

/// Most states lead to no new one, so only the others add to a trail.
struct Found {
    state: Box<State>,
    /// The way to the state before it.
    before: Option<Arc<Trail>>,
}

/// What one thread has to itself.
struct Hand<'a> {
    surveyor: Surveyor<'a>,
    /// The states that it has yet to expand.
    own: Vec<Found>,
    /// Where the next state is made.
    next: Box<State>,
    /// The room of states that it is done with.
    #[expect(clippy::vec_box, reason = "a state is large, and is to stay where it is")]
    spare: Vec<Box<State>>,
    transitions: u64,
}

/// The fingerprints of the states on the way to one, from the initial state.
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
        self.drain().map_err(|failure| self.context.hops.table.fail(failure)).unwrap_or_default()
    }

    fn drain(&self) -> Result<Vec<(LocalId, PacketId)>, Failure> {
        let (mut surveyor, (own, spare)) = (Surveyor::new(self.context), Default::default());
        let next = State::initial(self.context, &mut surveyor.idle)?.into();
        let mut hand = Hand { surveyor, own, next, spare, transitions: 0 };
        lock(&self.pool).busy += 1;
        if self.seen.insert(hand.next.fingerprint()) {
            self.states.fetch_add(1, Relaxed);
            hand.own.push(Found { state: hand.next.clone(), before: None });
        }
        while let Some(found) = hand.own.pop().or_else(|| self.wait_for_state()) {
            self.expand(found, &mut hand)?;
            if self.context.must_stop() || self.context.has_guessed_wrong() || self.is_too_deep() {
                self.context.stop.store(true, Relaxed);
                break;
            } else if hand.own.len() > 1 && self.is_hungry.load(Relaxed) {
                self.is_hungry.store(false, Relaxed);
                // The oldest have the most below them.
                lock(&self.pool).states.extend(hand.own.drain(..hand.own.len() / 2));
            }
        }
        self.transitions.fetch_add(hand.transitions, Relaxed);
        Ok(hand.surveyor.idle.dropped().collect())
    }

    pub(super) fn is_too_deep(&self) -> bool {
        self.depth.load(Relaxed) > MAX_DEPTH
    }

    /// `None` once no thread has any.
    fn wait_for_state(&self) -> Option<Found> {
        lock(&self.pool).busy -= 1;
        while !self.context.must_stop() {
            let mut pool = lock(&self.pool);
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

    /// Adds the new states that follow one to the thread's own.
    fn expand(
        &self,
        Found { mut state, before }: Found,
        Hand { surveyor, own, next, spare, transitions }: &mut Hand<'a>,
    ) -> Result<(), Failure> {
        let outlooks: SmallVec<[_; 8]> =
            state.survivors().map(|(me, site)| (me, self.outlook(site, surveyor))).collect();
        let (last, length) = (state.fingerprint(), before.as_ref().map_or(0, |t| t.length + 1));
        let trail = LazyCell::new(|| Arc::new(Trail { before, last, length }));
        // A survey that was stopped is incomplete.
        if self.context.must_stop() {
            return Ok(());
        } else if state.is_bad(&outlooks, self.context) {
            let back = std::iter::successors(Some(&*trail), |trail| trail.before.as_ref());
            let fingerprints: Vec<_> = back.map(|trail| trail.last).collect();
            self.bad.get_or_init(|| fingerprints.into_iter().rev().skip(1).collect());
            self.context.stop.store(true, Relaxed);
            return Ok(());
        }
        let waiting = own.len();
        for &(me, outlook) in &outlooks {
            state.each_next((me, &outlook.steps), (next, &mut surveyor.idle), |_, next| {
                if self.seen.insert(next.fingerprint()) {
                    let room = spare.pop().unwrap_or_else(|| next.clone());
                    own.push(Found { state: replace(next, room), before: Some(trail.clone()) });
                }
            })?;
        }
        spare.push(state);
        // In this order, the states that stand for their renamings have more local states in common.
        own[waiting..].reverse();
        *transitions += outlooks.iter().map(|(_, outlook)| outlook.steps.len() as u64).sum::<u64>();
        if own.len() > waiting {
            self.states.fetch_add((own.len() - waiting) as u64, Relaxed);
            self.depth.fetch_max(length + 1, Relaxed);
        }
        Ok(())
    }
}
