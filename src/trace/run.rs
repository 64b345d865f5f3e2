//! A run: its steps through the real protocol and the plain checkers, and all that happened in them.

use super::{Finding, Flight, Frame, Names, Snapshot};
use anyhow::{Context, Result};
use cykas_checkers::{Id, Property};
use cykas_models::internal::{Config, Plain, PlainState, Setup, Step, oldest_format};
use std::sync::Arc;

const MAX_FINDINGS: usize = 8;

/// Times are step numbers, from 1. Time 0 is the initial state.
#[derive(Clone)]
pub(crate) struct Run {
    pub(super) system: Arc<Plain>,
    pub(super) state: PlainState,
    pub(crate) names: Names,
    /// The actors at each time, from 0.
    pub(crate) snapshots: Vec<Arc<Snapshot>>,
    /// Step `n` is at index `n - 1`.
    pub(crate) frames: Vec<Frame>,
    pub(crate) flights: Vec<Flight>,
    /// The first thing to go wrong, and when.
    pub(crate) finding: Option<(usize, Finding)>,
    /// The time to whose state the last step returns.
    pub(crate) loop_start: Option<usize>,
}

impl Run {
    pub(crate) fn new(setup: &Setup) -> Result<Self> {
        Self::named(setup, Names::new(setup.config.scenario()))
    }

    fn named(setup: &Setup, names: Names) -> Result<Self> {
        let system = Arc::new(Plain::new(&setup.clone().unmerged())?);
        let mut run = Self {
            state: system.initial(),
            system,
            names,
            snapshots: Vec::new(),
            frames: Vec::new(),
            flights: Vec::new(),
            finding: None,
            loop_start: None,
        };
        for from in 0..setup.config.actors() {
            run.launch(from, run.state.local(from).machine.opening(), 0);
        }
        run.take_snapshot();
        Ok(run)
    }

    /// Fails at a step that is impossible, or on a loop that does not close or is not fair.
    pub(crate) fn replay(setup: &Setup, steps: &[Step], loop_start: Option<usize>) -> Result<Self> {
        Self::new(setup)?.follow(steps, loop_start)
    }

    /// The same run under [`Names::exact`]. It is taken again, since snapshots have names in them.
    pub(crate) fn with_exact_names(&self) -> Result<Self> {
        let names = Names::new(self.config().scenario()).exact();
        Self::named(self.setup(), names)?.follow(&self.steps(), self.loop_start)
    }

    fn follow(self, steps: &[Step], loop_start: Option<usize>) -> Result<Self> {
        let mut run = self;
        let (mut loop_entry, mut divergence) = (None, None);
        for (index, step) in steps.iter().enumerate() {
            if loop_start == Some(index) {
                loop_entry = Some(run.clone());
            }
            run.take(step).with_context(|| format!("step {}", index + 1))?;
            if loop_entry.is_some() {
                divergence = divergence.or_else(|| run.state.divergence());
            }
        }
        if let Some(index) = loop_start {
            let no_such_step =
                || format!("\"loop\" is {index}, but there are {} steps", steps.len());
            run.close_loop(&loop_entry.with_context(no_such_step)?)?;
            let divergence = divergence.filter(|_| run.config().checks(Property::Convergence));
            run.finding = run.finding.or(divergence.map(|d| (steps.len(), Finding::Violation(d))));
        }
        Ok(run)
    }

    pub(crate) fn setup(&self) -> &Setup {
        self.system.setup()
    }

    pub(crate) fn config(&self) -> &Config {
        &self.setup().config
    }

    /// The oldest file format that can hold it.
    pub(crate) fn format(&self) -> u32 {
        // A bounded run could not end in a loop in format 1.
        let is_new = self.loop_start.is_some() && self.config().window().is_none();
        let steps = self.frames.iter().map(|frame| frame.step.format());
        steps.fold(self.config().format().max(oldest_format([(is_new, 2)])), u32::max)
    }

    /// When the actor crashed, if it did.
    pub(crate) fn crash_of(&self, actor: Id) -> Option<usize> {
        self.snapshots.iter().position(|snapshot| snapshot.actors[actor].has_crashed)
    }

    /// The first few things to go wrong, each with the first step that shows it.
    pub(crate) fn findings(&self) -> Vec<(usize, &Finding)> {
        let mut all = Vec::from_iter(self.finding.as_ref().map(|(time, first)| (*time, first)));
        for (time, frame) in (1..).zip(&self.frames) {
            let new = frame.finding.as_ref().filter(|new| all.iter().all(|(_, old)| old != new));
            all.extend(new.filter(|_| all.len() < MAX_FINDINGS).map(|new| (time, new)));
        }
        all
    }

    pub(crate) fn steps(&self) -> Vec<Step> {
        self.frames.iter().map(|frame| frame.step.clone()).collect()
    }
}
