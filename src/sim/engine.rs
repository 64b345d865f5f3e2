//! The event loop: one protocol, one workload, and the checkers watching.

use super::agenda::{Agenda, Appointment, Cue, Ticket};
use super::allowance::Allowance;
use super::fares::Fares;
use super::network::TimedNetwork;
use super::timeline::{Happening, Keep, Timeline, Transit, Trial};
use super::timers::Timers;
use super::workload::Origin;
use super::{Measures, Model, Nanos, Stop, Workload, entrants, millis};
use crate::style::grouped;
use cykas_checkers::internal::divergence;
use cykas_checkers::{Id, MessageId, Monitor, Property, Violation};
use cykas_models::internal::{
    Abort, Delivery, Entry, Input, Machine, Packet, Reaction, Timer, Token, catch_panic,
};
use smallvec::SmallVec;
use std::collections::BTreeMap;

/// How many undelivered messages a liveness violation names.
const MAX_NAMED: usize = 3;

pub(crate) fn run(protocol: &Entry, workload: &Workload, model: Model) -> Result<Measures, Stop> {
    trial(protocol, workload, model, Keep::default()).result
}

pub(super) fn trial(protocol: &Entry, workload: &Workload, model: Model, keep: Keep) -> Trial {
    let mut timeline = Timeline::new(keep);
    // `react` catches its own panics, which leaves those in `new`, `timers` and `label`.
    let result = catch_panic(|| Engine::new(protocol, workload, model, &mut timeline)?.run());
    let result = result.unwrap_or_else(|panic| {
        Err(Stop { kind: Stop::PANIC, cause: format!("the protocol panicked: {panic}") })
    });
    Trial { protocol: protocol.clone(), result, timeline }
}

struct TimedActor {
    machine: Machine,
    timers: Timers,
    /// When each message so far was sent.
    sent_at: Vec<Nanos>,
    /// When each message was delivered here and its job done. Only a scenario's sends wait for it.
    done_at: BTreeMap<MessageId, Nanos>,
    /// When the last job that is queued here ends.
    busy_until: Nanos,
    /// The next send awaits a delivery, and no event will wake it.
    is_waiting: bool,
}

struct Engine<'a> {
    protocol: &'a Entry,
    workload: &'a Workload,
    model: Model,
    timeline: &'a mut Timeline,
    now: Nanos,
    agenda: Agenda,
    actors: Vec<TimedActor>,
    network: TimedNetwork,
    allowance: Allowance,
    fares: Fares,
    monitor: Monitor,
    /// Those of messages not yet sent count too.
    deliveries_due: usize,
    last_packet: Nanos,
    latencies: Vec<Nanos>,
    job_starts: Vec<Nanos>,
}

impl<'a> Engine<'a> {
    fn new(
        protocol: &'a Entry,
        workload: &'a Workload,
        model: Model,
        timeline: &'a mut Timeline,
    ) -> Result<Self, Stop> {
        let (actors, deliveries_due) = (workload.actors(), workload.delivery_count());
        let machines = (0..actors).map(|me| protocol.source.start(me, actors));
        let machines = machines.collect::<Result<Vec<_>, _>>()?;
        let actor = |machine| TimedActor {
            machine,
            timers: Timers::default(),
            sent_at: Vec::new(),
            done_at: BTreeMap::new(),
            busy_until: 0,
            is_waiting: false,
        };
        Ok(Self {
            protocol,
            workload,
            model,
            timeline,
            now: 0,
            agenda: Agenda::default(),
            actors: machines.into_iter().map(actor).collect(),
            network: TimedNetwork::new(model, actors, workload.seed),
            allowance: Allowance::new(workload),
            fares: Fares::default(),
            monitor: Monitor::checking(
                actors,
                protocol.promises.iter().chain([Property::Integrity]).collect(),
            ),
            deliveries_due,
            last_packet: 0,
            latencies: Vec::with_capacity(deliveries_due),
            job_starts: Vec::new(),
        })
    }

    fn run(mut self) -> Result<Measures, Stop> {
        for at in 0..self.actors.len() {
            self.agenda.add(0, at, Cue::Wake);
            let machine = &self.actors[at].machine;
            let opening = Reaction { packets: machine.opening(), ..Reaction::default() };
            self.carry_out(at, opening, &machine.timers())?;
        }
        while let Some(Appointment { time, ticket, at, cue }) = self.agenda.take_next() {
            match cue {
                Cue::Wake => {
                    self.now = time;
                    self.try_send(at)?;
                }
                Cue::Arrival { from, packet } => {
                    (self.now, self.last_packet) = (time, time);
                    self.step(at, &Input::Receive { from, packet })?;
                }
                // A timer may be armed for ever, so none fires once every message is delivered.
                Cue::Timeout { .. } if self.deliveries_due == 0 => {}
                Cue::Timeout { timer } => self.time_out(time, at, timer, ticket)?,
            }
        }
        let views = self.actors.iter().map(|actor| actor.machine.view()).enumerate();
        let mut ends = self.monitor.finish().err().into_iter().chain(divergence(views));
        if let Some(violation) = ends.find(|end| self.protocol.promises.has(end.property())) {
            return Err(self.violated(violation));
        }
        let mut measures = Measures {
            last_packet: self.last_packet,
            last_job: self.actors.iter().map(|actor| actor.busy_until).max().unwrap_or(0),
            messages: self.workload.message_count() as u64,
            timeouts: self.allowance.timeouts,
            has_timers: self.timeline.has_timers,
            unpaid_deliveries: if self.model.payload_bytes == 0 { 0 } else { self.fares.unpaid },
            volume: self.network.volume,
            ..Measures::default()
        };
        measures.set_latencies(self.latencies);
        measures.set_job_starts(&self.job_starts);
        Ok(measures)
    }

    /// Makes the application's next send, or arranges to be called when that may be possible.
    fn try_send(&mut self, from: Id) -> Result<(), Stop> {
        let (actor, program) = (&mut self.actors[from], &self.workload.messages[from]);
        let Some(message) = program.get(actor.sent_at.len()) else { return Ok(()) };
        let free = if self.model.jobs_pause_sends { actor.busy_until } else { 0 };
        let later = |ready: Nanos, earlier| Some(ready.max(*actor.done_at.get(earlier)?));
        match message.after.iter().try_fold(free, later) {
            None => actor.is_waiting = true,
            Some(ready) if ready > self.now => _ = self.agenda.add(ready, from, Cue::Wake),
            Some(_) => {
                let id = self.monitor.multicast(from, &message.to);
                actor.sent_at.push(self.now);
                self.timeline.note(self.now, from, Happening::Send(id));
                let (to, message) = (message.to.clone(), Token::new(from, id.seq));
                let operation = self.workload.operation(id, self.protocol);
                self.step(from, &Input::Send { to, message, operation })?;
                if id.seq + 1 < program.len() {
                    self.agenda.add(self.now + self.model.interval.as_nanos(), from, Cue::Wake);
                }
            }
        }
        Ok(())
    }

    fn time_out(&mut self, time: Nanos, at: Id, timer: Timer, ticket: Ticket) -> Result<(), Stop> {
        let Some(firings) = self.actors[at].timers.fire(&timer, ticket) else { return Ok(()) };
        self.now = time;
        self.allowance.spend_timeout().map_err(|cause| self.stop(Stop::LIMIT, &cause))?;
        self.timeline.note(self.now, at, Happening::Timeout);
        // A state may grow on every timeout, so it is copied ever more rarely.
        let may_be_stalled = self.agenda.has_only_timeouts() && firings.is_power_of_two();
        let before = may_be_stalled.then(|| self.actors[at].machine.clone());
        let (reaction, armed) = self.react(at, &Input::Timeout { timer })?;
        // It would do nothing again, so it rests until this actor's next step. Otherwise a run in
        // which a message is stranded would never come to its end.
        if reaction == Reaction::default() && before.as_ref() == Some(&self.actors[at].machine) {
            return Ok(());
        }
        self.carry_out(at, reaction, &armed)
    }

    fn step(&mut self, at: Id, input: &Input) -> Result<(), Stop> {
        let (reaction, armed) = self.react(at, input)?;
        self.carry_out(at, reaction, &armed)
    }

    fn react(&mut self, at: Id, input: &Input) -> Result<(Reaction, Vec<Timer>), Stop> {
        let machine = &mut self.actors[at].machine;
        let (reaction, armed) = entrants::react(self.protocol, machine, at, input);
        if let Some(abort) = reaction.abort {
            self.timeline.note(self.now, at, Happening::Wrong);
            let name = self.workload.actor_name(at);
            return Err(match abort {
                Abort::Panic(panic) => {
                    self.stop(Stop::PANIC, &format!("the protocol panicked at {name}: {panic}"))
                }
                Abort::Hang(handler) => {
                    self.stop(Stop::LIMIT, &format!("`{handler}` does not return at {name}"))
                }
                Abort::Breakdown(breakdown) => breakdown.into(),
            });
        }
        self.timeline.note(self.now, at, Happening::Step { is_secret: machine.in_secret_mode() });
        Ok((reaction, armed))
    }

    fn carry_out(&mut self, at: Id, reaction: Reaction, armed: &[Timer]) -> Result<(), Stop> {
        self.timeline.sends_in_turn |= reaction.was_sent_in_turn;
        for (to, packet) in reaction.packets {
            self.transmit(at, to, packet)?;
        }
        self.start_timers(at, armed);
        reaction.deliveries.chunk_by(|_, next| next.joins).try_for_each(|set| self.deliver(at, set))
    }

    /// A timer runs from when its actor's packets have left. On a slow link it would otherwise
    /// queue copies behind their originals, faster than they can leave.
    fn start_timers(&mut self, at: Id, armed: &[Timer]) {
        self.timeline.has_timers |= !armed.is_empty();
        let due = self.network.drained_at(at).max(self.now) + self.model.timer.as_nanos();
        self.actors[at]
            .timers
            .follow(armed, |timer| self.agenda.add(due, at, Cue::Timeout { timer }));
    }

    fn transmit(&mut self, from: Id, to: Id, packet: Packet) -> Result<(), Stop> {
        let label = packet.contents();
        let messages = || label.messages.iter().map(|token| token.counted());
        let allowed = self.allowance.spend_packet(label.metadata_bytes, messages().count());
        allowed.map_err(|cause| self.stop(Stop::LIMIT, &cause))?;
        let (arrives, is_lost) = self.network.transmit(self.now, from, to, &label);
        if self.timeline.is_drawn() {
            let (kind, messages) = (label.kind.clone(), messages().collect());
            let transit = Transit { to, arrives, is_lost, kind, messages };
            self.timeline.note(self.now, from, Happening::Packet(transit));
        }
        if !is_lost {
            messages().for_each(|message| self.fares.pay(to, message, arrives));
            self.agenda.add(arrives, to, Cue::Arrival { from, packet });
        }
        Ok(())
    }

    fn deliver(&mut self, at: Id, set: &[Delivery]) -> Result<(), Stop> {
        let set: SmallVec<[_; 2]> =
            set.iter().map(|one| (one.message.counted(), one.from)).collect();
        set.iter().for_each(|&(m, _)| self.timeline.note(self.now, at, Happening::Delivery(m)));
        if let Some(violation) = self.monitor.deliver_together(at, &set) {
            self.timeline.note(self.now, at, Happening::Wrong);
            return Err(self.violated(violation));
        }
        set.into_iter().for_each(|(message, _)| self.consume(at, message));
        Ok(())
    }

    /// The application takes a message that has been rightly delivered.
    fn consume(&mut self, at: Id, message: MessageId) {
        self.deliveries_due -= 1;
        self.fares.inspect(at, message, self.now);
        self.latencies.push(self.now - self.actors[message.sender].sent_at[message.seq]);
        let (actor, mut done) = (&mut self.actors[at], self.now);
        if let Some(length) = self.workload.message(message).job {
            let start = actor.busy_until.max(self.now);
            done = start + length.as_nanos();
            actor.busy_until = done;
            self.job_starts.push(start);
            self.timeline.note(start, at, Happening::Job { until: done });
        }
        if matches!(self.workload.origin, Origin::Scenario(_)) {
            actor.done_at.insert(message, done);
        }
        if std::mem::take(&mut actor.is_waiting) {
            self.agenda.add(self.now, at, Cue::Wake);
        }
    }

    fn violated(&self, mut violation: Violation) -> Stop {
        let mut rest = String::new();
        if let Violation::Liveness { undelivered, .. } = &mut violation
            && undelivered.len() > MAX_NAMED
        {
            rest = format!(", nor {} more", grouped(undelivered.drain(MAX_NAMED..).len() as u64));
        }
        let workload = self.workload;
        let sentence = violation.sentence(|a| workload.actor_name(a), |m| workload.message_name(m));
        self.stop(violation.property().name(), &(sentence + &rest))
    }

    fn stop(&self, kind: &'static str, cause: &str) -> Stop {
        Stop { kind, cause: format!("at {} ms, {cause}", millis(self.now)) }
    }
}
