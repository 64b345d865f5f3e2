//! The causal broadcast of Birman, Schiper and Stephenson (1991).

use super::held::Held;
use super::{COUNT_BYTES, show};
use crate::{Id, Label, Outbox, Payload, Protocol, Renaming, View};
use serde::{Deserialize, Serialize};

/// A packet of [`Cbcast`]: a message, and its sender's counts with this one included.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct CbcastPacket<M> {
    pub(super) stamp: Vec<u32>,
    message: M,
}

/// The broadcast of Birman, Schiper and Stephenson: a vector of counts in every packet.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Cbcast<M> {
    pub(super) me: Id,
    /// How many broadcasts of each actor were delivered here. Our own count too.
    counts: Vec<u32>,
    held: Held<CbcastPacket<M>>,
}

fn is_ready(counts: &[u32], from: Id, stamp: &[u32]) -> bool {
    let is_known = |actor: Id| actor == from || stamp[actor] <= counts[actor];
    stamp[from] == counts[from] + 1 && (0..counts.len()).all(is_known)
}

/// The ordering, apart from how packets travel, which the reliable broadcasts do in their own ways.
impl<M: Payload> Cbcast<M> {
    pub(super) fn stamp(&mut self, message: M) -> CbcastPacket<M> {
        self.counts[self.me] += 1;
        CbcastPacket { stamp: self.counts.clone(), message }
    }

    /// Takes in a broadcast of `from`, and delivers all that is ready.
    pub(super) fn accept<P>(&mut self, from: Id, packet: CbcastPacket<M>, out: &mut Outbox<P, M>) {
        if packet.stamp[from] > self.counts[from] {
            self.held.add_once(from, packet);
        }
        while let Some((from, packet)) = self.held.take(|s, p| is_ready(&self.counts, s, &p.stamp))
        {
            self.counts[from] += 1;
            out.deliver(from, packet.message);
        }
    }

    /// Whether this broadcast of `from` is delivered, held, or our own.
    pub(super) fn has(&self, from: Id, packet: &CbcastPacket<M>) -> bool {
        packet.stamp[from] <= self.counts[from]
            || self.held.has(|sender, held| sender == from && held.stamp == packet.stamp)
    }

    pub(super) fn actors(&self) -> usize {
        self.counts.len()
    }

    pub(super) fn others(&self) -> impl Iterator<Item = Id> {
        (0..self.actors()).filter(|&actor| actor != self.me)
    }
}

impl<M: Payload> Protocol<M> for Cbcast<M> {
    type Packet = CbcastPacket<M>;

    const GROWS_WITHOUT_BOUND: bool = true;
    const ONLY_BROADCASTS: bool = true;

    fn new(me: Id, actors: usize) -> Self {
        Self { me, counts: vec![0; actors], held: Held::new() }
    }

    fn send(&mut self, to: Id, message: M, out: &mut Outbox<Self::Packet, M>) {
        self.multicast(&[to], message, out);
    }

    fn multicast(&mut self, to: &[Id], message: M, out: &mut Outbox<Self::Packet, M>) {
        out.transmit_all(to, self.stamp(message));
    }

    fn receive(&mut self, from: Id, packet: Self::Packet, out: &mut Outbox<Self::Packet, M>) {
        self.accept(from, packet, out);
    }

    fn label(packet: &Self::Packet) -> Label<'_, M> {
        let metadata = packet.stamp.len() * COUNT_BYTES;
        Label::new("normal").carrying(&packet.message).with_metadata(metadata)
    }

    fn describe(&self, view: &mut View<'_, M>) {
        view.field("counts", show::counts(view, &self.counts));
        self.held.describe(view, |packet| &packet.message);
    }

    fn renamed(&self, renaming: &Renaming) -> Option<Self> {
        Some(Self {
            me: renaming.actor(self.me),
            counts: renaming.table(&self.counts),
            held: self.held.renamed(renaming, Self::renamed_packet),
        })
    }

    fn renamed_packet(packet: &Self::Packet, renaming: &Renaming) -> Self::Packet {
        CbcastPacket { stamp: renaming.table(&packet.stamp), message: packet.message.clone() }
    }
}
