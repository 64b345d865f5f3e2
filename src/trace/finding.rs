//! What goes wrong in a run.

use cykas_checkers::{Id, MessageId, Property, Violation};
use cykas_models::system::plain::Mishap;

#[derive(Clone)]
pub(crate) enum Finding {
    Mishap(Mishap),
    /// The run's loop is fair, and never delivers this message.
    Starvation {
        message: MessageId,
        to: Id,
    },
}

impl Finding {
    /// `None` for a panic.
    pub(crate) fn property(&self) -> Option<Property> {
        match self {
            Self::Mishap(Mishap::Violation(violation)) => Some(violation.property()),
            Self::Mishap(Mishap::Panic { .. }) => None,
            Self::Starvation { .. } => Some(Property::Liveness),
        }
    }

    pub(crate) fn name(&self) -> &'static str {
        self.property().map_or("panic", Property::name)
    }

    /// The actor whose step is the wrong one, if any one step is.
    pub(crate) fn culprit(&self) -> Option<Id> {
        match self {
            Self::Mishap(
                Mishap::Panic { at, .. }
                | Mishap::Violation(
                    Violation::Causality { at, .. } | Violation::Integrity { at, .. },
                ),
            ) => Some(*at),
            _ => None,
        }
    }

    /// The messages that are overtaken, wrongly delivered or never delivered, and at which actors.
    pub(crate) fn victims(&self) -> Vec<(MessageId, Id)> {
        match self {
            Self::Starvation { message, to } => vec![(*message, *to)],
            Self::Mishap(Mishap::Violation(violation)) => match violation {
                Violation::Causality { at, overtaken: message, .. }
                | Violation::Integrity { at, message, .. } => vec![(*message, *at)],
                Violation::Liveness { undelivered, .. } => undelivered.clone(),
                _ => Vec::new(),
            },
            Self::Mishap(Mishap::Panic { .. }) => Vec::new(),
        }
    }
}
