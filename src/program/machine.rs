//! A program behind the traits by which the tools run any protocol.

use super::history::Key;
use super::memo::{Map, Memo, Question, Step};
use super::outcome::{Node, Parcel};
use super::pool::Pool;
use super::wire::{Declarations, Reach};
use super::{json, quote, token, vouch};
use cykas_checkers::{Id, Property};
use cykas_models::internal::{
    Abort, AnyMachine, AnyPacket, Breakdown, Config, Contents, Digest, Input, KnownBy, Machine,
    Naming, Packet, Reaction, Source, Timer, hash, lock,
};
use cykas_models::{Renaming, Sends};
use std::any::Any;
use std::cmp::Ordering;
use std::fmt::{self, Debug};
use std::sync::{Arc, Mutex};

const ONE_ADDRESSEE: &str = "the program takes only one addressee for a message; have it declare \
                             `sends` as \"multicast\", or check it with unicasts";

#[derive(Clone)]
pub(super) struct Program {
    memo: Arc<Memo>,
    recall: Recall,
    sends: Sends,
    is_symmetric: bool,
}

/// When a step is answered from memory.
#[derive(Clone)]
enum Recall {
    /// If any history has taken it from the same state. This is for searches.
    ByState,
    /// If this very history has. Each answer is held to the memo. This is for runs that people see.
    ByHistory(Arc<Mutex<Map<Key, Arc<Step>>>>),
    /// This is for simulations, in which no step comes twice.
    Never,
}

impl Program {
    pub(super) fn new(pool: Pool, declared: &Declarations, seed: u64) -> Self {
        let sends = match declared.sends {
            Reach::Unicast => Sends::Unicast,
            Reach::Multicast => Sends::Multicast,
            Reach::Broadcast | Reach::Everyone => Sends::Broadcast,
        };
        let memo = Memo::new(Arc::new(pool), seed, false);
        Self { memo, recall: Recall::Never, sends, is_symmetric: declared.symmetric }
    }

    fn take(&self, question: Question) -> Result<Arc<Step>, Breakdown> {
        match &self.recall {
            Recall::ByState => self.memo.recall(question),
            Recall::Never => self.memo.ask(question, true).map(Arc::new),
            Recall::ByHistory(taken) => {
                let history = question.history.key;
                let known = lock(taken).get(&history).cloned();
                let step = known.map_or_else(|| self.memo.retake(question), Ok)?;
                lock(taken).insert(history, step.clone());
                Ok(step)
            }
        }
    }
}

impl Source for Program {
    fn start(&self, me: Id, actors: usize) -> Result<Machine, Breakdown> {
        let last = self.take(self.memo.init(me, actors))?;
        let why = match &last.outcome.abort {
            None => return Ok(Machine(Box::new(Running { program: self.clone(), last }))),
            Some(Abort::Panic(error)) => error.replace('\n', "\n  "),
            Some(_) => "`init` does not return; look for a loop without end".to_owned(),
        };
        let printed = quote::below(&last.printed);
        Err(Breakdown(format!("the program cannot start actor {me} of {actors}: {why}{printed}")))
    }

    fn is_symmetric(&self, _: usize) -> bool {
        self.is_symmetric
    }

    fn sends(&self) -> Sends {
        self.sends
    }

    fn for_check(&self, config: &Config) -> Result<Option<Arc<dyn Source>>, Breakdown> {
        if config.equal_payloads {
            let why = "a program tells its messages apart by their text; drop --equal-payloads";
            return Err(Breakdown(why.into()));
        } else if config.multicasts() && self.sends == Sends::Unicast {
            return Err(Breakdown(ONE_ADDRESSEE.into()));
        }
        let seed = config.program.map_or(self.memo.seed, |program| program.seed);
        Ok(Some(Arc::new(Self {
            memo: Memo::new(self.memo.pool.clone(), seed, config.window().is_some()),
            recall: Recall::ByState,
            sends: self.sends,
            // A view has the text of its messages in it, and a renaming changes that.
            is_symmetric: self.is_symmetric && !config.checks(Property::Convergence),
        })))
    }

    fn unmerged(&self) -> Option<Arc<dyn Source>> {
        Some(Arc::new(Self { recall: Recall::ByHistory(Arc::default()), ..self.clone() }))
    }

    fn vouch(
        &self,
        threads: usize,
        must_stop: &mut dyn FnMut(u64) -> bool,
    ) -> Result<bool, Breakdown> {
        vouch::vouch(&self.memo, threads, must_stop)
    }

    fn known_by(&self) -> KnownBy {
        lock(&self.memo.graph).known_by
    }
}

impl Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a program")
    }
}

/// One actor, as its last step left it.
#[derive(Clone)]
struct Running {
    program: Program,
    last: Arc<Step>,
}

impl Running {
    fn node(&self) -> &Node {
        &self.last.outcome.node
    }

    fn packets(&self) -> Vec<(Id, Packet)> {
        self.last.outcome.parcels.iter().map(|one| (one.to, Packet(one.clone()))).collect()
    }
}

impl AnyMachine for Running {
    fn react(&mut self, input: &Input) -> Reaction {
        if input.handler() == "multicast" && self.program.sends == Sends::Unicast {
            let refusal = Abort::Breakdown(Breakdown(ONE_ADDRESSEE.into()));
            return Reaction { was_sent_in_turn: true, ..refusal.into() };
        }
        match self.program.take(Question::after(&self.last, input)) {
            Ok(step) => self.last = step,
            Err(breakdown) => return Abort::Breakdown(breakdown).into(),
        }
        let (deliveries, abort) =
            (self.last.outcome.deliveries.clone(), self.last.outcome.abort.clone());
        Reaction { packets: self.packets(), deliveries, abort, was_sent_in_turn: false }
    }

    fn timers(&self) -> Vec<Timer> {
        self.node().timers.clone()
    }

    fn describe(&self, names: &Naming) -> Vec<(String, String)> {
        let named = |text: String| token::named(&text, names.message);
        let fields = self.node().state.iter().flat_map(|state| json::fields(state));
        // A shim adds this field, to tell apart nodes that have the same fields in another order.
        let fields = fields.filter(|(field, _)| field != "(fields)");
        fields.map(|(field, value)| (named(field), named(value))).collect()
    }

    fn in_secret_mode(&self) -> bool {
        false
    }

    fn unsettled(&self) -> usize {
        0
    }

    fn view(&self) -> Option<u64> {
        self.node().view.as_ref().map(hash)
    }

    fn show_view(&self, names: &Naming) -> Option<String> {
        Some(token::named(&json::shown(self.node().view.as_ref()?), names.message))
    }

    fn renamed(&self, renaming: &Renaming) -> Result<Machine, Breakdown> {
        if renaming.is_identity() {
            return Ok(self.copy());
        }
        let last = self.program.memo.renamed_node(self.node().key, renaming)?;
        Ok(Machine(Box::new(Self { program: self.program.clone(), last })))
    }

    fn digest(&self) -> Digest {
        digest(self.node().key, self.node().numbers)
    }

    fn equals(&self, other: &dyn Any) -> bool {
        other.downcast_ref().is_some_and(|other: &Self| self.node().key == other.node().key)
    }

    fn copy(&self) -> Machine {
        Machine(Box::new(self.clone()))
    }

    fn opening(&self) -> Vec<(Id, Packet)> {
        if self.last.question.input.is_none() { self.packets() } else { Vec::new() }
    }

    fn printed(&self, names: &Naming) -> String {
        token::named(&self.last.printed, names.message)
    }
}

impl Debug for Running {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let history = || format!("[{{{}}}]", self.last.question.history.requests(0).join("}, {"));
        f.write_str(&token::spelt_out(&self.node().state.clone().unwrap_or_else(history)))
    }
}

impl AnyPacket for Parcel {
    fn contents(&self) -> Contents {
        Contents {
            kind: self.kind.clone().into(),
            messages: self.messages.iter().copied().collect(),
            origin: self.messages.last().map(|m| m.sender()).filter(|&sender| sender != self.from),
            metadata_bytes: self.text.len().saturating_sub(self.messages.len() * token::BYTES),
            is_unsettling: false,
        }
    }

    fn renamed(&self, renaming: &Renaming) -> Result<Packet, Breakdown> {
        if renaming.is_identity() {
            return Ok(Packet(Arc::new(self.clone())));
        }
        let memo = self.memo.upgrade().expect("a system keeps its source");
        Ok(Packet(memo.renamed_parcel(self, renaming)?))
    }

    fn digest(&self) -> Digest {
        digest(self.key, self.numbers)
    }

    fn compare(&self, other: &dyn Any) -> Ordering {
        let other = Self::of(other);
        (&self.text, &self.kind, &self.messages).cmp(&(&other.text, &other.kind, &other.messages))
    }
}

impl Debug for Parcel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&token::spelt_out(&self.text))
    }
}

fn digest(key: Key, numbers: u64) -> Digest {
    Digest { whole: key as u64, hash: key as u64, numbers }
}
