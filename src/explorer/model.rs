//! The tree of runs as a Stateright model. Its checker is fenced in to the featured run: browsing
//! ignores `within_boundary`, while checking honours it.

use super::overview::{Overview, Standing};
use super::tree::{NodeId, ROOT, Tree};
use crate::render::{space_time, story};
use crate::style::defused;
use stateright::{Model, Path, Property};
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// Stateright draws every choice before one is taken. The page asks for a longer run's diagram alone.
const MAX_STEPS_DRAWN_AHEAD: usize = 100;

pub(super) struct CausalDelivery {
    tree: Arc<Tree>,
    properties: Vec<Property<Self>>,
}

/// A state is the whole run to it, since that is what its diagram shows.
#[derive(Clone)]
pub(super) struct State {
    tree: Arc<Tree>,
    node: NodeId,
}

impl CausalDelivery {
    pub(super) fn new(tree: &Arc<Tree>, overview: &Overview) -> Self {
        let properties = overview.claims.iter().map(|claim| {
            let name = claim.words.clone().leak();
            match claim.standing {
                Standing::Holds => Property::always(name, |_, _| true),
                Standing::Violated => {
                    Property::always(name, |model: &Self, state| state.node != model.tree.tip())
                }
                Standing::Unknown => Property::sometimes(name, |_, _| false),
            }
        });
        Self { tree: tree.clone(), properties: properties.collect() }
    }
}

impl Model for CausalDelivery {
    type State = State;
    /// The node that it leads to.
    type Action = NodeId;

    fn init_states(&self) -> Vec<State> {
        vec![State { tree: self.tree.clone(), node: ROOT }]
    }

    fn actions(&self, state: &State, actions: &mut Vec<NodeId>) {
        actions.extend(self.tree.choices(state.node));
    }

    fn next_state(&self, _: &State, node: NodeId) -> Option<State> {
        Some(State { tree: self.tree.clone(), node })
    }

    fn within_boundary(&self, state: &State) -> bool {
        self.tree.trunk.binary_search_by_key(&state.node, |&(_, node)| node).is_ok()
    }

    fn properties(&self) -> Vec<Property<Self>> {
        self.properties.clone()
    }

    fn format_action(&self, node: &NodeId) -> String {
        self.tree.sentence(*node)
    }

    fn format_step(&self, _: &State, node: NodeId) -> Option<String> {
        Some(self.tree.outcome(node))
    }

    fn as_svg(&self, path: Path<State, NodeId>) -> Option<String> {
        let run = self.tree.run(path.last_state().node).ok()?;
        (run.frames.len() <= MAX_STEPS_DRAWN_AHEAD).then(|| space_time::render(&run))
    }
}

impl PartialEq for State {
    fn eq(&self, other: &Self) -> bool {
        self.node == other.node
    }
}

impl Hash for State {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.node.hash(hasher);
    }
}

/// The Explorer shows a state by its `Debug` form.
impl fmt::Debug for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.tree.run(self.node) {
            Ok(run) => f.write_str(&story::situation(&run)),
            Err(error) => format!("error: {error:#}")
                .lines()
                .try_for_each(|line| writeln!(f, "{}", defused(line))),
        }
    }
}
