//! Finds all that one actor can do on its own, from its local state and its inbox: rules 1 to 3.

use super::hops::{Deed, Exits};
use super::idle::Idle;
use super::site::{MacroStep, Outlook, Point, Rest, Site};
use super::state::changes;
use super::{Context, Guess, Set};
use crate::handlers::{Action, PacketId};
use cykas_checkers::internal::Slots;
use cykas_models::internal::Local;
use cykas_models::{Agreement, Property};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

/// What others can tell of a macro-step: its packets, its send, and the deliveries before that.
type Look<'a> = (&'a [PacketId], Option<(u8, u8)>, Set);

/// The index of a point, and a step from there.
type Turn = (usize, Action);

/// One thread's workbench. All but `idle` is about the site that it surveyed last.
pub(super) struct Surveyor<'a> {
    context: &'a Context<'a>,
    pub(super) idle: Idle<'a>,
    outlook: Outlook<'a>,
    /// Where silent receipts lead, each with the last of them.
    points: Vec<(Point, Option<Turn>)>,
    seen: FxHashSet<Point>,
    /// The macro-steps, each with its loud step.
    louds: IndexMap<(Look<'a>, Point), (Turn, &'a Deed), FxBuildHasher>,
    /// The last step of each macro-step in the outlook.
    turns: Vec<Turn>,
    /// For each message, all that is delivered on each way to its delivery.
    sure: [Set; Set::BITS as usize],
    /// The messages that are delivered on some way.
    deliverable: Set,
}

impl<'a> Surveyor<'a> {
    pub(super) fn new(context: &'a Context<'a>) -> Self {
        let (outlook, points, seen, louds, turns, deliverable) = Default::default();
        let (idle, sure) = (Idle::new(context), [Set::MAX; Set::BITS as usize]);
        Self { context, idle, outlook, points, seen, louds, turns, sure, deliverable }
    }

    /// Rule 1. Follows every order of the silent receipts, and notes each loud step after them.
    pub(super) fn survey(&mut self, site: &Site) -> Outlook<'a> {
        self.points.clear();
        self.points.push((site.start(), None));
        self.seen.clear();
        self.louds.clear();
        let (context, mut index) = (self.context, 0);
        let (mut sends, followers) =
            (self.sends(site.start()), site.followers(context.hops.is_fifo));
        while let Some(&(point, _)) = self.points.get(index).filter(|_| !context.must_stop()) {
            let mut exits = context.hops.from(point.local);
            for place in point.receivable(followers).members() {
                let receipt = Action::Receive(site.inbox[place]);
                self.follow(site, &mut exits, (index, receipt), 1 << place);
            }
            // Only a scenario's sends wait for deliveries.
            if context.setup.config.scenario().is_some() {
                sends = self.sends(point);
            }
            if !sends.is_empty() || site.crashed != 0 {
                for action in self.notices(site, point).chain(sends.iter().copied()) {
                    self.follow(site, &mut exits, (index, action), 0);
                }
            }
            if let Some(rest) = self.rest(site, point) {
                self.outlook.rest = Some(self.outlook.rest.map_or(rest, |known| known.or(rest)));
            }
            index += 1;
        }
        let (mut steps, crashes) = (self.uncovered(site, followers), self.crashes(site));
        steps.extend(crashes);
        self.turns.clear();
        self.turns.extend(steps.iter().map(|(turn, _)| *turn));
        self.outlook.steps = steps.into_iter().map(|(_, step)| step).collect();
        self.outlook.changes = changes(site, &self.outlook.steps, context);
        self.take_outlook()
    }

    /// All that has been judged since the last one.
    fn take_outlook(&mut self) -> Outlook<'a> {
        let slots = std::mem::take(&mut self.deliverable).members();
        let sure =
            slots.map(|slot| (slot as u8, std::mem::replace(&mut self.sure[slot], Set::MAX)));
        self.outlook.deliveries.sure = sure.collect();
        std::mem::take(&mut self.outlook)
    }

    #[inline(always)]
    fn follow(&mut self, site: &Site, exits: &mut Exits<'a>, turn: Turn, received: u64) {
        let (point, hop) = (self.points[turn.0].0, exits.take(turn.1));
        hop.deed.inspect(|deed| self.judge(point, deed));
        let next = point.after(hop, received);
        if let Some(deed @ Deed { packets, sent, .. }) = hop.deed.filter(|deed| site.is_loud(deed))
        {
            let look = (&packets[..], *sent, sent.map_or(0, |_| point.delivered));
            let next = self.without_idle(site, next);
            self.louds.entry((look, next)).or_insert((turn, deed));
        } else if self.seen.insert(next) {
            let lean = self.without_idle(site, next);
            if lean == next || self.seen.insert(lean) {
                self.points.push((lean, Some(turn)));
            }
        }
    }

    /// Rule 3. Notes what is sure to be delivered before each delivery of a step.
    #[inline(always)]
    fn judge(&mut self, point: Point, deed: &Deed) {
        let (all, had) = (&mut self.outlook.deliveries, point.delivered);
        for &(slot, sure) in &deed.deliveries.sure {
            self.sure[usize::from(slot)] &= had | sure;
            self.deliverable |= 1 << slot;
        }
        if let Some(sure) = deed.deliveries.own {
            *all.own.get_or_insert(Set::MAX) &= had | sure;
        }
        all.are_wrong |= deed.deliveries.are_wrong || had & deed.delivered != 0;
        self.outlook.is_fatal |= deed.is_fatal;
    }

    /// Rule 2. The macro-steps, without those that one more silent receipt makes of another.
    fn uncovered(&mut self, site: &Site, followers: u64) -> Vec<(Turn, MacroStep<'a>)> {
        let mut is_covered = vec![false; self.louds.len()];
        for index in 0..self.louds.len() {
            let (&(look, end), _) = self.louds.get_index(index).expect("it is in range");
            let mut exits = self.context.hops.from(end.local);
            for (action, received) in self.receipts(site, (end, followers)) {
                let hop = exits.take(action);
                if hop.deed.is_none_or(|deed| !site.is_loud(deed)) {
                    let next = self.without_idle(site, end.after(hop, received));
                    if let Some(other) = self.louds.get_index_of(&(look, next)) {
                        is_covered[other] = true;
                    }
                }
            }
        }
        let kept = self.louds.iter().zip(is_covered).filter(|(_, is_covered)| !is_covered);
        kept.map(|((&((.., before_send), end), &(turn, loud)), _)| {
            (turn, MacroStep { loud: Some(loud), end, before_send })
        })
        .collect()
    }

    /// Rule 4.
    #[inline(always)]
    fn without_idle(&mut self, site: &Site, mut point: Point) -> Point {
        for place in
            if self.context.guess == Guess::IdleStaysIdle { point.left } else { 0 }.members()
        {
            point.left ^= u64::from(self.idle.drops(point.local, site.inbox[place])) << place;
        }
        point
    }

    /// Only uniform agreement sees what an actor delivered before it crashed, and then more is worse.
    fn crashes(&self, site: &Site) -> Vec<(Turn, MacroStep<'a>)> {
        let Context { setup, hops, .. } = self.context;
        if site.crashed.members().count() >= setup.config.crashes {
            return Vec::new();
        }
        let binds = hops.register.memory.has_witnesses
            && setup.config.agreement.unwrap_or_default() == Agreement::Uniform;
        let points = &self.points[..if binds { self.points.len() } else { 1 }];
        let mut most: Vec<(usize, Set)> = Vec::new();
        for (index, set) in points.iter().map(|(point, _)| point.delivered).enumerate() {
            if most.iter().all(|(_, known)| set & !known != 0) {
                most.retain(|(_, known)| known & !set != 0);
                most.push((index, set));
            }
        }
        let crash = Action::Crash { at: self.local(site.start()).me as u8 };
        let after = hops.from(site.local).take(crash).after;
        let step = |(index, delivered)| {
            let end = Point { local: after, left: 0, delivered };
            ((index, crash), MacroStep { loud: None, end, before_send: 0 })
        };
        most.into_iter().map(step).collect()
    }

    /// `None` if the actor must still receive something. A crashed actor's packets may have been lost.
    #[inline(always)]
    fn rest(&self, site: &Site, point: Point) -> Option<Rest> {
        let is_at_rest = point.left.members().all(|at| site.crashed.has(site.inbox[at].from()))
            && self.notices(site, point).next().is_none();
        is_at_rest.then(|| {
            let compares = self.context.judged.has(Property::Convergence);
            let view = compares.then(|| self.local(point).machine.view()).flatten().unwrap_or(0);
            let set = point.delivered;
            Rest { always_delivered: set, ever_delivered: set, views: [view; 2] }
        })
    }

    /// The receipts and notices that are possible at a point, each with its place as a bit.
    fn receipts<'s>(
        &self,
        site: &'s Site,
        (point, followers): (Point, u64),
    ) -> impl Iterator<Item = (Action, u64)> + use<'s> {
        let places = point.receivable(followers).members();
        let receipts = places.map(|place| (Action::Receive(site.inbox[place]), 1 << place));
        receipts.chain(self.notices(site, point).map(|notice| (notice, 0)))
    }

    #[inline]
    fn notices(&self, site: &Site, point: Point) -> impl Iterator<Item = Action> + use<> {
        let (at, unheard) = match site.crashed != 0 && self.context.setup.protocol.notices {
            true => (self.local(point).me as u8, site.crashed & !self.local(point).noticed),
            false => (0, 0),
        };
        unheard.members().map(move |peer| Action::Notice { at, peer: peer as u8 })
    }

    fn sends(&self, point: Point) -> Vec<Action> {
        let (host, local) = (&self.context.hops.table.host, self.local(point));
        host.sends(local).map(|place| Action::send(local.me, place, 0)).collect()
    }

    fn local(&self, point: Point) -> &'a Local {
        &self.context.hops.table.local(point.local).value
    }
}

/// For a counterexample: the single steps behind what the last survey found.
impl Surveyor<'_> {
    /// Those of the macro-step at `place` in the outlook.
    pub(super) fn path_of(&self, place: usize) -> Vec<Action> {
        self.path(Some(self.turns[place]))
    }

    /// The ways to each step whose outlook, were it the only one, `is_bad`.
    pub(super) fn wrong_ways(
        &mut self,
        site: &Site,
        is_bad: impl Fn(&Outlook) -> bool,
    ) -> Vec<Vec<Action>> {
        let (followers, mut ways) = (site.followers(self.context.hops.is_fifo), Vec::new());
        for index in 0..self.points.len() {
            let point = self.points[index].0;
            let receipts = self.receipts(site, (point, followers)).map(|(action, _)| action);
            for action in receipts.chain(self.sends(point)) {
                let hop = self.context.hops.from(point.local).take(action);
                hop.deed.inspect(|deed| self.judge(point, deed));
                if is_bad(&self.take_outlook()) {
                    ways.push(self.path(Some((index, action))));
                }
            }
        }
        ways
    }

    /// One way to each outcome of coming to rest.
    pub(super) fn ways_to_rest(&self, site: &Site) -> Vec<Vec<Action>> {
        let mut known = FxHashSet::default();
        let mut is_new = |rest: Rest| known.insert((rest.ever_delivered, rest.views));
        let ends = self.points.iter().filter(|p| self.rest(site, p.0).is_some_and(&mut is_new));
        ends.map(|&(_, last)| self.path(last)).collect()
    }

    fn path(&self, last: Option<Turn>) -> Vec<Action> {
        let back = std::iter::successors(last, |&(index, _)| self.points[index].1);
        let mut path: Vec<_> = back.map(|(_, action)| action).collect();
        path.reverse();
        path
    }
}
