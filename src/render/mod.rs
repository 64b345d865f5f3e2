//! The renderings of a run: as a story, a diagram, Mermaid, ITF and a scenario.

pub(crate) mod changes;
pub(crate) mod conclusion;
pub(crate) mod diagram;
mod divergence;
mod foreign;
mod guarantee;
mod highlight;
pub(crate) mod itf;
mod journey;
pub(crate) mod mermaid;
pub(crate) mod scenario;
pub(crate) mod space_time;
pub(crate) mod steps;
pub(crate) mod story;
#[cfg(test)]
mod tests;
pub(crate) mod views;
mod whereabouts;
pub(crate) mod words;
