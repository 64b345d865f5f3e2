//! The kinds of step, one row each, and one step of a run, apart from the system that takes it.

use crate::Id;
use crate::actor::addressees::Addressees;
use crate::actor::machine::{Input, Packet};
use crate::actor::token::Token;
use crate::format::oldest_format;
use serde::{Deserialize, Serialize};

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

    fn actor(self, from: Id, to: &[Id]) -> Option<Id> {
        match ROWS[self as usize].taker {
            Taker::From => Some(from),
            Taker::To => Some(to[0]),
            Taker::Network => None,
        }
    }
}

/// A step with its very packet. The order is the one in which counterexamples are preferred.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Move {
    pub verb: Verb,
    pub from: Id,
    /// Only a send has several. A timeout or a restart has the actor itself.
    pub to: Addressees,
    pub packet: Option<Packet>,
    pub timer: Option<usize>,
}

impl Move {
    pub fn new(verb: Verb, from: Id, to: impl Into<Addressees>) -> Self {
        Self { verb, from, to: to.into(), packet: None, timer: None }
    }

    /// The actor that takes the step, unless the network does.
    pub fn actor(&self) -> Option<Id> {
        self.verb.actor(self.from, &self.to)
    }

    /// What that actor is given. `message` makes the token of a send.
    pub fn input(&self, message: impl FnOnce() -> Token) -> Option<Input> {
        Some(match self.verb {
            Verb::Send => Input::Send { to: self.to.clone(), message: message() },
            Verb::Receive => Input::Receive { from: self.from, packet: self.packet.clone()? },
            Verb::Timeout => Input::Timeout { timer: self.timer? },
            Verb::Restart => Input::Restart,
            Verb::Drop | Verb::Duplicate => return None,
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
    pub timer: Option<usize>,
}

impl Step {
    /// Whether this step, which may leave out what tells steps of its kind apart, could mean `full`.
    pub fn admits(&self, full: &Self) -> bool {
        let fits = |given: Option<usize>, actual| given.is_none() || given == actual;
        (self.action, self.from, &self.to, &self.packet)
            == (full.action, full.from, &full.to, &full.packet)
            && fits(self.message, full.message)
            && fits(self.origin, full.origin.or(full.message.and(Some(full.from))))
            && fits(self.nth, full.nth)
            && fits(self.timer, full.timer)
    }

    /// The actor that takes the step, unless the network does.
    pub fn actor(&self) -> Option<Id> {
        self.action.actor(self.from, &self.to)
    }

    /// What to look at, if the step is impossible.
    pub fn refusal(&self) -> String {
        let refusal = ROWS[self.action as usize].refusal;
        refusal.replace("{from}", &self.from.to_string()).replace("{to}", &self.to.to_string())
    }

    /// The oldest file format that can hold it.
    pub fn format(&self) -> u32 {
        let is_multicast = self.to.len() > 1 || self.origin.is_some();
        oldest_format([(true, ROWS[self.action as usize].format), (is_multicast, 2)])
    }
}

/// Names the moves possible in one state, so that no two get the same name.
pub fn name_all(moves: impl Iterator<Item = Move>) -> Vec<Step> {
    let name = |Move { verb, from, to, packet, timer }| {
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
