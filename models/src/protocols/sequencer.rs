//! Total order by a fixed sequencer.

use super::{COUNT_BYTES, ID_BYTES, show};
use crate::{Id, Label, Outbox, Payload, Property, Protocol, View};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// This actor is unlike the others, so the protocol has no symmetry.
const SEQUENCER: Id = 0;

/// A packet of [`Sequencer`]: a message, on its way to the sequencer or back from it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct SequencerPacket<M> {
    /// Its place in the total order, once it has one.
    number: Option<u32>,
    origin: Id,
    message: M,
}

/// Actor 0 numbers all messages, and everyone delivers by number, the sender too. It is *not*
/// causal: two messages of one sender may pass each other on their way to actor 0.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Sequencer<M> {
    me: Id,
    actors: usize,
    numbered: u32,
    delivered: u32,
    /// By number, each with its origin.
    held: BTreeMap<u32, (Id, M)>,
}

impl<M: Payload> Protocol<M> for Sequencer<M> {
    type Packet = SequencerPacket<M>;

    const GROWS_WITHOUT_BOUND: bool = true;
    const ONLY_BROADCASTS: bool = true;
    const INCLUDES_SENDER: bool = true;
    const PROMISES: &'static [Property] =
        &[Property::TotalOrder, Property::Liveness, Property::Integrity];

    fn new(me: Id, actors: usize) -> Self {
        Self { me, actors, numbered: 0, delivered: 0, held: BTreeMap::new() }
    }

    fn send(&mut self, to: Id, message: M, out: &mut Outbox<Self::Packet, M>) {
        self.multicast(&[to], message, out);
    }

    fn multicast(&mut self, _everyone: &[Id], message: M, out: &mut Outbox<Self::Packet, M>) {
        out.transmit(SEQUENCER, SequencerPacket { number: None, origin: self.me, message });
    }

    fn receive(&mut self, _from: Id, packet: Self::Packet, out: &mut Outbox<Self::Packet, M>) {
        let Some(number) = packet.number else {
            let packet = SequencerPacket { number: Some(self.numbered), ..packet };
            self.numbered += 1;
            return (0..self.actors).for_each(|to| out.transmit(to, packet.clone()));
        };
        self.held.insert(number, (packet.origin, packet.message));
        while let Some((origin, message)) = self.held.remove(&self.delivered) {
            self.delivered += 1;
            out.deliver(origin, message);
        }
    }

    fn label(packet: &Self::Packet) -> Label<'_, M> {
        let label = match packet.number {
            None => Label::new("request"),
            Some(_) => Label::new("numbered").with_metadata(COUNT_BYTES + ID_BYTES),
        };
        label.carrying(&packet.message).with_origin(packet.origin)
    }

    fn describe(&self, view: &mut View<'_, M>) {
        if self.me == SEQUENCER {
            view.field("numbered", self.numbered);
        }
        view.field("delivered", self.delivered);
        let held = self.held.values().map(|(origin, message)| view.message_from(*origin, message));
        view.field("held", show::list(held));
    }
}
