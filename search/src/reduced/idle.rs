//! Rule 4: a packet whose receipt would do nothing is taken out of the inbox at once.
//!
//! That is sound if it would do nothing later either. The search assumes so, and [`waking`] checks
//! it afterwards, in every local state that can follow.

use super::Context;
use crate::handlers::{Action, Effect, Handlers, LocalId, PacketId, orbit};
use cykas_models::internal::{Input, Reaction};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::atomic::Ordering::Relaxed;

/// One thread's knowledge of idle packets.
pub(super) struct Idle<'a> {
    context: &'a Context<'a>,
    known: FxHashMap<(LocalId, PacketId), bool>,
}

impl<'a> Idle<'a> {
    pub(super) fn new(context: &'a Context<'a>) -> Self {
        Self { context, known: FxHashMap::default() }
    }

    /// Most protocols have no idle packets, so nobody looks for them until one turns up.
    pub(super) fn notice(&self, effect: &Effect) {
        let does_nothing = effect.packets.is_empty() && effect.deliveries.is_empty();
        if effect.after == effect.before && does_nothing && !effect.is_fatal {
            self.context.has_met_idle.store(true, Relaxed);
        }
    }

    /// Whether the packet leaves the inbox of an actor in this state.
    #[inline]
    pub(super) fn drops(&mut self, local: LocalId, packet: PacketId) -> bool {
        let Context { handlers, kept, drops_idle, .. } = self.context;
        let may_go = || !kept.contains(&orbit(handlers.packet_hashes(packet)));
        let find_out = || may_go() && is_idle(handlers, local, packet);
        *drops_idle && *self.known.entry((local, packet)).or_insert_with(find_out)
    }

    pub(super) fn dropped(self) -> impl Iterator<Item = (LocalId, PacketId)> {
        self.known.into_iter().filter(|(_, is_dropped)| *is_dropped).map(|(pair, _)| pair)
    }
}

/// No run need bring this packet to this state, so the step stays out of the table.
fn is_idle(handlers: &Handlers<()>, local: LocalId, packet: PacketId) -> bool {
    let (before, packet) = (&handlers.local(local).value, &handlers.packet(packet).value);
    let (mut after, input) =
        (before.clone(), Input::Receive { from: packet.from, packet: packet.packet.clone() });
    handlers.host.step(&mut after, &input) == Reaction::default() && after == *before
}

/// The packets that were `dropped`, and yet do something in a later state, by their orbits. `None`
/// if that could not be found out before `must_stop`.
pub(super) fn waking(
    handlers: &Handlers<()>,
    dropped: &FxHashSet<(LocalId, PacketId)>,
    must_stop: &mut dyn FnMut() -> bool,
) -> Option<Vec<u64>> {
    if dropped.is_empty() {
        return Some(Vec::new());
    }
    // The search went on from a renaming of some states, so what follows them is known only so.
    handlers.take_twins(must_stop).then_some(())?;
    let mut next = FxHashMap::<LocalId, FxHashSet<LocalId>>::default();
    for effect in handlers.effects().filter(|e| !matches!(e.action, Action::Crash { .. })) {
        next.entry(effect.before).or_default().insert(effect.after);
    }
    let mut starts = FxHashMap::<PacketId, Vec<LocalId>>::default();
    dropped.iter().for_each(|&(local, packet)| starts.entry(packet).or_default().push(local));
    let mut waking = Vec::new();
    for (packet, mut stack) in starts {
        let mut seen: FxHashSet<_> = stack.iter().copied().collect();
        while let Some(local) = stack.pop() {
            (!must_stop()).then_some(())?;
            if !dropped.contains(&(local, packet)) && !is_idle(handlers, local, packet) {
                waking.push(orbit(handlers.packet_hashes(packet)));
                break;
            }
            stack.extend(
                next.get(&local).into_iter().flatten().filter(|&&later| seen.insert(later)),
            );
        }
    }
    Some(waking)
}
