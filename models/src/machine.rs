//! Any protocol behind one type, so that the tools are compiled once and not for each protocol.

use crate::seq::in_handler;
use crate::{Addressees, Id, Label, Outbox, Protocol, Renaming, Seq, View};
use std::any::Any;
use std::cell::Cell;
use std::cmp::Ordering;
use std::fmt::{self, Debug};
use std::hash::{Hash, Hasher};
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Once};

/// More than the simulator's largest workload can release in one step.
const MAX_EFFECTS: usize = 4_000_000;

/// One actor's protocol state.
pub struct Machine(Box<dyn AnyProtocol>);

/// A packet of the protocol that made it.
#[derive(Clone)]
pub struct Packet(Arc<dyn AnyPacket>);

/// What makes an actor take a step.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Input {
    Send { to: Addressees, seq: Seq },
    Receive { from: Id, packet: Packet },
    Timeout { timer: usize },
    Restart { me: Id },
}

impl Input {
    /// The name of the handler that takes it.
    pub fn handler(&self) -> &'static str {
        match self {
            Self::Send { to, .. } if to.len() > 1 => "multicast",
            Self::Send { .. } => "send",
            Self::Receive { .. } => "receive",
            Self::Timeout { .. } => "timeout",
            Self::Restart { .. } => "restart",
        }
    }
}

impl fmt::Display for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Send { to, seq } => write!(f, "the message {seq:?} for actor {to}"),
            Self::Receive { from, packet } => write!(f, "the packet {packet:?} from actor {from}"),
            Self::Timeout { timer } => write!(f, "timer {timer}"),
            Self::Restart { .. } => write!(f, "a restart"),
        }
    }
}

/// What an actor did in one step.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Reaction {
    /// Each with its addressee.
    pub packets: Vec<(Id, Packet)>,
    /// Each with its sender.
    pub deliveries: Vec<(Id, Seq)>,
    /// A multicast went through the default, which sends to each addressee in turn.
    pub was_sent_in_turn: bool,
    /// The message of the panic that cut the step short. Nothing else happened then.
    pub panic: Option<String>,
}

impl Machine {
    pub(crate) fn new<P: Protocol<Seq>>(me: Id, actors: usize) -> Self {
        Self(Box::new(P::new(me, actors)))
    }

    /// Takes a step in a system of `actors` actors.
    pub fn react(&mut self, input: &Input, actors: usize) -> Reaction {
        let reaction =
            catch_panic(|| in_handler(|| self.0.react(input, actors))).and_then(|reaction| {
                match reaction.packets.iter().find(|(to, _)| *to >= actors) {
                    Some((to, _)) => {
                        Err(format!("transmitted to actor {to}, which does not exist"))
                    }
                    None => Ok(reaction),
                }
            });
        reaction.unwrap_or_else(|panic| Reaction { panic: Some(panic), ..Reaction::default() })
    }

    /// The fields of the state of actor `me`, under the given names.
    pub fn describe(
        &self,
        me: Id,
        actor: &dyn Fn(Id) -> String,
        message: &dyn Fn(Id, &Seq) -> String,
    ) -> Vec<(&'static str, String)> {
        let mut view = View { me, actor, message, fields: Vec::new() };
        self.0.describe(&mut view);
        view.fields
    }

    /// The armed timers, each once and in rising order.
    pub fn timers(&self) -> Vec<usize> {
        let mut timers = in_handler(|| self.0.timers());
        timers.sort_unstable();
        timers.dedup();
        timers
    }

    pub fn in_secret_mode(&self) -> bool {
        self.0.in_secret_mode()
    }

    pub(crate) fn unsettled(&self) -> usize {
        in_handler(|| self.0.unsettled())
    }

    pub(crate) fn renamed(&self, renaming: &Renaming) -> Option<Self> {
        // Sorted collections are built again, and must be in the order that the handlers see.
        in_handler(|| self.0.renamed(renaming))
    }
}

impl Packet {
    pub fn label(&self) -> Label<'_, Seq> {
        self.0.label()
    }

    /// The last message that it carries, if any, and whose that is when `from` transmits it.
    pub fn cargo(&self, from: Id) -> Option<(Id, Seq)> {
        let label = self.label();
        Some((label.origin.unwrap_or(from), *label.message?))
    }

    pub(crate) fn renamed(&self, renaming: &Renaming) -> Self {
        in_handler(|| self.0.renamed(renaming))
    }
}

/// Runs a protocol's code, and turns its panic into a message that nothing has printed.
pub fn catch_panic<T>(code: impl FnOnce() -> T) -> Result<T, String> {
    let (mut code, mut result) = (Some(code), None);
    catch(&mut || result = code.take().map(|code| code()))?;
    Ok(result.expect("the code ran"))
}

/// Not generic, so that it is compiled once.
fn catch(code: &mut dyn FnMut()) -> Result<(), String> {
    thread_local!(static CATCHING: Cell<bool> = const { Cell::new(false) });
    thread_local!(static PLACE: Cell<Option<String>> = const { Cell::new(None) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let print = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if CATCHING.get() {
                PLACE.set(info.location().map(|place| format!(" ({place})")));
            } else {
                print(info);
            }
        }));
    });
    let was_catching = CATCHING.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(code));
    CATCHING.set(was_catching);
    result.map_err(|payload| {
        let literal = payload.downcast_ref::<&str>().map(|text| (*text).to_owned());
        let message = literal.or_else(|| payload.downcast_ref().cloned());
        message.unwrap_or_else(|| "no message".into()) + &PLACE.take().unwrap_or_default()
    })
}

trait AnyProtocol: Any + Debug + Send + Sync {
    fn react(&mut self, input: &Input, actors: usize) -> Reaction;
    fn timers(&self) -> Vec<usize>;
    fn describe(&self, view: &mut View<'_, Seq>);
    fn in_secret_mode(&self) -> bool;
    fn unsettled(&self) -> usize;
    fn renamed(&self, renaming: &Renaming) -> Option<Machine>;
    fn copy(&self) -> Machine;
    fn equals(&self, other: &dyn Any) -> bool;
    fn feed(&self, hasher: &mut dyn Hasher);
}

impl<P: Protocol<Seq>> AnyProtocol for P {
    fn react(&mut self, input: &Input, actors: usize) -> Reaction {
        let mut out = Outbox::new();
        out.room = MAX_EFFECTS;
        match input {
            Input::Send { to, seq } => match **to {
                [to] => self.send(to, *seq, &mut out),
                _ => self.multicast(to, *seq, &mut out),
            },
            Input::Timeout { timer } => self.timeout(*timer, &mut out),
            Input::Restart { me } => self.restart(*me, actors, &mut out),
            Input::Receive { from, packet } => {
                self.receive(*from, PacketOf::<P>::inside(packet).clone(), &mut out);
            }
        }
        let packets = out.take_packets().into_iter();
        Reaction {
            packets: packets.map(|(to, packet)| (to, PacketOf::<P>::wrap(packet))).collect(),
            deliveries: out.take_deliveries(),
            was_sent_in_turn: out.was_sent_in_turn,
            panic: None,
        }
    }

    fn timers(&self) -> Vec<usize> {
        Protocol::timers(self)
    }

    fn describe(&self, view: &mut View<'_, Seq>) {
        Protocol::describe(self, view);
    }

    fn in_secret_mode(&self) -> bool {
        Protocol::in_secret_mode(self)
    }

    fn unsettled(&self) -> usize {
        Protocol::unsettled(self)
    }

    fn renamed(&self, renaming: &Renaming) -> Option<Machine> {
        Some(Machine(Box::new(Protocol::renamed(self, renaming)?)))
    }

    fn copy(&self) -> Machine {
        Machine(Box::new(self.clone()))
    }

    fn equals(&self, other: &dyn Any) -> bool {
        other.downcast_ref() == Some(self)
    }

    fn feed(&self, mut hasher: &mut dyn Hasher) {
        self.hash(&mut hasher);
    }
}

trait AnyPacket: Any + Send + Sync {
    fn label(&self) -> Label<'_, Seq>;
    fn renamed(&self, renaming: &Renaming) -> Packet;
    fn compare(&self, other: &Packet) -> Ordering;
    fn feed(&self, hasher: &mut dyn Hasher);
    fn as_debug(&self) -> &dyn Debug;
}

struct PacketOf<P: Protocol<Seq>>(P::Packet);

impl<P: Protocol<Seq>> PacketOf<P> {
    fn wrap(packet: P::Packet) -> Packet {
        Packet(Arc::new(Self(packet)))
    }

    fn inside(packet: &Packet) -> &P::Packet {
        let packet: &dyn Any = &*packet.0;
        &packet.downcast_ref::<Self>().expect("one system runs one protocol").0
    }
}

impl<P: Protocol<Seq>> AnyPacket for PacketOf<P> {
    fn label(&self) -> Label<'_, Seq> {
        P::label(&self.0)
    }

    fn renamed(&self, renaming: &Renaming) -> Packet {
        Self::wrap(P::renamed_packet(&self.0, renaming))
    }

    fn compare(&self, other: &Packet) -> Ordering {
        self.0.cmp(Self::inside(other))
    }

    fn feed(&self, mut hasher: &mut dyn Hasher) {
        self.0.hash(&mut hasher);
    }

    fn as_debug(&self) -> &dyn Debug {
        &self.0
    }
}

impl Clone for Machine {
    fn clone(&self) -> Self {
        self.0.copy()
    }
}

impl PartialEq for Machine {
    fn eq(&self, other: &Self) -> bool {
        self.0.equals(&*other.0)
    }
}

impl Eq for Machine {}

impl Hash for Machine {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.feed(hasher);
    }
}

impl Debug for Machine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl Ord for Packet {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.compare(other)
    }
}

impl PartialOrd for Packet {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Packet {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Packet {}

impl Hash for Packet {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.feed(hasher);
    }
}

impl Debug for Packet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.as_debug().fmt(f)
    }
}
