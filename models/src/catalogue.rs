//! Protocols by name.

use crate::actor::machine::Source;
use crate::actor::rust::RustType;
use crate::actor::vigil::Vigil;
use crate::protocols::*;
use crate::scenario::Scenario;
use crate::{Protocol, Replica, Sends, Seq};
use cykas_checkers::Agreement;
use cykas_checkers::internal::Properties;
use std::any::TypeId;
use std::sync::Arc;

/// A protocol that the tools can run.
#[derive(Clone, Debug)]
pub struct Entry {
    pub name: String,
    pub about: String,
    pub grows_without_bound: bool,
    pub only_broadcasts: bool,
    pub includes_sender: bool,
    pub promises: Properties,
    pub agreement: Agreement,
    pub notices: bool,
    pub operations: Vec<Arc<str>>,
    /// The network on which a built-in protocol is sound, if it is on any.
    pub needs: Option<Needs>,
    /// Built-in protocols are audited by our tests; all others by every check.
    pub is_built_in: bool,
    /// Whether the order of one step's deliveries may depend on the actors' names.
    pub may_order_by_name: bool,
    pub program: Option<Launch>,
    /// Watches the handlers of a user's Rust protocol.
    pub vigil: Option<Arc<Vigil>>,
    pub source: Arc<dyn Source>,
    /// The type of a Rust protocol's packets.
    packets: Option<TypeId>,
}

/// The network on which a protocol is sound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Needs {
    Any,
    /// It may duplicate.
    Lossless,
    Reliable,
    ReliableFifo,
    Causal,
}

impl Needs {
    pub fn name(self) -> &'static str {
        match self {
            Self::Any => "any",
            Self::Lossless => "lossless",
            Self::Reliable => "reliable",
            Self::ReliableFifo => "reliable fifo",
            Self::Causal => "causal",
        }
    }
}

/// How the command line started a program.
#[derive(Clone, Debug)]
pub struct Launch {
    pub command: String,
    /// For a configuration that has none stored.
    pub seed: u64,
}

impl Entry {
    /// A user's protocol.
    pub fn new<P: Protocol<Seq>>(name: &str, about: &str) -> Self {
        let source = Arc::new(RustType::<P>::new(false));
        Self { is_built_in: false, source, ..Self::built_in::<P>(name, about) }
    }

    fn built_in<P: Protocol<Seq>>(name: &str, about: &str) -> Self {
        Self {
            grows_without_bound: P::GROWS_WITHOUT_BOUND,
            only_broadcasts: P::ONLY_BROADCASTS || P::INCLUDES_SENDER,
            includes_sender: P::INCLUDES_SENDER,
            promises: Properties::of(P::PROMISES),
            agreement: P::AGREEMENT,
            notices: P::NOTICES,
            operations: P::OPERATIONS.iter().map(|&name| name.into()).collect(),
            is_built_in: true,
            packets: Some(TypeId::of::<P::Packet>()),
            ..Self::of(name, about, Arc::new(RustType::<P>::new(true)))
        }
    }

    /// A protocol that declares nothing.
    pub fn of(name: &str, about: &str, source: Arc<dyn Source>) -> Self {
        Self {
            name: name.to_owned(),
            about: about.to_owned(),
            grows_without_bound: false,
            only_broadcasts: false,
            includes_sender: false,
            promises: Properties::BASIC,
            agreement: Agreement::default(),
            notices: false,
            operations: Vec::new(),
            needs: None,
            is_built_in: false,
            may_order_by_name: true,
            program: None,
            vigil: None,
            source,
            packets: None,
        }
    }

    /// Refuses a scenario that names an operation which it lacks. If it has none, it ignores them.
    pub fn admit_operations(&self, scenario: &Scenario) -> Result<(), String> {
        let Self { name, operations, .. } = self;
        let mut named = scenario.all().filter_map(|(_, message)| message.operation.as_deref());
        let is_known = |one: &str| operations.iter().any(|known| **known == *one);
        match named.find(|one| !operations.is_empty() && !is_known(one)) {
            None => Ok(()),
            Some(one) => Err(format!(
                "{name} has no operation {one:?}; use one of {}",
                operations.join(", ")
            )),
        }
    }

    /// A program that hangs can be killed, so it needs none.
    pub fn needs_vigil(&self) -> bool {
        !self.is_built_in && self.program.is_none()
    }

    pub(crate) fn with_source(self, source: Arc<dyn Source>) -> Self {
        Self { source, ..self }
    }

    fn releasing_by_arrival(self) -> Self {
        Self { may_order_by_name: false, ..self }
    }

    fn needing(self, network: Needs) -> Self {
        Self { needs: Some(network), ..self }
    }
}

#[derive(Clone, Debug)]
pub struct Catalogue(Vec<Entry>);

#[derive(Debug, thiserror::Error)]
#[error("there is no protocol {name:?}; {advice}")]
pub struct UnknownProtocol {
    name: String,
    advice: String,
}

impl Default for Catalogue {
    #[rustfmt::skip]
    fn default() -> Self {
        Self(vec![
            Entry::built_in::<Cykas<_>>("cykas", "sends eagerly; the addressee keeps the secret until a YCT").needing(Needs::Reliable),
            Entry::built_in::<Mfss<_>>("mfss", "Mattern and Fünfrocken: one un-ACKed message at a time").needing(Needs::Reliable),
            Entry::built_in::<Matrix<_>>("matrix", "Raynal, Schiper and Toueg: a matrix in every packet").needing(Needs::Reliable).releasing_by_arrival(),
            Entry::built_in::<CykasFair<_>>("cykas-fair", "Cykas in which later secrets hold back no earlier message").needing(Needs::Reliable),
            Entry::built_in::<VariedCykas<_, SecretSends>>("cykas-secret-sends", "faulty: answers the last eager sender while in secret mode"),
            Entry::built_in::<VariedCykas<_, AsPrinted>>("cykas-as-printed", "faulty: the paper's Algorithm 4 to the letter"),
            Entry::built_in::<VariedCykas<_, AckedYct>>("cykas-acked-yct", "faulty: ACKs a YCT too, as the paper's prose has it"),
            Entry::built_in::<VariedCykas<_, NaiveEager>>("naive-eager", "faulty: eager sends with no secret mode and no YCT"),
            Entry::built_in::<Unordered>("unordered", "faulty: transmits at once and delivers at once"),
            Entry::built_in::<CykasMulticast<_>>("cykas-multicast", "Cykas in which a message is a secret until all addressees have it").needing(Needs::Reliable),
            Entry::built_in::<Cbcast<_>>("cbcast", "Birman, Schiper and Stephenson: a vector in every packet").needing(Needs::Lossless),
            Entry::built_in::<Barrier<_>>("barrier", "a message names only its immediate predecessors").needing(Needs::Lossless),
            Entry::built_in::<Flood>("flood", "forwards each message to everyone, with no clock").needing(Needs::ReliableFifo),
            Entry::built_in::<Ses<_>>("ses", "Schiper, Eggli and Sandoz: a vector for each addressee").needing(Needs::Reliable),
            Entry::built_in::<KshemkalyaniSinghal<_>>("kshemkalyani-singhal", "a log of the messages that may still be overtaken").needing(Needs::Reliable),
            Entry::built_in::<Hybrid<_>>("hybrid", "Almeida: permits, and a timer that transmits again").needing(Needs::Any),
            Entry::built_in::<Reliable<_>>("reliable", "cbcast that passes each message on, in case its sender crashes").needing(Needs::Lossless),
            Entry::built_in::<Uniform<_>>("uniform", "cbcast that delivers only what a majority has").needing(Needs::Lossless),
            Entry::built_in::<Sequencer<_>>("sequencer", "the first actor numbers all messages").needing(Needs::Reliable),
            Entry::built_in::<Replica<OrSet>>("or-set", "a replicated set that applies each update on receipt").needing(Needs::Causal),
        ])
    }
}

impl Catalogue {
    /// Adds a protocol, in place of any that has its name.
    pub fn add(&mut self, entry: Entry) {
        match self.0.iter_mut().find(|known| known.name == entry.name) {
            Some(known) => *known = entry,
            None => self.0.push(entry),
        }
    }

    /// The same protocols, with those that need it under `vigil`.
    pub fn under(mut self, vigil: &Arc<Vigil>) -> Self {
        for entry in self.0.iter_mut().filter(|entry| entry.needs_vigil()) {
            entry.vigil = Some(vigil.clone());
        }
        self
    }

    pub fn entries(&self) -> &[Entry] {
        &self.0
    }

    /// A sound built-in protocol with the packets of `entry`, unless that is one itself.
    pub(crate) fn sound_peer(&self, entry: &Entry, multicasts: bool) -> Option<&Entry> {
        let is_sound = |peer: &Entry| {
            peer.needs.is_some()
                && (entry.only_broadcasts || !peer.only_broadcasts)
                && peer.includes_sender == entry.includes_sender
                && peer.operations == entry.operations
                && !(multicasts && peer.source.sends() == Sends::Unicast)
        };
        let peer = self.0.iter().find(|peer| {
            entry.packets.is_some() && peer.packets == entry.packets && is_sound(peer)
        });
        peer.filter(|_| !is_sound(entry))
    }

    /// In any letter case, although an exact match comes first.
    pub fn get(&self, name: &str) -> Result<&Entry, UnknownProtocol> {
        let lower = name.trim().to_lowercase();
        let exact = self.0.iter().find(|entry| entry.name == name);
        exact.or_else(|| self.0.iter().find(|e| e.name.to_lowercase() == lower)).ok_or_else(|| {
            let names: Vec<_> = self.0.iter().map(|entry| entry.name.as_str()).collect();
            let distance = |known: &str| strsim::damerau_levenshtein(known, &lower);
            let nearest = names.iter().min_by_key(|known| distance(known));
            let guess = nearest.filter(|known| distance(known) <= 3);
            let guess = guess.map(|known| format!("did you mean {known}? ")).unwrap_or_default();
            let advice = format!("{guess}choose one of {}", names.join(", "));
            UnknownProtocol { name: name.to_owned(), advice }
        })
    }
}
