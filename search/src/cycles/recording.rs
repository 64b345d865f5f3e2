//! Records a state graph breadth first, with every state told apart from its renamings: a cycle up
//! to renaming may pass the wait from one message to another.

use super::fair::{self, Found, Graph, Node};
use crate::handlers::Action;
use crate::packed::Inspect;
use crate::{Counts, Cutoff, Failure, Findings, Watch, Witness};
use cykas_models::internal::Verb;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use std::collections::hash_map::Entry;

const STATES_BETWEEN_POLLS: usize = 256;

/// The graph so far, with nodes numbered as they were found.
pub(super) struct Recording<'a, S: Inspect> {
    system: &'a S,
    /// Whether to leave out the steps that no cycle of a bounded system can have.
    is_quiet: bool,
    /// How many sends must be possible whenever all is settled, if that is checked.
    sends_at_rest: Option<usize>,
    /// The nodes where all is settled and a window is shut, but a timer may yet open it; each with
    /// whether it follows an upset.
    shut: Vec<(Node, bool)>,
    /// See [`Findings::has_shut_window`].
    pub(super) has_shut_window: bool,
    graph: Graph<Action>,
    nodes: FxHashMap<u64, Node>,
    queue: VecDeque<S::State>,
    /// The first nodes are where the recording began.
    roots: usize,
    /// For each later node, the edge by which it was found.
    parents: Vec<(Node, Action)>,
}

pub(super) enum End {
    Complete,
    Paused,
    Bad(Witness),
    Cut(Cutoff),
}

fn is_owed(action: Action) -> bool {
    action.verb().is_owed()
}

fn count(actions: &[Action], verb: Verb) -> usize {
    actions.iter().filter(|action| action.verb() == verb).count()
}

impl<'a, S: Inspect> Recording<'a, S> {
    pub(super) fn of_all_runs(system: &'a S) -> Self {
        Self { is_quiet: false, ..Self::of_quiet_runs(system, vec![system.initial()]) }
    }

    /// What follows from `roots` by receipts, and by timeouts with nothing in flight. Its witnesses
    /// do not start at the initial state, so they show only that there is one.
    pub(super) fn of_quiet_runs(system: &'a S, roots: Vec<S::State>) -> Self {
        Self {
            system,
            is_quiet: true,
            sends_at_rest: None,
            shut: Vec::new(),
            has_shut_window: false,
            graph: Graph::default(),
            nodes: roots.iter().map(|root| system.identity(root)).zip(0..).collect(),
            roots: roots.len(),
            queue: roots.into(),
            parents: Vec::new(),
        }
    }

    /// Without this, "holds" could speak of endless runs that the window had quietly ended.
    pub(super) fn watch_windows(&mut self) {
        let mut actions = Vec::new();
        self.system.actions(&self.system.initial(), &mut actions);
        self.sends_at_rest = Some(count(&actions, Verb::Send));
    }

    /// Records until the graph is complete, or has `size` nodes.
    pub(super) fn extend(&mut self, size: usize, watch: &mut Watch) -> Result<End, Failure> {
        let mut end = End::Complete;
        while let End::Complete = end
            && let Some(state) = self.queue.pop_front()
        {
            let system = self.system;
            let node = self.graph.add_node(system.owed(&state), system.armed(&state));
            self.graph.diverged.extend(system.has_diverged(&state).then_some(node));
            if (node as usize).is_multiple_of(STATES_BETWEEN_POLLS)
                && let Some(cutoff) = watch.poll(|| self.nodes.len() as u64)
            {
                end = End::Cut(cutoff);
            } else if let Some(bad) = self.expand(node, &state)? {
                end = End::Bad(self.witness(&self.path_to(bad), None));
            } else if node as usize == size {
                end = End::Paused;
            }
        }
        if matches!(end, End::Complete) && !self.shut.is_empty() {
            let is_send = |(action, _): &&(Action, Node)| action.verb() == Verb::Send;
            let is_open =
                |edges: &[_]| Some(edges.iter().filter(is_send).count()) >= self.sends_at_rest;
            let may_open = self.graph.can_reach(is_open, |action| !action.verb().is_upset());
            let shut: Vec<_> = self.shut.drain(..).filter(|&(node, _)| !may_open(node)).collect();
            drop(may_open);
            shut.into_iter().try_for_each(|(_, is_upset)| self.stays_shut(is_upset))?;
        }
        self.system.failure().map_or(Ok(end), Err)
    }

    /// A lost ACK may shut a window, and that is no mistake of the protocol's.
    fn stays_shut(&mut self, is_upset: bool) -> Result<(), Failure> {
        self.has_shut_window = true;
        if is_upset { Ok(()) } else { Err(self.system.failure().unwrap_or(Failure::WindowShut)) }
    }

    /// Adds a node's edges, up to the first that leads to a bad state.
    fn expand(&mut self, node: Node, state: &S::State) -> Result<Option<Node>, Failure> {
        let (system, mut actions) = (self.system, Vec::new());
        system.ordered_actions(state, &mut actions);
        let is_drained = !actions.iter().copied().any(is_owed);
        if is_drained
            && system.undelivered(state) == 0
            && self.sends_at_rest > Some(count(&actions, Verb::Send))
        {
            match count(&actions, Verb::Timeout) {
                0 => self.stays_shut(system.is_upset(state))?,
                _ => self.shut.push((node, system.is_upset(state))),
            }
        }
        if self.is_quiet {
            actions.retain(|&a| if is_drained { a.verb() == Verb::Timeout } else { is_owed(a) });
        }
        for action in actions {
            let next = system.next(state, &action);
            let fresh =
                Node::try_from(self.nodes.len()).map_err(|_| Failure::TableFull("states"))?;
            match self.nodes.entry(system.identity(&next)) {
                Entry::Occupied(known) => self.graph.add_edge(action, *known.get()),
                Entry::Vacant(place) => {
                    self.graph.add_edge(action, *place.insert(fresh));
                    self.parents.push((node, action));
                    if system.is_bad(&next) {
                        return Ok(Some(fresh));
                    }
                    self.queue.push_back(next);
                }
            }
        }
        Ok(None)
    }

    /// Looks for a short run that ends in a fair cycle on which a message waits, or views differ.
    pub(super) fn lasso(&mut self, watch: &mut Watch) -> Findings {
        let (states, is_complete) = (self.nodes.len() as u64, self.queue.is_empty());
        let judged = if is_complete { self.system.judged() } else { <_>::default() };
        if is_complete {
            // The search for components needs the room.
            (self.nodes, self.queue) = Default::default();
        }
        let mut poll = || watch.poll(|| states).map_or(Ok(()), Err);
        let found = match self.system.judged().eventual().is_empty() {
            true => Ok(Found::Nothing),
            false => fair::find(&self.graph, is_owed, &mut poll),
        };
        let none = Findings::default();
        match found {
            Err(cutoff) => Findings { cutoff: Some(cutoff), ..none },
            Ok(Found::Nothing) => Findings { exhausted: judged, ..none },
            Ok(Found::Unfair) => Findings { exhausted: judged, has_unfair_cycle: true, ..none },
            Ok(Found::Undrained) => {
                Findings { cutoff: Some(Cutoff::Undrained), ..none.with_states_judged(judged) }
            }
            Ok(Found::Cycles(cycles)) => {
                let lassos = cycles.into_iter().map(|cycle| {
                    let stem = self.path_to(cycle.entry);
                    (stem.len(), [stem, cycle.actions].concat())
                });
                let shortest = lassos.min_by_key(|(_, run)| run.len());
                let witness = shortest.map(|(start, run)| self.witness(&run, Some(start)));
                Findings { witness, ..none }
            }
        }
    }

    pub(super) fn counts(&self) -> Counts {
        let nodes = self.roots + self.parents.len();
        Counts {
            total_states: self.graph.edge_count() as u64 + 1,
            unique_states: nodes as u64,
            max_depth: self.path_to(nodes as Node - 1).len(),
        }
    }

    fn witness(&self, run: &[Action], loop_start: Option<usize>) -> Witness {
        Witness { steps: self.system.steps(run), loop_start, is_shortest: loop_start.is_none() }
    }

    fn path_to(&self, mut node: Node) -> Vec<Action> {
        let mut path = Vec::new();
        while let Some(index) = (node as usize).checked_sub(self.roots) {
            let (parent, action) = self.parents[index];
            path.push(action);
            node = parent;
        }
        path.reverse();
        path
    }
}
