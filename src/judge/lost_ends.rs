//! What a crash does to the end of a log: it cuts the last line, and loses the sends after it.

use super::recording::{Actor, Cut, Fast, Handover, Logged, Recording, Spot, Who, natural};
use cykas_checkers::Id;
use std::collections::{HashMap, HashSet};

/// Finds the last lines that read as events and yet are cut, such as `d 2 1` for `d 2 17`. A whole
/// line often lacks its line end too, so the line must be wrong as it stands, and right if longer.
pub(super) fn find_cut_lines(recording: &mut Recording) {
    let Recording { cuts, actors, .. } = recording;
    for cut in cuts {
        cut.suspects = (0..actors.len()).filter(|&a| actors[a].logs_in(cut.place.file)).collect();
        if cut.suspects.is_empty() {
            cut.suspects.extend(0..actors.len());
        }
    }
    for actor in 0..recording.actors.len() {
        let log = &recording.actors[actor];
        if !(log.open_end.id || log.open_end.peer) {
            continue;
        }
        let last = Spot { actor, index: log.events.len() - 1 };
        let Some(place) = recording.place(last) else { continue };
        let (is_send, cut) = (log.events[last.index].is_send(), Cut::left_out(place, Some(actor)));
        let is_cut = if is_send { is_cut_send } else { is_cut_delivery };
        let addressees = if is_cut(recording, last) {
            Some(Vec::new())
        } else {
            (is_send && log.open_end.peer).then(|| whole_list(recording, last)).flatten()
        };
        let Some(addressees) = addressees else { continue };
        recording.cuts.push(Cut { is_kept: !addressees.is_empty(), ..cut });
        if addressees.is_empty() {
            recording.actors[actor].events.pop();
        } else {
            recording.actors[actor].events[last.index].handover = recording.send_to(addressees);
        }
    }
    for &actor in recording.cuts.iter().flat_map(|cut| &cut.suspects) {
        recording.actors[actor].is_cut = !recording.actors[actor].is_crashed;
    }
}

fn extends(longer: &str, id: &str) -> bool {
    longer.len() > id.len() && longer.starts_with(id)
}

/// Whether `event` is a delivery whose sender may be `sender`.
fn is_from(event: &Logged, sender: Id) -> bool {
    !event.is_send() && event.from().is_none_or(|from| sender == Id::from(from))
}

/// Whether the id is spent or never delivered, while a longer one is next in turn or never sent.
fn is_cut_send(recording: &Recording, spot: Spot) -> bool {
    let (log, last) = (&recording.actors[spot.actor], recording.event(spot));
    let mut earlier = log.events[..spot.index].iter().filter(|event| event.is_send());
    let previous = earlier.clone().next_back().map_or("", |&event| recording.id(event));
    let (stem, ..) = natural(previous);
    let next = previous[stem.len()..].parse::<u64>().ok().and_then(|n| n.checked_add(1));
    let is_next = next.is_some_and(|next| extends(&format!("{stem}{next}"), recording.id(last)));

    let is_spent = earlier.any(|event| event.id == last.id);
    let deliveries = || recording.events().filter(|event| is_from(event, spot.actor));
    if !log.open_end.id || (!is_spent && deliveries().any(|event| event.id == last.id)) {
        return false;
    }
    let sends = recording.spots().filter(|(_, event)| event.is_send());
    let sends =
        sends.flat_map(|(spot, send)| [(None, send.id), (Some(spot.actor as Who), send.id)]);
    let sent: HashSet<_, Fast> = sends.collect();
    let is_unsent = |event: &Logged| {
        extends(recording.id(*event), recording.id(last))
            && !sent.contains(&(event.from(), event.id))
    };
    (is_spent && is_next) || deliveries().any(is_unsent)
}

/// The addressees of a send whose `to` may be cut or lost, if the deliveries show that it is.
fn whole_list(recording: &Recording, spot: Spot) -> Option<Vec<Id>> {
    let (actors, send) = (&recording.actors, recording.event(spot));
    let delivers = |&at: &Id| {
        actors[at]
            .events
            .iter()
            .rev()
            .any(|event| event.id == send.id && is_from(event, spot.actor))
    };
    let mut whole: Vec<_> = (0..actors.len()).filter(delivers).collect();
    let is_cut = match recording.addressees(send) {
        Some(list) => {
            let is_short = whole.iter().any(|at| !list.contains(at));
            // The last name may be the start of another.
            let is_part =
                |&to: &Id| whole.iter().any(|&at| extends(&actors[at].name, &actors[to].name));
            let sure = &list[..list.len() - usize::from(list.last().is_some_and(is_part))];
            whole.extend(sure.iter().filter(|&to| !delivers(to) && !actors[*to].lacks_log()));
            is_short
        }
        None => {
            let is_missed = (0..actors.len()).any(|at| at != spot.actor && !whole.contains(&at));
            if recording.has_lists() {
                is_missed || whole.contains(&spot.actor)
            } else {
                is_missed && !actors[spot.actor].is_crashed
            }
        }
    };
    is_cut.then_some(whole)
}

/// Whether it delivers nothing that is due, but would with a longer id or another sender.
fn is_cut_delivery(recording: &Recording, spot: Spot) -> bool {
    let (at, last, log) = (spot.actor, recording.event(spot), &recording.actors[spot.actor]);
    let delivered = log.events[..spot.index].iter().filter(|event| !event.is_send());
    let delivered: HashSet<_, Fast> = delivered.map(|e| (e.from().map(Id::from), e.id)).collect();
    let has = |from, id| delivered.contains(&(Some(from), id)) || delivered.contains(&(None, id));
    let delivers_own = last.from() == Some(at as Who)
        || log.events.iter().any(|own| own.is_broadcast() && has(at, own.id));
    // Whether a message is due that has such an id, from the sender that the line gives or another.
    let is_due = |is_its_sender: bool, fits: &dyn Fn(Logged) -> bool| {
        let senders = recording.actors.iter().enumerate();
        senders.filter(|&(from, _)| is_from(&last, from) == is_its_sender).any(|(from, log)| {
            log.events.iter().rev().filter(|&&send| send.is_send() && fits(send)).any(|&send| {
                let is_addressed = match recording.addressees(send) {
                    Some(list) => list.contains(&at),
                    None => from != at || delivers_own || send.id != last.id || !is_its_sender,
                };
                is_addressed && !has(from, send.id)
            })
        })
    };
    let is_same = |send: Logged| send.id == last.id;
    let is_longer = |send| extends(recording.id(send), recording.id(last));
    !is_due(true, &is_same)
        && ((log.open_end.id && is_due(true, &is_longer))
            || (log.open_end.peer && is_due(false, &is_same)))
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
    let has_lists = recording.has_lists();
    let counts_from_one = |log: &Actor| {
        let mut sends = (1..).zip(log.events.iter().filter(|event| event.is_send()));
        sends.all(|(number, &send)| recording.id(send).parse() == Ok(number))
    };
    let skips_no_number =
        recording.ids_count_up && !has_lists && recording.actors.iter().all(counts_from_one);
    for (sender, mut lost) in lost_sends(recording).into_iter().enumerate() {
        if skips_no_number {
            add_skipped_number(recording, sender, &mut lost);
        }
        let mut lost: Vec<_> = lost.into_iter().collect();
        lost.sort_by_key(|(id, lost)| {
            let rank = if recording.ids_count_up { 0 } else { lost.rank };
            (rank, natural(&recording.ids[*id as usize]))
        });
        for (id, Lost { delivered_at, .. }) in lost {
            // Where sends have addressees, all that is known of these is who delivered.
            let handover = if has_lists {
                recording.send_to(delivered_at)
            } else {
                Handover::Send { to: None }
            };
            recording.actors[sender].events.push(Logged { line: 0, id, handover });
        }
    }
}

/// Whoever sent its message 3 also sent 2, even if no log has that. What follows overtakes the
/// first such message, so one is enough.
fn add_skipped_number(recording: &mut Recording, sender: Id, lost: &mut HashMap<u32, Lost>) {
    let logged = recording.actors[sender].events.iter().filter(|event| event.is_send()).count();
    let is_lost = |id: &String| {
        recording.ids.get_index_of(&**id).is_some_and(|id| lost.contains_key(&(id as u32)))
    };
    let mut numbers = (1..=lost.len()).map(|after| (logged + after).to_string());
    // A log with no send does not show where its numbers start.
    let skipped = numbers.find(|id| !is_lost(id)).filter(|_| !is_lost(&"0".into()));
    if let Some(id) = skipped {
        lost.insert(recording.ids.insert_full(id.into()).0 as u32, Lost::default());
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
