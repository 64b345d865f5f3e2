//! How large a recorded run may be. Each fixed limit lies far above real use.

use cykas_search::internal::{Cutoff, Limits, Watch};
use std::fmt;

/// Every actor has a vector clock with an entry for every actor.
pub(super) const ACTORS: usize = 4096;
pub(super) const LINE_MIB: usize = 16;
/// Below 2³² bytes, so that lines, ids and messages can be numbered in 32 bits.
pub(super) const TOTAL_GB: u64 = 4;
/// Each send is stamped with a clock, and may be due at every actor.
pub(super) const SENDS_TIMES_ACTORS: u64 = 1_000_000_000;

/// Memory is measured after each so many bytes of work, so a small run never pays for that.
const STRIDE: usize = 1 << 20;
/// How much must be left. A smaller trial would teach glibc to keep large blocks that are freed.
const SPARE: usize = 33 << 20;

/// Holds a judgement to the memory that a search may use.
#[derive(Default)]
pub(super) struct Headroom {
    watch: Option<Watch>,
    unmeasured: usize,
}

#[derive(Debug)]
pub(super) struct OutOfMemory;

impl Headroom {
    /// Call it before work that takes about `bytes`, or after it if they are few.
    pub(super) fn claim(&mut self, bytes: usize) -> Result<(), OutOfMemory> {
        self.unmeasured += bytes;
        if self.unmeasured < STRIDE {
            return Ok(());
        }
        // The watch looks only now and then, and an allocation that fails would abort.
        let mut trial = Vec::<u8>::new();
        let fits = trial.try_reserve_exact(bytes + SPARE).is_ok();
        drop(std::hint::black_box(trial));
        self.unmeasured = 0;
        let watch = self.watch.get_or_insert_with(|| Watch::new(Limits::default()));
        if fits && watch.poll(|| 0) != Some(Cutoff::Memory) { Ok(()) } else { Err(OutOfMemory) }
    }
}

impl fmt::Display for OutOfMemory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(
            "memory ran out, so nothing was judged; free some, raise any `ulimit`, or judge a \
             shorter run",
        )
    }
}

impl std::error::Error for OutOfMemory {}
