//! What goes wrong in a run.

use cykas_checkers::{Id, MessageId, Property, Violation};

#[derive(Clone, PartialEq)]
pub(crate) enum Finding {
    Violation(Violation),
    /// The run's loop is fair, and never delivers this message.
    Starvation {
        message: MessageId,
        to: Id,
    },
    Panic {
        at: Id,
        message: String,
    },
    /// This is no violation, since the handler might yet have returned.
    Hang {
        at: Id,
        handler: &'static str,
    },
}

impl Finding {
    pub(crate) fn property(&self) -> Option<Property> {
        match self {
            Self::Violation(violation) => Some(violation.property()),
            Self::Starvation { .. } => Some(Property::Liveness),
            Self::Panic { .. } | Self::Hang { .. } => None,
        }
    }

    pub(crate) fn is_hang(&self) -> bool {
        matches!(self, Self::Hang { .. })
    }

    pub(crate) fn name(&self) -> &'static str {
        self.property().map_or(if self.is_hang() { "stuck" } else { "panic" }, Property::name)
    }

    /// The actor whose step is the wrong one, if any one step is.
    pub(crate) fn culprit(&self) -> Option<Id> {
        match self {
            Self::Violation(violation) => violation.culprit(),
            Self::Starvation { .. } => None,
            Self::Panic { at, .. } | Self::Hang { at, .. } => Some(*at),
        }
    }

    /// The messages that are overtaken, wrongly delivered or never delivered, and at which actors.
    pub(crate) fn victims(&self) -> Vec<(MessageId, Id)> {
        match self {
            Self::Violation(violation) => violation.victims(),
            Self::Starvation { message, to } => vec![(*message, *to)],
            Self::Panic { .. } | Self::Hang { .. } => Vec::new(),
        }
    }
}
