//! A few lines kept aside, to show what went wrong when the logs yield nothing to judge.

use super::entry::{Deed, Entry};
use super::lines::Line;
use super::patterns::Patterns;
use crate::judge::layout::shortened;
use crate::style::safe;
use anyhow::{Error, anyhow};

/// A line that nearly matches is sought among this many.
const CANDIDATES: usize = 10_000;
const COLUMNS: usize = 240;

/// Each pair is for sends, then for deliveries.
#[derive(Default)]
pub(crate) struct Samples {
    taken: [Option<String>; 2],
    /// The skipped line that is most like the pattern, after how much.
    nearest: [Option<(usize, String)>; 2],
    candidates: usize,
}

/// A line of a log, to stand below an error.
pub(super) fn excerpt(line: Line) -> String {
    format!("\n    {}", safe(&shortened(line.text.trim(), COLUMNS)))
}

impl Samples {
    pub(super) fn take(&mut self, file: &str, line: Line, entry: &Entry, actor: &str) {
        let kind = usize::from(matches!(entry.deed, Deed::Deliver { .. }));
        self.taken[kind].get_or_insert_with(|| {
            let (what, fields) = (["send", "delivery"][kind], entry.fields(actor));
            let place = format!("{}:{}", safe(file), line.number);
            format!("\n  The first {what} is at {place}:{}\n    taken as {fields}", excerpt(line))
        });
    }

    pub(super) fn skip(&mut self, file: &str, line: Line, patterns: Option<&Patterns>) {
        self.candidates += 1;
        if self.candidates > CANDIDATES {
            return;
        }
        let nearness = patterns.map_or([0; 2], |patterns| patterns.nearness(line.text));
        for (nearest, nearness) in self.nearest.iter_mut().zip(nearness) {
            if nearest.as_ref().is_none_or(|(best, _)| nearness > *best) {
                let place = format!("{}:{}", safe(file), line.number);
                *nearest = Some((
                    nearness,
                    format!("\n  Nothing was taken from {place}:{}", excerpt(line)),
                ));
            }
        }
    }

    /// The error, if a pattern matched nothing or the built-in formats found no event.
    pub(super) fn shortage(&self, has_patterns: bool) -> Option<Error> {
        let (kind, cause) = match (self.taken.each_ref().map(Option::is_some), has_patterns) {
            ([false, false], _) if self.candidates == 0 => {
                (0, "the logs are empty; see that the program writes and flushes them")
            }
            ([false, false], false) => (
                0,
                "no line is a send or a delivery in JSON Lines, `b SEQ` or `d SENDER SEQ`; \
                 describe yours with --send and --deliver",
            ),
            ([false, false], true) => {
                (0, "--send and --deliver match no line; fit them to the logs")
            }
            ([false, true], true) => (0, "--send matches no line; fit it to the logs"),
            ([true, false], true) => (1, "--deliver matches no line; fit it to the logs"),
            _ => return None,
        };
        let nearest = self.nearest[kind].as_ref().map_or("", |(_, sample)| sample);
        Some(anyhow!("{cause}{nearest}{}", self.shown()))
    }

    pub(super) fn no_view(&self, has_pattern: bool) -> Error {
        let cause = match has_pattern {
            true => "--view matches no line; fit it to the logs",
            false => {
                "convergence needs views, and no line has the JSON key \"view\"; log it, or describe yours with --view"
            }
        };
        anyhow!("{cause}{}", self.nearest[0].as_ref().map_or("", |(_, sample)| sample))
    }

    pub(crate) fn unpaired(&self) -> Error {
        anyhow!(
            "no delivery pairs up with a send; both must give a message the same id, and its \
             sender the same name{}",
            self.shown()
        )
    }

    fn shown(&self) -> String {
        self.taken.iter().flatten().map(String::as_str).collect()
    }
}
