//! Clocks that forget: all three checkers in a few machine words.
//!
//! A delivered message can no longer be overtaken, so a clock need only hold the *undelivered*
//! messages in its past. Each of those has a slot until its last addressee has delivered it, and
//! a clock is a set of slots. No history remains, so different runs often reach the same state.

use crate::property::Properties;
use crate::remembering::Memory;
use crate::{Id, Property};
use num_traits::PrimInt;
use std::ops::Range;

/// A set of slots, as the bits of an unsigned integer.
pub trait Slots: PrimInt + Send + Sync + 'static {
    /// The members, in rising order.
    #[inline]
    fn members(mut self) -> impl Iterator<Item = usize> {
        std::iter::from_fn(move || {
            (!self.is_zero()).then(|| {
                let lowest = self.trailing_zeros() as usize;
                self = self & (self - Self::one());
                lowest
            })
        })
    }

    #[inline]
    fn has(self, slot: usize) -> bool {
        !(self & (Self::one() << slot)).is_zero()
    }
}

impl<S: PrimInt + Send + Sync + 'static> Slots for S {}

/// What a set of slots stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Row {
    /// The undelivered messages in an actor's past.
    Clock(Id),
    /// The undelivered messages addressed to an actor.
    Due(Id),
    /// The undelivered messages that happened before the one in this slot.
    Stamp(usize),
    /// One of a [`Memory`], by its place.
    Further(usize),
}

/// Needs two rows for each actor and one for each slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ForgettingClocks<S, const ROWS: usize>([S; ROWS]);

impl<S: Slots, const ROWS: usize> Default for ForgettingClocks<S, ROWS> {
    fn default() -> Self {
        Self([S::zero(); ROWS])
    }
}

impl<S: Slots, const ROWS: usize> ForgettingClocks<S, ROWS> {
    /// How many messages fit beside the actors and their further rows.
    pub fn capacity(memory: Memory) -> usize {
        let fits = |&slots: &usize| 2 * memory.actors + memory.rows(slots) + slots <= ROWS;
        (0..=S::zero().count_zeros() as usize).rfind(fits).unwrap_or(0)
    }

    /// Where `row` lies in [`Self::rows`]. Actors fill them from the front, stamps from the back.
    #[inline]
    pub fn index(row: Row) -> usize {
        match row {
            Row::Clock(actor) => 2 * actor,
            Row::Due(actor) => 2 * actor + 1,
            Row::Stamp(slot) => ROWS - 1 - slot,
            Row::Further(place) => place,
        }
    }

    #[inline]
    pub fn rows(&self) -> &[S; ROWS] {
        &self.0
    }

    #[inline]
    pub fn get(&self, row: Row) -> S {
        self.0[Self::index(row)]
    }

    #[inline]
    pub(crate) fn row(&mut self, row: Row) -> &mut S {
        &mut self.0[Self::index(row)]
    }

    /// Records the send of a message that takes the free slot `slot`.
    #[inline]
    pub fn send(&mut self, from: Id, to: impl Iterator<Item = Id>, slot: usize) {
        *self.row(Row::Stamp(slot)) = *self.row(Row::Clock(from));
        self.insert(Row::Clock(from), S::one() << slot);
        to.for_each(|to| self.insert(Row::Due(to), S::one() << slot));
    }

    /// Records a delivery as [`crate::Monitor::deliver`] does, and returns all that it breaks.
    /// The message can be due at no other actors than `others`, which unicast leaves empty.
    #[inline]
    pub fn deliver(&mut self, at: Id, slot: usize, mut others: Range<Id>) -> Properties {
        let (due, message) = (*self.row(Row::Due(at)), S::one() << slot);
        if !due.has(slot) {
            return Property::Integrity.into();
        }
        let stamp = *self.row(Row::Stamp(slot));
        self.insert(Row::Clock(at), stamp | message);
        if others.any(|other| other != at && self.row(Row::Due(other)).has(slot)) {
            *self.row(Row::Due(at)) = due & !message;
        } else {
            self.forget(slot);
        }
        if (stamp & due).is_zero() { Properties::NONE } else { Property::Causality.into() }
    }

    #[inline]
    pub(crate) fn forget(&mut self, slot: usize) {
        *self.row(Row::Stamp(slot)) = S::zero();
        self.0.iter_mut().for_each(|row| *row = *row & !(S::one() << slot));
    }

    #[inline]
    pub(crate) fn insert(&mut self, row: Row, slots: S) {
        *self.row(row) = *self.row(row) | slots;
    }

    #[inline]
    pub fn undelivered(&self) -> S {
        self.0.iter().fold(S::zero(), |all, &row| all | row)
    }
}
