//! The guarantee that a run breaks, by its name in the textbooks, and why it applies.

use super::journey::Journey;
use super::words;
use crate::trace::{Names, Run};
use cykas_checkers::{Id, MessageId};

/// Why each message of `owed` was due at `time`. The names mean something only where an actor or a
/// connection may fail.
pub(super) fn of_debts(
    names: &Names,
    run: &Run,
    time: usize,
    owed: &[(MessageId, Id)],
) -> Vec<String> {
    if run.config().crashes + run.config().breaks == 0 {
        return Vec::new();
    }
    let has_crashed = |actor: Id| run.snapshots[time].actors[actor].has_crashed;
    let why = |debts: &[(MessageId, Id)]| {
        let (message, lacking) = (debts[0].0, Vec::from_iter(debts.iter().map(|&(_, to)| to)));
        let (name, sender) = (names.message(message), names.actor(message.sender));
        let (others, s) = (names.actors(&lacking), lacking.len() == 1);
        let (does, delivers) = if s { ("does", "delivers") } else { ("do", "deliver") };
        if !has_crashed(message.sender) {
            return Some(format!(
                "{sender} sent {name} and has not crashed, yet {others} never {delivers} it: this breaks validity"
            ));
        }
        let deliveries = run.frames[..time].iter().flat_map(|frame| frame.delivered());
        let witnesses = deliveries.filter(|&(delivered, _)| delivered == message).map(|(_, at)| at);
        let witness = witnesses.min_by_key(|&at| has_crashed(at))?;
        let (how, guarantee) = match has_crashed(witness) {
            false => (format!(" from {sender}, who crashed"), "agreement"),
            true if witness == message.sender => {
                (" and then crashed".to_owned(), "uniform agreement")
            }
            true => (format!(" from {sender}, both crashed"), "uniform agreement"),
        };
        let witness = names.actor(witness);
        Some(format!(
            "{witness} delivered {name}{how}, and {others} never {does}: this breaks {guarantee}"
        ))
    };
    owed.chunk_by(|one, other| one.0 == other.0).filter_map(why).collect()
}

pub(super) const FIFO: &str = "this breaks FIFO order: each sender's messages are delivered in the order in which it sent them";

pub(super) const TOTAL_ORDER: &str =
    "this breaks total order: all actors deliver the messages that they share in one order";

/// The order in which each of two replicas met the updates, which is what makes most of them differ.
pub(super) fn histories(names: &Names, run: &Run, time: usize, actors: [Id; 2]) -> Vec<String> {
    const MAX_SHOWN: usize = 10;
    let frames = &run.frames[..time];
    // A replica need not deliver at all, and then nothing is known of this.
    if frames.iter().all(|frame| frame.delivered().next().is_none()) {
        return Vec::new();
    }
    let history = |actor| {
        let mut met = indexmap::IndexSet::new();
        for frame in frames {
            met.extend(frame.sent.filter(|message| message.sender == actor));
            met.extend(
                frame.delivered().filter(|&(_, at)| at == actor).map(|(message, _)| message),
            );
        }
        let update = |&message: &MessageId| {
            let send =
                Journey::of(run, message, actor).map(|journey| &run.frames[journey.sent - 1].step);
            names.message(message)
                + &send.map(|send| words::operation(names, send)).unwrap_or_default()
        };
        let updates = Vec::from_iter(met.iter().map(update)).join(", then ");
        let updates = if met.is_empty() { "no message" } else { &updates };
        (met.len() <= MAX_SHOWN).then(|| format!("{} had {updates}", names.actor(actor)))
    };
    actors.into_iter().map(history).collect::<Option<_>>().unwrap_or_default()
}
