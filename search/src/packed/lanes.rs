//! A hash for each renaming, side by side.
//!
//! A state's lanes are the sum of its parts' lanes, so a step adds and subtracts only what it
//! changes. Renaming a state permutes its lanes, and [`Lanes::fold`] ignores their order.

/// Lanes beyond the number of renamings stay 0.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Lanes<const N: usize>([u64; N]);

impl<const N: usize> Lanes<N> {
    pub(super) const ZERO: Self = Self([0; N]);

    #[inline]
    pub(super) fn add(&mut self, other: &Self) {
        self.add_or_subtract(other, true);
    }

    #[inline]
    pub(super) fn subtract(&mut self, other: &Self) {
        self.add_or_subtract(other, false);
    }

    /// Without a branch, since which it will be is unpredictable.
    #[inline]
    pub(super) fn add_or_subtract(&mut self, other: &Self, adds: bool) {
        let flip = u64::from(adds).wrapping_sub(1);
        // The dev profile inlines neither `zip` nor an array's `map`.
        for lane in 0..N {
            self.0[lane] = self.0[lane].wrapping_add((other.0[lane] ^ flip).wrapping_sub(flip));
        }
    }

    /// The hash under the identity, which tells renamings apart.
    pub(super) fn first(&self) -> u64 {
        self.0[0]
    }

    #[inline]
    pub(super) fn from_hashes(hashes: &[u64]) -> Self {
        Self(std::array::from_fn(|lane| hashes.get(lane).copied().unwrap_or(0)))
    }

    /// Adds lanes that are unrelated for each `salt`.
    #[inline]
    pub(super) fn add_salted(&mut self, hashes: &[u64], salt: usize) {
        for lane in 0..N.min(hashes.len()) {
            self.0[lane] = self.0[lane].wrapping_add(mix(hashes[lane].wrapping_add(salt as u64)));
        }
    }

    #[inline]
    pub(super) fn fold(&self) -> u64 {
        // Without the mix, the sum would forget which parts belong to the same renaming.
        self.0.iter().fold(0, |sum, &lane| sum.wrapping_add(mix(lane)))
    }
}

/// Far from linear, at the price of one multiplication of two words that both depend on `word`.
#[inline]
pub(crate) fn mix(word: u64) -> u64 {
    let product = u128::from(word) * u128::from(word ^ 0x9e37_79b9_7f4a_7c15);
    (product as u64) ^ ((product >> 64) as u64)
}

#[cfg(test)]
mod tests {
    use super::*;
    use cykas_models::internal::hash;

    #[test]
    fn a_fold_ignores_the_order_of_lanes_but_not_which_parts_share_one() {
        let [a, b, c, d] = [0, 1, 2, 3].map(|part| hash(&part));
        let fold = |lanes: [(u64, u64); 2]| Lanes(lanes.map(|(x, y)| x.wrapping_add(y))).fold();
        assert_eq!(fold([(a, b), (c, d)]), fold([(c, d), (a, b)]));
        assert_ne!(fold([(a, b), (c, d)]), fold([(a, d), (c, b)]));
        // A weaker mix would pass the above, and make states collide more often than reported.
        assert_eq!(mix(0x0123_4567_89ab_cdef), 0x2c12_f150_18b3_95bb);
    }
}
