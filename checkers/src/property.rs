//! The properties, one row each, and sets of them.

use serde::{Deserialize, Serialize};

/// Something that every run should satisfy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Property {
    /// No message is delivered while one that happened before it is still due at the same actor.
    Causality,
    /// Every message is delivered in the end, at each of its addressees.
    Liveness,
    /// A message is delivered at most once at each addressee, nowhere else, and only if it was sent.
    Integrity,
    /// No message is delivered before an earlier one of its sender to the same actor.
    #[serde(rename = "fifo")]
    FifoOrder,
    /// No two actors deliver the same two messages in opposite orders.
    TotalOrder,
    /// Once the applications stop, all actors that have not crashed end up with the same view.
    Convergence,
}

struct Row {
    property: Property,
    name: &'static str,
    /// The oldest file format that can name it.
    format: u32,
    /// It is judged once the applications stop: in dead ends, and on fair cycles.
    is_eventual: bool,
}

/// In the order of the cases, which is that of reports.
const ROWS: &[Row] = &[
    Row { property: Property::Causality, name: "causality", format: 1, is_eventual: false },
    Row { property: Property::Liveness, name: "liveness", format: 1, is_eventual: true },
    Row { property: Property::Integrity, name: "integrity", format: 1, is_eventual: false },
    Row { property: Property::FifoOrder, name: "fifo", format: 3, is_eventual: false },
    Row { property: Property::TotalOrder, name: "total-order", format: 3, is_eventual: false },
    Row { property: Property::Convergence, name: "convergence", format: 3, is_eventual: true },
];

impl Property {
    /// The properties that are checked unless others are asked for or promised, in the order of reports.
    pub const ALL: &'static [Self] = &[Self::Causality, Self::Liveness, Self::Integrity];

    /// The name in flags and in JSON.
    pub fn name(self) -> &'static str {
        ROWS[self as usize].name
    }
}

/// A set of properties.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Properties(u8);

#[allow(missing_docs, reason = "internal")]
impl Properties {
    pub const NONE: Self = Self(0);
    pub const BASIC: Self = Self::of(Property::ALL);
    pub const EVERY: Self = Self((1 << ROWS.len()) - 1);

    pub const fn of(properties: &[Property]) -> Self {
        match properties {
            [] => Self::NONE,
            [first, rest @ ..] => Self(1 << *first as u8 | Self::of(rest).0),
        }
    }

    #[inline]
    pub fn has(self, property: Property) -> bool {
        self.meets(property.into())
    }

    #[inline]
    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub fn and(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    pub fn is_empty(self) -> bool {
        self == Self::NONE
    }

    pub fn iter(self) -> impl Iterator<Item = Property> {
        self.rows().map(|row| row.property)
    }

    /// Those that a search of every state does not settle, since a cycle may break them.
    pub fn eventual(self) -> Self {
        self.rows().filter(|row| row.is_eventual).map(|row| row.property).collect()
    }

    /// The oldest file format that can name them all.
    pub fn format(self) -> u32 {
        self.rows().map(|row| row.format).fold(1, u32::max)
    }

    fn rows(self) -> impl Iterator<Item = &'static Row> {
        ROWS.iter().filter(move |row| self.has(row.property))
    }
}

impl From<Property> for Properties {
    #[inline]
    fn from(property: Property) -> Self {
        Self(1 << property as u8)
    }
}

impl FromIterator<Property> for Properties {
    fn from_iter<I: IntoIterator<Item = Property>>(properties: I) -> Self {
        Self(properties.into_iter().fold(0, |set, property| set | Self::from(property).0))
    }
}
