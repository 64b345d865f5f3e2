//! What a check found, as data. This is the JSON that scripts read.

use super::{Caveat, Coverage, Tip};
use crate::files::Kind;
use crate::render::conclusion;
use crate::trace::Run;
use anyhow::{Result, ensure};
use cykas_checkers::Property;
use cykas_checkers::internal::Properties;
use cykas_models::internal::{Config, Setup, Step, oldest_format};
use cykas_search::internal::{Counts, Cutoff, Method, Symbolic};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// The answer of a check.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// The search was complete, and every checked property holds.
    Holds,
    /// A run breaks a property, or makes the protocol panic.
    Violated,
    /// The search was cut off or random, and met no violation.
    Inconclusive,
}

impl Verdict {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Holds => "holds",
            Self::Violated => "violated",
            Self::Inconclusive => "inconclusive",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Status {
    Holds,
    Violated,
    Unknown,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Record {
    pub(crate) format: u32,
    pub(crate) kind: Kind,
    pub(crate) protocol: String,
    pub(crate) verdict: Verdict,
    pub(crate) properties: BTreeMap<Property, Status>,
    #[serde(default)]
    pub(crate) caveats: Vec<Caveat>,
    #[serde(flatten)]
    pub(crate) counts: Counts,
    pub(crate) seconds: f64,
    pub(crate) collision_chance: f64,
    pub(crate) cutoff: Option<Cutoff>,
    pub(crate) config: Config,
    /// How many early timeouts the search covered, if it met a timer.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) early_timeouts: Option<usize>,
    pub(crate) search: Search,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) symbolic: Option<Symbolic>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) shard: Option<Coverage>,
    pub(crate) counterexample: Option<Counterexample>,
    /// The run to a handler that does not return.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) stuck: Option<Counterexample>,
    /// For people alone: how to make the check quicker.
    #[serde(skip)]
    pub(crate) tip: Option<Tip>,
}

impl Record {
    /// The properties that it says hold.
    pub(crate) fn exhausted(&self) -> Properties {
        let holding = self.properties.iter().filter(|(_, status)| **status == Status::Holds);
        holding.map(|(property, _)| *property).collect()
    }

    /// The properties of which it says that the check is a weak test.
    pub(crate) fn weakly_tested(&self) -> Properties {
        let is_weak = |&property: &_| self.caveats.iter().any(|c| c.is_too_small_for(property));
        self.config.checked().iter().filter(is_weak).collect()
    }

    pub(crate) fn is_too_small(&self) -> bool {
        self.has_caveat(Caveat::TOO_SMALL)
    }

    pub(super) fn has_caveat(&self, kind: &str) -> bool {
        self.caveats.iter().any(|caveat| caveat.kind == kind)
    }
}

/// How the search was in fact done.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Search {
    #[serde(flatten)]
    pub(crate) method: Method,
    pub(crate) renamings: usize,
    pub(crate) threads: usize,
    /// `--search auto` picked the strategy.
    #[serde(rename = "auto", default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) is_auto: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Counterexample {
    /// A property's name, `panic` or `stuck`.
    pub(crate) property: String,
    pub(crate) shortest: bool,
    pub(crate) explanation: Vec<String>,
    pub(crate) steps: Vec<Step>,
    #[serde(rename = "loop", skip_serializing_if = "Option::is_none")]
    pub(crate) loop_start: Option<usize>,
}

impl Counterexample {
    /// `None` for a clean run.
    pub(crate) fn of(run: &Run, shortest: bool) -> Option<Self> {
        let (_, finding) = run.finding.as_ref()?;
        Some(Self {
            property: finding.name().to_owned(),
            shortest,
            explanation: conclusion::cause(run, finding),
            steps: run.steps(),
            loop_start: run.loop_start,
        })
    }
}

/// The oldest file format that can hold a report with these parts.
pub(crate) fn format_of(config: &Config, has_timers: bool, run: Option<&Run>) -> u32 {
    config.format().max(oldest_format([(has_timers, 2)])).max(run.map_or(1, Run::format))
}

/// Confirms a counterexample on the plain system, whoever found it.
pub(crate) fn confirm(setup: &Setup, steps: &[Step], loop_start: Option<usize>) -> Result<Run> {
    let run = Run::replay(setup, steps, loop_start)?;
    ensure!(run.finding.is_some(), "its run is clean");
    Ok(run)
}

/// The verdict and each property's status. This alone decides that something holds, and only of
/// what a search has `exhausted`.
pub(crate) fn judge(
    config: &Config,
    exhausted: Properties,
    run: Option<&Run>,
) -> (Verdict, BTreeMap<Property, Status>) {
    let finding = run.and_then(|run| Some(&run.finding.as_ref()?.1));
    let verdict = match finding {
        Some(finding) if !finding.is_hang() => Verdict::Violated,
        None if config.checked().without(exhausted).is_empty() => Verdict::Holds,
        _ => Verdict::Inconclusive,
    };
    let status = |property| match finding {
        None if exhausted.has(property) => Status::Holds,
        Some(finding) if finding.property() == Some(property) => Status::Violated,
        _ => Status::Unknown,
    };
    let listed = Properties::BASIC.iter().chain(config.checked().iter());
    (verdict, listed.map(|property| (property, status(property))).collect())
}
