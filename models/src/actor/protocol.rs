//! The trait that a protocol implements, and the small types in its signatures.

use crate::{Id, Renaming};
use cykas_checkers::{Agreement, Property};
use std::fmt::{Debug, Display};
use std::hash::Hash;

/// What a protocol may assume about a message: that it can be stored and compared, but not read.
pub trait Payload: Clone + Debug + Ord + Hash + Send + Sync + 'static {}

impl<T: Clone + Debug + Ord + Hash + Send + Sync + 'static> Payload for T {}

/// One actor's side of a delivery protocol, as a pure state machine over messages of type `M`.
///
/// The checker, the Explorer, the simulator and a real transport all run this one piece of code.
/// It must be deterministic, and two states that behave alike should compare equal (remove a queue
/// once it is empty), or the search explores them both. It takes two states or packets for one only
/// if `Eq`, `Hash` and `Debug` all agree that they are.
///
/// ```
/// # use cykas_models::{Id, Label, Outbox, Payload, Protocol};
/// /// Transmits at once and delivers at once.
/// #[derive(Clone, Debug, PartialEq, Eq, Hash)]
/// struct Direct;
///
/// impl<M: Payload> Protocol<M> for Direct {
///     type Packet = M;
///
///     fn new(_me: Id, _actors: usize) -> Self {
///         Direct
///     }
///     fn send(&mut self, to: Id, message: M, out: &mut Outbox<M, M>) {
///         out.transmit(to, message);
///     }
///     fn receive(&mut self, from: Id, packet: M, out: &mut Outbox<M, M>) {
///         out.deliver(from, packet);
///     }
///     fn label(packet: &M) -> Label<'_, M> {
///         Label::new("data").carrying(packet)
///     }
/// }
///
/// let mut out = Outbox::new();
/// Direct.send(1, "hello", &mut out);
/// assert_eq!(out.take_packets(), [(1, "hello")]);
/// ```
pub trait Protocol<M: Payload>: Clone + Debug + Eq + Hash + Send + Sync + 'static {
    /// What crosses the network.
    type Packet: Clone + Debug + Ord + Hash + Send + Sync + 'static;

    /// Set this if the state grows with every message (counters, say), so that an endless check
    /// is refused at once and does not run into its limits.
    const GROWS_WITHOUT_BOUND: bool = false;

    /// Set this if every message must go to all other actors. The tools then send nothing else.
    const ONLY_BROADCASTS: bool = false;

    /// Set this beside [`ONLY_BROADCASTS`](Self::ONLY_BROADCASTS) if a message is for its sender
    /// too, as textbooks have it. The sender may deliver it in the step that sends it.
    const INCLUDES_SENDER: bool = false;

    /// The properties that are checked unless others are asked for.
    const PROMISES: &'static [Property] = Property::ALL;

    /// What it promises of a message whose sender crashes.
    const AGREEMENT: Agreement = Agreement::Uniform;

    /// Set this to have [`crashed`](Self::crashed) called.
    const NOTICES: bool = false;

    /// The names of what an application can do. Each send then picks one, and goes to
    /// [`operate`](Self::operate).
    const OPERATIONS: &'static [&'static str] = &[];

    /// The initial state of actor `me` among `actors`.
    fn new(me: Id, actors: usize) -> Self;

    /// The application sends `message` to `to`.
    fn send(&mut self, to: Id, message: M, out: &mut Outbox<Self::Packet, M>);

    /// The application sends one `message` to several actors. A single addressee goes to
    /// [`send`](Self::send) instead.
    ///
    /// The default sends to each in turn, as users of a unicast protocol do. That is usually not
    /// causal: the first addressee may pass the news on before the last copy has left.
    fn multicast(&mut self, to: &[Id], message: M, out: &mut Outbox<Self::Packet, M>) {
        out.was_sent_in_turn = true;
        for &to in to {
            self.send(to, message.clone(), out);
        }
    }

    /// The application does one of the [`OPERATIONS`](Self::OPERATIONS), which `message` stands for.
    /// The default is an ordinary send.
    fn operate(
        &mut self,
        _operation: &str,
        to: &[Id],
        message: M,
        out: &mut Outbox<Self::Packet, M>,
    ) {
        match *to {
            [to] => self.send(to, message, out),
            _ => self.multicast(to, message, out),
        }
    }

    /// A packet arrives from `from`.
    fn receive(&mut self, from: Id, packet: Self::Packet, out: &mut Outbox<Self::Packet, M>);

    /// The timers that are armed in this state, by numbers of your choice. A timer has no length:
    /// the checker may fire it at any time, and a transport picks a length of its own.
    fn timers(&self) -> Vec<usize> {
        Vec::new()
    }

    /// An armed timer fires. It stays armed for as long as [`timers`](Self::timers) lists it.
    fn timeout(&mut self, _timer: usize, _out: &mut Outbox<Self::Packet, M>) {}

    /// The actor restarts. Keep what it stores durably, and drop the rest. The default keeps
    /// nothing.
    fn restart(&mut self, me: Id, actors: usize, _out: &mut Outbox<Self::Packet, M>) {
        *self = Self::new(me, actors);
    }

    /// `peer` has crashed. With [`NOTICES`](Self::NOTICES), each survivor hears so once, perhaps
    /// before the last packets of `peer` arrive.
    fn crashed(&mut self, _peer: Id, _out: &mut Outbox<Self::Packet, M>) {}

    /// The connection to `peer` broke, and lost what was in flight on it. Now there is a new one.
    fn reconnected(&mut self, _peer: Id, _out: &mut Outbox<Self::Packet, M>) {}

    /// What the application sees. Convergence compares these, by their `Hash` and their `Debug`.
    fn view(&self) -> Option<impl Debug + Hash> {
        None::<()>
    }

    /// What a packet is called and what it carries, for traces, diagrams and the simulator.
    fn label(packet: &Self::Packet) -> Label<'_, M>;

    /// Shows the state to a reader. The default shows its `Debug` form.
    fn describe(&self, view: &mut View<'_, M>) {
        view.field("state", format!("{self:?}"));
    }

    /// Whether diagrams draw this actor's line dashed: it knows something that it may not pass on.
    fn in_secret_mode(&self) -> bool {
        false
    }

    /// How many of its own messages this actor still holds state for. With its packets in flight
    /// that are [unsettling](Label::unsettling), this is what an endless check's window bounds.
    /// The window bounds undelivered messages in any case.
    fn unsettled(&self) -> usize {
        0
    }

    /// This state with every actor in it renamed. Returning `Some` opts in to symmetry reduction,
    /// and promises that the protocol treats all actors alike. The checker verifies the promise.
    fn renamed(&self, _renaming: &Renaming) -> Option<Self> {
        None
    }

    /// A packet with every actor in it renamed. The default suits packets that name no actor.
    fn renamed_packet(packet: &Self::Packet, _renaming: &Renaming) -> Self::Packet {
        packet.clone()
    }
}

/// Collects what a protocol does in one step.
#[derive(Debug)]
pub struct Outbox<P, M> {
    packets: Vec<(Id, P)>,
    deliveries: Vec<(Id, M)>,
    /// How many more of either it takes. The tools set this, to end a handler's endless loop.
    pub(crate) room: usize,
    /// The default `multicast` ran, which a story points out.
    pub(crate) was_sent_in_turn: bool,
}

impl<P, M> Default for Outbox<P, M> {
    fn default() -> Self {
        Self::new()
    }
}

impl<P, M> Outbox<P, M> {
    /// An empty outbox.
    pub fn new() -> Self {
        Self {
            packets: Vec::new(),
            deliveries: Vec::new(),
            room: usize::MAX,
            was_sent_in_turn: false,
        }
    }

    /// An empty one for an inner protocol, whose endless loop must end too.
    pub(crate) fn with_same_room<Inner>(&self) -> Outbox<Inner, M> {
        Outbox { room: self.room, ..Outbox::new() }
    }

    /// Puts a packet on the network.
    pub fn transmit(&mut self, to: Id, packet: P) {
        self.use_room();
        self.packets.push((to, packet));
    }

    pub(crate) fn transmit_all(&mut self, to: &[Id], packet: P)
    where
        P: Clone,
    {
        let copies = std::iter::repeat_n(packet, to.len());
        to.iter().zip(copies).for_each(|(&to, copy)| self.transmit(to, copy));
    }

    /// Hands the application a message that the application of `from` sent.
    pub fn deliver(&mut self, from: Id, message: M) {
        self.use_room();
        self.deliveries.push((from, message));
    }

    fn use_room(&mut self) {
        self.room = self.room.checked_sub(1).expect("one step transmits or delivers without end");
    }

    /// For a transport: removes the packets transmitted so far, each with its addressee.
    pub fn take_packets(&mut self) -> Vec<(Id, P)> {
        std::mem::take(&mut self.packets)
    }

    /// For a transport: removes the messages delivered so far, each with its sender.
    pub fn take_deliveries(&mut self) -> Vec<(Id, M)> {
        std::mem::take(&mut self.deliveries)
    }
}

/// What the tools know about a packet.
#[derive(Debug)]
#[must_use]
#[non_exhaustive]
pub struct Label<'a, M> {
    pub(crate) kind: &'static str,
    /// The last message given, by which a trace names the packet.
    message: Option<&'a M>,
    /// Those before it. They are apart so that a label with one message allocates nothing.
    earlier: Vec<&'a M>,
    pub(crate) origin: Option<Id>,
    pub(crate) metadata_bytes: usize,
    pub(crate) is_unsettling: bool,
}

impl<'a, M> Label<'a, M> {
    /// A packet with no message and no metadata. Its kind is a short lower-case name, such as
    /// `ack`, by which saved traces refer to it.
    pub fn new(kind: &'static str) -> Self {
        let (message, earlier) = (None, Vec::new());
        Self { kind, message, earlier, origin: None, metadata_bytes: 0, is_unsettling: false }
    }

    /// The packet carries this message of its sender, besides any that were given before.
    pub fn carrying(mut self, message: &'a M) -> Self {
        if let Some(previous) = self.message.replace(message) {
            self.earlier.push(previous);
        }
        self
    }

    /// The packet carries each of these messages. Stories show them all, and the simulator counts
    /// a payload for each.
    pub fn carrying_all(self, messages: impl IntoIterator<Item = &'a M>) -> Self {
        messages.into_iter().fold(self, Self::carrying)
    }

    /// The messages that the packet carries are those of `origin`, and its sender relays them.
    pub fn with_origin(self, origin: Id) -> Self {
        Self { origin: Some(origin), ..self }
    }

    /// The packet carries this many bytes of protocol metadata, beyond header and payload.
    pub fn with_metadata(self, metadata_bytes: usize) -> Self {
        Self { metadata_bytes, ..self }
    }

    /// The packet stands for a message that its sender has forgotten, but that is not settled
    /// until the packet arrives.
    pub fn unsettling(self) -> Self {
        Self { is_unsettling: true, ..self }
    }

    /// The messages that the packet carries, in the order given.
    pub fn messages(&self) -> impl Iterator<Item = &'a M> {
        self.earlier.iter().copied().chain(self.message)
    }
}

/// Collects the fields of one actor's state, under the names that the reader knows.
pub struct View<'a, M> {
    pub(crate) me: Id,
    pub(crate) actor: &'a dyn Fn(Id) -> String,
    pub(crate) message: &'a dyn Fn(Id, &M) -> String,
    pub(crate) fields: Vec<(&'static str, String)>,
}

impl<M> View<'_, M> {
    /// Shows a field.
    pub fn field(&mut self, name: &'static str, value: impl Display) {
        self.fields.push((name, value.to_string()));
    }

    /// The name of an actor.
    pub fn actor(&self, actor: Id) -> String {
        (self.actor)(actor)
    }

    /// The name of a message that this actor sent.
    pub fn message(&self, message: &M) -> String {
        self.message_from(self.me, message)
    }

    /// The name of a message that `sender` sent.
    pub fn message_from(&self, sender: Id, message: &M) -> String {
        (self.message)(sender, message)
    }
}
