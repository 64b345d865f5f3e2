//! What the Cykas workbench checks: the [`Protocol`] trait and the built-in [`protocols`].
//!
//! Nothing here does I/O. Most programs want the `cykas` crate, which re-exports all of this.

#![warn(missing_docs)]

mod actor;
#[allow(missing_docs, reason = "internal")]
mod catalogue;
mod format;
#[allow(missing_docs, reason = "internal")]
mod name;
#[allow(missing_docs, reason = "internal")]
mod proof;
pub mod protocols;
#[allow(missing_docs, reason = "internal")]
mod scenario;
mod typed;
#[allow(missing_docs, reason = "internal")]
mod world;

pub use actor::addressees::Sends;
pub use actor::crdt::{Crdt, Replica, ReplicaPacket, Tag};
pub use actor::protocol::{Label, Outbox, Payload, Protocol, View};
pub use actor::renaming::Renaming;
pub use actor::seq::Seq;
pub use cykas_checkers::{Agreement, Id, Property};
pub use world::network::Network;

/// What the workbench's other crates use. It is no part of the public API.
#[doc(hidden)]
pub mod internal {
    pub use crate::actor::addressees::Addressees;
    pub use crate::actor::digest::{Digest, hash};
    pub use crate::actor::machine::*;
    pub use crate::actor::panics::{catch_panic, lock};
    pub use crate::actor::renaming::MAX_RENAMINGS;
    pub use crate::actor::seq::noticing_looks;
    pub use crate::actor::token::Token;
    pub use crate::actor::vigil::{Call, Vigil};
    pub use crate::catalogue::{Catalogue, Entry, Launch, Needs};
    pub use crate::format::{NEWEST_FORMAT, oldest_format};
    pub use crate::scenario::Scenario;
    pub use crate::typed::{any_case_or_null, comma_advice, duration};
    pub use crate::world::config::*;
    pub use crate::world::host::{Host, Local};
    pub use crate::world::plain::{LEFT_UNDELIVERED, Plain};
    pub use crate::world::settings::{Config, Seeded, Setting, Spec, Takes};
    pub use crate::world::setup::Setup;
    pub use crate::world::split::Split;
    pub use crate::world::state::{Mishap, PlainState};
    pub use crate::world::step::{Move, Step, Verb, name_all};
    pub use crate::world::window::{Load, keeps_delivered, relays};

    pub mod name {
        pub use crate::name::{Likeness, is_invisible, key, tidy};
    }

    pub mod proof {
        pub use crate::proof::*;
    }
}
