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
    /// A message overtook an earlier one of its sender.
    #[non_exhaustive]
    Fifo {
        /// The addressee of both.
        at: Id,
        /// The message that was delivered too soon.
        early: MessageId,
        /// The message that should have come first.
        overtaken: MessageId,
    },
    /// Two actors delivered two messages in opposite orders.
    #[non_exhaustive]
    TotalOrder {
        /// The actor that was the last to deliver both.
        at: Id,
        /// The message that it delivered first.
        first: MessageId,
        /// The message that it delivered second.
        second: MessageId,
        /// The actor that delivered them the other way round.
        other: Id,
    },
    /// Two actors that have not crashed are left with different views.
    #[non_exhaustive]
    Convergence {
        /// One of them.
        one: Id,
        /// The other.
        other: Id,
    },
}

impl Violation {
    /// The property that is broken.
    pub fn property(&self) -> Property {
        match self {
            Self::Causality { .. } => Property::Causality,
            Self::Liveness { .. } => Property::Liveness,
            Self::Integrity { .. } => Property::Integrity,
            Self::Fifo { .. } => Property::FifoOrder,
            Self::TotalOrder { .. } => Property::TotalOrder,
            Self::Convergence { .. } => Property::Convergence,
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
            Self::Fifo { at, early, overtaken } => {
                let (sender, early, late) =
                    (actor(early.sender), message(*early), message(*overtaken));
                format!(
                    "{} delivered {early} before {late}, although {sender} sent {late} first",
                    actor(*at)
                )
            }
            Self::TotalOrder { at, first, second, other } => {
                let (at, other) = (actor(*at), actor(*other));
                let (first, second) = (message(*first), message(*second));
                format!(
                    "{at} delivered {first} before {second}, but {other} delivered {second} before {first}"
                )
            }
            Self::Convergence { one, other } => {
                format!("{} and {} are left with different views", actor(*one), actor(*other))
            }
        }
    }
}

#[doc(hidden)]
impl Violation {
    /// Of liveness, unless nothing is `owed`.
    pub fn stranding(owed: Vec<(MessageId, Id)>) -> Option<Self> {
        (!owed.is_empty()).then_some(Self::Liveness { undelivered: owed })
    }

    /// The actor whose step is the wrong one, if any one step is.
    pub fn culprit(&self) -> Option<Id> {
        match self {
            Self::Causality { at, .. }
            | Self::Integrity { at, .. }
            | Self::Fifo { at, .. }
            | Self::TotalOrder { at, .. } => Some(*at),
            Self::Liveness { .. } | Self::Convergence { .. } => None,
        }
    }

    /// The messages that are overtaken, wrongly delivered or never delivered, and at which actors.
    pub fn victims(&self) -> Vec<(MessageId, Id)> {
        match self {
            Self::Causality { at, overtaken: message, .. }
            | Self::Fifo { at, overtaken: message, .. }
            | Self::TotalOrder { at, second: message, .. }
            | Self::Integrity { at, message, .. } => vec![(*message, *at)],
            Self::Liveness { undelivered } => undelivered.clone(),
            Self::Convergence { .. } => Vec::new(),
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
