//! The steps that a program has taken in one check, as a graph over its nodes.

use super::conversation::Heard;
use super::history::{History, Key, key};
use super::outcome::{Node, Outcome, Reader};
use super::pool::{Answer, Pool};
use super::{mismatch, quote, wire};
use cykas_checkers::Id;
use cykas_models::internal::{Abort, Breakdown, Input, KnownBy, Token, lock};
use foldhash::fast::FixedState;
use indexmap::IndexMap;
use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex};

pub(super) type Map<K, V> = HashMap<K, V, FixedState>;

pub(super) struct Memo {
    pub(super) pool: Arc<Pool>,
    pub(super) seed: u64,
    is_endless: bool,
    sent: Mutex<HashSet<Token, FixedState>>,
    pub(super) graph: Mutex<Graph>,
}

#[derive(Default)]
pub(super) struct Graph {
    /// By [`Question::key`], in the order in which they were first taken.
    pub(super) steps: IndexMap<Key, Arc<Step>, FixedState>,
    /// For each node and each packet, the first step that made it.
    pub(super) origins: Map<Key, Arc<Step>>,
    /// For a step and a renaming, the renamed step.
    pub(super) twins: Map<(Key, u64), Arc<Step>>,
    pub(super) known_by: KnownBy,
}

/// A step to take.
#[derive(Clone)]
pub(super) struct Question {
    /// The same for all histories that lead to one node, and then have this input.
    pub(super) key: Key,
    before: Arc<Outcome>,
    /// `None` for `init`.
    pub(super) input: Option<Input>,
    /// It ends with this step's request.
    pub(super) history: Arc<History>,
}

/// A step that the program has really taken, by the history in its question.
pub(super) struct Step {
    pub(super) question: Question,
    pub(super) outcome: Arc<Outcome>,
    pub(super) printed: String,
}

impl Question {
    pub(super) fn after(last: &Step, input: &Input) -> Self {
        let history = History::new(Some(&last.question.history), wire::request(input));
        Self::new(last.outcome.clone(), Some(input.clone()), history)
    }

    fn new(before: Arc<Outcome>, input: Option<Input>, history: Arc<History>) -> Self {
        Self { key: key((before.node.key, &history.request)), before, input, history }
    }

    pub(super) fn before(&self) -> &Node {
        &self.before.node
    }

    /// The same step, by another history.
    pub(super) fn by(&self, history: Arc<History>) -> Self {
        Self { history, ..self.clone() }
    }
}

impl Memo {
    pub(super) fn new(pool: Arc<Pool>, seed: u64, is_endless: bool) -> Arc<Self> {
        Arc::new(Self { pool, seed, is_endless, sent: Mutex::default(), graph: Mutex::default() })
    }

    pub(super) fn init(&self, me: Id, actors: usize) -> Question {
        let nobody = Outcome { node: Node { me, actors, ..Node::default() }, ..Outcome::default() };
        Question::new(Arc::new(nobody), None, History::new(None, wire::init(me, actors, self.seed)))
    }

    /// The step as it was first taken, perhaps by another history.
    pub(super) fn recall(self: &Arc<Self>, question: Question) -> Result<Arc<Step>, Breakdown> {
        self.known(&question).map_or_else(|| self.retake(question), Ok)
    }

    fn known(&self, question: &Question) -> Option<Arc<Step>> {
        lock(&self.graph).steps.get(&question.key).cloned()
    }

    /// The step by its own history. It must agree with what is known.
    pub(super) fn retake(self: &Arc<Self>, question: Question) -> Result<Arc<Step>, Breakdown> {
        // A hang proves nothing, and takes seconds to see again.
        let has_hung = |known: &Arc<Step>| matches!(known.outcome.abort, Some(Abort::Hang(_)));
        if let Some(known) = self.known(&question).filter(has_hung) {
            return Ok(known);
        }
        let step = Arc::new(self.ask(question, false)?);
        let first = lock(&self.graph).add(&step);
        if Arc::ptr_eq(&first, &step) {
            return Ok(step);
        } else if !first.outcome.agrees_with(&step.outcome) {
            return Err(self.explain(&first, &step.question.history, &step.outcome));
        }
        let (question, printed) = (step.question.clone(), step.printed.clone());
        Ok(Arc::new(Step { question, outcome: first.outcome.clone(), printed }))
    }

    /// The step by its own history, which leaves no memory.
    pub(super) fn ask(
        self: &Arc<Self>,
        question: Question,
        is_simulated: bool,
    ) -> Result<Step, Breakdown> {
        if let Some(Input::Send { message, .. }) = question.input {
            lock(&self.sent).insert(message);
        }
        let read = |heard: &Heard| Ok((self.read(&question, heard)?, quote::prints(heard.printed)));
        let aborted = |abort| Outcome::aborted(question.before(), abort);
        let (outcome, printed) = match self.pool.step(&question.history, is_simulated, read)? {
            Answer::Reply(reply) => reply,
            Answer::Hang { printed } => (
                aborted(Abort::Hang(question.input.as_ref().map_or("init", Input::handler))),
                printed,
            ),
            Answer::Death { how, printed } => {
                (aborted(Abort::Panic(format!("the program {how}"))), printed)
            }
        };
        Ok(Step { question, outcome: Arc::new(outcome), printed })
    }

    pub(super) fn read(
        self: &Arc<Self>,
        question: &Question,
        heard: &Heard,
    ) -> Result<Outcome, String> {
        let reader = Reader {
            memo: Arc::downgrade(self),
            was_sent: &|token| lock(&self.sent).contains(&token),
            before: question.before(),
            request: &question.history.request,
            counts_as_send: matches!(question.input, Some(Input::Send { .. })) && !self.is_endless,
        };
        let outcome = reader.read(heard.reply()?).map_err(|flaw| heard.blame(&flaw))?;
        if question.input.is_none() && !outcome.deliveries.is_empty() {
            return Err(
                heard.blame("a new node has nothing to deliver; keep messages out of globals")
            );
        } else if self.is_endless && outcome.abort.is_none() && outcome.node.state.is_none() {
            let flaw = "it has no `state`, without which an endless check could never finish; \
                        give one, or check it with --msgs";
            return Err(heard.blame(flaw));
        }
        Ok(outcome)
    }

    /// Why a step did something else than at `first`. Each history is taken once more, to tell
    /// chance from hidden state.
    pub(super) fn explain(
        self: &Arc<Self>,
        first: &Step,
        history: &Arc<History>,
        outcome: &Outcome,
    ) -> Breakdown {
        let takings = [(&first.question.history, &*first.outcome), (history, outcome)];
        if first.question.history.key == history.key {
            return mismatch::nondeterministic(takings[0], outcome);
        }
        for taking @ (history, outcome) in takings {
            match self.ask(first.question.by(history.clone()), false) {
                Ok(again) if again.outcome.agrees_with(outcome) => {}
                Ok(again) => return mismatch::nondeterministic(taking, &again.outcome),
                Err(breakdown) => return breakdown,
            }
        }
        let state = first.question.before().state.as_deref();
        mismatch::hidden_state(state.unwrap_or("the last that it gave"), takings[0], takings[1])
    }
}

impl Graph {
    /// Returns the first taking of the step, which may be this one.
    fn add(&mut self, step: &Arc<Step>) -> Arc<Step> {
        let first = self.steps.entry(step.question.key).or_insert_with(|| step.clone()).clone();
        let Outcome { node, parcels, abort, .. } = &*step.outcome;
        if Arc::ptr_eq(&first, step) && abort.is_none() {
            for made in parcels.iter().map(|parcel| parcel.key).chain([node.key]) {
                self.origins.entry(made).or_insert_with(|| step.clone());
            }
            self.known_by.its_word |= node.state.is_some();
            self.known_by.history |= node.state.is_none();
        }
        first
    }
}
