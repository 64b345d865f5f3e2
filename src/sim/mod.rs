//! A deterministic discrete-event simulator, over the very protocol code that gets checked.
//!
//! A [`Workload`] says who sends what, and a [`Model`] how long things take. [`run`] plays one
//! protocol through both while the checkers watch, and a [`Contest`] sets runs side by side.

mod agenda;
mod allowance;
mod contest;
mod dice;
mod drawing;
mod engine;
mod entrants;
mod fares;
mod log;
mod measures;
mod model;
mod network;
pub(crate) mod sheet;
mod stop;
#[cfg(test)]
mod tests;
mod text;
mod timeline;
mod timers;
mod traffic;
pub(crate) mod units;
mod workload;

pub(crate) use contest::Contest;
pub(crate) use engine::run;
pub(crate) use entrants::{Talents, admit, baseline, choose, is_baseline, settle_sends};
pub(crate) use fares::unpaid_warning;
pub(crate) use measures::{Cost, Measures, Metric};
pub(crate) use model::{Links, Model};
pub(crate) use stop::Stop;
pub(crate) use text::{factor, time};
pub(crate) use timeline::Keep;
pub(crate) use traffic::Traffic;
pub(crate) use workload::Workload;

/// A time, or a length of time. So wide that no run within the limits can overflow it.
type Nanos = u128;

fn millis(time: Nanos) -> f64 {
    time as f64 / 1e6
}
