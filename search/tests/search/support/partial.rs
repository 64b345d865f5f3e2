//! A protocol that claims symmetry, and has one rare packet that only one actor ignores.

use cykas::{Id, Label, Outbox, Payload, Protocol, Renaming};

/// An actor's first send makes that packet only after so many deliveries. Random runs miss that.
const RARE: usize = 7;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Partial<const VICTIM: Id> {
    me: Id,
    /// `None` once it has sent.
    delivered: Option<usize>,
}

impl<M: Payload, const VICTIM: Id> Protocol<M> for Partial<VICTIM> {
    /// A message, or whether this is the rare packet.
    type Packet = Result<M, bool>;

    fn new(me: Id, _: usize) -> Self {
        Self { me, delivered: Some(0) }
    }

    fn send(&mut self, to: Id, message: M, out: &mut Outbox<Self::Packet, M>) {
        out.transmit(to, Ok(message));
        out.transmit(to, Err(self.delivered.take() == Some(RARE)));
    }

    fn receive(&mut self, from: Id, packet: Self::Packet, out: &mut Outbox<Self::Packet, M>) {
        match packet {
            Ok(message) => {
                self.delivered = self.delivered.map(|count| count + 1);
                out.deliver(from, message);
            }
            Err(is_rare) => assert!(!is_rare || self.me != VICTIM, "a panic on purpose"),
        }
    }

    fn label(packet: &Self::Packet) -> Label<'_, M> {
        packet.as_ref().map_or(Label::new("noise"), |message| Label::new("data").carrying(message))
    }

    fn renamed(&self, renaming: &Renaming) -> Option<Self> {
        Some(Self { me: renaming.actor(self.me), ..*self })
    }
}
