//! Lets a variant of Cykas add a packet of its own.

use super::cykas::{Cykas, CykasOutbox, CykasPacket};
use super::variant::{CykasVariant, VariedCykas};
use crate::{Id, Label, Outbox, Payload, Protocol, Renaming, View};
use serde::{Deserialize, Serialize};
use std::fmt::Debug;
use std::hash::Hash;

/// A [`CykasVariant`] with a packet of its own. [`ExtendedCykas`] makes a [`Protocol`] of it, with
/// Cykas's readable state and symmetry.
///
/// ```
/// use cykas_models::protocols::*;
/// use cykas_models::{Id, Label, Outbox, Payload, Protocol};
///
/// /// Tells the sender of an eager message, along with the ACK, that its secret is kept.
/// #[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
/// struct Discreet;
///
/// impl CykasVariant for Discreet {}
///
/// impl<M: Payload> CykasExtension<M> for Discreet {
///     type Packet = ();
///
///     fn transmit_own(
///         &mut self,
///         cykas: &mut Cykas<M>,
///         packets: &mut Vec<(Id, CykasPacket<M>)>,
///         out: &mut Outbox<(), M>,
///     ) {
///         if cykas.in_secret_mode() && let [(to, CykasPacket::Ack)] = packets[..] {
///             out.transmit(to, ());
///         }
///     }
///     fn receive_own(&mut self, _: &mut Cykas<M>, _: Id, _: (), _: &mut CykasOutbox<M>) {}
///     fn label(_: &()) -> Label<'_, M> {
///         Label::new("promise")
///     }
/// }
///
/// use ExtendedPacket::{Cykas as Usual, Own};
/// let (mut bob, mut out) = (ExtendedCykas::<_, Discreet>::new(1, 3), Outbox::new());
/// bob.receive(0, Usual(CykasPacket::Eager("a secret")), &mut out);
/// assert_eq!(out.take_packets(), [(0, Usual(CykasPacket::Ack)), (0, Own(()))]);
/// ```
pub trait CykasExtension<M: Payload>: CykasVariant {
    /// The variant's own packet. For several kinds, make it an enum.
    type Packet: Clone + Debug + Ord + Hash + Send + Sync + 'static;

    /// Ends every step. `packets` are the Cykas packets that the step is about to transmit, each
    /// with its addressee. Those that you leave there go out, and then those that you put in `out`.
    fn transmit_own(
        &mut self,
        cykas: &mut Cykas<M>,
        packets: &mut Vec<(Id, CykasPacket<M>)>,
        out: &mut Outbox<Self::Packet, M>,
    );

    /// One of the variant's own packets arrives from `from`.
    fn receive_own(
        &mut self,
        cykas: &mut Cykas<M>,
        from: Id,
        packet: Self::Packet,
        out: &mut CykasOutbox<M>,
    );

    /// As [`Protocol::label`].
    fn label(packet: &Self::Packet) -> Label<'_, M>;

    /// As [`Protocol::renamed_packet`]. The default suits packets that name no actor.
    fn renamed_packet(packet: &Self::Packet, _renaming: &Renaming) -> Self::Packet {
        packet.clone()
    }
}

/// A packet of [`ExtendedCykas`]. Only a transport of your own needs to name it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ExtendedPacket<M, P> {
    /// One of Cykas's.
    Cykas(CykasPacket<M>),
    /// One of the variant's own.
    Own(P),
}

/// [`Cykas`] as the [`CykasExtension`] `V` changes it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ExtendedCykas<M, V>(VariedCykas<M, V>);

impl<M: Payload, V: CykasExtension<M>> ExtendedCykas<M, V> {
    fn step(
        &mut self,
        out: &mut Outbox<ExtendedPacket<M, V::Packet>, M>,
        handler: impl FnOnce(&mut V, &mut Cykas<M>, &mut CykasOutbox<M>),
    ) {
        let VariedCykas { cykas, variant } = &mut self.0;
        let (mut usual, mut own) = (out.with_same_room(), out.with_same_room());
        handler(variant, cykas, &mut usual);
        let mut packets = usual.take_packets();
        variant.transmit_own(cykas, &mut packets, &mut own);
        for (to, packet) in packets {
            out.transmit(to, ExtendedPacket::Cykas(packet));
        }
        for (to, packet) in own.take_packets() {
            out.transmit(to, ExtendedPacket::Own(packet));
        }
        for (from, message) in usual.take_deliveries().into_iter().chain(own.take_deliveries()) {
            out.deliver(from, message);
        }
    }
}

impl<M: Payload, V: CykasExtension<M>> Protocol<M> for ExtendedCykas<M, V> {
    type Packet = ExtendedPacket<M, V::Packet>;

    fn new(me: Id, actors: usize) -> Self {
        Self(VariedCykas::new(me, actors))
    }

    fn send(&mut self, to: Id, message: M, out: &mut Outbox<Self::Packet, M>) {
        self.step(out, |variant, cykas, out| variant.send(cykas, to, message, out));
    }

    fn receive(&mut self, from: Id, packet: Self::Packet, out: &mut Outbox<Self::Packet, M>) {
        self.step(out, |variant, cykas, out| match packet {
            ExtendedPacket::Cykas(packet) => variant.receive(cykas, from, packet, out),
            ExtendedPacket::Own(packet) => variant.receive_own(cykas, from, packet, out),
        });
    }

    fn label(packet: &Self::Packet) -> Label<'_, M> {
        match packet {
            ExtendedPacket::Cykas(packet) => Cykas::label(packet),
            ExtendedPacket::Own(packet) => V::label(packet),
        }
    }

    fn describe(&self, view: &mut View<'_, M>) {
        self.0.describe(view);
    }

    fn in_secret_mode(&self) -> bool {
        self.0.in_secret_mode()
    }

    fn unsettled(&self) -> usize {
        self.0.unsettled()
    }

    fn renamed(&self, renaming: &Renaming) -> Option<Self> {
        self.0.renamed(renaming).map(Self)
    }

    fn renamed_packet(packet: &Self::Packet, renaming: &Renaming) -> Self::Packet {
        match packet {
            ExtendedPacket::Cykas(_) => packet.clone(),
            ExtendedPacket::Own(own) => ExtendedPacket::Own(V::renamed_packet(own, renaming)),
        }
    }
}
