//! A run as a story: each step with what it changed, and how the run ends.

use super::divergence::Divergence;
use super::highlight::Highlight;
use super::steps::Telling;
use super::{changes, conclusion, foreign, views, words};
use crate::style::{BAD, GOOD, QUIET, UNSURE, paint, unpainted, wrapped};
use crate::trace::Run;
use cykas_models::internal::Verb;
use std::fmt::Write;

const UNDER_STEP: &str = "        ";
const CONTINUED: &str = "            ";

/// The fields of built-in protocols that neither the paper nor their names explain.
const GLOSSARY: [(&str, &str, &str); 1] = [(
    "cykas-secret-sends",
    "may answer",
    "the sender of an actor's latest eager message, to which it transmits even in secret mode",
)];

pub(crate) fn tell(run: &Run) -> String {
    let (highlight, divergences) = (Highlight::of(run), Divergence::all(run));
    let mut text = opening(run);
    for time in 1..=run.frames.len() {
        if run.loop_start == Some(time - 1) {
            text += "     and then, again and again:\n";
        }
        let is_marked = highlight.as_ref().is_some_and(|highlight| highlight.times.contains(&time));
        text += &passage(run, time, is_marked, &divergences);
    }
    text.push('\n');
    if run.finding.is_none() {
        return text + &paint(GOOD, "✓ this one run is clean") + "\n";
    }
    let legend = highlight.map(|highlight| format!("* marks {}", highlight.meaning));
    text + &ending(run, glossary(run).chain(legend))
}

fn opening(run: &Run) -> String {
    let line = |packets| wrapped(&format!("at the start, {packets}"), "     ", UNDER_STEP);
    words::opening(run).map(line).unwrap_or_default()
}

/// One step, with all that goes under it.
fn passage(run: &Run, time: usize, is_marked: bool, divergences: &[Divergence]) -> String {
    let number = format!("{}{time:>2}. ", if is_marked { '*' } else { ' ' });
    let mut text = wrapped(&Telling::of(run, time).caption(), &number, "     ");
    for line in words::outcome(run, time) {
        text += &wrapped(&line, UNDER_STEP, CONTINUED);
    }
    for divergence in divergences.iter().filter(|divergence| divergence.time == time) {
        text += &wrapped(&paint(UNSURE, &divergence.words), "      ≠ ", CONTINUED);
    }
    for line in words::prints(run, time) {
        text += &wrapped(&line, UNDER_STEP, CONTINUED);
    }
    for change in changes::of_fields(run, time) {
        text += &wrapped(&paint(QUIET, &change), UNDER_STEP, CONTINUED);
    }
    text
}

/// What went wrong, then `notes`, then any two views. Empty for a clean run.
fn ending(run: &Run, notes: impl Iterator<Item = String>) -> String {
    let mut lines = conclusion::lines(run).into_iter();
    let Some(headline) = lines.next() else { return String::new() };
    let mut text = wrapped(&paint(BAD, &headline), "", "  ");
    text.extend(lines.chain(notes).map(|line| wrapped(&line, "    ", "      ")));
    let table = conclusion::views(run, views::side_by_side);
    if !table.is_empty() {
        text += &format!("\n    {}\n", table.join("\n    "));
    }
    text
}

fn glossary(run: &Run) -> impl Iterator<Item = String> {
    let fields = || {
        run.snapshots.iter().flat_map(|snapshot| &snapshot.actors).flat_map(|actor| &actor.fields)
    };
    (GLOSSARY.iter())
        .filter(move |(protocol, field, _)| {
            run.config().protocol == *protocol && fields().any(|(name, _)| name == field)
        })
        .map(|(_, field, meaning)| format!("\"{field}\" is {meaning}"))
}

/// Where a run stands: its last step, what has gone wrong, each actor, and what is in flight.
pub(crate) fn situation(run: &Run) -> String {
    let last = match run.frames.len() {
        0 => opening(run),
        now => passage(run, now, false, &[]),
    };
    let parts = [last, ending(run, glossary(run)), actors(run) + &in_flight(run)];
    unpainted(&Vec::from_iter(parts.into_iter().filter(|part| !part.is_empty())).join("\n"))
}

fn actors(run: &Run) -> String {
    let (now, mut text) = (&run.snapshots[run.frames.len()], String::new());
    for (id, actor) in now.actors.iter().enumerate() {
        text += &run.names.actor(id);
        text.extend(run.crash_of(id).map(|time| format!(" (crashed in step {time})")));
        text.extend(actor.in_secret_mode.then_some(" (in secret mode)"));
        let armed = now.timers.iter().filter(|(owner, _)| *owner == id);
        text.extend(armed.map(|(_, timer)| format!(" (⏱ timer {timer} is armed)")));
        text.push('\n');
        text.extend(
            actor
                .view
                .iter()
                .map(|(_, view)| format!("    view: {}\n", views::start(view, foreign::MAX_WIDTH))),
        );
        for (name, value) in &actor.fields {
            let _ = writeln!(text, "    {}: {}", foreign::bounded(name), foreign::bounded(value));
        }
    }
    text
}

fn in_flight(run: &Run) -> String {
    let name = |actor| run.names.actor(actor);
    let mut lines = Vec::new();
    for flight in run.in_flight() {
        let (packet, origin) = (words::packet(run, flight), words::origin(run, flight));
        let held = if run.holds_back(flight) { ", held back by the causal network" } else { "" };
        lines.push(format!(
            "{packet} from {} to {}{origin}{held}",
            name(flight.from),
            name(flight.to)
        ));
    }
    for (notice, _) in run.choices().iter().filter(|(action, _)| action.verb == Verb::Notice) {
        lines.push(format!(
            "the notice to {} that {} has crashed",
            name(notice.to[0]),
            name(notice.from)
        ));
    }
    format!(
        "In flight\n    {}\n",
        if lines.is_empty() { "nothing".to_owned() } else { lines.join("\n    ") }
    )
}
