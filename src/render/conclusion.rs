//! What went wrong in a run, and why, in words.

use super::journey::Journey;
use super::steps::Telling;
use crate::style::listed;
use crate::trace::{Fate, Finding, Frame, Names, Run};
use cykas_checkers::{Id, MessageId, Violation};
use cykas_models::Network;
use cykas_search::internal::Cutoff;

/// What went wrong, in a sentence, and then any lines on why. Its names are exact, for JSON.
pub(crate) fn cause(run: &Run, finding: &Finding) -> Vec<String> {
    cause_under(&run.names.exact(), run, finding)
}

fn cause_under(names: &Names, run: &Run, finding: &Finding) -> Vec<String> {
    let (actor, message) = (|id| names.actor(id), |id| names.message(id));
    match finding {
        Finding::Violation(violation) => {
            let mut lines = vec![violation.sentence(actor, message)];
            if let Violation::Causality { early, overtaken, chain, .. } = violation {
                let links: Vec<_> = chain.iter().chain([early]).copied().collect();
                let (sender, first) = (actor(overtaken.sender), message(links[0]));
                let mut why = format!("{sender} sent {}", message(*overtaken));
                if links[0] != *overtaken {
                    why += &format!(", then {first}");
                }
                for pair in links.windows(2) {
                    let (relay, got, sent) =
                        (actor(pair[1].sender), message(pair[0]), message(pair[1]));
                    why += &format!(" → {relay} delivered {got} → {relay} sent {sent}");
                }
                lines.push(why);
                let is_split = |frame: &Frame| {
                    frame.turns.iter().any(|turn| turn.was_sent_in_turn)
                        && frame.sent == Some(*overtaken)
                };
                // Any other chain would be out of order under unicast too.
                if links[0] == *overtaken && run.frames.iter().any(is_split) {
                    lines.push(format!(
                        "the protocol has no `multicast` of its own, so {} was sent to each \
                         addressee in turn",
                        message(*overtaken)
                    ));
                }
            }
            lines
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
                .chain(fields.map(|(field, value)| format!("{name}'s {field} was {value}")))
                .collect()
        }
        Finding::Starvation { message: id, to } => vec![
            format!(
                "{} from {} to {} is never delivered",
                message(*id),
                actor(id.sender),
                actor(*to)
            ),
            format!(
                "steps {} to {} can repeat for ever, and every packet in flight is received{}",
                run.loop_start.unwrap_or(0) + 1,
                run.frames.len(),
                if run.snapshots[run.frames.len()].timers.is_empty() {
                    ""
                } else {
                    ", and every timer gets its turn"
                }
            ),
        ],
    }
}

/// [`cause`] for people, with the property's name in front, and where each message that is
/// missed has got to. Empty for a clean run.
pub(crate) fn lines(run: &Run) -> Vec<String> {
    let Some((time, finding)) = &run.finding else { return Vec::new() };
    let mut lines = cause_under(&run.names, run, finding);
    lines[0] =
        format!("{} {}: {}", if finding.is_hang() { '?' } else { '✗' }, finding.name(), lines[0]);
    if *time < run.frames.len() {
        lines.push(format!("that was at step {time}"));
        return lines;
    }
    let undelivered = &run.snapshots[*time].undelivered;
    for victim in finding.victims().into_iter().filter(|victim| undelivered.contains(victim)) {
        lines.extend(whereabouts(run, victim).filter(|line| !lines.contains(line)));
    }
    let is_upset = |(time, _): &(usize, Telling)| run.frames[time - 1].step.action.is_upset();
    for (time, fault) in Telling::all(run).filter(is_upset) {
        let is_told = lines.iter().any(|line| line.contains(&format!("dropped in step {time},")));
        lines.extend((!is_told).then(|| format!("in step {time}, {}", fault.sentence)));
    }
    lines.extend(unmet_need(run));
    lines
}

/// Says so if a built-in protocol was never meant for what this run's network does.
fn unmet_need(run: &Run) -> Option<String> {
    let (name, needs) = (&run.config().protocol, run.setup().protocol.needs?);
    let is_unmet = Telling::all(run).any(|(_, telling)| (telling.defeats)(needs))
        || (run.config().network != Network::Fifo && needs.contains("fifo"));
    is_unmet.then(|| format!("{name} needs a {needs} network, which this one is not"))
}

fn whereabouts(run: &Run, (message, to): (MessageId, Id)) -> Option<String> {
    let (name, addressee) = (run.names.message(message), run.names.actor(to));
    let fates = || run.flights.iter().filter(|f| f.brings(message, to)).map(|f| f.fate);
    let journey = Journey::of(run, message, to)?;
    let stays_at = |actor: Id| match run.fields_with(actor, message) {
        fields if fields.is_empty() => None,
        fields => {
            let place = |field: String| match field.as_str() {
                "buffer" | "queue" => field,
                _ => format!("`{field}`"),
            };
            let places = listed(fields.into_iter().map(place));
            Some(format!("{name} waits in {}'s {places}", run.names.actor(actor)))
        }
    };
    let (actor, place) = match (journey.arrived, fates().next_back()) {
        (Some(time), _) => {
            let unknown =
                || format!("{name} reached {addressee} in step {time}, and got no further");
            (to, stays_at(to).unwrap_or_else(unknown))
        }
        _ if fates().any(|fate| fate == Fate::InFlight) => {
            return Some(format!("{name} is still in flight to {addressee}"));
        }
        (_, Some(Fate::Dropped(time))) => {
            return Some(format!("{name} was dropped in step {time}, and not transmitted again"));
        }
        _ => {
            let unknown = || format!("{name} has not been transmitted to {addressee}");
            (message.sender, stays_at(message.sender).unwrap_or_else(unknown))
        }
    };
    let since = &run.snapshots[run.loop_start.unwrap_or(run.frames.len())..];
    if since.iter().all(|snapshot| snapshot.actors[actor].in_secret_mode) {
        return Some(format!("{place}, and {} stays in secret mode", run.names.actor(actor)));
    }
    Some(place)
}
