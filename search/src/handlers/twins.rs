//! The renamings of what the table holds. Under symmetry a search takes only some of them.

use super::{Action, LocalId, PacketId, Table};
use cykas_models::internal::Move;

/// `g` is a place in the group of renamings. Each gives `None` for a twin that has not been met.
impl Table {
    pub(crate) fn twin_local(&self, local: LocalId, g: usize) -> Option<LocalId> {
        self.locals.find(self.local_hashes(local)[g]).map(|index| self.local_id(index))
    }

    fn twin_packet(&self, packet: PacketId, g: usize) -> Option<PacketId> {
        let index = self.packets.find(self.packet_hashes(packet)[g])?;
        let twin = &self.packets.all[index].value;
        Some(PacketId::new(index, twin.from, twin.to))
    }

    /// A timeout has no twin that could be known without trying.
    pub(crate) fn twin_action(&self, action: Action, g: usize) -> Option<Action> {
        let renaming = &self.host.setup.group[g];
        let actor = |actor: u8| renaming.actor(actor.into()) as u8;
        Some(match action {
            Action::Send { from, mark, .. } => {
                let Move { to, operation, .. } = self.meaning(action);
                let (from, to) =
                    (actor(from).into(), to.iter().map(|&to| renaming.actor(to)).collect());
                let is_twin = |send: &Move| send.to == to && send.operation == operation;
                Action::send(from, self.host.menu(from).iter().position(is_twin)?, mark)
            }
            Action::Receive(packet) => Action::Receive(self.twin_packet(packet, g)?),
            Action::Restart { at } => Action::Restart { at: actor(at) },
            Action::Crash { at } => Action::Crash { at: actor(at) },
            Action::Notice { at, peer } => Action::Notice { at: actor(at), peer: actor(peer) },
            Action::Break(a, b) => Action::Break(actor(a).min(actor(b)), actor(a).max(actor(b))),
            Action::Timeout { .. } | Action::Drop(_) | Action::Duplicate(_) => return None,
        })
    }
}
