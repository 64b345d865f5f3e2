//! The searches of the Cykas workbench. Each takes a setup, options and a `Watch`, and returns
//! `Findings`.
//!
//! They are a crate of their own so that `cargo run` can optimise them fully, and build the rest
//! quickly. Only [`Strategy`] is public API; use it through the `cykas` crate.

mod auto;
mod charts;
mod cycles;
mod engine;
mod explicit;
mod failure;
mod findings;
mod handlers;
mod least;
mod limits;
mod memory;
mod options;
mod packed;
mod reduced;
mod register;
mod stuck;
mod symbolic;
mod system;
mod trust;
mod ulimit;
mod walk;
mod watchdog;

use internal::{Counts, Cutoff, Failure, Findings, Limits, Options, Shard, Watch, Witness};
pub use options::Strategy;

/// What the workbench's other crates use. It is no part of the public API.
#[doc(hidden)]
pub mod internal {
    pub use crate::charts::{Chart, admitted_charts};
    pub use crate::engine::{records_graph, run, validate};
    pub use crate::failure::{Failure, Refusal};
    pub use crate::findings::{Counts, Findings, Symbolic, Witness};
    pub use crate::handlers::{Action, PacketId, self_check};
    pub use crate::least::least_size;
    pub use crate::limits::{Cutoff, Limits, Watch, interrupt, is_interrupted};
    pub use crate::memory::memory_share;
    pub use crate::options::{Method, Options, Shard};
    pub use crate::packed::{Cycles, Inspect, Job, in_smallest_layout};
    pub use crate::stuck::run_to_stuck;
    pub use crate::symbolic::{Control, Halt, Pass};
    pub use crate::system::System;
    pub use crate::watchdog::{Stuck, guarded};

    pub mod walk {
        pub use crate::walk::*;
    }
}
