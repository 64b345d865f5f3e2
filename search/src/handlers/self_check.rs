//! Audits a user's protocol along a few seeded runs, before any search.
//!
//! These runs merge nothing. So they also show what a search cannot: that two values which it would
//! take for one behave differently.

use super::audit::{self, Outcome, Step, same};
use crate::Failure;
use cykas_models::internal::{
    Abort, Host, Input, Local, Machine, Mishap, Plain, Setup, catch_panic,
};
use rand::seq::IndexedRandom;
use rand::{SeedableRng, rngs::SmallRng};
use std::collections::HashMap;

const RUNS: u64 = 24;
const STEPS_PER_RUN: usize = 60;
/// Many actors have a great many lists of addressees, and each step looks at them all.
const MOST_MOVES_PER_RUN: usize = 20_000;

pub fn self_check(setup: &Setup) -> Result<(), Failure> {
    self_check_until(setup, &mut || false)
}

pub(crate) fn self_check_until(
    setup: &Setup,
    must_stop: &mut dyn FnMut() -> bool,
) -> Result<(), Failure> {
    let setup = &setup.clone().unmerged();
    let check = || {
        let (host, system) = (Host::new(setup)?, Plain::new(setup)?);
        audit::start(&host)?;
        let (states, steps, has_hung) = Default::default();
        let mut check = Check { host, system, states, steps, has_hung };
        (0..RUNS).try_for_each(|seed| check.random_run(seed, must_stop))
    };
    catch_panic(check).map_err(Failure::Panic)?
}

struct Check {
    host: Host,
    system: Plain,
    /// By actor, and by what their own `Hash` writes.
    states: HashMap<(usize, u64), Machine>,
    steps: HashMap<(Local, Input), Outcome>,
    /// Each hang takes seconds, and the search will meet this one again.
    has_hung: bool,
}

impl Check {
    fn random_run(
        &mut self,
        seed: u64,
        must_stop: &mut dyn FnMut() -> bool,
    ) -> Result<(), Failure> {
        let mut rng = SmallRng::seed_from_u64(seed);
        let (mut state, mut listed) = (self.system.initial(), 0);
        for _ in 0..STEPS_PER_RUN {
            if self.has_hung || must_stop() {
                break;
            }
            let mut moves = self.system.moves(&state);
            moves.sort();
            let Some(action) = moves.choose(&mut rng) else { break };
            for actor in action.actors() {
                if let Some(input) = self.system.input(&state, action, actor) {
                    self.step(state.local(actor), input)?;
                }
            }
            state = self.system.take(&state, action).0;
            listed += moves.len();
            let mishap = self.system.mishap(&state);
            self.has_hung = matches!(mishap, Some(Mishap::Abort(_, Abort::Hang(_))));
            if mishap.is_some() || listed > MOST_MOVES_PER_RUN {
                break;
            }
        }
        Ok(())
    }

    fn step(&mut self, local: &Local, input: Input) -> Result<(), Failure> {
        let Local { me, machine, .. } = local;
        let known = self.states.entry((*me, machine.digest().hash));
        let known = known.or_insert_with(|| machine.clone());
        if !known.equals(&*machine.0) {
            same(known, machine)?;
        }
        let step = Step::take(&self.host, local, &input)?;
        step.audit()?;
        let first = self.steps.entry((local.clone(), input.clone()));
        let first = first.or_insert_with(|| step.outcome.clone());
        let values = || format!("\n  once   {first}\n  later  {}", step.outcome);
        if *first == step.outcome {
            Ok(())
        } else {
            Err(Failure::Lookalikes(step.to_string(), values()))
        }
    }
}
