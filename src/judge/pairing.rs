//! Finds the send of each delivery.

use super::limits::SENDS_TIMES_ACTORS;
use super::recording::{Fast, Handover, Recording, Spot, Who, quote};
use crate::style::{grouped, plural};
use anyhow::{Result, bail, ensure};
use cykas_checkers::MessageId;
use std::collections::HashMap;

/// Numbers each actor's sends, and fills in the sender and that number wherever they are delivered.
pub(super) fn pair(recording: &mut Recording) -> Result<()> {
    for actor in &mut recording.actors {
        let sends = (0..).zip(&actor.events).filter(|(_, event)| event.is_send());
        actor.sends = sends.map(|(index, _)| index).collect();
    }
    let actors = recording.actors.len();
    let sends: usize = recording.actors.iter().map(|actor| actor.sends.len()).sum();
    ensure!(
        sends as u64 * actors as u64 <= SENDS_TIMES_ACTORS,
        "{} times {} is past the limit of {}; judge a shorter run",
        plural(sends, "send"),
        plural(actors, "actor"),
        grouped(SENDS_TIMES_ACTORS)
    );

    let index = Index::of(recording)?;
    for event in recording.actors.iter_mut().flat_map(|actor| &mut actor.events) {
        if let Handover::Deliver { from, seq } = &mut event.handover {
            *from = from.or(index.first_sender[event.id as usize]);
            *seq = from.and_then(|from| index.seqs[usize::from(from)].get(&event.id).copied());
        }
    }
    Ok(())
}

struct Index {
    /// By sender, then by id.
    seqs: Vec<HashMap<u32, u32, Fast>>,
    /// By id.
    first_sender: Vec<Option<Who>>,
}

impl Index {
    fn of(recording: &Recording) -> Result<Self> {
        // Which ids have to name a message all by themselves.
        let (mut stands_alone, mut has_from) = (vec![false; recording.ids.len()], false);
        for event in recording.events() {
            if let Handover::Deliver { from, .. } = event.handover {
                stands_alone[event.id as usize] |= from.is_none();
                has_from |= from.is_some();
            }
        }
        let has_from = has_from || recording.ids_count_up;

        let mut index = Self { seqs: Vec::new(), first_sender: vec![None; recording.ids.len()] };
        for (sender, actor) in recording.actors.iter().enumerate() {
            index.seqs.push(HashMap::with_capacity_and_hasher(actor.sends.len(), Fast::default()));
            for (seq, &place) in actor.sends.iter().enumerate() {
                let id = actor.events[place as usize].id;
                let first =
                    usize::from(*index.first_sender[id as usize].get_or_insert(sender as Who));
                let (earlier, fix) = match index.seqs[sender].insert(id, seq as u32) {
                    Some(earlier) => (
                        MessageId::new(sender, earlier as usize),
                        "log a message once, with all its addressees, and not its retransmissions",
                    ),
                    None if first != sender && (stands_alone[id as usize] || !has_from) => (
                        MessageId::new(first, index.seqs[first][&id] as usize),
                        "make ids unique, or log with each delivery whom it is `from`",
                    ),
                    None => continue,
                };
                let sends = [earlier, MessageId::new(sender, seq)]
                    .map(|message| recording.send_of(message));
                let [one, other] = sends.map(|spot| cite(recording, spot));
                let id = quote(&recording.ids[id as usize]);
                bail!("the message \"{id}\" is sent twice, at {one} and at {other}; {fix}");
            }
        }
        Ok(index)
    }
}

fn cite(recording: &Recording, send: Spot) -> String {
    let lost = || format!("the lost end of the log of {}", recording.called(send.actor));
    recording.cite_event(send).unwrap_or_else(lost)
}
