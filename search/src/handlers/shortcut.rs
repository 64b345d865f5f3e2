//! Tells from single steps whether a bounded system can go round in a cycle.
//!
//! A cycle sends nothing, brings each actor back to its state, and makes every packet that it
//! consumes. So each of its receipts lies on a cycle of that actor's own receipts and timeouts.
//! If no packet leads back to itself through such receipts, a cycle needs a timeout to keep going.

use super::{Action, LocalId, PacketId, Table, orbit};
use cykas_models::internal::Verb;
use petgraph::algo::{is_cyclic_directed, kosaraju_scc};
use petgraph::graphmap::DiGraphMap;
use rustc_hash::FxHashMap;

/// A step of one actor, as far as it matters here.
pub(crate) struct Edge<'a> {
    pub(crate) before: LocalId,
    pub(crate) action: Action,
    pub(crate) after: LocalId,
    pub(crate) packets: &'a [PacketId],
}

/// Whether packets may go round for ever with no help from a timer. `edges` are all there are.
///
/// Under symmetry only some renamings of a step are ever taken, so all renamings of a state or a
/// packet count as one here. That can only add cycles.
pub(crate) fn packets_may_circle(table: &Table, mut edges: Vec<Edge>) -> bool {
    let passes_on = |e: &Edge| e.action.verb() == Verb::Receive && !e.packets.is_empty();
    if !edges.iter().any(passes_on) {
        return false;
    }
    // These use up a budget.
    edges.retain(|edge| edge.action.verb() != Verb::Send && !edge.action.verb().is_upset());
    let ends = |edge: &Edge| [edge.before, edge.after].map(|id| orbit(table.local_hashes(id)));
    let locals: DiGraphMap<u64, ()> = edges.iter().map(|e| <(_, _)>::from(ends(e))).collect();
    let components = kosaraju_scc(&locals).into_iter().enumerate();
    let component: FxHashMap<u64, usize> =
        components.flat_map(|(index, all)| all.into_iter().map(move |one| (one, index))).collect();
    let (mut packets, of) = (DiGraphMap::<u64, ()>::new(), |id| orbit(table.packet_hashes(id)));
    for edge in &edges {
        let [before, after] = ends(edge).map(|local| component[&local]);
        if let (Action::Receive(received), true) = (edge.action, before == after) {
            packets.extend(edge.packets.iter().map(|&made| (of(received), of(made))));
        }
    }
    is_cyclic_directed(&packets)
}
