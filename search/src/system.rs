//! What the explicit searches need of a system: the plain one, or the packed one.

use crate::failure::Failure;
use cykas_models::internal::{Move, Plain, PlainState, Step, name_all};
use std::hash::Hash;

/// A transition system with bad states.
pub trait System: Send + Sync + 'static {
    type State: Clone + PartialEq + Hash + Send + Sync + 'static;
    type Action: Clone + PartialEq + Send + Sync + 'static;

    fn initial(&self) -> Self::State;

    /// Appends the actions possible in `state`, in no particular order.
    fn actions(&self, state: &Self::State, actions: &mut Vec<Self::Action>);

    fn next(&self, state: &Self::State, action: &Self::Action) -> Self::State;

    /// Whether the run to `state` ends in a panic, or in a violation of a checked property.
    fn is_bad(&self, state: &Self::State) -> bool;

    /// What an action means, in terms that all systems share.
    fn meaning(&self, action: &Self::Action) -> Move;

    /// The state's hash, if the state has it ready.
    fn fingerprint(_state: &Self::State) -> Option<u64> {
        None
    }

    /// Whether any state so far has had an armed timer.
    fn has_timers(&self) -> bool;

    /// What has made this system untrustworthy, if anything. Ask after every search.
    fn failure(&self) -> Option<Failure> {
        None
    }

    /// Appends the possible actions in an order that depends on their meaning alone.
    fn ordered_actions(&self, state: &Self::State, actions: &mut Vec<Self::Action>) {
        self.actions(state, actions);
        actions.sort_by_cached_key(|action| self.meaning(action));
    }

    /// The possible actions in order, each with the step that stands for it in a trace.
    fn choices(&self, state: &Self::State) -> Vec<(Self::Action, Step)> {
        let mut actions = Vec::new();
        self.ordered_actions(state, &mut actions);
        let steps = name_all(actions.iter().map(|action| self.meaning(action)));
        actions.into_iter().zip(steps).collect()
    }

    /// The steps of a run from the initial state. It stops short at an impossible action.
    fn steps(&self, run: &[Self::Action]) -> Vec<Step> {
        let mut state = self.initial();
        let step = |action| {
            let (_, step) = self.choices(&state).into_iter().find(|(known, _)| known == action)?;
            state = self.next(&state, action);
            Some(step)
        };
        run.iter().map_while(step).collect()
    }
}

impl System for Plain {
    type State = PlainState;
    type Action = Move;

    fn initial(&self) -> PlainState {
        self.initial()
    }

    fn actions(&self, state: &PlainState, actions: &mut Vec<Move>) {
        actions.extend(self.moves(state));
    }

    fn next(&self, state: &PlainState, action: &Move) -> PlainState {
        self.take(state, action).0
    }

    fn is_bad(&self, state: &PlainState) -> bool {
        self.mishap(state).is_some()
    }

    fn meaning(&self, action: &Move) -> Move {
        action.clone()
    }

    fn has_timers(&self) -> bool {
        self.has_timers()
    }
}
