//! `cykas prove` from Rust, as in a `#[test]`.

use super::{Proof, prove};
use crate::{Error, Protocol, Sends, Seq, Verdict};
use cykas_models::internal::{Catalogue, Entry};
use cykas_search::internal::Options;
use cykas_search::internal::walk::Bounds;
use std::time::Duration;

/// Holds a protocol with the packets of MFSS or Cykas to the rules from which causal delivery
/// follows for all sizes. That it obeys them is checked for runs of any length, within bounds.
///
/// Each method is the flag of the same name, and the defaults are those of `cykas prove`.
///
/// ```
/// use cykas::{Prove, protocols::Mfss};
///
/// let proof = Prove::new::<Mfss<_>>("mfss").actors(3).assert_holds();
/// assert!(proof.caveats().any(|(kind, _text)| kind == "bounded-walk"));
/// ```
#[derive(Clone, Debug)]
#[must_use = "nothing is walked until `run` or `assert_holds`"]
pub struct Prove {
    catalogue: Catalogue,
    protocol: String,
    bounds: Bounds,
    options: Options,
}

impl Prove {
    /// Walks the protocol `P`, which reports will call `name`.
    pub fn new<P: Protocol<Seq>>(name: &str) -> Self {
        let mut prove = Self::built_in(name);
        prove.catalogue.add(Entry::new::<P>(name, ""));
        prove
    }

    /// Walks one of the protocols that `cykas protocols` lists.
    pub fn built_in(name: &str) -> Self {
        let (catalogue, bounds, options) = Default::default();
        Self { catalogue, protocol: name.to_owned(), bounds, options }
    }

    /// How many actors there are, from 2 to 8; 4 unless set.
    pub fn actors(mut self, actors: usize) -> Self {
        self.bounds.actors = actors;
        self
    }

    /// How many of its own messages an actor may have unsettled, from 1 to 8; 3 unless set.
    pub fn window(mut self, window: usize) -> Self {
        self.bounds.window = window;
        self
    }

    /// How many secrets an actor may hold, up to 6; 2 unless set.
    pub fn secrets(mut self, secrets: usize) -> Self {
        self.bounds.secrets = secrets;
        self
    }

    /// Whom a send goes to; one other actor unless set.
    pub fn sends(mut self, sends: Sends) -> Self {
        self.bounds.sends = sends;
        self
    }

    /// Ends as inconclusive after this long.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.options.limits.timeout = Some(timeout);
        self
    }

    /// Ends as inconclusive once the whole process uses this many bytes.
    pub fn max_memory(mut self, bytes: u64) -> Self {
        self.options.limits.max_memory = Some(bytes);
        self
    }

    /// Walks the protocol, and looks for a real counterexample if it breaks a rule.
    /// An [`Error`] means that there is no verdict, as for a protocol with other packets.
    pub fn run(&self) -> Result<Proof, Error> {
        prove(&self.protocol, self.bounds, &self.catalogue, &self.options).map_err(Error::of)
    }

    /// The same, but it panics with the whole story unless the protocol obeys the rules.
    #[track_caller]
    pub fn assert_holds(&self) -> Proof {
        match self.run() {
            Ok(proof) if proof.verdict() == Verdict::Holds => proof,
            Ok(proof) => panic!("\n{proof}"),
            Err(error) => panic!("{error}"),
        }
    }
}
