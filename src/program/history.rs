//! The requests that a node has had since its `init`.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

/// Stands for a value. It is wide enough that two never share one.
pub(super) type Key = u128;

pub(super) fn key(value: impl Hash) -> Key {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    let low = hasher.finish();
    hasher.write_u8(0);
    Key::from(hasher.finish()) << 64 | Key::from(low)
}

/// The last request, and the history before it, which others share.
pub(super) struct History {
    before: Option<Arc<History>>,
    pub(super) request: String,
    pub(super) len: usize,
    pub(super) key: Key,
}

impl History {
    pub(super) fn new(before: Option<&Arc<Self>>, request: String) -> Arc<Self> {
        let len = before.map_or(0, |before| before.len) + 1;
        let key = Self::key_after(before.map_or(0, |before| before.key), &request);
        Arc::new(Self { before: before.cloned(), request, len, key })
    }

    /// The empty history has the key 0.
    pub(super) fn key_after(before: Key, request: &str) -> Key {
        key((before, request))
    }

    /// Itself, and then ever shorter ones.
    pub(super) fn prefixes(self: &Arc<Self>) -> impl Iterator<Item = &Arc<Self>> {
        std::iter::successors(Some(self), |history| history.before.as_ref())
    }

    /// In order, without the first `skipped`.
    pub(super) fn requests(self: &Arc<Self>, skipped: usize) -> Vec<&str> {
        let latest_first = self.prefixes().take(self.len - skipped);
        let mut requests: Vec<_> = latest_first.map(|history| &*history.request).collect();
        requests.reverse();
        requests
    }
}

/// A simulation's histories are too long to drop by recursion.
impl Drop for History {
    fn drop(&mut self) {
        let mut next = self.before.take();
        while let Some(mut history) = next.and_then(Arc::into_inner) {
            next = history.before.take();
        }
    }
}
