//! The receiver-side protocol of Raynal, Schiper and Toueg (1991).

use super::{COUNT_BYTES, show};
use crate::{Id, Label, Outbox, Payload, Protocol, Renaming, View};
use smallvec::{SmallVec, smallvec};
use std::sync::Arc;

/// How many messages one actor has sent to each.
///
/// Only that actor ever raises its row, so of two versions the one with the higher total is the
/// later in every entry. Merging thus picks rows, and packets share them in memory.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Row {
    total: u32,
    to: SmallVec<[u32; 4]>,
}

/// A packet of [`Matrix`]: a message, and all the sends that its sender knew of, this one included.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MatrixPacket<M> {
    message: M,
    sent: Arc<[Arc<Row>]>,
}

/// The protocol of Raynal, Schiper and Toueg: a message waits at its addressee for those before it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Matrix<M> {
    me: Id,
    /// SENT: what each actor is known to have sent.
    sent: Vec<Arc<Row>>,
    /// DELIV: how many messages of each actor were delivered here.
    delivered: Vec<u32>,
    /// Packets that came too soon, in order of arrival.
    held: Vec<Held<M>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Held<M> {
    from: Id,
    packet: MatrixPacket<M>,
    /// Each actor whose earlier messages are missing, and the count that its DELIV must reach.
    needs: SmallVec<[(Id, u32); 2]>,
}

impl<M: Payload> Matrix<M> {
    fn deliver(&mut self, from: Id, packet: MatrixPacket<M>, out: &mut Outbox<MatrixPacket<M>, M>) {
        self.delivered[from] += 1;
        // The packet's matrix counts the message itself. Adding it here instead, as is often done,
        // would count a message to oneself twice.
        for (mine, theirs) in self.sent.iter_mut().zip(packet.sent.iter()) {
            if theirs.total > mine.total {
                mine.clone_from(theirs);
            }
        }
        out.deliver(from, packet.message);
    }

    fn take_deliverable(&mut self) -> Option<Held<M>> {
        let delivered = &self.delivered;
        let index = self.held.iter_mut().position(|held| {
            held.needs.retain(|&mut (actor, count)| delivered[actor] < count);
            held.needs.is_empty()
        })?;
        Some(self.held.remove(index))
    }
}

impl<M: Payload> Protocol<M> for Matrix<M> {
    type Packet = MatrixPacket<M>;

    const GROWS_WITHOUT_BOUND: bool = true;

    fn new(me: Id, actors: usize) -> Self {
        let zeros = Arc::new(Row { total: 0, to: smallvec![0; actors] });
        Self { me, sent: vec![zeros; actors], delivered: vec![0; actors], held: Vec::new() }
    }

    fn send(&mut self, to: Id, message: M, out: &mut Outbox<Self::Packet, M>) {
        self.multicast(&[to], message, out);
    }

    fn multicast(&mut self, to: &[Id], message: M, out: &mut Outbox<Self::Packet, M>) {
        // All copies are counted before any is stamped, so each tells of the others.
        let row = Arc::make_mut(&mut self.sent[self.me]);
        row.total += to.len() as u32;
        to.iter().for_each(|&to| row.to[to] += 1);
        out.transmit_all(to, MatrixPacket { message, sent: self.sent.as_slice().into() });
    }

    fn receive(&mut self, from: Id, packet: Self::Packet, out: &mut Outbox<Self::Packet, M>) {
        let earlier =
            |(actor, row): (Id, &Arc<Row>)| (actor, row.to[self.me] - u32::from(actor == from));
        let needs = packet.sent.iter().enumerate().map(earlier);
        // Filtered now, or every held packet would keep room for all the actors.
        let needs = SmallVec::from_iter(needs.filter(|&(actor, n)| self.delivered[actor] < n));
        if !needs.is_empty() {
            return self.held.push(Held { from, packet, needs });
        }
        self.deliver(from, packet, out);
        while let Some(Held { from, packet, .. }) = self.take_deliverable() {
            self.deliver(from, packet, out);
        }
    }

    fn label(packet: &Self::Packet) -> Label<'_, M> {
        let entries = packet.sent.len() * packet.sent.len();
        Label::new("normal").carrying(&packet.message).with_metadata(entries * COUNT_BYTES)
    }

    fn describe(&self, view: &mut View<'_, M>) {
        let held = self.held.iter().map(|held| view.message_from(held.from, &held.packet.message));
        let held = show::list(held);
        view.field("SENT", show::list(self.sent.iter().map(|row| format!("{:?}", row.to))));
        view.field("DELIV", format!("{:?}", self.delivered));
        view.field("held", held);
    }

    fn renamed(&self, renaming: &Renaming) -> Option<Self> {
        let held = self.held.iter().map(|held| {
            let mut needs: SmallVec<_> =
                held.needs.iter().map(|&(a, n)| (renaming.actor(a), n)).collect();
            needs.sort_unstable();
            let packet = Self::renamed_packet(&held.packet, renaming);
            Held { from: renaming.actor(held.from), packet, needs }
        });
        Some(Self {
            me: renaming.actor(self.me),
            sent: renamed_rows(&self.sent, renaming),
            delivered: renaming.table(&self.delivered),
            held: held.collect(),
        })
    }

    fn renamed_packet(packet: &Self::Packet, renaming: &Renaming) -> Self::Packet {
        let sent = renamed_rows(&packet.sent, renaming).into();
        MatrixPacket { message: packet.message.clone(), sent }
    }
}

fn renamed_rows(rows: &[Arc<Row>], renaming: &Renaming) -> Vec<Arc<Row>> {
    let renamed =
        |row: Arc<Row>| Arc::new(Row { total: row.total, to: renaming.table(&row.to).into() });
    renaming.table(rows).into_iter().map(renamed).collect()
}
