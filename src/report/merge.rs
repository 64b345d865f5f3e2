//! One verdict from the reports of a check's shards.

use super::{
    Caveat, Counterexample, Coverage, Record, Status, Verdict, confirm, format_of, judge, text,
};
use crate::style::{GOOD, UNSURE, grouped, paint, plural};
use crate::trace::{Run, within_limit};
use anyhow::{Context, Result, bail, ensure};
use cykas_checkers::Property;
use cykas_checkers::internal::Properties;
use cykas_models::internal::{Catalogue, Config, Setup};
use cykas_search::internal::Cutoff;
use serde::Serialize;
use std::collections::BTreeMap;

#[derive(Serialize)]
pub(crate) struct Merged {
    format: u32,
    kind: &'static str,
    protocol: String,
    pub(crate) verdict: Verdict,
    properties: BTreeMap<Property, Status>,
    caveats: Vec<Caveat>,
    shards: usize,
    missing_shards: Vec<usize>,
    cut_off_shards: Vec<usize>,
    /// Work done. Shards overlap, so there is no count of unique states.
    total_states: u64,
    largest_part_states: u64,
    max_depth: usize,
    seconds: f64,
    collision_chance: f64,
    config: Config,
    #[serde(skip_serializing_if = "Option::is_none")]
    early_timeouts: Option<usize>,
    counterexample: Option<Counterexample>,
    #[serde(skip)]
    run: Option<Run>,
}

/// What must be equal for shards to be of one check, and so to cover it together.
fn identity<'a>(record: &'a Record, coverage: &'a Coverage) -> impl PartialEq + 'a {
    let method = record.search.method;
    (
        &record.config,
        method.plain,
        method.symmetry,
        coverage.shard.of,
        coverage.parts,
        &coverage.version,
    )
}

/// `reports` has each report with the name of its file.
pub(crate) fn merge(reports: &[(String, Record)], catalogue: &Catalogue) -> Result<Merged> {
    let (first_file, first) = reports.first().context("there are no reports to merge")?;
    let first_coverage = first.coverage().context(first_file.clone())?;
    let mut by_index = BTreeMap::new();
    for (file, record) in reports {
        let coverage = record.coverage().context(file.clone())?;
        ensure!(
            identity(record, coverage) == identity(first, first_coverage),
            "{file} and {first_file} are shards of different checks; all need the same model \
             flags, --plain and --no-symmetry, number of shards, and release of cykas (for a \
             protocol of your own, the same binary; for a program, the same command, files and --seed)"
        );
        if let Some((twin, _)) = by_index.insert(coverage.shard.index, (file, record)) {
            bail!("shard {} is given twice, in {twin} and {file}; drop one", coverage.shard.index);
        }
    }

    let shards = first_coverage.shard.of;
    let missing_shards: Vec<_> =
        (1..=shards).filter(|index| !by_index.contains_key(index)).collect();
    let is_undrained = |record: &Record| record.cutoff == Some(Cutoff::Undrained);
    let cut_off = (by_index.iter()).filter(|(_, (_, record))| {
        record.verdict == Verdict::Inconclusive && !is_undrained(record)
    });
    let cut_off_shards: Vec<_> = cut_off.map(|(&index, _)| index).collect();

    let found = by_index.values().filter_map(|(file, r)| Some((file, r.counterexample.as_ref()?)));
    let best = found.min_by_key(|(_, found)| (found.steps.len(), !found.shortest));
    let run = best.map(|(file, found)| {
        within_limit(&found.steps).context(file.to_string())?;
        let setup = Setup::new(first.config.clone(), catalogue)?;
        confirm(&setup, &found.steps, found.loop_start)
            .with_context(|| format!("{file}: the counterexample does not replay"))
    });
    let run = run.transpose()?;

    let is_complete = missing_shards.is_empty() && cut_off_shards.is_empty();
    let records = || reports.iter().map(|(_, record)| record);
    let covered = if is_complete { first.config.checked() } else { Properties::NONE };
    let exhausted = records().map(Record::exhausted).fold(covered, Properties::and);
    let (verdict, properties) = judge(&first.config, exhausted, run.as_ref());
    let orderly = records().flat_map(|record| record.weakly_tested().iter()).collect();
    let early_timeouts = records().find_map(|record| record.early_timeouts);
    let mut caveats = Caveat::all(&first.config, verdict, orderly);
    let trusts_state = records().any(|record| record.has_caveat(Caveat::TRUSTED_STATE));
    caveats.extend((trusts_state && run.is_none()).then(Caveat::of_trusted_state));
    Ok(Merged {
        format: format_of(&first.config, early_timeouts.is_some(), run.as_ref()),
        kind: "merge",
        protocol: first.config.protocol.clone(),
        verdict,
        properties,
        caveats,
        shards,
        missing_shards,
        cut_off_shards,
        total_states: records().map(|r| r.counts.total_states).fold(0, u64::saturating_add),
        largest_part_states: records().map(|r| r.counts.unique_states).fold(0, u64::max),
        max_depth: records().map(|r| r.counts.max_depth).fold(0, usize::max),
        seconds: records().map(|r| r.seconds).sum(),
        collision_chance: records().map(|r| r.collision_chance).sum(),
        config: first.config.clone(),
        early_timeouts,
        counterexample: run
            .as_ref()
            .zip(best)
            .and_then(|(run, (_, f))| Counterexample::of(run, f.shortest)),
        run,
    })
}

impl Merged {
    pub(crate) fn to_text(&self) -> String {
        let mut text = text::title(&self.config);
        text += &text::properties(&self.properties);
        text += &format!(
            "  shards     {} of {}\n  work       {} states met, with overlap; {} stored by the largest part\n  \
             time       {:.2} s over all shards\n{}\n",
            self.shards - self.missing_shards.len(),
            self.shards,
            grouped(self.total_states),
            grouped(self.largest_part_states),
            self.seconds,
            self.early_timeouts.map(text::timers).unwrap_or_default(),
        );
        if let Some((found, run)) = self.counterexample.as_ref().zip(self.run.as_ref()) {
            return text + &text::counterexample(found, run, None);
        }
        text += &if self.verdict == Verdict::Holds {
            let (all, bounds) =
                (plural(self.shards, "shard"), text::bounds(&self.config, self.early_timeouts));
            paint(GOOD, &format!("✓ holds: {all}, all complete and clean{bounds}"))
        } else if self.missing_shards.is_empty() && self.cut_off_shards.is_empty() {
            text::inconclusive(Cutoff::Undrained)
        } else {
            paint(UNSURE, "? inconclusive: run these shards, and merge again")
        };
        text.push('\n');
        for (what, shards) in [("missing", &self.missing_shards), ("cut off", &self.cut_off_shards)]
        {
            if !shards.is_empty() {
                text += &format!("  {what}: shard {}\n", ranges(shards));
            }
        }
        text + &Caveat::lines(&self.caveats)
    }
}

/// `1-4, 7, 8`.
fn ranges(sorted: &[usize]) -> String {
    let runs = sorted.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [first, _, _, .., last] => format!("{first}-{last}"),
        few => few.iter().map(usize::to_string).collect::<Vec<_>>().join(", "),
    });
    runs.collect::<Vec<_>>().join(", ")
}
