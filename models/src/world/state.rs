//! A state of the plain system, and what can be read off it.

use super::flight;
use super::host::{Host, Local};
use super::window::Load;
use crate::Id;
use crate::actor::machine::{Abort, Packet, Timer};
use crate::actor::token::Token;
use cykas_checkers::internal::divergence;
use cykas_checkers::{Agreement, MessageId, Monitor, Violation};
use stateright::actor::ActorModelState;
use std::collections::BTreeMap;

#[derive(Clone, Debug, PartialEq, Hash)]
pub struct PlainState {
    pub(super) actors: ActorModelState<Host>,
    pub(super) used: Used,
    pub(super) monitor: Monitor,
    /// The latest message to bear each name. Only an endless run reuses names.
    pub(super) bearers: BTreeMap<(Id, usize), MessageId>,
    /// The first thing to go wrong in the last step.
    pub(super) mishap: Option<Mishap>,
}

/// How much a run has used of each budget but the applications'.
#[derive(Clone, Copy, Debug, Default, PartialEq, Hash)]
pub(super) struct Used {
    pub(super) faults: usize,
    pub(super) early_timeouts: usize,
    pub(super) restarts: usize,
    pub(super) crashes: usize,
    pub(super) breaks: usize,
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

    pub fn has_crashed(&self, actor: Id) -> bool {
        self.local(actor).has_crashed
    }

    pub(super) fn survivors(&self) -> impl Iterator<Item = Id> + Clone {
        (0..self.actors.actor_states.len()).filter(|&actor| !self.has_crashed(actor))
    }

    /// The message that a token stands for; failing that, one that nobody sent.
    pub fn message(&self, token: Token) -> MessageId {
        let bearer = self.bearers.get(&(token.sender(), token.number()));
        bearer.copied().unwrap_or(MessageId::new(token.sender(), usize::MAX))
    }

    pub fn messages_in(&self, packet: &Packet) -> Vec<MessageId> {
        packet.contents().messages.iter().map(|&token| self.message(token)).collect()
    }

    /// The armed timers, each with its actor.
    pub fn timers(&self) -> impl Iterator<Item = (Id, Timer)> + '_ {
        let of = |actor| self.local(actor).timers().into_iter().map(move |timer| (actor, timer));
        self.survivors().flat_map(of)
    }

    /// The undelivered messages, once for each surviving addressee that lacks it.
    pub fn undelivered(&self) -> impl Iterator<Item = (MessageId, Id)> + '_ {
        self.monitor.undelivered().filter(|&(_, to)| !self.has_crashed(to))
    }

    /// Those of them that liveness asks for.
    pub fn owed(&self, agreement: Agreement) -> impl Iterator<Item = (MessageId, Id)> + '_ {
        self.monitor.owed(|actor| self.has_crashed(actor), agreement)
    }

    /// Two survivors whose views differ now.
    pub fn divergence(&self) -> Option<Violation> {
        divergence(self.survivors().map(|actor| (actor, self.local(actor).machine.view())))
    }

    /// Whether a causal network holds a packet back. A message that no survivor lacks is forgotten.
    pub(super) fn is_ahead(&self, packet: &Packet, to: Id) -> bool {
        let inside = self.messages_in(packet);
        let mut counted = self.undelivered().map(|(m, _)| m).filter(|m| inside.contains(m));
        let lacked = || self.undelivered().filter(|(m, at)| *at == to && !inside.contains(m));
        counted.any(|message| lacked().any(|(earlier, _)| self.monitor.precedes(earlier, message)))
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

    pub(super) fn next_name(&self, actor: Id, window: usize) -> Option<usize> {
        let own = flight::packets(&self.actors.network).into_iter().filter(|p| p.0 == actor);
        let load =
            own.map(|p| Load::of_packet(p.2)).fold(Load::of_local(self.local(actor)), Load::plus);
        let undelivered = self.undelivered_names().filter(|&(sender, ..)| sender == actor);
        load.next_name(undelivered.fold(0, |names, (_, name, _)| names | (1 << name)), window)
    }
}
