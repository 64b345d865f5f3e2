//! A global state, inline and `Copy`.

use super::lanes::Lanes;
use crate::handlers::{LocalId, PacketId};
use cykas_checkers::internal::{ForgettingClocks, Slots};
use std::hash::{Hash, Hasher};

/// The state stays concrete, so that paths replay. Only its hash is blind to renaming.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct State<
    S,
    const ROWS: usize,
    const ACTORS: usize,
    const PACKETS: usize,
    const LANES: usize,
> {
    pub(super) lanes: Lanes<LANES>,
    pub(super) clocks: ForgettingClocks<S, ROWS>,
    pub(super) locals: [LocalId; ACTORS],
    /// In the order of sending.
    packets: [PacketId; PACKETS],
    in_flight: u16,
    pub(super) fingerprint: u64,
    pub(super) faults: u8,
    pub(super) early_timeouts: u8,
    pub(super) restarts: u8,
    pub(super) breaks: u8,
    /// One bit for each actor. Their local states say the same, and so the lanes do.
    pub(super) crashed: u8,
    /// The last step broke a checked property, was aborted, or failed.
    pub(super) is_broken: bool,
}

impl<S: Slots, const ROWS: usize, const ACTORS: usize, const PACKETS: usize, const LANES: usize>
    State<S, ROWS, ACTORS, PACKETS, LANES>
{
    pub(super) fn empty() -> Self {
        Self {
            lanes: Lanes::ZERO,
            clocks: ForgettingClocks::default(),
            locals: [LocalId::default(); ACTORS],
            packets: [PacketId::default(); PACKETS],
            in_flight: 0,
            fingerprint: 0,
            faults: 0,
            early_timeouts: 0,
            restarts: 0,
            breaks: 0,
            crashed: 0,
            is_broken: false,
        }
    }

    #[inline]
    pub(super) fn packets(&self) -> &[PacketId] {
        &self.packets[..self.in_flight.into()]
    }

    #[inline]
    pub(super) fn is_drained(&self) -> bool {
        self.in_flight == 0
    }

    /// Returns whether there was room.
    #[inline]
    pub(super) fn push(&mut self, packet: PacketId) -> bool {
        let Some(free) = self.packets.get_mut(usize::from(self.in_flight)) else { return false };
        *free = packet;
        self.in_flight += 1;
        true
    }

    /// Removes the oldest copy of a packet in flight.
    #[inline]
    pub(super) fn remove(&mut self, packet: PacketId) {
        let packets = &mut self.packets[..self.in_flight.into()];
        // From the back, each packet moves up one place, until the one that is to go drops out.
        let first = packets.iter().position(|&p| p == packet).expect("the packet is in flight");
        let mut carried = PacketId::default();
        for place in packets[first..].iter_mut().rev() {
            std::mem::swap(place, &mut carried);
        }
        self.in_flight -= 1;
    }

    /// Removes the packets that are lost, going from the newest to the oldest.
    pub(super) fn lose(&mut self, mut is_lost: impl FnMut(PacketId) -> bool) {
        for place in (0..self.packets().len()).rev() {
            if is_lost(self.packets[place]) {
                self.packets[place] = PacketId::default();
                self.packets[place..self.in_flight.into()].rotate_left(1);
                self.in_flight -= 1;
            }
        }
    }

    /// All that the lanes leave out. A broken state must never pass for the clean one that has the
    /// same parts.
    #[inline]
    pub(super) fn flags(&self) -> u64 {
        let Self { faults, early_timeouts, restarts, breaks, is_broken, .. } = *self;
        u64::from_le_bytes([faults, early_timeouts, restarts, breaks, is_broken.into(), 0, 0, 0])
    }
}

impl<S, const ROWS: usize, const ACTORS: usize, const PACKETS: usize, const LANES: usize> Hash
    for State<S, ROWS, ACTORS, PACKETS, LANES>
{
    #[inline]
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.fingerprint);
    }
}
