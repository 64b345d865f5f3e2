//! Lets a variant of Cykas state only its difference.

use super::cykas::{Cykas, CykasOutbox, CykasPacket};
use crate::{Id, Label, Payload, Protocol, Renaming, View};
use std::fmt::Debug;
use std::hash::Hash;

/// A change to [`Cykas`]: any state that it adds, and the handlers that it replaces. Each handler
/// gets Cykas's own state, and by default does what Cykas does. [`VariedCykas`] makes a
/// [`Protocol`] of it, with Cykas's packets, readable state and symmetry. To add a packet, make
/// it a [`CykasExtension`](super::CykasExtension) too.
///
/// ```
/// use cykas_models::protocols::{Cykas, CykasOutbox, CykasVariant, VariedCykas};
/// use cykas_models::{Id, Outbox, Payload, Protocol};
///
/// /// Does not keep a secret when its application sends.
/// #[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
/// struct Gossip;
///
/// impl CykasVariant for Gossip {
///     fn send<M: Payload>(&mut self, cykas: &mut Cykas<M>, to: Id, m: M, out: &mut CykasOutbox<M>) {
///         cykas.send(to, m, out);
///         cykas.try_send_head(out);
///     }
/// }
///
/// let (mut bob, mut out) = (VariedCykas::<_, Gossip>::new(1, 3), Outbox::new());
/// bob.receive(0, cykas_models::protocols::CykasPacket::Eager("a secret"), &mut out);
/// bob.send(2, "guess what", &mut out);
/// assert!(bob.in_secret_mode() && out.take_packets().iter().any(|(to, _)| *to == 2));
/// ```
pub trait CykasVariant: Clone + Debug + Default + Eq + Hash + Send + Sync + 'static {
    /// The application sends `message` to `to`.
    fn send<M: Payload>(
        &mut self,
        cykas: &mut Cykas<M>,
        to: Id,
        message: M,
        out: &mut CykasOutbox<M>,
    ) {
        cykas.send(to, message, out);
    }

    /// A packet arrives from `from`.
    fn receive<M: Payload>(
        &mut self,
        cykas: &mut Cykas<M>,
        from: Id,
        packet: CykasPacket<M>,
        out: &mut CykasOutbox<M>,
    ) {
        cykas.receive(from, packet, out);
    }

    /// Shows the variant's own state, after that of Cykas.
    fn describe<M>(&self, _view: &mut View<'_, M>) {}

    /// As [`Protocol::renamed`]. The default suits a variant whose own state names no actor. Return
    /// `None` if the variant does not treat all actors alike. The checker notices a wrong answer.
    fn renamed(&self, _renaming: &Renaming) -> Option<Self> {
        Some(self.clone())
    }
}

/// [`Cykas`] as the [`CykasVariant`] `V` changes it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct VariedCykas<M, V> {
    pub(super) cykas: Cykas<M>,
    pub(super) variant: V,
}

impl<M: Payload, V: CykasVariant> Protocol<M> for VariedCykas<M, V> {
    type Packet = CykasPacket<M>;

    fn new(me: Id, actors: usize) -> Self {
        Self { cykas: Cykas::new(me, actors), variant: V::default() }
    }

    fn send(&mut self, to: Id, message: M, out: &mut CykasOutbox<M>) {
        self.variant.send(&mut self.cykas, to, message, out);
    }

    fn receive(&mut self, from: Id, packet: CykasPacket<M>, out: &mut CykasOutbox<M>) {
        self.variant.receive(&mut self.cykas, from, packet, out);
    }

    fn label(packet: &CykasPacket<M>) -> Label<'_, M> {
        Cykas::label(packet)
    }

    fn describe(&self, view: &mut View<'_, M>) {
        self.cykas.describe(view);
        self.variant.describe(view);
    }

    fn in_secret_mode(&self) -> bool {
        self.cykas.in_secret_mode()
    }

    fn unsettled(&self) -> usize {
        self.cykas.unsettled()
    }

    fn renamed(&self, renaming: &Renaming) -> Option<Self> {
        Some(Self {
            cykas: self.cykas.renamed(renaming)?,
            variant: self.variant.renamed(renaming)?,
        })
    }
}
