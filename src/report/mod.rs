//! What a check found: for programs, for scripts and for people.

mod caveat;
pub(crate) mod merge;
mod record;
mod shard;
mod symmetry;
pub(crate) mod text;
pub(crate) mod weakness;

pub(crate) use caveat::Caveat;
pub use record::Verdict;
pub(crate) use record::{Counterexample, Record, Search, Status, confirm, format_of, judge};
pub(crate) use shard::{Coverage, version_of};
pub(crate) use symmetry::Tip;

use crate::render::scenario;
use crate::style::unpainted;
use crate::trace::{Run, Trace};
use crate::{Error, Property, files};
use anyhow::Context;
use std::fmt;

/// What a [`Check`](crate::Check) found. It displays as the text of `cykas check`.
///
/// ```
/// let report = cykas::Check::built_in("unordered").run()?;
/// assert_eq!(report.counterexample_steps(), Some(3));
/// assert!(report.unique_states() <= report.total_states());
/// assert!(report.to_json().contains(r#""verdict": "violated""#));
/// assert!(report.to_trace().is_some_and(|trace| trace.contains("steps")));
/// # Ok::<(), cykas::Error>(())
/// ```
#[derive(Clone)]
pub struct Report {
    pub(crate) record: Record,
    /// The counterexample, as the plain system took it.
    pub(crate) run: Option<Run>,
}

impl Report {
    /// Whether the checked properties hold.
    pub fn verdict(&self) -> Verdict {
        self.record.verdict
    }

    /// The property that the counterexample breaks. A panic breaks none in particular.
    pub fn violated_property(&self) -> Option<Property> {
        self.run.as_ref()?.finding.as_ref()?.1.property()
    }

    /// Why the verdict may mean less than it seems: the kind and the text of each caveat.
    ///
    /// ```
    /// let report = cykas::Check::built_in("unordered").msgs(1).assert_holds();
    /// assert!(report.caveats().any(|(kind, _text)| kind == "too-small"));
    /// ```
    pub fn caveats(&self) -> impl Iterator<Item = (&str, &str)> {
        self.record.caveats.iter().map(|caveat| (&*caveat.kind, &*caveat.text))
    }

    /// The length of the counterexample, if there is one.
    pub fn counterexample_steps(&self) -> Option<usize> {
        self.run.as_ref().map(|run| run.frames.len())
    }

    /// The transitions taken, plus one. A symbolic search takes none, and counts states here too.
    pub fn total_states(&self) -> u64 {
        self.record.counts.total_states
    }

    /// The distinct states met. A symbolic search counts other states than the rest, up to `u64::MAX`.
    pub fn unique_states(&self) -> u64 {
        self.record.counts.unique_states
    }

    /// The report as `cykas check --format json` prints it.
    pub fn to_json(&self) -> String {
        files::to_json(&self.record)
    }

    /// The counterexample as a trace file, for `replay` and `explore --trace`.
    pub fn to_trace(&self) -> Option<String> {
        self.run.as_ref().map(|run| files::to_json(&Trace::of(run)))
    }

    /// The counterexample's sends as a scenario file, for [`Check::scenario`](crate::Check::scenario).
    /// A scenario does not hold the network, the restarts and the like, so set those again.
    ///
    /// It is an error if there is no counterexample, or if that needs actors that send for ever.
    ///
    /// ```
    /// use cykas::{Check, Verdict};
    ///
    /// let scenario = Check::built_in("cykas-secret-sends").run()?.to_scenario()?;
    /// let again = Check::built_in("cykas-secret-sends").scenario(&scenario).run()?;
    /// assert_eq!(again.verdict(), Verdict::Violated);
    /// Check::built_in("cykas").scenario(&scenario).assert_holds();
    /// # Ok::<(), cykas::Error>(())
    /// ```
    pub fn to_scenario(&self) -> Result<String, Error> {
        let run = self.run.as_ref().context("there is no counterexample to make a scenario of");
        run.and_then(|run| scenario::render(run, "cykas")).map_err(Error::of)
    }

    pub(crate) fn to_text(&self) -> String {
        text::render(&self.record, self.run.as_ref(), false)
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&unpainted(&self.to_text()))
    }
}

impl fmt::Debug for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
