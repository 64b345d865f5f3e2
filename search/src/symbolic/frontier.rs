//! The node that one level is saturating, with the edges that have yet to be followed.

use super::blocks::Value;
use super::diagram::{Diagram, EMPTY, Edge, Node};
use cykas_checkers::internal::Slots;

/// Values are taken in order of rank, so that most are taken once, after all that lead to them. A
/// rank is learnt: it rises above that of each value seen to lead there.
pub(super) type Rank = u8;

#[derive(Clone, Copy, Default)]
struct Slot {
    rest: Node,
    rank: Rank,
    is_queued: bool,
    needs_own_steps: bool,
}

/// An edge to follow.
pub(super) struct Work {
    pub(super) edge: Edge,
    pub(super) rank: Rank,
    pub(super) needs_own_steps: bool,
}

pub(super) struct Frontier {
    /// By value.
    slots: Vec<Slot>,
    /// The values that have an edge, one bit each.
    present: Vec<u64>,
    /// The words of `present` that are not 0.
    words: Vec<usize>,
    by_rank: Vec<Vec<Value>>,
    /// No lower rank has a value queued.
    lowest: usize,
    queued: usize,
    edges: Vec<Edge>,
}

impl Frontier {
    pub(super) fn new() -> Self {
        let (slots, present, words, edges) = Default::default();
        let by_rank = vec![Vec::new(); usize::from(Rank::MAX) + 1];
        Self { slots, present, words, by_rank, lowest: 0, queued: 0, edges }
    }

    /// Adds an edge that a step has made, after a value of a rank that is at most `rank`.
    #[inline(always)]
    pub(super) fn reach(&mut self, diagram: &mut Diagram, edge: Edge, rank: Rank) {
        self.add(diagram, edge, rank, true);
    }

    /// Adds an edge of a saturated node, with some operation applied to its rest. That commutes
    /// with the steps of this level alone, so those can add nothing.
    #[inline]
    pub(super) fn carry(&mut self, diagram: &mut Diagram, edge: Edge) {
        self.add(diagram, edge, 0, false);
    }

    #[inline(always)]
    fn add(&mut self, diagram: &mut Diagram, Edge { value, rest }: Edge, rank: Rank, is_new: bool) {
        let index = value as usize;
        if self.slots.len() <= index {
            self.grow(index);
        }
        let slot = &mut self.slots[index];
        slot.rank = slot.rank.max(rank);
        let grown = diagram.union(slot.rest, rest);
        if grown == slot.rest {
            return;
        }
        if slot.rest == EMPTY {
            let word = &mut self.present[index / 64];
            if *word == 0 {
                self.words.push(index / 64);
            }
            *word |= 1 << (index % 64);
        }
        slot.rest = grown;
        slot.needs_own_steps |= is_new;
        if !std::mem::replace(&mut slot.is_queued, true) {
            self.by_rank[usize::from(slot.rank)].push(value);
            self.lowest = self.lowest.min(slot.rank.into());
            self.queued += 1;
        }
    }

    #[cold]
    fn grow(&mut self, index: usize) {
        self.present.resize(index / 64 + 1, 0);
        self.slots.resize(self.present.len() * 64, Slot::default());
    }

    #[inline]
    pub(super) fn next(&mut self) -> Option<Work> {
        self.queued = self.queued.checked_sub(1)?;
        let value = loop {
            match self.by_rank[self.lowest].pop() {
                Some(value) => break value,
                None => self.lowest += 1,
            }
        };
        let slot = &mut self.slots[value as usize];
        slot.is_queued = false;
        let needs_own_steps = std::mem::take(&mut slot.needs_own_steps);
        Some(Work { edge: Edge { value, rest: slot.rest }, rank: slot.rank, needs_own_steps })
    }

    /// Makes the node, and starts the next.
    pub(super) fn finish(&mut self, diagram: &mut Diagram) -> Node {
        self.edges.clear();
        self.words.sort_unstable();
        for word in self.words.drain(..) {
            for index in
                std::mem::take(&mut self.present[word]).members().map(|bit| word * 64 + bit)
            {
                let rest = std::mem::take(&mut self.slots[index].rest);
                self.edges.push(Edge { value: index as Value, rest });
            }
        }
        diagram.node(&self.edges)
    }
}
