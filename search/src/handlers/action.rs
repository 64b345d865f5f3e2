//! A step, in eight bytes.

use super::parts::{LocalId, PacketId};
use cykas_models::Id;
use cykas_models::internal::Verb;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Action {
    /// `place` is in the sender's menu, and `mark` is for the engine's `Mint`.
    Send {
        from: u8,
        place: u32,
        mark: u16,
    },
    Receive(PacketId),
    Drop(PacketId),
    Duplicate(PacketId),
    /// `timer` counts all timers in the order in which they were met.
    Timeout {
        at: u8,
        timer: u32,
    },
    Restart {
        at: u8,
    },
    Crash {
        at: u8,
    },
    /// `at` hears that `peer` has crashed.
    Notice {
        at: u8,
        peer: u8,
    },
    /// The lower number comes first.
    Break(u8, u8),
}

impl Action {
    #[inline]
    pub(crate) fn send(from: Id, place: usize, mark: u16) -> Self {
        Self::Send { from: from as u8, place: place as u32, mark }
    }

    #[inline]
    pub fn verb(self) -> Verb {
        match self {
            Self::Send { .. } => Verb::Send,
            Self::Receive(_) => Verb::Receive,
            Self::Drop(_) => Verb::Drop,
            Self::Duplicate(_) => Verb::Duplicate,
            Self::Timeout { .. } => Verb::Timeout,
            Self::Restart { .. } => Verb::Restart,
            Self::Crash { .. } => Verb::Crash,
            Self::Notice { .. } => Verb::Notice,
            Self::Break(..) => Verb::Break,
        }
    }

    /// Tells this step in `local` from all others: 4 bits for the verb, 36 for the rest of the
    /// action, and 24 for the state.
    #[inline(always)]
    pub(crate) fn key(self, local: LocalId) -> u64 {
        let rest = match self {
            Self::Send { place, mark, .. } => u64::from(place) << 12 | u64::from(mark),
            Self::Receive(packet) | Self::Drop(packet) | Self::Duplicate(packet) => {
                packet.index() as u64
            }
            Self::Timeout { timer, .. } => timer.into(),
            Self::Restart { .. } | Self::Crash { .. } => 0,
            Self::Notice { at: one, peer: other } | Self::Break(one, other) => {
                u16::from_le_bytes([one, other]).into()
            }
        };
        (self.verb() as u64) << 60 | rest << 24 | local.index() as u64
    }
}
