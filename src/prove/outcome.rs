//! What `prove` found: for programs and for scripts.

use super::story::Input;
use super::text;
use crate::files::{self, Kind};
use crate::report::{Caveat, Counterexample};
use crate::style::unpainted;
use crate::{Id, Report, Verdict};
use cykas_models::internal::Config;
use cykas_search::internal::walk::Bounds;
use cykas_search::internal::{Counts, Cutoff};
use serde::Serialize;
use std::fmt;

/// What a [`Prove`](crate::Prove) found. It displays as the text of `cykas prove`.
///
/// ```
/// let proof = cykas::Prove::built_in("cykas-secret-sends").run()?;
/// assert_eq!(proof.broken_rule(), Some("keep-secrets"));
/// assert_eq!(proof.counterexample().and_then(|report| report.counterexample_steps()), Some(8));
/// # Ok::<(), cykas::Error>(())
/// ```
#[derive(Clone)]
pub struct Proof {
    pub(super) record: Record,
    /// How the rule was broken.
    pub(super) story: Option<String>,
    pub(super) report: Option<Report>,
}

/// The JSON that scripts read.
#[derive(Clone, Serialize)]
pub(super) struct Record {
    pub(super) format: u32,
    pub(super) kind: Kind,
    pub(super) protocol: String,
    pub(super) verdict: Verdict,
    pub(super) caveats: Vec<Caveat>,
    pub(super) bounds: Bounds,
    #[serde(flatten)]
    pub(super) counts: Counts,
    pub(super) renamings: usize,
    pub(super) seconds: f64,
    pub(super) cutoff: Option<Cutoff>,
    pub(super) rule: Option<&'static str>,
    pub(super) rule_text: Option<String>,
    /// Who broke it.
    pub(super) actor: Option<Id>,
    pub(super) inputs: Option<Vec<Input>>,
    pub(super) searched: Vec<Vec<usize>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) search_error: Option<String>,
    /// Of the check that found the counterexample.
    pub(super) config: Option<Config>,
    pub(super) counterexample: Option<Counterexample>,
}

impl Proof {
    /// `Holds` if the protocol obeys the rules within the walk's bounds, and `Violated` if it breaks
    /// one and has a real counterexample too. A broken rule alone is `Inconclusive`.
    pub fn verdict(&self) -> Verdict {
        self.record.verdict
    }

    /// The name of the rule that the protocol breaks, or `no-panic`.
    pub fn broken_rule(&self) -> Option<&str> {
        self.record.rule
    }

    /// The check that found a real counterexample.
    pub fn counterexample(&self) -> Option<&Report> {
        self.report.as_ref()
    }

    /// The kind and the text of each caveat. `Holds` always has one, which states the bounds.
    pub fn caveats(&self) -> impl Iterator<Item = (&str, &str)> {
        self.record.caveats.iter().map(|caveat| (&*caveat.kind, &*caveat.text))
    }

    /// The distinct states that the walk met.
    pub fn unique_states(&self) -> u64 {
        self.record.counts.unique_states
    }

    /// The result as `cykas prove --format json` prints it.
    pub fn to_json(&self) -> String {
        files::to_json(&self.record)
    }

    pub(crate) fn to_text(&self) -> String {
        text::render(self)
    }
}

impl fmt::Display for Proof {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&unpainted(&self.to_text()))
    }
}

impl fmt::Debug for Proof {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
