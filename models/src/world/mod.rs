//! The actors together: what a check is of, the kinds of step, and the plain system that takes them.

pub(crate) mod config;
mod flight;
pub(crate) mod host;
#[warn(missing_docs)]
pub(crate) mod network;
pub(crate) mod plain;
pub(crate) mod settings;
pub(crate) mod setup;
pub(crate) mod split;
pub(crate) mod state;
pub(crate) mod step;
pub(crate) mod window;
