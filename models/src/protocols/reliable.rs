//! Causal broadcast on top of eager reliable broadcast (Hadzilacos and Toueg, 1994).

use super::{Cbcast, CbcastPacket, ID_BYTES};
use crate::{Id, Label, Outbox, Payload, Protocol, Renaming, View};
use serde::{Deserialize, Serialize};

/// A packet of [`Reliable`]: one of [`Cbcast`], and the actor that broadcast it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct ReliablePacket<M> {
    origin: Id,
    stamped: CbcastPacket<M>,
}

/// [`Cbcast`] in which everyone passes each message on. What one survivor delivers, all of them do,
/// even if the sender crashed halfway through its broadcast.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Reliable<M>(Cbcast<M>);

impl<M: Payload> Protocol<M> for Reliable<M> {
    type Packet = ReliablePacket<M>;

    const GROWS_WITHOUT_BOUND: bool = true;
    const ONLY_BROADCASTS: bool = true;

    fn new(me: Id, actors: usize) -> Self {
        Self(Cbcast::new(me, actors))
    }

    fn send(&mut self, to: Id, message: M, out: &mut Outbox<Self::Packet, M>) {
        self.multicast(&[to], message, out);
    }

    fn multicast(&mut self, to: &[Id], message: M, out: &mut Outbox<Self::Packet, M>) {
        out.transmit_all(to, ReliablePacket { origin: self.0.me, stamped: self.0.stamp(message) });
    }

    fn receive(&mut self, from: Id, packet: Self::Packet, out: &mut Outbox<Self::Packet, M>) {
        if self.0.has(packet.origin, &packet.stamped) {
            return;
        }
        // Both of those have it already.
        for to in self.0.others().filter(|&to| to != packet.origin && to != from) {
            out.transmit(to, packet.clone());
        }
        self.0.accept(packet.origin, packet.stamped, out);
    }

    fn label(packet: &Self::Packet) -> Label<'_, M> {
        let label = Cbcast::label(&packet.stamped).with_origin(packet.origin);
        let metadata = label.metadata_bytes + ID_BYTES;
        label.with_metadata(metadata)
    }

    fn describe(&self, view: &mut View<'_, M>) {
        self.0.describe(view);
    }

    fn renamed(&self, renaming: &Renaming) -> Option<Self> {
        self.0.renamed(renaming).map(Self)
    }

    fn renamed_packet(packet: &Self::Packet, renaming: &Renaming) -> Self::Packet {
        let stamped = Cbcast::renamed_packet(&packet.stamped, renaming);
        ReliablePacket { origin: renaming.actor(packet.origin), stamped }
    }
}
