//! What has been sent and delivered so far. The checkers read it, and keep only what is their own.

use crate::{Id, MessageId};
use smallvec::SmallVec;

/// Numbers are 32 bits wide here, as a recorded run has millions of messages.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct History {
    sent: Vec<Vec<Sent>>,
    /// Each actor's rightful deliveries in order, as sender and sequence number.
    delivered: Vec<Vec<(u32, u32)>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Sent {
    /// In rising order: twice the addressee, plus one once it has delivered.
    addressees: SmallVec<[u32; 4]>,
    /// How many of them have yet to deliver.
    waiting: u32,
    /// How many deliveries the sender had made before.
    after: u32,
}

impl Sent {
    /// Each addressee, with whether it has delivered.
    pub(crate) fn addressees(&self) -> impl Iterator<Item = (Id, bool)> + Clone + '_ {
        self.addressees.iter().map(|&entry| (entry as Id / 2, entry % 2 == 1))
    }

    /// `None` if `at` is no addressee.
    pub(crate) fn is_delivered(&self, at: Id) -> Option<bool> {
        self.place(at).map(|place| self.addressees[place] % 2 == 1)
    }

    pub(crate) fn is_settled(&self) -> bool {
        self.waiting == 0
    }

    fn place(&self, at: Id) -> Option<usize> {
        self.addressees.binary_search_by_key(&at, |&entry| entry as Id / 2).ok()
    }
}

impl History {
    pub(crate) fn new(actors: usize) -> Self {
        Self { sent: vec![Vec::new(); actors], delivered: vec![Vec::new(); actors] }
    }

    pub(crate) fn actors(&self) -> usize {
        self.sent.len()
    }

    pub(crate) fn sends(&self, sender: Id) -> &[Sent] {
        &self.sent[sender]
    }

    pub(crate) fn get(&self, message: MessageId) -> Option<&Sent> {
        self.sent.get(message.sender)?.get(message.seq)
    }

    /// `to` is in rising order.
    pub(crate) fn send(&mut self, from: Id, to: &[Id]) -> MessageId {
        self.sent[from].push(Sent {
            addressees: to.iter().map(|&to| 2 * to as u32).collect(),
            waiting: to.len() as u32,
            after: self.delivered[from].len() as u32,
        });
        MessageId::new(from, self.sent[from].len() - 1)
    }

    /// The message is due at `at`.
    pub(crate) fn deliver(&mut self, at: Id, message: MessageId) {
        let sent = &mut self.sent[message.sender][message.seq];
        let place = sent.place(at).expect("an addressee");
        sent.addressees[place] += 1;
        sent.waiting -= 1;
        self.delivered[at].push((message.sender as u32, message.seq as u32));
    }

    /// What the sender of `message` had delivered when it sent it, without the first `skipped`.
    pub(crate) fn delivered_before(
        &self,
        message: MessageId,
        skipped: usize,
    ) -> impl Iterator<Item = MessageId> + '_ {
        let count = self.sent[message.sender][message.seq].after as usize;
        let deliveries = self.delivered[message.sender].get(skipped..count).unwrap_or_default();
        deliveries.iter().map(|&(sender, seq)| MessageId::new(sender as Id, seq as usize))
    }
}
