//! Packets that wait at their addressee.

use super::show;
use crate::{Id, Renaming, View};
use std::sync::Arc;

/// Each with its sender. They are sorted, or every order of arrival would be a state of its own.
/// A search keeps millions of states that hold the same few packets, so copies share them.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Held<P>(Vec<(Id, Arc<P>)>);

impl<P: Ord + Clone> Held<P> {
    pub(super) fn new() -> Self {
        Self(Vec::new())
    }

    pub(super) fn add(&mut self, from: Id, packet: P) {
        let entry = (from, Arc::new(packet));
        self.0.insert(self.0.partition_point(|held| *held < entry), entry);
    }

    /// Drops a second copy.
    pub(super) fn add_once(&mut self, from: Id, packet: P) {
        let entry = (from, Arc::new(packet));
        if let Err(place) = self.0.binary_search(&entry) {
            self.0.insert(place, entry);
        }
    }

    pub(super) fn has(&self, is_wanted: impl Fn(Id, &P) -> bool) -> bool {
        self.0.iter().any(|(from, packet)| is_wanted(*from, packet))
    }

    pub(super) fn take(&mut self, is_ready: impl Fn(Id, &P) -> bool) -> Option<(Id, P)> {
        let place = self.0.iter().position(|(from, packet)| is_ready(*from, packet))?;
        let (from, packet) = self.0.remove(place);
        Some((from, Arc::unwrap_or_clone(packet)))
    }

    pub(super) fn renamed(&self, renaming: &Renaming, packet: fn(&P, &Renaming) -> P) -> Self {
        let renamed =
            |(from, held): &(Id, Arc<P>)| (renaming.actor(*from), Arc::new(packet(held, renaming)));
        let mut all: Vec<_> = self.0.iter().map(renamed).collect();
        all.sort();
        Self(all)
    }

    pub(super) fn describe<M>(&self, view: &mut View<'_, M>, message: impl Fn(&P) -> &M) {
        let names = self.0.iter().map(|(from, packet)| view.message_from(*from, message(packet)));
        let names = show::list(names);
        view.field("held", names);
    }
}
