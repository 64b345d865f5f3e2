//! A multi-valued decision diagram: sets of equally long tuples, with equal subsets stored once.

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;

/// A set of tuples. Two are equal exactly if their sets are.
pub(super) type Node = u32;

pub(super) const EMPTY: Node = 0;
/// The set of the one tuple that has no values.
pub(super) const UNIT: Node = 1;

/// The tuples that start with `value`, and go on as those of `rest`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Edge {
    pub(super) value: u32,
    pub(super) rest: Node,
}

impl std::hash::Hash for Edge {
    #[inline]
    fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(pair(self.value, self.rest));
    }
}

#[inline]
pub(super) fn pair(high: u32, low: u32) -> u64 {
    (u64::from(high) << 32) | u64::from(low)
}

pub(super) struct Diagram {
    /// Node `n` has the edges from `starts[n]` to `starts[n + 1]`, in the order of their values.
    edges: Vec<Edge>,
    starts: Vec<usize>,
    /// Each node, with part of its hash.
    unique: HashTable<(u32, Node)>,
    unions: FxHashMap<(Node, Node), Node>,
    /// The edges of the unions under way.
    stack: Vec<Edge>,
}

impl Diagram {
    pub(super) fn new() -> Self {
        let (edges, unique, unions, stack) = Default::default();
        Self { edges, starts: vec![0; 3], unique, unions, stack }
    }

    pub(super) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// Where a node's edges lie, for [`Self::edge`]. Unlike a slice, this outlives new nodes.
    #[inline]
    pub(super) fn span(&self, node: Node) -> std::ops::Range<usize> {
        self.starts[node as usize]..self.starts[node as usize + 1]
    }

    #[inline]
    pub(super) fn edge(&self, index: usize) -> Edge {
        self.edges[index]
    }

    #[inline]
    pub(super) fn edges(&self, node: Node) -> &[Edge] {
        &self.edges[self.span(node)]
    }

    /// `edges` are in the order of their values, and none leads to [`EMPTY`].
    pub(super) fn node(&mut self, edges: &[Edge]) -> Node {
        if edges.is_empty() {
            return EMPTY;
        }
        let hash = FxBuildHasher.hash_one(edges) as u32;
        let spread = |hash: u32| u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let is_same = |&(known, node): &(u32, Node)| known == hash && self.edges(node) == edges;
        if let Some(&(_, node)) = self.unique.find(spread(hash), is_same) {
            return node;
        }
        let node = Node::try_from(self.len()).expect("memory ends before the numbers do");
        self.edges.extend_from_slice(edges);
        self.starts.push(self.edges.len());
        self.unique.insert_unique(spread(hash), (hash, node), |&(hash, _)| spread(hash));
        node
    }

    #[inline(always)]
    pub(super) fn union(&mut self, a: Node, b: Node) -> Node {
        let (low, high) = (a.min(b), a.max(b));
        if low == high || low == EMPTY {
            return high;
        }
        self.unions.get(&(low, high)).copied().unwrap_or_else(|| self.merge(low, high))
    }

    #[inline(never)]
    fn merge(&mut self, a: Node, b: Node) -> Node {
        let (mut left, mut right, base) = (self.span(a), self.span(b), self.stack.len());
        while !left.is_empty() && !right.is_empty() {
            let (x, y) = (self.edges[left.start], self.edges[right.start]);
            left.start += usize::from(x.value <= y.value);
            right.start += usize::from(y.value <= x.value);
            let mut edge = if x.value <= y.value { x } else { y };
            if x.value == y.value && x.rest != y.rest {
                edge.rest = self.union(x.rest, y.rest);
            }
            self.stack.push(edge);
        }
        let mut stack = std::mem::take(&mut self.stack);
        stack.extend_from_slice(&self.edges[left]);
        stack.extend_from_slice(&self.edges[right]);
        // Most unions add nothing to one of their operands.
        let same = [a, b].into_iter().find(|&node| self.edges(node) == &stack[base..]);
        let node = same.unwrap_or_else(|| self.node(&stack[base..]));
        stack.truncate(base);
        self.stack = stack;
        self.unions.insert((a, b), node);
        node
    }

    /// How many tuples a set has, or the highest number if it has more.
    pub(super) fn count(&self, node: Node) -> u128 {
        self.count_with(node, &mut FxHashMap::from_iter([(UNIT, 1)]))
    }

    fn count_with(&self, node: Node, known: &mut FxHashMap<Node, u128>) -> u128 {
        if let Some(&count) = known.get(&node) {
            return count;
        }
        let counts = self.edges(node).iter().map(|edge| self.count_with(edge.rest, known));
        let count = counts.fold(0, u128::saturating_add);
        known.insert(node, count);
        count
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{Rng, SeedableRng, rngs::SmallRng};

    /// So many nodes that some share the 32 bits of hash that are kept.
    #[test]
    fn two_nodes_are_equal_exactly_if_their_edges_are() {
        let (mut diagram, mut rng) = (Diagram::new(), SmallRng::seed_from_u64(0));
        for expected in UNIT + 1..200_000 {
            let edges = [Edge { value: rng.random(), rest: rng.random() }];
            assert_eq!([diagram.node(&edges), diagram.node(&edges)], [expected; 2]);
        }
    }
}
