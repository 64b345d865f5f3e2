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

#[derive(Clone, Default)]
pub(super) struct State {
    pub(super) sites: Vec<Site>,
    pub(super) clocks: Clocks,
    lanes: Lanes,
}

/// For each renaming, the sum of the hashes of a state's parts. A step changes few of them.
#[derive(Clone, Default)]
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
        for channel in site.inbox.chunk_by(|a, b| a.from() == b.from()) {
            for (ahead, &packet) in channel.iter().enumerate() {
                self.count_packet(sign, (packet, ahead), context);
            }
        }
    }

    fn count_change(&mut self, old: &Clocks, new: &Clocks, context: &Context) {
        for (row, facts) in &context.facts {
            let (old, new) = (old.rows()[*row], new.rows()[*row]);
            for slot in (old ^ new).members() {
                let (sign, width) = (if new.has(slot) { ADD } else { REMOVE }, self.0.len());
                self.count(sign, &facts[slot * width..]);
            }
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
        state.post(&table.opening, context, idle).map(|()| state)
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

    /// Takes the place of `other` without allocating.
    pub(super) fn copy_to(&self, other: &mut Self) {
        other.sites.clone_from(&self.sites);
        other.lanes.0.clone_from(&self.lanes.0);
        other.clocks = self.clocks;
    }

    pub(super) fn take(
        &mut self,
        (me, step): (Id, &MacroStep),
        context: &Context,
        idle: &mut Idle,
    ) -> Result<(), Failure> {
        let (site, mut places) = (&mut self.sites[me], 0..);
        self.lanes.count_site(REMOVE, site, context);
        site.local = step.end.local;
        site.inbox.retain(|_| places.next().is_some_and(|place| step.end.left.has(place)));
        self.lanes.count_site(ADD, site, context);
        if step.is_crash {
            self.sites.iter_mut().for_each(|site| site.crashed |= 1 << me);
        }
        // The outlook has judged the order, and the clocks come out the same in any.
        let (memory, before) = (context.hops.register.memory, self.clocks);
        let deliver = |clocks: &mut Clocks, set: Set| {
            memory.deliver(clocks, (me, set & clocks.get(Row::Due(me))), |_| 0);
        };
        if let Some((slot, to)) = step.loud.sent {
            deliver(&mut self.clocks, step.before_send);
            self.clocks.send(me, to.members(), slot.into());
        }
        deliver(&mut self.clocks, step.end.delivered);
        memory.settle(&mut self.clocks, self.sites[me].crashed);
        self.lanes.count_change(&before, &self.clocks, context);
        self.post(&step.loud.packets, context, idle)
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
            let place = inbox.partition_point(is_before);
            let ahead = inbox[..place].iter().filter(|p| p.from() == packet.from()).count();
            inbox.insert(place, packet);
            self.lanes.count_packet(ADD, (packet, ahead), context);
        }
        Ok(())
    }
}
