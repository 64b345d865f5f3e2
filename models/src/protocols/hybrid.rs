//! Almeida's hybrid buffering (arXiv 2601.11487): addressees restore each sender's order, and
//! senders wait for permits. We worked out its multicast ourselves, so that may differ from his.

use super::held::Held;
use super::{COUNT_BYTES, show};
use crate::{Id, Label, Outbox, Payload, Protocol, Renaming, View};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet, VecDeque};

/// Each is a sender and its id for a message.
type Permits = BTreeSet<(Id, u32)>;
type Out<M> = Outbox<HybridPacket<M>, M>;

/// A packet of [`Hybrid`].
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum HybridPacket<M> {
    /// A message.
    #[non_exhaustive]
    Data {
        /// Its sender's number for it, from 1.
        id: u32,
        /// The id of the message before it on this channel, or 0.
        previous: u32,
        /// Whether its addressee must await a permit before it sends anything later.
        needs_permit: bool,
        /// The application's message.
        message: M,
    },
    /// The message with this id has been delivered.
    Ack(u32),
    /// All that the message with this id depends on has been delivered.
    Permit(u32),
}

/// Almeida's protocol: metadata of constant size, on a network that may lose and duplicate.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Hybrid<M> {
    /// Messages that have not left, each with the permits that it still waits for.
    queue: VecDeque<(BTreeSet<Id>, M, Permits)>,
    missing: Permits,
    /// How many messages are closed: ACKed by all their addressees, like all before them.
    closed: u32,
    /// The messages that have left since, in order.
    open: VecDeque<Open<M>>,
    /// The id of the latest message to each actor, and of the latest one delivered from each.
    latest_to: Vec<u32>,
    latest_from: Vec<u32>,
    held: Held<Early<M>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Open<M> {
    group: BTreeSet<Id>,
    /// The copy for each addressee that has yet to ACK.
    unacked: BTreeMap<Id, HybridPacket<M>>,
}

/// A message that waits for the one before it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Early<M> {
    id: u32,
    previous: u32,
    needs_permit: bool,
    message: M,
}

impl<M: Payload> Hybrid<M> {
    fn try_send_message(&mut self, out: &mut Out<M>) {
        while self.queue.front().is_some_and(|(.., awaited)| awaited.is_empty())
            && let Some((group, message, _)) = self.queue.pop_front()
        {
            let id = self.closed + self.open.len() as u32 + 1;
            let needs_permit = !self.open.is_empty() || group.len() > 1;
            let mut unacked = BTreeMap::new();
            for &to in &group {
                let previous = std::mem::replace(&mut self.latest_to[to], id);
                let copy =
                    HybridPacket::Data { id, previous, needs_permit, message: message.clone() };
                out.transmit(to, copy.clone());
                unacked.insert(to, copy);
            }
            self.open.push_back(Open { group, unacked });
        }
    }

    fn receive_message(&mut self, from: Id, early: Early<M>, out: &mut Out<M>) {
        if early.id <= self.latest_from[from] {
            return out.transmit(from, HybridPacket::Ack(early.id));
        }
        self.held.add_once(from, early);
        while let Some((from, next)) = self.held.take(|s, m| m.previous == self.latest_from[s]) {
            self.latest_from[from] = next.id;
            self.missing.extend(next.needs_permit.then_some((from, next.id)));
            out.deliver(from, next.message);
            out.transmit(from, HybridPacket::Ack(next.id));
        }
    }

    fn receive_ack(&mut self, from: Id, id: u32, out: &mut Out<M>) {
        // A late ACK is how an addressee asks for a permit again.
        let Some(place) = id.checked_sub(self.closed + 1) else {
            return out.transmit(from, HybridPacket::Permit(id));
        };
        if let Some(open) = self.open.get_mut(place as usize) {
            open.unacked.remove(&from);
        }
        let mut permit = |group: &BTreeSet<Id>, id| {
            group.iter().for_each(|&to| out.transmit(to, HybridPacket::Permit(id)));
        };
        while self.open.front().is_some_and(|open| open.unacked.is_empty())
            && let Some(Open { group, .. }) = self.open.pop_front()
        {
            self.closed += 1;
            // A multicast's permits wait for its own ACKs, and a unicast's only for earlier ones.
            if group.len() > 1 {
                permit(&group, self.closed);
            }
            if let Some(next) = self.open.front().filter(|next| next.group.len() == 1) {
                permit(&next.group, self.closed + 1);
            }
        }
    }
}

impl<M: Payload> Protocol<M> for Hybrid<M> {
    type Packet = HybridPacket<M>;

    const GROWS_WITHOUT_BOUND: bool = true;

    fn new(_me: Id, actors: usize) -> Self {
        Self {
            queue: VecDeque::new(),
            missing: Permits::new(),
            closed: 0,
            open: VecDeque::new(),
            latest_to: vec![0; actors],
            latest_from: vec![0; actors],
            held: Held::new(),
        }
    }

    fn send(&mut self, to: Id, message: M, out: &mut Outbox<Self::Packet, M>) {
        self.multicast(&[to], message, out);
    }

    fn multicast(&mut self, to: &[Id], message: M, out: &mut Out<M>) {
        self.queue.push_back((to.iter().copied().collect(), message, self.missing.clone()));
        self.try_send_message(out);
    }

    fn receive(&mut self, from: Id, packet: HybridPacket<M>, out: &mut Out<M>) {
        match packet {
            HybridPacket::Data { id, previous, needs_permit, message } => {
                self.receive_message(from, Early { id, previous, needs_permit, message }, out);
            }
            HybridPacket::Ack(id) => self.receive_ack(from, id, out),
            HybridPacket::Permit(id) => {
                self.missing.remove(&(from, id));
                self.queue.iter_mut().for_each(|(.., awaited)| _ = awaited.remove(&(from, id)));
                self.try_send_message(out);
            }
        }
    }

    /// A permit can overtake its message, so the timer is needed even where nothing is lost.
    fn timers(&self) -> Vec<usize> {
        if self.open.is_empty() && self.missing.is_empty() { Vec::new() } else { vec![0] }
    }

    fn timeout(&mut self, _timer: usize, out: &mut Out<M>) {
        for (&to, copy) in self.open.iter().flat_map(|open| &open.unacked) {
            out.transmit(to, copy.clone());
        }
        self.missing.iter().for_each(|&(sender, id)| out.transmit(sender, HybridPacket::Ack(id)));
    }

    fn label(packet: &HybridPacket<M>) -> Label<'_, M> {
        match packet {
            HybridPacket::Data { message, needs_permit, .. } => {
                let kind = if *needs_permit { "eager" } else { "normal" };
                Label::new(kind).carrying(message).with_metadata(2 * COUNT_BYTES + 1)
            }
            HybridPacket::Ack(_) => Label::new("ack").with_metadata(COUNT_BYTES),
            HybridPacket::Permit(_) => Label::new("permit").with_metadata(COUNT_BYTES),
        }
    }

    fn describe(&self, view: &mut View<'_, M>) {
        let queue = show::list(self.queue.iter().map(|(group, message, awaited)| {
            let (to, awaited) = (show::actors(view, group), show::names(view, awaited));
            format!("{} to {to} after permits {awaited}", view.message(message))
        }));
        let open = show::list((self.closed + 1..).zip(&self.open).map(|(id, open)| {
            format!("#{id} awaits {}", show::actors(view, &open.unacked.keys().copied().collect()))
        }));
        view.field("queue", queue);
        view.field("open", open);
        view.field("permits missing", show::names(view, &self.missing));
        view.field("transmitted", show::counts(view, &self.latest_to));
        view.field("delivered", show::counts(view, &self.latest_from));
        self.held.describe(view, |early| &early.message);
    }

    fn in_secret_mode(&self) -> bool {
        !self.missing.is_empty()
    }

    fn renamed(&self, g: &Renaming) -> Option<Self> {
        let queue =
            self.queue.iter().map(|(to, m, awaited)| (g.set(to), m.clone(), g.names(awaited)));
        let open = self.open.iter().map(|Open { group, unacked }| Open {
            group: g.set(group),
            unacked: unacked.iter().map(|(&to, copy)| (g.actor(to), copy.clone())).collect(),
        });
        Some(Self {
            queue: queue.collect(),
            missing: g.names(&self.missing),
            closed: self.closed,
            open: open.collect(),
            latest_to: g.table(&self.latest_to),
            latest_from: g.table(&self.latest_from),
            held: self.held.renamed(g, |early, _| early.clone()),
        })
    }
}
