//! The ways in which a run breaks a property.

use crate::{Id, MessageId, Property};
use std::fmt;

/// Why a delivery breaks integrity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Misdelivery {
    /// Nobody had sent the message.
    NeverSent,
    /// The message had been delivered already.
    Repeated,
    /// The message was addressed to this other actor.
    MeantFor(Id),
    /// The message was addressed to several actors, but not to this one.
    MeantForOthers,
    /// The message was delivered as if this other actor had sent it.
    UnderTheNameOf(Id),
}

/// A broken property, with the messages and actors involved.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Violation {
    /// A message overtook one that happened before it.
    #[non_exhaustive]
    Causality {
        /// The addressee of both.
        at: Id,
        /// The message that was delivered too soon.
        early: MessageId,
        /// The message that should have come first.
        overtaken: MessageId,
        /// The fewest messages that carry the order from the send of `overtaken` to the send of
        /// `early`. Empty when the two have one sender.
        chain: Vec<MessageId>,
    },
    /// The run ended with messages undelivered.
    #[non_exhaustive]
    Liveness {
        /// Each such message, once for each addressee that lacks it.
        undelivered: Vec<(MessageId, Id)>,
    },
    /// A delivery that should not have happened at all.
    #[non_exhaustive]
    Integrity {
        /// The actor that delivered.
        at: Id,
        /// What it delivered.
        message: MessageId,
        /// What is wrong with that.
        fault: Misdelivery,
    },
}

impl Violation {
    /// The property that is broken.
    pub fn property(&self) -> Property {
        match self {
            Self::Causality { .. } => Property::Causality,
            Self::Liveness { .. } => Property::Liveness,
            Self::Integrity { .. } => Property::Integrity,
        }
    }

    /// The violation as a sentence, under the caller's names for actors and messages.
    pub fn sentence(
        &self,
        actor: impl Fn(Id) -> String,
        message: impl Fn(MessageId) -> String,
    ) -> String {
        match self {
            Self::Causality { at, early, overtaken, .. } => {
                let (at, early, late) = (actor(*at), message(*early), message(*overtaken));
                format!(
                    "{at} delivered {early} before {late}, although {late} happened before {early}"
                )
            }
            Self::Liveness { undelivered } => {
                let missing = undelivered.iter().map(|&(id, to)| {
                    format!("{} from {} to {}", message(id), actor(id.sender), actor(to))
                });
                let missing = missing.collect::<Vec<_>>().join(", nor ");
                format!("nothing is in flight, yet nobody has delivered {missing}")
            }
            Self::Integrity { at, message: id, fault } => {
                let fault = match fault {
                    Misdelivery::NeverSent => ", which was never sent".to_owned(),
                    Misdelivery::Repeated => " a second time".to_owned(),
                    Misdelivery::MeantFor(to) => format!(", which was meant for {}", actor(*to)),
                    Misdelivery::MeantForOthers => ", which was meant for others".to_owned(),
                    Misdelivery::UnderTheNameOf(other) => format!(
                        " as a message from {}, but {} sent it",
                        actor(*other),
                        actor(id.sender)
                    ),
                };
                format!("{} delivered {}{fault}", actor(*at), message(*id))
            }
        }
    }
}

#[doc(hidden)]
impl Violation {
    /// The actor whose step is the wrong one, if any one step is.
    pub fn culprit(&self) -> Option<Id> {
        match self {
            Self::Causality { at, .. } | Self::Integrity { at, .. } => Some(*at),
            Self::Liveness { .. } => None,
        }
    }

    /// The messages that are overtaken, wrongly delivered or never delivered, and at which actors.
    pub fn victims(&self) -> Vec<(MessageId, Id)> {
        match self {
            Self::Causality { at, overtaken: message, .. }
            | Self::Integrity { at, message, .. } => vec![(*message, *at)],
            Self::Liveness { undelivered } => undelivered.clone(),
        }
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sentence = self.sentence(|id| format!("actor {id}"), |id| id.to_string());
        write!(f, "{}: {sentence}", self.property().name())
    }
}

impl std::error::Error for Violation {}
