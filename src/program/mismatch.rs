//! The errors for a program that does two different things in what should be one step.

use super::history::History;
use super::outcome::Outcome;
use super::{quote, token};
use cykas_models::internal::Breakdown;
use std::sync::Arc;

const USUAL_CAUSES: &str = "The usual causes are random ids, clocks, the order of a hash table, \
                            and globals that outlive a node";
const MOST_REQUESTS: usize = 30;

/// A history, and what its last step did.
pub(super) type Taking<'a> = (&'a Arc<History>, &'a Outcome);

pub(super) fn nondeterministic((history, once): Taking, again: &Outcome) -> Breakdown {
    Breakdown(format!(
        "the program is not deterministic: the same inputs got two different replies. \
         {USUAL_CAUSES}\n  after{}\n  once it{}\n  and then it{}",
        listed(history),
        told(once),
        told(again)
    ))
}

pub(super) fn unsteady(what: &str, history: &Arc<History>) -> String {
    format!(
        "the program is not deterministic: it {what}. {USUAL_CAUSES}\n  inputs{}",
        listed(history)
    )
}

pub(super) fn hidden_state(state: &str, one: Taking, other: Taking) -> Breakdown {
    let [one, other] = [one, other]
        .map(|(history, outcome)| format!("after{}\n  it{}", listed(history), told(outcome)));
    Breakdown(format!(
        "the program's `state` leaves something out: two histories have the same one before their \
         last input, and yet differ in what they do then. Put all that decides a node's future in \
         its `state`, or give none\n  the state is{}\n  {one}\n  but {other}",
        indented([state.to_owned()])
    ))
}

fn listed(history: &Arc<History>) -> String {
    let skipped = history.len.saturating_sub(MOST_REQUESTS);
    let gap = (skipped > 0).then(|| format!("[{skipped} earlier requests]"));
    indented(gap.into_iter().chain(history.requests(skipped).iter().map(|r| format!("{{{r}}}"))))
}

fn told(outcome: &Outcome) -> String {
    indented(outcome.in_words())
}

fn indented(lines: impl IntoIterator<Item = String>) -> String {
    let indent =
        |line: String| format!("\n    {}", token::spelt_out(&quote::line(line.as_bytes())));
    lines.into_iter().map(indent).collect()
}
