//! The one table of handlers for all fast engines. It runs the real actor once for each local state
//! and action, audits that step, and remembers what it did. The reduced search takes its steps from
//! the same [`Table`], but remembers them in less room.

mod action;
mod audit;
mod memo;
mod parts;
mod self_check;
mod shortcut;
mod table;
mod twins;

pub use action::Action;
pub use parts::PacketId;
pub(crate) use parts::{LocalId, orbit};
pub use self_check::self_check;
pub(crate) use self_check::self_check_until;
pub(crate) use shortcut::{Edge, packets_may_circle};
pub(crate) use table::{Delivered, Effect, Mint, Table, counting};

use crate::Failure;
use cykas_models::internal::Setup;
use memo::Memo;

/// `X` is what an engine derives from each effect, and wants beside it.
pub(crate) struct Handlers<X> {
    table: Table,
    memo: Memo<(Effect, X)>,
}

impl<X> Handlers<X> {
    pub(crate) fn new(setup: &Setup, mint: Mint) -> Result<Self, Failure> {
        Ok(Self { table: Table::new(setup, mint)?, memo: Memo::new() })
    }

    /// What an actor does. The action is one that an actor takes, and not the network.
    #[inline(always)]
    pub(crate) fn get(
        &self,
        local: LocalId,
        action: Action,
        derive: impl Fn(&Effect) -> X,
    ) -> &(Effect, X) {
        self.memo.get_or_compute(action.key(local), || {
            let effect = self.table.effect(local, action);
            let derived = derive(&effect);
            (effect, derived)
        })
    }

    /// Whether the steps taken so far let packets go round for ever with no help from a timer.
    pub(crate) fn packets_may_circle(&self) -> bool {
        let edges = self.memo.values().map(|(effect, _)| {
            let Effect { before, action, after, ref packets, .. } = *effect;
            Edge { before, action, after, packets }
        });
        packets_may_circle(&self.table, edges.collect())
    }
}

impl<X> std::ops::Deref for Handlers<X> {
    type Target = Table;

    #[inline]
    fn deref(&self) -> &Table {
        &self.table
    }
}
