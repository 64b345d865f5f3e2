//! The fingerprints of the stored states.
//!
//! Nearly every look at one misses the cache. A map with a lock for each look waits for those misses
//! one by one, while this table waits for a whole batch of them at once.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{PoisonError, RwLock};

const EMPTY: u64 = 0;

#[derive(Default)]
pub(super) struct Seen {
    /// Open addressing. Their number is a power of two.
    slots: RwLock<Vec<AtomicU64>>,
    /// Those in use, and those that some thread is about to need.
    claimed: AtomicUsize,
}

impl Seen {
    /// Adds the items' fingerprints, and leaves only the items that were new. `old` gets the others.
    pub(super) fn sift<T>(&self, items: &mut Vec<(u64, T)>, mut old: impl FnMut(T)) {
        let offered = items.len();
        let needed = (self.claimed.fetch_add(offered, Relaxed) + offered) * 4 / 3 + 1;
        let read = || self.slots.read().unwrap_or_else(PoisonError::into_inner);
        let slots = Some(read()).filter(|slots| slots.len() >= needed).unwrap_or_else(|| {
            self.grow(needed);
            read()
        });
        let fetch =
            |(print, _): &(u64, T)| slots[*print as usize & (slots.len() - 1)].load(Relaxed);
        std::hint::black_box(items.iter().map(fetch).max());
        items.extract_if(.., |(print, _)| !insert(&slots, *print)).for_each(|(_, item)| old(item));
        self.claimed.fetch_sub(offered - items.len(), Relaxed);
    }

    #[cold]
    fn grow(&self, needed: usize) {
        let mut slots = self.slots.write().unwrap_or_else(PoisonError::into_inner);
        if slots.len() < needed {
            let larger = (0..needed.next_power_of_two()).map(|_| AtomicU64::new(EMPTY)).collect();
            let prints =
                std::mem::replace(&mut *slots, larger).into_iter().map(AtomicU64::into_inner);
            prints.filter(|&print| print != EMPTY).for_each(|print| _ = insert(&slots, print));
        }
    }
}

/// Whether it is new.
fn insert(slots: &[AtomicU64], print: u64) -> bool {
    let print = if print == EMPTY { !EMPTY } else { print };
    let mut place = print as usize;
    loop {
        let slot = &slots[place & (slots.len() - 1)];
        match slot.load(Relaxed) {
            EMPTY if slot.compare_exchange(EMPTY, print, Relaxed, Relaxed).is_ok() => return true,
            EMPTY => {}
            known if known == print => return false,
            _ => place = place.wrapping_add(1),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use cykas_models::internal::hash;
    use itertools::Itertools;

    #[test]
    fn a_fingerprint_is_new_once_however_many_offer_it() {
        let (seen, prints) = (Seen::default(), (0..5000).map(|n| hash(&n) * u64::from(n > 0)));
        let offer = || {
            let (mut new, mut old) = (Vec::new(), 0);
            for batch in &prints.clone().chain(prints.clone()).chunks(7) {
                let mut batch = batch.map(|print| (print, ())).collect();
                seen.sift(&mut batch, |()| old += 1);
                new.extend(batch.into_iter().map(|(print, ())| print));
            }
            assert_eq!(new.len() + old, 10_000);
            new
        };
        let new =
            std::thread::scope(|s| [(); 3].map(|()| s.spawn(offer)).map(|t| t.join().unwrap()));
        assert!(new.concat().into_iter().sorted().eq(prints.clone().sorted()));
        assert_eq!(
            (seen.claimed.into_inner(), seen.slots.into_inner().unwrap().len()),
            (5000, 8192)
        );
    }
}
