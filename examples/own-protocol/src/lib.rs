//! Stop and wait, first with a bug and then without. docs/own-protocol.md tells the story.

pub mod hasty;
pub mod resend;
pub mod riding;

use cykas::{Id, Label, Outbox, Payload, Protocol, Renaming};
use std::collections::{BTreeSet, VecDeque};

pub type Draft<M> = StopAndWait<M, false>;
pub type Fixed<M> = StopAndWait<M, true>;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Packet<M> {
    Data(M),
    Ack,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct StopAndWait<M, const IS_FIXED: bool> {
    queue: VecDeque<(Id, M)>,
    unacked: BTreeSet<Id>,
}

impl<M, const IS_FIXED: bool> StopAndWait<M, IS_FIXED> {
    fn may_transmit(&self, to: Id) -> bool {
        if IS_FIXED { self.unacked.is_empty() } else { !self.unacked.contains(&to) }
    }

    fn flush(&mut self, out: &mut Outbox<Packet<M>, M>) {
        while self.queue.front().is_some_and(|(to, _)| self.may_transmit(*to))
            && let Some((to, message)) = self.queue.pop_front()
        {
            out.transmit(to, Packet::Data(message));
            self.unacked.insert(to);
        }
    }
}

impl<M: Payload, const IS_FIXED: bool> Protocol<M> for StopAndWait<M, IS_FIXED> {
    type Packet = Packet<M>;

    fn new(_me: Id, _actors: usize) -> Self {
        Self { queue: VecDeque::new(), unacked: BTreeSet::new() }
    }

    fn send(&mut self, to: Id, message: M, out: &mut Outbox<Packet<M>, M>) {
        self.queue.push_back((to, message));
        self.flush(out);
    }

    fn receive(&mut self, from: Id, packet: Packet<M>, out: &mut Outbox<Packet<M>, M>) {
        if let Packet::Data(message) = packet {
            out.deliver(from, message);
            out.transmit(from, Packet::Ack);
        } else {
            self.unacked.remove(&from);
            self.flush(out);
        }
    }

    fn label(packet: &Packet<M>) -> Label<'_, M> {
        match packet {
            Packet::Data(message) => Label::new("data").carrying(message),
            Packet::Ack => Label::new("ack"),
        }
    }

    // Optional: with this, a check treats the actors as interchangeable, and is faster.
    fn renamed(&self, renaming: &Renaming) -> Option<Self> {
        let queue = self.queue.iter().map(|(to, m)| (renaming.actor(*to), m.clone())).collect();
        Some(Self { queue, unacked: self.unacked.iter().map(|&to| renaming.actor(to)).collect() })
    }
}
