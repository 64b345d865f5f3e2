//! A stored state: how a macro-step changes it, how it is judged, and its fingerprint.

use super::idle::Idle;
use super::site::{MacroStep, Outlook, Rest, Site};
use super::{Clocks, Context, Set};
use crate::Failure;
use crate::handlers::{Action, PacketId};
use crate::packed::mix;
use cykas_checkers::internal::{Row, Slots};
use cykas_models::{Id, Property};
use smallvec::SmallVec;

#[derive(Clone)]
pub(super) struct State {
    pub(super) sites: SmallVec<[Site; 4]>,
    clocks: Clocks,
}

impl State {
    pub(super) fn initial(context: &Context, idle: &mut Idle) -> Result<Self, Failure> {
        let site = |&local| Site { local, crashed: 0, inbox: SmallVec::new() };
        let sites = context.handlers.initial.iter().map(site).collect();
        let mut state = Self { sites, clocks: Clocks::default() };
        state.post(&context.handlers.opening, context, idle).map(|()| state)
    }

    fn crashed(&self) -> u8 {
        self.sites[0].crashed
    }

    pub(super) fn survivors(&self) -> impl Iterator<Item = (Id, &Site)> {
        self.sites.iter().enumerate().filter(|(actor, site)| !site.crashed.has(*actor))
    }

    fn post(
        &mut self,
        packets: &[PacketId],
        context: &Context,
        idle: &mut Idle,
    ) -> Result<(), Failure> {
        for &packet in packets {
            let Site { local, crashed, inbox } = &mut self.sites[packet.to()];
            if crashed.has(packet.to()) || idle.drops(*local, packet) {
                continue;
            } else if inbox.len() == u64::BITS as usize {
                return Err(Failure::StateFull("packets in flight"));
            }
            let is_before = |p: &PacketId| {
                if context.is_fifo { p.from() <= packet.from() } else { *p <= packet }
            };
            inbox.insert(inbox.partition_point(is_before), packet);
        }
        Ok(())
    }

    pub(super) fn after(
        &self,
        me: Id,
        step: &MacroStep,
        context: &Context,
        idle: &mut Idle,
    ) -> Result<Self, Failure> {
        let (mut next, register) = (self.clone(), &context.register);
        let inbox = step.end.left.members().map(|place| self.sites[me].inbox[place]).collect();
        next.sites[me] = Site { local: step.end.local, inbox, ..self.sites[me] };
        // The outlook has judged the order, and the clocks come out the same in any.
        let deliver = |clocks: &mut Clocks, set: Set| {
            register.memory.deliver(clocks, (me, set & clocks.get(Row::Due(me))), |_| 0);
        };
        if let Some((number, to)) = step.loud.sent {
            deliver(&mut next.clocks, step.before_send);
            next.clocks.send(
                me,
                to.members(),
                register.slot(me, number).expect("it is within the budget"),
            );
        }
        deliver(&mut next.clocks, step.end.delivered);
        if let Action::Crash { .. } = step.loud.action {
            next.sites.iter_mut().for_each(|site| site.crashed |= 1 << me);
        }
        let crashed = next.crashed();
        register.memory.settle(&mut next.clocks, crashed);
        next.post(&step.loud.packets, context, idle).map(|()| next)
    }

    /// Whether the survivors, with these outlooks, can break a checked property from here with no
    /// more than one loud step.
    pub(super) fn is_bad(&self, outlooks: &[(Id, &Outlook)], context: &Context) -> bool {
        outlooks.iter().any(|&(me, outlook)| self.misorders(me, outlook, context))
            || self.has_bad_dead_end(outlooks, context).is_some_and(|is_bad| is_bad)
    }

    fn misorders(
        &self,
        me: Id,
        outlook: &Outlook,
        Context { judged, register, .. }: &Context,
    ) -> bool {
        let due = self.clocks.get(Row::Due(me));
        let overtakes = |past: Row, sure: Set, siblings: &dyn Fn() -> Set| {
            let overtaken = self.clocks.get(past) & due & !sure;
            overtaken != 0
                && (judged.has(Property::Causality)
                    || (judged.has(Property::FifoOrder) && overtaken & siblings() != 0))
        };
        let is_wrong = |&(slot, sure): &(u8, Set)| match usize::from(slot) {
            slot if due.has(slot) => overtakes(Row::Stamp(slot), sure, &|| register.siblings(slot)),
            _ => judged.has(Property::Integrity),
        };
        outlook.is_fatal
            || (outlook.misdelivers && judged.has(Property::Integrity))
            || outlook.deliveries.iter().any(is_wrong)
            || outlook
                .own_delivery
                .is_some_and(|sure| overtakes(Row::Clock(me), sure, &|| register.slots_of(1 << me)))
    }

    /// `None` if there is no dead end. Each actor picks its way to rest regardless of the others.
    fn has_bad_dead_end(&self, outlooks: &[(Id, &Outlook)], context: &Context) -> Option<bool> {
        let rests = outlooks.iter().map(|&(me, outlook)| Some((me, outlook.rest?)));
        let rests = rests.collect::<Option<SmallVec<[_; 8]>>>()?;
        let (memory, agreement) =
            (context.register.memory, context.setup.config.agreement.unwrap_or_default());
        let orphans = context.register.slots_of(self.crashed());
        let due = |actor| self.clocks.get(Row::Due(actor));
        let is_stranded = |&(me, own): &(Id, Rest)| {
            // At worst, the others deliver all that they can, and this one as little.
            let mut clocks = self.clocks;
            for &(other, rest) in
                rests.iter().filter(|&&(other, _)| other != me && memory.has_witnesses)
            {
                memory.deliver(&mut clocks, (other, rest.ever_delivered & due(other)), |_| 0);
            }
            due(me)
                & !own.always_delivered
                & memory.owed(&clocks, (self.crashed(), orphans), agreement)
                != 0
        };
        let mut views = rests.iter().flat_map(|(_, rest)| rest.views);
        let diverges = rests.len() > 1 && views.any(|view| view != rests[0].1.views[0]);
        Some(diverges || (context.judged.has(Property::Liveness) && rests.iter().any(is_stranded)))
    }

    /// The same for all renamings of the state, as in the packed system.
    pub(super) fn fingerprint(&self, context: &Context) -> u64 {
        let (handlers, width) = (context.handlers, context.setup.renamings());
        let mut lanes: SmallVec<[u64; 24]> = SmallVec::from_elem(0, width);
        let lanes = &mut lanes[..];
        let mut add = |hashes: &[u64], salt: Option<u64>| match salt {
            None => lanes
                .iter_mut()
                .zip(hashes)
                .for_each(|(lane, hash)| *lane = lane.wrapping_add(*hash)),
            Some(salt) => lanes
                .iter_mut()
                .zip(hashes)
                .for_each(|(lane, hash)| *lane = lane.wrapping_add(mix(hash.wrapping_add(salt)))),
        };
        for site in &self.sites {
            add(handlers.local_hashes(site.local), None);
            for channel in site.inbox.chunk_by(|a, b| a.from() == b.from()) {
                for (place, &packet) in (0..).zip(channel) {
                    add(handlers.packet_hashes(packet), context.is_fifo.then_some(place));
                }
            }
        }
        for (row, set) in self.clocks.rows().iter().enumerate() {
            for slot in set.members() {
                add(
                    &context.facts[(row * context.register.slots() + slot) * width..][..width],
                    None,
                );
            }
        }
        lanes.iter().fold(0, |sum, &lane| sum.wrapping_add(mix(lane)))
    }
}
