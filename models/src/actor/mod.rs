//! One actor: the trait that a protocol implements, and the machines as which the tools run it.

pub(crate) mod addressees;
pub(crate) mod crdt;
pub(crate) mod digest;
#[allow(missing_docs, reason = "internal")]
pub(crate) mod machine;
pub(crate) mod panics;
pub(crate) mod protocol;
pub(crate) mod renaming;
pub(crate) mod rust;
pub(crate) mod seq;
#[allow(missing_docs, reason = "internal")]
pub(crate) mod token;
#[allow(missing_docs, reason = "internal")]
pub(crate) mod vigil;
