//! Rule 4: a packet whose receipt would do nothing is taken out of the inbox at once.
//!
//! That is sound if it would do nothing later either. The search assumes so, and [`waking`] checks
//! it afterwards, in every local state that can follow.

use super::hops::Hops;
use super::{Context, Guess};
use crate::handlers::{Action, Edge, LocalId, PacketId, orbit};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

/// One thread's knowledge of idle packets.
pub(super) struct Idle<'a> {
    pub(super) context: &'a Context<'a>,
    known: FxHashMap<(LocalId, PacketId), bool>,
}

impl<'a> Idle<'a> {
    pub(super) fn new(context: &'a Context<'a>) -> Self {
        Self { context, known: FxHashMap::default() }
    }

    /// Whether the packet leaves the inbox of an actor in this state.
    #[inline]
    pub(super) fn drops(&mut self, local: LocalId, packet: PacketId) -> bool {
        let Context { hops: Hops { table, .. }, kept, guess, .. } = self.context;
        let may_go = || !kept.contains(&orbit(table.packet_hashes(packet)));
        let find_out = || may_go() && table.is_idle(local, packet);
        *guess == Guess::IdleStaysIdle
            && *self.known.entry((local, packet)).or_insert_with(find_out)
    }

    pub(super) fn dropped(self) -> impl Iterator<Item = (LocalId, PacketId)> {
        self.known.into_iter().filter(|(_, is_dropped)| *is_dropped).map(|(pair, _)| pair)
    }
}

/// The packets that were `dropped`, and yet may do something in a later state, by their orbits. The
/// answer means nothing once `must_stop`.
pub(super) fn waking(
    hops: &Hops,
    dropped: &FxHashSet<(LocalId, PacketId)>,
    must_stop: &mut dyn FnMut() -> bool,
) -> Vec<u64> {
    if dropped.is_empty() {
        return Vec::new();
    }
    // The search went on from a renaming of some states, so what follows them is known only so.
    let knows_all_steps = take_twins(hops, must_stop);
    let (table, mut next) = (&hops.table, FxHashMap::<LocalId, FxHashSet<LocalId>>::default());
    for edge in hops.edges().filter(|edge| !matches!(edge.action, Action::Crash { .. })) {
        next.entry(edge.before).or_default().insert(edge.after);
    }
    let mut stays_idle = |packet, mut stack: Vec<LocalId>| {
        let mut seen: FxHashSet<_> = stack.iter().copied().collect();
        while let Some(local) = stack.pop() {
            let is_idle = dropped.contains(&(local, packet)) || table.is_idle(local, packet);
            if !is_idle || must_stop() {
                return false;
            }
            stack.extend(next.get(&local).into_iter().flatten().filter(|&&one| seen.insert(one)));
        }
        true
    };
    let starts = dropped.iter().map(|&(local, packet)| (packet, local)).into_group_map();
    let waking = starts.into_iter().filter_map(|(packet, locals)| {
        (!(knows_all_steps && stays_idle(packet, locals))).then_some(packet)
    });
    waking.map(|packet| orbit(table.packet_hashes(packet))).collect()
}

/// Takes every renaming of every step so far. Returns whether it could, unless `must_stop`.
fn take_twins(hops: &Hops, must_stop: &mut dyn FnMut() -> bool) -> bool {
    let (table, renamings) = (&hops.table, 1..hops.table.host.setup.group.len());
    let twins = |Edge { before, action, .. }| renamings.clone().map(move |g| (before, action, g));
    let mut left: Vec<_> = hops.edges().flat_map(twins).collect();
    let mut count = usize::MAX;
    // A twin's state and packet come from the twins of earlier steps.
    while left.len() < std::mem::replace(&mut count, left.len()) {
        left.retain(|&(before, action, g)| {
            let twin = table.twin_local(before, g).zip(table.twin_action(action, g));
            must_stop() || twin.map(|(local, action)| hops.from(local).take(action)).is_none()
        });
    }
    left.is_empty()
}

#[cfg(test)]
mod tests {
    use super::*;
    use cykas_models::internal::{Catalogue, Msgs, Setup, Spec};

    #[test]
    fn every_renaming_of_a_step_is_taken() {
        let (protocol, msgs) = (Some("or-set".to_owned()), Some(Msgs::Each(1)));
        let config = Spec { protocol, msgs, ..Spec::default() }.try_into().unwrap();
        let setup = Setup::new(config, &Catalogue::default()).unwrap().with_symmetry();
        let hops = Hops::new(&setup).unwrap();
        let (table, last) = (&hops.table, hops.table.host.menu(0).len() - 1);
        let sent = hops.from(table.initial[0]).take(Action::send(0, last, 0));
        let packet = sent.deed.unwrap().packets[0];
        hops.from(table.initial[packet.to()]).take(Action::Receive(packet));

        assert!(take_twins(&hops, &mut || false));
        let steps = hops.edges().map(|edge| table.meaning(edge.action));
        let (sends, receipts): (Vec<_>, Vec<_>) = steps.partition(|step| step.packet.is_none());
        // One for each order of the three actors.
        assert_eq!((sends.len(), receipts.len()), (6, 6));
        assert!(sends.iter().all(|send| send.operation == table.host.menu(0)[last].operation));
    }
}
