//! How one actor comes to break a rule.

use crate::Id;
use crate::render::changes;
use crate::style::{BAD, QUIET, defused, paint, plural, safe, wrapped};
use crate::trace::Names;
use cykas_models::internal::proof::Wire;
use cykas_models::internal::{Addressees, Local, Naming, Token};
use cykas_search::internal::walk::{Cue, Deed, Offence, Scene};
use serde::Serialize;

pub(super) struct Breach {
    pub(super) rule: &'static str,
    pub(super) words: String,
    pub(super) actor: Id,
    pub(super) inputs: Vec<Input>,
    pub(super) story: String,
}

/// Written like a step of a trace.
#[derive(Clone, Serialize)]
#[serde(tag = "action", rename_all = "lowercase")]
pub(super) enum Input {
    Send { from: Id, to: Addressees },
    Receive { from: Id, to: Id, packet: &'static str },
}

impl Breach {
    pub(super) fn of(start: &Local, scenes: &[Scene]) -> Self {
        let mut teller = Teller { names: Names::new(None), messages: Vec::new() };
        let (me, mut fields) = (teller.names.actor(start.me), teller.fields(start));
        let mut story = format!("{me} breaks a rule after {}:\n\n", plural(scenes.len(), "input"));
        for (place, Scene { cue, answer, after }) in scenes.iter().enumerate() {
            story += &format!("{:>3}. {me} {}\n", place + 1, teller.cue(cue));
            if let Some(Offence::Panic(_)) = answer.offence {
                break;
            }
            let deeds: Vec<_> = answer.deeds.iter().map(|&deed| teller.deed(deed)).collect();
            let deeds =
                if deeds.is_empty() { "transmits nothing".into() } else { deeds.join(", ") };
            story += &wrapped(&deeds, "        ", "          ");
            let before = std::mem::replace(&mut fields, teller.fields(after));
            for change in changes::between(&before, &fields) {
                story += &wrapped(&paint(QUIET, &safe(&change)), "        ", "            ");
            }
        }
        let last = &scenes.last().expect("a rule is broken in a step").answer;
        let (rule, words, what) = match last.offence.as_ref().expect("the last scene has it") {
            Offence::Panic(panic) => (
                "no-panic",
                "A handler does not panic.".into(),
                format!("panics: {}", defused(panic)),
            ),
            &Offence::Rule { name, words, deed } => {
                let what = deed.map(|deed| teller.deed(last.deeds[deed]));
                (name, words.to_owned(), what.unwrap_or_else(|| "does no more".to_owned()))
            }
        };
        let verdict = format!("✗ {rule}: in step {}, {me} {what}", scenes.len());
        story += &format!("\n{}\n{}", paint(BAD, &verdict), wrapped(&words, "    ", "    "));
        let input = |scene: &Scene| match scene.cue.clone() {
            Cue::Send { to, .. } => Input::Send { from: start.me, to },
            Cue::Receive { from, packet } => {
                Input::Receive { from, to: start.me, packet: packet.kind() }
            }
        };
        Self { rule, words, actor: start.me, inputs: scenes.iter().map(input).collect(), story }
    }
}

struct Teller {
    names: Names,
    /// In the order of their appearance. The walk reuses tokens, so the last one counts.
    messages: Vec<Token>,
}

impl Teller {
    fn message(&self, token: Token) -> String {
        let is_it = |old: &Token| (old.sender(), old.number()) == (token.sender(), token.number());
        let place = self.messages.iter().rposition(is_it);
        place.map_or_else(|| "a message".to_owned(), |place| format!("m{}", place + 1))
    }

    fn packet(&self, packet: Wire) -> String {
        match packet.message() {
            Some(message) => format!("{} ({})", self.message(message), packet.kind()),
            None => packet.kind().to_uppercase(),
        }
    }

    fn cue(&mut self, cue: &Cue) -> String {
        match *cue {
            Cue::Send { ref to, message } => {
                self.messages.push(message);
                format!("sends {} to {}", self.message(message), self.names.actors(to))
            }
            Cue::Receive { from, packet } => {
                self.messages.extend(packet.message());
                format!("receives {} from {}", self.packet(packet), self.names.actor(from))
            }
        }
    }

    fn deed(&self, deed: Deed) -> String {
        match deed {
            Deed::Deliver(delivery) if delivery.from == delivery.message.sender() => {
                format!("delivers {}", self.message(delivery.message))
            }
            Deed::Deliver(delivery) => {
                let sender = self.names.actor(delivery.from);
                format!("delivers {} as {sender}'s", self.message(delivery.message))
            }
            Deed::Transmit { to, packet } => {
                format!("transmits {} to {}", self.packet(packet), self.names.actor(to))
            }
        }
    }

    fn fields(&self, local: &Local) -> Vec<(String, String)> {
        let (actor, message) = (|actor| self.names.actor(actor), |token| self.message(token));
        local.machine.describe(&Naming { actor: &actor, message: &message })
    }
}
