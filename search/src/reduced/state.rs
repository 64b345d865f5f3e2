//! A stored state: how a macro-step changes it, and its fingerprint.

use super::idle::Idle;
use super::site::{MacroStep, Outlook, Site};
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

/// What each macro-step from a site adds to the lanes by changing that site.
pub(super) fn changes(site: &Site, steps: &[MacroStep], context: &Context) -> Box<[u64]> {
    let width = context.setup.renamings();
    let (mut all, mut lanes) = (Vec::with_capacity(steps.len() * width), Lanes(vec![0; width]));
    for step in steps {
        let mut after = site.clone();
        after.advance(step.end);
        lanes.0.fill(0);
        lanes.count_site(REMOVE, site, context);
        lanes.count_site(ADD, &after, context);
        all.extend(&lanes.0);
    }
    all.into()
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

    /// Becomes what follows `before` by the macro-step at `place` in the outlook of `me`.
    pub(super) fn follow(
        &mut self,
        before: &Self,
        (me, outlook, place): (Id, &Outlook, usize),
        idle: &mut Idle,
    ) -> Result<(), Failure> {
        let (step, context, width) = (&outlook.steps[place], idle.context, self.lanes.0.len());
        self.sites.clone_from(&before.sites);
        self.sites[me].advance(step.end);
        let sums = before.lanes.0.iter().zip(&outlook.changes[place * width..]);
        self.lanes.0.iter_mut().zip(sums).for_each(|(new, (old, by))| *new = old.wrapping_add(*by));
        self.clocks = before.clocks;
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
        self.lanes.count_change(&before.clocks, &self.clocks, context);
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
