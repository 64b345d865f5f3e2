//! A packet, and what a protocol did in a step, in words.

use super::{changes, foreign};
use crate::style::listed;
use crate::trace::{Fate, Flight, Frame, Names, Run, Turn};
use cykas_checkers::MessageId;
use cykas_models::internal::Step;

/// `m2 (eager)` or `m2+m3 (batch)` for a packet with messages, and `ACK` for one without.
pub(super) fn packet(run: &Run, flight: &Flight) -> String {
    match &*flight.messages {
        [] => run.names.shown(&flight.kind.to_uppercase()),
        messages => format!("{} ({})", run.names.messages(messages), run.names.shown(&flight.kind)),
    }
}

/// ` (add)` for a send with an operation, and else nothing.
pub(super) fn operation(names: &Names, send: &Step) -> String {
    send.operation.as_ref().map(|name| format!(" ({})", names.shown(name))).unwrap_or_default()
}

/// What made its sender transmit a packet without a message. Such packets look alike, so this is
/// how a reader tells them apart. Empty for any other.
pub(super) fn origin(run: &Run, flight: &Flight) -> String {
    if !flight.messages.is_empty() {
        return String::new();
    }
    let time = flight.left;
    let when = if time == 0 { "at the start".to_owned() } else { format!("in step {time}") };
    // Of several that left together, nothing says which one answers what.
    let (place, count) = run.place_among_its_like(flight);
    if count > 1 {
        return format!(", number {} of {count} transmitted {when}", place + 1);
    }
    let frame = time.checked_sub(1).map(|index| &run.frames[index]);
    let asked = frame.and_then(|frame| run.flight_in(frame)).filter(|f| f.from == flight.to);
    let (Some(frame), Some(asked)) = (frame, asked) else {
        return format!(", transmitted {when}");
    };
    let what = match &*asked.messages {
        [] => format!("the {}", packet(run, asked)),
        messages => run.names.messages(messages),
    };
    // An ACK may stand for another message, if the step delivered one or left its own undelivered.
    let is_about_it = frame.delivered().all(|(message, _)| asked.messages.contains(&message))
        && asked
            .messages
            .iter()
            .all(|&m| !run.snapshots[time].undelivered.contains(&(m, asked.to)));
    match &*flight.kind {
        "ack" if is_about_it => format!(", for {what} of step {time}"),
        _ => format!(", transmitted in step {time} in answer to {what}"),
    }
}

/// What the actors transmit before the first step, if anything.
pub(super) fn opening(run: &Run) -> Option<String> {
    let of = |actor| {
        let packets = transmissions(
            run,
            &Vec::from_iter(run.transmitted(0).filter(|f| f.from == actor)),
            None,
        );
        (!packets.is_empty()).then(|| format!("{} {}", run.names.actor(actor), packets.join(", ")))
    };
    let told: Vec<_> = (0..run.config().actors()).filter_map(of).collect();
    (!told.is_empty()).then(|| told.join("; "))
}

/// The [`effects`] of step `time`, and then how it changed any view.
pub(super) fn outcome(run: &Run, time: usize) -> Vec<String> {
    let effects = Some(effects(run, time)).filter(|effects| !effects.is_empty());
    effects.into_iter().chain(changes::of_view(run, time)).collect()
}

/// What the protocol did in step `time`; empty if nothing that shows.
pub(super) fn effects(run: &Run, time: usize) -> String {
    let turns = &run.frames[time - 1].turns;
    let told = |turn: &Turn| match effects_of(run, time, turn) {
        effects if effects.is_empty() => None,
        effects if turns.len() > 1 => Some(format!("{} {effects}", run.names.actor(turn.actor))),
        effects => Some(effects),
    };
    losses(run, time)
        .into_iter()
        .chain(turns.iter().filter_map(told))
        .collect::<Vec<_>>()
        .join("; ")
}

/// What the actors printed in step `time`, each line behind a `>`.
pub(crate) fn prints(run: &Run, time: usize) -> Vec<String> {
    let turns = &run.frames[time - 1].turns;
    let of = |turn: &Turn| {
        let who = if turns.len() > 1 { run.names.actor(turn.actor) } else { String::new() };
        foreign::printed(&turn.printed).into_iter().map(move |line| format!("{who}> {line}"))
    };
    turns.iter().flat_map(of).collect()
}

/// The packets in flight that a break or a crash takes with it.
fn losses(run: &Run, time: usize) -> Option<String> {
    let is_lost =
        |f: &&Flight| f.left < time && [Fate::Cut(time), Fate::Vanished(time)].contains(&f.fate);
    let name =
        |flight: &Flight| format!("{} to {}", packet(run, flight), run.names.actor(flight.to));
    let lost: Vec<_> = run.flights.iter().filter(is_lost).map(name).collect();
    let verb = if lost.len() == 1 { "is" } else { "are" };
    (!lost.is_empty()).then(|| format!("{} {verb} lost", listed(lost)))
}

fn effects_of(run: &Run, time: usize, turn: &Turn) -> String {
    let (frame, actor) = (&run.frames[time - 1], turn.actor);
    if turn.is_aborted || run.snapshots[time].actors[actor].has_crashed {
        return String::new();
    }
    let transmitted: Vec<_> = run.transmitted(time).filter(|f| f.from == actor).collect();
    let delivery = |set: &Vec<MessageId>| {
        let names = listed(set.iter().map(|&message| run.names.message(message)));
        format!("delivers {names}{}", if set.len() > 1 { " together" } else { "" })
    };
    let mut effects: Vec<_> = turn.sets.iter().map(delivery).collect();
    let arrived = run.flight_in(frame).into_iter().flat_map(|flight| &flight.messages).copied();
    let undelivered = &run.snapshots[time].undelivered;
    let is_undelivered = |m: &MessageId| undelivered.iter().any(|(u, _)| u == m);
    effects.extend(arrived.filter(|m| turn.delivered().all(|delivered| delivered != *m)).map(
        |m| {
            let name = run.names.message(m);
            match undelivered.contains(&(m, actor)) {
                true => format!("does not deliver {name}"),
                false => format!("has no need of {name}"),
            }
        },
    ));

    let in_secret_mode = |time: usize| run.snapshots[time].actors[actor].in_secret_mode;
    let (was_secret, is_secret) = (in_secret_mode(time - 1), in_secret_mode(time));
    if was_secret != is_secret {
        effects.push(format!("{} secret mode", if is_secret { "enters" } else { "leaves" }));
    }
    let buffered = frame.sent.filter(|m| transmitted.iter().all(|f| !f.messages.contains(m)));
    effects.extend(
        buffered.filter(is_undelivered).map(|m| format!("buffers {}", run.names.message(m))),
    );
    effects.extend(transmissions(run, &transmitted, Some(frame)));
    if was_secret && is_secret {
        if transmitted.iter().any(|flight| !flight.messages.is_empty()) {
            effects.push("although in secret mode".to_owned());
        } else if frame.sent.is_some() {
            effects.push("being in secret mode".to_owned());
        }
    }
    effects.join(", ")
}

/// One actor's packets of one step. Copies for several actors are told as one.
fn transmissions(run: &Run, flights: &[&Flight], frame: Option<&Frame>) -> Vec<String> {
    let are_copies =
        |a: &&Flight, b: &&Flight| (&a.kind, &a.messages) == (&b.kind, &b.messages) && a.to != b.to;
    let told = |copies: &[&Flight]| {
        let (flight, to) = (copies[0], copies.iter().map(|copy| copy.to).collect::<Vec<_>>());
        let (what, whom) = (packet(run, flight), run.names.actors(&to));
        let is_the_send = |frame: &Frame| {
            frame.sent.is_some_and(|sent| flight.messages.contains(&sent)) && to == *frame.step.to
        };
        match flight.relays() {
            Some(sender) => format!("relays {}'s {what} to {whom}", run.names.actor(sender)),
            None if to.len() == 1 && frame.is_some_and(is_the_send) => format!("transmits {what}"),
            None => format!("transmits {what} to {whom}"),
        }
    };
    flights.chunk_by(are_copies).map(told).collect()
}
