//! The limits of `ulimit -v` and `ulimit -d`. An allocation past one aborts the process, so a
//! search has to stop short of them.

use std::fs;

/// Each limit in `/proc/self/limits`, with the figure in `/proc/self/status` that it bounds.
const KINDS: [(&str, &str); 2] = [("Max address space", "VmSize:"), ("Max data size", "VmData:")];

/// The name of each figure that has a limit, and that limit in bytes.
pub(super) struct Ulimits(Vec<(&'static str, u64)>);

impl Ulimits {
    /// None on a platform that does not say.
    pub(super) fn read() -> Self {
        let limits = fs::read_to_string("/proc/self/limits").unwrap_or_default();
        let limit = |(name, figure)| Some((figure, number_after(name, &limits)?));
        Self(KINDS.into_iter().filter_map(limit).collect())
    }

    /// The bytes left under the tightest limit, if there is one.
    pub(super) fn room(&self) -> Option<u64> {
        self.0.first()?;
        let status = fs::read_to_string("/proc/self/status").ok()?;
        let room = |&(figure, limit): &(&str, u64)| {
            Some(limit.saturating_sub(number_after(figure, &status)? << 10))
        };
        self.0.iter().filter_map(room).min()
    }
}

fn number_after(name: &str, text: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(name))?.split_whitespace().next()?.parse().ok()
}
