//! A run as a story: each step with what it changed, and how the run ends.

use super::divergence::Divergence;
use super::journey::Highlight;
use super::steps::Telling;
use super::{changes, conclusion, words};
use crate::style::{BAD, GOOD, QUIET, UNSURE, defused, paint, wrapped};
use crate::trace::Run;
use std::fmt::Write;

const UNDER_STEP: &str = "        ";
const CONTINUED: &str = "            ";

pub(crate) fn tell(run: &Run) -> String {
    let (highlight, divergences) = (Highlight::of(run), Divergence::all(run));
    let mut text = String::new();
    for (time, telling) in Telling::all(run) {
        if run.loop_start == Some(time - 1) {
            text += "     and then, again and again:\n";
        }
        let mark =
            if highlight.as_ref().is_some_and(|h| h.times.contains(&time)) { '*' } else { ' ' };
        text += &wrapped(&telling.caption(), &format!("{mark}{time:>2}. "), "     ");
        let effects = words::effects(run, time);
        if !effects.is_empty() {
            text += &wrapped(&effects, UNDER_STEP, CONTINUED);
        }
        for divergence in divergences.iter().filter(|divergence| divergence.time == time) {
            text += &wrapped(&paint(UNSURE, &divergence.words), "      ≠ ", CONTINUED);
        }
        for line in run.frames[time - 1].turns.iter().flat_map(|turn| turn.printed.lines()) {
            text += &wrapped(&defused(line), &format!("{UNDER_STEP}> "), CONTINUED);
        }
        for change in changes::of(run, time) {
            text += &wrapped(&paint(QUIET, &change), UNDER_STEP, CONTINUED);
        }
    }
    text.push('\n');
    let conclusion = conclusion::lines(run);
    let Some((headline, details)) = conclusion.split_first() else {
        return text + &paint(GOOD, "✓ this one run is clean") + "\n";
    };
    text += &wrapped(&paint(BAD, headline), "", "  ");
    let legend = highlight.map(|highlight| format!("* marks {}", highlight.meaning));
    text.extend(details.iter().chain(&legend).map(|line| wrapped(line, "    ", "      ")));
    text
}

/// The last state: each actor's fields, and what is in flight.
pub(crate) fn state(run: &Run) -> String {
    let now = run.frames.len();
    let mut text = String::new();
    for (actor, view) in run.snapshots[now].actors.iter().enumerate() {
        let mode = if view.in_secret_mode { " (in secret mode)" } else { "" };
        let armed = run.snapshots[now].timers.iter().filter(|(owner, _)| *owner == actor);
        let mode = armed
            .fold(mode.to_owned(), |text, (_, timer)| format!("{text} (⏱ timer {timer} is armed)"));
        let _ = writeln!(text, "{}{mode}", run.names.actor(actor));
        text.extend(view.fields.iter().map(|(name, value)| format!("    {name}: {value}\n")));
        text.extend(view.view.iter().map(|(_, view)| format!("    (view): {view}\n")));
    }
    text += "In flight\n";
    for flight in run.flights.iter().filter(|flight| flight.is_in_flight_at(now)) {
        let (from, to) = (run.names.actor(flight.from), run.names.actor(flight.to));
        let origin = words::origin(run, flight);
        let _ = writeln!(text, "    {} from {from} to {to}{origin}", words::packet(run, flight));
    }
    if !run.flights.iter().any(|flight| flight.is_in_flight_at(now)) {
        text += "    nothing\n";
    }
    text
}
