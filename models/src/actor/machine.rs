//! Any protocol behind one type, so that the tools are compiled once and not for each protocol.

use super::addressees::Addressees;
use super::digest::Digest;
use super::token::Token;
use crate::world::settings::Config;
use crate::{Id, Renaming, Sends};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;
use std::any::Any;
use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt::{self, Debug};
use std::hash::{Hash, Hasher};
use std::ops::{Deref, DerefMut};
use std::panic::RefUnwindSafe;
use std::sync::Arc;

/// Makes the machines of one protocol.
pub trait Source: Debug + Send + Sync + RefUnwindSafe {
    /// The initial state of actor `me` among `actors`.
    fn start(&self, me: Id, actors: usize) -> Result<Machine, Breakdown>;

    /// Whether it promises to treat all actors alike, so that its machines can be renamed.
    fn is_symmetric(&self, actors: usize) -> bool;

    /// The most that it was written for.
    fn sends(&self) -> Sends;

    /// `value` as one of its packets, if those are Rust values of that type.
    fn packet_from_rust(&self, _value: &dyn Any) -> Option<Packet> {
        None
    }

    /// Another source to use for this one check, such as one that remembers the steps taken in it.
    fn for_check(&self, _config: &Config) -> Result<Option<Arc<dyn Source>>, Breakdown> {
        Ok(None)
    }

    /// If its machines answer from memory, a source whose machines do not.
    fn unmerged(&self) -> Option<Arc<dyn Source>> {
        None
    }

    /// Tests all that its machines have answered from memory. Returns whether it came to the end
    /// before `must_stop` said so, which it gives the count of steps tested.
    fn vouch(
        &self,
        _threads: usize,
        _must_stop: &mut dyn FnMut(u64) -> bool,
    ) -> Result<bool, Breakdown> {
        Ok(true)
    }

    fn known_by(&self) -> KnownBy {
        KnownBy::default()
    }
}

/// How a program's states have been told apart so far. Neither applies to a Rust type.
#[derive(Clone, Copy, Debug, Default)]
pub struct KnownBy {
    /// Some by the `state` that it gave.
    pub its_word: bool,
    /// Some by the inputs that led to them.
    pub history: bool,
}

/// A failure to run a protocol. That is an error, and never a counterexample.
#[derive(Clone, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[error("{0}")]
pub struct Breakdown(pub String);

/// What a [`Source`] implements for its states. See [`Protocol`](crate::Protocol) for the meanings.
pub trait AnyMachine: Any + Debug + Send + Sync {
    fn react(&mut self, input: &Input) -> Reaction;
    /// Each once, and in rising order.
    fn timers(&self) -> Vec<Timer>;
    fn describe(&self, names: &Naming) -> Vec<(String, String)>;
    fn in_secret_mode(&self) -> bool;
    fn unsettled(&self) -> usize;
    /// A hash of the view. Renaming a machine must leave it alone.
    fn view(&self) -> Option<u64>;
    fn show_view(&self, names: &Naming) -> Option<String>;
    fn renamed(&self, renaming: &Renaming) -> Result<Machine, Breakdown>;
    fn digest(&self) -> Digest;
    /// Asked only of two that have the same digest.
    fn equals(&self, other: &dyn Any) -> bool;
    fn copy(&self) -> Machine;

    /// What an initial state has transmitted already.
    fn opening(&self) -> Vec<(Id, Packet)> {
        Vec::new()
    }

    /// What the protocol printed in its last step.
    fn printed(&self, _names: &Naming) -> String {
        String::new()
    }
}

/// What a [`Source`] implements for its packets.
pub trait AnyPacket: Any + Debug + Send + Sync {
    fn contents(&self) -> Contents;
    fn renamed(&self, renaming: &Renaming) -> Result<Packet, Breakdown>;
    fn digest(&self) -> Digest;
    /// The packets' own order. The digests break its ties.
    fn compare(&self, other: &dyn Any) -> Ordering;
    /// The protocol's own value, if it is written in Rust.
    fn as_rust(&self) -> Option<&dyn Any> {
        None
    }
}

/// One actor's protocol state.
pub struct Machine(pub Box<dyn AnyMachine>);

/// A packet of the protocol that made it.
#[derive(Clone)]
pub struct Packet(pub Arc<dyn AnyPacket>);

/// What the tools know about a packet: its [`Label`](crate::Label), for any source.
pub struct Contents {
    pub kind: Cow<'static, str>,
    /// A trace names the packet by the last.
    pub messages: SmallVec<[Token; 2]>,
    /// Whose that is, if the protocol says that it relays it.
    pub origin: Option<Id>,
    pub metadata_bytes: usize,
    pub is_unsettling: bool,
}

/// What a reader calls actors and messages.
pub struct Naming<'a> {
    pub actor: &'a dyn Fn(Id) -> String,
    pub message: &'a dyn Fn(Token) -> String,
}

/// What makes an actor take a step.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Input {
    Send { to: Addressees, message: Token, operation: Option<Arc<str>> },
    Receive { from: Id, packet: Packet },
    Timeout { timer: Timer },
    Restart,
    Crashed { peer: Id },
    Reconnected { peer: Id },
}

/// A Rust protocol numbers its timers, and a program names them.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(untagged, expecting = "invalid type: `timer` must be a number, or a name in quotes")]
pub enum Timer {
    Number(usize),
    Name(String),
}

impl fmt::Display for Timer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => write!(f, "{number}"),
            Self::Name(name) => write!(f, "{name:?}"),
        }
    }
}

impl Input {
    /// A send with no operation.
    pub fn send(to: impl IntoIterator<Item = Id>, message: Token) -> Self {
        Self::Send { to: to.into_iter().collect(), message, operation: None }
    }

    /// The name of the handler that takes it.
    pub fn handler(&self) -> &'static str {
        match self {
            Self::Send { to, .. } if to.len() > 1 => "multicast",
            Self::Send { .. } => "send",
            Self::Receive { .. } => "receive",
            Self::Timeout { .. } => "timeout",
            Self::Restart => "restart",
            Self::Crashed { .. } => "crashed",
            Self::Reconnected { .. } => "reconnected",
        }
    }

    /// A timer stays as it is, although it may well stand for an actor.
    pub fn renamed(&self, renaming: &Renaming) -> Result<Self, Breakdown> {
        Ok(match self {
            Self::Send { to, message, operation } => Self::Send {
                operation: operation.clone(),
                to: to.iter().map(|&to| renaming.actor(to)).collect(),
                message: message.renamed(renaming),
            },
            Self::Receive { from, packet } => {
                Self::Receive { from: renaming.actor(*from), packet: packet.renamed(renaming)? }
            }
            Self::Crashed { peer } => Self::Crashed { peer: renaming.actor(*peer) },
            Self::Reconnected { peer } => Self::Reconnected { peer: renaming.actor(*peer) },
            Self::Timeout { .. } | Self::Restart => self.clone(),
        })
    }
}

impl fmt::Display for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Send { to, message, operation } => {
                write!(f, "the message {message} for actor {to}")?;
                operation.iter().try_for_each(|operation| write!(f, " ({operation})"))
            }
            Self::Receive { from, packet } => write!(f, "the packet {packet:?} from actor {from}"),
            Self::Timeout { timer } => write!(f, "timer {timer}"),
            Self::Restart => write!(f, "a restart"),
            Self::Crashed { peer } => write!(f, "the notice that actor {peer} crashed"),
            Self::Reconnected { peer } => write!(f, "a new connection to actor {peer}"),
        }
    }
}

/// What an actor did in one step.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Reaction {
    /// Each with its addressee.
    pub packets: Vec<(Id, Packet)>,
    pub deliveries: Vec<Delivery>,
    /// A multicast went through the default, which sends to each addressee in turn.
    pub was_sent_in_turn: bool,
    /// What cut the step short. Nothing else happened then, and the state may be half changed.
    pub abort: Option<Abort>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Delivery {
    pub message: Token,
    /// Whose message the protocol says that it is.
    pub from: Id,
    /// It becomes visible together with the one before it, and they have no order.
    pub joins: bool,
}

impl Delivery {
    pub fn renamed(self, renaming: &Renaming) -> Self {
        // A sender that does not exist is for the integrity checker to report.
        let from = *renaming.as_slice().get(self.from).unwrap_or(&self.from);
        Self { message: self.message.renamed(renaming), from, ..self }
    }
}

/// Why a step did not come to its end.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Abort {
    /// The protocol's own failure, with its message. This is a counterexample.
    Panic(String),
    /// This handler does not return, as far as anyone can tell. That leaves the verdict open.
    Hang(&'static str),
    Breakdown(Breakdown),
}

impl From<Abort> for Reaction {
    fn from(abort: Abort) -> Self {
        Self { abort: Some(abort), ..Self::default() }
    }
}

impl Deref for Machine {
    type Target = dyn AnyMachine;

    fn deref(&self) -> &Self::Target {
        &*self.0
    }
}

impl DerefMut for Machine {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut *self.0
    }
}

impl Clone for Machine {
    fn clone(&self) -> Self {
        self.copy()
    }
}

impl PartialEq for Machine {
    fn eq(&self, other: &Self) -> bool {
        self.digest() == other.digest() && self.equals(&*other.0)
    }
}

impl Eq for Machine {}

impl Hash for Machine {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.digest().whole);
    }
}

impl Debug for Machine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl Deref for Packet {
    type Target = dyn AnyPacket;

    fn deref(&self) -> &Self::Target {
        &*self.0
    }
}

impl Ord for Packet {
    fn cmp(&self, other: &Self) -> Ordering {
        self.compare(&*other.0).then_with(|| self.digest().whole.cmp(&other.digest().whole))
    }
}

impl PartialOrd for Packet {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Packet {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Packet {}

impl Hash for Packet {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.digest().whole);
    }
}

impl Debug for Packet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
