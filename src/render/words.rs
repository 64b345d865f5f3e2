//! A packet, and what a protocol did in a step, in words.

use crate::trace::{Flight, Run, Turn};
use cykas_checkers::MessageId;

/// `m2 (eager)` or `m2+m3 (batch)` for a packet with messages, and `ACK` for one without.
pub(super) fn packet(run: &Run, flight: &Flight) -> String {
    match &*flight.messages {
        [] => flight.kind.to_uppercase(),
        messages => format!("{} ({})", run.names.messages(messages), flight.kind),
    }
}

/// What made its sender transmit a packet without a message. Such packets look alike, so this is
/// how a reader tells them apart. Empty for any other.
pub(super) fn origin(run: &Run, flight: &Flight) -> String {
    if !flight.messages.is_empty() {
        return String::new();
    }
    let time = flight.left;
    if time == 0 {
        return ", transmitted at the start".to_owned();
    }
    let Some(asked) = run.flight_in(&run.frames[time - 1]).filter(|f| f.from == flight.to) else {
        return format!(", transmitted in step {time}");
    };
    let what = match &*asked.messages {
        [] => format!("the {}", packet(run, asked)),
        messages => run.names.messages(messages),
    };
    match &*flight.kind {
        "ack" => format!(", for {what} of step {time}"),
        _ => format!(", transmitted in step {time} in answer to {what}"),
    }
}

/// What the protocol did in step `time`; empty if nothing that shows.
pub(super) fn effects(run: &Run, time: usize) -> String {
    let turns = &run.frames[time - 1].turns;
    let told = |turn: &Turn| match effects_of(run, time, turn) {
        effects if effects.is_empty() => None,
        effects if turns.len() > 1 => Some(format!("{} {effects}", run.names.actor(turn.actor))),
        effects => Some(effects),
    };
    turns.iter().filter_map(told).collect::<Vec<_>>().join("; ")
}

fn effects_of(run: &Run, time: usize, turn: &Turn) -> String {
    let (frame, actor) = (&run.frames[time - 1], turn.actor);
    if turn.is_aborted || run.snapshots[time].actors[actor].has_crashed {
        return String::new();
    }
    let transmitted: Vec<_> = run.transmitted(time).filter(|f| f.from == actor).collect();
    let mut effects: Vec<_> =
        turn.delivered.iter().map(|&m| format!("delivers {}", run.names.message(m))).collect();
    let arrived = run.flight_in(frame).into_iter().flat_map(|flight| &flight.messages).copied();
    let undelivered = &run.snapshots[time].undelivered;
    let is_undelivered = |m: &MessageId| undelivered.iter().any(|(u, _)| u == m);
    effects.extend(arrived.filter(|m| !turn.delivered.contains(m)).map(|m| {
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
    let buffered = frame.sent.filter(|m| transmitted.iter().all(|f| !f.messages.contains(m)));
    effects.extend(
        buffered.filter(is_undelivered).map(|m| format!("buffers {}", run.names.message(m))),
    );
    for copies in transmitted
        .chunk_by(|a, b| (&a.kind, &a.messages) == (&b.kind, &b.messages) && a.to != b.to)
    {
        let (flight, to) = (copies[0], copies.iter().map(|copy| copy.to).collect::<Vec<_>>());
        let (what, whom) = (packet(run, flight), run.names.actors(&to));
        let is_the_send = frame.sent.is_some_and(|sent| flight.messages.contains(&sent));
        effects.push(match flight.relays() {
            Some(sender) => format!("relays {}'s {what} to {whom}", run.names.actor(sender)),
            None if is_the_send && to.len() == 1 && to == *frame.step.to => {
                format!("transmits {what}")
            }
            None => format!("transmits {what} to {whom}"),
        });
    }
    if was_secret && is_secret {
        if transmitted.iter().any(|flight| !flight.messages.is_empty()) {
            effects.push("although in secret mode".to_owned());
        } else if frame.sent.is_some() {
            effects.push("being in secret mode".to_owned());
        }
    }
    effects.join(", ")
}
