//! Finds fair cycles along which one message waits for ever, or on which views differ somewhere.
//!
//! Some actions are *obligations*: once possible they stay possible until taken, as receiving a
//! packet does, and a fair run takes each in the end. So if a strongly connected component never
//! takes an obligation of one of its nodes, all its nodes have that obligation, and no cycle in it
//! is fair. Otherwise a cycle that takes the obligations of its first node is fair: any that arise
//! on the way are either met on the way, or are still there when the cycle closes.
//!
//! An armed timer is owed its turn too, unless it is disarmed somewhere on the cycle. But it is only
//! sure to get one when no obligation is left, so a cycle that always has one may be all there is.

use cykas_checkers::internal::Slots;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::Dfs;
use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};

pub(super) type Node = u32;

/// For each message, cycles are built from this many of the lowest nodes, to get a short one.
const ENTRIES_TRIED: usize = 64;

/// Each node's edges are added right after it.
pub(super) struct Graph<A> {
    /// For each node, the messages waiting there, one bit each.
    waiting: Vec<u128>,
    /// The firings of the armed timers, for the nodes that have any.
    armed: BTreeMap<Node, Vec<A>>,
    pub(super) diverged: BTreeSet<Node>,
    first_edge: Vec<usize>,
    /// An edge may lead to a node that is yet to be added.
    edges: Vec<(A, Node)>,
}

impl<A> Default for Graph<A> {
    fn default() -> Self {
        Self {
            waiting: Vec::new(),
            armed: BTreeMap::new(),
            diverged: BTreeSet::new(),
            first_edge: Vec::new(),
            edges: Vec::new(),
        }
    }
}

impl<A: Copy + Ord> Graph<A> {
    pub(super) fn add_node(&mut self, waiting: u128, armed: Vec<A>) -> Node {
        let node = self.waiting.len() as Node;
        self.armed.extend((!armed.is_empty()).then_some((node, armed)));
        self.waiting.push(waiting);
        self.first_edge.push(self.edges.len());
        node
    }

    pub(super) fn add_edge(&mut self, action: A, target: Node) {
        self.edges.push((action, target));
    }

    pub(super) fn edge_count(&self) -> usize {
        self.edges.len()
    }

    fn edges(&self, node: Node) -> &[(A, Node)] {
        let end = self.first_edge.get(node as usize + 1).copied().unwrap_or(self.edges.len());
        &self.edges[self.first_edge[node as usize]..end]
    }

    /// For each node of a complete graph, whether `usable` edges lead to one whose edges are a goal.
    pub(super) fn can_reach(
        &self,
        is_goal: impl Fn(&[(A, Node)]) -> bool,
        is_usable: impl Fn(A) -> bool,
    ) -> impl Fn(Node) -> bool {
        // All edges point backwards, and one more node has an edge to each goal.
        let (mut backwards, start) = (DiGraph::<(), ()>::new(), self.waiting.len() as Node);
        for node in 0..start {
            let usable = self.edges(node).iter().filter(|&&(action, _)| is_usable(action));
            let is_goal = is_goal(self.edges(node));
            let sources = usable.map(|&(_, to)| to).filter(|_| !is_goal);
            backwards.extend_with_edges(sources.chain(is_goal.then_some(start)).map(|s| (s, node)));
        }
        backwards.extend_with_edges([(start, start)]);
        let mut search = Dfs::new(&backwards, start.into());
        while search.next(&backwards).is_some() {}
        move |node| search.discovered.contains(node as usize)
    }

    fn armed(&self, node: Node) -> &[A] {
        self.armed.get(&node).map_or(&[], Vec::as_slice)
    }

    /// Which nodes might lie on a fair cycle where `message` waits. Most where it waits cannot:
    /// they have an obligation that always ends the wait, such as receiving that very message.
    fn candidates(&self, message: usize, is_obligation: fn(A) -> bool) -> Vec<bool> {
        let waits: Vec<bool> = self.waiting.iter().map(|waiting| waiting.has(message)).collect();
        let mut harmless = BTreeSet::new();
        for node in (0..waits.len()).filter(|&node| waits[node]) {
            let still_waits = |(_, to): &&(A, Node)| waits.get(*to as usize) == Some(&true);
            let inner = self.edges(node as Node).iter().filter(still_waits);
            harmless.extend(inner.map(|&(action, _)| action));
        }
        let is_harmless =
            |&(action, _): &(A, Node)| !is_obligation(action) || harmless.contains(&action);
        (0..)
            .zip(waits)
            .map(|(node, waits)| waits && self.edges(node).iter().all(is_harmless))
            .collect()
    }

    /// The components, each sorted, of the subgraph of the nodes that are `kept`.
    fn components(&self, kept: impl Iterator<Item = bool>) -> Vec<Vec<Node>> {
        let mut subgraph = DiGraph::<Node, ()>::new();
        let inside = |(node, is_kept): (Node, bool)| is_kept.then(|| subgraph.add_node(node));
        let index: Vec<Option<NodeIndex>> = (0..).zip(kept).map(inside).collect();
        for from in subgraph.node_indices() {
            for to in
                self.edges(subgraph[from]).iter().filter_map(|(_, to)| *index.get(*to as usize)?)
            {
                subgraph.add_edge(from, to, ());
            }
        }
        let sorted = |mut component: Vec<NodeIndex>| {
            component.sort_unstable();
            component.into_iter().map(|index| subgraph[index]).collect()
        };
        kosaraju_scc(&subgraph).into_iter().map(sorted).collect()
    }
}

#[derive(Debug, PartialEq)]
pub(super) struct Cycle<A> {
    pub(super) entry: Node,
    pub(super) actions: Vec<A>,
}

#[derive(Debug, PartialEq)]
pub(super) enum Found<A> {
    Nothing,
    /// Some fair cycles on which a message waits throughout, or whose first node has diverged.
    Cycles(Vec<Cycle<A>>),
    /// There are none, but there is a cycle that is fair to all but a timer, and never free of
    /// obligations.
    Undrained,
    /// There are none, but there is one that is fair to all but a timer.
    Unfair,
}

pub(super) fn find<A: Copy + Ord, E>(
    graph: &Graph<A>,
    is_obligation: fn(A) -> bool,
    poll: &mut dyn FnMut() -> Result<(), E>,
) -> Result<Found<A>, E> {
    let (mut cycles, mut is_undrained, mut has_unfair) = (Vec::new(), false, false);
    let messages = graph.waiting.iter().fold(0, |all, waiting| all | waiting).members();
    // One round for each message, and one for the views.
    for message in messages.map(Some).chain(graph.diverged.first().map(|_| None)) {
        poll()?;
        let candidates = match message {
            Some(message) => graph.candidates(message, is_obligation),
            None => vec![true; graph.waiting.len()],
        };
        let is_entry = |node: &Node| message.is_some() || graph.diverged.contains(node);
        let suspects = |mut components: Vec<Vec<Node>>| {
            components.retain(|nodes| nodes.iter().any(is_entry));
            components
        };
        let components = suspects(graph.components(candidates.iter().copied()));
        let components = components.iter().map(|nodes| Component { graph, nodes, is_obligation });
        let (fair, unfair): (Vec<_>, Vec<_>) =
            components.filter(Component::meets_obligations).partition(Component::serves_timers);
        has_unfair |= !unfair.is_empty();
        let entries = fair.iter().flat_map(|c| c.nodes.iter().map(move |&node| (node, c)));
        let mut entries: Vec<_> = entries.filter(|(node, _)| is_entry(node)).collect();
        entries.sort_unstable_by_key(|(node, _)| *node);
        for (entry, component) in entries.into_iter().take(ENTRIES_TRIED) {
            cycles.push(component.cycle_from(entry));
        }
        if cycles.is_empty() && !is_undrained && !graph.armed.is_empty() {
            let is_busy = |node| graph.edges(node).iter().any(|&(action, _)| is_obligation(action));
            let busy = (0..).zip(candidates).map(|(node, is_kept)| is_kept && is_busy(node));
            is_undrained = (suspects(graph.components(busy)).iter())
                .any(|nodes| Component { graph, nodes, is_obligation }.meets_obligations());
        }
    }
    Ok(match cycles.is_empty() {
        false => Found::Cycles(cycles),
        true if is_undrained => Found::Undrained,
        true if has_unfair => Found::Unfair,
        true => Found::Nothing,
    })
}

struct Component<'a, A> {
    graph: &'a Graph<A>,
    nodes: &'a [Node],
    is_obligation: fn(A) -> bool,
}

impl<A: Copy + Ord> Component<'_, A> {
    fn inner_edges(&self, node: Node) -> impl Iterator<Item = (A, Node)> {
        self.graph
            .edges(node)
            .iter()
            .copied()
            .filter(|(_, to)| self.nodes.binary_search(to).is_ok())
    }

    fn obligations(&self, node: Node) -> Vec<A> {
        let actions = self.graph.edges(node).iter().map(|&(action, _)| action);
        actions.filter(|&action| (self.is_obligation)(action)).collect()
    }

    fn taken(&self) -> impl Iterator<Item = (A, Node)> {
        self.nodes.iter().flat_map(|&node| self.inner_edges(node))
    }

    /// Whether an edge meets an obligation, or gives a timer its turn, or disarms it.
    fn settles(&self, debt: A, (action, to): (A, Node)) -> bool {
        action == debt || !((self.is_obligation)(debt) || self.graph.armed(to).contains(&debt))
    }

    fn settles_all(&self, debts: &[A]) -> bool {
        debts.iter().all(|&debt| self.taken().any(|edge| self.settles(debt, edge)))
    }

    fn meets_obligations(&self) -> bool {
        self.taken().next().is_some() && self.settles_all(&self.obligations(self.nodes[0]))
    }

    fn serves_timers(&self) -> bool {
        self.settles_all(self.graph.armed(self.nodes[0]))
    }

    fn cycle_from(&self, entry: Node) -> Cycle<A> {
        let mut owed = [&self.obligations(entry), self.graph.armed(entry)].concat();
        let (mut at, mut actions) = (entry, Vec::new());
        while actions.is_empty() || !owed.is_empty() || at != entry {
            let is_goal = |action, to| match owed.is_empty() {
                true => to == entry,
                false => owed.iter().any(|&debt| self.settles(debt, (action, to))),
            };
            let (leg, end) = self.path_through(at, is_goal);
            owed.retain(|&debt| !self.settles(debt, (leg[leg.len() - 1], end)));
            actions.extend(leg);
            at = end;
        }
        Cycle { entry, actions }
    }

    /// A shortest path from `start` whose last edge is a goal, and the node where it ends.
    fn path_through(&self, start: Node, is_goal: impl Fn(A, Node) -> bool) -> (Vec<A>, Node) {
        let mut parents: HashMap<Node, Option<(A, Node)>> = HashMap::from([(start, None)]);
        let mut queue = VecDeque::from([start]);
        while let Some(node) = queue.pop_front() {
            for (action, to) in self.inner_edges(node) {
                if is_goal(action, to) {
                    let back = std::iter::successors(Some((action, node)), |(_, n)| parents[n]);
                    let mut path: Vec<A> = back.map(|(action, _)| action).collect();
                    path.reverse();
                    return (path, to);
                }
                parents.entry(to).or_insert_with(|| {
                    queue.push_back(to);
                    Some((action, node))
                });
            }
        }
        unreachable!("a fair component meets every obligation of its nodes")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each node is its waiting messages and its edges. Capitals are obligations, and the timer
    /// `t` is armed at the nodes listed.
    fn found(nodes: &[(u128, &[(char, Node)])], armed: &[Node]) -> Found<char> {
        let mut graph = Graph::default();
        for (node, (waiting, edges)) in (0..).zip(nodes) {
            graph.add_node(*waiting, armed.contains(&node).then_some('t').into_iter().collect());
            edges.iter().for_each(|&(action, to)| graph.add_edge(action, to));
        }
        find(&graph, char::is_uppercase, &mut || Ok::<(), ()>(())).unwrap()
    }

    fn words(found: Found<char>) -> Vec<(Node, String)> {
        let Found::Cycles(cycles) = found else { return Vec::new() };
        cycles.into_iter().map(|cycle| (cycle.entry, cycle.actions.iter().collect())).collect()
    }

    fn cycles(nodes: &[(u128, &[(char, Node)])]) -> Vec<(Node, String)> {
        words(found(nodes, &[]))
    }

    #[test]
    fn a_timer_is_owed_its_turn_only_while_it_stays_armed() {
        let nodes: [(u128, &[(char, Node)]); 3] =
            [(1, &[('u', 1), ('t', 2)]), (1, &[('R', 0)]), (0, &[])];
        assert_eq!(found(&nodes, &[0, 1]), Found::Unfair);
        assert_eq!(words(found(&nodes, &[0]))[0], (0, "uR".into()));
        assert_eq!(words(found(&[(1, &[('u', 0), ('t', 0)])], &[0])), [(0, "t".into())]);
    }

    #[test]
    fn a_timer_that_never_gets_its_turn_leaves_the_answer_open() {
        assert_eq!(found(&[(1, &[('A', 1)]), (1, &[('B', 0)])], &[0, 1]), Found::Undrained);
        let and_a_message_that_gets_through: [(u128, &[(char, Node)]); 3] =
            [(0b11, &[('C', 1)]), (0b01, &[('A', 2)]), (0b01, &[('B', 1)])];
        assert_eq!(found(&and_a_message_that_gets_through, &[1, 2]), Found::Undrained);
    }

    #[test]
    fn an_edge_may_lead_past_the_last_node() {
        assert_eq!(cycles(&[(1, &[('R', 0), ('s', 7)])]), [(0, "R".into())]);
    }

    #[test]
    fn a_fair_cycle_is_found_from_each_of_its_nodes() {
        let found = cycles(&[(0, &[('s', 1)]), (1, &[('t', 2)]), (1, &[('R', 1)])]);
        assert_eq!(found, [(1, "tR".into()), (2, "Rt".into())]);
    }

    #[test]
    fn a_cycle_that_ignores_an_obligation_is_not_fair() {
        assert_eq!(cycles(&[(1, &[('s', 1), ('D', 2)]), (1, &[('R', 0), ('D', 2)]), (0, &[])]), []);
    }

    #[test]
    fn a_cycle_is_not_fair_though_the_obligation_that_it_ignores_ends_no_wait() {
        let nodes: [(u128, &[(char, Node)]); 3] =
            [(1, &[('s', 1), ('D', 2)]), (1, &[('R', 0), ('D', 2)]), (1, &[])];
        assert_eq!(cycles(&nodes), []);
    }

    #[test]
    fn a_send_that_ends_the_wait_need_not_be_taken() {
        assert_eq!(cycles(&[(1, &[('R', 0), ('s', 1)]), (0, &[])]), [(0, "R".into())]);
    }

    #[test]
    fn a_cycle_on_which_messages_take_turns_starves_none() {
        assert_eq!(cycles(&[(0b01, &[('A', 1)]), (0b11, &[('B', 2)]), (0b10, &[('C', 0)])]), []);
    }

    #[test]
    fn a_cycle_that_ends_the_wait_starves_none() {
        assert_eq!(cycles(&[(1, &[('s', 1)]), (0, &[('t', 0)])]), []);
    }

    #[test]
    fn a_path_is_no_cycle() {
        assert_eq!(cycles(&[(1, &[('A', 1)]), (1, &[])]), []);
    }

    #[test]
    fn two_unfair_cycles_can_make_a_fair_one() {
        let found = cycles(&[
            (0b10, &[('A', 1), ('B', 2)]),
            (0b10, &[('a', 0), ('B', 3)]),
            (0b10, &[('b', 0), ('A', 3)]),
            (0, &[]),
        ]);
        assert_eq!(found[0], (0, "AaBb".into()));
    }

    #[test]
    fn a_loop_on_one_node_counts() {
        assert_eq!(cycles(&[(1, &[('s', 0)])]), [(0, "s".into())]);
    }

    #[test]
    fn a_limit_ends_the_search() {
        let mut graph = Graph::<char>::default();
        graph.add_node(1, Vec::new());
        assert_eq!(find(&graph, char::is_uppercase, &mut || Err("limit")), Err("limit"));
    }
}
