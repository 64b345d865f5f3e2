//! What readers call actors and messages.

use crate::style::{listed, safe};
use cykas_checkers::{Id, MessageId};
use cykas_models::internal::Scenario;
use std::collections::BTreeMap;

/// A scenario's own names, or else Alice, Bob, Carol, P3.. and m1, m2.. in the order of sending.
/// They come out fit to be shown in a line of text.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    actors: Vec<String>,
    messages: BTreeMap<MessageId, String>,
    is_exact: bool,
}

impl Names {
    pub(crate) fn new(scenario: Option<&Scenario>) -> Self {
        let Some(scenario) = scenario else {
            return Self {
                actors: ["Alice", "Bob", "Carol"].map(String::from).into(),
                ..Self::default()
            };
        };
        let messages = (0..scenario.actors().len()).flat_map(|actor| {
            let sent = scenario.sent_by(actor).iter().enumerate();
            sent.map(move |(seq, message)| (MessageId::new(actor, seq), message.name.clone()))
        });
        Self { actors: scenario.actors().to_vec(), messages: messages.collect(), is_exact: false }
    }

    /// The same names just as they are stored, for JSON.
    pub(crate) fn exact(&self) -> Self {
        Self { is_exact: true, ..self.clone() }
    }

    /// Any other name of the user's, such as an operation's.
    pub(crate) fn shown(&self, name: &str) -> String {
        if self.is_exact { name.to_owned() } else { safe(name) }
    }

    /// What `message` would be called if it were sent next.
    pub(crate) fn name_for(&self, message: MessageId) -> String {
        let numbered = || format!("m{}", self.messages.len() + 1);
        self.messages.get(&message).map_or_else(numbered, |name| self.shown(name))
    }

    pub(crate) fn note_send(&mut self, message: MessageId) {
        let name = self.name_for(message);
        self.messages.entry(message).or_insert(name);
    }

    pub(crate) fn actor(&self, actor: Id) -> String {
        self.actors.get(actor).map_or_else(|| format!("P{actor}"), |name| self.shown(name))
    }

    /// `Bob`, `Bob and Carol`, or `Bob, Carol and P3`.
    pub(crate) fn actors(&self, actors: &[Id]) -> String {
        listed(actors.iter().map(|&actor| self.actor(actor)))
    }

    pub(crate) fn message(&self, message: MessageId) -> String {
        let unknown = || format!("a message from {}", self.actor(message.sender));
        self.messages.get(&message).map_or_else(unknown, |name| self.shown(name))
    }

    /// The messages of one packet: `m2`, or `m2+m3`.
    pub(crate) fn messages(&self, messages: &[MessageId]) -> String {
        messages.iter().map(|&message| self.message(message)).collect::<Vec<_>>().join("+")
    }
}
