//! The kinds of step, one row each, and one step of a run, apart from the system that takes it.

use crate::Id;
use crate::actor::addressees::Addressees;
use crate::actor::machine::{Input, Packet, Timer};
use crate::actor::token::Token;
use crate::format::oldest_format;
use serde::{Deserialize, Serialize};
use smallvec::{SmallVec, smallvec};
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verb {
    /// An application sends a message.
    Send,
    Receive,
    Drop,
    Duplicate,
    /// One of the protocol's timers fires.
    Timeout,
    Restart,
    /// An actor stops for good.
    Crash,
    /// A survivor hears of a crash.
    Notice,
    /// The connection between two actors loses all that is in flight on it, and is made again.
    Break,
}

struct Row {
    verb: Verb,
    taker: Taker,
    role: Role,
    /// The oldest file format that has it.
    format: u32,
    /// Why a trace's step of this kind may be impossible.
    refusal: &'static str,
}

enum Taker {
    From,
    To,
    Both,
    Network,
}

#[derive(PartialEq)]
enum Role {
    /// A run need never take it.
    Free,
    /// It stays possible until it is taken, and a fair run takes it. Until then it is in flight.
    Owed,
    /// Something goes wrong, within a budget.
    Upset,
}

const NO_FAULT: &str = "the network cannot do that to any packet from {from} to {to} here; see \
                        `network` and `faults` in the config";

/// In the order of the cases.
#[rustfmt::skip]
const ROWS: &[Row] = &[
    Row { verb: Verb::Send, taker: Taker::From, role: Role::Free, format: 1,
          refusal: "actor {from} cannot send to {to} here; see `actors`, `msgs` (3 unless set), \
                    `sends` and `self_sends` in the config, or its window or scenario" },
    Row { verb: Verb::Receive, taker: Taker::To, role: Role::Owed, format: 1,
          refusal: "no packet from {from} to {to} is in flight" },
    Row { verb: Verb::Drop, taker: Taker::Network, role: Role::Upset, format: 1, refusal: NO_FAULT },
    Row { verb: Verb::Duplicate, taker: Taker::Network, role: Role::Upset, format: 1, refusal: NO_FAULT },
    Row { verb: Verb::Timeout, taker: Taker::From, role: Role::Free, format: 2,
          refusal: "that timer of actor {from} cannot fire here; it must be armed, `to` must be the \
                    same actor, and with packets in flight `early_timeouts` must allow it" },
    Row { verb: Verb::Restart, taker: Taker::From, role: Role::Upset, format: 2,
          refusal: "actor {from} cannot restart here; `to` must be the same actor, and `restarts` \
                    in the config must allow it" },
    Row { verb: Verb::Crash, taker: Taker::From, role: Role::Upset, format: 3,
          refusal: "actor {from} cannot crash here; it must be alive, `to` must be the same actor, \
                    and `crashes` in the config must allow it" },
    Row { verb: Verb::Notice, taker: Taker::To, role: Role::Owed, format: 3,
          refusal: "actor {to} cannot hear of a crash of actor {from} here; it hears of each crash \
                    once, if it is alive and the protocol asks for notices" },
    Row { verb: Verb::Break, taker: Taker::Both, role: Role::Upset, format: 3,
          refusal: "the connection between actors {from} and {to} cannot break here; they must be \
                    two living actors, and `breaks` in the config must allow it" },
];

impl Verb {
    pub fn all() -> impl Iterator<Item = Self> {
        ROWS.iter().map(|row| row.verb)
    }

    #[inline]
    pub fn is_owed(self) -> bool {
        ROWS[self as usize].role == Role::Owed
    }

    #[inline]
    pub fn is_upset(self) -> bool {
        ROWS[self as usize].role == Role::Upset
    }

    /// The actors that take a step with these ends. The network's steps have none.
    fn actors(self, from: Id, to: &[Id]) -> SmallVec<[Id; 2]> {
        match ROWS[self as usize].taker {
            Taker::From => smallvec![from],
            Taker::To => smallvec![to[0]],
            Taker::Both => smallvec![from, to[0]],
            Taker::Network => smallvec![],
        }
    }
}

/// A step with its very packet. The order is the one in which counterexamples are preferred.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Move {
    pub verb: Verb,
    pub from: Id,
    /// Only a send has several. A step of one actor alone has that actor.
    pub to: Addressees,
    pub packet: Option<Packet>,
    pub timer: Option<Timer>,
    pub operation: Option<Arc<str>>,
}

impl Move {
    pub fn new(verb: Verb, from: Id, to: impl Into<Addressees>) -> Self {
        Self { verb, from, to: to.into(), packet: None, timer: None, operation: None }
    }

    /// The actors that take the step. The network's steps have none.
    pub fn actors(&self) -> SmallVec<[Id; 2]> {
        self.verb.actors(self.from, &self.to)
    }

    /// What the handler of one of them is given, if one runs. `message` makes the token of a send.
    pub fn input(&self, actor: Id, message: impl FnOnce() -> Token) -> Option<Input> {
        let (from, operation) = (self.from, self.operation.clone());
        Some(match self.verb {
            Verb::Send => Input::Send { to: self.to.clone(), message: message(), operation },
            Verb::Receive => Input::Receive { from, packet: self.packet.clone()? },
            Verb::Timeout => Input::Timeout { timer: self.timer.clone()? },
            Verb::Restart => Input::Restart,
            Verb::Notice => Input::Crashed { peer: from },
            Verb::Break => {
                Input::Reconnected { peer: if actor == from { self.to[0] } else { from } }
            }
            Verb::Drop | Verb::Duplicate | Verb::Crash => return None,
        })
    }
}

/// A step as a trace file has it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Step {
    #[serde(deserialize_with = "crate::typed::any_case")]
    pub action: Verb,
    pub from: Id,
    pub to: Addressees,
    /// The packet's kind.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub packet: Option<String>,
    /// The sequence number of the message that the packet carries.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub message: Option<usize>,
    /// The sender of that message, if the packet relays it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub origin: Option<Id>,
    /// Which one, in the packets' own order, of several that agree in all of the above.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub nth: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub timer: Option<Timer>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub operation: Option<String>,
}

impl Step {
    /// Whether this step, which may leave out what tells steps of its kind apart, could mean `full`.
    pub fn admits(&self, full: &Self) -> bool {
        let fits = |given: Option<usize>, actual| given.is_none() || given == actual;
        let is_swapped =
            self.action == Verb::Break && *self.to == [full.from] && *full.to == [self.from];
        (self.action, &self.packet) == (full.action, &full.packet)
            && (is_swapped || (self.from, &self.to) == (full.from, &full.to))
            && fits(self.message, full.message)
            && fits(self.origin, full.origin.or(full.message.and(Some(full.from))))
            && fits(self.nth, full.nth)
            && (self.timer.is_none() || self.timer == full.timer)
            && (self.operation.is_none() || self.operation == full.operation)
    }

    /// What to look at, if the step is impossible.
    pub fn refusal(&self) -> String {
        let refusal = ROWS[self.action as usize].refusal;
        refusal.replace("{from}", &self.from.to_string()).replace("{to}", &self.to.to_string())
    }

    /// The oldest file format that can hold it.
    pub fn format(&self) -> u32 {
        let is_multicast = self.to.len() > 1 || self.origin.is_some();
        let has_name = self.operation.is_some() || matches!(self.timer, Some(Timer::Name(_)));
        oldest_format([(true, ROWS[self.action as usize].format), (is_multicast, 2), (has_name, 3)])
    }
}

/// Names the moves possible in one state, so that no two get the same name.
pub fn name_all(moves: impl Iterator<Item = Move>) -> Vec<Step> {
    let name = |Move { verb, from, to, packet, timer, operation }| {
        let contents = packet.map(|packet| packet.contents());
        let message = contents.as_ref().and_then(|contents| contents.messages.last().copied());
        let origin = message.and(contents.as_ref()).and_then(|contents| contents.origin);
        Step {
            action: verb,
            from,
            to,
            packet: contents.map(|contents| contents.kind.into_owned()),
            message: message.map(Token::number),
            origin: origin.filter(|&origin| origin != from),
            nth: None,
            timer,
            operation: operation.map(|operation| operation.to_string()),
        }
    };
    let steps: Vec<Step> = moves.map(name).collect();
    let number = |(index, step): (usize, &Step)| {
        let alike = |others: &[Step]| others.iter().filter(|other| *other == step).count();
        let has_twin = step.packet.is_some() && alike(&steps) > 1;
        Step { nth: has_twin.then(|| alike(&steps[..index])), ..step.clone() }
    };
    steps.iter().enumerate().map(number).collect()
}
