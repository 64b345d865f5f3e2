//! Picks the engine for a check, and holds each to the features that it lists.

use crate::failure::{Failure, Refusal};
use crate::trust::{admit, blamed, vouch};
use crate::{Findings, Options, Strategy, Watch, auto, cycles, explicit, reduced, symbolic};
use anyhow::Result;
use cykas_checkers::Property;
use cykas_checkers::internal::Properties;
use cykas_models::Network;
use cykas_models::internal::{Config, Feature, Setup};

/// What one engine can search. It refuses all else, so it cannot overlook something new.
pub(crate) struct Scope {
    pub(crate) name: &'static str,
    /// Besides [`COMMON`].
    pub(crate) accepts: &'static [&'static [Feature]],
    /// What to do about a refusal.
    pub(crate) advice: &'static str,
    /// The reasons for some refusals.
    pub(crate) reasons: &'static [(Feature, &'static str)],
}

/// What every engine accepts. Anything new goes into the scopes of those that have taken it up.
const COMMON: &[Feature] = &[
    Feature::Property(Property::Causality),
    Feature::Property(Property::Liveness),
    Feature::Property(Property::Integrity),
    Feature::Network(Network::Unordered),
    Feature::Network(Network::Fifo),
    Feature::Setting("self_sends"),
    Feature::Setting("sends"),
    Feature::Setting("network"),
    Feature::Setting("early_timeouts"),
    Feature::Setting("equal_payloads"),
];

pub(crate) const FAULTS: &[Feature] = &[
    Feature::Network(Network::Lossy),
    Feature::Network(Network::Duplicating),
    Feature::Network(Network::Unreliable),
    Feature::Setting("faults"),
    Feature::Setting("restarts"),
];
pub(crate) const CRASHES: &[Feature] =
    &[Feature::Setting("crashes"), Feature::Setting("agreement")];
pub(crate) const BREAKS: &[Feature] = &[Feature::Setting("breaks")];
pub(crate) const ORDERS: &[Feature] = &[
    Feature::Property(Property::FifoOrder),
    Feature::Property(Property::TotalOrder),
    Feature::Network(Network::Causal),
];
pub(crate) const VIEWS: &[Feature] = &[Feature::Property(Property::Convergence)];

/// Why an engine refuses, once it has met an armed timer.
pub(crate) const HAS_TIMERS: &str = "cannot check a protocol that has timers";

impl Scope {
    /// The properties that the engine will judge in this check.
    pub(crate) fn accept(&self, config: &Config) -> Result<Properties, Refusal> {
        let is_listed = |feature: &Feature| {
            self.accepts.iter().chain([&COMMON]).any(|list| list.contains(feature))
        };
        let Some(feature) = config.features().find(|feature| !is_listed(feature)) else {
            return Ok(config.checked());
        };
        Err(match self.reasons.iter().find(|(known, _)| *known == feature) {
            Some((_, reason)) => Refusal(format!("{reason}; {}", self.advice)),
            None => self.refusal(&format!("cannot check {feature}")),
        })
    }

    pub(crate) fn refusal(&self, why: &str) -> Refusal {
        Refusal(format!("{} {why}; {}", self.name, self.advice))
    }
}

/// Refuses the options that cannot apply to `setup`.
pub fn validate(setup: &Setup, options: &Options) -> Result<(), Refusal> {
    let (is_plain, is_shard) = (options.method.plain, options.shard.is_some());
    let own = match options.method.strategy {
        Strategy::Symbolic => Some(symbolic::SCOPE),
        Strategy::Reduced => Some(reduced::SCOPE),
        Strategy::Dfs | Strategy::Bfs | Strategy::Random | Strategy::Auto => None,
    };
    let scopes =
        [is_plain.then_some(&explicit::PLAIN), is_shard.then_some(&explicit::SHARDS), own.as_ref()];
    for scope in scopes
        .into_iter()
        .flatten()
        .chain(records_graph(setup, options).then_some(&cycles::ENDLESS))
    {
        scope.accept(&setup.config)?;
    }
    match own {
        Some(own) if is_shard => Err(own.refusal("cannot be sharded")),
        Some(own) if is_plain => Err(own.refusal("has no vector clocks, so it cannot be --plain")),
        _ => Ok(()),
    }
}

/// Whether the search records its whole graph, which it does breadth first on one thread.
pub fn records_graph(setup: &Setup, options: &Options) -> bool {
    setup.config.window().is_some() && options.method.strategy != Strategy::Random
}

/// Searches `setup`, whose symmetry must be what `options` ask for.
pub fn run(setup: &Setup, options: &Options, watch: &mut Watch) -> Result<Findings> {
    validate(setup, options)?;
    let found =
        admit(setup, watch).map_err(Into::into).and_then(|()| search(setup, options, watch));
    let findings = found.map_err(|error| blamed(error, setup, options, watch))?;
    // A loop closes only if its two ends are one state.
    let has_loop = findings.witness.as_ref().is_some_and(|witness| witness.loop_start.is_some());
    if findings.exhausted.is_empty() && !has_loop {
        return Ok(findings);
    }
    Ok(match vouch(setup, options, watch)? {
        None => findings,
        cutoff => Findings { exhausted: Properties::NONE, witness: None, cutoff, ..findings },
    })
}

pub(crate) fn search(setup: &Setup, options: &Options, watch: &mut Watch) -> Result<Findings> {
    let strategy = options.method.strategy;
    let findings = match strategy {
        Strategy::Auto => return auto::run(setup, options, watch),
        Strategy::Symbolic => symbolic::run(setup, options, watch)?,
        Strategy::Reduced => reduced::run(setup, options, watch).map_err(Failure::into_cause)?,
        _ if records_graph(setup, options) => cycles::run(setup, watch)?,
        Strategy::Dfs | Strategy::Bfs | Strategy::Random => explicit::run(setup, options, watch)?,
    };
    Ok(Findings { strategy, ..findings })
}

#[cfg(test)]
mod tests {
    use super::*;
    use cykas_models::internal::Spec;

    #[test]
    fn what_a_scope_does_not_list_is_refused() {
        let endless = Spec { endless: true, ..Spec::default() }.try_into().unwrap();
        let scope = Scope { name: "it", accepts: &[], advice: "do not", reasons: &[] };
        assert_eq!(
            scope.accept(&endless),
            Err(Refusal("it cannot check --endless; do not".into()))
        );
        let scope = Scope { accepts: &[&[Feature::Endless]], ..scope };
        assert_eq!(scope.accept(&endless), Ok(Properties::BASIC));
    }
}
