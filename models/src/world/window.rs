//! When an actor may send in an endless run, and under which name.

use super::host::Local;
use crate::Id;
use crate::actor::machine::{Packet, Reaction};

/// What an actor's state, or one of its packets in flight, takes from its window and its names.
#[derive(Clone, Copy, Debug, Default)]
pub struct Load {
    unsettled: usize,
    names: u64,
}

impl Load {
    pub fn of_local(local: &Local) -> Self {
        Self { unsettled: local.machine.unsettled(), names: local.machine.digest().numbers }
    }

    pub fn of_packet(packet: &Packet) -> Self {
        Self { unsettled: packet.contents().is_unsettling.into(), names: packet.digest().numbers }
    }

    pub fn plus(self, other: Self) -> Self {
        Self { unsettled: self.unsettled + other.unsettled, names: self.names | other.names }
    }

    /// The lowest free name, if the window has room. `undelivered` are the names of the actor's
    /// undelivered messages, which are unsettled whatever the protocol says.
    pub fn next_name(self, undelivered: u64, window: usize) -> Option<usize> {
        let unsettled = self.unsettled.max(undelivered.count_ones() as usize);
        (unsettled < window).then(|| (self.names | undelivered).trailing_ones() as usize)
    }
}

/// A delivered message's name is free again, so a copy that its addressee kept would pass for the
/// next message of that name.
pub fn keeps_delivered(before: &Local, after: &Local, reaction: &Reaction) -> bool {
    let kept = after.machine.digest().numbers & !before.machine.digest().numbers;
    reaction.deliveries.iter().any(|delivery| kept >> delivery.message.number() & 1 != 0)
}

/// So would a copy that another actor relays.
pub fn relays(me: Id, reaction: &Reaction) -> bool {
    let mut messages = reaction.packets.iter().flat_map(|(_, packet)| packet.contents().messages);
    messages.any(|message| message.sender() != me)
}
