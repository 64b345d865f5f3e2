//! Who sends what to whom: drawn from a seed, or read from a scenario.

use super::sheet::{Format, Row, row};
use super::traffic::{Message, Traffic};
use crate::style::grouped;
use crate::trace::Names;
use anyhow::{Error, Result, ensure};
use cykas_checkers::{Id, MessageId};
use cykas_models::Sends;
use cykas_models::internal::{Entry, Scenario};
use serde_json::json;
use std::collections::BTreeMap;
use std::sync::Arc;

const MAX_ACTORS: usize = 1000;
const MAX_MSGS: usize = 10_000;
/// Of actors × messages in all: the checkers keep a vector clock for each undelivered message.
const MAX_CLOCK_ENTRIES: usize = 100_000_000;
/// As many as the largest unicast workload has.
const MAX_DELIVERIES: usize = 1_000_000;

/// A partial order of sends. It is fixed before any protocol runs, so all get the same one.
pub(crate) struct Workload {
    /// By sender, in the order in which it sends them.
    pub(super) messages: Vec<Vec<Message>>,
    /// Those that a scenario names.
    operations: BTreeMap<MessageId, Arc<str>>,
    pub(super) origin: Origin,
    pub(crate) sends: Sends,
    /// The network draws from it too.
    pub(super) seed: u64,
}

pub(super) enum Origin {
    Generated(Traffic),
    Scenario(Names),
}

impl Workload {
    pub(crate) fn generate(traffic: Traffic, seed: u64) -> Result<Self> {
        let Traffic { actors, msgs, sends, .. } = traffic;
        ensure!(
            (2..=MAX_ACTORS).contains(&actors),
            "--actors {actors} is out of range; use 2 to {MAX_ACTORS}"
        );
        let group = traffic.addressees();
        ensure!(
            (1..actors).contains(&group),
            "--group {group} is out of range for {actors} actors; use 1 to {}",
            actors - 1
        );
        let most = most_messages(actors).min(MAX_DELIVERIES / (actors * group));
        let each = if group == 1 { String::new() } else { format!(" and {group} addressees") };
        ensure!(
            (1..=most).contains(&msgs),
            "--msgs {msgs} is out of range for {actors} actors{each}; use 1 to {most}"
        );
        ensure!(
            sends != Sends::Broadcast || traffic.hotspots == 0.0,
            "a broadcast goes to every actor, so none is a hotspot; drop --hotspots"
        );
        let messages = (0..actors).map(|from| traffic.sent_by(from, seed)).collect();
        let (operations, origin) = (BTreeMap::new(), Origin::Generated(traffic));
        Ok(Self { messages, operations, origin, sends, seed })
    }

    /// Addresses each generated broadcast to its sender too, if `protocol` wants that.
    pub(crate) fn suited_to(mut self, protocol: &Entry) -> Self {
        for (from, sent) in
            self.messages.iter_mut().enumerate().filter(|_| protocol.includes_sender)
        {
            for message in sent {
                message.to = message.to.iter().copied().chain([from]).collect();
            }
        }
        self
    }

    /// If `sends` is given, every message must be of that kind. `protocols` are to run it.
    pub(crate) fn from_scenario(
        scenario: &Scenario,
        sends: Option<Sends>,
        protocols: &[Entry],
        seed: u64,
    ) -> Result<Self> {
        let actors = scenario.actors().len();
        ensure!(
            actors <= MAX_ACTORS,
            "the scenario has {actors} actors; cut it to the limit of {MAX_ACTORS}"
        );
        let widest = if scenario.multicasts() { Sends::Multicast } else { Sends::Unicast };
        let sends = sends.unwrap_or(widest);
        protocols.iter().try_for_each(|one| one.admit_operations(scenario)).map_err(Error::msg)?;
        let includes_sender = protocols.iter().any(|protocol| protocol.includes_sender);
        let (whom, count) = match includes_sender {
            true => ("all actors, its sender too,", actors),
            false => ("just the other actors", actors.saturating_sub(1)),
        };
        for (from, message) in scenario.all() {
            let (name, to) = (&message.name, &message.to);
            ensure!(
                sends != Sends::Unicast || to.len() == 1,
                "the message {name:?} has several addressees; drop --sends unicast"
            );
            ensure!(
                sends != Sends::Broadcast
                    || to.len() == count && to.contains(&from) == includes_sender,
                "the message {name:?} is not a broadcast; list {whom} in its `to`, \
                 or drop --sends broadcast and any protocol that only broadcasts"
            );
        }
        let sent_by = |from| {
            let sent = scenario.sent_by(from).iter();
            sent.map(|m| Message { to: m.to.clone(), after: m.after.clone(), job: m.job }).collect()
        };
        let origin = Origin::Scenario(Names::new(Some(scenario)));
        let named = |from| {
            let sent = scenario.sent_by(from).iter().enumerate();
            sent.filter_map(move |(seq, m)| {
                Some((MessageId::new(from, seq), m.operation.as_deref()?.into()))
            })
        };
        let (messages, operations) =
            ((0..actors).map(sent_by).collect(), (0..actors).flat_map(named).collect());
        let workload = Self { messages, operations, origin, sends, seed };
        let most = most_messages(actors);
        ensure!(
            workload.messages.iter().all(|sent| sent.len() <= MAX_MSGS)
                && workload.message_count() <= most * actors,
            "the scenario has too many messages; cut it to the limit of {} for each actor",
            grouped(most as u64)
        );
        ensure!(
            workload.delivery_count() <= MAX_DELIVERIES,
            "the scenario's messages have too many addressees; cut them to {} in all",
            grouped(MAX_DELIVERIES as u64)
        );
        Ok(workload)
    }

    pub(super) fn actors(&self) -> usize {
        self.messages.len()
    }

    pub(super) fn message_count(&self) -> usize {
        self.messages.iter().map(Vec::len).sum()
    }

    /// One is due at each addressee of each message.
    pub(super) fn delivery_count(&self) -> usize {
        self.messages.iter().flatten().map(|message| message.to.len()).sum()
    }

    pub(super) fn job_count(&self) -> usize {
        self.messages.iter().flatten().filter(|m| m.job.is_some()).map(|m| m.to.len()).sum()
    }

    pub(super) fn message(&self, id: MessageId) -> &Message {
        &self.messages[id.sender][id.seq]
    }

    /// Unless a scenario says which, each application goes through the operations in turn.
    pub(super) fn operation(&self, id: MessageId, protocol: &Entry) -> Option<Arc<str>> {
        let in_turn = protocol.operations.get(id.seq.checked_rem(protocol.operations.len())?);
        self.operations.get(&id).or(in_turn).cloned()
    }

    pub(super) fn actor_name(&self, actor: Id) -> String {
        match &self.origin {
            Origin::Generated(_) => format!("P{actor}"),
            Origin::Scenario(names) => names.actor(actor),
        }
    }

    pub(super) fn message_name(&self, message: MessageId) -> String {
        match &self.origin {
            Origin::Generated(_) => format!("m{}.{}", message.sender, message.seq),
            Origin::Scenario(names) => names.message(message),
        }
    }

    pub(super) fn settings(&self, format: Format) -> Row {
        let (own, seed) = match &self.origin {
            Origin::Generated(traffic) => {
                (traffic.settings(format), row(json!({"seed": self.seed})))
            }
            Origin::Scenario(_) => (
                row(json!({"processes": self.actors()})),
                format.second(json!({"sends": self.sends, "seed": self.seed})),
            ),
        };
        own.into_iter().chain(seed).collect()
    }
}

/// From each of so many actors.
fn most_messages(actors: usize) -> usize {
    MAX_MSGS.min(MAX_CLOCK_ENTRIES / (actors * actors).max(1))
}
