//! The renamings of what the table holds. Under symmetry a search takes only some of them.

use super::{Action, Handlers, LocalId, PacketId, Table};
use cykas_models::internal::Move;

/// `g` is a place in the group of renamings. Each gives `None` for a twin that has not been met.
impl Table {
    pub(crate) fn twin_local(&self, local: LocalId, g: usize) -> Option<LocalId> {
        self.locals.find(self.local_hashes(local)[g]).map(|index| self.local_id(index))
    }

    pub(crate) fn twin_packet(&self, packet: PacketId, g: usize) -> Option<PacketId> {
        let index = self.packets.find(self.packet_hashes(packet)[g])?;
        let twin = &self.packets.all[index].value;
        Some(PacketId::new(index, twin.from, twin.to))
    }

    /// A timeout has no twin that could be known without trying.
    fn twin_action(&self, action: Action, g: usize) -> Option<Action> {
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

impl Handlers<()> {
    /// Takes every renaming of every step so far. Returns whether it could, before `must_stop`.
    pub(crate) fn take_twins(&self, must_stop: &mut dyn FnMut() -> bool) -> bool {
        let renamings = 1..self.host.setup.group.len();
        let mut left: Vec<_> =
            self.effects().flat_map(|e| renamings.clone().map(move |g| (e, g))).collect();
        // A twin's state and packet come from the twins of earlier steps.
        left.sort_by_key(|(effect, _)| effect.before.index());
        let mut before = usize::MAX;
        while left.len() < std::mem::replace(&mut before, left.len()) {
            left.retain(|&(effect, g)| {
                let twin =
                    self.twin_local(effect.before, g).zip(self.twin_action(effect.action, g));
                must_stop() || twin.map(|(local, action)| self.get(local, action, |_| ())).is_none()
            });
        }
        left.is_empty()
    }
}
