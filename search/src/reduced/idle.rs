//! Rule 4: a packet whose receipt would do nothing is taken out of the inbox at once.
//!
//! That is sound if it would do nothing later either. The search assumes so, and [`waking`] checks
//! it afterwards, in every local state that can follow.

use super::hops::Hops;
use super::{Context, Guess};
use crate::handlers::{Action, Edge, LocalId, PacketId, Table, orbit};
use cykas_models::internal::{Input, Reaction};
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
        let find_out = || may_go() && is_idle(table, local, packet);
        *guess == Guess::IdleStaysIdle
            && *self.known.entry((local, packet)).or_insert_with(find_out)
    }

    pub(super) fn dropped(self) -> impl Iterator<Item = (LocalId, PacketId)> {
        self.known.into_iter().filter(|(_, is_dropped)| *is_dropped).map(|(pair, _)| pair)
    }
}

/// No run need bring this packet to this state, so the step stays out of the table.
fn is_idle(table: &Table, local: LocalId, packet: PacketId) -> bool {
    let (before, packet) = (&table.local(local).value, &table.packet(packet).value);
    let (mut after, input) =
        (before.clone(), Input::Receive { from: packet.from, packet: packet.packet.clone() });
    table.host.step(&mut after, &input) == Reaction::default() && after == *before
}

/// The packets that were `dropped`, and yet do something in a later state, by their orbits. `None`
/// if that could not be found out before `must_stop`.
pub(super) fn waking(
    hops: &Hops,
    dropped: &FxHashSet<(LocalId, PacketId)>,
    must_stop: &mut dyn FnMut() -> bool,
) -> Option<Vec<u64>> {
    if dropped.is_empty() {
        return Some(Vec::new());
    }
    // The search went on from a renaming of some states, so what follows them is known only so.
    take_twins(hops, must_stop).then_some(())?;
    let (table, mut next) = (&hops.table, FxHashMap::<LocalId, FxHashSet<LocalId>>::default());
    for edge in hops.edges().filter(|edge| !matches!(edge.action, Action::Crash { .. })) {
        next.entry(edge.before).or_default().insert(edge.after);
    }
    let mut starts = FxHashMap::<PacketId, Vec<LocalId>>::default();
    dropped.iter().for_each(|&(local, packet)| starts.entry(packet).or_default().push(local));
    let mut waking = Vec::new();
    for (packet, mut stack) in starts {
        let mut seen: FxHashSet<_> = stack.iter().copied().collect();
        while let Some(local) = stack.pop() {
            (!must_stop()).then_some(())?;
            if !dropped.contains(&(local, packet)) && !is_idle(table, local, packet) {
                waking.push(orbit(table.packet_hashes(packet)));
                break;
            }
            stack.extend(
                next.get(&local).into_iter().flatten().filter(|&&later| seen.insert(later)),
            );
        }
    }
    Some(waking)
}

/// Takes every renaming of every step so far. Returns whether it could, before `must_stop`.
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
