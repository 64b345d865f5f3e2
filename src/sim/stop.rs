//! Why a run has no measures.

use cykas_models::internal::Breakdown;

#[derive(Clone, Debug)]
pub(crate) struct Stop {
    /// A property's name, [`Stop::PANIC`], [`Stop::LIMIT`] or [`Stop::BREAKDOWN`].
    pub(crate) kind: &'static str,
    pub(crate) cause: String,
}

impl Stop {
    pub(super) const PANIC: &str = "panic";
    pub(super) const LIMIT: &str = "limit";
    pub(super) const BREAKDOWN: &str = "error";

    /// Whether the protocol did wrong, and was not merely cut off.
    pub(crate) fn is_violation(&self) -> bool {
        ![Self::LIMIT, Self::BREAKDOWN].contains(&self.kind)
    }
}

impl From<Breakdown> for Stop {
    fn from(breakdown: Breakdown) -> Self {
        Self { kind: Self::BREAKDOWN, cause: breakdown.0 }
    }
}
