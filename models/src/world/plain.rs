//! The paper's method: a stock `ActorModel`, full vector clocks and histories, and no reduction.
//!
//! The wrapper adds what `ActorModel` lacks: the rule of each kind of step with its budget, an
//! endless run's window, and the checkers, to which it shows application events.

use super::flight;
use super::host::Host;
use super::setup::Setup;
use super::state::{Mishap, PlainState, Used};
use super::step::{Move, Step, Verb, name_all};
use crate::actor::machine::{Abort, Breakdown, Input, Packet, Reaction};
use crate::{Id, Network};
use cykas_checkers::internal::Slots;
use cykas_checkers::{Monitor, Property, Violation};
use itertools::Itertools;
use stateright::Model;
use stateright::actor::{self, ActorModel, ActorModelAction, Envelope};
use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

pub const LEFT_UNDELIVERED: &str = "a receipt leaves undelivered a message that its packet carries, \
    but --network causal goes by deliveries; deliver each message on receipt, or use another network";

const DIVERGED_AT_THE_START: &str = "the actors' views differ before anything has happened; show in \
    a view only what all replicas must agree on, and not whose it is";

pub struct Plain {
    host: Host,
    model: ActorModel<Host>,
    has_timers: AtomicBool,
}

impl Plain {
    pub fn new(setup: &Setup) -> Result<Self, Breakdown> {
        let host = Host::new(setup)?;
        let network = match setup.config.network == Network::Fifo {
            true => actor::Network::new_ordered([]),
            false => actor::Network::new_unordered_nonduplicating([]),
        };
        let hosts = vec![host.clone(); setup.config.actors()];
        let model = ActorModel::new((), ()).actors(hosts).init_network(network);
        let system = Self { host, model, has_timers: AtomicBool::new(false) };
        // A run of no steps would explain nothing.
        match system.mishap(&system.initial()) {
            None => Ok(system),
            Some(_) => Err(Breakdown(DIVERGED_AT_THE_START.into())),
        }
    }

    pub fn setup(&self) -> &Setup {
        &self.host.setup
    }

    pub fn initial(&self) -> PlainState {
        let config = &self.setup().config;
        PlainState {
            actors: self.model.init_states().remove(0),
            used: Used::default(),
            monitor: Monitor::checking(config.actors(), config.checked()),
            bearers: BTreeMap::new(),
            mishap: None,
        }
    }

    /// Whether any state so far has had an armed timer.
    pub fn has_timers(&self) -> bool {
        self.has_timers.load(Relaxed)
    }

    /// The possible moves in order, each with the step that stands for it in a trace.
    pub fn choices(&self, state: &PlainState) -> Vec<(Move, Step)> {
        let mut moves = self.moves(state);
        moves.sort();
        let steps = name_all(moves.iter().cloned());
        moves.into_iter().zip(steps).collect()
    }

    pub fn moves(&self, state: &PlainState) -> Vec<Move> {
        Verb::all().flat_map(|verb| self.possible(verb, state)).collect()
    }

    /// The rule of each kind of step.
    fn possible(&self, verb: Verb, state: &PlainState) -> Vec<Move> {
        let (config, used, network) = (&self.setup().config, state.used, &state.actors.network);
        let on = |(from, to, packet): (Id, Id, &Packet)| Move {
            packet: Some(packet.clone()),
            ..Move::new(verb, from, to)
        };
        let heads = || network.iter_deliverable().map(|e| (e.src.into(), e.dst.into(), e.msg));
        let alone = state.survivors().map(|me| Move::new(verb, me, me));
        let is_faulty = config.faults_after(used.faults).contains(&verb);
        match verb {
            Verb::Send => (state.survivors().filter(|&me| self.next_name(state, me).is_some()))
                .flat_map(|me| self.host.sends(state.local(me)).map(move |place| (me, place)))
                .map(|(me, place)| self.host.menu(me)[place].clone())
                .collect(),
            Verb::Receive => {
                let waits =
                    |to, packet| config.network == Network::Causal && state.is_ahead(packet, to);
                heads().filter(|&(_, to, packet)| !waits(to, packet)).map(on).collect()
            }
            Verb::Drop | Verb::Duplicate if is_faulty => heads().map(on).collect(),
            Verb::Drop if used.crashes > 0 => {
                let last = flight::last_packets(network).into_iter();
                last.filter(|&(from, ..)| state.has_crashed(from)).map(on).collect()
            }
            Verb::Timeout => {
                let fire = |(me, timer)| Move { timer: Some(timer), ..Move::new(verb, me, me) };
                let firings = state.timers().map(fire).collect_vec();
                if firings.is_empty() {
                    return firings;
                }
                self.has_timers.store(true, Relaxed);
                let may_fire =
                    used.early_timeouts < config.early_timeouts() || self.is_at_rest(state);
                if may_fire { firings } else { Vec::new() }
            }
            Verb::Restart if used.restarts < config.restarts => alone.collect(),
            Verb::Crash if used.crashes < config.crashes => alone.collect(),
            Verb::Notice if self.setup().protocol.notices => (0..config.actors())
                .cartesian_product(state.survivors())
                .filter(|&(peer, me)| state.has_crashed(peer) && !state.local(me).noticed.has(peer))
                .map(|(peer, me)| Move::new(verb, peer, me))
                .collect(),
            Verb::Break if used.breaks < config.breaks => {
                state.survivors().tuple_combinations().map(|(a, b)| Move::new(verb, a, b)).collect()
            }
            Verb::Drop
            | Verb::Duplicate
            | Verb::Restart
            | Verb::Crash
            | Verb::Notice
            | Verb::Break => Vec::new(),
        }
    }

    /// Whether nothing is in flight that could arrive.
    fn is_at_rest(&self, state: &PlainState) -> bool {
        Verb::all().filter(|verb| verb.is_owed()).all(|verb| self.possible(verb, state).is_empty())
    }

    /// What the handler of `actor` is given in a possible step, if one runs.
    pub fn input(&self, state: &PlainState, action: &Move, actor: Id) -> Option<Input> {
        let name = || self.next_name(state, actor).expect("the send was possible");
        action.input(actor, || self.setup().token(actor, name()))
    }

    /// The next state, and what each of the step's actors did to reach it.
    pub fn take(&self, state: &PlainState, action: &Move) -> (PlainState, Vec<Reaction>) {
        let mut next = PlainState { mishap: None, ..state.clone() };
        let (from, to, used) = (action.from, action.to[0], &mut next.used);
        match action.verb {
            Verb::Send | Verb::Receive | Verb::Notice => {}
            Verb::Drop | Verb::Duplicate => {
                let is_copied = action.verb == Verb::Duplicate;
                used.faults += usize::from(is_copied || !state.has_crashed(from));
                let msg = action.packet.clone().expect("the step was possible");
                let envelope = Envelope { src: from.into(), dst: to.into(), msg };
                flight::recount(&mut next.actors.network, envelope, is_copied);
            }
            Verb::Timeout => used.early_timeouts += usize::from(!self.is_at_rest(state)),
            Verb::Restart => used.restarts += 1,
            Verb::Crash => {
                used.crashes += 1;
                let host = Arc::make_mut(&mut next.actors.actor_states[from]);
                host.local = self.host.crash(&host.local);
            }
            Verb::Break => {
                used.breaks += 1;
                flight::cut(&mut next.actors.network, |a, b| {
                    [(a, b), (b, a)].contains(&(from, to))
                });
            }
        }
        let act = |at| self.input(state, action, at).map(|input| self.act(&mut next, at, input));
        let reactions =
            action.actors().into_iter().map(act).map(Option::unwrap_or_default).collect();
        if next.used.crashes > 0 {
            let hosts = &next.actors.actor_states;
            flight::cut(&mut next.actors.network, |_, to| hosts[to].local.has_crashed);
        }
        (next, reactions)
    }

    /// What is wrong with a state, among the properties that are checked. A *dead end* is a state
    /// in which only an application could do anything more.
    pub fn mishap(&self, state: &PlainState) -> Option<Mishap> {
        let config = &self.setup().config;
        let is_dead_end = || self.is_at_rest(state) && state.timers().next().is_none();
        let owed = || state.owed(config.agreement.unwrap_or_default()).collect();
        let stranding =
            || config.checks(Property::Liveness).then(owed).and_then(Violation::stranding);
        let divergence = || config.checks(Property::Convergence).then(|| state.divergence())?;
        let at_the_end = || is_dead_end().then(|| stranding().or_else(divergence))?;
        state.mishap.clone().or_else(|| at_the_end().map(Mishap::Violation))
    }

    /// The name of the actor's next message, if its window has room.
    fn next_name(&self, state: &PlainState, actor: Id) -> Option<usize> {
        match self.setup().config.window() {
            Some(window) => state.next_name(actor, window),
            None => Some(state.local(actor).sent),
        }
    }

    /// Runs an actor's handler, and shows the checkers what its application sees.
    fn act(&self, state: &mut PlainState, at: Id, input: Input) -> Reaction {
        if let Input::Send { to, message, .. } = &input {
            state.bearers.insert((at, message.number()), state.monitor.multicast(at, to));
        }
        let mut must_deliver = Vec::new();
        let action = match input {
            Input::Receive { from, packet } => {
                if self.setup().config.network == Network::Causal {
                    must_deliver = state.messages_in(&packet);
                }
                ActorModelAction::Deliver { src: from.into(), dst: at.into(), msg: packet }
            }
            input => ActorModelAction::Timeout(at.into(), input),
        };
        state.actors =
            self.model.next_state(&state.actors, action).expect("a host ignores no action");
        let host = Arc::make_mut(&mut state.actors.actor_states[at]);
        let reaction = std::mem::take(&mut host.reaction);
        let mut mishap = reaction.abort.clone().map(|abort| Mishap::Abort(at, abort));
        for set in reaction.deliveries.chunk_by(|_, next| next.joins) {
            let set = set.iter().map(|one| (state.message(one.message), one.from)).collect_vec();
            mishap = mishap.or(state.monitor.deliver_together(at, &set).map(Mishap::Violation));
        }
        if must_deliver.iter().any(|&message| state.undelivered().contains(&(message, at))) {
            let breakdown = Abort::Breakdown(Breakdown(LEFT_UNDELIVERED.into()));
            mishap.get_or_insert(Mishap::Abort(at, breakdown));
        }
        state.mishap = state.mishap.take().or(mishap);
        reaction
    }
}
