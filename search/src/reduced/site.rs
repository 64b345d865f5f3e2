//! One actor with its inbox, and what it can do on its own.

use super::Set;
use super::hops::{Deed, Deliveries, Hop};
use crate::handlers::{LocalId, PacketId};
use cykas_checkers::internal::Slots;
use itertools::Itertools;
use smallvec::SmallVec;

/// One actor, with the packets on their way to it.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Site {
    pub(super) local: LocalId,
    /// The actors that have crashed, as bits.
    pub(super) crashed: u8,
    /// Sorted, or on a FIFO network by sender and then by age. It has at most 64.
    pub(super) inbox: SmallVec<[PacketId; 8]>,
}

/// Several times as fast as the derived one, which copies the packets one by one.
impl Clone for Site {
    #[inline]
    fn clone(&self) -> Self {
        Self { inbox: SmallVec::from_slice(&self.inbox), ..*self }
    }
}

/// Where some steps from a site lead.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Point {
    pub(super) local: LocalId,
    pub(super) delivered: Set,
    /// The places in the inbox that have yet to be received, as bits.
    pub(super) left: u64,
}

/// Silent receipts, and then one loud step.
pub(super) struct MacroStep<'a> {
    /// `None` for a crash.
    pub(super) loud: Option<&'a Deed>,
    pub(super) end: Point,
    /// If the loud step is a send, what has been delivered before it.
    pub(super) before_send: Set,
}

/// What a site comes to. It knows nothing of the clocks, so that many states can share it.
#[derive(Default)]
pub(super) struct Outlook<'a> {
    pub(super) steps: Box<[MacroStep<'a>]>,
    /// See [`super::state::changes`].
    pub(super) changes: Box<[u64]>,
    /// Those of all silent receipts, and of each loud step that can come next.
    pub(super) deliveries: Deliveries,
    pub(super) is_fatal: bool,
    /// `None` if the actor cannot come to rest in silence.
    pub(super) rest: Option<Rest>,
}

/// The ways in which an actor can empty its inbox in silence.
#[derive(Clone, Copy)]
pub(super) struct Rest {
    pub(super) always_delivered: Set,
    pub(super) ever_delivered: Set,
    /// The least and the greatest hash of a view, if convergence is checked.
    pub(super) views: [u64; 2],
}

impl Site {
    pub(super) fn start(&self) -> Point {
        let left = u64::MAX.checked_shr(u64::BITS - self.inbox.len() as u32).unwrap_or(0);
        Point { local: self.local, left, delivered: 0 }
    }

    #[inline]
    pub(super) fn advance(&mut self, to: Point) {
        let mut places = 0..;
        self.local = to.local;
        self.inbox.retain(|_| places.next().is_some_and(|place| to.left.has(place)));
    }

    /// The places of the packets that are like the one before, or on its FIFO channel, as bits.
    pub(super) fn followers(&self, is_fifo: bool) -> u64 {
        let follows = |(a, b): (&PacketId, &PacketId)| a == b || (is_fifo && a.from() == b.from());
        self.inbox.iter().tuple_windows().positions(follows).map(|place| 2 << place).sum()
    }

    /// Whether any survivor could tell that a step has been taken.
    #[inline]
    pub(super) fn is_loud(&self, deed: &Deed) -> bool {
        deed.addressees & !self.crashed != 0 || deed.sent.is_some()
    }
}

impl Point {
    /// The places that can be received next: those left that follow no other such.
    #[inline]
    pub(super) fn receivable(self, followers: u64) -> u64 {
        let (mut behind, mut front) = (0, self.left);
        while front != 0 {
            front = (front << 1) & followers;
            behind |= front;
        }
        self.left & !behind
    }

    /// `received` is a place in the inbox, as a bit.
    #[inline]
    pub(super) fn after(self, hop: Hop, received: u64) -> Self {
        let delivered = self.delivered | hop.deed.map_or(0, |deed| deed.delivered);
        Self { local: hop.after, left: self.left & !received, delivered }
    }
}

impl Rest {
    pub(super) fn or(self, other: Self) -> Self {
        Self {
            always_delivered: self.always_delivered & other.always_delivered,
            ever_delivered: self.ever_delivered | other.ever_delivered,
            views: [self.views[0].min(other.views[0]), self.views[1].max(other.views[1])],
        }
    }
}
