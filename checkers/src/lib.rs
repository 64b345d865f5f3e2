//! Properties of causal message delivery, judged from application sends and deliveries alone.
//!
//! Nothing here knows a protocol or a packet. Feed a [`Monitor`] as a run unfolds, or hand
//! [`judge`] each actor's log afterwards.

#![warn(missing_docs)]

mod causality;
mod chain;
mod convergence;
mod due;
mod event;
mod fifo;
#[allow(missing_docs, reason = "internal")]
mod forgetting;
mod history;
mod integrity;
mod liveness;
mod logs;
mod mailbox;
mod monitor;
mod property;
#[allow(missing_docs, reason = "internal")]
mod remembering;
mod total_order;
mod vector_clock;
mod violation;

pub use due::Agreement;
pub use event::{Event, Id, MessageId};
pub use logs::judge;
pub use monitor::Monitor;
pub use property::Property;
pub use violation::{Misdelivery, Violation};

/// What the workbench's other crates use. It is no part of the public API.
#[doc(hidden)]
pub mod internal {
    pub use crate::convergence::divergence;
    pub use crate::due::{Debt, debts};
    pub use crate::event::{Act, acts};
    pub use crate::forgetting::{ForgettingClocks, Row, Slots};
    pub use crate::mailbox::is_mailbox;
    pub use crate::property::Properties;
    pub use crate::remembering::Memory;
}
