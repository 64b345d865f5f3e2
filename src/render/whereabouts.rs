//! Where the messages that a run's last state misses have got to.

use super::foreign;
use super::journey::{Journey, loss, past};
use crate::style::listed;
use crate::trace::{Fate, Finding, Run};
use cykas_checkers::{Id, MessageId, Property};
use cykas_models::Network;

pub(super) struct Whereabouts {
    pub(super) words: String,
    /// The step that lost the message, which the words name.
    pub(super) lost: Option<usize>,
}

pub(super) fn all(run: &Run, finding: &Finding) -> Vec<Whereabouts> {
    let undelivered = &run.snapshots[run.frames.len()].undelivered;
    let mut missed = finding.victims();
    missed.retain(|victim| undelivered.contains(victim));
    if finding.property() == Some(Property::Convergence) {
        // What has arrived may well be in a view without having been delivered.
        let is_astray = |&(m, to): &_| {
            Journey::of(run, m, to).is_some_and(|j| j.left.is_some() && j.arrived.is_none())
        };
        missed.extend(undelivered.iter().copied().filter(is_astray));
    }
    let mut all = Vec::new();
    for &(message, to) in &missed {
        let own = of(run, message, to);
        let is_waiting = own.as_ref().is_some_and(|own| own.lost.is_none());
        all.extend(own);
        if is_waiting && finding.culprit().is_none() {
            all.extend(blocker(run, message, to).into_iter().flatten());
        }
    }
    all
}

/// An order that makes `message` wait for ever, for one that is lost; and how that one was lost.
fn blocker(run: &Run, message: MessageId, to: Id) -> Option<[Whereabouts; 2]> {
    let config = run.config();
    let order = match config.checks(Property::Causality) || config.network == Network::Causal {
        true => "causal",
        false => config.checks(Property::FifoOrder).then_some("FIFO")?,
    };
    let (before, undelivered) = (past(run, message), &run.snapshots[run.frames.len()].undelivered);
    let (earlier, loss) = (undelivered.iter())
        .filter(|(m, at)| {
            *at == to && before.contains(m) && (order == "causal" || m.sender == message.sender)
        })
        .find_map(|&(m, _)| Some((m, of(run, m, to).filter(|place| place.lost.is_some())?)))?;
    let (name, earlier, to) =
        (run.names.message(message), run.names.message(earlier), run.names.actor(to));
    let words = format!(
        "in {order} order {name} must follow {earlier}, which {to} never delivers, so it waits for ever"
    );
    Some([Whereabouts { words, lost: None }, loss])
}

fn of(run: &Run, message: MessageId, to: Id) -> Option<Whereabouts> {
    let (name, addressee) = (run.names.message(message), run.names.actor(to));
    let flights = || run.flights.iter().filter(|flight| flight.brings(message, to));
    let journey = Journey::of(run, message, to)?;
    let is = |words| Some(Whereabouts { words, lost: None });
    let was_lost = |time, words| Some(Whereabouts { words, lost: Some(time) });

    if let Some(time) = flights().filter_map(|flight| flight.fate.arrival()).max() {
        let first = journey.arrived?;
        return Some(at(
            run,
            message,
            to,
            time,
            format!("{name} reached {addressee} in step {first}, and got no further"),
        ));
    }
    if let Some(flight) = flights().find(|flight| flight.fate == Fate::InFlight) {
        return is(match run.holds_back(flight) {
            true => format!("the causal network holds {name} back from {addressee}"),
            false => format!("{name} is still in flight to {addressee}"),
        });
    }
    let again = "and not transmitted again";
    match flights().next_back().map(|flight| (flight.fate, run.names.actor(flight.from))) {
        Some((Fate::Dropped(time), _)) => {
            was_lost(time, format!("{name} was dropped in step {time}, {again}"))
        }
        Some((Fate::Cut(time), from)) => was_lost(
            time,
            format!(
                "{name} was lost in step {time} with the connection from {from} to {addressee}, {again}"
            ),
        ),
        Some((Fate::Unsent(time), from)) => was_lost(
            time,
            format!(
                "{from} crashed before {name} got out to {addressee}, and no other copy arrives"
            ),
        ),
        Some((Fate::InFlight | Fate::Received(_) | Fate::Vanished(_), _)) | None => {
            let mut words = format!("{name} has not been transmitted to {addressee}");
            let mut carriers =
                run.flights.iter().filter(|flight| flight.messages.contains(&message));
            if let Some(flight) = carriers.find(|flight| run.crash_of(flight.to).is_some()) {
                words += &format!("; it went to {}, who crashed", run.names.actor(flight.to));
            }
            Some(at(run, message, message.sender, journey.sent, words))
        }
    }
}

/// Of a message that `actor` last got at `since`. `otherwise` is for when nothing shows it.
fn at(run: &Run, message: MessageId, actor: Id, since: usize, otherwise: String) -> Whereabouts {
    let (name, holder) = (run.names.message(message), run.names.actor(actor));
    let lost = loss(run, message, actor, since);
    let fields =
        if run.crash_of(actor).is_some() { Vec::new() } else { run.fields_with(actor, message) };
    let place = |field: &String| match field.as_str() {
        "buffer" | "queue" => field.clone(),
        _ => format!("`{}`", foreign::bounded(field)),
    };
    let mut words = match lost {
        _ if !fields.is_empty() => {
            format!("{name} waits in {holder}'s {}", listed(fields.iter().map(place)))
        }
        Some(time) if run.crash_of(actor) == lost => {
            format!("{otherwise}, and {holder} crashed in step {time}")
        }
        Some(time) => format!("{name} was lost in step {time}, when {holder} restarted"),
        None => otherwise,
    };
    let lost = lost.filter(|_| fields.is_empty());
    let since = &run.snapshots[run.loop_start.unwrap_or(run.frames.len())..];
    if lost.is_none() && since.iter().all(|snapshot| snapshot.actors[actor].in_secret_mode) {
        words += &format!(", and {holder} stays in secret mode");
    }
    Whereabouts { words, lost }
}
