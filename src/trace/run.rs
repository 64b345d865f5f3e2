//! Takes steps through the real protocol and the plain checkers, and records all that happens.

use super::{Finding, Names};
use crate::program::named;
use anyhow::{Context, Result, bail, ensure};
use cykas_checkers::{Id, MessageId, Property};
use cykas_models::Network;
use cykas_models::internal::{
    Abort, Config, Input, Mishap, Move, Naming, Packet, Plain, PlainState, Setup, Step, Timer,
    Verb, oldest_format,
};
use std::borrow::Cow;
use std::sync::Arc;

/// Times are step numbers, from 1. Time 0 is the initial state.
#[derive(Clone)]
pub(crate) struct Run {
    system: Arc<Plain>,
    state: PlainState,
    pub(crate) names: Names,
    /// The actors at each time, from 0.
    pub(crate) snapshots: Vec<Arc<Snapshot>>,
    /// Step `n` is at index `n - 1`.
    pub(crate) frames: Vec<Frame>,
    pub(crate) flights: Vec<Flight>,
    /// The first thing to go wrong, and when.
    pub(crate) finding: Option<(usize, Finding)>,
    /// The time to whose state the last step returns.
    pub(crate) loop_start: Option<usize>,
}

pub(crate) struct Snapshot {
    pub(crate) actors: Vec<ActorView>,
    /// Once for each surviving addressee that lacks it.
    pub(crate) undelivered: Vec<(MessageId, Id)>,
    /// The armed ones, each with its actor.
    pub(crate) timers: Vec<(Id, Timer)>,
}

#[derive(Default)]
pub(crate) struct ActorView {
    pub(crate) fields: Vec<(String, String)>,
    pub(crate) in_secret_mode: bool,
    pub(crate) has_crashed: bool,
    /// What its application sees: a hash to compare, and a text to show.
    pub(crate) view: Option<(u64, String)>,
}

#[derive(Clone)]
pub(crate) struct Frame {
    pub(crate) step: Step,
    /// The message that the application sent.
    pub(crate) sent: Option<MessageId>,
    /// The flight that was received, dropped or duplicated.
    pub(crate) flight: Option<usize>,
    /// One for each actor that takes the step. A break has two, and the network's steps none.
    pub(crate) turns: Vec<Turn>,
}

/// What one actor did in a step, besides transmitting.
#[derive(Clone)]
pub(crate) struct Turn {
    pub(crate) actor: Id,
    pub(crate) delivered: Vec<MessageId>,
    pub(crate) printed: String,
    /// The send went through the default `multicast`.
    pub(crate) was_sent_in_turn: bool,
    /// The handler panicked or hung.
    pub(crate) is_aborted: bool,
}

/// One packet's way through the network.
#[derive(Clone)]
pub(crate) struct Flight {
    packet: Packet,
    pub(crate) from: Id,
    pub(crate) to: Id,
    pub(crate) kind: Cow<'static, str>,
    pub(crate) messages: Vec<MessageId>,
    /// 0 if its sender started with it.
    pub(crate) left: usize,
    /// When the network made it, if it is a duplicate.
    pub(crate) copied: Option<usize>,
    pub(crate) fate: Fate,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Fate {
    InFlight,
    Received(usize),
    Dropped(usize),
    /// Its connection broke, or its addressee has crashed.
    Cut(usize),
}

impl Frame {
    /// Each delivery, with its actor.
    pub(crate) fn delivered(&self) -> impl Iterator<Item = (MessageId, Id)> {
        self.turns.iter().flat_map(|turn| turn.delivered.iter().map(|&m| (m, turn.actor)))
    }
}

impl Flight {
    pub(crate) fn brings(&self, message: MessageId, to: Id) -> bool {
        self.to == to && self.messages.contains(&message)
    }

    /// The other actor whose messages these all are, if there is one.
    pub(crate) fn relays(&self) -> Option<Id> {
        let sender = self.messages.first()?.sender;
        (sender != self.from && self.messages.iter().all(|m| m.sender == sender)).then_some(sender)
    }

    fn is_in(&self, action: &Move) -> bool {
        (self.from, self.to, Some(&self.packet))
            == (action.from, action.to[0], action.packet.as_ref())
    }

    pub(crate) fn is_in_flight_at(&self, time: usize) -> bool {
        let has_ended = matches!(self.fate, Fate::Received(end) | Fate::Dropped(end) | Fate::Cut(end) if end <= time);
        self.copied.unwrap_or(self.left) <= time && !has_ended
    }
}

impl Run {
    pub(crate) fn new(setup: &Setup) -> Result<Self> {
        Self::named(setup, Names::new(setup.config.scenario()))
    }

    fn named(setup: &Setup, names: Names) -> Result<Self> {
        let system = Arc::new(Plain::new(&setup.clone().unmerged())?);
        let mut run = Self {
            state: system.initial(),
            system,
            names,
            snapshots: Vec::new(),
            frames: Vec::new(),
            flights: Vec::new(),
            finding: None,
            loop_start: None,
        };
        for from in 0..setup.config.actors() {
            run.launch(from, run.state.local(from).machine.opening(), 0);
        }
        run.take_snapshot();
        Ok(run)
    }

    /// Fails at a step that is impossible, or on a loop that does not close or is not fair.
    pub(crate) fn replay(setup: &Setup, steps: &[Step], loop_start: Option<usize>) -> Result<Self> {
        Self::new(setup)?.follow(steps, loop_start)
    }

    /// The flight that a step received, dropped or duplicated.
    pub(crate) fn flight_in(&self, frame: &Frame) -> Option<&Flight> {
        frame.flight.map(|index| &self.flights[index])
    }

    /// What the actor transmitted in step `time`.
    pub(crate) fn transmitted(&self, time: usize) -> impl Iterator<Item = &Flight> {
        self.flights.iter().filter(move |flight| flight.left == time && flight.copied.is_none())
    }

    /// The same run under [`Names::exact`]. It is taken again, since snapshots have names in them.
    pub(crate) fn with_exact_names(&self) -> Result<Self> {
        let names = Names::new(self.config().scenario()).exact();
        Self::named(self.setup(), names)?.follow(&self.steps(), self.loop_start)
    }

    fn follow(self, steps: &[Step], loop_start: Option<usize>) -> Result<Self> {
        let mut run = self;
        let (mut loop_entry, mut divergence) = (None, None);
        for (index, step) in steps.iter().enumerate() {
            if loop_start == Some(index) {
                loop_entry = Some(run.clone());
            }
            run.take(step).with_context(|| format!("step {}", index + 1))?;
            if loop_entry.is_some() {
                divergence = divergence.or_else(|| run.state.divergence());
            }
        }
        if let Some(index) = loop_start {
            let no_such_step =
                || format!("\"loop\" is {index}, but there are {} steps", steps.len());
            run.close_loop(&loop_entry.with_context(no_such_step)?)?;
            let divergence = divergence.filter(|_| run.config().checks(Property::Convergence));
            run.finding = run.finding.or(divergence.map(|d| (steps.len(), Finding::Violation(d))));
        }
        Ok(run)
    }

    pub(crate) fn setup(&self) -> &Setup {
        self.system.setup()
    }

    pub(crate) fn config(&self) -> &Config {
        &self.setup().config
    }

    /// The oldest file format that can hold it.
    pub(crate) fn format(&self) -> u32 {
        // A bounded run could not end in a loop in format 1.
        let is_new = self.loop_start.is_some() && self.config().window().is_none();
        let steps = self.frames.iter().map(|frame| frame.step.format());
        steps.fold(self.config().format().max(oldest_format([(is_new, 2)])), u32::max)
    }

    pub(crate) fn steps(&self) -> Vec<Step> {
        self.frames.iter().map(|frame| frame.step.clone()).collect()
    }

    /// The steps possible next. After a panic or a hang there are none.
    pub(crate) fn choices(&self) -> Vec<(Move, Step)> {
        match self.system.mishap(&self.state) {
            Some(Mishap::Abort(..)) => Vec::new(),
            _ => self.system.choices(&self.state),
        }
    }

    pub(crate) fn take(&mut self, step: &Step) -> Result<()> {
        let mut fitting = self.choices();
        // Stories write ACK and YCT in capitals, so people do.
        let kinds = || fitting.iter().filter_map(|(_, choice)| choice.packet.as_ref());
        let packet = step.packet.as_ref().map(|typed| {
            let exact = kinds().find(|&kind| kind == typed);
            exact.or_else(|| kinds().find(|kind| kind.eq_ignore_ascii_case(typed))).unwrap_or(typed)
        });
        let step = &Step { packet: packet.cloned(), ..step.clone() };
        // A step without an origin means the sender's own message, if there is one.
        let is_exact = fitting.iter().any(|(_, choice)| choice == step);
        fitting.retain(|(_, choice)| if is_exact { choice == step } else { step.admits(choice) });
        match fitting.as_slice() {
            [(action, step)] => self.record(action, step.clone()),
            [] => bail!("impossible: {}", self.why_not(step)),
            _ if step.action == Verb::Timeout => {
                bail!("several timers fit; say which with \"timer\"")
            }
            _ if step.action == Verb::Send => {
                bail!("several operations fit; say which with \"operation\"")
            }
            _ => bail!(
                "{} packets fit; say which with \"message\", \"origin\" or \"nth\"",
                fitting.len()
            ),
        }
    }

    fn why_not(&self, step @ &Step { action, from, ref to, .. }: &Step) -> String {
        if let Some(flaw) = to.flaw() {
            return flaw.to_owned();
        }
        let alike = self.choices().into_iter().map(|(_, step)| step);
        let alike = alike.filter(|step| (step.action, step.from, &step.to) == (action, from, to));
        let packets = alike.filter_map(|Step { packet, message, .. }| {
            Some(packet? + &message.map(|seq| format!(" with message {seq}")).unwrap_or_default())
        });
        let packets = packets.collect::<Vec<_>>().join(", ");
        match packets.is_empty() {
            true => step.refusal(),
            false => format!("from {from} to {to}, the packet can only be: {packets}"),
        }
    }

    /// The flight that an action would act on. Of several that are alike, that is the oldest, except
    /// that a FIFO channel loses its newest.
    pub(crate) fn flight_of(&self, action: &Move) -> Option<usize> {
        let fits = |flight: &Flight| flight.fate == Fate::InFlight && flight.is_in(action);
        let is_newest = action.verb == Verb::Drop && self.config().network == Network::Fifo;
        if is_newest {
            self.flights.iter().rposition(fits)
        } else {
            self.flights.iter().position(fits)
        }
    }

    fn launch(&mut self, from: Id, packets: Vec<(Id, Packet)>, left: usize) {
        for (to, packet) in packets {
            let (kind, messages) = (packet.contents().kind, self.state.messages_in(&packet));
            let fate = if self.state.has_crashed(to) { Fate::Cut(left) } else { Fate::InFlight };
            self.flights.push(Flight {
                packet,
                from,
                to,
                kind,
                messages,
                left,
                copied: None,
                fate,
            });
        }
    }

    /// What a step does to the packets that were in flight. `flight` is its own.
    fn land(&mut self, action: &Move, flight: Option<usize>, now: usize) {
        let (from, to) = (action.from, action.to[0]);
        let mut copy = None;
        for (index, one) in self.flights.iter_mut().enumerate() {
            let (is_own, ends) = (flight == Some(index), [(one.from, one.to), (one.to, one.from)]);
            match action.verb {
                _ if one.fate != Fate::InFlight => {}
                Verb::Receive if is_own => one.fate = Fate::Received(now),
                Verb::Drop if is_own => one.fate = Fate::Dropped(now),
                Verb::Duplicate if is_own => {
                    copy = Some(Flight { copied: Some(now), ..one.clone() })
                }
                Verb::Crash if one.to == from => one.fate = Fate::Cut(now),
                Verb::Break if ends.contains(&(from, to)) => one.fate = Fate::Cut(now),
                Verb::Receive | Verb::Drop | Verb::Duplicate | Verb::Crash | Verb::Break => {}
                Verb::Send | Verb::Timeout | Verb::Restart | Verb::Notice => {}
            }
        }
        self.flights.extend(copy);
    }

    fn record(&mut self, action: &Move, step: Step) -> Result<()> {
        let now = self.frames.len() + 1;
        let input = self.system.input(&self.state, action, action.from);
        let reactions;
        (self.state, reactions) = self.system.take(&self.state, action);
        let sent = match input {
            Some(Input::Send { message, .. }) => Some(self.state.message(message)),
            _ => None,
        };
        sent.inspect(|&message| self.names.note_send(message));
        let (flight, mut turns) = (self.flight_of(action), Vec::new());
        self.land(action, flight, now);
        for (actor, reaction) in action.actors().into_iter().zip(reactions) {
            let machine = &self.state.local(actor).machine;
            let is_dead = self.state.has_crashed(actor);
            turns.push(Turn {
                actor,
                delivered: reaction
                    .deliveries
                    .iter()
                    .map(|d| self.state.message(d.message))
                    .collect(),
                printed: if is_dead {
                    String::new()
                } else {
                    self.naming(|names| machine.printed(names))
                },
                was_sent_in_turn: reaction.was_sent_in_turn,
                is_aborted: reaction.abort.is_some(),
            });
            self.launch(actor, reaction.packets, now);
        }
        self.frames.push(Frame { step, sent, flight, turns });
        self.take_snapshot();
        let finding = match self.system.mishap(&self.state) {
            None => return Ok(()),
            Some(Mishap::Violation(violation)) => Finding::Violation(violation),
            Some(Mishap::Abort(at, Abort::Panic(message))) => {
                Finding::Panic { at, message: self.naming(|names| named(&message, names.message)) }
            }
            Some(Mishap::Abort(at, Abort::Hang(handler))) => Finding::Hang { at, handler },
            Some(Mishap::Abort(_, Abort::Breakdown(breakdown))) => return Err(breakdown.into()),
        };
        self.finding.get_or_insert((now, finding));
        Ok(())
    }

    /// The fields in which `actor` now shows `message`.
    pub(crate) fn fields_with(&self, actor: Id, message: MessageId) -> Vec<String> {
        // No name has this in it, so a name that is part of another cannot mislead.
        const SIGN: &str = "\0";
        let sign = |token| SIGN.repeat(usize::from(self.state.message(token) == message));
        let names = Naming { actor: &|_| String::new(), message: &sign };
        let fields = self.state.local(actor).machine.describe(&names);
        fields
            .iter()
            .filter(|(_, value)| value.contains(SIGN))
            .map(|(name, _)| name.to_string())
            .collect()
    }

    fn naming<T>(&self, show: impl FnOnce(&Naming) -> T) -> T {
        let message = |token| self.names.message(self.state.message(token));
        show(&Naming { actor: &|actor| self.names.actor(actor), message: &message })
    }

    fn take_snapshot(&mut self) {
        let view = |me| {
            let machine = &self.state.local(me).machine;
            let shown = |names: &Naming| ActorView {
                fields: machine.describe(names),
                in_secret_mode: machine.in_secret_mode(),
                has_crashed: false,
                view: machine.view().zip(machine.show_view(names)),
            };
            let crashed = ActorView { has_crashed: true, ..ActorView::default() };
            if self.state.has_crashed(me) { crashed } else { self.naming(shown) }
        };
        let actors = (0..self.config().actors()).map(view).collect();
        let undelivered = self.state.undelivered().collect();
        self.snapshots.push(Arc::new(Snapshot {
            actors,
            undelivered,
            timers: self.state.timers().collect(),
        }));
    }

    /// Verifies that the steps since `entry` can repeat for ever, fairly.
    fn close_loop(&mut self, entry: &Self) -> Result<()> {
        let (start, end) = (entry.frames.len(), self.frames.len());
        ensure!(
            self.state.repeats(&entry.state),
            "the loop does not close: the state after step {end} is not the one before step {}",
            start + 1
        );
        let received = || self.frames[start..].iter().filter_map(|frame| self.flight_in(frame));
        for (owed, step) in entry.choices().iter().filter(|(_, step)| step.action.is_owed()) {
            ensure!(
                received().any(|flight| flight.is_in(owed)),
                "the loop from step {} is not fair: it never receives the {} from {} to {}",
                start + 1,
                step.packet.as_ref().map_or("notice".into(), |kind| format!("{kind} packet")),
                step.from,
                step.to
            );
        }
        for armed @ (actor, timer) in &self.snapshots[start].timers {
            let fires = |f: &Frame| (&f.step.from, f.step.timer.as_ref()) == (actor, Some(timer));
            ensure!(
                self.frames[start..].iter().any(fires)
                    || self.snapshots[start..].iter().any(|s| !s.timers.contains(armed)),
                "the loop from step {} is not fair: timer {timer} of actor {actor} is armed \
                 throughout, and never fires",
                start + 1
            );
        }
        self.loop_start = Some(start);
        let agreement = self.config().agreement.unwrap_or_default();
        let starved =
            entry.state.owed(agreement).find(|old| self.state.owed(agreement).any(|m| m == *old));
        if self.finding.is_none() && self.config().checks(Property::Liveness) {
            self.finding = starved.map(|(message, to)| (end, Finding::Starvation { message, to }));
        }
        Ok(())
    }
}
