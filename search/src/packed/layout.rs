//! Picks the smallest packed state that a check fits in.

use super::Packed;
use crate::Failure;
use crate::handlers::Action;
use crate::system::System;
use cykas_checkers::internal::Properties;
use cykas_models::Id;
use cykas_models::internal::{Local, MAX_ACTORS, MAX_RENAMINGS, Setup};

/// A packed system of any layout.
pub trait Inspect: System<Action = Action> {
    /// The properties that a bad state may break.
    fn judged(&self) -> Properties;

    /// Whether the run to a state has had a fault, a restart, a crash or a break.
    fn is_upset(&self, state: &Self::State) -> bool;

    /// The undelivered messages, one bit each. A message keeps its bit until it is delivered.
    fn undelivered(&self, state: &Self::State) -> u128;

    /// Those of them that liveness asks for, if it is judged.
    fn owed(&self, state: &Self::State) -> u128;

    /// Whether two survivors' views differ, if convergence is judged.
    fn has_diverged(&self, state: &Self::State) -> bool;

    fn local(&self, state: &Self::State, actor: Id) -> &Local;

    /// A fingerprint that tells a state from its renamings.
    fn identity(&self, state: &Self::State) -> u64;

    /// The firing of each armed timer, whether or not it is possible now.
    fn armed(&self, state: &Self::State) -> Vec<Action>;

    /// After a complete bounded search: where a cycle on which a message waits might lie.
    fn cycles(&self) -> Cycles<Self::State>;
}

pub enum Cycles<S> {
    /// Each such cycle passes through one of these states, or through a renaming of one. They have
    /// nothing in flight, and an armed timer. Most protocols have none.
    Through(Vec<S>),
    Anywhere,
}

/// Work to do on a packed system: a closure, but generic over the layout.
pub trait Job {
    type Output;

    fn run<S: Inspect>(&mut self, system: S) -> Result<Self::Output, Failure>;
}

/// Runs `job` in the smallest layout, and again in a wider one whenever a state fills up.
pub fn in_smallest_layout<T: Job>(setup: &Setup, mut job: T) -> Result<T::Output, Failure> {
    let mut outcome = Err(Failure::StateFull("messages"));
    macro_rules! try_layout {
        ($layout:ty) => {
            if matches!(outcome, Err(Failure::StateFull(_)))
                && let Some(system) = <$layout>::new(setup)?
            {
                outcome = job.run(system);
            }
        };
    }
    try_layout!(Packed<u16, 24, 4, 12, 6>);
    try_layout!(Packed<u32, 32, 6, 24, 24>);
    try_layout!(Packed<u32, 48, MAX_ACTORS, 46, MAX_RENAMINGS>);
    try_layout!(Packed<u128, 144, MAX_ACTORS, 520, MAX_RENAMINGS>);
    outcome
}
