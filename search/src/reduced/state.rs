//! A stored state: how a macro-step changes it, and its fingerprint.

use super::idle::Idle;
use super::site::{MacroStep, Site};
use super::{Clocks, Context, Set};
use crate::Failure;
use crate::handlers::PacketId;
use crate::packed::mix;
use cykas_checkers::internal::{Row, Slots};
use cykas_models::Id;
use smallvec::SmallVec;

#[derive(Clone)]
pub(super) struct State {
    pub(super) sites: Vec<Site>,
    pub(super) clocks: Clocks,
    lanes: Lanes,
}

/// For each renaming, the sum of the hashes of a state's parts. A step changes few of them.
#[derive(Clone)]
struct Lanes(Vec<u64>);

const ADD: u64 = 1;
const REMOVE: u64 = 1u64.wrapping_neg();

impl Lanes {
    #[inline(always)]
    fn count(&mut self, weight: u64, hashes: &[u64]) {
        for (lane, hash) in self.0.iter_mut().zip(hashes) {
            *lane = lane.wrapping_add(hash.wrapping_mul(weight));
        }
    }

    #[inline(always)]
    fn count_packet(&mut self, sign: u64, (packet, ahead): (PacketId, usize), context: &Context) {
        self.count(
            context.weights[ahead].wrapping_mul(sign),
            context.hops.table.packet_hashes(packet),
        );
    }

    fn count_site(&mut self, sign: u64, site: &Site, context: &Context) {
        self.count(sign, context.hops.table.local_hashes(site.local));
        let (mut ahead, mut channel) = (0, None);
        for &packet in &site.inbox {
            ahead =
                if channel.replace(packet.from()) == Some(packet.from()) { ahead + 1 } else { 0 };
            self.count_packet(sign, (packet, ahead), context);
        }
    }

    fn count_change(&mut self, old: &Clocks, new: &Clocks, context: &Context) {
        let width = self.0.len();
        for (row, facts) in &context.facts {
            let (old, new) = (old.rows()[*row], new.rows()[*row]);
            let of = |slot| &facts[slot * width..];
            (new & !old).members().for_each(|slot| self.count(ADD, of(slot)));
            (old & !new).members().for_each(|slot| self.count(REMOVE, of(slot)));
        }
    }
}

impl State {
    pub(super) fn initial(context: &Context, idle: &mut Idle) -> Result<Self, Failure> {
        let (table, mut lanes) = (&context.hops.table, Lanes(vec![0; context.setup.renamings()]));
        table.initial.iter().for_each(|&local| lanes.count(ADD, table.local_hashes(local)));
        let site = |&local| Site { local, crashed: 0, inbox: SmallVec::new() };
        let sites = table.initial.iter().map(site).collect();
        let mut state = Self { sites, clocks: Clocks::default(), lanes };
        state.post(&table.opening, idle).map(|()| state)
    }

    /// The same for all renamings of the state, as in the packed system.
    pub(super) fn fingerprint(&self) -> u64 {
        self.lanes.0.iter().fold(0, |sum, &lane| sum.wrapping_add(mix(lane)))
    }

    pub(super) fn crashed(&self) -> u8 {
        self.sites[0].crashed
    }

    pub(super) fn survivors(&self) -> impl Iterator<Item = (Id, &Site)> {
        self.sites.iter().enumerate().filter(|(actor, site)| !site.crashed.has(*actor))
    }

    /// Shows `visit` the state after each of these macro-steps of `me`, which it makes in `next`.
    pub(super) fn each_next(
        &mut self,
        (me, steps): (Id, &[MacroStep]),
        (next, idle): (&mut Box<Self>, &mut Idle),
        mut visit: impl FnMut(usize, &mut Box<Self>),
    ) -> Result<(), Failure> {
        if steps.is_empty() {
            return Ok(());
        }
        self.lanes.count_site(REMOVE, &self.sites[me], idle.context);
        for (place, step) in steps.iter().enumerate() {
            next.sites.clone_from(&self.sites);
            next.lanes.0.clone_from(&self.lanes.0);
            next.clocks = self.clocks;
            next.take(me, step, idle)?;
            next.lanes.count_change(&self.clocks, &next.clocks, idle.context);
            visit(place, next);
        }
        self.lanes.count_site(ADD, &self.sites[me], idle.context);
        Ok(())
    }

    /// The lanes must lack the site of `me`, and learn nothing of the clocks here.
    fn take(&mut self, me: Id, step: &MacroStep, idle: &mut Idle) -> Result<(), Failure> {
        let (site, mut places, context) = (&mut self.sites[me], 0.., idle.context);
        site.local = step.end.local;
        site.inbox.retain(|_| places.next().is_some_and(|place| step.end.left.has(place)));
        self.lanes.count_site(ADD, site, context);
        if step.loud.is_none() {
            self.sites.iter_mut().for_each(|site| site.crashed |= 1 << me);
        }
        // The outlook has judged the order, and the clocks come out the same in any.
        let memory = context.hops.register.memory;
        let deliver = |clocks: &mut Clocks, set: Set| {
            memory.deliver(clocks, (me, set & clocks.get(Row::Due(me))), |_| 0);
        };
        if let Some((slot, to)) = step.loud.and_then(|loud| loud.sent) {
            deliver(&mut self.clocks, step.before_send);
            self.clocks.send(me, to.members(), slot.into());
        }
        deliver(&mut self.clocks, step.end.delivered);
        memory.settle(&mut self.clocks, self.sites[me].crashed);
        self.post(step.loud.map_or(&[], |loud| &loud.packets), idle)
    }

    fn post(&mut self, packets: &[PacketId], idle: &mut Idle) -> Result<(), Failure> {
        let context = idle.context;
        for &packet in packets {
            let Site { local, crashed, inbox } = &mut self.sites[packet.to()];
            if crashed.has(packet.to()) || idle.drops(*local, packet) {
                continue;
            } else if inbox.len() == u64::BITS as usize {
                return Err(Failure::StateFull("packets in flight"));
            }
            let is_before = |p: &PacketId| {
                if context.hops.is_fifo { p.from() <= packet.from() } else { *p <= packet }
            };
            let place = inbox.partition_point(is_before);
            let ahead = inbox[..place].iter().filter(|p| p.from() == packet.from()).count();
            inbox.insert(place, packet);
            self.lanes.count_packet(ADD, (packet, ahead), context);
        }
        Ok(())
    }
}
