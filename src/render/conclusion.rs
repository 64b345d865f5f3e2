//! What went wrong in a run, and why, in words.

use super::steps::Telling;
use super::{changes, foreign, guarantee, views, whereabouts};
use crate::style::unisolated;
use crate::trace::{Finding, Frame, Names, Run};
use cykas_checkers::{Id, MessageId, Violation};
use cykas_models::Network;
use cykas_models::internal::Needs;
use cykas_search::internal::Cutoff;

/// What went wrong, in a sentence, and then any lines on why. Its names are exact, for JSON.
pub(crate) fn cause(run: &Run, finding: &Finding) -> Vec<String> {
    let (names, time) = (run.names.exact(), run.finding.as_ref().map_or(0, |(time, _)| *time));
    let mut lines = cause_under(&names, run, time, finding);
    lines.extend(views_under(&names, run, views::sentences).iter().map(|line| unisolated(line)));
    lines
}

/// The two views that a run leaves different, as `show` has them. Empty for any other run.
pub(super) fn views(run: &Run, show: Show) -> Vec<String> {
    views_under(&run.names, run, show)
}

type Show = fn([&str; 2], [&str; 2]) -> Vec<String>;

fn views_under(names: &Names, run: &Run, show: Show) -> Vec<String> {
    let Some((end, Finding::Violation(Violation::Convergence { one, other, .. }))) = run.finding
    else {
        return Vec::new();
    };
    let (actors, time) = ([one, other], time_of_difference(run, end, [one, other]));
    let [one, other] = actors.map(|actor| names.actor(actor));
    show([&one, &other], actors.map(|actor| changes::view_in(&run.snapshots[time], actor)))
}

/// The last time up to `end` at which two views differ. In a loop they need not differ throughout.
fn time_of_difference(run: &Run, end: usize, actors: [Id; 2]) -> usize {
    let hashes = |time: usize| {
        actors.map(|actor| run.snapshots[time].actors[actor].view.as_ref().map(|view| view.0))
    };
    (0..=end).rfind(|&time| hashes(time)[0] != hashes(time)[1]).unwrap_or(end)
}

fn cause_under(names: &Names, run: &Run, time: usize, finding: &Finding) -> Vec<String> {
    let (actor, message) = (|id| names.actor(id), |id| names.message(id));
    match finding {
        Finding::Violation(violation) => {
            let mut sentence = violation.sentence(actor, message);
            // A causal network may hold packets back for ever.
            if run.flights.iter().any(|flight| flight.is_in_flight_at(time))
                && violation.culprit().is_none()
            {
                sentence = sentence.replacen("nothing is in flight", "nothing more can arrive", 1);
            }
            [sentence].into_iter().chain(reasons(names, run, time, violation)).collect()
        }
        Finding::Panic { at, message } => {
            let first = |line: &str| format!("the protocol panicked at {}: {line}", actor(*at));
            let mut lines = message.lines();
            [first(lines.next().unwrap_or_default())]
                .into_iter()
                .chain(lines.map(Into::into))
                .collect()
        }
        Finding::Hang { at, handler } => {
            let (name, advice) = (actor(*at), Cutoff::Stuck.advice());
            let fields = run.snapshots[run.frames.len() - 1].actors[*at].fields.iter();
            [format!("the protocol's `{handler}` does not return at {name}; {advice}")]
                .into_iter()
                .chain(fields.map(|(field, value)| {
                    format!("{name}'s {field} was {}", foreign::bounded(value))
                }))
                .collect()
        }
        Finding::Starvation { message: id, to } => {
            let (name, from) = (message(*id), actor(id.sender));
            let mut lines =
                vec![format!("{name} from {from} to {} is never delivered", actor(*to))];
            lines.extend(guarantee::of_debts(names, run, time, &[(*id, *to)]));
            lines.extend(repetition(run));
            lines
        }
    }
}

fn reasons(names: &Names, run: &Run, time: usize, violation: &Violation) -> Vec<String> {
    match *violation {
        Violation::Causality { early, overtaken, ref chain, .. } => {
            causal_order(names, run, overtaken, &[&chain[..], &[early]].concat())
        }
        Violation::Liveness { ref undelivered, .. } => {
            guarantee::of_debts(names, run, time, undelivered)
        }
        Violation::Fifo { .. } => vec![guarantee::FIFO.to_owned()],
        Violation::TotalOrder { .. } => vec![guarantee::TOTAL_ORDER.to_owned()],
        Violation::Convergence { one, other, .. } => {
            let mut lines = guarantee::histories(names, run, time, [one, other]);
            let differs = time_of_difference(run, time, [one, other]);
            if let Some(repetition) = repetition(run).filter(|_| time == run.frames.len()) {
                lines.extend([
                    repetition,
                    format!("each time round, the views differ after step {differs}"),
                ]);
            }
            lines
        }
        _ => Vec::new(),
    }
}

/// How `overtaken` happened before the last of `links`.
fn causal_order(
    names: &Names,
    run: &Run,
    overtaken: MessageId,
    links: &[MessageId],
) -> Vec<String> {
    let late = names.message(overtaken);
    let mut why = format!("{} sent {late}", names.actor(overtaken.sender));
    if links[0] != overtaken {
        why += &format!(", then {}", names.message(links[0]));
    }
    for pair in links.windows(2) {
        let (relay, got, sent) =
            (names.actor(pair[1].sender), names.message(pair[0]), names.message(pair[1]));
        why += &format!(" → {relay} delivered {got} → {relay} sent {sent}");
    }
    let is_split = |frame: &Frame| {
        frame.turns.iter().any(|turn| turn.was_sent_in_turn) && frame.sent == Some(overtaken)
    };
    // Any other chain would be out of order under unicast too.
    let split = (links[0] == overtaken && run.frames.iter().any(is_split)).then(|| {
        format!("the protocol has no `multicast` of its own, so {late} was sent to each addressee in turn")
    });
    [why].into_iter().chain(split).collect()
}

fn repetition(run: &Run) -> Option<String> {
    let (start, end) = (run.loop_start? + 1, run.frames.len());
    let timers =
        if run.snapshots[end].timers.is_empty() { "" } else { ", and every timer gets its turn" };
    let packets = if run.in_flight().any(|flight| run.holds_back(flight)) {
        "that can arrive"
    } else {
        "in flight"
    };
    Some(format!(
        "steps {start} to {end} can repeat for ever, and every packet {packets} is received{timers}"
    ))
}

/// What went wrong at `time`, in a line, with the property's name in front.
pub(crate) fn headline(run: &Run, time: usize, finding: &Finding) -> String {
    let sentence = cause_under(&run.names, run, time, finding).swap_remove(0);
    foreign::tamed(&format!(
        "{} {}: {sentence}",
        if finding.is_hang() { '?' } else { '✗' },
        finding.name()
    ))
}

/// [`cause`] for people, with where each message that is missed has got to, and without the
/// [`views`](fn@views). Empty for a clean run.
pub(super) fn lines(run: &Run) -> Vec<String> {
    let findings = run.findings();
    let Some((&(time, finding), later)) = findings.split_first() else { return Vec::new() };
    let mut lines = vec![headline(run, time, finding)];
    lines.extend(
        cause_under(&run.names, run, time, finding)[1..].iter().map(|line| foreign::tamed(line)),
    );
    if time < run.frames.len() {
        lines.push(format!("that was at step {time}"));
        lines.extend(
            later.iter().map(|&(time, finding)| {
                format!("{}, at step {time}", headline(run, time, finding))
            }),
        );
        return lines;
    }
    let mut told = Vec::new();
    for place in whereabouts::all(run, finding) {
        told.extend(place.lost);
        lines.extend(Some(place.words).filter(|line| !lines.contains(line)));
    }
    for (time, frame) in (1..).zip(&run.frames) {
        if frame.step.action.is_upset() && !told.contains(&time) {
            lines.push(format!("in step {time}, {}", Telling::of(run, time).sentence));
        }
    }
    lines.extend(unmet_need(run));
    lines
}

/// Says so if a built-in protocol was never meant for what this run's network does.
fn unmet_need(run: &Run) -> Option<String> {
    let (name, needs) = (&run.config().protocol, run.setup().protocol.needs?);
    let is_unmet = Telling::all(run).any(|(_, telling)| (telling.defeats)(needs))
        || (run.config().network != Network::Fifo && needs == Needs::ReliableFifo);
    is_unmet.then(|| format!("{name} needs a {} network, which this one is not", needs.name()))
}
