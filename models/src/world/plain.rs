//! The paper's method: a stock `ActorModel`, full vector clocks and histories, and no reduction.
//!
//! The wrapper adds what `ActorModel` lacks: it shows the checkers application events, counts
//! faults, early timeouts and restarts, duplicates packets, and applies an endless run's window.

use super::host::{Host, Local};
use super::setup::Setup;
use super::step::{Move, Step, Verb, name_all};
use super::window::Load;
use crate::actor::machine::{Abort, Breakdown, Delivery, Input, Packet, Reaction};
use crate::actor::token::Token;
use crate::{Id, Network};
use cykas_checkers::{MessageId, Monitor, Property, Violation};
use stateright::Model;
use stateright::actor::{self, ActorModel, ActorModelAction, ActorModelState, Envelope};
use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

pub struct Plain {
    host: Host,
    model: ActorModel<Host>,
    has_timers: AtomicBool,
}

#[derive(Clone, Debug, PartialEq, Hash)]
pub struct PlainState {
    actors: ActorModelState<Host>,
    used: Used,
    monitor: Monitor,
    /// The latest message to bear each name. Only an endless run reuses names.
    bearers: BTreeMap<(Id, usize), MessageId>,
    /// The first thing to go wrong in the last step.
    mishap: Option<Mishap>,
}

/// How much a run has used of each budget but the applications'.
#[derive(Clone, Copy, Debug, Default, PartialEq, Hash)]
struct Used {
    faults: usize,
    early_timeouts: usize,
    restarts: usize,
}

/// What makes a state bad.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Mishap {
    Violation(Violation),
    /// This actor's step did not come to its end.
    Abort(Id, Abort),
}

impl PlainState {
    pub fn local(&self, actor: Id) -> &Local {
        &self.actors.actor_states[actor].local
    }

    /// The message that a token stands for; failing that, one that nobody sent.
    pub fn message(&self, token: Token) -> MessageId {
        let bearer = self.bearers.get(&(token.sender(), token.number()));
        bearer.copied().unwrap_or(MessageId::new(token.sender(), usize::MAX))
    }

    /// The armed timers, each with its actor.
    pub fn timers(&self) -> impl Iterator<Item = (Id, usize)> + '_ {
        (0..self.actors.actor_states.len()).flat_map(|actor| {
            self.local(actor).machine.timers().into_iter().map(move |timer| (actor, timer))
        })
    }

    fn is_drained(&self) -> bool {
        self.actors.network.len() == 0
    }

    /// The undelivered messages, once for each addressee that lacks it.
    pub fn undelivered(&self) -> impl Iterator<Item = (MessageId, Id)> + '_ {
        self.monitor.undelivered()
    }

    /// Whether the same steps are possible from both states, for ever, and have the same effects.
    pub fn repeats(&self, earlier: &Self) -> bool {
        self.actors == earlier.actors
            && self.used == earlier.used
            && self.undelivered_names().eq(earlier.undelivered_names())
    }

    /// Sender, name and addressee of each undelivered message.
    fn undelivered_names(&self) -> impl Iterator<Item = (Id, usize, Id)> + '_ {
        self.bearers.iter().flat_map(|(&(sender, name), bearer)| {
            let due = self.undelivered().filter(move |(message, _)| message == bearer);
            due.map(move |(_, to)| (sender, name, to))
        })
    }

    fn next_name(&self, actor: Id, window: usize) -> Option<usize> {
        let mut load = Load::of_local(self.local(actor));
        for packet in self.packets_from(actor.into()) {
            load = load.plus(Load::of_packet(packet));
        }
        let undelivered = self.undelivered_names().filter(|&(sender, ..)| sender == actor);
        load.next_name(undelivered.fold(0, |names, (_, name, _)| names | (1 << name)), window)
    }

    /// `Network::iter_all` does not serve: it miscounts copies, and never ends on a FIFO channel.
    fn packets_from(&self, actor: actor::Id) -> Vec<&Packet> {
        match &self.actors.network {
            actor::Network::Ordered(channels) => channels
                .iter()
                .filter(|((from, _), _)| *from == actor)
                .flat_map(|(_, q)| q)
                .collect(),
            actor::Network::UnorderedNonDuplicating(copies) => (copies.iter())
                .filter(|(envelope, _)| envelope.src == actor)
                .flat_map(|(envelope, &count)| std::iter::repeat_n(&envelope.msg, count))
                .collect(),
            actor::Network::UnorderedDuplicating(..) => unreachable!("never set"),
        }
    }
}

impl Plain {
    pub fn new(setup: &Setup) -> Result<Self, Breakdown> {
        let host = Host::new(setup)?;
        let network = match setup.config.network {
            Network::Fifo => actor::Network::new_ordered([]),
            Network::Unordered | Network::Lossy | Network::Duplicating => {
                actor::Network::new_unordered_nonduplicating([])
            }
        };
        let hosts = vec![host.clone(); setup.config.actors()];
        let model = ActorModel::new((), ()).actors(hosts).init_network(network);
        Ok(Self { host, model, has_timers: AtomicBool::new(false) })
    }

    pub fn setup(&self) -> &Setup {
        &self.host.setup
    }

    pub fn initial(&self) -> PlainState {
        PlainState {
            actors: self.model.init_states().remove(0),
            used: Used::default(),
            monitor: Monitor::new(self.setup().config.actors()),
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

    /// The possible moves, by the rule of each kind of step.
    pub fn moves(&self, state: &PlainState) -> Vec<Move> {
        let (config, used, mut moves) = (&self.setup().config, state.used, Vec::new());
        let (actors, receivable) = (0..config.actors(), self.receivable(state));
        for verb in Verb::all() {
            let on_packets = receivable.iter().map(|receipt| Move { verb, ..receipt.clone() });
            match verb {
                Verb::Send => {
                    for me in actors.clone().filter(|&me| self.next_name(state, me).is_some()) {
                        let send =
                            |place: usize| Move::new(verb, me, self.host.menu(me)[place].clone());
                        moves.extend(self.host.sends(state.local(me)).map(send));
                    }
                }
                Verb::Receive => moves.extend(on_packets),
                Verb::Drop | Verb::Duplicate => {
                    if config.faults_after(used.faults).contains(&verb) {
                        moves.extend(on_packets);
                    }
                }
                Verb::Timeout => {
                    for (me, timer) in state.timers() {
                        self.has_timers.store(true, Relaxed);
                        if state.is_drained() || used.early_timeouts < config.early_timeouts() {
                            moves.push(Move { timer: Some(timer), ..Move::new(verb, me, me) });
                        }
                    }
                }
                Verb::Restart => {
                    if used.restarts < config.restarts {
                        moves.extend(actors.clone().map(|me| Move::new(verb, me, me)));
                    }
                }
            }
        }
        moves
    }

    fn receivable(&self, state: &PlainState) -> Vec<Move> {
        let mut stock = Vec::new();
        self.model.actions(&state.actors, &mut stock);
        let receipt = |action| match action {
            ActorModelAction::Deliver { src, dst, msg } => {
                Move { packet: Some(msg), ..Move::new(Verb::Receive, Id::from(src), Id::from(dst)) }
            }
            _ => unreachable!("the model sets no timer, and neither crashes, loses nor chooses"),
        };
        stock.into_iter().map(receipt).collect()
    }

    /// What the acting actor is given in a possible step; nothing, if the network takes it.
    pub fn input(&self, state: &PlainState, action: &Move) -> Option<Input> {
        let name = || self.next_name(state, action.from).expect("the send was possible");
        action.input(|| self.setup().token(action.from, name()))
    }

    /// The next state, and what the acting actor did to reach it.
    pub fn take(&self, state: &PlainState, action: &Move) -> (PlainState, Reaction) {
        let mut next = PlainState { mishap: None, ..state.clone() };
        let input = self.input(state, action);
        let envelope = || Envelope {
            src: action.from.into(),
            dst: action.to[0].into(),
            msg: action.packet.clone().expect("the step was possible"),
        };
        match action.verb {
            Verb::Send | Verb::Receive => {}
            Verb::Drop => {
                next.used.faults += 1;
                next.actors = self.advance(&next, ActorModelAction::Drop(envelope()));
            }
            Verb::Duplicate => {
                next.used.faults += 1;
                if let actor::Network::UnorderedNonDuplicating(copies) = &mut next.actors.network {
                    *copies.entry(envelope()).or_default() += 1;
                }
            }
            Verb::Timeout => next.used.early_timeouts += usize::from(!state.is_drained()),
            Verb::Restart => next.used.restarts += 1,
        }
        let reaction = action.actor().zip(input).map(|(at, input)| self.act(&mut next, at, input));
        (next, reaction.unwrap_or_default())
    }

    /// What is wrong with a state, among the properties that are checked.
    pub fn mishap(&self, state: &PlainState) -> Option<Mishap> {
        state.mishap.clone().or_else(|| {
            let is_dead_end = state.is_drained() && state.timers().next().is_none();
            let is_judged = is_dead_end && self.setup().config.checks(Property::Liveness);
            is_judged.then(|| state.monitor.finish().err()).flatten().map(Mishap::Violation)
        })
    }

    /// The name of the actor's next message, if its window has room.
    fn next_name(&self, state: &PlainState, actor: Id) -> Option<usize> {
        match self.setup().config.window() {
            Some(window) => state.next_name(actor, window),
            None => Some(state.local(actor).sent),
        }
    }

    fn advance(&self, state: &PlainState, action: Stock) -> ActorModelState<Host> {
        self.model.next_state(&state.actors, action).expect("a host ignores no action")
    }

    /// Runs an actor's handler, and shows the checkers what its application sees.
    fn act(&self, state: &mut PlainState, at: Id, input: Input) -> Reaction {
        if let Input::Send { to, message } = &input {
            state.bearers.insert((at, message.number()), state.monitor.multicast(at, to));
        }
        let action = match input {
            Input::Receive { from, packet } => {
                ActorModelAction::Deliver { src: from.into(), dst: at.into(), msg: packet }
            }
            input => ActorModelAction::Timeout(at.into(), input),
        };
        state.actors = self.advance(state, action);
        let host = Arc::make_mut(&mut state.actors.actor_states[at]);
        let reaction = std::mem::take(&mut host.reaction);
        state.mishap = reaction.abort.clone().map(|abort| Mishap::Abort(at, abort));
        for &Delivery { message, from } in &reaction.deliveries {
            let (message, checked) = (state.message(message), self.setup().config.checked());
            let violation = state.monitor.deliver_as(at, message, from, checked);
            state.mishap = state.mishap.take().or(violation.map(Mishap::Violation));
        }
        reaction
    }
}

type Stock = ActorModelAction<Packet, Input, ()>;
