//! Hashes the clocks that forget, a change at a time.

use super::lanes::Lanes;
use crate::register::Register;
use cykas_checkers::internal::{ForgettingClocks, Slots};
use cykas_models::internal::Setup;
use std::marker::PhantomData;

pub(super) struct Ledger<S, const ROWS: usize, const LANES: usize> {
    register: Register,
    /// For each row and slot, the lanes of "this slot is in this row".
    facts: Vec<Lanes<LANES>>,
    sets: PhantomData<S>,
}

impl<S, const ROWS: usize, const LANES: usize> std::ops::Deref for Ledger<S, ROWS, LANES> {
    type Target = Register;

    #[inline]
    fn deref(&self) -> &Register {
        &self.register
    }
}

impl<S: Slots, const ROWS: usize, const LANES: usize> Ledger<S, ROWS, LANES> {
    /// `None` if the setup's messages do not fit.
    pub(super) fn new(setup: &Setup) -> Option<Self> {
        let register = Register::new::<S, ROWS>(setup)?;
        let mut facts = vec![Lanes::ZERO; ROWS * register.slots()];
        for (row, slot, hashes) in register.facts(&setup.group) {
            facts[ForgettingClocks::<S, ROWS>::index(row) * register.slots() + slot] =
                Lanes::from_hashes(&hashes);
        }
        Some(Self { register, facts, sets: PhantomData })
    }

    /// Brings `lanes` from the clocks `old` to the clocks `new`.
    #[inline]
    pub(super) fn rehash(
        &self,
        old: &ForgettingClocks<S, ROWS>,
        new: &ForgettingClocks<S, ROWS>,
        lanes: &mut Lanes<LANES>,
    ) {
        // Few rows change. Finding them all first takes no branch that could be mispredicted.
        let (old, new, mut sum) = (old.rows(), new.rows(), *lanes);
        for first in (0..ROWS.div_ceil(32)).map(|chunk| chunk * 32) {
            let differs = |row| u32::from(old[row] != new[row]) << (row - first);
            let changed: u32 = (first..ROWS.min(first + 32)).map(differs).sum();
            for row in changed.members().map(|offset| first + offset) {
                let facts = &self.facts[row * self.slots()..];
                for slot in (old[row] ^ new[row]).members() {
                    sum.add_or_subtract(&facts[slot], new[row].has(slot));
                }
            }
        }
        *lanes = sum;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use cykas_models::internal::{Catalogue, Spec};

    #[test]
    fn the_lanes_are_the_sum_of_every_rows_facts_however_many_rows_there_are() {
        let setup = Setup::new(Spec::default().try_into().unwrap(), &Catalogue::default()).unwrap();
        let ledger = Ledger::<u128, 144, 1>::new(&setup).unwrap();
        let (empty, mut lanes, mut sum) = (ForgettingClocks::default(), Lanes::ZERO, Lanes::ZERO);
        let mut clocks = empty;
        (0..3).for_each(|slot| clocks.send(0, std::iter::once(1), slot));
        ledger.rehash(&empty, &clocks, &mut lanes);
        for (row, set) in clocks.rows().iter().enumerate() {
            set.members().for_each(|slot| sum.add(&ledger.facts[row * ledger.slots() + slot]));
        }
        assert!(lanes == sum);
        ledger.rehash(&clocks, &empty, &mut lanes);
        assert!(lanes == Lanes::ZERO);
    }
}
