//! Tells from single steps whether a bounded system can go round in a cycle.
//!
//! A cycle sends nothing, brings each actor back to its state, and makes every packet that it
//! consumes. So each of its receipts lies on a cycle of that actor's own receipts and timeouts.
//! If no packet leads back to itself through such receipts, a cycle needs a timeout to keep going.

use super::{Action, Effect, Table, orbit};
use cykas_models::internal::Verb;
use petgraph::algo::{is_cyclic_directed, kosaraju_scc};
use petgraph::graphmap::DiGraphMap;
use rustc_hash::FxHashMap;

/// Whether packets may go round for ever with no help from a timer. `effects` are all there are.
///
/// Under symmetry only some renamings of a step are ever taken, so all renamings of a state or a
/// packet count as one here. That can only add cycles.
pub(super) fn packets_may_circle(table: &Table, mut effects: Vec<&Effect>) -> bool {
    let passes_on = |e: &&Effect| e.action.verb() == Verb::Receive && !e.packets.is_empty();
    if !effects.iter().any(passes_on) {
        return false;
    }
    // These use up a budget.
    effects.retain(|effect| effect.action.verb() != Verb::Send && !effect.action.verb().is_upset());
    let ends =
        |effect: &Effect| [effect.before, effect.after].map(|id| orbit(table.local_hashes(id)));
    let locals: DiGraphMap<u64, ()> = effects.iter().map(|e| <(_, _)>::from(ends(e))).collect();
    let components = kosaraju_scc(&locals).into_iter().enumerate();
    let component: FxHashMap<u64, usize> =
        components.flat_map(|(index, all)| all.into_iter().map(move |one| (one, index))).collect();
    let (mut packets, of) = (DiGraphMap::<u64, ()>::new(), |id| orbit(table.packet_hashes(id)));
    for effect in effects {
        let [before, after] = ends(effect).map(|local| component[&local]);
        if let (Action::Receive(received), true) = (effect.action, before == after) {
            packets.extend(effect.packets.iter().map(|&made| (of(received), of(made))));
        }
    }
    is_cyclic_directed(&packets)
}
