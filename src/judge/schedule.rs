//! An order of all events that the logs admit: each actor's own, and each send before its deliveries.

use super::recording::{Logged, Recording, Spot};
use anyhow::{Result, bail};
use cykas_checkers::Id;

/// The longest log advances by about so many events in a round.
const ROUND: usize = 1024;

/// Fails if there is no such order, with what `tell` says of deliveries that wait for each other.
pub(super) fn each(
    recording: &Recording,
    tell: impl Fn(&[Spot]) -> String,
    mut take: impl FnMut(Spot, Logged) -> Result<()>,
) -> Result<()> {
    let actors = recording.actors.len();
    let (mut next, mut sent, mut is_waiting) =
        (vec![0; actors], vec![0; actors], vec![false; actors]);
    // A message in flight holds a clock. Few are, if all logs advance by the same share in a round,
    // and beyond that only as far as a send that another waits for.
    let length = |actor: Id| recording.actors[actor].events.len();
    let rounds = (0..actors).map(length).max().unwrap_or(0) / ROUND + 1;
    let mut stack = Vec::new();
    for (round, first) in (1..=rounds).flat_map(|round| (0..actors).map(move |a| (round, a))) {
        stack.push((first, (length(first) as u64 * round as u64 / rounds as u64) as usize));
        while let Some(&(actor, end)) = stack.last() {
            let spot = Spot { actor, index: next[actor] };
            if spot.index >= end {
                is_waiting[actor] = false;
                stack.pop();
                continue;
            }
            let event = recording.event(spot);
            let Some(awaited) = event.delivered().filter(|m| sent[m.sender] <= m.seq) else {
                take(spot, event)?;
                sent[actor] += usize::from(event.is_send());
                next[actor] += 1;
                continue;
            };
            is_waiting[actor] = true;
            if is_waiting[awaited.sender] {
                let cycle = stack.iter().skip_while(|(actor, _)| *actor != awaited.sender);
                let cycle = cycle.map(|&(actor, _)| Spot { actor, index: next[actor] });
                bail!(tell(&cycle.collect::<Vec<_>>()));
            }
            stack.push((awaited.sender, recording.send_of(awaited).index + 1));
        }
    }
    Ok(())
}

/// A few events of a run that has been replayed, in the order of that replay.
pub(super) fn sorted(recording: &Recording, spots: &[Spot]) -> Vec<Spot> {
    let mut sorted = Vec::new();
    let take = |spot, _| {
        sorted.extend(spots.contains(&spot).then_some(spot));
        Ok(())
    };
    each(recording, |_| String::new(), take).expect("the replay found this order");
    sorted
}
