//! A map that only grows, and whose reads take no lock and write nothing.
//!
//! Every step of a search reads it, so even a shared lock's counter would be the bottleneck.
//! It is a hash trie: a key that finds its place taken goes on into that entry's children.

use std::sync::OnceLock;

const ROOT_BITS: u32 = 12;

type Place<V> = OnceLock<Box<Entry<V>>>;

struct Entry<V> {
    key: u64,
    value: V,
    children: [Place<V>; 4],
}

pub(super) struct Memo<V>(Box<[Place<V>]>);

impl<V> Memo<V> {
    pub(super) fn new() -> Self {
        Self((0..1 << ROOT_BITS).map(|_| OnceLock::new()).collect())
    }

    #[inline]
    pub(super) fn get_or_compute(&self, key: u64, compute: impl Fn() -> V) -> &V {
        let mut bits = key.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(ROOT_BITS);
        let mut place = &self.0[bits as usize % (1 << ROOT_BITS)];
        loop {
            let entry = place.get_or_init(|| {
                Box::new(Entry { key, value: compute(), children: <_>::default() })
            });
            if entry.key == key {
                return &entry.value;
            }
            bits = bits.rotate_left(2);
            place = &entry.children[bits as usize % 4];
        }
    }

    pub(super) fn values(&self) -> impl Iterator<Item = &V> {
        let mut unvisited: Vec<_> = self.0.iter().filter_map(OnceLock::get).collect();
        std::iter::from_fn(move || {
            let entry = unvisited.pop()?;
            unvisited.extend(entry.children.iter().filter_map(OnceLock::get));
            Some(&entry.value)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_key_is_computed_once_and_keeps_its_value() {
        let memo = Memo::new();
        for key in 0..100_000 {
            assert_eq!(*memo.get_or_compute(key, || key + 1), key + 1);
        }
        for key in 0..100_000 {
            assert_eq!(*memo.get_or_compute(key, || 0), key + 1);
        }
        assert_eq!(memo.values().sum::<u64>(), 100_000 * 100_001 / 2);
    }
}
