//! Whether each delivered message crossed the network in a packet that counted its payload.
//!
//! A packet's size comes from its label. One that names too few messages makes its protocol look fast.

use super::Nanos;
use crate::style::{UNSURE, grouped, paint, wrapped};
use cykas_checkers::{Id, MessageId};
use std::collections::HashMap;

#[derive(Default)]
pub(super) struct Fares {
    /// When a paid copy of each message first reaches each actor.
    arrivals: HashMap<(Id, MessageId), Nanos, foldhash::fast::RandomState>,
    pub(super) unpaid: u64,
}

impl Fares {
    pub(super) fn pay(&mut self, to: Id, message: MessageId, arrives: Nanos) {
        let first = self.arrivals.entry((to, message)).or_insert(arrives);
        *first = arrives.min(*first);
    }

    /// An actor needs no packet to deliver a message of its own.
    pub(super) fn inspect(&mut self, at: Id, message: MessageId, now: Nanos) {
        let is_paid = self.arrivals.remove(&(at, message)).is_some_and(|arrives| arrives <= now);
        self.unpaid += u64::from(!is_paid && at != message.sender);
    }
}

/// What goes below the figures of a protocol with so many unpaid deliveries. Empty for none.
pub(crate) fn unpaid_warning(protocol: &str, unpaid: u64) -> String {
    if unpaid == 0 {
        return String::new();
    }
    let text = format!(
        "{} in {} of its deliveries, no packet's label had brought the message, so its payload \
         may have cost no time and no bytes. In `label`, name all of a packet's messages with \
         `carrying_all`, and their sender with `with_origin` if they are relayed.",
        paint(UNSURE, &format!("! {protocol} may look too fast:")),
        grouped(unpaid),
    );
    wrapped(&text, "", "  ")
}
