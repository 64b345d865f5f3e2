//! Cykas, but a YCT rides on a message that leaves for its addressee in the same step.
//! docs/variants.md tells the story.

use cykas::protocols::CykasPacket::{self, Eager, Yct};
use cykas::protocols::{Cykas, CykasExtension, CykasOutbox, CykasVariant};
use cykas::{Id, Label, Outbox, Payload, Protocol};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Riding;

impl CykasVariant for Riding {}

impl<M: Payload> CykasExtension<M> for Riding {
    /// The message on which a YCT rides.
    type Packet = CykasPacket<M>;

    fn transmit_own(
        &mut self,
        _: &mut Cykas<M>,
        packets: &mut Vec<(Id, CykasPacket<M>)>,
        out: &mut Outbox<Self::Packet, M>,
    ) {
        let messages: Vec<_> = packets.extract_if(.., |(_, packet)| *packet != Yct).collect();
        for (to, message) in messages {
            if let Some(yct) = packets.iter().position(|packet| *packet == (to, Yct)) {
                packets.remove(yct);
                out.transmit(to, message);
            } else {
                packets.push((to, message));
            }
        }
    }

    fn receive_own(
        &mut self,
        cykas: &mut Cykas<M>,
        from: Id,
        message: Self::Packet,
        out: &mut CykasOutbox<M>,
    ) {
        cykas.receive(from, Yct, out);
        cykas.receive(from, message, out);
    }

    fn label(message: &Self::Packet) -> Label<'_, M> {
        let kind = if matches!(message, Eager(_)) { "eager+yct" } else { "normal+yct" };
        Label::new(kind).carrying_all(Cykas::label(message).messages()).unsettling()
    }
}
