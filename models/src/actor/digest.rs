//! Sums up a state or a packet, so that two that differ get different numbers.
//!
//! People write an `Eq` and a `Hash` that go by an id, and leave the rest out. They seldom write
//! such a `Debug`, so that is read too.

use foldhash::quality::FixedState;
use std::fmt::{self, Debug, Write};
use std::hash::{BuildHasher, Hash};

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
    let mut text = Text { bytes: Vec::with_capacity(256), depth: 0, open: Vec::new() };
    // A `Debug` that fails has still written something.
    let _ = write!(text, "{value:?}");
    while !text.open.is_empty() {
        text.close();
    }
    hash(&text.bytes)
}

struct Text {
    /// What has been written, with each entry between braces taken out once it has ended.
    bytes: Vec<u8>,
    /// How many other brackets are open in this entry.
    depth: usize,
    open: Vec<Braces>,
}

struct Braces {
    /// Where its entries start.
    start: usize,
    outer_depth: usize,
    /// Of the hashes of its entries so far.
    sum: u64,
}

impl Text {
    fn end_entry(&mut self) {
        if let Some(Braces { start, sum, .. }) = self.open.last_mut() {
            // The space after a comma must not tell the last entry from the first.
            *sum = sum.wrapping_add(hash(self.bytes[*start..].trim_ascii()));
            self.bytes.truncate(*start);
        }
    }

    fn close(&mut self) {
        self.end_entry();
        if let Some(Braces { outer_depth, sum, .. }) = self.open.pop() {
            self.depth = outer_depth;
            self.bytes.extend(sum.to_le_bytes());
            self.bytes.push(b'}');
        }
    }
}

impl Write for Text {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for byte in text.bytes() {
            let is_in_braces = self.depth == 0 && !self.open.is_empty();
            match byte {
                b'}' if is_in_braces => self.close(),
                b',' if is_in_braces => self.end_entry(),
                _ => self.bytes.push(byte),
            }
            match byte {
                b'{' => {
                    let (start, outer_depth) = (self.bytes.len(), std::mem::take(&mut self.depth));
                    self.open.push(Braces { start, outer_depth, sum: 0 });
                }
                b'(' | b'[' => self.depth += 1,
                b')' | b']' => self.depth = self.depth.saturating_sub(1),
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
