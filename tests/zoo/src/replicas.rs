//! Replicated data that diverges, although each message is delivered once and in causal order.

use cykas::protocols::{Cbcast, CbcastPacket, OrSet, OrSetUpdate};
use cykas::{Crdt, Id, Label, Outbox, Payload, Property, Protocol, Replica, ReplicaPacket, Tag};
use std::fmt::Debug;
use std::hash::Hash;

/// A set of one element with no tags: `remove` takes out even an `add` that it never saw.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Greedy(bool);

impl Crdt for Greedy {
    type Update = bool;

    const OPERATIONS: &'static [&'static str] = &["add", "remove"];

    fn prepare(&self, operation: &str, _tag: Tag) -> bool {
        operation == "add"
    }

    fn apply(&mut self, &is_added: &bool) {
        self.0 = is_added;
    }

    fn view(&self) -> impl Debug + Hash {
        self.0
    }
}

/// An update, and whether it skips the queue.
type Flagged<M> = (bool, ReplicaPacket<OrSetUpdate, M>);

/// `or-set` over `cbcast`. If `HURRIES`, a `remove` takes effect on receipt, ahead of its delivery.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Layered<M, const HURRIES: bool> {
    set: Replica<OrSet>,
    cbcast: Cbcast<Flagged<M>>,
}

impl<M: Payload, const HURRIES: bool> Protocol<M> for Layered<M, HURRIES> {
    type Packet = CbcastPacket<Flagged<M>>;

    const GROWS_WITHOUT_BOUND: bool = true;
    const ONLY_BROADCASTS: bool = true;
    const OPERATIONS: &'static [&'static str] = OrSet::OPERATIONS;
    const PROMISES: &'static [Property] =
        &[Property::Causality, Property::Liveness, Property::Integrity, Property::Convergence];

    fn new(me: Id, actors: usize) -> Self {
        Self { set: Protocol::<M>::new(me, actors), cbcast: Cbcast::new(me, actors) }
    }

    fn send(&mut self, to: Id, message: M, out: &mut Outbox<Self::Packet, M>) {
        self.operate("add", &[to], message, out);
    }

    fn operate(&mut self, name: &str, to: &[Id], message: M, out: &mut Outbox<Self::Packet, M>) {
        let (mut upper, mut lower) = (Outbox::new(), Outbox::new());
        self.set.operate(name, &to[..1], message, &mut upper);
        let update = upper.take_packets().remove(0).1;
        self.cbcast.multicast(to, (HURRIES && name == "remove", update), &mut lower);
        lower.take_packets().into_iter().for_each(|(to, packet)| out.transmit(to, packet));
    }

    fn receive(&mut self, from: Id, packet: Self::Packet, out: &mut Outbox<Self::Packet, M>) {
        let (mut upper, mut lower) = (Outbox::new(), Outbox::new());
        for (_, update) in Cbcast::label(&packet).messages().filter(|(hurries, _)| *hurries) {
            self.set.receive(from, update.clone(), &mut upper);
        }
        self.cbcast.receive(from, packet, &mut lower);
        for (from, (hurries, update)) in lower.take_deliveries() {
            Replica::<OrSet>::label(&update)
                .messages()
                .for_each(|m: &M| out.deliver(from, m.clone()));
            if !hurries {
                self.set.receive(from, update, &mut upper);
            }
        }
    }

    fn view(&self) -> Option<impl Debug + Hash> {
        Protocol::<M>::view(&self.set)
    }

    fn label(packet: &Self::Packet) -> Label<'_, M> {
        let (_, update) = Cbcast::label(packet).messages().next().expect("it carries one");
        Replica::<OrSet>::label(update)
    }
}

/// A register that takes whatever value it hears of, and spreads each change. Two writes that cross
/// chase each other for ever. If it ever comes to rest on FIFO channels, two replicas agree.
/// With `SHOWS_ITSELF`, its view names its actor.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Gossip<const SHOWS_ITSELF: bool> {
    me: Id,
    writer: Option<Id>,
}

impl<M: Payload, const SHOWS_ITSELF: bool> Protocol<M> for Gossip<SHOWS_ITSELF> {
    type Packet = (Id, Option<M>);

    const ONLY_BROADCASTS: bool = true;
    const PROMISES: &'static [Property] = &[Property::Convergence];

    fn new(me: Id, _actors: usize) -> Self {
        Self { me, writer: None }
    }

    fn send(&mut self, to: Id, message: M, out: &mut Outbox<Self::Packet, M>) {
        self.writer = Some(self.me);
        out.transmit(to, (self.me, Some(message)));
    }

    fn receive(&mut self, from: Id, packet: Self::Packet, out: &mut Outbox<Self::Packet, M>) {
        let (writer, message) = packet;
        if self.writer.replace(writer) != Some(writer) {
            out.transmit(from, (writer, None));
        }
        message.into_iter().for_each(|message| out.deliver(from, message));
    }

    fn view(&self) -> Option<impl Debug + Hash> {
        Some((self.writer, SHOWS_ITSELF.then_some(self.me)))
    }

    fn label(packet: &Self::Packet) -> Label<'_, M> {
        Label::new("value").carrying_all(&packet.1)
    }
}
