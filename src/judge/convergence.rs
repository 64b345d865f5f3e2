//! Compares the last view that each survivor logged.

use super::recording::{Recording, View};
use cykas_checkers::internal::divergence;
use cykas_checkers::{Id, Violation};
use std::collections::HashSet;

#[derive(Default)]
pub(super) struct Comparison {
    /// The first two survivors whose views differ.
    pub(super) split: Option<[Id; 2]>,
    /// How many different views there are.
    pub(super) distinct: usize,
    /// The survivors whose views were not compared.
    pub(super) doubts: Vec<(Id, Doubt)>,
}

/// Why an actor's last view may not be what it was left with.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Doubt {
    Absent,
    /// A send or a delivery follows it.
    Stale,
    Cut,
    /// It may be another's map or set, printed in another order.
    Shuffled,
}

impl Comparison {
    pub(super) fn of(recording: &Recording) -> Self {
        let survivors = recording.actors.iter().enumerate().filter(|(_, log)| !log.is_crashed);
        let all = || survivors.clone().filter_map(|(_, log)| log.view.as_ref());
        let (mut sure, mut doubts) = (Vec::<(Id, &View)>::new(), Vec::new());
        for (actor, log) in survivors.clone() {
            let doubt = match &log.view {
                None => Doubt::Absent,
                Some(view) if view.follows < log.events.len() => Doubt::Stale,
                Some(view) if log.is_cut || all().any(|other| view.may_be_start_of(other)) => {
                    Doubt::Cut
                }
                Some(view)
                    if sure.first().is_some_and(|(_, first)| view.may_be_shuffle_of(first)) =>
                {
                    Doubt::Shuffled
                }
                Some(view) => {
                    sure.push((actor, view));
                    continue;
                }
            };
            doubts.push((actor, doubt));
        }
        let texts = sure.iter().map(|&(actor, view)| (actor, &view.text));
        let split = match divergence(texts.clone()) {
            Some(Violation::Convergence { one, other, .. }) => Some([one, other]),
            _ => None,
        };
        Self { split, distinct: texts.map(|(_, text)| text).collect::<HashSet<_>>().len(), doubts }
    }
}

impl View {
    fn may_be_start_of(&self, other: &Self) -> bool {
        self.is_open && other.text != self.text && other.text.starts_with(&self.text)
    }

    fn may_be_shuffle_of(&self, other: &Self) -> bool {
        !self.is_json && self.text.contains('{') && self.is_anagram_of(other)
    }

    pub(super) fn is_anagram_of(&self, other: &Self) -> bool {
        let sorted = |view: &Self| {
            let mut bytes = view.text.clone().into_bytes();
            bytes.sort_unstable();
            bytes
        };
        self.text != other.text && sorted(self) == sorted(other)
    }
}
