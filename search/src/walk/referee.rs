//! One real actor, held to the rules: what may come to it, and whether its answer is allowed.

use super::records::{Entry, Records};
use super::rulebook::Rulebook;
use crate::internal::{Failure, Refusal};
use cykas_models::Id;
use cykas_models::internal::proof::{Theory, Wire};
use cykas_models::internal::{
    Abort, Addressees, Delivery, Host, Input, Local, Move, Reaction, Setup, Token, noticing_looks,
};

/// An input, in the terms of the rules.
#[derive(Clone, Debug)]
pub enum Cue {
    Send { to: Addressees, message: Token },
    Receive { from: Id, packet: Wire },
}

/// One thing that a handler does.
#[derive(Clone, Copy, Debug)]
pub enum Deed {
    Deliver(Delivery),
    Transmit { to: Id, packet: Wire },
}

/// How a handler went wrong.
#[derive(Clone, Debug)]
pub enum Offence {
    /// `deed` is a place among the handler's deeds. With none, it should not have ended there.
    Rule {
        name: &'static str,
        words: &'static str,
        deed: Option<usize>,
    },
    Panic(String),
}

/// What a handler did.
pub struct Answer {
    pub deeds: Vec<Deed>,
    pub offence: Option<Offence>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct State {
    pub(super) records: Records,
    pub(super) local: Local,
}

/// The places of the steps in the text. Those for packets are in the order of [`slot`].
struct Steps {
    send: usize,
    receive: [usize; 4],
    transmit: [usize; 4],
    deliver: usize,
    rest: usize,
}

fn slot(packet: Wire) -> usize {
    match packet {
        Wire::Normal(_) => 0,
        Wire::Eager(_) => 1,
        Wire::Ack => 2,
        Wire::Yct => 3,
    }
}

pub(super) struct Referee {
    pub(super) host: Host,
    book: Rulebook,
    steps: Steps,
    window: usize,
    secrets: usize,
}

impl Referee {
    pub(super) fn new(setup: &Setup, window: usize, secrets: usize) -> Result<Self, Failure> {
        let theory = Theory::rules();
        let message = Token::new(0, 0);
        let packets = [Wire::Normal(message), Wire::Eager(message), Wire::Ack, Wire::Yct];
        let each = |verb| packets.map(|packet| theory.step(&format!("{verb}-{}", packet.kind())));
        let steps = Steps {
            send: theory.step("send"),
            receive: each("receive"),
            transmit: each("transmit"),
            deliver: theory.step("deliver"),
            rest: theory.step("rest"),
        };
        // MFSS has no eager packet, so none can come.
        let eager = Wire::Eager(message).for_source(&*setup.protocol.source);
        let secrets = if eager.is_some() { secrets } else { 0 };
        Ok(Self { host: Host::new(setup)?, book: Rulebook::new(theory), steps, window, secrets })
    }

    /// Every input that may come next, within the bounds.
    pub(super) fn cues(&self, State { records, local }: &State) -> Result<Vec<Cue>, Failure> {
        let (me, setup, mut cues) = (local.me, &self.host.setup, Vec::new());
        if !local.machine.timers().is_empty() {
            return Err(self.refusal("has timers, of which the rules know nothing"));
        } else if !setup.protocol.operations.is_empty() {
            return Err(self.refusal("has operations, of which the rules know nothing"));
        }
        // No copy of an older message may pass for the new one.
        let name = (records.names() | local.machine.digest().numbers).trailing_ones() as usize;
        if name == u64::BITS as usize {
            return Err(self.refusal("keeps ever more settled messages, so a walk cannot end"));
        }
        if records.sends_of(me) < self.window {
            let send =
                |send: &Move| Cue::Send { to: send.to.clone(), message: setup.token(me, name) };
            cues.extend(self.host.menu(me).iter().map(send));
        }
        let secrets = records.0.iter().filter(|entry| Id::from(entry.to) == me).count();
        for from in setup.config.candidates(me) {
            let message = setup.token(from, name);
            let eager = (secrets < self.secrets).then_some(Wire::Eager(message));
            let awaited = [Wire::Ack, Wire::Yct].into_iter();
            let awaited =
                awaited.filter(|&packet| self.subject(records, me, from, packet).is_some());
            let packets = [Wire::Normal(message)].into_iter().chain(eager).chain(awaited);
            cues.extend(packets.map(|packet| Cue::Receive { from, packet }));
        }
        Ok(cues)
    }

    /// The place of the message for which an ACK or a YCT may come.
    fn subject(&self, records: &Records, me: Id, peer: Id, packet: Wire) -> Option<usize> {
        let (from, to) = if packet == Wire::Ack { (me, peer) } else { (peer, me) };
        (0..records.0.len()).find(|&place| {
            records.0[place].is_between(from, to)
                && self.book.may_come(self.steps.receive[slot(packet)], place, records)
        })
    }

    /// Runs the real handler, and the rules beside it.
    pub(super) fn step(&self, state: &mut State, cue: &Cue) -> Result<Answer, Failure> {
        let Reaction { packets, deliveries, abort, .. } = self.react(&mut state.local, cue)?;
        match abort {
            None => {}
            Some(Abort::Panic(panic)) => {
                return Ok(Answer { deeds: Vec::new(), offence: Some(Offence::Panic(panic)) });
            }
            Some(Abort::Hang(_)) => return Err(self.refusal("has a handler that does not return")),
            Some(Abort::Breakdown(breakdown)) => return Err(breakdown.into()),
        }
        let mut deeds: Vec<_> = deliveries.into_iter().map(Deed::Deliver).collect();
        for (to, packet) in packets {
            let packet = Wire::of(&packet).expect("a protocol has one type of packet");
            deeds.push(Deed::Transmit { to, packet });
        }
        let (me, records) = (state.local.me, &mut state.records);
        self.note(records, me, cue);
        let offence = self.judge(records, me, &deeds);
        records.tidy();
        Ok(Answer { deeds, offence })
    }

    fn react(&self, local: &mut Local, cue: &Cue) -> Result<Reaction, Failure> {
        let input = match cue.clone() {
            Cue::Send { to, message } => Input::Send { to, message, operation: None },
            Cue::Receive { from, packet } => {
                let packet = packet.for_source(&*self.host.setup.protocol.source);
                Input::Receive { from, packet: packet.expect("only its own packets come") }
            }
        };
        let (reaction, has_looked) = noticing_looks(|| self.host.step(local, &input));
        if has_looked && reaction.abort.is_none() {
            let cause = "compares, hashes or prints messages, and a walk tries only one payload";
            return Err(self.refusal(cause));
        }
        Ok(reaction)
    }

    fn note(&self, records: &mut Records, me: Id, cue: &Cue) {
        let name = |message: Token| Some(message.number() as u8);
        let (step, place) = match *cue {
            Cue::Send { ref to, message } => (self.steps.send, records.add(me, to, name(message))),
            Cue::Receive { from, packet } => {
                let place = match packet.message() {
                    Some(message) => records.add(from, &[me], name(message)),
                    None => self.subject(records, me, from, packet).expect("it was awaited"),
                };
                (self.steps.receive[slot(packet)], place)
            }
        };
        self.book.apply(step, place, records);
    }

    /// Takes each deed as a step of the rules, and then comes to rest.
    fn judge(&self, records: &mut Records, me: Id, deeds: &[Deed]) -> Option<Offence> {
        let first = deeds.iter().enumerate().find_map(|(deed, &done)| {
            let (name, words) = self.take(records, me, done).err()?;
            Some(Offence::Rule { name, words, deed: Some(deed) })
        });
        first.or_else(|| {
            let (_, rule) = self.book.objection(self.steps.rest, me, records)?;
            Some(Offence::Rule { name: rule.name, words: rule.words, deed: None })
        })
    }

    /// A deed is allowed if it is so for some message that it may be about. If not, the rule to
    /// blame is the one that stops the message which gets furthest.
    fn take(
        &self,
        records: &mut Records,
        me: Id,
        deed: Deed,
    ) -> Result<(), (&'static str, &'static str)> {
        let (step, (from, to), message) = match deed {
            Deed::Deliver(Delivery { message, from, .. }) => {
                (self.steps.deliver, (from, me), Some(message))
            }
            Deed::Transmit { to, packet } => {
                let ends = if packet == Wire::Ack { (to, me) } else { (me, to) };
                (self.steps.transmit[slot(packet)], ends, packet.message())
            }
        };
        let fits = |entry: &Entry| {
            entry.is_between(from, to) && message.is_none_or(|message| entry.is_named(message))
        };
        let mut places: Vec<_> = (0..records.0.len()).filter(|&at| fits(&records.0[at])).collect();
        if places.is_empty() {
            // It is about a message that was never sent, or is forgotten. Nothing is true of that.
            places.push(records.add(me, &[me], None));
        }
        let tried = places.into_iter().map(|at| (at, self.book.objection(step, at, records)));
        let furthest = tried.max_by_key(|(_, objection)| objection.map_or(usize::MAX, |(n, _)| n));
        let (place, objection) = furthest.expect("there is a place");
        if let Some((_, rule)) = objection {
            return Err((rule.name, rule.words));
        }
        self.book.apply(step, place, records);
        if message.is_some() {
            records.0[place].name = None;
        }
        Ok(())
    }

    fn refusal(&self, cause: &str) -> Failure {
        Refusal(format!("{} {cause}; use `check` on it", self.host.setup.protocol.name)).into()
    }
}
