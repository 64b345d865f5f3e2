//! Several protocols on one workload, beside a baseline.

use super::sheet::{self, Format, Row, row};
use super::timeline::{Keep, Trial};
use super::{Measures, Model, Stop, Workload, drawing, engine, entrants, log};
use crate::files;
use crate::style::unisolated;
use anyhow::Result;
use cykas_models::Sends;
use cykas_models::internal::Entry;
use rayon::prelude::*;
use serde_json::json;

pub(crate) struct Contest<'a> {
    pub(super) workload: &'a Workload,
    pub(super) model: Model,
    pub(super) baseline: Option<Measures>,
    /// The baseline's name, if the user chose it.
    pub(super) chosen_baseline: Option<String>,
    pub(super) runs: Vec<Trial>,
}

impl<'a> Contest<'a> {
    /// Runs the protocols in parallel. Unless one is `chosen`, the baseline is MFSS or none.
    pub(crate) fn new(
        protocols: &[Entry],
        chosen: Option<Entry>,
        workload: &'a Workload,
        model: Model,
        keep: Keep,
    ) -> Result<Self> {
        if keep.diagram {
            drawing::require_room(workload)?;
        }
        // MFSS is causal only under unicast, and does not survive loss.
        let suits_mfss = workload.sends == Sends::Unicast && model.loss == 0.0;
        let chosen_baseline = chosen.as_ref().map(|entry| entry.name.clone());
        let baseline = chosen.or_else(|| suits_mfss.then(entrants::baseline));
        // A user's protocol may have taken the name of ours.
        let is_baseline = |entry: &Entry| {
            (baseline.iter()).any(|b| b.name == entry.name && b.is_built_in == entry.is_built_in)
        };
        let unlisted = baseline.clone().filter(|_| !protocols.iter().any(is_baseline));
        let unlisted = unlisted.map(|entry| (entry, Keep::default()));
        let all: Vec<_> = protocols.iter().map(|p| (p.clone(), keep)).chain(unlisted).collect();
        let run = |(entry, keep): (Entry, Keep)| engine::trial(&entry, workload, model, keep);
        let mut runs: Vec<Trial> = all.into_par_iter().map(run).collect();
        for Trial { protocol, result, .. } in &runs {
            if let Err(Stop { kind: Stop::BREAKDOWN, cause }) = result {
                anyhow::bail!("{}: {cause}", protocol.name);
            }
        }
        // A run that is not shown cannot say why the speed-ups are missing.
        if let (Some(name), Some(Trial { result: Err(Stop { kind, cause }), .. })) =
            (&chosen_baseline, runs.get(protocols.len()))
        {
            anyhow::bail!(
                "the baseline {name} does not finish this workload ({kind}: {cause}); choose \
                 another --baseline"
            );
        }
        let baseline = runs.iter().find(|run| is_baseline(&run.protocol));
        let baseline = baseline.and_then(|run| run.result.clone().ok());
        runs.truncate(protocols.len());
        Ok(Self { workload, model, baseline, chosen_baseline, runs })
    }

    pub(crate) fn stops(&self) -> impl Iterator<Item = &Stop> {
        self.runs.iter().filter_map(|run| run.result.as_ref().err())
    }

    pub(super) fn has_timers(&self) -> bool {
        self.runs.iter().any(|run| run.timeline.has_timers)
    }

    pub(crate) fn to_json(&self) -> String {
        files::to_json(&json!({
            "format": self.format() as u32,
            "settings": self.settings(),
            "runs": self.runs.iter().map(|run| self.fields(run)).collect::<Vec<_>>(),
        }))
    }

    pub(crate) fn to_csv(&self) -> String {
        let line = |run| self.settings().into_iter().chain(self.fields(run)).collect();
        sheet::to_csv(self.format(), self.runs.iter().map(line))
    }

    /// Needs [`Keep::diagram`].
    pub(crate) fn to_svg(&self) -> String {
        drawing::to_svg(&self.runs, self.workload)
    }

    /// The first run's. Needs [`Keep::log`].
    pub(crate) fn to_log(&self) -> String {
        log::to_json_lines(&self.runs[0].timeline, self.workload)
    }

    fn format(&self) -> Format {
        self.model.format(self.workload.sends, self.has_timers())
    }

    fn settings(&self) -> Row {
        let format = self.format();
        let baseline = self.chosen_baseline.iter().map(|name| ("baseline".into(), json!(name)));
        let settings = self.workload.settings(format).into_iter();
        settings.chain(self.model.settings(format)).chain(baseline).collect()
    }

    /// A run that stopped has every key, and no figures: half a run compares with nothing.
    fn fields(&self, run: &Trial) -> Row {
        let (stop, none) = (run.result.as_ref().err(), Measures::default());
        let measures = run.result.as_ref().unwrap_or(&none);
        let mut measures = measures.fields(self.baseline.as_ref(), self.format());
        if stop.is_some() {
            measures.values_mut().for_each(|value| *value = json!(null));
        }
        let mut fields = row(json!({
            "protocol": run.protocol.name,
            "outcome": stop.map_or("clean", |stop| stop.kind),
            "cause": stop.map(|stop| unisolated(&stop.cause)),
        }));
        fields.extend(measures);
        fields
    }
}
