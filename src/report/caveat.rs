//! Why a verdict may mean less than it seems.

use super::Verdict;
use crate::style::{UNSURE, paint, wrapped};
use anyhow::Result;
use cykas_checkers::Property;
use cykas_models::Network;
use cykas_models::catalogue::Catalogue;
use cykas_models::system::Setup;
use cykas_models::system::config::{Config, Program};
use cykas_search::{Options, Shard, Watch};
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

    /// A violation needs none: its run shows all that it claims.
    pub(crate) fn all(
        config: &Config,
        verdict: Verdict,
        shard: Option<Shard>,
        watch: &mut Watch,
    ) -> Result<Vec<Self>> {
        if verdict == Verdict::Violated {
            return Ok(Vec::new());
        }
        let shard = shard.map(|Shard { index, of }| {
            let text = format!(
                "this covers only shard {index} of {of}; `merge` gives the verdict from the JSON \
                 reports of all shards"
            );
            Self::new("shard", text)
        });
        let is_faulty = matches!(config.network, Network::Lossy | Network::Duplicating);
        let no_faults = (is_faulty && config.faults == 0).then(|| {
            let network = config.network.name();
            let text = format!("with --faults 0 the {network} network is reliable; use --faults 1");
            Self::new("no-faults", text)
        });
        let too_small = too_small(config, watch)?.map(|text| Self::new(Self::TOO_SMALL, text));
        Ok([shard, too_small, no_faults].into_iter().flatten().collect())
    }

    /// The lines that follow a verdict.
    pub(crate) fn lines(caveats: &[Self]) -> String {
        let mark = paint(UNSURE, "!") + " ";
        caveats.iter().map(|caveat| wrapped(&caveat.text, &mark, "  ")).collect()
    }
}

fn too_small(config: &Config, watch: &mut Watch) -> Result<Option<String>> {
    const CAUSE: &str = "even `unordered`, which orders nothing, keeps causality";
    let (budgets, flag) = match &config.program {
        Program::Budgets(budgets) => (budgets.clone(), "--msgs"),
        Program::Endless { actors, window } => (vec![*window; *actors], "--window"),
        Program::Scenario(_) if config.checks(Property::Causality) => {
            let fix = "give an actor two messages of which one follows from the other, or drop \
                       --scenario and use --actors 3 --msgs 2";
            let text = format!("this scenario is too small to fail: {CAUSE} in it; {fix}");
            return Ok(unordered_holds(config, watch)?.then_some(text));
        }
        Program::Scenario(_) => return Ok(None),
    };
    let larger = format!("try --actors 3 {flag} 2");
    let is_silent = budgets.iter().all(|&n| n == 0) || (budgets.len() == 1 && !config.self_sends);
    Ok(if is_silent {
        Some(format!("this size is too small to fail: nobody can send; {larger}"))
    } else {
        (config.checks(Property::Causality) && !can_overtake(config, &budgets))
            .then(|| format!("this size is too small to fail: {CAUSE} here; {larger}"))
    })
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

fn unordered_holds(config: &Config, watch: &mut Watch) -> Result<bool> {
    // With no faults, causality is all that it can break.
    let mut config = Config { protocol: "unordered".to_owned(), faults: 0, ..config.clone() };
    // It has no state to lose, so restarts would only lengthen the search.
    config.restarts = 0;
    let setup = Setup::new(config, &Catalogue::default())?;
    watch.begin("seeing whether the scenario can fail at all");
    Ok(cykas_search::run(&setup, &Options::default(), watch)?.is_clean())
}
