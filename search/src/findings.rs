//! What any search returns.

use crate::{Cutoff, Strategy};
use cykas_checkers::internal::Properties;
use cykas_models::internal::Step;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Counts {
    /// Transitions plus one.
    pub total_states: u64,
    pub unique_states: u64,
    /// In steps.
    pub max_depth: usize,
}

/// A run that goes wrong.
pub struct Witness {
    pub steps: Vec<Step>,
    /// The index of the step from which the run repeats for ever.
    pub loop_start: Option<usize>,
    pub is_shortest: bool,
}

#[derive(Default)]
pub struct Findings {
    /// The properties for which every run was searched, and none failed. Only these may be said to
    /// hold, so an engine that forgets one leaves it unknown.
    pub exhausted: Properties,
    pub counts: Counts,
    /// The chance that two states shared a fingerprint, and so one went unexplored.
    pub collision_chance: f64,
    /// Why the search, or the search for a shorter witness, ended early.
    pub cutoff: Option<Cutoff>,
    pub witness: Option<Witness>,
    /// Into how many parts a sharded check falls.
    pub parts: usize,
    /// Whether the search met an armed timer.
    pub has_timers: bool,
    /// Whether a fault or a restart can shut a window for good, and so end an endless run's sends.
    pub has_shut_window: bool,
    /// Whether a message waits on a cycle that is fair to all but a timer.
    pub(crate) has_unfair_cycle: bool,
    pub symbolic: Option<Symbolic>,
    /// The search that found all this.
    pub strategy: Strategy,
}

/// What only a symbolic search has to report.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Symbolic {
    /// What was counted, since these are not the states of the other searches.
    pub counted: String,
    /// In decimal digits, since it may pass 2⁶⁴.
    pub states: String,
    pub nodes: u64,
    pub passes: usize,
    /// The least budgets known to fail, if no run could be had within the limits.
    pub failing_budgets: Option<Vec<usize>>,
}

impl Findings {
    pub(super) fn new(counts: Counts, cutoff: Option<Cutoff>, witness: Option<Witness>) -> Self {
        // The birthday bound for 64 bits.
        let collision_chance = ((counts.unique_states as f64).powi(2) / 2f64.powi(65)).min(1.0);
        Self { counts, collision_chance, cutoff, witness, parts: 1, ..Self::default() }
    }

    /// Notes that every state was judged, unless the search ended early. That leaves the cycles.
    pub(crate) fn with_states_judged(self, judged: Properties) -> Self {
        let exhausted = if self.is_clean() { judged } else { Properties::NONE };
        Self { exhausted: exhausted.without(judged.eventual()), ..self }
    }

    /// The same, for a system that has no cycles.
    pub(crate) fn with_all_judged(self, judged: Properties) -> Self {
        Self { exhausted: if self.is_clean() { judged } else { Properties::NONE }, ..self }
    }

    /// Takes the answer from a later search of the same check, and keeps the counts of this one.
    pub(crate) fn answered_by(self, later: Self) -> Self {
        let Self { exhausted, cutoff, witness, has_unfair_cycle, .. } = later;
        Self { exhausted, cutoff, witness, has_unfair_cycle, ..self }
    }

    /// Whether the search was complete, and met no violation.
    pub fn is_clean(&self) -> bool {
        self.cutoff.is_none() && self.witness.is_none()
    }
}
