//! The ways that messages take through a run.

use crate::trace::{Fate, Finding, Frame, Run};
use cykas_checkers::{Id, MessageId, Violation};
use std::collections::BTreeSet;

/// When each thing first happened to a message, on its way to one actor.
pub(super) struct Journey {
    pub(super) sent: usize,
    pub(super) left: Option<usize>,
    pub(super) arrived: Option<usize>,
    pub(super) delivered: Option<usize>,
}

impl Journey {
    pub(super) fn of(run: &Run, message: MessageId, to: Id) -> Option<Self> {
        let frames = || (1..).zip(&run.frames);
        let flights = || run.flights.iter().filter(|f| f.brings(message, to));
        let is_delivery = |(_, frame): &(_, &Frame)| frame.delivered().any(|d| d == (message, to));
        Some(Self {
            sent: frames().find(|(_, frame)| frame.sent == Some(message))?.0,
            left: flights().map(|flight| flight.left).min(),
            arrived: flights().filter_map(|flight| flight.fate.arrival()).min(),
            delivered: frames().find(is_delivery).map(|(time, _)| time),
        })
    }
}

/// When, after `since`, `actor` first lost a message that it may have had: in a crash or a restart.
pub(super) fn loss(run: &Run, message: MessageId, actor: Id, since: usize) -> Option<usize> {
    let forgets = |frame: &Frame| {
        frame.turns.iter().any(|turn| turn.actor == actor && turn.forgotten.contains(&message))
    };
    let restart = (1..).zip(&run.frames).skip(since).find(|(_, frame)| forgets(frame));
    restart.map(|(time, _)| time).or(run.crash_of(actor))
}

/// The messages that happened before `message`.
pub(super) fn past(run: &Run, message: MessageId) -> BTreeSet<MessageId> {
    // Going back in time, these are the actors whose steps lead to it.
    let (mut actors, mut past) = (BTreeSet::new(), BTreeSet::from([message]));
    for frame in run.frames.iter().rev() {
        past.extend(frame.delivered().filter(|(_, at)| actors.contains(at)).map(|(m, _)| m));
        if let Some(sent) = frame.sent.filter(|m| past.contains(m) || actors.contains(&m.sender)) {
            past.insert(sent);
            actors.insert(sent.sender);
        }
    }
    past.remove(&message);
    past
}

/// The actors and times of the four deliveries that break total order. Empty unless the run does.
pub(super) fn opposite_deliveries(run: &Run) -> Vec<(Id, usize)> {
    let Some((_, Finding::Violation(Violation::TotalOrder { at, first, second, other, .. }))) =
        run.finding
    else {
        return Vec::new();
    };
    let delivery = |(actor, message)| Some((actor, Journey::of(run, message, actor)?.delivered?));
    [(at, first), (at, second), (other, second), (other, first)]
        .into_iter()
        .filter_map(delivery)
        .collect()
}

/// The actors and times that link the send of the overtaken message to the delivery that overtakes
/// it. Empty unless the run breaks causality or FIFO order.
pub(super) fn causal_chain(run: &Run) -> Vec<(Id, usize)> {
    let Some((_, Finding::Violation(violation))) = &run.finding else {
        return Vec::new();
    };
    let (at, early, overtaken, chain) = match violation {
        Violation::Causality { at, early, overtaken, chain, .. } => {
            (at, early, overtaken, &chain[..])
        }
        Violation::Fifo { at, early, overtaken, .. } => (at, early, overtaken, &[][..]),
        _ => return Vec::new(),
    };
    let send =
        |message: MessageId| Journey::of(run, message, *at).map(|j| (message.sender, j.sent));
    let mut points = Vec::from_iter(send(*overtaken));
    let links = || chain.iter().chain([early]);
    let readers = links().skip(1).map(|next| next.sender).chain([*at]);
    for (&link, reader) in links().zip(readers) {
        points.extend(send(link).into_iter().chain(route(run, link, reader)));
    }
    points.dedup();
    points
}

/// The actors and times through which a message first reached `to` and was delivered, by way of any relays.
fn route(run: &Run, message: MessageId, to: Id) -> Vec<(Id, usize)> {
    let delivered = Journey::of(run, message, to).and_then(|journey| journey.delivered);
    let mut points: Vec<_> = delivered.map(|time| (to, time)).into_iter().collect();
    let (mut at, mut by) = (to, usize::MAX);
    while let Some((arrived, flight)) = (run.flights.iter())
        .filter(|flight| flight.brings(message, at))
        .filter_map(|flight| match flight.fate {
            Fate::Received(time) if time <= by => Some((time, flight)),
            _ => None,
        })
        .min_by_key(|(time, _)| *time)
    {
        points.extend([(at, arrived), (flight.from, flight.left)]);
        if flight.from == message.sender {
            break;
        }
        (at, by) = (flight.from, flight.left);
    }
    points.reverse();
    points
}
