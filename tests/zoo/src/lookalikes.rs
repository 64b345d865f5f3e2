//! Protocols in which two things that differ could pass for one.

use cykas::{Id, Label, Outbox, Payload, Protocol, Renaming};
use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Debug};
use std::hash::{Hash, Hasher};

/// A packet that is known by its `id` alone, as people often write it.
#[derive(Clone)]
pub struct ById<I, R, const IS_PRINTED: bool = true> {
    id: I,
    rest: R,
}

impl<I: Ord, R, const P: bool> Ord for ById<I, R, P> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.id.cmp(&other.id)
    }
}

impl<I: Ord, R, const P: bool> PartialOrd for ById<I, R, P> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<I: Ord, R, const P: bool> PartialEq for ById<I, R, P> {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl<I: Ord, R, const P: bool> Eq for ById<I, R, P> {}

impl<I: Hash, R, const P: bool> Hash for ById<I, R, P> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.id.hash(hasher);
    }
}

impl<I: Debug, R: Debug, const IS_PRINTED: bool> Debug for ById<I, R, IS_PRINTED> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (&self.id, IS_PRINTED.then_some(&self.rest)).fmt(f)
    }
}

pub const SOUND: u8 = 0;
pub const CHECKS_ONLY_THE_SENDER: u8 = 1;
/// Its `renamed` leaves out the packets that wait.
pub const FORGETS_IN_RENAMING: u8 = 2;

/// A vector-clock broadcast, whose packets go by their sender and number.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Stamped<M, const FAULT: u8> {
    me: Id,
    clock: Vec<u32>,
    held: BTreeSet<StampedPacket<M>>,
}

type StampedPacket<M> = ById<(Id, u32), (Vec<u32>, M)>;

fn is_ready(clock: &[u32], from: Id, stamp: &[u32]) -> bool {
    (0..clock.len())
        .all(|a| if a == from { stamp[a] == clock[a] + 1 } else { stamp[a] <= clock[a] })
}

impl<M: Payload, const FAULT: u8> Protocol<M> for Stamped<M, FAULT> {
    type Packet = StampedPacket<M>;

    const ONLY_BROADCASTS: bool = true;
    const GROWS_WITHOUT_BOUND: bool = true;

    fn new(me: Id, actors: usize) -> Self {
        Self { me, clock: vec![0; actors], held: BTreeSet::new() }
    }

    fn send(&mut self, to: Id, message: M, out: &mut Outbox<Self::Packet, M>) {
        self.multicast(&[to], message, out);
    }

    fn multicast(&mut self, to: &[Id], message: M, out: &mut Outbox<Self::Packet, M>) {
        self.clock[self.me] += 1;
        let (id, rest) = ((self.me, self.clock[self.me]), (self.clock.clone(), message));
        to.iter().for_each(|&to| out.transmit(to, ById { id, rest: rest.clone() }));
    }

    fn receive(&mut self, _: Id, packet: Self::Packet, out: &mut Outbox<Self::Packet, M>) {
        self.held.insert(packet);
        while let Some(packet) = self.held.iter().find(|ById { id: (from, number), rest }| {
            let is_next = *number == self.clock[*from] + 1;
            is_next && (FAULT == CHECKS_ONLY_THE_SENDER || is_ready(&self.clock, *from, &rest.0))
        }) {
            let ById { id: (from, _), rest } = self.held.take(&packet.clone()).unwrap();
            self.clock[from] += 1;
            out.deliver(from, rest.1);
        }
    }

    fn label(packet: &Self::Packet) -> Label<'_, M> {
        Label::new("data").carrying(&packet.rest.1)
    }

    fn renamed(&self, g: &Renaming) -> Option<Self> {
        let held = self.held.iter().filter(|_| FAULT != FORGETS_IN_RENAMING);
        let held = held.map(|packet| Self::renamed_packet(packet, g)).collect();
        Some(Self { me: g.actor(self.me), clock: g.table(&self.clock), held })
    }

    fn renamed_packet(ById { id, rest }: &Self::Packet, g: &Renaming) -> Self::Packet {
        ById { id: (g.actor(id.0), id.1), rest: (g.table(&rest.0), rest.1.clone()) }
    }
}

/// A vector-clock broadcast that files a waiting body under its sender's number alone. So Bob's
/// first body overwrites Alice's, or hers his.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct FiledByNumber<M> {
    me: Id,
    clock: Vec<u32>,
    stamps: BTreeSet<(Id, Vec<u32>)>,
    bodies: BTreeMap<u32, M>,
}

impl<M: Payload> Protocol<M> for FiledByNumber<M> {
    type Packet = (Vec<u32>, M);

    const ONLY_BROADCASTS: bool = true;
    const GROWS_WITHOUT_BOUND: bool = true;

    fn new(me: Id, actors: usize) -> Self {
        Self { me, clock: vec![0; actors], stamps: BTreeSet::new(), bodies: BTreeMap::new() }
    }

    fn send(&mut self, to: Id, message: M, out: &mut Outbox<Self::Packet, M>) {
        self.multicast(&[to], message, out);
    }

    fn multicast(&mut self, to: &[Id], message: M, out: &mut Outbox<Self::Packet, M>) {
        self.clock[self.me] += 1;
        to.iter().for_each(|&to| out.transmit(to, (self.clock.clone(), message.clone())));
    }

    fn receive(
        &mut self,
        from: Id,
        (stamp, body): Self::Packet,
        out: &mut Outbox<Self::Packet, M>,
    ) {
        self.bodies.insert(stamp[from], body);
        self.stamps.insert((from, stamp));
        while let Some(ready) =
            self.stamps.iter().find(|(a, stamp)| is_ready(&self.clock, *a, stamp))
        {
            let (from, stamp) = self.stamps.take(&ready.clone()).unwrap();
            self.clock[from] += 1;
            out.deliver(from, self.bodies[&stamp[from]].clone());
        }
        if self.stamps.is_empty() {
            self.bodies.clear();
        }
    }

    fn label(packet: &Self::Packet) -> Label<'_, M> {
        Label::new("data").carrying(&packet.1)
    }

    fn renamed(&self, g: &Renaming) -> Option<Self> {
        let stamps = self.stamps.iter().map(|(a, stamp)| (g.actor(*a), g.table(stamp))).collect();
        let (me, clock) = (g.actor(self.me), g.table(&self.clock));
        Some(Self { me, clock, stamps, bodies: self.bodies.clone() })
    }

    fn renamed_packet((stamp, body): &Self::Packet, g: &Renaming) -> Self::Packet {
        (g.table(stamp), body.clone())
    }
}

/// Stop and wait, for one message. A retry has a flag that skips the test for repeats.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Retries<M, const IS_FLAG_PRINTED: bool> {
    unacked: Option<(Id, M)>,
    has_delivered: bool,
}

impl<M: Payload, const P: bool> Protocol<M> for Retries<M, P> {
    type Packet = ById<Option<M>, bool, P>;

    fn new(_: Id, _: usize) -> Self {
        Self { unacked: None, has_delivered: false }
    }

    fn send(&mut self, to: Id, message: M, out: &mut Outbox<Self::Packet, M>) {
        self.unacked = Some((to, message.clone()));
        out.transmit(to, ById { id: Some(message), rest: false });
    }

    fn receive(&mut self, from: Id, packet: Self::Packet, out: &mut Outbox<Self::Packet, M>) {
        let Some(message) = packet.id else { return self.unacked = None };
        if !std::mem::replace(&mut self.has_delivered, true) || packet.rest {
            out.deliver(from, message);
        }
        out.transmit(from, ById { id: None, rest: false });
    }

    fn timers(&self) -> Vec<usize> {
        self.unacked.iter().map(|_| 0).collect()
    }

    fn timeout(&mut self, _: usize, out: &mut Outbox<Self::Packet, M>) {
        let (to, message) = self.unacked.clone().unwrap();
        out.transmit(to, ById { id: Some(message), rest: true });
    }

    fn label(packet: &Self::Packet) -> Label<'_, M> {
        packet.id.as_ref().map_or(Label::new("ack"), |message| Label::new("data").carrying(message))
    }
}

/// Has a timer for each peer, numbered by its place in a sorted list. The addressee's timer
/// transmits the message, and any other pings its peer, and rests until the answer. That moves the
/// addressee's timer to another number, but only if it comes later in the list.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ByPlace<M, const IS_RISING: bool> {
    me: Id,
    is_armed: Vec<bool>,
    waiting: Option<(Id, M)>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ByPlacePacket<M> {
    Data(M),
    Ping,
    Pong,
}

impl<M: Payload, const IS_RISING: bool> Protocol<M> for ByPlace<M, IS_RISING> {
    type Packet = ByPlacePacket<M>;

    fn new(me: Id, actors: usize) -> Self {
        Self { me, is_armed: vec![false; actors], waiting: None }
    }

    fn send(&mut self, to: Id, message: M, _: &mut Outbox<Self::Packet, M>) {
        self.is_armed = (0..self.is_armed.len()).map(|peer| peer != self.me).collect();
        self.waiting = Some((to, message));
    }

    fn receive(&mut self, from: Id, packet: Self::Packet, out: &mut Outbox<Self::Packet, M>) {
        match packet {
            ByPlacePacket::Data(message) => out.deliver(from, message),
            ByPlacePacket::Ping => out.transmit(from, ByPlacePacket::Pong),
            ByPlacePacket::Pong => self.is_armed[from] = self.waiting.is_some(),
        }
    }

    fn timers(&self) -> Vec<usize> {
        (0..self.is_armed.iter().filter(|&&is_armed| is_armed).count()).collect()
    }

    fn timeout(&mut self, place: usize, out: &mut Outbox<Self::Packet, M>) {
        let mut armed = (0..self.is_armed.len()).filter(|&peer| self.is_armed[peer]);
        let peer = if IS_RISING { armed.nth(place) } else { armed.nth_back(place) }.unwrap();
        self.is_armed[peer] = false;
        match self.waiting.take_if(|(to, _)| *to == peer) {
            Some((_, message)) => out.transmit(peer, ByPlacePacket::Data(message)),
            None => out.transmit(peer, ByPlacePacket::Ping),
        }
    }

    fn label(packet: &Self::Packet) -> Label<'_, M> {
        match packet {
            ByPlacePacket::Data(message) => Label::new("data").carrying(message),
            ByPlacePacket::Ping => Label::new("ping"),
            ByPlacePacket::Pong => Label::new("pong"),
        }
    }

    fn renamed(&self, g: &Renaming) -> Option<Self> {
        let waiting = self.waiting.clone().map(|(to, message)| (g.actor(to), message));
        Some(Self { me: g.actor(self.me), is_armed: g.table(&self.is_armed), waiting })
    }
}
