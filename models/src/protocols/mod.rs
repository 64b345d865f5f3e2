//! The built-in protocols. The correct ones are public, to be run over a transport of your own,
//! and so is [`Unordered`], to show that your tests can fail.
//!
//! ```
//! # use cykas_models::{protocols::{Cykas, CykasPacket}, Outbox, Protocol};
//! let mut alice = Cykas::new(0, 3);
//! let mut out = Outbox::new();
//! alice.send(2, "first", &mut out);
//! alice.send(1, "second", &mut out);
//! let expected = [(2, CykasPacket::Normal("first")), (1, CykasPacket::Eager("second"))];
//! assert_eq!(out.take_packets(), expected);
//! ```

mod acked_yct;
mod as_printed;
mod barrier;
mod cbcast;
mod cykas;
mod cykas_multicast;
mod extension;
mod fair;
mod flood;
mod held;
mod hybrid;
mod kshemkalyani_singhal;
mod matrix;
mod mfss;
mod naive_eager;
mod or_set;
mod reliable;
mod secret_sends;
mod sequencer;
mod ses;
mod show;
mod uniform;
mod unordered;
mod variant;

pub use barrier::{Barrier, BarrierPacket};
pub use cbcast::{Cbcast, CbcastPacket};
pub use cykas::{Cykas, CykasOutbox, CykasPacket};
pub use cykas_multicast::CykasMulticast;
pub use extension::{CykasExtension, ExtendedCykas, ExtendedPacket};
pub use fair::CykasFair;
pub use flood::{Flood, FloodPacket};
pub use hybrid::{Hybrid, HybridPacket};
pub use kshemkalyani_singhal::{KshemkalyaniSinghal, KshemkalyaniSinghalPacket};
pub use matrix::{Matrix, MatrixPacket};
pub use mfss::{Mfss, MfssPacket};
pub use or_set::{OrSet, OrSetUpdate};
pub use reliable::{Reliable, ReliablePacket};
pub use sequencer::{Sequencer, SequencerPacket};
pub use ses::{Ses, SesPacket};
pub use uniform::{Uniform, UniformPacket};
pub use unordered::Unordered;
pub use variant::{CykasVariant, VariedCykas};

pub(crate) use acked_yct::AckedYct;
pub(crate) use as_printed::AsPrinted;
pub(crate) use naive_eager::NaiveEager;
pub(crate) use secret_sends::SecretSends;

/// The sizes by which metadata is counted: a counter, and an actor's number or a list's length.
const COUNT_BYTES: usize = 4;
const ID_BYTES: usize = 2;
