//! The runs of an experiment.

use super::grids::{Experiment, Setting};
use crate::sim::sheet::Format;
use crate::sim::{self, Measures, Model, Stop, Talents, Workload};
use crate::style::listed;
use anyhow::{Result, bail};
use cykas_models::Sends;
use cykas_models::internal::{Catalogue, Entry};
use indicatif::ProgressBar;
use rayon::prelude::*;
use std::sync::OnceLock;

/// An experiment that is ready to run.
pub(crate) struct Plan {
    pub(super) experiment: Experiment,
    pub(super) grid: Vec<Setting>,
    /// The baseline comes first, if there is one.
    pub(super) protocols: Vec<Entry>,
    pub(super) seeds: usize,
    /// By setting, then by protocol.
    pub(super) slots: Vec<Slot>,
}

/// One protocol at one setting.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub(super) setting: Setting,
    /// Its place in the plan.
    pub(super) protocol: usize,
    pub(super) seeds: usize,
}

impl Plan {
    pub(crate) fn new(
        experiment: Experiment,
        mut protocols: Vec<Entry>,
        model: Model,
        seeds: usize,
        catalogue: &Catalogue,
    ) -> Result<Self> {
        let is_field = experiment == Experiment::Field;
        if !is_field {
            if let Some(Entry { name, .. }) = protocols.iter().find(|p| p.only_broadcasts) {
                bail!("{name} only broadcasts; use `experiment field`, or another protocol");
            }
            protocols.retain(|protocol| !sim::is_baseline(protocol));
            protocols.insert(0, sim::baseline());
        }
        let mut talents = Vec::new();
        for entry in &protocols {
            let sends = if entry.only_broadcasts { Sends::Broadcast } else { Sends::Unicast };
            sim::admit(entry, sends, catalogue)?;
            let own = is_field.then(|| Talents::of(entry));
            if own.is_some_and(|own| own.unicasts && own.broadcasts) {
                sim::admit(entry, Sends::Broadcast, catalogue)?;
            }
            talents.push(own);
        }
        let (grid, mut slots) = (experiment.grid(model), Vec::new());
        for &setting in &grid {
            let seeds = if setting.is_random() { seeds } else { 1 };
            let suited =
                (0..protocols.len()).filter(|&p| talents[p].is_none_or(|t| setting.suits(t)));
            slots.extend(suited.map(|protocol| Slot { setting, protocol, seeds }));
        }
        Ok(Self { experiment, grid, protocols, seeds, slots })
    }

    pub(crate) fn name(&self) -> &'static str {
        self.experiment.name()
    }

    pub(crate) fn run_count(&self) -> usize {
        self.slots.iter().map(|slot| slot.seeds).sum()
    }

    /// By slot, then by seed. Fails with the first run that stops, in that order and not in the
    /// order of the threads.
    pub(super) fn run(&self, progress: &ProgressBar) -> Result<Vec<Measures>, Stop> {
        let tasks = |slot: &Slot| {
            let slot = *slot;
            (0..slot.seeds as u64).map(move |seed| (slot, seed, OnceLock::new()))
        };
        let runs: Vec<_> = self.slots.iter().flat_map(tasks).collect();
        // Runs differ a thousandfold in cost, so each is a task of its own.
        let stop = runs.par_iter().with_max_len(1).find_map_first(|(slot, seed, measures)| {
            let result = self.run_one(slot, *seed).map(|run| measures.get_or_init(|| run));
            progress.inc(1);
            result.err()
        });
        stop.map_or_else(
            || Ok(runs.into_iter().filter_map(|run| run.2.into_inner()).collect()),
            Err,
        )
    }

    fn run_one(&self, slot: &Slot, seed: u64) -> Result<Measures, Stop> {
        let (setting, protocol) = (slot.setting, &self.protocols[slot.protocol]);
        let workload = Workload::generate(setting.traffic, seed).expect("grids keep the limits");
        sim::run(protocol, &workload.suited_to(protocol), setting.model).map_err(|stop| {
            let fields = setting.fields(Format::Second);
            let axes = self.experiment.axes().iter();
            let axes = axes.map(|&axis| format!("{axis} {}", fields[axis]).replace('"', ""));
            let place = listed(axes.chain([format!("seed {seed}")]));
            Stop { cause: format!("{} with {place}: {}", protocol.name, stop.cause), ..stop }
        })
    }
}
