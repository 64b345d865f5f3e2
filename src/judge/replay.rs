//! Takes the events in an order that the logs admit, and counts what the checkers object to.

use super::deliverers::Deliverers;
use super::limits::Headroom;
use super::recording::{Fast, Logged, Recording, Spot, Who};
use super::story::Teller;
use anyhow::{Result, bail};
use cykas_checkers::internal::{Debt, debts};
use cykas_checkers::{Agreement, Id, MessageId, Misdelivery, Monitor};
use std::collections::HashSet;

/// The longest log advances by about so many events in a round.
const ROUND: usize = 1024;
/// About the most that the monitor takes for an event, or for an addressee.
const ENTRY_BYTES: usize = 64;

/// How many there are of something, and the one that stands earliest in its own log.
pub(super) struct Tally<T> {
    pub(super) count: u64,
    pub(super) first: Option<(Spot, T)>,
}

impl<T> Default for Tally<T> {
    fn default() -> Self {
        Self { count: 0, first: None }
    }
}

impl<T> Tally<T> {
    fn add(&mut self, spot: Spot, detail: T) {
        self.count += 1;
        if self.first.as_ref().is_none_or(|(first, _)| spot < *first) {
            self.first = Some((spot, detail));
        }
    }
}

#[derive(Default)]
pub(super) struct Objections {
    /// Deliveries that came too soon, each with a message that it overtook.
    pub(super) overtakings: Tally<MessageId>,
    /// Those that did so only if our guess at the order of unlogged sends is right.
    pub(super) doubtful_overtakings: Tally<()>,
    pub(super) misdeliveries: Tally<Misdelivery>,
    pub(super) has_never_sent: bool,
    /// Deliveries whose send may be in a log that we lack, or in a line that is cut.
    pub(super) untraced: Tally<()>,
    /// Sends, once for each addressee that should have delivered and did not.
    pub(super) missing: Tally<Id>,
    /// The same, by addressee.
    pub(super) missing_at: Vec<u64>,
    /// By sender, then by addressee: whether some message is never delivered, owed or not.
    pub(super) has_gap: Vec<Vec<bool>>,
    /// Missing deliveries that a crash accounts for.
    pub(super) excused: u64,
    /// Whether something is due at an actor with no log.
    pub(super) has_unseen_addressee: bool,
}

impl Objections {
    /// The actors at which deliveries are missing.
    pub(super) fn lacking(&self) -> impl Iterator<Item = Id> {
        (0..self.missing_at.len()).filter(|&actor| self.missing_at[actor] > 0)
    }
}

/// Also returns the monitor at the end of the run, which can explain an overtaking.
pub(super) fn replay(
    recording: &Recording,
    self_delivery: bool,
    headroom: &mut Headroom,
) -> Result<(Objections, Monitor)> {
    let actors = recording.actors.len();
    headroom.claim(5 * actors * actors + 8 * recording.events().count())?;
    let mut replay = Replay::new(recording, self_delivery);
    let (mut next, mut is_waiting) = (vec![0; actors], vec![false; actors]);
    // A message in flight holds a clock. Few are, if all logs advance by the same share in a round,
    // and beyond that only as far as a send that another waits for.
    let length = |actor: Id| recording.actors[actor].events.len();
    let rounds = (0..actors).map(length).max().unwrap_or(0) / ROUND + 1;
    let mut stack = Vec::new();
    for (round, first) in (1..=rounds).flat_map(|round| (0..actors).map(move |a| (round, a))) {
        stack.push((first, (length(first) as u64 * round as u64 / rounds as u64) as usize));
        while let Some(&(actor, end)) = stack.last() {
            let spot = Spot { actor, index: next[actor] };
            if spot.index >= end {
                is_waiting[actor] = false;
                stack.pop();
                continue;
            }
            let event = recording.event(spot);
            let Some(awaited) = event.delivered().filter(|m| replay.sent(m.sender) <= m.seq) else {
                headroom.claim(replay.take(spot, event))?;
                next[actor] += 1;
                continue;
            };
            is_waiting[actor] = true;
            if is_waiting[awaited.sender] {
                let cycle = stack.iter().skip_while(|(actor, _)| *actor != awaited.sender);
                let cycle = cycle.map(|&(actor, _)| Spot { actor, index: next[actor] });
                bail!(Teller::new(recording).cycle(&cycle.collect::<Vec<_>>()));
            }
            stack.push((awaited.sender, recording.send_of(awaited).index + 1));
        }
    }
    Ok((replay.objections, replay.monitor))
}

struct Replay<'a> {
    recording: &'a Recording,
    self_delivery: bool,
    monitor: Monitor,
    objections: Objections,
    deliverers: Vec<Deliverers>,
    /// For each message sent so far, by sender: how many addressees are yet to deliver it.
    awaited: Vec<Vec<Who>>,
    /// By sender, the streak that its next send may belong to.
    streaks: Vec<Streak>,
    /// The actor, sender and id of each delivery in [`Objections::untraced`].
    untraced: HashSet<(Id, Option<Id>, u32), Fast>,
}

/// One sender's sends in a row that have the same addressees and the same deliverers.
#[derive(Clone, Default)]
struct Streak {
    /// The number of the first send after it.
    end: usize,
    /// The addressees that deliver.
    reached: Vec<Id>,
}

impl<'a> Replay<'a> {
    fn new(recording: &'a Recording, self_delivery: bool) -> Self {
        let actors = recording.actors.len();
        let (missing_at, has_gap) = (vec![0; actors], vec![vec![false; actors]; actors]);
        Self {
            recording,
            self_delivery,
            monitor: Monitor::new(actors),
            objections: Objections { missing_at, has_gap, ..Objections::default() },
            deliverers: Deliverers::by_sender(recording),
            awaited: vec![Vec::new(); actors],
            streaks: vec![Streak::default(); actors],
            untraced: HashSet::default(),
        }
    }

    fn sent(&self, actor: Id) -> usize {
        self.awaited[actor].len()
    }

    /// Returns about how many bytes that took.
    fn take(&mut self, spot: Spot, event: Logged) -> usize {
        match event.delivered() {
            Some(message) => self.deliver(spot, message),
            None if event.is_send() => return self.send(spot),
            None => self.stray(spot, event.from().map(Id::from), event.id),
        }
        ENTRY_BYTES
    }

    fn send(&mut self, spot: Spot) -> usize {
        let from = spot.actor;
        let told = (self.sent(from) == self.streaks[from].end).then(|| self.start_streak(spot));
        let reached = &self.streaks[from].reached;
        let told = told.as_ref().unwrap_or(reached);
        let message = self.monitor.record_send(from, told);
        self.awaited[from].push(reached.len() as Who);
        if reached.is_empty() {
            self.monitor.release(message);
        }
        ENTRY_BYTES * (1 + told.len()) + size_of::<u32>() * self.streaks.len()
    }

    /// Counts all that the streak from `spot` on leaves undelivered, which then takes no memory.
    /// Returns the addressees of its first send that the monitor needs to know.
    fn start_streak(&mut self, spot: Spot) -> Vec<Id> {
        let (recording, from, first) = (self.recording, spot.actor, self.sent(spot.actor));
        let (actors, send, deliverers) =
            (&recording.actors, recording.event(spot), &self.deliverers[from]);
        let is_alike = |&seq: &usize| {
            recording.event(recording.send_of(MessageId::new(from, seq))).handover == send.handover
                && deliverers.of(seq) == deliverers.of(first)
        };
        let sends = (first..actors[from].sends.len()).take_while(is_alike).count();

        let everyone = (0..actors.len()).filter(|&to| to != from || self.self_delivery);
        let mut to = recording.addressees(send).map_or_else(|| everyone.collect(), <[Id]>::to_vec);
        to.sort_unstable();
        to.dedup();
        let mut delivers = vec![false; actors.len()];
        deliverers.of(first).iter().for_each(|&at| delivers[usize::from(at)] = true);

        let (addressees, found) = (to.iter().map(|&to| (to, delivers[to])), &mut self.objections);
        for (to, debt) in
            debts(from, addressees, |actor| actors[actor].is_crashed, Agreement::Uniform)
        {
            match debt {
                Debt::Excused => found.excused += sends as u64,
                Debt::Owed if actors[to].lacks_log() => found.has_unseen_addressee = true,
                Debt::Owed if actors[to].is_cut => {}
                Debt::Owed => {
                    found.missing.add(spot, to);
                    found.missing.count += sends as u64 - 1;
                    found.missing_at[to] += sends as u64;
                }
            }
        }
        let reached = to.iter().copied().filter(|&to| delivers[to]).collect();
        self.streaks[from] = Streak { end: first + sends, reached };
        // Whatever overtakes a sender's later lost message overtakes its first one too.
        to.retain(|&to| delivers[to] || !std::mem::replace(&mut found.has_gap[from][to], true));
        to
    }

    fn deliver(&mut self, spot: Spot, message: MessageId) {
        let overtaken = self.monitor.overtaken(spot.actor, message);
        let overtaken = overtaken.min_by_key(|&overtaken| self.is_order_guessed(overtaken));
        if let Err(fault) = self.monitor.record(spot.actor, message) {
            return self.objections.misdeliveries.add(spot, fault);
        }
        let awaited = &mut self.awaited[message.sender][message.seq];
        *awaited -= 1;
        if *awaited == 0 {
            self.monitor.release(message);
        }
        match overtaken {
            Some(overtaken) if self.is_order_guessed(overtaken) => {
                self.objections.doubtful_overtakings.add(spot, ());
            }
            Some(overtaken) => self.objections.overtakings.add(spot, overtaken),
            None => {}
        }
    }

    /// Whether `message` is one of several unlogged sends, whose ids do not tell their order.
    fn is_order_guessed(&self, message: MessageId) -> bool {
        let recording = self.recording;
        let events = &recording.actors[message.sender].events;
        !recording.ids_count_up
            && recording.event(recording.send_of(message)).line == 0
            && matches!(events[..], [.., Logged { line: 0, .. }, _])
    }

    /// A delivery whose send is in no log.
    fn stray(&mut self, spot: Spot, from: Option<Id>, id: u32) {
        let actors = &self.recording.actors;
        let may_be_sent = match from {
            Some(from) => actors[from].lacks_log() || actors[from].is_cut,
            None => {
                !self.recording.cuts.is_empty()
                    || actors.iter().any(|actor| actor.is_crashed || actor.lacks_log())
            }
        };
        if !may_be_sent {
            self.objections.has_never_sent = true;
            self.objections.misdeliveries.add(spot, Misdelivery::NeverSent);
        } else if self.untraced.insert((spot.actor, from, id)) {
            self.objections.untraced.add(spot, ());
        } else {
            self.objections.misdeliveries.add(spot, Misdelivery::Repeated);
        }
    }
}
