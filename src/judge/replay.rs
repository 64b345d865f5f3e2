//! Takes the events in an order that the logs admit, and counts what the checkers object to.

use super::recording::{Fast, Handover, Logged, Recording, Spot};
use cykas_checkers::{Id, MessageId, Misdelivery, Monitor};
use std::collections::HashSet;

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
    /// Deliveries whose send may be in a log that we lack.
    pub(super) untraced: Tally<()>,
    /// Sends, once for each addressee that should have delivered and did not.
    pub(super) missing: Tally<Id>,
    /// The same, by addressee.
    pub(super) missing_at: Vec<u64>,
    /// Missing deliveries that a crash accounts for.
    pub(super) excused: u64,
    /// Whether something is due at an actor with no log.
    pub(super) has_unseen_addressee: bool,
}

/// Deliveries, each of which waits for a send that comes after the next, and so round.
pub(super) struct Cycle(pub(super) Vec<Spot>);

/// Also returns the monitor at the end of the run, which can explain an overtaking.
pub(super) fn replay(
    recording: &Recording,
    self_delivery: bool,
) -> Result<(Objections, Monitor), Cycle> {
    let actors = recording.actors.len();
    let mut replay = Replay {
        recording,
        self_delivery,
        monitor: Monitor::new(actors),
        objections: Objections { missing_at: vec![0; actors], ..Objections::default() },
        delivered: vec![Vec::new(); actors],
        untraced: HashSet::default(),
    };
    let (mut next, mut is_waiting) = (vec![0; actors], vec![false; actors]);
    for first in 0..actors {
        // Each actor runs only as far as the send that the one below it waits for, so few messages
        // are in flight at a time.
        let mut stack = vec![(first, usize::MAX)];
        while let Some(&(actor, wanted)) = stack.last() {
            let event = recording.actors[actor].events.get(next[actor]);
            let Some(&event) = event.filter(|_| replay.sent(actor) <= wanted) else {
                is_waiting[actor] = false;
                stack.pop();
                continue;
            };
            let Some(awaited) = event.delivered().filter(|m| replay.sent(m.sender) <= m.seq) else {
                replay.take(Spot { actor, index: next[actor] }, event);
                next[actor] += 1;
                continue;
            };
            is_waiting[actor] = true;
            if is_waiting[awaited.sender] {
                let cycle = stack.iter().skip_while(|(actor, _)| *actor != awaited.sender);
                return Err(Cycle(
                    cycle.map(|&(actor, _)| Spot { actor, index: next[actor] }).collect(),
                ));
            }
            stack.push((awaited.sender, awaited.seq));
        }
    }
    replay.finish();
    Ok((replay.objections, replay.monitor))
}

struct Replay<'a> {
    recording: &'a Recording,
    self_delivery: bool,
    monitor: Monitor,
    objections: Objections,
    /// For each message sent so far, by sender: whether any addressee has delivered it.
    delivered: Vec<Vec<bool>>,
    /// The actor, sender and id of each delivery in [`Objections::untraced`].
    untraced: HashSet<(Id, Option<Id>, u32), Fast>,
}

impl Replay<'_> {
    fn sent(&self, actor: Id) -> usize {
        self.delivered[actor].len()
    }

    fn take(&mut self, spot: Spot, event: Logged) {
        match (event.handover, event.delivered()) {
            (Handover::Send { to }, _) => self.send(spot.actor, to),
            (_, Some(message)) => self.deliver(spot, message),
            (Handover::Deliver { from, .. }, None) => {
                self.stray(spot, from.map(Id::from), event.id)
            }
        }
    }

    fn send(&mut self, from: Id, list: Option<u32>) {
        let everyone = (0..self.delivered.len()).filter(|&to| to != from || self.self_delivery);
        match list {
            Some(list) => self.monitor.multicast(from, &self.recording.lists[list as usize]),
            None => self.monitor.multicast(from, &everyone.collect::<Vec<_>>()),
        };
        self.delivered[from].push(false);
    }

    fn deliver(&mut self, spot: Spot, message: MessageId) {
        let overtaken = self.monitor.overtaken(spot.actor, message);
        let overtaken = overtaken.min_by_key(|&overtaken| self.is_order_guessed(overtaken));
        if let Err(fault) = self.monitor.record(spot.actor, message) {
            return self.objections.misdeliveries.add(spot, fault);
        }
        self.delivered[message.sender][message.seq] = true;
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
            Some(from) => actors[from].lacks_log(),
            None => actors.iter().any(|actor| actor.is_crashed || actor.lacks_log()),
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

    fn finish(&mut self) {
        let (recording, objections) = (self.recording, &mut self.objections);
        for (message, to) in self.monitor.undelivered() {
            let died_with_sender = recording.actors[message.sender].is_crashed
                && !self.delivered[message.sender][message.seq];
            if recording.actors[to].is_crashed || died_with_sender {
                objections.excused += 1;
            } else if recording.actors[to].lacks_log() {
                objections.has_unseen_addressee = true;
            } else {
                objections.missing.add(recording.send_of(message), to);
                objections.missing_at[to] += 1;
            }
        }
    }
}
