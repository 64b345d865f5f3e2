//! All that most checks never do. It lies apart, so that they do not pay for it.

use super::{Inspect, Packed};
use crate::Failure;
use crate::handlers::{Action, Delivered, Effect, PacketId};
use crate::system::System;
use cykas_checkers::internal::{ForgettingClocks, Row, Slots};
use cykas_models::internal::{Breakdown, LEFT_UNDELIVERED, Verb, lock};
use cykas_models::{Id, Network, Property};
use itertools::Itertools;

type State<P> = <P as System>::State;

impl<S: Slots, const ROWS: usize, const ACTORS: usize, const PACKETS: usize, const LANES: usize>
    Packed<S, ROWS, ACTORS, PACKETS, LANES>
{
    /// Completes the usual actions, which begin at `start`.
    #[inline(never)]
    pub(super) fn rare_actions(
        &self,
        state: &State<Self>,
        actions: &mut Vec<Action>,
        start: usize,
    ) {
        let (config, host) = (&self.config, &self.handlers.host);
        if config.network == Network::Causal {
            let waits =
                |a: &mut Action| matches!(*a, Action::Receive(p) if self.is_ahead(state, p));
            actions.extract_if(start.., waits).for_each(drop);
        }
        for me in self.survivors(state) {
            if host.menu(me).len() > 8
                && let Some(mark) = self.next_mark(state, me)
            {
                let places = host.sends(self.local(state, me)).filter(|&place| place >= 8);
                actions.extend(places.map(|place| Action::send(me, place, mark)));
            }
            let at = me as u8;
            actions.extend(
                (usize::from(state.restarts) < config.restarts).then_some(Action::Restart { at }),
            );
            actions.extend(
                (state.crashed.members().count() < config.crashes).then_some(Action::Crash { at }),
            );
        }
        if usize::from(state.breaks) < config.breaks {
            let pairs = self.survivors(state).tuple_combinations();
            actions.extend(pairs.map(|(one, other)| Action::Break(one as u8, other as u8)));
        }
        if state.crashed != 0 {
            actions.extend(self.notices(state));
            if !config.faults_after(state.faults.into()).contains(&Verb::Drop) {
                actions.extend(self.last_packets_of_the_crashed(state).map(Action::Drop));
            }
        }
        if self.timeouts(state).next().is_none() {
            return;
        }
        let is_at_rest = self.is_at_rest(state);
        if is_at_rest || usize::from(state.early_timeouts) < config.early_timeouts() {
            actions.extend(self.timeouts(state));
        }
        // Views may part anywhere on a cycle, but a message must wait all the way round.
        let is_suspect =
            || self.judged.has(Property::Convergence) || !self.owed_slots(state).is_zero();
        if is_at_rest && config.window().is_none() && is_suspect() {
            let mut rests = lock(&self.rests);
            rests.insert(state.fingerprint, *state);
        }
    }

    pub(super) fn survivors(&self, state: &State<Self>) -> impl Iterator<Item = Id> + Clone {
        (0..self.actors).filter(|&actor| !state.crashed.has(actor))
    }

    pub(super) fn timeouts(&self, state: &State<Self>) -> impl Iterator<Item = Action> {
        let locals = &state.locals[..if self.handlers.has_timers() { self.actors } else { 0 }];
        locals.iter().flat_map(|&local| self.handlers.timeouts(local)).copied()
    }

    fn notices(&self, state: &State<Self>) -> impl Iterator<Item = Action> {
        let has_notices = state.crashed != 0 && self.handlers.host.setup.protocol.notices;
        self.survivors(state).filter(move |_| has_notices).flat_map(|at| {
            let unheard = (state.crashed & !self.local(state, at).noticed).members();
            unheard.map(move |peer| Action::Notice { at: at as u8, peer: peer as u8 })
        })
    }

    fn last_packets_of_the_crashed(&self, state: &State<Self>) -> impl Iterator<Item = PacketId> {
        let (is_fifo, all) = (self.config.network == Network::Fifo, state.packets());
        let hides =
            move |a: PacketId, b: PacketId| a == b || (is_fifo && a.channel() == b.channel());
        let is_last = move |&place: &usize| !all[place + 1..].iter().any(|&p| hides(p, all[place]));
        (0..all.len())
            .filter(is_last)
            .map(|place| all[place])
            .filter(|p| state.crashed.has(p.from()))
    }

    /// The slots of a packet's messages.
    fn slots_in(&self, packet: PacketId) -> S {
        let messages = self.handlers.packet(packet).value.packet.contents().messages.into_iter();
        let slots = messages.filter_map(|m| self.ledger.slot(m.sender(), m.number() as u8));
        slots.fold(S::zero(), |set, slot| set | S::one() << slot)
    }

    /// Whether a causal network holds a packet back.
    fn is_ahead(&self, state: &State<Self>, packet: PacketId) -> bool {
        let inside = self.slots_in(packet);
        let lacked = state.clocks.get(Row::Due(packet.to())) & !inside;
        inside.members().any(|slot| !(state.clocks.get(Row::Stamp(slot)) & lacked).is_zero())
    }

    /// Whether nothing is in flight that could arrive.
    fn is_at_rest(&self, state: &State<Self>) -> bool {
        let waits =
            |&packet| self.config.network == Network::Causal && self.is_ahead(state, packet);
        state.packets().iter().all(waits) && self.notices(state).next().is_none()
    }

    pub(super) fn owed_slots(&self, state: &State<Self>) -> S {
        if !self.judged.has(Property::Liveness) {
            return S::zero();
        }
        let orphans = self.ledger.slots_of(state.crashed);
        let agreement = self.config.agreement.unwrap_or_default();
        self.ledger.memory.owed(&state.clocks, (state.crashed, orphans), agreement)
    }

    #[inline(never)]
    pub(super) fn is_bad_dead_end(&self, state: &State<Self>) -> bool {
        self.is_at_rest(state)
            && self.timeouts(state).next().is_none()
            && (!self.owed_slots(state).is_zero() || self.has_diverged(state))
    }

    /// Does all of a step but its last handler, and returns whose that is.
    #[inline(never)]
    pub(super) fn begin(&self, state: &mut State<Self>, action: Action) -> Option<Id> {
        Some(Id::from(match action {
            Action::Send { .. } | Action::Receive(_) => unreachable!("these are not rare"),
            Action::Drop(packet) => {
                state.faults += u8::from(!state.crashed.has(packet.from()));
                let mut last = Some(packet);
                self.lose(state, |lost| last.take_if(|last| *last == lost).is_some());
                return None;
            }
            Action::Duplicate(packet) => {
                state.faults += 1;
                state.lanes.add(&self.lanes_of_packet(packet));
                self.transmit(state, packet);
                return None;
            }
            Action::Timeout { at, .. } => {
                state.early_timeouts += u8::from(!self.is_at_rest(state));
                at
            }
            Action::Restart { at } => {
                state.restarts += 1;
                at
            }
            Action::Crash { at } => {
                state.crashed |= 1 << at;
                at
            }
            Action::Notice { at, .. } => at,
            Action::Break(one, other) => {
                state.breaks += 1;
                let ends = [(one.into(), other.into()), (other.into(), one.into())];
                self.lose(state, |packet| ends.contains(&(packet.from(), packet.to())));
                self.react(state, one.into(), action);
                other
            }
        }))
    }

    fn lose(&self, state: &mut State<Self>, mut is_lost: impl FnMut(PacketId) -> bool) {
        let mut lanes = state.lanes;
        state.lose(|packet| {
            let is_lost = is_lost(packet);
            if is_lost {
                lanes.subtract(&self.lanes_of_packet(packet));
            }
            is_lost
        });
        state.lanes = lanes;
    }

    /// Buries what is addressed to the crashed, and holds a receipt to the causal network's rule.
    #[inline(never)]
    pub(super) fn end(&self, state: &mut State<Self>, action: Action) {
        let (crashed, before) = (state.crashed, state.clocks);
        if crashed != 0 {
            self.lose(state, |packet| crashed.has(packet.to()));
            self.ledger.memory.settle(&mut state.clocks, crashed);
            self.ledger.rehash(&before, &state.clocks, &mut state.lanes);
        }
        if let (Network::Causal, Action::Receive(packet), false) =
            (self.config.network, action, state.is_broken)
            && !(self.slots_in(packet) & state.clocks.get(Row::Due(packet.to()))).is_zero()
        {
            self.fail(state, Breakdown(LEFT_UNDELIVERED.into()).into());
        }
    }

    #[inline(never)]
    pub(super) fn deliver_in_full(&self, state: &mut State<Self>, at: Id, effect: &Effect) {
        let mut others = effect.other_orders.iter();
        let is_broken_if_renamed =
            others.any(|order| self.breaks(&mut { state.clocks }, at, order));
        state.is_broken |= self.breaks(&mut state.clocks, at, &effect.deliveries);
        if is_broken_if_renamed && !state.is_broken {
            self.fail(state, Failure::ViolatedIfRenamed);
        }
    }

    /// Delivers in this order, and returns whether that breaks a checked property.
    fn breaks(&self, clocks: &mut ForgettingClocks<S, ROWS>, at: Id, order: &[Delivered]) -> bool {
        let (ledger, mut is_broken) = (&self.ledger, false);
        for together in order.chunk_by(|_, next| next.joins) {
            let mut set = S::zero();
            for one in together {
                let due = clocks.get(Row::Due(at)) & !set;
                match ledger.slot(one.sender.into(), one.number) {
                    Some(slot) if due.has(slot) && !one.is_misnamed => set = set | S::one() << slot,
                    _ => is_broken |= self.judged.has(Property::Integrity),
                }
            }
            let siblings = |slot| ledger.siblings(slot);
            is_broken |= ledger.memory.deliver(clocks, (at, set), siblings).meets(self.judged);
        }
        ledger.memory.settle(clocks, 0);
        is_broken
    }
}
