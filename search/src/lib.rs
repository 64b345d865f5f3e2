//! The searches of the Cykas workbench. Each takes a setup, options and a `Watch`, and returns
//! `Findings`.
//!
//! They are a crate of their own so that `cargo run` can optimise them fully, and build the rest
//! quickly. Only [`Strategy`] is public API; use it through the `cykas` crate.

mod charts;
mod cycles;
mod explicit;
mod findings;
mod least;
mod limits;
mod memory;
mod options;
mod symbolic;
mod ulimit;
mod watchdog;

pub use options::Strategy;
#[doc(hidden)]
pub use {
    charts::{Chart, admitted_charts},
    findings::{Counts, Findings, Symbolic, Witness},
    least::least_size,
    limits::{Cutoff, Limits, Watch, interrupt, is_interrupted},
    memory::memory_share,
    options::{Method, Options, Shard},
    symbolic::Refusal,
    watchdog::{Stuck, guarded},
};

use anyhow::{Result, ensure};
use cykas_models::system::{Setup, audit};

/// Refuses the options that cannot apply to `setup`.
#[doc(hidden)]
pub fn validate(setup: &Setup, options: &Options) -> Result<()> {
    let is_endless = setup.config.window().is_some();
    ensure!(
        !(is_endless && options.method.plain),
        "full vector clocks grow for ever, so --endless needs the packed system; drop --plain"
    );
    ensure!(
        !(is_endless && options.shard.is_some()),
        "a cycle may cross any split, so --endless cannot be sharded; drop --shard"
    );
    if options.method.strategy == Strategy::Symbolic {
        symbolic::validate(setup, options)?;
    }
    Ok(())
}

/// Whether the search records its whole graph, which it does breadth first on one thread.
#[doc(hidden)]
pub fn records_graph(setup: &Setup, options: &Options) -> bool {
    setup.config.window().is_some() && options.method.strategy != Strategy::Random
}

/// Searches `setup`, whose symmetry must be what `options` ask for.
#[doc(hidden)]
pub fn run(setup: &Setup, options: &Options, watch: &mut Watch) -> Result<Findings> {
    if !setup.protocol.is_built_in {
        audit::self_check(setup)?;
    }
    match options.method.strategy {
        Strategy::Symbolic => symbolic::run(setup, options, watch),
        _ if records_graph(setup, options) => Ok(cycles::run(setup, options, watch)?),
        _ => Ok(explicit::run(setup, options, watch)?),
    }
}
