//! The runs that have been browsed, as a tree.
//!
//! Stateright walks from the root to a state several times for each request. So a state is just a
//! node's number, and its run is made only to be shown.

use crate::render::{conclusion, space_time, steps, words};
use crate::trace::Run;
use anyhow::{Context, Result};
use cykas_models::internal::{Step, lock};
use indexmap::IndexMap;
use serde::Serialize;
use std::sync::{Arc, Mutex};

pub(super) type NodeId = usize;

pub(super) const ROOT: NodeId = 0;
const RUNS_KEPT: usize = 64;

pub(super) struct Tree {
    start: Arc<Run>,
    /// The run on which the link opens. It alone knows whether it closes a loop.
    pub(super) featured: Arc<Run>,
    /// Its nodes, from the root, each with its index among its parent's choices.
    pub(super) trunk: Vec<(usize, NodeId)>,
    nodes: Mutex<Vec<Node>>,
    recent: Mutex<IndexMap<NodeId, Arc<Run>>>,
}

struct Node {
    /// Its parent, and the step from there.
    origin: Option<(NodeId, Step)>,
    sentence: String,
    choices: Option<Vec<NodeId>>,
}

/// A step in the page's list.
#[derive(Serialize)]
pub(super) struct Told {
    action: String,
    outcome: String,
    /// By a program, a line each.
    printed: Vec<String>,
}

impl Tree {
    pub(super) fn new(featured: Run) -> Result<Self> {
        let mut run = Run::new(featured.setup())?;
        let root = Node { origin: None, sentence: "The start".to_owned(), choices: None };
        let mut tree = Self {
            start: Arc::new(run.clone()),
            featured: Arc::new(featured),
            trunk: vec![(0, ROOT)],
            nodes: Mutex::new(vec![root]),
            recent: Mutex::default(),
        };
        for step in tree.featured.steps() {
            let choices = tree.grow(tree.tip(), &run);
            let is_next = |&(_, node): &(usize, NodeId)| {
                tree.origin(node).is_some_and(|(_, own)| own == step)
            };
            let next = choices.into_iter().enumerate().find(is_next);
            tree.trunk.push(next.context("the protocol acts otherwise on a second replay")?);
            run.take(&step)?;
        }
        Ok(tree)
    }

    /// The node of the featured run.
    pub(super) fn tip(&self) -> NodeId {
        self.trunk[self.trunk.len() - 1].1
    }

    pub(super) fn sentence(&self, node: NodeId) -> String {
        lock(&self.nodes)[node].sentence.clone()
    }

    fn origin(&self, node: NodeId) -> Option<(NodeId, Step)> {
        lock(&self.nodes)[node].origin.clone()
    }

    /// There are none after a step that the protocol could not be run on.
    pub(super) fn choices(&self, node: NodeId) -> Vec<NodeId> {
        let known = lock(&self.nodes)[node].choices.clone();
        known.or_else(|| Some(self.grow(node, &*self.run(node).ok()?))).unwrap_or_default()
    }

    fn grow(&self, parent: NodeId, run: &Run) -> Vec<NodeId> {
        let children = steps::prospects(run).into_iter().map(|(step, sentence)| Node {
            origin: Some((parent, step)),
            sentence: format!("{}. {sentence}", run.frames.len() + 1),
            choices: None,
        });
        let mut nodes = lock(&self.nodes);
        let first = nodes.len();
        nodes.extend(children);
        let new = (first..nodes.len()).collect();
        nodes[parent].choices.get_or_insert(new).clone()
    }

    pub(super) fn run(&self, node: NodeId) -> Result<Arc<Run>> {
        if node == self.tip() {
            return Ok(self.featured.clone());
        }
        // Its siblings are asked for next.
        if let Some((parent, _)) = self.origin(node) {
            self.replayed(parent)?;
        }
        self.replayed(node)
    }

    /// From the nearest ancestor whose run is at hand.
    fn replayed(&self, node: NodeId) -> Result<Arc<Run>> {
        let kept = |node| lock(&self.recent).get(&node).cloned();
        let (mut ancestor, mut steps) = (node, Vec::new());
        while let Some((parent, step)) = self.origin(ancestor).filter(|_| kept(ancestor).is_none())
        {
            ancestor = parent;
            steps.push(step);
        }
        let mut run = kept(ancestor).unwrap_or_else(|| self.start.clone());
        steps.iter().rev().try_for_each(|step| Arc::make_mut(&mut run).take(step))?;
        let mut recent = lock(&self.recent);
        recent.shift_remove(&node);
        recent.insert(node, run.clone());
        if recent.len() > RUNS_KEPT {
            recent.shift_remove_index(0);
        }
        Ok(run)
    }

    /// All that has gone wrong on the way to a node, a line each.
    pub(super) fn outcome(&self, node: NodeId) -> String {
        match self.run(node) {
            Ok(run) => outcomes(&run).pop().unwrap_or_default(),
            Err(_) => "? this step cannot be taken".to_owned(),
        }
    }

    /// The nodes on the way to the one that a link has, as `0/2/1`.
    fn along(&self, indices: &str) -> Result<Vec<NodeId>> {
        let mut nodes: Vec<NodeId> = Vec::new();
        for index in indices.split('/') {
            let choices = nodes.last().map_or(vec![ROOT], |&parent| self.choices(parent));
            let node = index.parse().ok().and_then(|index: usize| choices.get(index));
            nodes.push(*node.context("there is no such run")?);
        }
        Ok(nodes)
    }

    pub(super) fn diagram(&self, indices: &str) -> Result<String> {
        let node = self.along(indices)?.pop().unwrap_or(ROOT);
        Ok(space_time::render(&*self.run(node)?))
    }

    pub(super) fn path(&self, indices: &str) -> Result<Vec<Told>> {
        let nodes = self.along(indices)?;
        // Only the last step can have failed.
        let known = nodes.iter().rev().find_map(|&node| self.run(node).ok());
        let mut outcomes = known.as_deref().map(outcomes).unwrap_or_default().into_iter();
        let told = |(time, &node)| {
            let run = known.as_deref().filter(|run| (1..=run.frames.len()).contains(&time));
            Told {
                action: self.sentence(node),
                outcome: outcomes.next().unwrap_or_else(|| self.outcome(node)),
                printed: run.map(|run| words::prints(run, time)).unwrap_or_default(),
            }
        };
        Ok(nodes.iter().enumerate().map(told).collect())
    }
}

/// For each time, what has gone wrong by then.
fn outcomes(run: &Run) -> Vec<String> {
    let line = |(time, finding)| {
        (time, format!("{}, at step {time}\n", conclusion::headline(run, time, finding)))
    };
    let lines: Vec<_> = run.findings().into_iter().map(line).collect();
    let by = |now| {
        lines.iter().filter(|(time, _)| *time <= now).map(|(_, line)| line.as_str()).collect()
    };
    (0..=run.frames.len()).map(by).collect()
}
