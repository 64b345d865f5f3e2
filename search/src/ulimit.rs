//! The limits of `ulimit -v` and `ulimit -d`. An allocation past one aborts the process, so a
//! search has to stop short of them.

use std::fs;

/// Up to this much data, a process fits in the address space that its heaps have set aside.
const SMALL: u64 = 32 << 20;

/// In bytes. Each is absent if there is no limit, or on a platform that does not say.
pub(super) struct Ulimits {
    address_space: Option<u64>,
    data: Option<u64>,
}

impl Ulimits {
    pub(super) fn read() -> Self {
        let limits = fs::read_to_string("/proc/self/limits").unwrap_or_default();
        Self {
            address_space: number_after("Max address space", &limits),
            data: number_after("Max data size", &limits),
        }
    }

    /// The bytes that can still be mapped under the tightest limit, if there is one.
    pub(super) fn unmapped(&self) -> Option<u64> {
        self.left(|status| bytes("VmSize:", status))
    }

    /// The bytes that can still be allocated under it.
    pub(super) fn room(&self) -> Option<u64> {
        self.left(address_space_in_use)
    }

    fn left(&self, address_space_taken: fn(&str) -> Option<u64>) -> Option<u64> {
        self.address_space.or(self.data)?;
        let status = fs::read_to_string("/proc/self/status").ok()?;
        let address_space = self.address_space.zip(address_space_taken(&status));
        let both = address_space.into_iter().chain(self.data.zip(bytes("VmData:", &status)));
        both.map(|(limit, taken)| limit.saturating_sub(taken)).min()
    }
}

/// glibc maps 64 MiB for each thread's heap before any of it is used. That is room for small
/// tables, but a large one needs a mapping of its own.
fn address_space_in_use(status: &str) -> Option<u64> {
    match bytes("VmData:", status)? {
        data @ ..SMALL => Some(data + bytes("VmExe:", status)? + bytes("VmLib:", status)?),
        _ => bytes("VmSize:", status),
    }
}

fn bytes(figure: &str, status: &str) -> Option<u64> {
    Some(number_after(figure, status)? << 10)
}

fn number_after(name: &str, text: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(name))?.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_the_heaps_set_aside_is_room_only_for_a_small_process() {
        let in_use = |data: u64| {
            let status = format!("VmSize: 150000 kB\nVmData: {data} kB\nVmExe: 20 kB\nVmLib: 3 kB");
            address_space_in_use(&status).map(|bytes| bytes >> 10)
        };
        assert_eq!((in_use(5_000), in_use(50_000)), (Some(5_023), Some(150_000)));
    }
}
