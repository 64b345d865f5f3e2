//! One step of a run, in words.

use crate::trace::{Flight, Run};
use cykas_checkers::MessageId;
use cykas_models::system::step::{Move, Step, Verb};

pub(crate) fn packet(run: &Run, flight: &Flight) -> String {
    run.names.packet(flight.kind, flight.message)
}

/// Step `time` as a sentence.
pub(crate) fn action(run: &Run, time: usize) -> String {
    let frame = &run.frames[time - 1];
    let what = frame.sent.map(|message| run.names.message(message));
    let what = what.or(frame.flight.map(|index| packet(run, &run.flights[index])));
    sentence(run, &frame.step, &what.unwrap_or_default())
}

/// [`action`], and for a packet without a message, what made its sender transmit it.
/// A timeout says whether it is early.
pub(crate) fn caption(run: &Run, time: usize) -> String {
    let origin = run.frames[time - 1].flight.and_then(|index| origin(run, &run.flights[index]));
    let is_early = run.frames[time - 1].step.action == Verb::Timeout
        && run.flights.iter().any(|flight| flight.is_in_flight_at(time - 1));
    let early = if is_early { " early, with packets in flight" } else { "" };
    action(run, time) + early + &origin.unwrap_or_default()
}

/// Such packets look alike, so this is how a reader tells them apart.
pub(super) fn origin(run: &Run, flight: &Flight) -> Option<String> {
    if flight.message.is_some() {
        return None;
    }
    let (time, received) = (flight.left, run.frames[flight.left - 1].flight);
    let Some(asked) = received.map(|index| &run.flights[index]).filter(|f| f.from == flight.to)
    else {
        return Some(format!(", transmitted in step {time}"));
    };
    let what = match asked.message {
        Some(message) => run.names.message(message),
        None => format!("the {}", packet(run, asked)),
    };
    Some(match flight.kind {
        "ack" => format!(", for {what} of step {time}"),
        _ => format!(", transmitted in step {time} in answer to {what}"),
    })
}

/// A step that the run could take next, as a sentence.
pub(crate) fn prospect(run: &Run, action: &Move, step: &Step) -> String {
    let what = run.flight_of(action).map(|index| packet(run, &run.flights[index]));
    let sent = run.frames.iter().filter(|frame| frame.sent.is_some_and(|m| m.sender == step.from));
    let next = || run.names.name_for(MessageId::new(step.from, sent.count()));
    let origin = run.flight_of(action).and_then(|index| origin(run, &run.flights[index]));
    sentence(run, step, &what.unwrap_or_else(next)) + &origin.unwrap_or_default()
}

fn sentence(run: &Run, step: &Step, what: &str) -> String {
    let (from, to) = (run.names.actor(step.from), run.names.actors(&step.to));
    let timer = step.timer.filter(|&timer| timer > 0).map(|timer| format!(" {timer}"));
    match step.action {
        Verb::Send => format!("{from} sends {what} to {to}"),
        Verb::Receive if step.origin.is_some() => {
            format!("{to} receives {what}, relayed by {from}")
        }
        Verb::Timeout => format!("{from}'s timer{} fires", timer.unwrap_or_default()),
        Verb::Restart => format!("{from} restarts"),
        Verb::Receive => format!("{to} receives {what} from {from}"),
        Verb::Drop => format!("the network drops {what} from {from} to {to}"),
        Verb::Duplicate => format!("the network duplicates {what} from {from} to {to}"),
    }
}

/// What the protocol did in step `time`; empty if nothing that shows.
pub(crate) fn effects(run: &Run, time: usize) -> String {
    let frame = &run.frames[time - 1];
    let Some(actor) = frame.actor() else { return String::new() };
    let transmitted = || run.flights.iter().filter(|f| f.left == time && f.copied.is_none());
    let mut effects: Vec<_> =
        frame.delivered.iter().map(|&m| format!("delivers {}", run.names.message(m))).collect();
    let arrived = frame.flight.and_then(|index| run.flights[index].message);
    let undelivered = &run.snapshots[time].undelivered;
    let is_undelivered = |m: &MessageId| undelivered.iter().any(|(u, _)| u == m);
    effects.extend(arrived.filter(|m| !frame.delivered.contains(m)).map(|m| {
        let name = run.names.message(m);
        match undelivered.contains(&(m, actor)) {
            true => format!("does not deliver {name}"),
            false => format!("has no need of {name}"),
        }
    }));

    let in_secret_mode = |time: usize| run.snapshots[time].actors[actor].in_secret_mode;
    let (was_secret, is_secret) = (in_secret_mode(time - 1), in_secret_mode(time));
    if was_secret != is_secret {
        effects.push(format!("{} secret mode", if is_secret { "enters" } else { "leaves" }));
    }
    let buffered = frame.sent.filter(|&m| transmitted().all(|f| f.message != Some(m)));
    effects.extend(
        buffered.filter(is_undelivered).map(|m| format!("buffers {}", run.names.message(m))),
    );
    let transmitted: Vec<_> = transmitted().collect();
    for copies in
        transmitted.chunk_by(|a, b| (a.kind, a.message) == (b.kind, b.message) && a.to != b.to)
    {
        let (flight, to) = (copies[0], copies.iter().map(|copy| copy.to).collect::<Vec<_>>());
        let (what, whom) = (packet(run, flight), run.names.actors(&to));
        effects.push(match flight.message {
            Some(message) if message.sender != actor => {
                format!("relays {}'s {what} to {whom}", run.names.actor(message.sender))
            }
            Some(_) if flight.message == frame.sent && to.len() == 1 && to == *frame.step.to => {
                format!("transmits {what}")
            }
            _ => format!("transmits {what} to {whom}"),
        });
    }
    if was_secret && is_secret {
        if transmitted.iter().any(|flight| flight.message.is_some()) {
            effects.push("although in secret mode".to_owned());
        } else if frame.sent.is_some() {
            effects.push("being in secret mode".to_owned());
        }
    }
    effects.join(", ")
}
