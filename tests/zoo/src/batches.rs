//! A sender that puts several messages into one packet.

use cykas::{Id, Label, Outbox, Payload, Protocol};
use std::collections::VecDeque;

pub const SOUND: u8 = 0;
pub const DELIVERS_THE_LAST: u8 = 1;
/// Sound, but its label leaves messages out.
pub const LABELS_THE_LAST: u8 = 2;

/// One packet is un-ACKed at a time. The next takes the waiting messages, up to the first that is
/// for another actor.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Batches<M, const FLAW: u8> {
    queue: VecDeque<(Id, M)>,
    awaits_ack: bool,
}

impl<M: Payload, const FLAW: u8> Batches<M, FLAW> {
    fn flush(&mut self, out: &mut Outbox<Vec<M>, M>) {
        let Some(&(to, _)) = self.queue.front().filter(|_| !self.awaits_ack) else { return };
        let count = self.queue.iter().take_while(|(addressee, _)| *addressee == to).count();
        out.transmit(to, self.queue.drain(..count).map(|(_, message)| message).collect());
        self.awaits_ack = true;
    }
}

impl<M: Payload, const FLAW: u8> Protocol<M> for Batches<M, FLAW> {
    /// An empty one is an ACK.
    type Packet = Vec<M>;

    fn new(_: Id, _: usize) -> Self {
        Self { queue: VecDeque::new(), awaits_ack: false }
    }

    fn send(&mut self, to: Id, message: M, out: &mut Outbox<Vec<M>, M>) {
        self.queue.push_back((to, message));
        self.flush(out);
    }

    fn receive(&mut self, from: Id, batch: Vec<M>, out: &mut Outbox<Vec<M>, M>) {
        if batch.is_empty() {
            self.awaits_ack = false;
            return self.flush(out);
        }
        let skipped = if FLAW == DELIVERS_THE_LAST { batch.len() - 1 } else { 0 };
        batch.into_iter().skip(skipped).for_each(|message| out.deliver(from, message));
        out.transmit(from, Vec::new());
    }

    fn label(batch: &Vec<M>) -> Label<'_, M> {
        match batch.last() {
            None => Label::new("ack"),
            Some(last) if FLAW == LABELS_THE_LAST => Label::new("batch").carrying(last),
            Some(_) => Label::new("batch").carrying_all(batch),
        }
    }
}
