//! The ways that messages take through a run.

use crate::style::listed;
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
        let arrivals = flights().filter_map(|flight| match flight.fate {
            Fate::Received(time) => Some(time),
            _ => None,
        });
        let is_delivery = |(_, frame): &(_, &Frame)| frame.delivered().any(|d| d == (message, to));
        Some(Self {
            sent: frames().find(|(_, frame)| frame.sent == Some(message))?.0,
            left: flights().map(|flight| flight.left).min(),
            arrived: arrivals.min(),
            delivered: frames().find(is_delivery).map(|(time, _)| time),
        })
    }
}

/// The steps that a story picks out.
pub(super) struct Highlight {
    pub(super) times: BTreeSet<usize>,
    pub(super) meaning: String,
}

impl Highlight {
    pub(super) fn of(run: &Run) -> Option<Self> {
        let chain: BTreeSet<_> = causal_chain(run).into_iter().map(|(_, time)| time).collect();
        if !chain.is_empty() {
            return Some(Self {
                times: chain,
                meaning: "the steps of that causal chain".to_owned(),
            });
        }
        let victims = run.finding.as_ref()?.1.victims();
        let messages: BTreeSet<_> = victims.into_iter().map(|(message, _)| message).collect();
        let has_victim = |some: &[MessageId]| some.iter().any(|m| messages.contains(m));
        let handling = (1..).zip(&run.frames).filter(|(_, frame)| {
            has_victim(frame.sent.as_slice())
                || frame.turns.iter().any(|turn| has_victim(&turn.delivered))
                || run.flight_in(frame).is_some_and(|flight| has_victim(&flight.messages))
        });
        let departures = run.flights.iter().filter(|f| has_victim(&f.messages)).map(|f| f.left);
        let times: BTreeSet<_> = handling.map(|(time, _)| time).chain(departures).collect();
        let names = listed(messages.iter().map(|&message| run.names.message(message)));
        (!times.is_empty())
            .then(|| Self { times, meaning: format!("the steps that handle {names}") })
    }
}

/// The actors and times that link the send of the overtaken message to the delivery that overtakes
/// it. Empty unless the run breaks causality.
pub(super) fn causal_chain(run: &Run) -> Vec<(Id, usize)> {
    let Some((_, Finding::Violation(violation))) = &run.finding else {
        return Vec::new();
    };
    let Violation::Causality { at, early, overtaken, chain, .. } = violation else {
        return Vec::new();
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
