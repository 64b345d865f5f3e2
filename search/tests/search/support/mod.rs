//! Setups of the built-in protocols, and of some from the zoo.

// Each test uses only part of this.
#![allow(dead_code, unreachable_pub)]

#[path = "../../../../tests/zoo/src/broadcasts.rs"]
mod broadcasts;
#[path = "../../../../tests/zoo/src/channels.rs"]
mod channels;
mod hasty;
mod hints;
#[path = "../../../../tests/zoo/src/idlers.rs"]
mod idlers;
mod odd;
mod partial;
#[path = "../../../../tests/zoo/src/replicas.rs"]
mod replicas;
#[path = "../../../../tests/zoo/src/retransmit.rs"]
mod retransmit;
mod sets;
#[path = "../../../../tests/zoo/src/survivors.rs"]
mod survivors;

use broadcasts::{Pairing, Relay};
use channels::Channels;
use cykas::protocols::Cbcast;
use cykas_models::internal::{Catalogue, Config, Entry, Setup};
use hasty::Hasty;
use hints::Hints;
use idlers::Idler;
use serde_json::{Map, Value};
use std::sync::Arc;
use survivors::{Lazy, Resume, Textbook};

/// `line` is a protocol's name, and then keys of a table row, like `mfss msgs=[2,1] self_sends`.
pub fn config(line: &str) -> Result<Config, String> {
    let (protocol, rest) = line.split_once(' ').unwrap_or((line, ""));
    let key = |word: &str| {
        let (key, text) = word.split_once('=').unwrap_or((word, "true"));
        (key.to_owned(), serde_json::from_str(text).unwrap_or_else(|_| text.into()))
    };
    let mut keys: Map<String, Value> = rest.split_whitespace().map(key).collect();
    keys.insert("protocol".into(), protocol.into());
    serde_json::from_value(keys.into()).map_err(|error| error.to_string())
}

fn in_sets(mut entry: Entry) -> Entry {
    entry.source = Arc::new(sets::InSets(entry.source));
    entry
}

/// With symmetry, where the protocol has it.
pub fn try_setup(line: &str) -> Result<Setup, String> {
    let mut catalogue = Catalogue::default();
    for entry in [
        Entry::new::<Pairing<_>>("pairing", ""),
        Entry::new::<Relay<{ broadcasts::SOUND }>>("relay", ""),
        Entry::new::<Relay<{ broadcasts::SKIPS_ONE }>>("skips", ""),
        Entry::new::<Relay<{ broadcasts::PEEKS }>>("peeks", ""),
        Entry::new::<Relay<{ broadcasts::SIGNS_AS_ITS_OWN }>>("signs", ""),
        Entry::new::<Channels<_, { channels::KNOWS_REPEATS_BY_CONTENT }>>("by-content", ""),
        Entry::new::<Channels<_, { channels::FORGETS_ITS_COUNTER }>>("forgets", ""),
        Entry::new::<Channels<_, { channels::TICKS }>>("ticks", ""),
        Entry::new::<Idler<_, { idlers::PINGS_ROUND_A_RING }>>("ring", ""),
        Entry::new::<Idler<_, { idlers::BEATS }>>("heartbeat", ""),
        Entry::new::<Idler<_, { idlers::PINGS_WITH_A_TIMER }>>("ping-with-timer", ""),
        Entry::new::<Idler<_, { idlers::PINGS_WITH_A_SELFISH_TIMER }>>("selfish", ""),
        Entry::new::<Idler<_, { idlers::PINGS_ITSELF }>>("pings-itself", ""),
        Entry::new::<Idler<_, { idlers::COUNTS_TIMEOUTS }>>("counts-timeouts", ""),
        Entry::new::<idlers::Leaky<true>>("reopens", ""),
        Entry::new::<idlers::Leaky<false>>("leaky", ""),
        Entry::new::<retransmit::StopAndWait<_, false>>("no-second-ack", ""),
        Entry::new::<odd::Odd<_>>("odd", ""),
        Entry::new::<Lazy<_, { survivors::SOUND }>>("lazy", ""),
        Entry::new::<Textbook<_>>("textbook", ""),
        Entry::new::<Resume<_, { survivors::RETRIES_UNTIL_NOTICE }>>("resume", ""),
        Entry::new::<replicas::Gossip<false>>("gossip", ""),
        Entry::new::<Lazy<_, { survivors::FORGETS_LATECOMERS }>>("lazy-forgets", ""),
        Entry::new::<cykas::Replica<replicas::Greedy>>("greedy", ""),
        Entry::new::<Hints<_, { hints::IS_ANSWERED }>>("hint-is-answered", ""),
        Entry::new::<Hints<_, { hints::DOUBLES_A_SEND }>>("hint-doubles", ""),
        Entry::new::<Hints<_, { hints::LINGERS }>>("hint-lingers", ""),
        Entry::new::<Hints<_, { hints::COMES_FIRST }>>("hint-comes-first", ""),
        Entry::new::<Hints<_, { hints::WAKES_UP }>>("hint-wakes-up", ""),
        Entry::new::<Hints<_, { hints::IS_HARMLESS }>>("hint-is-harmless", ""),
        Entry::new::<Hints<_, { hints::BOUNCES }>>("hint-bounces", ""),
        Entry::new::<partial::Partial<0>>("spares-bob", ""),
        Entry::new::<partial::Partial<1>>("spares-alice", ""),
        Entry::new::<Hints<_, { hints::IS_ANSWERED_LATE }>>("hint-is-answered-late", ""),
        Entry::new::<Hints<_, { hints::REPEATS }>>("repeats", ""),
        Entry::new::<Hints<_, { hints::GOES_ALONE }>>("hint-goes-alone", ""),
        Entry::new::<Hasty<{ hasty::AFTER_A_RECEIPT }>>("hasty-when-safe", ""),
        Entry::new::<Hasty<{ hasty::TO_ITSELF }>>("hasty", ""),
        Entry::new::<Hasty<{ hasty::FROM_THE_SECOND }>>("hasty-later", ""),
        Entry::new::<Hasty<{ hasty::TO_ANYONE }>>("hasty-always", ""),
        Entry::new::<Hasty<{ hasty::PANICS }>>("hasty-panics", ""),
        in_sets(Entry::new::<Cbcast<_>>("cbcast-sets", "")),
        in_sets(Entry::new::<Pairing<_>>("pairing-sets", "")),
    ] {
        catalogue.add(entry);
    }
    let line = odd::choose(line);
    Ok(Setup::new(config(&line)?, &catalogue).map_err(|error| error.to_string())?.with_symmetry())
}

pub fn setup(line: &str) -> Setup {
    try_setup(line).unwrap()
}
