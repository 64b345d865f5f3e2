//! Broadcast in which a message names only its immediate predecessors, as in the causal barrier of
//! Prakash, Raynal and Singhal (1997), and in the change graphs of CRDT libraries.

use super::held::Held;
use super::{COUNT_BYTES, ID_BYTES, show};
use crate::{Id, Label, Outbox, Payload, Protocol, Renaming, View};
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;

/// Each is a sender, and its number of broadcasts up to that one.
type Names = BTreeSet<(Id, u32)>;

/// A packet of [`Barrier`]: a message, its number, and the messages that it directly follows.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct BarrierPacket<M> {
    number: u32,
    follows: Names,
    message: M,
}

/// A broadcast whose metadata grows with the number of concurrent messages, and not of actors.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Barrier<M> {
    me: Id,
    /// The highest number delivered from each sender. Our own broadcasts count too.
    delivered: Vec<u32>,
    /// The names in our past that nothing else there follows.
    heads: Names,
    held: Held<BarrierPacket<M>>,
}

impl<M: Payload> Protocol<M> for Barrier<M> {
    type Packet = BarrierPacket<M>;

    const GROWS_WITHOUT_BOUND: bool = true;
    const ONLY_BROADCASTS: bool = true;

    fn new(me: Id, actors: usize) -> Self {
        Self { me, delivered: vec![0; actors], heads: Names::new(), held: Held::new() }
    }

    fn send(&mut self, to: Id, message: M, out: &mut Outbox<Self::Packet, M>) {
        self.multicast(&[to], message, out);
    }

    fn multicast(&mut self, to: &[Id], message: M, out: &mut Outbox<Self::Packet, M>) {
        self.delivered[self.me] += 1;
        let number = self.delivered[self.me];
        let follows = std::mem::replace(&mut self.heads, Names::from([(self.me, number)]));
        out.transmit_all(to, BarrierPacket { number, follows, message });
    }

    fn receive(&mut self, from: Id, packet: Self::Packet, out: &mut Outbox<Self::Packet, M>) {
        // A sender that has restarted uses its numbers again.
        let is_held = self.held.has(|sender, held| (sender, held.number) == (from, packet.number));
        if packet.number > self.delivered[from] && !is_held {
            self.held.add(from, packet);
        }
        let mut followed = Names::new();
        while let Some((from, packet)) = self.held.take(|_, packet| {
            packet.follows.iter().all(|&(sender, number)| number <= self.delivered[sender])
        }) {
            self.delivered[from] = self.delivered[from].max(packet.number);
            self.heads.insert((from, packet.number));
            followed.extend(packet.follows);
            out.deliver(from, packet.message);
        }
        self.heads.retain(|head| !followed.contains(head));
    }

    fn label(packet: &Self::Packet) -> Label<'_, M> {
        // The number and the list's length take as much room as one more name.
        let metadata = (1 + packet.follows.len()) * (ID_BYTES + COUNT_BYTES);
        Label::new("normal").carrying(&packet.message).with_metadata(metadata)
    }

    fn describe(&self, view: &mut View<'_, M>) {
        view.field("delivered", show::counts(view, &self.delivered));
        view.field("heads", show::names(view, &self.heads));
        self.held.describe(view, |packet| &packet.message);
    }

    fn renamed(&self, renaming: &Renaming) -> Option<Self> {
        Some(Self {
            me: renaming.actor(self.me),
            delivered: renaming.table(&self.delivered),
            heads: renaming.names(&self.heads),
            held: self.held.renamed(renaming, Self::renamed_packet),
        })
    }

    fn renamed_packet(packet: &Self::Packet, renaming: &Renaming) -> Self::Packet {
        BarrierPacket { follows: renaming.names(&packet.follows), ..packet.clone() }
    }
}
