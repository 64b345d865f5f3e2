//! A fixed program: who sends what to whom, and after which deliveries.

mod flaw;
mod script;
mod spelling;
mod toml;

use crate::Id;
use crate::actor::addressees::Addressees;
use cykas_checkers::MessageId;
use script::Script;
use serde::{Deserialize, Serialize};
use std::time::Duration;

/// A program in which every name is known and every message can be sent.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Script", into = "Script")]
pub struct Scenario {
    actors: Vec<String>,
    /// By sender, in the order in which it sends them.
    messages: Vec<Vec<Message>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message {
    pub name: String,
    pub to: Addressees,
    /// Held back until these are delivered to its sender, and their jobs are done.
    pub after: Vec<MessageId>,
    /// If absent, any of the protocol's operations.
    pub operation: Option<String>,
    /// The job that its delivery starts. Only the simulator knows time.
    pub job: Option<Duration>,
}

impl Scenario {
    pub fn actors(&self) -> &[String] {
        &self.actors
    }

    pub fn sent_by(&self, actor: Id) -> &[Message] {
        &self.messages[actor]
    }

    /// Every message, with its sender.
    pub fn all(&self) -> impl Iterator<Item = (Id, &Message)> {
        let senders = self.messages.iter().enumerate();
        senders.flat_map(|(from, sent)| sent.iter().map(move |message| (from, message)))
    }

    pub(crate) fn has_operations(&self) -> bool {
        self.all().any(|(_, message)| message.operation.is_some())
    }

    pub fn multicasts(&self) -> bool {
        self.all().any(|(_, message)| message.to.len() > 1)
    }
}
