//! Protocols that reckon with crashes and broken connections.

use cykas::protocols::{Cbcast, CbcastPacket, Reliable, ReliablePacket};
use cykas::{Id, Label, Outbox, Payload, Protocol, Renaming};
use std::collections::{BTreeSet, VecDeque};

pub const SOUND: u8 = 0;
/// It does not pass on what arrives from a crashed actor after the notice.
pub const FORGETS_LATECOMERS: u8 = 1;
/// It passes nothing on, and whoever has sent has a timer that does nothing.
pub const ONLY_TICKS: u8 = 2;

/// Lazy reliable broadcast: `cbcast` that passes on what it had from an actor that has crashed.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Lazy<M, const KIND: u8> {
    cbcast: Cbcast<M>,
    me: Id,
    /// For each actor, the packets that were new when it transmitted them.
    had_from: Vec<BTreeSet<(Id, CbcastPacket<M>)>>,
    has_crashed: Vec<bool>,
}

impl<M: Payload, const KIND: u8> Lazy<M, KIND> {
    fn pass_on(&self, packet: &(Id, CbcastPacket<M>), out: &mut Outbox<(Id, CbcastPacket<M>), M>) {
        for to in (0..self.had_from.len()).filter(|&to| to != self.me) {
            out.transmit(to, packet.clone());
        }
    }
}

impl<M: Payload, const KIND: u8> Protocol<M> for Lazy<M, KIND> {
    /// With its origin.
    type Packet = (Id, CbcastPacket<M>);

    const GROWS_WITHOUT_BOUND: bool = true;
    const ONLY_BROADCASTS: bool = true;
    const NOTICES: bool = KIND != ONLY_TICKS;

    fn new(me: Id, actors: usize) -> Self {
        let (had_from, has_crashed) = (vec![BTreeSet::new(); actors], vec![false; actors]);
        Self { cbcast: Cbcast::new(me, actors), me, had_from, has_crashed }
    }

    fn send(&mut self, to: Id, message: M, out: &mut Outbox<Self::Packet, M>) {
        self.multicast(&[to], message, out);
    }

    fn multicast(&mut self, to: &[Id], message: M, out: &mut Outbox<Self::Packet, M>) {
        let mut inner = Outbox::new();
        self.cbcast.multicast(to, message, &mut inner);
        for (to, packet) in inner.take_packets() {
            self.had_from[self.me].insert((self.me, packet.clone()));
            out.transmit(to, (self.me, packet));
        }
    }

    fn receive(&mut self, from: Id, packet: Self::Packet, out: &mut Outbox<Self::Packet, M>) {
        if self.had_from.iter().any(|had| had.contains(&packet)) {
            return;
        }
        if self.has_crashed[from] && KIND != FORGETS_LATECOMERS {
            self.pass_on(&packet, out);
        }
        self.had_from[from].insert(packet.clone());
        let mut inner = Outbox::new();
        self.cbcast.receive(packet.0, packet.1, &mut inner);
        inner.take_deliveries().into_iter().for_each(|(from, message)| out.deliver(from, message));
    }

    fn crashed(&mut self, peer: Id, out: &mut Outbox<Self::Packet, M>) {
        self.has_crashed[peer] = true;
        self.had_from[peer].iter().for_each(|packet| self.pass_on(packet, out));
    }

    fn timers(&self) -> Vec<usize> {
        Vec::from_iter((KIND == ONLY_TICKS && !self.had_from[self.me].is_empty()).then_some(0))
    }

    fn label((origin, packet): &Self::Packet) -> Label<'_, M> {
        Cbcast::label(packet).with_origin(*origin)
    }

    fn renamed(&self, g: &Renaming) -> Option<Self> {
        let all = |had: &BTreeSet<_>| had.iter().map(|p| Self::renamed_packet(p, g)).collect();
        Some(Self {
            cbcast: self.cbcast.renamed(g)?,
            me: g.actor(self.me),
            had_from: g.table(&Vec::from_iter(self.had_from.iter().map(all))),
            has_crashed: g.table(&self.has_crashed),
        })
    }

    fn renamed_packet((origin, packet): &Self::Packet, g: &Renaming) -> Self::Packet {
        (g.actor(*origin), Cbcast::renamed_packet(packet, g))
    }
}

/// `reliable` as textbooks have it: the sender is an addressee too, and delivers at once.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Textbook<M>(Id, Reliable<M>);

impl<M: Payload> Protocol<M> for Textbook<M> {
    type Packet = ReliablePacket<M>;

    const GROWS_WITHOUT_BOUND: bool = true;
    const ONLY_BROADCASTS: bool = true;
    const INCLUDES_SENDER: bool = true;

    fn new(me: Id, actors: usize) -> Self {
        Self(me, Reliable::new(me, actors))
    }

    fn send(&mut self, to: Id, message: M, out: &mut Outbox<Self::Packet, M>) {
        self.multicast(&[to], message, out);
    }

    fn multicast(&mut self, to: &[Id], message: M, out: &mut Outbox<Self::Packet, M>) {
        let others: Vec<_> = to.iter().copied().filter(|&to| to != self.0).collect();
        self.1.multicast(&others, message.clone(), out);
        out.deliver(self.0, message);
    }

    fn receive(&mut self, from: Id, packet: Self::Packet, out: &mut Outbox<Self::Packet, M>) {
        self.1.receive(from, packet, out);
    }

    fn label(packet: &Self::Packet) -> Label<'_, M> {
        Reliable::label(packet)
    }

    fn renamed(&self, g: &Renaming) -> Option<Self> {
        Some(Self(g.actor(self.0), self.1.renamed(g)?))
    }

    fn renamed_packet(packet: &Self::Packet, g: &Renaming) -> Self::Packet {
        Reliable::renamed_packet(packet, g)
    }
}

pub const RESENDS_THE_LAST: u8 = 1;
pub const TAKES_REPEATS: u8 = 2;
/// Besides, a timer transmits again all that is un-ACKed.
pub const RETRIES_FOR_EVER: u8 = 3;
pub const RETRIES_UNTIL_NOTICE: u8 = 4;

/// A numbered stream to each actor. On a new connection, it transmits again all that is un-ACKed.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Resume<M, const KIND: u8>(Vec<Stream<M>>);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Stream<M> {
    sent: u32,
    unacked: VecDeque<(u32, M)>,
    delivered: u32,
    is_given_up: bool,
}

impl<M: Payload, const KIND: u8> Protocol<M> for Resume<M, KIND> {
    /// A message with its number, or else an ACK of all below that number.
    type Packet = (u32, Option<M>);

    const GROWS_WITHOUT_BOUND: bool = true;
    const NOTICES: bool = KIND == RETRIES_UNTIL_NOTICE;

    fn new(_me: Id, actors: usize) -> Self {
        let stream = Stream { sent: 0, unacked: VecDeque::new(), delivered: 0, is_given_up: false };
        Self(vec![stream; actors])
    }

    fn send(&mut self, to: Id, message: M, out: &mut Outbox<Self::Packet, M>) {
        let stream = &mut self.0[to];
        stream.unacked.push_back((stream.sent, message.clone()));
        out.transmit(to, (stream.sent, Some(message)));
        stream.sent += 1;
    }

    fn receive(&mut self, from: Id, packet: Self::Packet, out: &mut Outbox<Self::Packet, M>) {
        let (stream, (number, message)) = (&mut self.0[from], packet);
        let Some(message) = message else { return stream.unacked.retain(|(n, _)| *n >= number) };
        if number == stream.delivered || KIND == TAKES_REPEATS {
            stream.delivered = number + 1;
            out.deliver(from, message);
        }
        out.transmit(from, (stream.delivered, None));
    }

    fn reconnected(&mut self, peer: Id, out: &mut Outbox<Self::Packet, M>) {
        let unacked = &self.0[peer].unacked;
        let skipped = if KIND == RESENDS_THE_LAST { unacked.len().saturating_sub(1) } else { 0 };
        for (number, message) in unacked.iter().skip(skipped) {
            out.transmit(peer, (*number, Some(message.clone())));
        }
    }

    fn timers(&self) -> Vec<usize> {
        let retries = matches!(KIND, RETRIES_FOR_EVER | RETRIES_UNTIL_NOTICE);
        let waits = |stream: &Stream<M>| !stream.unacked.is_empty() && !stream.is_given_up;
        (0..self.0.len()).filter(|&peer| retries && waits(&self.0[peer])).collect()
    }

    fn timeout(&mut self, peer: usize, out: &mut Outbox<Self::Packet, M>) {
        self.reconnected(peer, out);
    }

    fn crashed(&mut self, peer: Id, _out: &mut Outbox<Self::Packet, M>) {
        self.0[peer].is_given_up = true;
    }

    fn label(packet: &Self::Packet) -> Label<'_, M> {
        packet.1.as_ref().map_or(Label::new("ack"), |message| Label::new("data").carrying(message))
    }

    fn renamed(&self, g: &Renaming) -> Option<Self> {
        Some(Self(g.table(&self.0)))
    }
}
