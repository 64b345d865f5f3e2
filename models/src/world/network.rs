//! The networks, one row each.

use super::step::Verb;
use serde::{Deserialize, Serialize};

/// What the network may do to packets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Network {
    /// Reliable, and reorders freely.
    #[default]
    Unordered,
    /// Reliable, and keeps the order from each actor to each other.
    Fifo,
    /// Reorders, and may drop packets.
    Lossy,
    /// Reorders, and may duplicate packets.
    Duplicating,
    /// Reorders, and may drop or duplicate packets.
    Unreliable,
    /// Reliable, and holds a packet back until its addressee has delivered what came before its
    /// messages. This does the work of a causal protocol, for a data type that needs one.
    Causal,
}

struct Row {
    name: &'static str,
    /// What it may do within the budget of faults.
    faults: &'static [Verb],
    /// The oldest file format that can name it.
    format: u32,
}

/// In the order of the cases.
const ROWS: &[Row] = &[
    Row { name: "unordered", faults: &[], format: 1 },
    Row { name: "fifo", faults: &[], format: 1 },
    Row { name: "lossy", faults: &[Verb::Drop], format: 1 },
    Row { name: "duplicating", faults: &[Verb::Duplicate], format: 1 },
    Row { name: "unreliable", faults: &[Verb::Drop, Verb::Duplicate], format: 3 },
    Row { name: "causal", faults: &[], format: 3 },
];

impl Network {
    /// The networks of the default tables.
    pub const ALL: &'static [Self] = &[Self::Unordered, Self::Fifo, Self::Lossy, Self::Duplicating];

    /// The name in flags and in JSON.
    pub fn name(self) -> &'static str {
        ROWS[self as usize].name
    }

    pub(super) fn names() -> Vec<&'static str> {
        ROWS.iter().map(|row| row.name).collect()
    }

    #[inline]
    pub(super) fn faults(self) -> &'static [Verb] {
        ROWS[self as usize].faults
    }

    pub(super) fn format(self) -> u32 {
        ROWS[self as usize].format
    }
}
