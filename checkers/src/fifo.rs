//! FIFO order: one sender's messages to one addressee are delivered in the order of sending.

use crate::causality::Causality;
use crate::{Id, MessageId, Violation};

/// What there is against a rightful delivery of `message` at `at`.
pub(crate) fn objection(channels: &Causality, at: Id, message: MessageId) -> Option<Violation> {
    let overtaken =
        channels.oldest_due(message.sender, at).filter(|oldest| oldest.seq < message.seq)?;
    Some(Violation::Fifo { at, early: message, overtaken })
}
