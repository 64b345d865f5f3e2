//! What `prove` found, for people. It keeps what is proved apart from what is checked.

use super::outcome::{Proof, Record};
use crate::report::Caveat;
use crate::report::text::{advised, counterexample, inconclusive};
use crate::style::{GOOD, defused, grouped, listed, paint, plural, size, wrapped};
use crate::trace::heading;
use crate::{Report, Sends, Verdict};
use cykas_search::internal::Cutoff;
use cykas_search::internal::walk::Bounds;

const PROVED: &str = "any number of actors that obey the rules keep causality and integrity, and \
                      never deadlock";

pub(super) fn render(Proof { record, story, report }: &Proof) -> String {
    let Record { protocol, counts, seconds, .. } = record;
    let mut text = wrapped(&format!("{protocol}: {}", in_words(record.bounds)), "", "  ");
    let (total, unique) = (grouped(counts.total_states), grouped(counts.unique_states));
    text +=
        &format!("\n  states     {total} total, {unique} unique\n  time       {seconds:.2} s\n\n");
    text.extend(story.iter().map(|story| format!("{story}\n")));
    text + &match (record.verdict, report, record.cutoff.filter(|_| story.is_none())) {
        (Verdict::Holds, ..) => holds(record),
        (_, Some(report), _) => violated(report),
        (.., Some(Cutoff::Depth)) => {
            advised(Cutoff::Depth.cause(), "a walk ends only if no counter or queue grows for ever")
                + "\n"
        }
        (.., Some(cutoff)) => inconclusive(cutoff) + "\n",
        (.., None) => unexplained(record),
    }
}

fn holds(record: &Record) -> String {
    let verdict = format!("✓ holds: {} obeys the rules within these bounds", record.protocol);
    let checked = "this code obeys them, in runs of any length";
    let indent = " ".repeat(25);
    format!("{}\n", paint(GOOD, &verdict))
        + &wrapped(PROVED, "  proved for all sizes   ", &indent)
        + &wrapped(checked, "  checked within bounds  ", &indent)
        + &Caveat::lines(&record.caveats)
}

fn violated(report: &Report) -> String {
    let record = &report.record;
    let found = record.counterexample.as_ref().zip(report.run.as_ref());
    let story = found.map(|(found, run)| counterexample(found, run, record.cutoff));
    let opening = format!("A whole system fails too. {}.", heading(&record.config));
    wrapped(&opening, "", "") + &story.unwrap_or_default()
}

/// A rule is broken, and no counterexample is known.
fn unexplained(record: &Record) -> String {
    let cause = "a rule is broken, but no violation was found";
    let advice = "a protocol may break a rule and still be right; `sweep` looks further";
    let sizes = listed(record.searched.iter().map(|budgets| size(budgets)));
    let notes = [
        (!sizes.is_empty()).then(|| format!("every run is clean at the sizes {sizes}")),
        record.cutoff.map(|cutoff| format!("the search ended early: {}", cutoff.cause())),
        record.search_error.as_ref().map(|error| format!("the search failed: {}", defused(error))),
    ];
    let notes: String = notes.iter().flatten().map(|note| wrapped(note, "  ", "    ")).collect();
    advised(cause, advice) + "\n" + &notes
}

fn in_words(Bounds { actors, window, secrets, sends }: Bounds) -> String {
    let sends = if sends == Sends::Unicast { String::new() } else { format!(", {}", sends.name()) };
    format!("{actors} actors, a window of {window}, {}{sends}", plural(secrets, "secret"))
}

/// The caveats of "holds".
pub(super) fn caveats(Bounds { actors, window, secrets, sends }: Bounds) -> Vec<Caveat> {
    let bounded = format!(
        "the code was walked only among {actors} actors, with at most {} unsettled and {} held, \
         and with {} sends to other actors; past that it may break a rule",
        plural(window, "message"),
        plural(secrets, "secret"),
        sends.name(),
    );
    let weak = "at these bounds an actor never sends eagerly, or never holds a secret; try the \
                defaults";
    let sends_eagerly = actors > 2 && (window > 1 || sends != Sends::Unicast);
    let too_small = (!sends_eagerly || secrets == 0).then(|| Caveat::new(Caveat::TOO_SMALL, weak));
    [Caveat::new("bounded-walk", bounded)].into_iter().chain(too_small).collect()
}
