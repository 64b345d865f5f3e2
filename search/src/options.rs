//! How to search, as opposed to what.

use super::Limits;
use serde::{Deserialize, Serialize};
use std::num::NonZero;
use std::str::FromStr;

/// How a check goes through the states.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Strategy {
    /// Depth first: the fastest of those that visit one state at a time, and the lightest on memory.
    #[default]
    Dfs,
    /// Breadth first: meets shallow violations soonest.
    Bfs,
    /// Random runs. They can find a violation, but never show that there is none.
    Random,
    /// Whole sets of states at a time, in a decision diagram. It reaches far larger sizes for most
    /// protocols, and refuses scenarios, endless runs and timers.
    Symbolic,
    /// Postpones the receipts that no other actor can notice. It reaches far larger sizes for
    /// protocols that wait at the addressee, and refuses timers, faults and endless runs.
    Reduced,
    /// Races the searches that are likeliest to suit the protocol, and takes the first answer.
    Auto,
}

impl Strategy {
    #[doc(hidden)]
    pub const ALL: &[Self] =
        &[Self::Dfs, Self::Bfs, Self::Random, Self::Symbolic, Self::Reduced, Self::Auto];

    #[doc(hidden)]
    pub fn name(self) -> &'static str {
        match self {
            Self::Dfs => "dfs",
            Self::Bfs => "bfs",
            Self::Random => "random",
            Self::Symbolic => "symbolic",
            Self::Reduced => "reduced",
            Self::Auto => "auto",
        }
    }

    /// The oldest file format that can name it in a report.
    #[doc(hidden)]
    pub fn format(self) -> u32 {
        match self {
            Self::Dfs | Self::Bfs | Self::Random => 1,
            Self::Symbolic => 2,
            Self::Reduced | Self::Auto => 3,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Method {
    pub strategy: Strategy,
    pub plain: bool,
    pub symmetry: bool,
}

impl Method {
    /// If the protocol has any. The plain system has no reduction at all.
    pub fn uses_symmetry(self) -> bool {
        self.symmetry && !self.plain
    }
}

impl Default for Method {
    fn default() -> Self {
        Self { strategy: Strategy::default(), plain: false, symmetry: true }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub method: Method,
    pub seed: u64,
    /// All cores if absent.
    pub threads: Option<NonZero<usize>>,
    pub limits: Limits,
    pub shard: Option<Shard>,
    /// Ends an explicit search at about this many transitions, as if it were too deep.
    pub max_states: Option<u64>,
}

impl Options {
    pub(crate) fn with_strategy(&self, strategy: Strategy) -> Self {
        Self { method: Method { strategy, ..self.method }, ..self.clone() }
    }

    /// For a breadth-first search at a size that is far out of its reach, which may yet find a
    /// shortest run.
    pub(crate) fn for_a_moment(&self) -> Self {
        Self { max_states: Some(100_000), ..self.clone() }
    }

    pub fn threads(&self) -> usize {
        self.threads.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZero::get)
    }
}

/// Shard `index` of `of`, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    pub index: usize,
    pub of: usize,
}

impl Shard {
    const MAX: usize = 1_000_000;

    pub fn is_valid(self) -> bool {
        (1..=self.of).contains(&self.index) && self.of <= Self::MAX
    }

    /// Its share of `parts` parts. They are dealt in turn, since neighbours are alike in size.
    pub fn parts(self, parts: usize) -> impl ExactSizeIterator<Item = usize> + Clone {
        (self.index - 1..parts).step_by(self.of)
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let shard = text.split_once('/').and_then(|(index, of)| {
            Some(Self { index: index.trim().parse().ok()?, of: of.trim().parse().ok()? })
        });
        shard.filter(|shard| shard.is_valid()).ok_or_else(|| {
            format!("write I/N, like 1/4, with I from 1 to N and N at most {}", Self::MAX)
        })
    }
}
