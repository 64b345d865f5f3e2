//! Why a verdict may mean less than it seems.

use super::{Coverage, Verdict, weakness};
use crate::style::{UNSURE, paint, wrapped};
use cykas_checkers::Property;
use cykas_checkers::internal::Properties;
use cykas_models::internal::Config;
use cykas_search::internal::Shard;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Caveat {
    pub(crate) kind: String,
    pub(crate) text: String,
}

impl Caveat {
    pub(crate) const TOO_SMALL: &str = "too-small";
    pub(super) const TRUSTED_STATE: &str = "trusted-state";
    const HISTORIES: &str = "histories";

    pub(crate) fn new(kind: &str, text: impl Into<String>) -> Self {
        Self { kind: kind.to_owned(), text: text.into() }
    }

    /// A violation needs none: its run shows all that it claims. `orderly` has the orders that
    /// `unordered` keeps in the check's scenario.
    pub(crate) fn all(config: &Config, verdict: Verdict, orderly: Properties) -> Vec<Self> {
        if verdict == Verdict::Violated {
            return Vec::new();
        }
        let no_faults = (config.faults == Some(0)).then(|| {
            let network = config.network.name();
            let text = format!("with --faults 0 the {network} network is reliable; use --faults 1");
            Self::new("no-faults", text)
        });
        let too_small = weakness::too_small(config, orderly).into_iter();
        let given = config.checked().iter().filter_map(|order| weakness::given(config, order));
        (too_small.map(|text| Self::new(Self::TOO_SMALL, text)))
            .chain(given.map(|text| Self::new("given", text)))
            .chain(no_faults)
            .collect()
    }

    /// Whether it calls the check a weak test of `property`.
    pub(crate) fn is_too_small_for(&self, property: Property) -> bool {
        self.kind == Self::TOO_SMALL && self.text.contains(property.name())
    }

    pub(crate) fn of_shut_window() -> Self {
        let text = "after some faults an actor's window stays shut, so those runs have \
                    no more of its messages; check them with --msgs too";
        Self::new("shut-window", text)
    }

    pub(crate) fn of_trusted_state() -> Self {
        let text = "this trusts that the state which the program reports (with a shim, the node's \
                    fields or its `state()`) has all that decides its future; replays by other \
                    histories found nothing missing";
        Self::new(Self::TRUSTED_STATE, text)
    }

    pub(crate) fn of_histories() -> Self {
        let text = "the program gives no `state`, so each history counts as a state of its own, \
                    and a timer can make those endless; give it a `state`";
        Self::new(Self::HISTORIES, text)
    }

    /// Whether it says nothing of the check's size or settings.
    pub(crate) fn is_about_program(&self) -> bool {
        [Self::TRUSTED_STATE, Self::HISTORIES].contains(&&*self.kind)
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
