//! Replicated data types, and the protocol as which the tools run one.

use crate::{Id, Label, Outbox, Payload, Property, Protocol, Renaming, View};
use serde::{Deserialize, Serialize};
use std::fmt::{self, Debug};
use std::hash::Hash;

/// An operation-based replicated data type. Each actor has a copy, which starts as the default.
///
/// An operation makes an *update*. Its sender applies that at once, and all others when it arrives.
/// Check it as a [`Replica`], to learn on which networks the copies end up alike.
///
/// ```
/// # use cykas_models::{Crdt, Tag};
/// # use std::{fmt::Debug, hash::Hash};
/// #[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
/// struct Counter(i32);
///
/// impl Crdt for Counter {
///     type Update = i32;
///
///     const OPERATIONS: &'static [&'static str] = &["up", "down"];
///
///     fn prepare(&self, operation: &str, _tag: Tag) -> i32 {
///         if operation == "up" { 1 } else { -1 }
///     }
///     fn apply(&mut self, update: &i32) {
///         self.0 += update;
///     }
///     fn view(&self) -> impl Debug + Hash {
///         self.0
///     }
/// }
/// ```
pub trait Crdt: Clone + Debug + Default + Eq + Hash + Send + Sync + 'static {
    /// What crosses the network.
    type Update: Clone + Debug + Ord + Hash + Send + Sync + 'static;

    /// The names of what an application can do. There must be at least one.
    const OPERATIONS: &'static [&'static str];

    /// The update that does one of the operations to this copy. No other update gets this `tag`.
    fn prepare(&self, operation: &str, tag: Tag) -> Self::Update;

    /// Applies an update that was made here or elsewhere.
    fn apply(&mut self, update: &Self::Update);

    /// What the application sees. Convergence compares these, by their `Hash` and their `Debug`.
    fn view(&self) -> impl Debug + Hash;

    /// This copy with every tag in it renamed. As with [`Protocol::renamed`], `Some` opts in to
    /// symmetry. The view must then hold no tag, and no tie may be broken by one.
    fn renamed(&self, _renaming: &Renaming) -> Option<Self> {
        None
    }

    /// An update with every tag in it renamed. The default suits updates that hold none.
    fn renamed_update(update: &Self::Update, _renaming: &Renaming) -> Self::Update {
        update.clone()
    }
}

/// Names one operation. Tags compare by actor and then by number, so they can break ties.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Tag {
    /// Who did the operation.
    pub actor: Id,
    /// Which of that actor's operations it was, from 1.
    pub number: u32,
}

impl Tag {
    /// The same tag, with its actor renamed.
    pub fn renamed(self, renaming: &Renaming) -> Self {
        Self { actor: renaming.actor(self.actor), ..self }
    }
}

/// Short, since a state may hold many.
impl Debug for Tag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}#{}", self.actor, self.number)
    }
}

/// Runs a [`Crdt`] as a [`Protocol`] that broadcasts each update, applies it on receipt, and
/// promises convergence. A plain `send` does the first operation, and a restart keeps nothing.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Replica<T> {
    last: Tag,
    data: T,
}

/// A packet of a [`Replica`]: an update, and the message that stands for it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct ReplicaPacket<U, M> {
    update: U,
    message: M,
}

impl<T: Crdt, M: Payload> Protocol<M> for Replica<T> {
    type Packet = ReplicaPacket<T::Update, M>;

    const GROWS_WITHOUT_BOUND: bool = true;
    const ONLY_BROADCASTS: bool = true;
    const PROMISES: &'static [Property] = &[Property::Convergence];
    const OPERATIONS: &'static [&'static str] = {
        assert!(!T::OPERATIONS.is_empty(), "a `Crdt` needs an operation; list one in `OPERATIONS`");
        T::OPERATIONS
    };

    fn new(me: Id, _actors: usize) -> Self {
        Self { last: Tag { actor: me, number: 0 }, data: T::default() }
    }

    fn send(&mut self, to: Id, message: M, out: &mut Outbox<Self::Packet, M>) {
        self.multicast(&[to], message, out);
    }

    fn multicast(&mut self, to: &[Id], message: M, out: &mut Outbox<Self::Packet, M>) {
        self.operate(T::OPERATIONS[0], to, message, out);
    }

    fn operate(&mut self, name: &str, to: &[Id], message: M, out: &mut Outbox<Self::Packet, M>) {
        self.last.number += 1;
        let update = self.data.prepare(name, self.last);
        self.data.apply(&update);
        out.transmit_all(to, ReplicaPacket { update, message });
    }

    fn receive(&mut self, from: Id, packet: Self::Packet, out: &mut Outbox<Self::Packet, M>) {
        self.data.apply(&packet.update);
        out.deliver(from, packet.message);
    }

    fn view(&self) -> Option<impl Debug + Hash> {
        Some(self.data.view())
    }

    fn label(packet: &Self::Packet) -> Label<'_, M> {
        Label::new("update").carrying(&packet.message)
    }

    fn describe(&self, view: &mut View<'_, M>) {
        view.field("data", format!("{:?}", self.data));
    }

    fn renamed(&self, renaming: &Renaming) -> Option<Self> {
        Some(Self { last: self.last.renamed(renaming), data: self.data.renamed(renaming)? })
    }

    fn renamed_packet(packet: &Self::Packet, renaming: &Renaming) -> Self::Packet {
        let update = T::renamed_update(&packet.update, renaming);
        ReplicaPacket { update, message: packet.message.clone() }
    }
}
