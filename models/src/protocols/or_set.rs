//! The observed-remove set of Shapiro, Preguiça, Baquero and Zawirski (2011), with one element.

use crate::{Crdt, Renaming, Tag};
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;
use std::fmt::Debug;
use std::hash::Hash;

/// An update of [`OrSet`].
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum OrSetUpdate {
    /// Adds the element under a new tag.
    Add(Tag),
    /// Takes out the tags that its sender had.
    Remove(BTreeSet<Tag>),
}

/// A set that has the element `x` for as long as it has a tag. Its replicas converge only if each
/// `remove` arrives after the `add`s that it saw. Run it as a [`Replica`](crate::Replica).
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct OrSet(BTreeSet<Tag>);

impl Crdt for OrSet {
    type Update = OrSetUpdate;

    const OPERATIONS: &'static [&'static str] = &["add", "remove"];

    fn prepare(&self, operation: &str, tag: Tag) -> OrSetUpdate {
        match operation {
            "add" => OrSetUpdate::Add(tag),
            _ => OrSetUpdate::Remove(self.0.clone()),
        }
    }

    fn apply(&mut self, update: &OrSetUpdate) {
        match update {
            OrSetUpdate::Add(tag) => self.0.extend([tag]),
            OrSetUpdate::Remove(seen) => self.0.retain(|tag| !seen.contains(tag)),
        }
    }

    fn view(&self) -> impl Debug + Hash {
        BTreeSet::from_iter((!self.0.is_empty()).then_some("x"))
    }

    fn renamed(&self, renaming: &Renaming) -> Option<Self> {
        Some(Self(renamed(&self.0, renaming)))
    }

    fn renamed_update(update: &OrSetUpdate, renaming: &Renaming) -> OrSetUpdate {
        match update {
            OrSetUpdate::Add(tag) => OrSetUpdate::Add(tag.renamed(renaming)),
            OrSetUpdate::Remove(seen) => OrSetUpdate::Remove(renamed(seen, renaming)),
        }
    }
}

fn renamed(tags: &BTreeSet<Tag>, renaming: &Renaming) -> BTreeSet<Tag> {
    tags.iter().map(|tag| tag.renamed(renaming)).collect()
}
