//! Why a verdict may mean less than it seems.

use super::{Coverage, Verdict};
use crate::style::{UNSURE, paint, wrapped};
use cykas_checkers::Property;
use cykas_models::Network;
use cykas_models::internal::{Config, Sending};
use cykas_search::internal::Shard;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Caveat {
    pub(crate) kind: String,
    pub(crate) text: String,
}

impl Caveat {
    pub(crate) const TOO_SMALL: &str = "too-small";

    pub(crate) fn new(kind: &str, text: impl Into<String>) -> Self {
        Self { kind: kind.to_owned(), text: text.into() }
    }

    /// A violation needs none: its run shows all that it claims. `is_orderly_scenario` says that
    /// the check is of a scenario in which `unordered` keeps causality.
    pub(crate) fn all(config: &Config, verdict: Verdict, is_orderly_scenario: bool) -> Vec<Self> {
        if verdict == Verdict::Violated {
            return Vec::new();
        }
        let no_faults = (config.faults == Some(0)).then(|| {
            let network = config.network.name();
            let text = format!("with --faults 0 the {network} network is reliable; use --faults 1");
            Self::new("no-faults", text)
        });
        let too_small = too_small(config, is_orderly_scenario);
        too_small
            .map(|text| Self::new(Self::TOO_SMALL, text))
            .into_iter()
            .chain(no_faults)
            .collect()
    }

    pub(crate) fn of_shut_window() -> Self {
        let text = "after some faults an actor's window stays shut, so those runs have \
                    no more of its messages; check them with --msgs too";
        Self::new("shut-window", text)
    }

    pub(crate) fn of_trusted_state() -> Self {
        let text = "this trusts that the program's `state` has all that decides its future; \
                    replays by other histories found nothing missing";
        Self::new("trusted-state", text)
    }

    pub(crate) fn of_histories() -> Self {
        let text = "the program gives no `state`, so each history counts as a state of its own, \
                    and a timer can make those endless; give it a `state`";
        Self::new("histories", text)
    }

    /// Whether it says nothing of the check's size or settings.
    pub(crate) fn is_about_program(&self) -> bool {
        [Self::of_trusted_state(), Self::of_histories()].contains(self)
    }

    pub(super) fn of_shard(coverage: &Coverage) -> Self {
        let Shard { index, of } = coverage.shard;
        let share = match coverage.is_empty() {
            true => format!("shard {index} of {of} is empty, so this covers no run"),
            false => format!("this covers only shard {index} of {of}"),
        };
        let fix = "`merge` gives the verdict from the JSON reports of all shards";
        Self::new("shard", format!("{share}; {fix}"))
    }

    /// The lines that follow a verdict.
    pub(crate) fn lines(caveats: &[Self]) -> String {
        let mark = paint(UNSURE, "!") + " ";
        caveats.iter().map(|caveat| wrapped(&caveat.text, &mark, "  ")).collect()
    }
}

/// A protocol may still fail such a check: it can lose a message, or reorder some by itself.
fn too_small(config: &Config, is_orderly_scenario: bool) -> Option<String> {
    const WEAK: &str = "a weak test of causality: even `unordered`, which orders nothing, keeps it";
    let (budgets, flag) = match &config.sending {
        Sending::Budgets(budgets) => (budgets.clone(), "--msgs"),
        Sending::Endless { actors, window } => (vec![*window; *actors], "--window"),
        Sending::Scenario(_) => {
            let fix = "give an actor two messages of which one follows from the other, or drop \
                       --scenario and use --actors 3 --msgs 2";
            return is_orderly_scenario.then(|| format!("this scenario is {WEAK} here; {fix}"));
        }
    };
    let larger = format!("try --actors 3 {flag} 2");
    if budgets.iter().all(|&n| n == 0) || (budgets.len() == 1 && !config.self_sends) {
        return Some(format!("nobody can send at this size; {larger}"));
    }
    (config.checks(Property::Causality) && !can_overtake(config, &budgets))
        .then(|| format!("this size is {WEAK} here; {larger}"))
}

/// Whether a message can arrive before one that happened before it. No search is needed to tell.
fn can_overtake(config: &Config, budgets: &[usize]) -> bool {
    let sends_twice = budgets.iter().any(|&budget| budget > 1);
    // On FIFO channels the later message has to take a detour, through a second sender.
    let senders = budgets.iter().filter(|&&budget| budget > 0).count();
    let has_detour = senders > 1 && (budgets.len() > 2 || config.self_sends);
    // One copy of a multicast can set off a message that overtakes another.
    (has_detour && (sends_twice || config.multicasts()))
        || (sends_twice && config.network != Network::Fifo)
}
