//! What a sweep found, as data and as text.

use super::agenda::Size;
use crate::report::{Caveat, Record, text};
use crate::style::{BAD, GOOD, columns, listed, paint, plural, size, unpainted};
use crate::trace::heading_without_size;
use crate::{Report, Verdict, files};
use cykas_models::internal::{Config, Spec};
use cykas_search::internal::Cutoff;
use serde_json::{Value, json};
use std::fmt;

/// What [`Check::sweep`](crate::Check::sweep) found. It displays as the text of `cykas sweep`.
#[derive(Clone)]
pub struct Sweep {
    config: Config,
    /// In the order in which they were first completed, each with its most early timeouts.
    holding: Vec<Record>,
    /// The sizes for which no search had room.
    pub(super) too_large: Vec<Size>,
    pub(super) ending: Ending,
    pub(super) seconds: f64,
}

#[derive(Clone)]
pub(super) enum Ending {
    /// Its own time ran out, or every size holds.
    Well,
    Cut(Cutoff),
    /// `is_least` if lowering any budget, or the early timeouts, is known to make it hold.
    Violated {
        report: Report,
        is_least: bool,
    },
    /// A size at which no search can tell.
    Unknown(Report),
}

fn budgets(record: &Record) -> &[usize] {
    record.config.budgets().unwrap_or_default()
}

/// `3×2`, or `3×2 (4 early timeouts)`.
fn named(budgets: &[usize], early_timeouts: Option<usize>) -> String {
    let timeouts = early_timeouts.map(|count| format!(" ({})", plural(count, "early timeout")));
    size(budgets) + &timeouts.unwrap_or_default()
}

fn weakness(record: &Record) -> String {
    let properties = listed(record.weakly_tested().iter().map(|property| property.name().into()));
    if properties.is_empty() { properties } else { format!("a weak test of {properties}") }
}

impl Sweep {
    pub(super) fn new(config: Config) -> Self {
        let ending = Ending::Cut(Cutoff::Interrupt);
        Self { config, holding: Vec::new(), too_large: Vec::new(), ending, seconds: 0.0 }
    }

    pub(super) fn note_holding(&mut self, record: Record) {
        match self.holding.iter_mut().find(|known| budgets(known) == budgets(&record)) {
            Some(with_fewer_early_timeouts) => *with_fewer_early_timeouts = record,
            None => self.holding.push(record),
        }
    }

    /// How it ends when its time is up.
    pub(super) fn ending_in_time(&self) -> Ending {
        match self.holding.iter().all(Record::is_too_small) {
            false => Ending::Well,
            true if self.too_large.is_empty() => Ending::Cut(Cutoff::Timeout),
            true => Ending::Cut(Cutoff::Memory),
        }
    }

    /// It holds only if nothing failed, nothing but its own time ended it, and some size was
    /// completed that has no `too-small` caveat.
    pub fn verdict(&self) -> Verdict {
        match self.ending {
            Ending::Well => Verdict::Holds,
            Ending::Violated { .. } => Verdict::Violated,
            Ending::Cut(_) | Ending::Unknown(_) => Verdict::Inconclusive,
        }
    }

    /// The sizes that hold, each as a budget for each actor.
    pub fn holds(&self) -> impl Iterator<Item = &[usize]> {
        self.holding.iter().map(budgets)
    }

    /// The least budgets found to fail, with the report of their check.
    pub fn violated(&self) -> Option<(&[usize], Report)> {
        self.violation().map(|report| (budgets(&report.record), report.clone()))
    }

    pub(crate) fn violation(&self) -> Option<&Report> {
        match &self.ending {
            Ending::Violated { report, .. } => Some(report),
            _ => None,
        }
    }

    /// The sweep as `cykas sweep --format json` prints it.
    pub fn to_json(&self) -> String {
        let entry = |record: &Record| {
            let mut entry = json!({
                "actors": budgets(record).len(),
                "msgs": budgets(record),
                "search": record.search.method.strategy,
                "seconds": record.seconds,
                "caveats": record.caveats,
            });
            if let Some(count) = record.early_timeouts {
                entry["early_timeouts"] = count.into();
            }
            entry
        };
        let (violated, least, unknown, cutoff) = match &self.ending {
            Ending::Well => (None, None, None, None),
            Ending::Cut(cutoff) => (None, None, None, Some(*cutoff)),
            Ending::Violated { report, is_least } => {
                (Some(&report.record), Some(is_least), None, None)
            }
            Ending::Unknown(report) => (None, None, Some(&report.record), report.record.cutoff),
        };
        files::to_json(&json!({
            "format": violated.or(unknown).map_or(1, |last| last.format).max(self.config.format()),
            "kind": "sweep",
            "protocol": self.config.protocol,
            "verdict": self.verdict(),
            "caveats": self.caveats(),
            "config": Spec { actors: None, msgs: None, ..self.config.clone().into() },
            "early_timeouts": self.holding.iter().filter_map(|record| record.early_timeouts).min(),
            "seconds": self.seconds,
            "holds": self.holding.iter().map(entry).collect::<Value>(),
            "violated": violated,
            "least": least,
            "unknown": unknown,
            "cutoff": cutoff,
        }))
    }

    /// Those of the best size that holds, since any that is not too small has the same; and the
    /// sizes that were left out.
    fn caveats(&self) -> Vec<Caveat> {
        if matches!(self.ending, Ending::Violated { .. } | Ending::Unknown(_)) {
            return Vec::new();
        }
        let best = self.holding.iter().min_by_key(|record| record.is_too_small());
        let mut caveats = best.map_or(Vec::new(), |record| record.caveats.clone());
        let sizes: Vec<_> =
            self.too_large.iter().map(|size| named(&size.budgets, size.early_timeouts)).collect();
        let text = format!("the search had no room for {}", sizes.join("; "));
        caveats.extend((!sizes.is_empty()).then(|| Caveat::new("too-large", text)));
        caveats
    }

    /// The sizes that hold and that no other with as many actors covers, fewest actors first.
    fn largest(&self) -> Vec<&Record> {
        let covers = |larger: &Record, smaller: &Record| {
            let (a, b) = (budgets(larger), budgets(smaller));
            (a != b && a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a >= b))
                && larger.early_timeouts >= smaller.early_timeouts
        };
        let is_largest = |record: &&Record| !self.holding.iter().any(|other| covers(other, record));
        let mut largest: Vec<_> = self.holding.iter().filter(is_largest).collect();
        largest.sort_by_key(|record| (budgets(record).len(), budgets(record)));
        largest
    }

    pub(crate) fn to_text(&self) -> String {
        let mut text = format!("{}\n\n", heading_without_size(&self.config));
        let row = |record: &&Record| {
            vec![
                budgets(record).len().to_string(),
                named(budgets(record), record.early_timeouts),
                record.search.method.strategy.name().to_owned(),
                format!("{:.2} s", record.seconds),
                weakness(record),
            ]
        };
        let largest = self.largest();
        if !largest.is_empty() {
            let header = ["Actors", "Holds up to", "Search", "Time", ""];
            text += &(columns(&header, largest.iter().map(row), 3..4) + "\n");
        }
        let verdict = match &self.ending {
            Ending::Violated { report, is_least } => {
                let doubt = if *is_least { "" } else { " found in the time" };
                let least = named(budgets(&report.record), report.record.config.early_timeouts);
                let line = format!("✗ violated: the least budgets{doubt} that fail are {least}");
                return format!("{text}{}\n\n{}", paint(BAD, &line), report.to_text());
            }
            Ending::Unknown(report) => return text + &report.to_text(),
            Ending::Well => {
                let telling = largest.iter().filter(|record| !record.is_too_small());
                let sizes = telling.map(|record| named(budgets(record), record.early_timeouts));
                // Uneven sizes have commas of their own.
                let sizes = sizes.collect::<Vec<_>>().join("; ");
                let bounds = text::bounds(&self.config, None);
                paint(GOOD, &format!("✓ holds: every run was searched at {sizes}{bounds}"))
            }
            Ending::Cut(Cutoff::Timeout) => text::advised(
                "the time ran out before any size at which messages can overtake each other",
                "raise --timeout",
            ),
            Ending::Cut(cutoff @ Cutoff::Memory) => {
                text::advised(cutoff.cause(), "raise --max-memory, and any `ulimit`")
            }
            Ending::Cut(cutoff) => text::inconclusive(*cutoff),
        };
        // The table marks those sizes, and their advice is for `check`.
        let mut caveats = self.caveats();
        caveats.retain(|caveat| caveat.kind != Caveat::TOO_SMALL);
        format!("{text}{verdict}\n{}{}", Caveat::lines(&caveats), self.tip())
    }

    /// What the lack of symmetry costs, at the size where that is most.
    fn tip(&self) -> String {
        let tips = self.holding.iter().filter_map(|record| Some((record.tip?, budgets(record))));
        let dearest = tips.max_by_key(|(tip, _)| tip.factor);
        dearest.map(|(tip, budgets)| tip.lines(&size(budgets))).unwrap_or_default()
    }
}

impl fmt::Display for Sweep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&unpainted(&self.to_text()))
    }
}

impl fmt::Debug for Sweep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
