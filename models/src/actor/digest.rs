//! Sums up a state or a packet, so that two that differ get different numbers.
//!
//! People write an `Eq` and a `Hash` that go by an id, and leave the rest out. They seldom write
//! such a `Debug`, so that is read too.

use foldhash::quality::FixedState;
use std::fmt::{self, Debug, Write};
use std::hash::{BuildHasher, DefaultHasher, Hash, Hasher};

/// What a search knows a state or a packet by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Digest {
    /// Of all that can be seen of it.
    pub whole: u64,
    /// Of what its `Hash` writes.
    pub hash: u64,
    /// The numbers of the messages in it, as bits.
    pub numbers: u64,
}

/// The same in every run of one binary.
pub fn hash(value: &(impl Hash + ?Sized)) -> u64 {
    // Searches add these up. The second pass keeps those of similar values from adding up alike.
    let hasher = FixedState::default();
    hasher.hash_one(hasher.hash_one(value))
}

/// Hashes a `Debug` form, but not the order of the entries between braces: a `HashMap` has none.
pub(super) fn of_debug(value: &dyn Debug) -> u64 {
    let mut text = Text::default();
    // A `Debug` that fails has still written something.
    let _ = write!(text, "{value:?}");
    while !text.open.is_empty() {
        text.close();
    }
    text.entry.finish()
}

#[derive(Default)]
struct Text {
    entry: DefaultHasher,
    /// How many other brackets are open in this entry.
    depth: usize,
    /// For each open brace: the entry and the depth outside it, and the sum of its entries so far.
    open: Vec<(DefaultHasher, usize, u64)>,
}

impl Text {
    fn end_entry(&mut self) {
        let entry = std::mem::take(&mut self.entry).finish();
        if let Some((.., sum)) = self.open.last_mut() {
            *sum = sum.wrapping_add(entry);
        }
    }

    fn close(&mut self) {
        self.end_entry();
        if let Some((entry, depth, sum)) = self.open.pop() {
            (self.entry, self.depth) = (entry, depth);
            self.entry.write_u64(sum);
        }
    }
}

impl Write for Text {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for piece in text.split_inclusive(['{', '}', ',', '(', ')', '[', ']']) {
            let is_in_braces = !self.open.is_empty() && self.depth == 0;
            // Neither a separator nor the space after it may tell the last entry from the first.
            let bare = if is_in_braces { piece.trim_matches([' ', ',', '}']) } else { piece };
            self.entry.write(bare.as_bytes());
            match piece.as_bytes().last() {
                Some(b'{') => {
                    let (entry, depth) = (std::mem::take(&mut self.entry), self.depth);
                    self.open.push((entry, depth, 0));
                    self.depth = 0;
                }
                Some(b'}') if is_in_braces => self.close(),
                Some(b',') if is_in_braces => self.end_entry(),
                Some(b'(' | b'[') => self.depth += 1,
                Some(b')' | b']') => self.depth = self.depth.saturating_sub(1),
                _ => {}
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use itertools::Itertools;

    fn of(text: &str) -> u64 {
        of_debug(&format_args!("{text}"))
    }

    #[test]
    fn only_the_order_between_braces_is_ignored() {
        assert_eq!(of("A { x: {1: [2, 3], 4: (5, 6)} }"), of("A { x: {4: (5, 6), 1: [2, 3]} }"));
        let different = [
            "A { x: {1: [2, 3], 4: []} }",
            "A { x: {1: [3, 2], 4: []} }",
            "A { x: {1: [], 4: [2, 3]} }",
            "A { x: {1: [2], 4: [3]} }",
            "[{1}, {2}]",
            "[{2}, {1}]",
            "[{1, 2}, {}]",
            "{1, 1}",
            "{2, 2}",
            "{ 1",
            "{ 2",
        ];
        assert!(different.map(of).iter().all_unique());
    }
}
