//! Shows the events to the checkers, and counts what they object to.

use super::deliverers::Deliverers;
use super::instructions::Instructions;
use super::limits::Headroom;
use super::recording::{Fast, Logged, Recording, Spot, Who};
use super::schedule;
use super::teller::Teller;
use anyhow::Result;
use cykas_checkers::internal::{Debt, Properties, debts};
use cykas_checkers::{Agreement, Id, MessageId, Misdelivery, Monitor, Property, Violation};
use std::collections::HashSet;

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

/// Deliveries that came too soon.
#[derive(Default)]
pub(super) struct Overtakings {
    /// Each with a message that it overtook.
    pub(super) sure: Tally<MessageId>,
    /// Those that did so only if our guess at the order of unlogged sends is right.
    pub(super) doubtful: Tally<()>,
}

impl Overtakings {
    fn add(&mut self, recording: &Recording, spot: Spot, overtaken: Option<MessageId>) {
        match overtaken {
            Some(overtaken) if is_order_guessed(recording, overtaken) => {
                self.doubtful.add(spot, ())
            }
            Some(overtaken) => self.sure.add(spot, overtaken),
            None => {}
        }
    }
}

#[derive(Default)]
pub(super) struct Objections {
    pub(super) causality: Overtakings,
    pub(super) fifo: Overtakings,
    /// Deliveries that come after that of this message, although this other actor has them before.
    pub(super) reversals: Tally<(MessageId, Id)>,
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
    instructions: &Instructions,
    self_delivery: bool,
    headroom: &mut Headroom,
) -> Result<(Objections, Monitor)> {
    let actors = recording.actors.len();
    headroom.claim(5 * actors * actors + 8 * recording.events().count())?;
    let mut replay = Replay::new(recording, instructions, self_delivery);
    let tell = |cycle: &[Spot]| Teller::new(recording).cycle(cycle);
    schedule::each(recording, tell, |spot, event| Ok(headroom.claim(replay.take(spot, event))?))?;
    Ok((replay.objections, replay.monitor))
}

struct Replay<'a> {
    recording: &'a Recording,
    asked: Properties,
    agreement: Agreement,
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
    fn new(recording: &'a Recording, instructions: &Instructions, self_delivery: bool) -> Self {
        let actors = recording.actors.len();
        let (missing_at, has_gap) = (vec![0; actors], vec![vec![false; actors]; actors]);
        Self {
            recording,
            asked: instructions.asked(),
            agreement: instructions.agreement,
            self_delivery,
            monitor: Monitor::checking(actors, instructions.asked()),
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
        // Total order keeps an entry for each two actors that deliver the same message.
        let shared = event.delivered().filter(|_| self.asked.has(Property::TotalOrder));
        ENTRY_BYTES * shared.map_or(1, |m| 2 * self.deliverers[m.sender].of(m.seq).len())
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
            recording.send_event(MessageId::new(from, seq)).handover == send.handover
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
        for (to, debt) in debts(from, addressees, |actor| actors[actor].is_crashed, self.agreement)
        {
            match debt {
                // Even if nothing is owed to it, since its delivery could bind the others.
                _ if actors[to].lacks_log() => found.has_unseen_addressee = true,
                Debt::Excused => found.excused += sends as u64,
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
        // Whatever overtakes a sender's later lost message overtakes its first one too, and total
        // order looks only at what is delivered.
        to.retain(|&to| delivers[to] || !std::mem::replace(&mut found.has_gap[from][to], true));
        to
    }

    fn deliver(&mut self, spot: Spot, message: MessageId) {
        let recording = self.recording;
        let overtaken = self.monitor.overtaken(spot.actor, message);
        let overtaken = overtaken.min_by_key(|&overtaken| is_order_guessed(recording, overtaken));
        let objections = [Property::FifoOrder, Property::TotalOrder].map(|order| {
            self.asked.has(order).then(|| self.monitor.objection(order, spot.actor, message))?
        });
        if let Err(fault) = self.monitor.record(spot.actor, message) {
            return self.objections.misdeliveries.add(spot, fault);
        }
        let awaited = &mut self.awaited[message.sender][message.seq];
        *awaited -= 1;
        if *awaited == 0 {
            self.monitor.release(message);
        }
        let found = &mut self.objections;
        found.causality.add(recording, spot, overtaken);
        if let Some(Violation::Fifo { overtaken, .. }) = objections[0] {
            found.fifo.add(recording, spot, Some(overtaken));
        }
        if let Some(Violation::TotalOrder { first, other, .. }) = objections[1] {
            found.reversals.add(spot, (first, other));
        }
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

/// Whether `message` is one of several unlogged sends, whose ids do not tell their order.
fn is_order_guessed(recording: &Recording, message: MessageId) -> bool {
    let events = &recording.actors[message.sender].events;
    !recording.ids_count_up
        && recording.send_event(message).is_restored()
        && matches!(events[..], [.., last_but_one, _] if last_but_one.is_restored())
}
