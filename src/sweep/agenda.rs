//! Which size to try next: the one that is likely to be the cheapest.

use crate::Strategy;
use cykas_models::internal::{MAX_ACTORS, MAX_MSGS};
use std::collections::BTreeMap;
use std::time::Duration;

/// What a sweep varies.
#[derive(Clone)]
pub(super) struct Size {
    pub(super) budgets: Vec<usize>,
    /// Absent until the sweep raises them.
    pub(super) early_timeouts: Option<usize>,
}

/// A size that may be tried.
pub(super) struct Attempt {
    pub(super) size: Size,
    /// How long it is likely to take.
    pub(super) estimate: Duration,
    /// The searches still in the running for sizes like it, the best so far first.
    pub(super) searches: Vec<Strategy>,
}

pub(super) struct Agenda {
    attempts: Vec<Attempt>,
    /// The sizes that hold, and how long each took.
    done: BTreeMap<Vec<usize>, Duration>,
}

/// Shorter times are mostly the cost of starting, and say nothing of growth.
const LEAST_TIME: Duration = Duration::from_millis(2);
/// What one more message for one actor, or a rise in early timeouts, is taken to cost.
const ONE_MORE: u32 = 3;
/// A protocol that gives up does so after a few tries, or after a round number of them.
const EARLY_TIMEOUTS: [usize; 7] = [2, 3, 4, 6, 8, 12, 16];

impl Agenda {
    pub(super) fn new() -> Self {
        let searches = vec![Strategy::Dfs, Strategy::Symbolic, Strategy::Reduced];
        let size = Size { budgets: vec![1, 1], early_timeouts: None };
        let first = Attempt { size, estimate: Duration::ZERO, searches };
        Self { attempts: vec![first], done: BTreeMap::new() }
    }

    /// The size with the least estimate.
    pub(super) fn next(&mut self) -> Option<Attempt> {
        let cheapest =
            (0..self.attempts.len()).min_by_key(|&index| self.attempts[index].estimate)?;
        Some(self.attempts.remove(cheapest))
    }

    pub(super) fn put_back(&mut self, attempt: Attempt) {
        self.attempts.push(attempt);
    }

    /// Notes that a size holds, and adds those that come after it. `raisable` is the number of
    /// early timeouts that it covered, if the protocol has timers and the user left that open.
    pub(super) fn advance(&mut self, held: Attempt, time: Duration, raisable: Option<usize>) {
        let (Attempt { size, searches, .. }, time) = (held, time.max(LEAST_TIME));
        let mut next = Vec::new();
        if let Some(more) = raisable.and_then(|now| EARLY_TIMEOUTS.into_iter().find(|&n| n > now)) {
            next.push((Size { early_timeouts: Some(more), ..size.clone() }, time * ONE_MORE));
        }
        if size.early_timeouts.is_none() {
            let larger = self.larger(size.budgets, time).into_iter();
            next.extend(
                larger.map(|(budgets, time)| (Size { budgets, early_timeouts: None }, time)),
            );
        }
        let attempt = |(size, estimate)| Attempt { size, estimate, searches: searches.clone() };
        self.attempts.extend(next.into_iter().map(attempt));
    }

    /// The budgets that come after these, each with its estimate.
    fn larger(&mut self, budgets: Vec<usize>, time: Duration) -> Vec<(Vec<usize>, Duration)> {
        self.done.insert(budgets.clone(), time);
        let (actors, most, rest) = (budgets.len(), budgets[0], budgets[1]);
        let led_by = |first: usize, rest: usize| [vec![first], vec![rest; actors - 1]].concat();
        let mut next = Vec::new();
        if most == rest {
            next.extend(
                [(actors + 1, most), (actors, most + 1)]
                    .into_iter()
                    .filter_map(|(n, m)| self.even(n, m)),
            );
        }
        // Some faults need many messages from one actor, and few or none from the others.
        if actors == 3 && rest <= 1 {
            next.push((led_by(most + 1, rest), time * ONE_MORE));
            next.extend((most == rest).then(|| (led_by(2, 0), time)));
        } else if most == rest && actors > 2 {
            next.push((led_by(most + 1, rest), time * ONE_MORE * actors as u32));
        }
        next.retain(|(budgets, _)| budgets.len() <= MAX_ACTORS && budgets[0] <= MAX_MSGS);
        next
    }

    /// An even size with its estimate, once those with one actor fewer and one message fewer hold.
    fn even(&self, actors: usize, msgs: usize) -> Option<(Vec<usize>, Duration)> {
        let time = |actors: usize, msgs: usize| match actors < 2 || msgs == 0 {
            true => Some(LEAST_TIME),
            false => self.done.get(&vec![msgs; actors]).copied(),
        };
        let (narrower, shorter) = (time(actors - 1, msgs)?, time(actors, msgs - 1)?);
        // One more actor costs at least the factor that it cost with one message fewer.
        let factor = shorter.div_duration_f64(time(actors - 1, msgs - 1)?);
        Some((vec![msgs; actors], narrower.mul_f64(factor).max(shorter) * ONE_MORE))
    }
}
