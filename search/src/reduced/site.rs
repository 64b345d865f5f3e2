//! All that one actor can do on its own, from its local state and its inbox: rules 1 to 3.

use super::idle::Idle;
use super::{Context, Set};
use crate::handlers::{Action, Effect, LocalId, PacketId};
use cykas_checkers::internal::Slots;
use cykas_models::internal::Local;
use cykas_models::{Agreement, Property};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;

/// One actor, with the packets on their way to it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Site {
    pub(super) local: LocalId,
    /// The actors that have crashed, as bits.
    pub(super) crashed: u8,
    /// Sorted, or on a FIFO network by sender and then by age. It has at most 64.
    pub(super) inbox: SmallVec<[PacketId; 8]>,
}

/// Where some steps from a site lead.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Point {
    pub(super) local: LocalId,
    /// The places in the inbox that have yet to be received, as bits.
    pub(super) left: u64,
    pub(super) delivered: Set,
}

/// Silent receipts, and then one loud step.
pub(super) struct MacroStep<'a> {
    pub(super) path: SmallVec<[Action; 4]>,
    pub(super) loud: &'a Effect,
    pub(super) end: Point,
    /// If the loud step is a send, what has been delivered before it.
    pub(super) before_send: Set,
}

/// What a site comes to. It knows nothing of the clocks, so that many states can share it.
pub(super) struct Outlook<'a> {
    pub(super) steps: Box<[MacroStep<'a>]>,
    /// Each message that can be delivered next, with all that is sure to be delivered by then.
    pub(super) deliveries: SmallVec<[(u8, Set); 6]>,
    /// The same for a message that the actor delivers as it sends it.
    pub(super) own_delivery: Option<Set>,
    /// Some way delivers a message twice, or under another name.
    pub(super) misdelivers: bool,
    pub(super) is_fatal: bool,
    /// `None` if the actor cannot come to rest in silence.
    pub(super) rest: Option<Rest>,
}

/// The ways in which an actor can empty its inbox in silence.
#[derive(Clone, Copy)]
pub(super) struct Rest {
    pub(super) always_delivered: Set,
    pub(super) ever_delivered: Set,
    /// The least and the greatest hash of a view, if convergence is checked.
    pub(super) views: [u64; 2],
}

/// The parts of an effect that are needed most, near at hand.
#[derive(Clone, Copy)]
struct Hop<'a> {
    effect: &'a Effect,
    after: LocalId,
    delivered: Set,
    /// Whom it transmits to, as bits.
    addressees: u8,
    /// It is a receipt, and delivers at most one message, under its right name.
    is_simple: bool,
}

/// What others can tell of a macro-step.
type Look<'a> = (&'a [PacketId], Option<(u8, u8)>, Set);

/// One thread's workbench.
pub(super) struct Surveyor<'a> {
    context: &'a Context<'a>,
    pub(super) idle: Idle<'a>,
    /// By local state, and sorted by their keys. Those of one state are wanted together.
    hops: Vec<Vec<(u64, Hop<'a>)>>,
    /// Where silent receipts lead from the latest site, each with the point and step before it.
    points: Vec<(Point, Option<(u32, Action)>)>,
    seen: FxHashSet<Point>,
    /// The macro-steps from that site, each with its last point and its loud step.
    louds: IndexMap<(Look<'a>, Point), (usize, &'a Effect), FxBuildHasher>,
    sure: [Set; Set::BITS as usize],
}

impl<'a> Surveyor<'a> {
    pub(super) fn new(context: &'a Context<'a>) -> Self {
        let (hops, points, seen, louds, sure) = Default::default();
        Self { context, idle: Idle::new(context), hops, points, seen, louds, sure }
    }

    #[inline]
    fn hop(&mut self, local: LocalId, action: Action) -> Hop<'a> {
        let (known, key) =
            (self.hops.get(local.index()).map_or(&[][..], Vec::as_slice), action.key(local));
        match known.binary_search_by_key(&key, |(key, _)| *key) {
            Ok(place) => known[place].1,
            Err(place) => self.learn(local, action, place),
        }
    }

    #[inline(never)]
    fn learn(&mut self, local: LocalId, action: Action, place: usize) -> Hop<'a> {
        let (effect, ()) = self.context.handlers.get(local, action, |_| ());
        let named = effect.deliveries.iter().filter(|one| !one.is_misnamed);
        let slots =
            named.filter_map(|one| self.context.register.slot(one.sender.into(), one.number));
        let delivered = slots.fold(0, |set: Set, slot| set | 1 << slot);
        let is_simple = effect.deliveries.len() == usize::from(delivered != 0)
            && effect.sent.is_none()
            && !effect.is_fatal;
        self.idle.notice(effect);
        let addressees = effect.packets.iter().fold(0, |all, packet| all | 1 << packet.to());
        let hop = Hop { effect, after: effect.after, delivered, addressees, is_simple };
        self.hops.resize_with(self.hops.len().max(local.index() + 1), Vec::new);
        self.hops[local.index()].insert(place, (action.key(local), hop));
        hop
    }

    /// The receipts and notices that are possible at a point, each with its place as a bit.
    #[inline]
    fn receipts(&self, site: &Site, point: Point) -> SmallVec<[(Action, u64); 16]> {
        let (mut all, mut last) = (SmallVec::new(), None::<PacketId>);
        for place in point.left.members() {
            let packet = site.inbox[place];
            let hides =
                |p: PacketId| p == packet || (self.context.is_fifo && p.from() == packet.from());
            if !last.replace(packet).is_some_and(hides) {
                all.push((Action::Receive(packet), 1 << place));
            }
        }
        all.extend(self.notices(site, point).map(|notice| (notice, 0)));
        all
    }

    fn notices(&self, site: &Site, point: Point) -> impl Iterator<Item = Action> + use<> {
        let (at, unheard) = match site.crashed != 0 && self.context.setup.protocol.notices {
            true => (self.local(point).me as u8, site.crashed & !self.local(point).noticed),
            false => (0, 0),
        };
        unheard.members().map(move |peer| Action::Notice { at, peer: peer as u8 })
    }

    fn local(&self, point: Point) -> &'a Local {
        &self.context.handlers.local(point.local).value
    }

    /// Rule 4.
    #[inline]
    fn without_idle(&mut self, site: &Site, mut point: Point) -> Point {
        for place in if self.context.drops_idle { point.left } else { 0 }.members() {
            point.left ^= u64::from(self.idle.drops(point.local, site.inbox[place])) << place;
        }
        point
    }

    /// Follows every order of the silent receipts, and notes each loud step that can come next.
    pub(super) fn survey(&mut self, site: &Site) -> Outlook<'a> {
        let left = u64::MAX.checked_shr(u64::BITS - site.inbox.len() as u32).unwrap_or(0);
        self.points.clear();
        self.points.push((Point { local: site.local, left, delivered: 0 }, None));
        self.seen.clear();
        self.louds.clear();
        self.sure.fill(Set::MAX);
        let (steps, deliveries, own_delivery, misdelivers, is_fatal, rest) = Default::default();
        let mut outlook = Outlook { steps, deliveries, own_delivery, misdelivers, is_fatal, rest };
        let (mut index, mut ever, start) = (0, 0, self.points[0].0);
        let may_send =
            self.sends(start).next().is_some() || self.context.setup.config.scenario().is_some();
        while let Some(&(point, _)) = self.points.get(index).filter(|_| !self.context.must_stop()) {
            let mut actions = self.receipts(site, point);
            if may_send {
                actions.extend(self.sends(point).map(|send| (send, 0)));
            }
            for &(action, place) in &actions {
                let hop = self.hop(point.local, action);
                ever |= self.judge(point, hop, &mut outlook);
                let next = point.after(hop, place);
                if hop.addressees & !site.crashed != 0 || matches!(action, Action::Send { .. }) {
                    let Effect { packets, sent, .. } = hop.effect;
                    let look = (&packets[..], *sent, sent.map_or(0, |_| point.delivered));
                    let next = self.without_idle(site, next);
                    self.louds.entry((look, next)).or_insert((index, hop.effect));
                } else if self.seen.insert(next) {
                    let lean = self.without_idle(site, next);
                    if lean == next || self.seen.insert(lean) {
                        self.points.push((lean, Some((index as u32, action))));
                    }
                }
            }
            if self.is_at_rest(site, point) {
                outlook.rest = Some(self.with_rest(outlook.rest, point));
            }
            index += 1;
        }
        outlook.deliveries = ever.members().map(|slot| (slot as u8, self.sure[slot])).collect();
        outlook.steps = self.uncovered(site).into_iter().chain(self.crashes(site)).collect();
        outlook
    }

    fn sends(&self, point: Point) -> impl Iterator<Item = Action> + use<'a> {
        let local = self.local(point);
        self.context.handlers.host.sends(local).map(|place| Action::send(local.me, place, 0))
    }

    /// Rule 3. Notes what is sure to be delivered before each delivery of a step, and returns those.
    #[inline]
    fn judge(&mut self, point: Point, hop: Hop, outlook: &mut Outlook) -> Set {
        if hop.is_simple && hop.delivered & point.delivered == 0 {
            hop.delivered.members().for_each(|slot| self.sure[slot] &= point.delivered);
            return hop.delivered;
        }
        let (effect, register, me) = (hop.effect, &self.context.register, self.local(point).me);
        let new = effect.sent.and_then(|(number, _)| register.slot(me, number));
        outlook.is_fatal |= effect.is_fatal;
        for order in [&effect.deliveries].into_iter().chain(&effect.other_orders) {
            let mut had = point.delivered;
            for together in order.chunk_by(|_, next| next.joins) {
                let before = had;
                for one in together {
                    match register.slot(one.sender.into(), one.number) {
                        Some(slot) if !had.has(slot) && !one.is_misnamed => had |= 1 << slot,
                        _ => outlook.misdelivers = true,
                    }
                }
                for slot in (had & !before).members() {
                    match effect.sent.filter(|_| new == Some(slot)) {
                        None => self.sure[slot] &= had,
                        Some((_, to)) if to.has(me) => {
                            *outlook.own_delivery.get_or_insert(had) &= had
                        }
                        Some(_) => outlook.misdelivers = true,
                    }
                }
            }
        }
        hop.delivered & !new.map_or(0, |slot| 1 << slot)
    }

    /// What a crashed actor transmitted may have been lost, so it can be left.
    fn is_at_rest(&self, site: &Site, point: Point) -> bool {
        point.left.members().all(|place| site.crashed.has(site.inbox[place].from()))
            && self.notices(site, point).next().is_none()
    }

    fn with_rest(&self, known: Option<Rest>, point: Point) -> Rest {
        let compares = self.context.judged.has(Property::Convergence);
        let view = compares.then(|| self.local(point).machine.view()).flatten().unwrap_or(0);
        let (set, views) = (point.delivered, [view; 2]);
        let known = known.unwrap_or(Rest { always_delivered: set, ever_delivered: set, views });
        Rest {
            always_delivered: known.always_delivered & set,
            ever_delivered: known.ever_delivered | set,
            views: [known.views[0].min(view), known.views[1].max(view)],
        }
    }

    /// Rule 2. The macro-steps, without those that one more silent receipt makes of another.
    fn uncovered(&mut self, site: &Site) -> Vec<MacroStep<'a>> {
        let mut is_covered = vec![false; self.louds.len()];
        for index in 0..self.louds.len() {
            let (&(look, end), &(_, loud)) = self.louds.get_index(index).expect("it is in range");
            for (action, place) in
                if loud.is_fatal { SmallVec::new() } else { self.receipts(site, end) }
            {
                let hop = self.hop(end.local, action);
                if hop.addressees & !site.crashed == 0 && (hop.is_simple || !hop.effect.is_fatal) {
                    let next = self.without_idle(site, end.after(hop, place));
                    self.louds
                        .get_index_of(&(look, next))
                        .inspect(|&other| is_covered[other] = true);
                }
            }
        }
        let kept = self.louds.iter().zip(is_covered).filter(|(_, is_covered)| !is_covered);
        kept.map(|((&(look, end), &(last, loud)), _)| self.macro_step(last, loud, end, look.2))
            .collect()
    }

    /// Only uniform agreement sees what an actor delivered before it crashed, and then more is worse.
    fn crashes(&mut self, site: &Site) -> Vec<MacroStep<'a>> {
        let (config, start) = (&self.context.setup.config, self.points[0].0);
        if site.crashed.members().count() >= config.crashes {
            return Vec::new();
        }
        let binds = self.context.register.memory.has_witnesses
            && config.agreement.unwrap_or_default() == Agreement::Uniform;
        let sets =
            self.points[..if binds { self.points.len() } else { 1 }].iter().map(|p| p.0.delivered);
        let mut most: Vec<(usize, Set)> = Vec::new();
        for (index, set) in sets.enumerate() {
            if most.iter().all(|(_, known)| set & !known != 0) {
                most.retain(|(_, known)| known & !set != 0);
                most.push((index, set));
            }
        }
        let crash = self.hop(start.local, Action::Crash { at: self.local(start).me as u8 });
        let end = |delivered| Point { local: crash.after, left: 0, delivered };
        most.into_iter()
            .map(|(last, set)| self.macro_step(last, crash.effect, end(set), 0))
            .collect()
    }

    fn macro_step(
        &self,
        last: usize,
        loud: &'a Effect,
        end: Point,
        before_send: Set,
    ) -> MacroStep<'a> {
        let path = self.path_to(last).into_iter().chain([loud.action]).collect();
        MacroStep { path, loud, end, before_send }
    }

    fn path_to(&self, index: usize) -> Vec<Action> {
        let back = std::iter::successors(self.points[index].1, |&(i, _)| self.points[i as usize].1);
        let mut path: Vec<_> = back.map(|(_, action)| action).collect();
        path.reverse();
        path
    }

    /// For a counterexample: each way to take one step more after silent ones, and each way to rest.
    pub(super) fn ways(&mut self, site: &Site) -> [Vec<Vec<Action>>; 2] {
        self.survey(site);
        let (mut steps, mut rests, mut known) = (Vec::new(), Vec::new(), FxHashSet::default());
        for (index, &(point, _)) in self.points.iter().enumerate() {
            let (path, receipts) = (self.path_to(index), self.receipts(site, point));
            let actions = receipts.into_iter().map(|(action, _)| action).chain(self.sends(point));
            steps.extend(actions.map(|action| [&path[..], &[action]].concat()));
            let outcome = (point.delivered, self.with_rest(None, point).views);
            rests.extend((self.is_at_rest(site, point) && known.insert(outcome)).then_some(path));
        }
        [steps, rests]
    }
}

impl Point {
    #[inline]
    fn after(self, hop: Hop, place: u64) -> Self {
        Self {
            local: hop.after,
            left: self.left & !place,
            delivered: self.delivered | hop.delivered,
        }
    }
}
