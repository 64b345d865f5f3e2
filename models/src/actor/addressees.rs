//! Whom one application send goes to.

use crate::Id;
use itertools::Itertools;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;
use std::cmp::Ordering;
use std::fmt;

/// Whom an application may send to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Sends {
    /// One other actor.
    #[default]
    Unicast,
    /// All other actors.
    Broadcast,
    /// Any set of other actors that is not empty.
    Multicast,
}

impl Sends {
    /// Every kind.
    pub const ALL: &'static [Self] = &[Self::Unicast, Self::Broadcast, Self::Multicast];

    /// The name in flags and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Unicast => "unicast",
            Self::Broadcast => "broadcast",
            Self::Multicast => "multicast",
        }
    }

    /// How many addressees a message may have, when there are so many `candidates`.
    pub(crate) fn sizes(self, candidates: usize) -> std::ops::RangeInclusive<usize> {
        match self {
            Self::Unicast => 1..=candidates.min(1),
            Self::Broadcast => candidates.max(1)..=candidates,
            Self::Multicast => 1..=candidates,
        }
    }
}

/// The addressees of one message, in the order in which the protocol is given them.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(from = "OneOrMany<Id>", into = "OneOrMany<Id>")]
pub struct Addressees(SmallVec<[Id; 2]>);

/// How files write addressees.
#[derive(Clone, Serialize, Deserialize)]
#[serde(untagged, expecting = "invalid type: `to` must be one actor, or a list of actors")]
pub(crate) enum OneOrMany<T> {
    One(T),
    Many(Vec<T>),
}

impl<T> OneOrMany<T> {
    pub(crate) fn as_slice(&self) -> &[T] {
        match self {
            Self::One(one) => std::slice::from_ref(one),
            Self::Many(many) => many,
        }
    }
}

impl<T> FromIterator<T> for OneOrMany<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        items.into_iter().exactly_one().map_or_else(|many| Self::Many(many.collect()), Self::One)
    }
}

impl Addressees {
    /// Why no message can have these addressees, if so.
    pub fn flaw(&self) -> Option<&'static str> {
        if self.is_empty() {
            Some("`to` is empty; name at least one actor")
        } else {
            (!self.iter().all_unique()).then_some("`to` names an actor twice; remove one")
        }
    }

    /// The set, one bit for each of a check's actors.
    pub fn bits(&self) -> u8 {
        self.iter().map(|to| 1 << to).sum()
    }
}

impl std::ops::Deref for Addressees {
    type Target = [Id];

    fn deref(&self) -> &[Id] {
        &self.0
    }
}

impl From<Id> for Addressees {
    fn from(to: Id) -> Self {
        Self(smallvec::smallvec![to])
    }
}

impl FromIterator<Id> for Addressees {
    fn from_iter<I: IntoIterator<Item = Id>>(to: I) -> Self {
        Self(to.into_iter().collect())
    }
}

impl From<OneOrMany<Id>> for Addressees {
    fn from(to: OneOrMany<Id>) -> Self {
        Self(to.as_slice().into())
    }
}

impl From<Addressees> for OneOrMany<Id> {
    fn from(to: Addressees) -> Self {
        to.0.into_iter().collect()
    }
}

/// Fewer come first, so that a counterexample has no more addressees than it needs.
impl Ord for Addressees {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.len(), &self.0).cmp(&(other.len(), &other.0))
    }
}

impl PartialOrd for Addressees {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Addressees {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.iter().format(" and "))
    }
}
