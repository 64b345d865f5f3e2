//! A Rust type that implements [`Protocol`], as a source of machines.

use super::digest::{self, Digest};
use super::machine::{
    Abort, AnyMachine, AnyPacket, Breakdown, Contents, Delivery, Input, Machine, Naming, Packet,
    Reaction, Source, Timer,
};
use super::panics::catch_panic;
use super::seq::{Lens, Senders, noting_numbers, with_names};
use super::token::Token;
use crate::{Id, Outbox, Protocol, Renaming, Sends, Seq, View};
use std::any::Any;
use std::cmp::Ordering;
use std::fmt::{self, Debug};
use std::hash::Hash;
use std::marker::PhantomData;
use std::sync::{Arc, OnceLock};

/// More than the simulator's largest workload can release in one step.
const MAX_EFFECTS: usize = 4_000_000;

#[derive(Debug)]
pub(crate) struct RustType<P> {
    /// Whether its `Hash` is known to see all that matters, so that `Debug` need not be read.
    is_built_in: bool,
    protocol: PhantomData<fn() -> P>,
}

impl<P> RustType<P> {
    pub(crate) fn new(is_built_in: bool) -> Self {
        Self { is_built_in, protocol: PhantomData }
    }
}

impl<P: Protocol<Seq>> Source for RustType<P> {
    fn start(&self, me: Id, actors: usize) -> Result<Machine, Breakdown> {
        let reader = Reader::new(Senders::AS_WRITTEN, self.is_built_in);
        Ok(Machine(Box::new(RustMachine { state: P::new(me, actors), me, actors, reader })))
    }

    fn is_symmetric(&self, actors: usize) -> bool {
        P::new(0, actors).renamed(&Renaming::identity(actors)).is_some()
    }

    /// Unicast, unless it has a `multicast` of its own.
    fn sends(&self) -> Sends {
        if P::ONLY_BROADCASTS || P::INCLUDES_SENDER {
            return Sends::Broadcast;
        }
        let multicast = Input::send([1, 2], Token::new(0, 0));
        let reaction = self.start(0, 3).map(|mut machine| machine.react(&multicast));
        let is_in_turn = reaction.is_ok_and(|reaction| reaction.was_sent_in_turn);
        if is_in_turn { Sends::Unicast } else { Sends::Multicast }
    }

    fn packet_from_rust(&self, value: &dyn Any) -> Option<Packet> {
        let reader = Reader::new(Senders::AS_WRITTEN, self.is_built_in);
        Some(RustPacket::<P>::wrap(value.downcast_ref::<P::Packet>()?.clone(), reader))
    }
}

/// Reads the one state or packet that it lies beside.
#[derive(Clone)]
struct Reader {
    senders: Senders,
    is_built_in: bool,
    digest: OnceLock<Digest>,
}

/// `Hash` and `Debug` together, so that a reader is compiled once.
trait Value: Debug {
    fn hashed(&self) -> u64;
}

impl<T: Hash + Debug> Value for T {
    fn hashed(&self) -> u64 {
        digest::hash(self)
    }
}

impl Reader {
    fn new(senders: Senders, is_built_in: bool) -> Self {
        Self { senders, is_built_in, digest: OnceLock::new() }
    }

    /// For another value that has come from this one.
    fn fresh(&self) -> Self {
        Self::new(self.senders, self.is_built_in)
    }

    fn renamed(&self, renaming: &Renaming) -> Self {
        Self::new(self.senders.renamed(renaming), self.is_built_in)
    }

    fn digest(&self, value: &dyn Value) -> Digest {
        *self.digest.get_or_init(|| {
            let read =
                || (value.hashed(), if self.is_built_in { 0 } else { digest::of_debug(value) });
            let ((hash, text), numbers) =
                noting_numbers(|| Lens::Revealing(self.senders).over(read));
            Digest { whole: hash.wrapping_add(text.rotate_left(1)), hash, numbers }
        })
    }

    fn show(&self, value: &dyn Debug, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = Lens::Marking(self.senders).over(|| format!("{value:?}"));
        f.write_str(&with_names(&text, &|token| token.to_string()))
    }
}

#[derive(Clone)]
struct RustMachine<P> {
    state: P,
    me: Id,
    actors: usize,
    reader: Reader,
}

impl<P: Protocol<Seq>> RustMachine<P> {
    fn handle(&mut self, input: &Input) -> Reaction {
        let (state, senders, mut out) = (&mut self.state, self.reader.senders, Outbox::new());
        out.room = MAX_EFFECTS;
        match input {
            Input::Send { to, message, operation: Some(operation) } => {
                state.operate(operation, to, senders.seq(*message), &mut out);
            }
            Input::Send { to, message, operation: None } => match **to {
                [to] => state.send(to, senders.seq(*message), &mut out),
                _ => state.multicast(to, senders.seq(*message), &mut out),
            },
            Input::Receive { from, packet } => {
                let packet = RustPacket::<P>::of(&*packet.0);
                assert!(packet.reader.senders == senders, "a step is renamed as a whole");
                state.receive(*from, packet.packet.clone(), &mut out);
            }
            Input::Timeout { timer: Timer::Number(timer) } => state.timeout(*timer, &mut out),
            Input::Timeout { timer: Timer::Name(_) } => unreachable!("only armed timers fire"),
            Input::Crashed { peer } => state.crashed(*peer, &mut out),
            Input::Reconnected { peer } => state.reconnected(*peer, &mut out),
            Input::Restart => state.restart(self.me, self.actors, &mut out),
        }
        let packets = out.take_packets();
        if let Some((to, _)) = packets.iter().find(|(to, _)| *to >= self.actors) {
            return Abort::Panic(format!("transmitted to actor {to}, which does not exist")).into();
        }
        let packet = |(to, packet)| (to, RustPacket::<P>::wrap(packet, self.reader.fresh()));
        let delivery = |(from, seq)| Delivery { message: senders.token(seq), from, joins: false };
        Reaction {
            packets: packets.into_iter().map(packet).collect(),
            deliveries: out.take_deliveries().into_iter().map(delivery).collect(),
            was_sent_in_turn: out.was_sent_in_turn,
            abort: None,
        }
    }
}

impl<P: Protocol<Seq>> AnyMachine for RustMachine<P> {
    fn react(&mut self, input: &Input) -> Reaction {
        self.reader = self.reader.fresh();
        catch_panic(|| self.handle(input)).unwrap_or_else(|panic| Abort::Panic(panic).into())
    }

    fn timers(&self) -> Vec<Timer> {
        let mut timers = self.state.timers();
        timers.sort_unstable();
        timers.dedup();
        timers.into_iter().map(Timer::Number).collect()
    }

    fn describe(&self, names: &Naming) -> Vec<(String, String)> {
        let senders = self.reader.senders;
        let message = |_, seq: &Seq| (names.message)(senders.token(*seq));
        let mut view = View { me: self.me, actor: names.actor, message: &message, fields: vec![] };
        Lens::Marking(senders).over(|| self.state.describe(&mut view));
        let named =
            |(name, value): (&str, String)| (name.into(), with_names(&value, names.message));
        view.fields.into_iter().map(named).collect()
    }

    fn in_secret_mode(&self) -> bool {
        self.state.in_secret_mode()
    }

    fn unsettled(&self) -> usize {
        self.state.unsettled()
    }

    fn view(&self) -> Option<u64> {
        // As written, since renaming all senders keeps which views are equal.
        Some(Reader::new(Senders::AS_WRITTEN, false).digest(&self.state.view()?).whole)
    }

    fn show_view(&self, names: &Naming) -> Option<String> {
        let view = self.state.view()?;
        let text = Lens::Marking(self.reader.senders).over(|| format!("{view:?}"));
        Some(with_names(&text, names.message))
    }

    fn renamed(&self, renaming: &Renaming) -> Result<Machine, Breakdown> {
        let state = self.state.renamed(renaming).ok_or_else(|| {
            Breakdown(format!(
                "the protocol opts in to symmetry, but `renamed` returns `None` for {self:?}; \
                 return `Some` for every state, or for none"
            ))
        })?;
        let (me, reader) = (renaming.actor(self.me), self.reader.renamed(renaming));
        Ok(Machine(Box::new(Self { state, me, actors: self.actors, reader })))
    }

    fn digest(&self) -> Digest {
        self.reader.digest(&self.state)
    }

    fn equals(&self, other: &dyn Any) -> bool {
        let is_equal = |other: &Self| self.state == other.state;
        Lens::Marking(self.reader.senders).over(|| other.downcast_ref().is_some_and(is_equal))
    }

    fn copy(&self) -> Machine {
        Machine(Box::new(self.clone()))
    }
}

impl<P: Debug> Debug for RustMachine<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.reader.show(&self.state, f)
    }
}

struct RustPacket<P: Protocol<Seq>> {
    packet: P::Packet,
    reader: Reader,
}

impl<P: Protocol<Seq>> RustPacket<P> {
    fn wrap(packet: P::Packet, reader: Reader) -> Packet {
        Packet(Arc::new(Self { packet, reader }))
    }

    fn of(packet: &dyn Any) -> &Self {
        packet.downcast_ref().expect("one system runs one protocol")
    }
}

impl<P: Protocol<Seq>> AnyPacket for RustPacket<P> {
    fn contents(&self) -> Contents {
        let label = P::label(&self.packet);
        Contents {
            kind: label.kind.into(),
            messages: label.messages().map(|&seq| self.reader.senders.token(seq)).collect(),
            origin: label.origin,
            metadata_bytes: label.metadata_bytes,
            is_unsettling: label.is_unsettling,
        }
    }

    fn renamed(&self, renaming: &Renaming) -> Result<Packet, Breakdown> {
        Ok(Self::wrap(P::renamed_packet(&self.packet, renaming), self.reader.renamed(renaming)))
    }

    fn digest(&self) -> Digest {
        self.reader.digest(&self.packet)
    }

    fn compare(&self, other: &dyn Any) -> Ordering {
        Lens::Revealing(self.reader.senders).over(|| self.packet.cmp(&Self::of(other).packet))
    }

    fn as_rust(&self) -> Option<&dyn Any> {
        Some(&self.packet)
    }
}

impl<P: Protocol<Seq>> Debug for RustPacket<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.reader.show(&self.packet, f)
    }
}
