//! The message sequence charts that one protocol admits.

use crate::engine::{BREAKS, FAULTS, ORDERS, Scope};
use crate::explicit::{Order, drive};
use crate::handlers::Action;
use crate::packed::{Inspect, Job, in_smallest_layout};
use crate::trust::{admit, blamed, vouch};
use crate::{Cutoff, Failure, Options, Watch};
use cykas_checkers::Event;
use cykas_models::internal::{Feature, Setup, Verb, lock};
use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

const SCOPE: Scope = Scope {
    name: "a comparison",
    accepts: &[&[Feature::Scenario], BREAKS, FAULTS, ORDERS],
    advice: "leave that flag out",
    reasons: &[(
        Feature::Setting("crashes"),
        "a chart has every message delivered, which --crashes prevents",
    )],
};

/// Each actor's sends and deliveries, in its own order.
pub type Chart = Vec<Vec<Event>>;

/// The charts of all complete runs: every budget spent, and every message delivered.
pub fn admitted_charts(
    setup: Setup,
    options: &Options,
    watch: &mut Watch,
) -> anyhow::Result<Result<BTreeSet<Chart>, Cutoff>> {
    SCOPE.accept(&setup.config)?;
    let setup = setup.with_logs();
    admit(&setup, watch)?;
    watch.begin(&format!("charting {}", setup.protocol.name));
    let census = Census { actors: setup.config.actors(), options, watch };
    let counted = in_smallest_layout(&setup, census);
    let (charts, went_wrong) = counted.map_err(|e| blamed(e.into(), &setup, options, watch))?;
    let name = &setup.protocol.name;
    anyhow::ensure!(
        !went_wrong,
        "{name} panics or breaks integrity, so it has no charts; `check` shows how"
    );
    let cutoff = if charts.is_ok() { vouch(&setup, options, watch)? } else { None };
    Ok(cutoff.map_or(charts, Err))
}

struct Census<'a> {
    actors: usize,
    options: &'a Options,
    watch: &'a mut Watch,
}

impl Job for Census<'_> {
    /// The charts, and whether some run went wrong.
    type Output = (Result<BTreeSet<Chart>, Cutoff>, bool);

    fn run<S: Inspect>(&mut self, system: S) -> Result<Self::Output, Failure> {
        let (system, charts) = (Arc::new(system), Arc::new(Mutex::new(BTreeSet::new())));
        let (actors, inspected, noted) = (self.actors, system.clone(), charts.clone());
        let note = move |state: &S::State, actions: &[Action]| {
            let may_send = actions.iter().any(|action| action.verb() == Verb::Send);
            if !may_send && inspected.undelivered(state) == 0 {
                let chart =
                    (0..actors).map(|actor| inspected.local(state, actor).log.clone()).collect();
                lock(&noted).insert(chart);
            }
        };
        let findings =
            drive(&system, Order::DepthFirst, Some(Arc::new(note)), self.options, self.watch)?;
        let charts = std::mem::take(&mut *lock(&charts));
        Ok((findings.cutoff.map_or(Ok(charts), Err), findings.witness.is_some()))
    }
}
