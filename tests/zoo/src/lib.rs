//! Small protocols with one fault each, beside their sound forms. Several restate faults that real
//! systems shipped. They are written as a user would, against the public API alone.

pub mod batches;
pub mod broadcasts;
pub mod channels;
pub mod idlers;
pub mod lookalikes;
pub mod mutants;
pub mod replicas;
pub mod retransmit;
pub mod survivors;
pub mod tales;

/// Calls `$add!(name, type)` for each protocol whose searches end.
#[macro_export]
macro_rules! each_protocol {
    ($add:ident) => {{
        use $crate::batches::{self, Batches};
        use $crate::broadcasts::{self, LaxCbcast, Pairing, Relay};
        use $crate::channels::{self, Channels};
        use $crate::idlers::{self, Idler};
        use $crate::retransmit::{StopAndWait, Untimed};
        $add!("batches", Batches<_, { batches::SOUND }>);
        $add!("batches-skips", Batches<_, { batches::DELIVERS_THE_LAST }>);
        $add!("batches-mislabels", Batches<_, { batches::LABELS_THE_LAST }>);
        $add!("lax-cbcast", LaxCbcast<_>);
        $add!("pairing", Pairing<_>);
        $add!("relay", Relay<{ broadcasts::SOUND }>);
        $add!("relay-skips", Relay<{ broadcasts::SKIPS_ONE }>);
        $add!("relay-peeks", Relay<{ broadcasts::PEEKS }>);
        $add!("relay-signs", Relay<{ broadcasts::SIGNS_AS_ITS_OWN }>);
        $add!("channels", Channels<_, { channels::SOUND }>);
        $add!("channels-polls", Channels<_, { channels::GIVES_UP }>);
        $add!("channels-forgets", Channels<_, { channels::FORGETS_ITS_COUNTER }>);
        $add!("channels-by-content", Channels<_, { channels::KNOWS_REPEATS_BY_CONTENT }>);
        $add!("channels-fake-timer", Channels<_, { channels::FAKES_A_TIMER }>);
        $add!("channels-ticking", Channels<_, { channels::TICKS }>);
        $add!("stop-and-wait", StopAndWait<_, true>);
        $add!("no-second-ack", StopAndWait<_, false>);
        $add!("untimed-hybrid", Untimed<_>);
        $add!("ping", Idler<_, { idlers::PINGS }>);
        $add!("ping-with-timer", Idler<_, { idlers::PINGS_WITH_A_TIMER }>);
        $add!("ring", Idler<_, { idlers::PINGS_ROUND_A_RING }>);
        $add!("heartbeat", Idler<_, { idlers::BEATS }>);
        $add!("echo", Idler<_, { idlers::DELIVERS_AGAIN }>);
    }};
}

/// The same for those that are about crashes, breaks and views.
#[macro_export]
macro_rules! each_survivor {
    ($add:ident) => {{
        use $crate::replicas::{Gossip, Greedy, Layered};
        use $crate::survivors::{self, Lazy, Resume, Textbook};
        $add!("lazy", Lazy<_, { survivors::SOUND }>);
        $add!("lazy-forgets", Lazy<_, { survivors::FORGETS_LATECOMERS }>);
        $add!("lazy-ticks", Lazy<_, { survivors::ONLY_TICKS }>);
        $add!("textbook", Textbook<_>);
        $add!("resume", Resume<_, { survivors::SOUND }>);
        $add!("resume-last", Resume<_, { survivors::RESENDS_THE_LAST }>);
        $add!("resume-repeats", Resume<_, { survivors::TAKES_REPEATS }>);
        $add!("resume-retries", Resume<_, { survivors::RETRIES_FOR_EVER }>);
        $add!("resume-gives-up", Resume<_, { survivors::RETRIES_UNTIL_NOTICE }>);
        $add!("greedy", cykas::Replica<Greedy>);
        $add!("layered", Layered<_, false>);
        $add!("layered-hurries", Layered<_, true>);
        $add!("gossip", Gossip<false>);
        $add!("gossip-vain", Gossip<true>);
    }};
}

/// The same for the protocols that never come to an end.
#[macro_export]
macro_rules! each_runaway {
    ($add:ident) => {{
        use $crate::{channels, idlers};
        $add!("rescans", channels::Channels<_, { channels::RESCANS_FOR_EVER }>);
        $add!("counts-timeouts", idlers::Idler<_, { idlers::COUNTS_TIMEOUTS }>);
    }};
}
