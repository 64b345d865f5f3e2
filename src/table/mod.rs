//! Tables of checks, and their use as regression tests.

mod grades;
mod presets;
pub(crate) mod render;

pub(crate) use grades::Grades;
pub(crate) use presets::{field, guarantees, networks, paper, wide};

use crate::check::check;
use crate::files::{FORMAT, Kind};
use crate::report::{Caveat, Verdict};
use crate::style::grouped;
use anyhow::{Context, Result, ensure};
use cykas_models::internal::{Catalogue, Config, Setup, any_case_or_null};
use cykas_search::Strategy;
use cykas_search::internal::{Cutoff, Method, Options};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Table {
    format: u32,
    kind: Option<Kind>,
    pub(crate) rows: Vec<Row>,
}

/// In a file, one flat object.
#[derive(Clone, Serialize, Deserialize)]
#[serde(try_from = "Map<String, Value>")]
pub(crate) struct Row {
    #[serde(flatten)]
    config: Config,
    #[serde(flatten)]
    extras: Extras,
    /// It names no protocol, and so is for whichever programs there are.
    #[serde(skip)]
    is_open: bool,
}

/// All of a row but its configuration. A row that has not been run has no results.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
struct Extras {
    #[serde(skip_serializing_if = "Option::is_none", deserialize_with = "any_case_or_null")]
    search: Option<Strategy>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    plain: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    no_symmetry: bool,
    #[serde(skip_serializing_if = "String::is_empty")]
    note: String,
    #[serde(deserialize_with = "any_case_or_null")]
    verdict: Option<Verdict>,
    caveats: Vec<Caveat>,
    #[serde(skip_serializing_if = "Option::is_none", deserialize_with = "any_case_or_null")]
    violates: Option<String>,
    /// The length of the counterexample, if it is known to be a shortest one.
    #[serde(skip_serializing_if = "Option::is_none")]
    steps: Option<usize>,
    total_states: Option<u64>,
    unique_states: Option<u64>,
    max_depth: Option<usize>,
    seconds: Option<f64>,
    /// Without one, a run that is not a shortest one was not meant to be, as a lasso is not.
    #[serde(skip)]
    cutoff: Option<Cutoff>,
    /// On reading, the keys that are left for the configuration.
    #[serde(flatten, skip_serializing)]
    rest: Map<String, Value>,
}

impl TryFrom<Map<String, Value>> for Row {
    type Error = serde_json::Error;

    /// Two passes, since serde cannot both flatten and refuse a mistyped key.
    fn try_from(object: Map<String, Value>) -> serde_json::Result<Self> {
        let is_open = object.get("protocol").is_none_or(Value::is_null);
        let mut extras = Extras::deserialize(object)?;
        let config = Config::deserialize(std::mem::take(&mut extras.rest)).map_err(|error| {
            let more = if error.to_string().starts_with("unknown field") {
                ", `search`, `plain`, `no_symmetry`, `note`, or a result"
            } else {
                ""
            };
            serde::de::Error::custom(format!("{error}{more}"))
        })?;
        Ok(Self { config, extras, is_open })
    }
}

impl Table {
    pub(crate) fn new(rows: Vec<Row>) -> Self {
        let format = rows
            .iter()
            .map(|row| row.config.format().max(row.extras.search.map_or(1, |s| s.format().max(2))))
            .fold(FORMAT, u32::max);
        Self { format, kind: Some(Kind::Table), rows }
    }

    /// Runs every row, once it is clear that all can be run.
    pub(crate) fn run(&self, catalogue: &Catalogue, options: &Options) -> Result<Self> {
        ensure!(!self.rows.is_empty(), "the table has no rows; add one to \"rows\"");
        for (number, row) in (1..).zip(&self.rows) {
            let validate = || {
                let setup = Setup::new(row.config.clone(), catalogue)?;
                anyhow::Ok(cykas_search::internal::validate(&setup, &row.options(options))?)
            };
            validate().with_context(|| format!("row {number}"))?;
        }
        let run = |(number, row): (usize, &Row)| {
            row.run(catalogue, options).context(format!("row {number}"))
        };
        (1..).zip(&self.rows).map(run).collect::<Result<_>>().map(Self::new)
    }

    pub(crate) fn has_open_rows(&self) -> bool {
        self.rows.iter().any(|row| row.is_open)
    }

    /// The same table, with this protocol in the rows that name none.
    pub(crate) fn filled(&self, protocol: &str) -> Self {
        Self::new(self.rows.iter().map(|row| row.filled(protocol)).collect())
    }

    pub(crate) fn require_results(&self) -> Result<()> {
        let bare = self.rows.iter().position(|row| row.extras.verdict.is_none());
        bare.map_or(Ok(()), |index| {
            anyhow::bail!(
                "row {} has no verdict to compare with; fill it in with `table --rows FILE --format json`",
                index + 1
            )
        })
    }
}

impl Row {
    fn filled(&self, protocol: &str) -> Self {
        let mut row = self.clone();
        if row.is_open {
            protocol.clone_into(&mut row.config.protocol);
        }
        row
    }

    fn options(&self, shared: &Options) -> Options {
        let Extras { search, plain, no_symmetry, .. } = self.extras;
        Options {
            method: Method { strategy: search.unwrap_or_default(), plain, symmetry: !no_symmetry },
            ..shared.clone()
        }
    }

    fn run(&self, catalogue: &Catalogue, options: &Options) -> Result<Self> {
        let record = check(self.config.clone(), catalogue, &self.options(options))?.record;
        let (found, is_explicit) = (record.counterexample, self.counts_every_state());
        // Which search answers first is a matter of chance.
        let is_counted = self.extras.search != Some(Strategy::Auto);
        let extras = Extras {
            verdict: Some(record.verdict),
            cutoff: record.cutoff,
            caveats: record.caveats,
            steps: found.as_ref().filter(|found| found.shortest).map(|found| found.steps.len()),
            violates: found.map(|found| found.property),
            total_states: is_explicit.then_some(record.counts.total_states),
            // A symbolic pass that stops early has counted nothing.
            unique_states: (is_explicit || (is_counted && record.verdict == Verdict::Holds))
                .then_some(record.counts.unique_states),
            max_depth: is_explicit.then_some(record.counts.max_depth),
            seconds: Some(record.seconds),
            ..self.extras.clone()
        };
        let early_timeouts = record.early_timeouts.or(record.config.early_timeouts);
        Ok(Self { config: Config { early_timeouts, ..record.config }, extras, is_open: false })
    }

    fn counts_every_state(&self) -> bool {
        !matches!(self.extras.search, Some(Strategy::Symbolic | Strategy::Reduced | Strategy::Auto))
    }

    pub(crate) fn caveats(&self) -> &[Caveat] {
        &self.extras.caveats
    }

    pub(crate) fn is_inconclusive(&self) -> bool {
        self.extras.verdict == Some(Verdict::Inconclusive)
    }

    /// How a fresh run differs from this stored one, in what is deterministic and was stored.
    /// `None` if limits kept the run from telling.
    pub(crate) fn differences(&self, fresh: &Self) -> Option<Vec<String>> {
        let (old, new) = (&self.extras, &fresh.extras);
        let verdict = |extras: &Extras| extras.verdict.map(|verdict| verdict.name().to_owned());
        let steps = |extras: &Extras| extras.steps.map(|steps| steps.to_string());
        let mut pairs = vec![("verdict", verdict(old), verdict(new))];
        match new.verdict? {
            Verdict::Inconclusive => return None,
            same if old.verdict != Some(same) => {}
            // What it counts depends on how it is tuned. A run that is not a shortest one may be
            // against any property that fails.
            _ if !fresh.counts_every_state() && new.steps.is_none() => {}
            Verdict::Holds => pairs.extend([
                ("total states", old.total_states.map(grouped), new.total_states.map(grouped)),
                ("unique states", old.unique_states.map(grouped), new.unique_states.map(grouped)),
            ]),
            // Its search for a shortest counterexample was cut short.
            _ if new.steps.is_none() && new.cutoff.is_some() => return None,
            _ => pairs.extend([
                ("violated property", old.violates.clone(), new.violates.clone()),
                ("shortest counterexample", steps(old), steps(new)),
            ]),
        }
        let difference = |(what, old, new): (&str, Option<String>, Option<String>)| {
            let (old, new) = (old?, new.unwrap_or_else(|| "none".to_owned()));
            (old != new).then(|| format!("{what}: expected {old}, found {new}"))
        };
        Some(pairs.into_iter().filter_map(difference).collect())
    }

    pub(crate) fn heading(&self) -> String {
        crate::trace::heading(&self.config)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn row(json: &str) -> Row {
        serde_json::from_str(json).unwrap()
    }

    #[test]
    fn a_run_fills_in_what_a_row_shows() {
        let row =
            row(r#"{"msgs": [1, 0]}"#).run(&Catalogue::default(), &Options::default()).unwrap();
        assert!(row.extras.max_depth == Some(3) && row.extras.seconds.is_some());
        assert!(row.heading().starts_with("cykas: 2 actors") && row.extras.cutoff.is_none());
    }

    #[test]
    fn a_row_keeps_the_early_timeouts_that_its_verdict_covers() {
        let row = row(r#"{"protocol": "hybrid", "msgs": [1, 0]}"#);
        let row = row.run(&Catalogue::default(), &Options::default()).unwrap();
        assert_eq!(row.config.early_timeouts, Some(1));
    }

    #[test]
    fn another_verdict_is_the_only_difference_worth_naming() {
        let stored = row(r#"{"verdict": "violated", "unique_states": 5}"#);
        let fresh = row(r#"{"verdict": "holds", "unique_states": 9}"#);
        assert_eq!(
            stored.differences(&fresh).unwrap(),
            ["verdict: expected violated, found holds"]
        );
    }

    #[test]
    fn a_counterexample_that_was_not_shortened_cannot_be_compared() {
        let stored = row(r#"{"verdict": "violated", "steps": 8}"#);
        let mut fresh = row(r#"{"verdict": "violated"}"#);
        fresh.extras.cutoff = Some(Cutoff::Timeout);
        assert_eq!(stored.differences(&fresh), None);
        fresh.extras.cutoff = None;
        let expected = ["shortest counterexample: expected 8, found none"];
        assert_eq!(stored.differences(&fresh).unwrap(), expected);
    }
}
