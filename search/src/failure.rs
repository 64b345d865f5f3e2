//! The ways in which a search ends with an error.

use cykas_models::internal::Breakdown;

/// A check that an engine cannot do soundly, and what to do instead.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Refusal(pub(crate) String);

/// Why a search has no verdict to give.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Failure {
    /// A wider layout may have room.
    #[error(
        "the packed state has no room for more {0}; check a smaller system, and see whether the \
         protocol makes them without end"
    )]
    StateFull(&'static str),
    #[error("the table of distinct {0} is full; check a smaller system")]
    TableFull(&'static str),
    #[error(
        "the protocol is not deterministic: {0} gave two different results; keep randomness, \
         clocks and global state out of it"
    )]
    Nondeterministic(String),
    #[error(
        "the protocol opts in to symmetry, but renaming the actors to {renaming:?} changes the \
         result of {step}; {fix}{values}"
    )]
    Asymmetric { renaming: Vec<usize>, step: String, fix: &'static str, values: String },
    #[error(
        "two states or packets are equal and print alike, but {0} tells them apart; derive \
         `PartialEq`, `Hash` and `Debug`{1}"
    )]
    Lookalikes(String, String),
    #[error(
        "the protocol opts in to symmetry, but renaming the actors changes its view; check it with \
         --no-symmetry"
    )]
    ViewNamesActors,
    #[error("the protocol's `Hash` misses the difference between {0} and {1}; derive it")]
    WeakHash(String, String),
    #[error(
        "the protocol keeps a message after delivering it, but an endless check reuses the names \
         of delivered messages; check it with --msgs"
    )]
    KeepsDelivered,
    #[error(
        "the protocol relays other actors' messages, but an endless check reuses their names while \
         such a copy may be in flight; check it with --msgs"
    )]
    Relays,
    /// Not the protocol's mistake: the violation lies in a state that symmetry left out.
    #[error("a renaming of some run breaks causality; check with --no-symmetry")]
    ViolatedIfRenamed,
    #[error(
        "all is delivered and nothing is in flight, yet an actor's window stays shut; make \
         `unsettled` return 0 there"
    )]
    WindowShut,
    #[error("a panic outside the protocol's handlers: {0}")]
    Panic(String),
    #[error(
        "cannot start {0} threads; lower --threads, or raise the limits that `ulimit -a` shows"
    )]
    Threads(usize),
    #[error(transparent)]
    Breakdown(#[from] Breakdown),
    #[error(transparent)]
    Refusal(#[from] Refusal),
}

impl Failure {
    /// Whether the check is too large for the room that an engine has.
    pub fn is_full(&self) -> bool {
        matches!(self, Self::StateFull(_) | Self::TableFull(_))
    }

    /// A refusal as itself, since callers tell it from the rest.
    pub(crate) fn into_cause(self) -> anyhow::Error {
        if let Self::Refusal(refusal) = self { refusal.into() } else { self.into() }
    }
}
