//! The fast system: clocks that forget, interned actors, and symmetry in the hash.
//!
//! A state is a few machine words and a step allocates nothing. The real actor runs only the first
//! time that a local state meets an input, so every protocol is fast however plainly it is written.

mod lanes;
mod layout;
mod ledger;
mod rare;
mod state;

pub(crate) use lanes::mix;
pub use layout::{Cycles, Inspect, Job, in_smallest_layout};

use crate::Failure;
use crate::engine::{BREAKS, CRASHES, FAULTS, ORDERS, Scope, VIEWS};
use crate::handlers::{Action, Effect, Handlers, LocalId, PacketId, counting};
use crate::system::System;
use cykas_checkers::internal::{Properties, Slots, divergence};
use cykas_models::internal::{Config, Feature, Local, Move, Setup, Verb, lock};
use cykas_models::{Id, Network, Property};
use lanes::Lanes;
use ledger::Ledger;
use state::State;
use std::collections::BTreeMap;
use std::sync::Mutex;

const SCOPE: Scope = Scope {
    name: "the packed system",
    accepts: &[&[Feature::Scenario, Feature::Endless], CRASHES, BREAKS, FAULTS, ORDERS, VIEWS],
    advice: "use --plain",
    reasons: &[],
};

/// `S` holds a set of messages, and `ROWS` such sets make the clocks. The other three bound the
/// actors, the packets in flight and the renamings.
struct Packed<S, const ROWS: usize, const ACTORS: usize, const PACKETS: usize, const LANES: usize> {
    config: Config,
    actors: usize,
    judged: Properties,
    ledger: Ledger<S, ROWS, LANES>,
    /// Each effect has beside it what it does to a state's lanes.
    handlers: Handlers<Lanes<LANES>>,
    /// How many actors a delivery must ask whether they still await the message: none for unicast.
    co_addressees: usize,
    /// Whether there are any of [`Self::rare_actions`], timers aside.
    has_rare_actions: bool,
    /// Whether there are crashes, further orders or a causal network, which every step must mind.
    is_elaborate: bool,
    /// By fingerprint, the states met in which something waits for nothing but a timer.
    rests: Mutex<BTreeMap<u64, State<S, ROWS, ACTORS, PACKETS, LANES>>>,
}

impl<S: Slots, const ROWS: usize, const ACTORS: usize, const PACKETS: usize, const LANES: usize>
    Packed<S, ROWS, ACTORS, PACKETS, LANES>
{
    /// `None` if the setup does not fit this layout.
    fn new(setup: &Setup) -> Result<Option<Self>, Failure> {
        let (config, actors) = (setup.config.clone(), setup.config.actors());
        let judged = SCOPE.accept(&config)?;
        let fits = actors <= ACTORS && setup.renamings() <= LANES;
        let Some(ledger) = fits.then(|| Ledger::new(setup)).flatten() else { return Ok(None) };
        let handlers = Handlers::new(setup, counting)?;
        let has_long_menu = (0..actors).any(|me| handlers.host.menu(me).len() > 8);
        let is_elaborate = config.crashes > 0
            || config.network == Network::Causal
            || judged.meets(Properties::of(&[Property::FifoOrder, Property::TotalOrder]));
        Ok(Some(Self {
            actors,
            judged,
            ledger,
            handlers,
            co_addressees: if config.multicasts() { actors } else { 0 },
            has_rare_actions: has_long_menu || is_elaborate || config.restarts + config.breaks > 0,
            is_elaborate,
            rests: Mutex::default(),
            config,
        }))
    }

    /// The mark of the actor's next send, unless its window is full.
    #[inline]
    fn next_mark(&self, state: &<Self as System>::State, me: Id) -> Option<u16> {
        let Some(window) = self.config.window() else { return Some(0) };
        let own = state.packets().iter().filter(|packet| packet.from() == me);
        let load = own.fold(self.handlers.local(state.locals[me]).load, |sum, &packet| {
            sum.plus(self.handlers.packet(packet).load)
        });
        let name = load.next_name(self.ledger.names_of(me, state.clocks.undelivered()), window);
        name.map(|name| name as u16)
    }

    fn lanes_of_local(&self, local: LocalId) -> Lanes<LANES> {
        Lanes::from_hashes(self.handlers.local_hashes(local))
    }

    fn lanes_of_packet(&self, packet: PacketId) -> Lanes<LANES> {
        Lanes::from_hashes(self.handlers.packet_hashes(packet))
    }

    /// What the new local state, and the packets consumed and made, do to a state's lanes.
    #[cold]
    fn change(&self, effect: &Effect) -> Lanes<LANES> {
        let mut change = self.lanes_of_local(effect.after);
        change.subtract(&self.lanes_of_local(effect.before));
        if let Action::Receive(packet) = effect.action {
            change.subtract(&self.lanes_of_packet(packet));
        }
        effect.packets.iter().for_each(|&packet| change.add(&self.lanes_of_packet(packet)));
        change
    }

    #[inline(always)]
    fn react(&self, state: &mut <Self as System>::State, at: Id, action: Action) {
        let (effect, change) = self.handlers.get(state.locals[at], action, |e| self.change(e));
        state.locals[at] = effect.after;
        state.lanes.add(change);
        state.is_broken |= effect.is_fatal;
        for &packet in &effect.packets {
            self.transmit(state, packet);
        }
        if effect.sent.is_none() && effect.deliveries.is_empty() {
            return;
        }
        let before = state.clocks;
        if let Some((number, to)) = effect.sent {
            match self.ledger.slot(at, number) {
                Some(slot) => state.clocks.send(at, to.members(), slot),
                None => self.fail(state, Failure::StateFull("undelivered messages")),
            }
        }
        if effect.is_unusual || self.is_elaborate {
            self.deliver_in_full(state, at, effect);
        } else {
            for delivered in &effect.deliveries {
                let broken = match self.ledger.slot(delivered.sender.into(), delivered.number) {
                    Some(slot) if !delivered.is_misnamed => {
                        state.clocks.deliver(at, slot, 0..self.co_addressees)
                    }
                    _ => Property::Integrity.into(),
                };
                state.is_broken |= broken.meets(self.judged);
            }
        }
        self.ledger.rehash(&before, &state.clocks, &mut state.lanes);
    }

    #[inline]
    fn transmit(&self, state: &mut <Self as System>::State, packet: PacketId) {
        if !state.push(packet) {
            self.fail(state, Failure::StateFull("packets in flight"));
        }
    }

    #[cold]
    fn fail(&self, state: &mut <Self as System>::State, failure: Failure) {
        self.handlers.fail(failure);
        state.is_broken = true;
    }

    /// The lanes with what they lack on a FIFO network: each packet's place in its channel.
    #[inline(never)]
    fn with_places(&self, state: &<Self as System>::State) -> Lanes<LANES> {
        let (mut lanes, packets) = (state.lanes, state.packets());
        for (index, packet) in packets.iter().enumerate() {
            let place = packets[..index].iter().filter(|p| p.channel() == packet.channel()).count();
            lanes.add_salted(self.handlers.packet_hashes(*packet), place);
        }
        lanes
    }

    #[inline(always)]
    fn digest(&self, state: &<Self as System>::State, of: impl Fn(&Lanes<LANES>) -> u64) -> u64 {
        let is_fifo = self.config.network == Network::Fifo;
        let digest = if is_fifo { of(&self.with_places(state)) } else { of(&state.lanes) };
        digest.wrapping_add(state.flags())
    }
}

impl<S: Slots, const ROWS: usize, const ACTORS: usize, const PACKETS: usize, const LANES: usize>
    System for Packed<S, ROWS, ACTORS, PACKETS, LANES>
{
    type State = State<S, ROWS, ACTORS, PACKETS, LANES>;
    type Action = Action;

    fn initial(&self) -> Self::State {
        let mut state = State::empty();
        for (me, &local) in self.handlers.initial.iter().enumerate() {
            state.locals[me] = local;
            state.lanes.add(&self.lanes_of_local(local));
        }
        for &packet in &self.handlers.opening {
            state.lanes.add(&self.lanes_of_packet(packet));
            self.transmit(&mut state, packet);
        }
        state.fingerprint = self.digest(&state, Lanes::fold);
        state
    }

    #[inline]
    fn actions(&self, state: &Self::State, actions: &mut Vec<Action>) {
        let start = actions.len();
        for me in 0..self.actors {
            let Some(mark) = self.next_mark(state, me) else { continue };
            for place in state.locals[me].first_sends().members() {
                actions.push(Action::send(me, place, mark));
            }
        }
        let is_fifo = self.config.network == Network::Fifo;
        let faults = self.config.faults_after(state.faults.into());
        let (drops, copies) = (faults.contains(&Verb::Drop), faults.contains(&Verb::Duplicate));
        let packets = state.packets();
        for (index, &packet) in packets.iter().enumerate() {
            let hides = |p: &PacketId| *p == packet || (is_fifo && p.channel() == packet.channel());
            if !packets[..index].iter().any(hides) {
                actions.push(Action::Receive(packet));
                if drops || copies {
                    actions.extend(drops.then_some(Action::Drop(packet)));
                    actions.extend(copies.then_some(Action::Duplicate(packet)));
                }
            }
        }
        if self.has_rare_actions || self.handlers.has_timers() {
            self.rare_actions(state, actions, start);
        }
    }

    #[inline(always)]
    fn next(&self, state: &Self::State, &action: &Action) -> Self::State {
        let mut next = *state;
        next.is_broken = false;
        let actor = match action {
            Action::Send { from, .. } => Some(from.into()),
            Action::Receive(packet) => {
                next.remove(packet);
                Some(packet.to())
            }
            rare => self.begin(&mut next, rare),
        };
        if let Some(actor) = actor {
            self.react(&mut next, actor, action);
        }
        if self.is_elaborate {
            self.end(&mut next, action);
        }
        next.fingerprint = self.digest(&next, Lanes::fold);
        next
    }

    #[inline]
    fn is_bad(&self, state: &Self::State) -> bool {
        state.is_broken
            || ((state.is_drained() || self.is_elaborate) && self.is_bad_dead_end(state))
    }

    fn meaning(&self, &action: &Action) -> Move {
        self.handlers.meaning(action)
    }

    #[inline]
    fn fingerprint(state: &Self::State) -> Option<u64> {
        Some(state.fingerprint)
    }

    fn has_timers(&self) -> bool {
        self.handlers.has_timers()
    }

    fn failure(&self) -> Option<Failure> {
        self.handlers.failure()
    }
}

impl<S: Slots, const ROWS: usize, const ACTORS: usize, const PACKETS: usize, const LANES: usize>
    Inspect for Packed<S, ROWS, ACTORS, PACKETS, LANES>
{
    fn judged(&self) -> Properties {
        self.judged
    }

    fn is_upset(&self, state: &Self::State) -> bool {
        [state.faults, state.restarts, state.breaks, state.crashed] != [0; 4]
    }

    fn undelivered(&self, state: &Self::State) -> u128 {
        state.clocks.undelivered().to_u128().expect("slots are unsigned")
    }

    fn owed(&self, state: &Self::State) -> u128 {
        self.owed_slots(state).to_u128().expect("slots are unsigned")
    }

    fn has_diverged(&self, state: &Self::State) -> bool {
        let views =
            self.survivors(state).map(|actor| (actor, self.local(state, actor).machine.view()));
        self.judged.has(Property::Convergence) && divergence(views).is_some()
    }

    fn local(&self, state: &Self::State, actor: Id) -> &Local {
        &self.handlers.local(state.locals[actor]).value
    }

    fn identity(&self, state: &Self::State) -> u64 {
        self.digest(state, Lanes::first)
    }

    fn armed(&self, state: &Self::State) -> Vec<Action> {
        self.timeouts(state).collect()
    }

    fn cycles(&self) -> Cycles<Self::State> {
        if self.handlers.packets_may_circle() {
            return Cycles::Anywhere;
        }
        let mut rests = lock(&self.rests);
        Cycles::Through(std::mem::take(&mut *rests).into_values().collect())
    }
}
