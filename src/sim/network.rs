//! Links that transmit their packets in turn, and a count of what crossed them.

use super::dice::{Dice, Purpose};
use super::{Links, Model, Nanos};
use cykas_checkers::Id;
use cykas_models::internal::Contents;
use serde::Serialize;
use std::borrow::Cow;
use std::collections::BTreeMap;

pub(super) struct TimedNetwork {
    model: Model,
    actors: usize,
    /// When each link will have transmitted all that it was given.
    free_at: Vec<Nanos>,
    /// The same for all the links of each actor.
    drained_at: Vec<Nanos>,
    /// For each actor's packets. Empty if nothing is left to chance.
    dice: Vec<Dice>,
    pub(super) volume: Volume,
}

/// All that was transmitted. A protocol may claim any size, so the sums of bytes saturate.
#[derive(Clone, Debug, Default, Serialize)]
pub(super) struct Volume {
    pub(super) packets: u64,
    pub(super) bytes: u64,
    pub(super) header_bytes: u64,
    pub(super) payload_bytes: u64,
    pub(super) metadata_bytes: u64,
    pub(super) by_kind: BTreeMap<Cow<'static, str>, Tally>,
    #[serde(skip)]
    pub(super) lost_packets: u64,
}

#[derive(Clone, Copy, Debug, Default, Serialize)]
pub(super) struct Tally {
    pub(super) packets: u64,
    pub(super) bytes: u64,
}

impl TimedNetwork {
    pub(super) fn new(model: Model, actors: usize, seed: u64) -> Self {
        let links = if model.links == Links::Pair { actors * actors } else { actors };
        let gamblers = if model.is_unreliable() { actors } else { 0 };
        Self {
            model,
            actors,
            free_at: vec![0; links],
            drained_at: vec![0; actors],
            dice: (0..gamblers).map(|actor| Dice::new(seed, Purpose::Network, actor)).collect(),
            volume: Volume::default(),
        }
    }

    /// Queues a packet on its link. Returns when its last byte is due, and whether it is lost.
    pub(super) fn transmit(
        &mut self,
        now: Nanos,
        from: Id,
        to: Id,
        label: &Contents,
    ) -> (Nanos, bool) {
        let bits = 8 * Nanos::from(self.count(label));
        let link = if self.model.links == Links::Pair { from * self.actors + to } else { from };
        let busy = (bits * 1_000_000_000).div_ceil(self.model.bandwidth.bits_per_second.into());
        let left = self.free_at[link].max(now) + busy;
        (self.free_at[link], self.drained_at[from]) = (left, self.drained_at[from].max(left));
        let due = left + self.model.delay.as_nanos();
        let Some(dice) = self.dice.get_mut(from) else { return (due, false) };
        let is_lost = dice.unit() < self.model.loss;
        self.volume.lost_packets += u64::from(is_lost);
        (due + (dice.unit() * self.model.jitter.as_nanos() as f64) as Nanos, is_lost)
    }

    /// When the last packet that `actor` has transmitted so far will have left.
    pub(super) fn drained_at(&self, actor: Id) -> Nanos {
        self.drained_at[actor]
    }

    /// Counts a packet, and returns its size.
    fn count(&mut self, label: &Contents) -> u64 {
        let (volume, metadata) = (&mut self.volume, label.metadata_bytes as u64);
        let payload = self.model.payload_bytes.saturating_mul(label.messages.len() as u64);
        let size = metadata.saturating_add(payload).saturating_add(self.model.header_bytes);
        let kind = volume.by_kind.entry(label.kind.clone()).or_default();
        for (sum, more) in [
            (&mut kind.packets, 1),
            (&mut kind.bytes, size),
            (&mut volume.packets, 1),
            (&mut volume.bytes, size),
            (&mut volume.header_bytes, self.model.header_bytes),
            (&mut volume.payload_bytes, payload),
            (&mut volume.metadata_bytes, metadata),
        ] {
            *sum = sum.saturating_add(more);
        }
        size
    }
}
