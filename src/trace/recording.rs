//! Takes a step on the plain system, and writes down what a reader may want to know of it.

use super::frame::ActorSnapshot;
use super::{Finding, Frame, Names, Run, Snapshot, Turn};
use crate::program::named;
use anyhow::Result;
use cykas_checkers::{Id, MessageId};
use cykas_models::internal::{Abort, Input, Mishap, Move, Naming, PlainState, Step, Verb};
use std::sync::Arc;

impl Run {
    pub(super) fn record(&mut self, action: &Move, step: Step) -> Result<()> {
        let now = self.frames.len() + 1;
        let input = self.system.input(&self.state, action, action.from);
        let (after, reactions) = self.system.take(&self.state, action);
        let before = std::mem::replace(&mut self.state, after);
        let sent = match input {
            Some(Input::Send { message, .. }) => Some(self.state.message(message)),
            _ => None,
        };
        sent.inspect(|&message| self.names.note_send(message));
        let (flight, mut turns) = (self.flight_of(action), Vec::new());
        self.land(action, flight, now);
        for (actor, reaction) in action.actors().into_iter().zip(reactions) {
            let sets = reaction.deliveries.chunk_by(|_, next| next.joins);
            let printed =
                || self.naming(&self.names, |n| self.state.local(actor).machine.printed(n));
            let forgotten = || self.forgotten(&before, actor);
            turns.push(Turn {
                actor,
                sets: sets
                    .map(|set| set.iter().map(|one| self.state.message(one.message)).collect())
                    .collect(),
                forgotten: (action.verb == Verb::Restart).then(forgotten).unwrap_or_default(),
                printed: (action.verb != Verb::Crash).then(printed).unwrap_or_default(),
                was_sent_in_turn: reaction.was_sent_in_turn,
                is_aborted: reaction.abort.is_some(),
            });
            self.launch(actor, reaction.packets, now);
        }
        let finding =
            self.system.mishap(&self.state).map(|one| self.finding_of(one)).transpose()?;
        self.finding = self.finding.take().or(finding.clone().map(|finding| (now, finding)));
        self.frames.push(Frame { step, sent, flight, turns, finding });
        self.take_snapshot();
        Ok(())
    }

    /// The undelivered messages that an actor which has just restarted is known to lack: all, if it
    /// is as new, and else those that its fields have ceased to show.
    fn forgotten(&self, before: &PlainState, actor: Id) -> Vec<MessageId> {
        let is_as_new =
            self.state.local(actor).machine == self.system.initial().local(actor).machine;
        let shows = |state, message| !fields_with(state, actor, message).is_empty();
        let undelivered = self.state.undelivered().map(|(message, _)| message);
        undelivered.filter(|&m| is_as_new || (shows(before, m) && !shows(&self.state, m))).collect()
    }

    /// The fields in which `actor` now shows `message`.
    pub(crate) fn fields_with(&self, actor: Id, message: MessageId) -> Vec<String> {
        fields_with(&self.state, actor, message)
    }

    fn naming<T>(&self, names: &Names, show: impl FnOnce(&Naming) -> T) -> T {
        let message = |token| names.message(self.state.message(token));
        show(&Naming { actor: &|actor| names.actor(actor), message: &message })
    }

    pub(super) fn take_snapshot(&mut self) {
        let actor = |me| {
            if self.state.has_crashed(me) {
                return ActorSnapshot { has_crashed: true, ..ActorSnapshot::default() };
            }
            let machine = &self.state.local(me).machine;
            let text = || self.naming(&self.names.exact(), |names| machine.show_view(names));
            ActorSnapshot {
                fields: self.naming(&self.names, |names| machine.describe(names)),
                in_secret_mode: machine.in_secret_mode(),
                has_crashed: false,
                view: machine.view().and_then(|hash| Some((hash, text()?))),
            }
        };
        self.snapshots.push(Arc::new(Snapshot {
            actors: (0..self.config().actors()).map(actor).collect(),
            undelivered: self.state.undelivered().collect(),
            timers: self.state.timers().collect(),
        }));
    }

    fn finding_of(&self, mishap: Mishap) -> Result<Finding> {
        Ok(match mishap {
            Mishap::Violation(violation) => Finding::Violation(violation),
            Mishap::Abort(at, Abort::Panic(text)) => {
                let message = self.naming(&self.names, |names| named(&text, names.message));
                Finding::Panic { at, message }
            }
            Mishap::Abort(at, Abort::Hang(handler)) => Finding::Hang { at, handler },
            Mishap::Abort(_, Abort::Breakdown(breakdown)) => return Err(breakdown.into()),
        })
    }
}

fn fields_with(state: &PlainState, actor: Id, message: MessageId) -> Vec<String> {
    // No name has this in it, so a name that is part of another cannot mislead.
    const SIGN: &str = "\0";
    let sign = |token| SIGN.repeat(usize::from(state.message(token) == message));
    let names = Naming { actor: &|_| String::new(), message: &sign };
    let fields = state.local(actor).machine.describe(&names).into_iter();
    fields.filter(|(_, value)| value.contains(SIGN)).map(|(name, _)| name).collect()
}
