//! Any protocol, with one action of one handler dropped, added, swapped or redirected.

use cykas::{Id, Label, Outbox, Payload, Protocol, Renaming};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Picks the mutation for the protocols that start from now on.
pub static SEED: AtomicU64 = AtomicU64::new(0);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Mutant<P> {
    inner: P,
    seed: u64,
    me: Id,
    actors: usize,
    /// Whether the handler has run before.
    has_run: bool,
    /// A mutant strikes once, so that the packets that it adds come to an end.
    has_struck: bool,
}

impl<P> Mutant<P> {
    /// One of the seed's choices, which is below `limit`.
    fn draw(&self, what: &str, limit: usize) -> usize {
        BuildHasherDefault::<DefaultHasher>::new().hash_one((self.seed, what)) as usize % limit
    }

    fn is_symmetric(&self) -> bool {
        self.draw("symmetric", 2) == 0
    }

    /// Runs a handler, and passes on what it does. `peer` is the other end of its input.
    fn handle<M: Payload>(
        &mut self,
        (handler, peer): (usize, Id),
        out: &mut Outbox<P::Packet, M>,
        step: impl FnOnce(&mut P, &mut Outbox<P::Packet, M>),
    ) where
        P: Protocol<M>,
    {
        let mut own = Outbox::new();
        step(&mut self.inner, &mut own);
        let (mut packets, mut deliveries) = (own.take_packets(), own.take_deliveries());
        let is_chosen = handler == self.draw("handler", 3)
            && (self.is_symmetric() || self.me == self.draw("actor", self.actors));
        let is_due =
            is_chosen && (std::mem::replace(&mut self.has_run, true) || self.draw("wait", 2) == 0);
        if is_due && !std::mem::replace(&mut self.has_struck, true) {
            let other = if self.is_symmetric() { peer } else { self.draw("other", self.actors) };
            // A symmetric mutation must not depend on the order of packets to different actors.
            let is_hit = |to: Id| (to == peer) == (self.draw("target", 3) > 0);
            match self.draw("kind", 8) {
                0 => packets.retain(|(to, _)| !is_hit(*to)),
                1 => packets.extend(packets.clone().into_iter().filter(|(to, _)| is_hit(*to))),
                2 => packets.reverse(),
                3 => packets
                    .iter_mut()
                    .for_each(|(to, _)| *to = if *to == other { self.me } else { other }),
                4 => deliveries.clear(),
                5 => deliveries.extend(deliveries.clone()),
                6 => deliveries.reverse(),
                _ => deliveries.iter_mut().for_each(|(from, _)| *from = self.me),
            }
        }
        packets.into_iter().for_each(|(to, packet)| out.transmit(to, packet));
        deliveries.into_iter().for_each(|(from, message)| out.deliver(from, message));
    }
}

impl<M: Payload, P: Protocol<M>> Protocol<M> for Mutant<P> {
    type Packet = P::Packet;

    const ONLY_BROADCASTS: bool = P::ONLY_BROADCASTS;

    fn new(me: Id, actors: usize) -> Self {
        let (inner, seed) = (P::new(me, actors), SEED.load(Relaxed));
        Self { inner, seed, me, actors, has_run: false, has_struck: false }
    }

    fn send(&mut self, to: Id, message: M, out: &mut Outbox<P::Packet, M>) {
        self.handle((0, to), out, |inner, out| inner.send(to, message, out));
    }

    fn multicast(&mut self, to: &[Id], message: M, out: &mut Outbox<P::Packet, M>) {
        self.handle((0, to[0]), out, |inner, out| inner.multicast(to, message, out));
    }

    fn receive(&mut self, from: Id, packet: P::Packet, out: &mut Outbox<P::Packet, M>) {
        let handler = 1 + usize::from(P::label(&packet).messages().next().is_none());
        self.handle((handler, from), out, |inner, out| inner.receive(from, packet, out));
    }

    fn label(packet: &P::Packet) -> Label<'_, M> {
        P::label(packet)
    }

    fn renamed(&self, renaming: &Renaming) -> Option<Self> {
        let inner = self.inner.renamed(renaming).filter(|_| self.is_symmetric())?;
        Some(Self { inner, me: renaming.actor(self.me), ..*self })
    }

    fn renamed_packet(packet: &P::Packet, renaming: &Renaming) -> P::Packet {
        P::renamed_packet(packet, renaming)
    }
}
