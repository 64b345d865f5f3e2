//! Plans walks through the memo that take each step again, by another history where there is one.

use super::history::{History, Key};
use super::memo::{Map, Step};
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use std::sync::Arc;

/// A small memo is gone through several times, up to about this many tests.
const CHEAP_TESTS: usize = 4000;
const MOST_ROUNDS: usize = 8;
/// A way back may go round in circles. After this many steps it goes straight to `init`.
const MOST_DETOURS: usize = 40;

/// From an `init`: each step's index, and whether its reply is to be tested.
pub(super) type Walk = Vec<(usize, bool)>;

pub(super) struct Walks<'a> {
    steps: &'a [Arc<Step>],
    junctions: Map<Key, Junction>,
    is_tested: Vec<bool>,
    /// All steps before this one are tested in this round.
    next: usize,
    rounds_left: usize,
    rng: SmallRng,
}

/// The steps into and out of one node, oldest first.
#[derive(Default)]
struct Junction {
    arrivals: Vec<usize>,
    departures: Vec<usize>,
    has_several_histories: bool,
}

impl<'a> Walks<'a> {
    /// Each of `steps` comes after one that leads to its node.
    pub(super) fn new(steps: &'a [Arc<Step>], seed: u64) -> Self {
        let mut junctions = Map::<Key, Junction>::default();
        for (index, step) in steps.iter().enumerate() {
            junctions.entry(step.question.before().key).or_default().departures.push(index);
            junctions.entry(step.outcome.node.key).or_default().arrivals.push(index);
        }
        for step in steps {
            let inherited = junctions[&step.question.before().key].has_several_histories;
            let after = junctions.entry(step.outcome.node.key).or_default();
            after.has_several_histories = inherited || after.arrivals.len() > 1;
        }
        let rounds_left = (CHEAP_TESTS / steps.len().max(1)).clamp(1, MOST_ROUNDS) - 1;
        let (is_tested, rng) = (vec![false; steps.len()], SmallRng::seed_from_u64(seed));
        Self { steps, junctions, is_tested, next: 0, rounds_left, rng }
    }

    fn before(&self, step: usize) -> &Junction {
        &self.junctions[&self.steps[step].question.before().key]
    }

    fn after(&self, step: usize) -> &Junction {
        &self.junctions[&self.steps[step].outcome.node.key]
    }

    fn extended(&self, history: Key, step: usize) -> Key {
        History::key_after(history, &self.steps[step].question.history.request)
    }

    /// Whether taking the step after `history` is as good a test as there is.
    fn is_telling(&self, history: Key, step: usize) -> bool {
        !self.before(step).has_several_histories
            || self.extended(history, step) != self.steps[step].question.history.key
    }

    /// A random path from an `init` that ends with `last`.
    fn path_to(&mut self, last: usize) -> Vec<usize> {
        let mut path = vec![last];
        while let arrivals @ [_, ..] =
            &*self.junctions[&self.steps[path[path.len() - 1]].question.before().key].arrivals
        {
            let choices = if path.len() < MOST_DETOURS { arrivals.len() } else { 1 };
            path.push(arrivals[self.rng.random_range(0..choices)]);
        }
        path.reverse();
        path
    }

    fn telling_path_to(&mut self, last: usize) -> Vec<usize> {
        let path = self.path_to(last);
        let way = &path[..path.len() - 1];
        if self.is_telling(way.iter().fold(0, |key, &step| self.extended(key, step)), last) {
            return path;
        }
        let fork = way.iter().rposition(|&step| self.after(step).arrivals.len() > 1);
        let fork = fork.expect("several histories meet somewhere");
        let other = self.after(way[fork]).arrivals.iter().find(|&&step| step != way[fork]);
        [self.path_to(*other.expect("there are two")), path[fork + 1..].to_vec()].concat()
    }

    fn first_untested(&mut self) -> Option<usize> {
        self.next += self.is_tested[self.next..].iter().take_while(|&&is_tested| is_tested).count();
        if self.next == self.steps.len() {
            self.rounds_left = self.rounds_left.checked_sub(1)?;
            self.is_tested.fill(false);
            self.next = 0;
        }
        (self.next < self.steps.len()).then_some(self.next)
    }
}

impl Iterator for Walks<'_> {
    type Item = Walk;

    /// Goes to a step that is untested, and on from there for as long as it meets others.
    fn next(&mut self) -> Option<Walk> {
        let target = self.first_untested()?;
        let mut path = self.telling_path_to(target).into_iter();
        let (mut walk, mut history, mut next) = (Walk::new(), 0, path.next());
        while let Some(step) = next {
            let is_due = !self.is_tested[step] && self.is_telling(history, step);
            self.is_tested[step] |= is_due;
            walk.push((step, is_due));
            history = self.extended(history, step);
            next = path.next().or_else(|| {
                let is_due =
                    |step: &usize| !self.is_tested[*step] && self.is_telling(history, *step);
                let due: Vec<_> =
                    self.after(step).departures.iter().copied().filter(is_due).collect();
                due.choose(&mut self.rng).copied()
            });
        }
        Some(walk)
    }
}
