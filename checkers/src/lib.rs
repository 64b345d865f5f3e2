//! Properties of causal message delivery, judged from application sends and deliveries alone.
//!
//! Nothing here knows a protocol or a packet. Feed a [`Monitor`] as a run unfolds, or hand
//! [`judge`] each actor's log afterwards.

#![warn(missing_docs)]

mod causality;
mod chain;
#[doc(hidden)]
pub mod due;
mod event;
#[doc(hidden)]
pub mod forgetting;
mod history;
mod integrity;
mod liveness;
mod logs;
#[doc(hidden)]
pub mod mailbox;
mod monitor;
mod vector_clock;
mod violation;

#[doc(hidden)]
pub use event::{Act, acts};
pub use event::{Event, Id, MessageId};
pub use logs::judge;
pub use monitor::Monitor;
pub use violation::{Misdelivery, Property, Violation};
