//! What a crash does to the end of a log: it cuts the last line, and loses the sends after it.

use super::recording::{Fast, Handover, Logged, Recording, Spot, Who, natural};
use std::collections::{HashMap, HashSet};

/// Drops a last line whose id was cut, such as `d 2 1` for `d 2 17`. A line end is often absent
/// from a whole line too, so the line must be wrong as it stands, and right with a longer id.
pub(super) fn drop_cut_lines(recording: &mut Recording) {
    for actor in 0..recording.actors.len() {
        let log = &recording.actors[actor];
        let last = Spot { actor, index: log.events.len().saturating_sub(1) };
        if log.ends_abruptly && is_cut(recording, last) {
            let place = recording.place(last);
            recording.left_out.cut_lines.extend(place);
            recording.actors[actor].events.pop();
        }
    }
}

fn is_cut(recording: &Recording, spot: Spot) -> bool {
    let last = recording.event(spot);
    let is_longer =
        |id: &str| id.len() > recording.id(last).len() && id.starts_with(recording.id(last));
    let earlier = &recording.actors[spot.actor].events[..spot.index];
    let Handover::Deliver { from, .. } = last.handover else {
        let mut sends = earlier.iter().filter(|event| event.is_send());
        let previous = sends.clone().next_back().map_or("", |&event| recording.id(event));
        let (stem, ..) = natural(previous);
        let number = previous[stem.len()..].parse::<u64>().ok().and_then(|n| n.checked_add(1));
        return sends.any(|event| event.id == last.id)
            && number.is_some_and(|next| is_longer(&format!("{stem}{next}")));
    };
    let delivered =
        earlier.iter().filter(|event| event.handover == last.handover).map(|event| event.id);
    let delivered: HashSet<u32, Fast> = delivered.collect();
    let senders = match from.map(usize::from) {
        Some(from) => &recording.actors[from..=from],
        None => &recording.actors[..],
    };
    let sends = senders.iter().flat_map(|sender| &sender.events).filter(|event| event.is_send());
    let mut awaited = sends.filter(|event| !delivered.contains(&event.id));
    !awaited.clone().any(|event| event.id == last.id)
        && awaited.any(|&event| is_longer(recording.id(event)))
}

/// What the others' logs show of a send that is missing from a crashed actor's.
#[derive(Default)]
struct Lost {
    delivered_at: Vec<usize>,
    /// The most such messages of its sender that any actor delivered before this one.
    rank: usize,
}

/// Adds to each crashed actor's log the sends that others' deliveries show it to have made.
pub(super) fn restore_sends(recording: &mut Recording) {
    if !recording.actors.iter().any(|actor| actor.is_crashed) {
        return;
    }
    let has_lists = !recording.lists.is_empty();
    for (sender, lost) in lost_sends(recording).into_iter().enumerate() {
        let mut lost: Vec<_> = lost.into_iter().collect();
        lost.sort_by_key(|(id, lost)| {
            let rank = if recording.ids_count_up { 0 } else { lost.rank };
            (rank, natural(&recording.ids[*id as usize]))
        });
        for (id, Lost { delivered_at, .. }) in lost {
            // Where sends have addressees, all that is known of these is who delivered.
            let to = has_lists.then(|| {
                recording.lists.push(delivered_at);
                recording.lists.len() as u32 - 1
            });
            recording.actors[sender].events.push(Logged {
                line: 0,
                id,
                handover: Handover::Send { to },
            });
        }
    }
}

/// By sender, then by id.
fn lost_sends(recording: &Recording) -> Vec<HashMap<u32, Lost>> {
    // A crash loses only the end. It cannot have lost a send that the log itself goes on to deliver,
    // or whose number it has passed.
    let (mut in_log, mut last_sent) = (HashSet::<_, Fast>::default(), HashMap::new());
    for (sender, log) in recording.actors.iter().enumerate().filter(|(_, log)| log.is_crashed) {
        let own = Handover::Deliver { from: Some(sender as Who), seq: None };
        let events = log.events.iter().filter(|event| event.is_send() || event.handover == own);
        in_log.extend(events.map(|event| (sender, event.id)));
        let sends = log.events.iter().filter(|event| event.is_send() && recording.ids_count_up);
        last_sent.insert(sender, sends.map(|&event| natural(recording.id(event))).max());
    }
    let mut lost: Vec<HashMap<u32, Lost>> =
        recording.actors.iter().map(|_| HashMap::new()).collect();
    for (at, log) in recording.actors.iter().enumerate() {
        let mut next_rank = vec![0; lost.len()];
        for &event in &log.events {
            let Handover::Deliver { from: Some(from), .. } = event.handover else { continue };
            let sender = usize::from(from);
            if !recording.actors[sender].is_crashed
                || in_log.contains(&(sender, event.id))
                || Some(natural(recording.id(event))) < last_sent[&sender]
            {
                continue;
            }
            let message = lost[sender].entry(event.id).or_default();
            if message.delivered_at.last() != Some(&at) {
                message.delivered_at.push(at);
                message.rank = message.rank.max(next_rank[sender]);
                next_rank[sender] += 1;
            }
        }
    }
    lost
}
