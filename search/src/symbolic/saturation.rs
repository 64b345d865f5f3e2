//! Finds all reachable states by saturation (Ciardo, Lüttgen and Siminiceanu, 2001).
//!
//! Each actor has a level of the diagram, counted from the bottom. A node is *saturated* when it is
//! closed under all steps that touch only its own level and lower ones. Every node that an
//! operation here returns is saturated, and so is every union of such nodes. Only reachable states
//! are ever built, so a handler never sees an input that no run would give it.

use super::blocks::{Blocks, Reply};
use super::diagram::{Diagram, Edge, Node, UNIT, pair};
use super::frontier::{Frontier, Rank, Work};
use super::moves::{Moves, Offer, append, entry, stretch};
use super::{Control, Halt};
use crate::handlers::PacketId;
use cykas_models::internal::Verb;
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

pub(super) struct Saturation<'a> {
    pub(super) blocks: Blocks,
    pub(super) diagram: Diagram,
    control: &'a Control,
    /// By level. An operation calls only those of lower levels, so one frontier each is enough.
    pub(super) levels: Vec<(Moves, Frontier)>,
    /// By actor.
    level_of: Vec<u32>,
    /// By node and packet, a stretch of `outcomes`.
    taken: FxHashMap<u64, [u32; 2]>,
    outcomes: Vec<(Reply, Node)>,
    /// By node and packet, and by reply.
    given: FxHashMap<(u64, Reply), Node>,
    upset: FxHashMap<(Node, Verb), Node>,
    /// By node, a stretch of `offers`.
    offered: Vec<Option<[u32; 2]>>,
    offers: Vec<Offer>,
    strands: FxHashMap<Node, bool>,
    nodes_reported: usize,
}

impl<'a> Saturation<'a> {
    pub(super) fn new(blocks: Blocks, control: &'a Control) -> Self {
        let order = blocks.watched.levels(blocks.setup().config.actors());
        let mut level_of = vec![0; order.len()];
        (0..).zip(&order).for_each(|(level, &actor)| level_of[actor] = level);
        Self {
            blocks,
            diagram: Diagram::new(),
            control,
            levels: order.into_iter().map(|actor| (Moves::new(actor), Frontier::new())).collect(),
            level_of,
            taken: FxHashMap::default(),
            outcomes: Vec::new(),
            given: FxHashMap::default(),
            upset: FxHashMap::default(),
            offered: Vec::new(),
            offers: Vec::new(),
            strands: FxHashMap::from_iter([(UNIT, true)]),
            nodes_reported: 0,
        }
    }

    /// All reachable states. Faults and restarts have budgets, so they come in phases: saturate,
    /// apply one more everywhere, and saturate again.
    pub(super) fn reachable(&mut self) -> Result<Node, Halt> {
        let mut start = UNIT;
        for level in 0..self.levels.len() {
            self.reach(level, Edge { value: 0, rest: start }, 0);
            start = self.saturate(level)?;
        }
        let (config, top) = (self.blocks.setup().config.clone(), self.levels.len() - 1);
        // The states within each number of faults, and within the restarts so far.
        let mut within = vec![start; config.faults() + 1];
        for restarts in 0..=config.restarts {
            for faults in 0..=config.faults() {
                let mut more = Vec::new();
                if restarts > 0 {
                    more.push(self.upset(top, within[faults], Verb::Restart)?);
                }
                if let Some(used) = faults.checked_sub(1) {
                    more.push(within[used]);
                    for &fault in config.faults_after(used) {
                        more.push(self.upset(top, within[used], fault)?);
                    }
                }
                within[faults] =
                    more.into_iter().fold(within[faults], |a, b| self.diagram.union(a, b));
            }
        }
        Ok(within[config.faults()])
    }

    #[inline(always)]
    fn reach(&mut self, level: usize, edge: Edge, rank: Rank) {
        self.levels[level].1.reach(&mut self.diagram, edge, rank);
    }

    /// Closes the level's frontier under the steps that reach no higher, and makes a node of it.
    fn saturate(&mut self, level: usize) -> Result<Node, Halt> {
        while let Some(Work { edge, rank, needs_own_steps }) = self.levels[level].1.next() {
            if self.control.must_stop.load(Relaxed) {
                return Err(Halt::Stopped);
            }
            if level == self.levels.len() - 1 && self.strands(level, edge) {
                return Err(Halt::Violation);
            }
            let (Edge { value, rest }, next_rank) = (edge, rank.saturating_add(1));
            let row = self.levels[level].0.row(&mut self.blocks, &self.level_of, value)?;
            for index in if needs_own_steps { row.own() } else { 0..0 } {
                self.reach(
                    level,
                    Edge { value: self.levels[level].0.own_step(index), rest },
                    next_rank,
                );
            }
            let Some(below) = level.checked_sub(1) else { continue };
            // This actor receives a packet from below. That need not move it forward.
            for index in self.offers(below, rest) {
                let offer = self.offers[index];
                if offer.level as usize > level {
                    break;
                }
                if let Some((value, reply)) =
                    self.levels[level].0.take(&mut self.blocks, value, offer.packet)?
                {
                    let rest = self.give(below, rest, offer.packet, reply)?;
                    self.reach(level, Edge { value, rest }, rank);
                }
            }
            // An actor below receives one of this actor's.
            for gift in row.gifts() {
                let offer = self.levels[level].0.offer(gift);
                for index in if (offer.level as usize) < level {
                    self.take(below, rest, offer)?
                } else {
                    0..0
                } {
                    let (reply, rest) = self.outcomes[index];
                    let value = self.levels[level].0.give(&mut self.blocks, value, gift, reply)?;
                    self.reach(level, Edge { value, rest }, next_rank);
                }
            }
        }
        let made = self.diagram.len() - self.nodes_reported;
        self.nodes_reported += made;
        self.control.nodes.fetch_add(made as u64, Relaxed);
        Ok(self.levels[level].1.finish(&mut self.diagram))
    }

    /// Where in `outcomes` to find, for each reply, what `node` is once the offer is taken in it.
    #[inline(always)]
    fn take(&mut self, level: usize, node: Node, offer: Offer) -> Result<Range<usize>, Halt> {
        let known = self.taken.get(&pair(node, offer.packet.index() as u32)).copied();
        known.map_or_else(|| self.compute_take(level, node, offer), Ok).map(stretch)
    }

    #[inline(never)]
    fn compute_take(&mut self, level: usize, node: Node, offer: Offer) -> Result<[u32; 2], Halt> {
        let is_addressee = offer.level as usize == level;
        let mut edges = Vec::with_capacity(self.diagram.span(node).len());
        for index in self.diagram.span(node) {
            let edge = self.diagram.edge(index);
            if is_addressee {
                let taken =
                    self.levels[level].0.take(&mut self.blocks, edge.value, offer.packet)?;
                edges.extend(taken.map(|(value, reply)| (reply, Edge { value, ..edge })));
            } else {
                let outcomes = self.take(level - 1, edge.rest, offer)?;
                edges.extend(
                    self.outcomes[outcomes].iter().map(|&(r, rest)| (r, Edge { rest, ..edge })),
                );
            }
        }
        edges.sort_by_key(|&(reply, _)| reply);
        let mut outcomes = Vec::new();
        for alike in edges.chunk_by(|a, b| a.0 == b.0) {
            for &(_, edge) in alike {
                match is_addressee {
                    true => self.reach(level, edge, 0),
                    false => self.levels[level].1.carry(&mut self.diagram, edge),
                }
            }
            outcomes.push((alike[0].0, self.saturate(level)?));
        }
        let place = append(&mut self.outcomes, outcomes);
        self.taken.insert(pair(node, offer.packet.index() as u32), place);
        Ok(place)
    }

    /// The states of `node` that hold the packet, with the reply in its place.
    #[inline(always)]
    fn give(
        &mut self,
        level: usize,
        node: Node,
        packet: PacketId,
        reply: Reply,
    ) -> Result<Node, Halt> {
        let known = self.given.get(&(pair(node, packet.index() as u32), reply)).copied();
        known.map_or_else(|| self.compute_give(level, node, packet, reply), Ok)
    }

    #[inline(never)]
    fn compute_give(
        &mut self,
        level: usize,
        node: Node,
        packet: PacketId,
        reply: Reply,
    ) -> Result<Node, Halt> {
        let is_holder = packet.from() == self.levels[level].0.actor;
        for index in self.diagram.span(node) {
            let (Edge { value, rest }, moves) =
                (self.diagram.edge(index), &mut self.levels[level].0);
            if !is_holder {
                let rest = self.give(level - 1, rest, packet, reply)?;
                self.levels[level].1.carry(&mut self.diagram, Edge { value, rest });
            } else if let Some(gift) =
                moves.gifts_of(value).find(|&i| moves.offer(i).packet == packet)
            {
                let value = moves.give(&mut self.blocks, value, gift, reply)?;
                self.reach(level, Edge { value, rest }, 0);
            }
        }
        let given = self.saturate(level)?;
        self.given.insert((pair(node, packet.index() as u32), reply), given);
        Ok(given)
    }

    /// What follows from `node` after one fault, or one restart, at any of its levels.
    fn upset(&mut self, level: usize, node: Node, verb: Verb) -> Result<Node, Halt> {
        if let Some(&known) = self.upset.get(&(node, verb)) {
            return Ok(known);
        }
        for index in self.diagram.span(node) {
            let edge = self.diagram.edge(index);
            for value in self.blocks.upsets(self.levels[level].0.actor, edge.value, verb)? {
                self.reach(level, Edge { value, ..edge }, 0);
            }
            if let Some(below) = level.checked_sub(1) {
                let rest = self.upset(below, edge.rest, verb)?;
                self.reach(level, Edge { rest, ..edge }, 0);
            }
        }
        let upset = self.saturate(level)?;
        self.upset.insert((node, verb), upset);
        Ok(upset)
    }

    /// Where in `offers` to find the packets that `node` holds for higher levels, lowest first.
    #[inline(always)]
    fn offers(&mut self, level: usize, node: Node) -> Range<usize> {
        let known = self.offered.get(node as usize).copied().flatten();
        stretch(known.unwrap_or_else(|| self.compute_offers(level, node)))
    }

    #[inline(never)]
    fn compute_offers(&mut self, level: usize, node: Node) -> [u32; 2] {
        let mut found = Vec::new();
        let mut note = |offer: Offer| {
            if offer.level as usize > level
                && let Err(place) = found.binary_search(&offer)
            {
                found.insert(place, offer);
            }
        };
        let mut rests = FxHashSet::default();
        for index in self.diagram.span(node) {
            let (Edge { value, rest }, moves) = (self.diagram.edge(index), &self.levels[level].0);
            moves.gifts_of(value).for_each(|gift| note(moves.offer(gift)));
            if level > 0 && rests.insert(rest) {
                let below = self.offers(level - 1, rest);
                self.offers[below].iter().copied().for_each(&mut note);
            }
        }
        *entry(&mut self.offered, node as usize, None).insert(append(&mut self.offers, found))
    }

    /// Whether an edge has a state with nothing in flight, and the watched message undelivered.
    fn strands(&mut self, level: usize, Edge { value, rest }: Edge) -> bool {
        if !self.blocks.may_strand(self.levels[level].0.actor, value) {
            return false;
        }
        if let Some(&known) = self.strands.get(&rest) {
            return known;
        }
        let strands =
            self.diagram.span(rest).any(|i| self.strands(level - 1, self.diagram.edge(i)));
        self.strands.insert(rest, strands);
        strands
    }
}
