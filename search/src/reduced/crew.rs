//! One search through the stored states, depth first, on any number of threads.

use super::Context;
use super::seen::Seen;
use super::site::{Outlook, Site};
use super::state::State;
use super::survey::Surveyor;
use crate::Failure;
use crate::handlers::{LocalId, PacketId};
use crate::limits::MAX_DEPTH;
use cykas_models::internal::lock;
use dashmap::DashMap;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;
use std::cell::LazyCell;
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
    /// Those that follow the one that it is expanding, with their fingerprints.
    next: Vec<(u64, Box<State>)>,
    /// The room of states that it is done with.
    #[expect(clippy::vec_box, reason = "a state is large, and is to stay where it is")]
    spare: Vec<Box<State>>,
    transitions: u64,
    depth: usize,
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
    seen: Seen,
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
        let initial = State::initial(self.context, &mut surveyor.idle)?;
        let next = vec![(initial.fingerprint(), initial.into())];
        let mut hand = Hand { surveyor, own, next, spare, transitions: 0, depth: 0 };
        lock(&self.pool).busy += 1;
        self.store(&mut hand, || None);
        while let Some(found) = hand.own.pop().or_else(|| self.wait_for_state()) {
            self.expand(found, &mut hand)?;
            if self.context.must_stop()
                || self.context.has_guessed_wrong()
                || hand.depth > MAX_DEPTH
            {
                self.context.stop.store(true, Relaxed);
                break;
            } else if hand.own.len() > 1 && self.is_hungry.load(Relaxed) {
                self.is_hungry.store(false, Relaxed);
                // The oldest have the most below them.
                lock(&self.pool).states.extend(hand.own.drain(..hand.own.len() / 2));
            }
        }
        self.transitions.fetch_add(hand.transitions, Relaxed);
        self.depth.fetch_max(hand.depth, Relaxed);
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
    fn expand(&self, Found { state, before }: Found, hand: &mut Hand<'a>) -> Result<(), Failure> {
        let Hand { surveyor, next, spare, .. } = hand;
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
        for &(me, outlook) in &outlooks {
            for place in 0..outlook.steps.len() {
                let mut after = spare.pop().unwrap_or_else(|| state.clone());
                after.follow(&state, (me, outlook, place), &mut surveyor.idle)?;
                next.push((after.fingerprint(), after));
            }
        }
        spare.push(state);
        if !next.is_empty() {
            hand.transitions += next.len() as u64;
            self.store(hand, || Some(trail.clone()));
        }
        hand.depth = hand.depth.max(length);
        Ok(())
    }

    /// Takes those of the thread's next states that are new for its own.
    fn store(
        &self,
        Hand { own, next, spare, .. }: &mut Hand,
        way: impl Fn() -> Option<Arc<Trail>>,
    ) {
        self.seen.sift(next, |state| spare.push(state));
        self.states.fetch_add(next.len() as u64, Relaxed);
        // In this order, the states that stand for their renamings have more local states in common.
        own.extend(next.drain(..).rev().map(|(_, state)| Found { state, before: way() }));
    }
}
