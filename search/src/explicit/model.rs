//! An actor system as Stateright's checkers see it.

use crate::system::System;
use cykas_models::internal::hash;
use dashmap::DashSet;
use stateright::{Model, Property};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use thread_local::ThreadLocal;

pub(super) const PROPERTY: &str = "no checked property is violated";

/// Catches about half of all transitions. A larger cache costs more memory than it saves time.
const RECENT_STATES: usize = 1 << 14;

#[derive(Clone, Copy)]
pub(crate) enum Order {
    DepthFirst,
    BreadthFirst,
    /// Breadth first on one thread, with actions in order. It meets the least of the shortest
    /// violating runs, which is the same in every system and under every symmetry.
    ShortestFirst,
    Random {
        seed: u64,
        steps: usize,
    },
}

/// Is shown each state that a search expands, with its actions. It is no type parameter, since each
/// would compile all of Stateright's checkers again.
pub(crate) type Visitor<S> =
    Arc<dyn Fn(&<S as System>::State, &[<S as System>::Action]) + Send + Sync>;

pub(super) struct Searched<S: System> {
    pub(super) visitor: Option<Visitor<S>>,
    pub(super) system: Arc<S>,
    pub(super) order: Order,
    /// Set from outside. Stateright's own timeout goes unnoticed on one thread.
    pub(super) must_stop: Arc<AtomicBool>,
    has_met_violation: AtomicBool,
    /// The calling thread sees only this state, and needs no cache for it.
    initial: Option<u64>,
    workers: ThreadLocal<Worker>,
    /// Stateright's random search keeps no count of distinct states.
    pub(super) sampled: DashSet<u64>,
}

/// Only its own thread writes here, so the atomics cost nothing; the alignment keeps it that way.
#[repr(align(128))]
struct Worker {
    recent: Box<[AtomicU64]>,
    repeats: AtomicU64,
}

impl Default for Worker {
    fn default() -> Self {
        // No slot starts with a value that belongs in it, so none matches by accident.
        let recent = (0..RECENT_STATES).map(|slot| AtomicU64::new(!slot as u64)).collect();
        Self { recent, repeats: AtomicU64::new(0) }
    }
}

impl<S: System> Searched<S> {
    pub(super) fn new(system: Arc<S>, order: Order) -> Self {
        Self {
            initial: S::fingerprint(&system.initial()),
            system,
            visitor: None,
            order,
            must_stop: Arc::default(),
            has_met_violation: AtomicBool::new(false),
            workers: ThreadLocal::new(),
            sampled: DashSet::new(),
        }
    }

    /// The transitions that Stateright never counted, since they led to a recent state.
    pub(super) fn repeats(&self) -> u64 {
        self.workers.iter().map(|worker| worker.repeats.load(Relaxed)).sum()
    }

    #[cold]
    fn note_sample(&self, fingerprint: u64) {
        self.sampled.insert(fingerprint);
    }

    /// Whether this thread has just handed Stateright the same state. Most transitions lead to
    /// such a state, and each would cost a contended counter, a lock and a cache miss.
    #[inline]
    fn is_recent(&self, fingerprint: u64) -> bool {
        let worker = self.workers.get_or_default();
        let slot = &worker.recent[fingerprint as usize % RECENT_STATES];
        let is_recent = slot.load(Relaxed) == fingerprint;
        slot.store(fingerprint, Relaxed);
        worker.repeats.store(worker.repeats.load(Relaxed) + u64::from(is_recent), Relaxed);
        is_recent
    }
}

impl<S: System> Model for Searched<S> {
    type State = S::State;
    type Action = S::Action;

    fn init_states(&self) -> Vec<S::State> {
        vec![self.system.initial()]
    }

    #[inline]
    fn actions(&self, state: &S::State, actions: &mut Vec<S::Action>) {
        match self.order {
            Order::DepthFirst | Order::BreadthFirst => self.system.actions(state, actions),
            // Interned handles differ from run to run, and these two must not.
            Order::ShortestFirst | Order::Random { .. } => {
                self.system.ordered_actions(state, actions)
            }
        }
        self.visitor.iter().for_each(|visit| visit(state, actions));
    }

    #[inline(always)]
    fn next_state(&self, state: &S::State, action: S::Action) -> Option<S::State> {
        Some(self.system.next(state, &action))
    }

    /// Only the search calls this, and path reconstruction does not, so it may keep notes.
    #[inline(always)]
    fn within_boundary(&self, state: &S::State) -> bool {
        let fingerprint = S::fingerprint(state);
        match self.order {
            Order::Random { .. } => {
                self.note_sample(fingerprint.unwrap_or_else(|| hash(state)));
                return true;
            }
            // Stateright judges a state only when it leaves the queue. Queue nothing behind it.
            Order::ShortestFirst if self.has_met_violation.load(Relaxed) => return false,
            Order::ShortestFirst => {
                self.has_met_violation.store(self.system.is_bad(state), Relaxed)
            }
            Order::DepthFirst | Order::BreadthFirst => {}
        }
        fingerprint == self.initial || !fingerprint.is_some_and(|known| self.is_recent(known))
    }

    /// One property for all, so that Stateright stops at the first failure. A failure is also the
    /// only way to stop it at once.
    fn properties(&self) -> Vec<Property<Self>> {
        vec![Property::always(PROPERTY, |model: &Self, state| {
            !model.system.is_bad(state) && !model.must_stop.load(Relaxed)
        })]
    }
}
