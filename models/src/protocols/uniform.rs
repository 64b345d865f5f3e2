//! Causal broadcast on top of uniform reliable broadcast by majority (Cachin, Guerraoui and
//! Rodrigues, 2011).

use super::{Cbcast, CbcastPacket, ID_BYTES, show};
use crate::{Id, Label, Outbox, Payload, Protocol, Renaming, View};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

/// A packet of [`Uniform`]: one of [`Cbcast`], and the actor that broadcast it.
// No `ReliablePacket`, since a story picks the sound protocol to compare with by its packets' type.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct UniformPacket<M> {
    origin: Id,
    stamped: CbcastPacket<M>,
}

/// [`Cbcast`] that delivers only what a majority has. While a majority survives, what anyone
/// delivers reaches all survivors, even if that actor crashes at once.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Uniform<M> {
    cbcast: Cbcast<M>,
    /// Who is known to have each message that still lacks its majority, by its origin and number.
    holders: BTreeMap<(Id, u32), BTreeSet<Id>>,
}

impl<M: Payload> Protocol<M> for Uniform<M> {
    type Packet = UniformPacket<M>;

    const GROWS_WITHOUT_BOUND: bool = true;
    const ONLY_BROADCASTS: bool = true;

    fn new(me: Id, actors: usize) -> Self {
        Self { cbcast: Cbcast::new(me, actors), holders: BTreeMap::new() }
    }

    fn send(&mut self, to: Id, message: M, out: &mut Outbox<Self::Packet, M>) {
        self.multicast(&[to], message, out);
    }

    fn multicast(&mut self, to: &[Id], message: M, out: &mut Outbox<Self::Packet, M>) {
        let stamped = self.cbcast.stamp(message);
        out.transmit_all(to, UniformPacket { origin: self.cbcast.me, stamped });
    }

    fn receive(&mut self, from: Id, packet: Self::Packet, out: &mut Outbox<Self::Packet, M>) {
        let (cbcast, origin) = (&mut self.cbcast, packet.origin);
        if cbcast.has(origin, &packet.stamped) {
            return;
        }
        let name = (origin, packet.stamped.stamp[origin]);
        let holders = self.holders.entry(name).or_insert_with(|| {
            // The echo both passes the message on, and tells the others that we have it.
            cbcast.others().for_each(|to| out.transmit(to, packet.clone()));
            BTreeSet::from([origin, cbcast.me])
        });
        holders.insert(from);
        if 2 * holders.len() > cbcast.actors() {
            self.holders.remove(&name);
            cbcast.accept(origin, packet.stamped, out);
        }
    }

    fn label(packet: &Self::Packet) -> Label<'_, M> {
        let label = Cbcast::label(&packet.stamped).with_origin(packet.origin);
        let metadata = label.metadata_bytes + ID_BYTES;
        label.with_metadata(metadata)
    }

    fn describe(&self, view: &mut View<'_, M>) {
        self.cbcast.describe(view);
        let known =
            |(name, by)| format!("{} at {}", show::name(view, name), show::actors(view, by));
        view.field("short of a majority", show::list(self.holders.iter().map(known)));
    }

    fn renamed(&self, renaming: &Renaming) -> Option<Self> {
        let holders = (self.holders.iter())
            .map(|(&(origin, number), by)| ((renaming.actor(origin), number), renaming.set(by)));
        Some(Self { cbcast: self.cbcast.renamed(renaming)?, holders: holders.collect() })
    }

    fn renamed_packet(packet: &Self::Packet, renaming: &Renaming) -> Self::Packet {
        let stamped = Cbcast::renamed_packet(&packet.stamped, renaming);
        UniformPacket { origin: renaming.actor(packet.origin), stamped }
    }
}
