//! A protocol that orders nothing, and whose sender delivers some messages as it sends them.

use cykas::{Id, Label, Outbox, Payload, Protocol};

pub const TO_ITSELF: u8 = 0;
/// Its first message to itself goes over the network, and the second overtakes it.
pub const FROM_THE_SECOND: u8 = 1;
/// Even those that are for others.
pub const TO_ANYONE: u8 = 2;
/// It panics on any packet that comes before its own first send.
pub const PANICS: u8 = 3;
/// Only once it has received something, so that with two messages nothing is overtaken.
pub const AFTER_A_RECEIPT: u8 = 4;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Hasty<const KIND: u8> {
    me: Id,
    has_sent: bool,
    has_received: bool,
}

impl<M: Payload, const KIND: u8> Protocol<M> for Hasty<KIND> {
    type Packet = M;

    fn new(me: Id, _: usize) -> Self {
        Self { me, has_sent: false, has_received: false }
    }

    fn send(&mut self, to: Id, message: M, out: &mut Outbox<M, M>) {
        let has_sent = std::mem::replace(&mut self.has_sent, true);
        let is_hasty = match KIND {
            TO_ANYONE => true,
            FROM_THE_SECOND => to == self.me && has_sent,
            AFTER_A_RECEIPT => to == self.me && self.has_received,
            _ => to == self.me,
        };
        if is_hasty {
            out.deliver(self.me, message);
        } else {
            out.transmit(to, message);
        }
    }

    fn receive(&mut self, from: Id, message: M, out: &mut Outbox<M, M>) {
        assert!(KIND != PANICS || self.has_sent, "a panic on purpose");
        self.has_received = KIND == AFTER_A_RECEIPT;
        out.deliver(from, message);
    }

    fn label(message: &M) -> Label<'_, M> {
        Label::new("data").carrying(message)
    }
}
