//! One pass of the symbolic search.

use super::blocks::Blocks;
use super::saturation::Saturation;
use super::watched::{Question, Watched};
use crate::Failure;
use cykas_checkers::Property;
use cykas_models::internal::{Setup, catch_panic};
use cykas_models::{Id, Renaming};
use itertools::Itertools;
use std::sync::atomic::{AtomicBool, AtomicU64};

/// One question about the messages from one sender to one addressee.
pub struct Pass {
    pub(super) watched: Watched,
    /// Relies on one renaming for each other pair that this one stands for.
    pub(super) setup: Setup,
}

/// Why a pass did not come to a clean end.
#[derive(Debug, PartialEq)]
pub enum Halt {
    /// Some run breaks a checked property, or panics.
    Violation,
    /// A message is delivered to a stranger or under another name, and integrity is not checked.
    /// The colours cannot be trusted then.
    Misdelivery,
    Timers,
    /// Packets may go round for ever, so dead ends do not settle liveness.
    Cycles,
    /// It was told to stop.
    Stopped,
    Failure(Box<Failure>),
    /// A handler looked at a payload, so payloads need their numbers. [`Pass::run`] sees to that.
    NeedsNumbers,
}

impl From<Failure> for Halt {
    fn from(failure: Failure) -> Self {
        Self::Failure(Box::new(failure))
    }
}

/// What the passes of one search share with the thread that looks after them.
#[derive(Default)]
pub struct Control {
    pub must_stop: AtomicBool,
    /// How many nodes have been made so far.
    pub nodes: AtomicU64,
}

impl Pass {
    /// The passes that together decide a check of budgets, one for each question and each orbit of pairs.
    pub fn all(setup: &Setup) -> Vec<Self> {
        let Some(budgets) = setup.config.budgets() else { return Vec::new() };
        let pairs =
            (0..budgets.len()).flat_map(|s| setup.config.candidates(s).map(move |r| (s, r)));
        // With symmetry, one pair stands for all whose actors have the same budgets.
        let is_symmetric = setup.renamings() > 1;
        let mut orbits = pairs.into_group_map_by(|&(s, r)| match is_symmetric {
            true => (budgets[s], budgets[r], s == r),
            false => (s, r, false),
        });
        orbits.retain(|_, pairs| budgets[pairs[0].0] > 0);
        // Some pass must take the restarts, even if nobody can send.
        let orbits = orbits.into_values().sorted().pad_using(1, |_| vec![(0, 0)]).collect_vec();
        let order = setup.config.checks(Property::Causality).then_some(Question::Order);
        let pass = |(question, pairs): (Question, &Vec<(Id, Id)>)| {
            let (sender, addressee) = pairs[0];
            let moving =
                |&(s, r): &(Id, Id)| Renaming::moving([sender, addressee], [s, r], budgets.len());
            let mut setup = setup.clone().without_symmetry();
            setup.relied_on = pairs[1..].iter().map(moving).collect();
            Self { watched: Watched { question, sender, addressee }, setup }
        };
        order.into_iter().chain([Question::Fate]).cartesian_product(&orbits).map(pass).collect()
    }

    /// How many states the pass reaches, if all is well in them.
    pub fn run(&self, control: &Control) -> Result<u128, Halt> {
        let attempt = |has_numbers| {
            let mut saturation = Saturation::new(self.blocks(has_numbers)?, control);
            let reached = saturation.reachable()?;
            if self.watched.judges_liveness(&self.setup.config)
                && saturation.blocks.handlers.packets_may_circle()
            {
                return Err(Halt::Cycles);
            }
            Ok(saturation.diagram.count(reached))
        };
        // Nobody can see a program look at a payload.
        let run = || match attempt(self.setup.config.program.is_some()) {
            Err(Halt::NeedsNumbers) => attempt(true),
            outcome => outcome,
        };
        catch_panic(run).map_err(Failure::Panic)?
    }

    pub(super) fn blocks(&self, has_numbers: bool) -> Result<Blocks, Halt> {
        Blocks::new(&self.setup, self.watched, has_numbers)
    }
}
