//! Check, understand and compare causal message delivery protocols.
//!
//! - **Write** a protocol by implementing [`Protocol`], or take one from [`protocols`].
//!   A replicated data type implements [`Crdt`].
//! - **Test** it with [`Check`], whose failure prints the run that goes wrong.
//! - **Prove** a variant of Cykas with [`Prove`], which holds it to rules that suffice for all sizes.
//! - **Study** it with the whole `cykas` command line: [`Workbench`] adds it to the catalogue.
//! - **Run** it over a transport of your own with [`Outbox`], and have [`checkers`] judge the logs.
//! - **Judge** the log files of any system, in any language, with [`Judge`].
//!
//! ```
//! let report = cykas::Check::built_in("cykas-secret-sends").msgs(2).run()?;
//! assert_eq!(report.violated_property(), Some(cykas::Property::Causality));
//! assert_eq!(report.counterexample_steps(), Some(8));
//! # Ok::<(), cykas::Error>(())
//! ```

#![warn(missing_docs)]

mod builder;
mod check;
mod cli;
mod compare;
mod error;
mod experiment;
mod explorer;
mod files;
mod judge;
mod program;
mod prove;
mod render;
mod report;
mod sim;
mod style;
mod sweep;
mod table;
mod trace;

pub use builder::Check;
pub use cli::Workbench;
pub use cykas_checkers::{Agreement, Property};
pub use cykas_models::{
    Crdt, Id, Label, Network, Outbox, Payload, Protocol, Renaming, Replica, ReplicaPacket, Sends,
    Seq, Tag, View, protocols,
};
pub use cykas_search::Strategy;
pub use error::Error;
pub use judge::{Judge, Judgement};
pub use prove::{Proof, Prove};
pub use report::{Report, Verdict};
pub use sweep::Sweep;

/// The checkers by themselves, to judge runs that happen elsewhere.
pub mod checkers {
    pub use cykas_checkers::{Event, MessageId, Misdelivery, Monitor, Violation, judge};
}
