//! The version of a file. Each gets the oldest that can hold it, so that older releases read what they can.

/// Format 2 adds multicast, timers, restarts, equal payloads and the symbolic search. Format 3 adds
/// programs, crashes, breaks, operations, three properties, two networks and two searches.
pub const NEWEST_FORMAT: u32 = 3;

/// The oldest format for a file with these parts: whether it has each, and the format that added it.
pub fn oldest_format(parts: impl IntoIterator<Item = (bool, u32)>) -> u32 {
    parts.into_iter().filter(|&(is_used, _)| is_used).map(|(_, format)| format).fold(1, u32::max)
}
