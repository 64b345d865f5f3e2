//! Renames a node or a packet by taking the renamed steps to it.
//!
//! Those are always the steps that *first* made it, so the result depends on the node or the packet
//! alone. The audit then compares each other way to it with this one. Where a match here is only a
//! guess, a wrong one fails the audit, and cannot lead to a wrong verdict.

use super::history::Key;
use super::memo::{Memo, Question, Step};
use super::outcome::{Outcome, Parcel};
use super::token;
use cykas_checkers::Id;
use cykas_models::Renaming;
use cykas_models::internal::{Breakdown, Input, Timer, Token, lock};
use itertools::Itertools;
use std::sync::Arc;

impl Memo {
    /// A step that leads to the renamed node.
    pub(super) fn renamed_node(
        self: &Arc<Self>,
        node: Key,
        renaming: &Renaming,
    ) -> Result<Arc<Step>, Breakdown> {
        self.twin(self.origin(node), renaming)
    }

    pub(super) fn renamed_parcel(
        self: &Arc<Self>,
        parcel: &Parcel,
        renaming: &Renaming,
    ) -> Result<Arc<Parcel>, Breakdown> {
        let origin = self.origin(parcel.key);
        let twin = self.twin(origin.clone(), renaming)?;
        let (own, renamed) = (look(parcel, None), look(parcel, Some(renaming)));
        let earlier = origin.outcome.parcels.iter().take_while(|other| other.key != parcel.key);
        let place = earlier.filter(|other| look(other, None) == own).count();
        let mut alike = twin.outcome.parcels.iter().filter(|other| look(other, None) == renamed);
        alike.nth(place).cloned().ok_or_else(|| asymmetric(&origin, renaming, Some(&twin)))
    }

    fn origin(&self, made: Key) -> Arc<Step> {
        lock(&self.graph).origins[&made].clone()
    }

    fn twin(self: &Arc<Self>, step: Arc<Step>, by: &Renaming) -> Result<Arc<Step>, Breakdown> {
        let code = by.as_slice().iter().fold(0, |code, &actor| code << 8 | actor as u64);
        let (mut next, mut twin, mut untwinned) = (Some(step), None, Vec::new());
        while let Some(step) = next {
            twin = lock(&self.graph).twins.get(&(step.question.key, code)).cloned();
            if twin.is_some() {
                break;
            }
            next = step.question.input.as_ref().map(|_| self.origin(step.question.before().key));
            untwinned.push(step);
        }
        for step in untwinned.iter().rev() {
            let next = self.twin_after(twin.as_deref(), step, by)?;
            if next.outcome.abort.is_some() {
                return Err(asymmetric(step, by, Some(&next)));
            }
            lock(&self.graph).twins.insert((step.question.key, code), next.clone());
            twin = Some(next);
        }
        Ok(twin.expect("it was known, or has been taken"))
    }

    /// `last` leads to the renaming of the node that takes `step`.
    fn twin_after(
        self: &Arc<Self>,
        last: Option<&Step>,
        step: &Step,
        by: &Renaming,
    ) -> Result<Arc<Step>, Breakdown> {
        let (Some(last), Some(input)) = (last, &step.question.input) else {
            let node = &step.outcome.node;
            return self.recall(self.init(by.actor(node.me), node.actors));
        };
        let Input::Timeout { timer: Timer::Name(name) } = input else {
            return self.recall(Question::after(last, &input.renamed(by)?));
        };
        // A timer's name may well stand for an actor, so any that acts alike may be its twin.
        let namesake = Timer::Name(token::named(name, &|token| token::text(token.renamed(by))));
        for timer in last.outcome.node.timers.iter().sorted_by_key(|&timer| *timer != namesake) {
            let rival =
                self.recall(Question::after(last, &Input::Timeout { timer: timer.clone() }))?;
            if effects(&rival.outcome, None) == effects(&step.outcome, Some(by)) {
                return Ok(rival);
            }
        }
        Err(asymmetric(step, by, None))
    }
}

/// What can be renamed of a packet without the program's help.
fn look<'a>(parcel: &'a Parcel, by: Option<&Renaming>) -> (Id, &'a str, Vec<Token>) {
    let to = by.map_or(parcel.to, |by| by.actor(parcel.to));
    (to, &parcel.kind, sorted(parcel.messages.iter().copied(), by))
}

fn effects<'a>(outcome: &'a Outcome, by: Option<&Renaming>) -> impl PartialEq + use<'a> {
    let parcels = outcome.parcels.iter().map(|parcel| look(parcel, by)).sorted().collect_vec();
    (parcels, sorted(outcome.deliveries.iter().map(|d| d.message), by), outcome.node.timers.len())
}

fn sorted(tokens: impl Iterator<Item = Token>, by: Option<&Renaming>) -> Vec<Token> {
    tokens.map(|token| by.map_or(token, |by| token.renamed(by))).sorted().collect()
}

fn asymmetric(step: &Step, by: &Renaming, twin: Option<&Step>) -> Breakdown {
    let told = |step: &Step| {
        let (me, request) = (step.outcome.node.me, &step.question.history.request);
        format!("\n  on {{{request}}} actor {me}\n    {}", step.outcome.in_words().join("\n    "))
    };
    Breakdown(token::spelt_out(&format!(
        "the program declares that it is `symmetric`, but renaming the actors to {:?} changes \
         what it does; take that declaration out, or add --no-symmetry{}{}",
        by.as_slice(),
        told(step),
        twin.map_or("\n  and no timer of the renamed actor does the like".to_owned(), told)
    )))
}
