//! How much memory this process uses, and how much it may.

use std::fs;
use std::path::Path;
use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

/// The set of visited states grows by doubling, so a search needs headroom to notice and stop.
const SAFE_PERCENT: u64 = 60;

pub(super) struct Gauge(System);

impl Gauge {
    pub(super) fn new() -> Self {
        Self(System::new())
    }

    /// In bytes; 0 on a platform that does not say.
    pub(super) fn resident(&mut self) -> u64 {
        let Ok(me) = sysinfo::get_current_pid() else { return 0 };
        let memory = ProcessRefreshKind::nothing().without_tasks().with_memory();
        self.0.refresh_processes_specifics(ProcessesToUpdate::Some(&[me]), false, memory);
        self.0.process(me).map_or(0, sysinfo::Process::memory)
    }

    pub(super) fn safe_share(&mut self) -> u64 {
        self.free() / 100 * SAFE_PERCENT
    }

    fn free(&mut self) -> u64 {
        self.0.refresh_memory();
        let machine =
            unused(self.0.total_memory(), self.0.used_memory(), self.0.available_memory());
        let memberships = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
        let cgroup = cgroup_limit(Path::new("/sys/fs/cgroup"), &memberships);
        machine.into_iter().chain(cgroup).min().unwrap_or(u64::MAX)
    }
}

/// `None` on a platform that does not say. On macOS `sysinfo` takes compressed pages off what is
/// `available`, although they were never part of it, so that can read 0 on a healthy machine.
fn unused(total: u64, used: u64, available: u64) -> Option<u64> {
    [available.max(total.saturating_sub(used)), total].into_iter().find(|&bytes| bytes > 0)
}

/// So many percent of the memory of which the default limit is a share.
pub fn memory_share(percent: f64) -> u64 {
    (Gauge::new().free() as f64 * percent / 100.0) as u64
}

/// The tightest limit on this process's cgroup and on those above it, under cgroup v1 or v2.
/// `sysinfo` reads only the root's, which misses what Slurm and systemd set.
fn cgroup_limit(root: &Path, memberships: &str) -> Option<u64> {
    let limits = memberships.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(":/")?;
        let (folder, files) = match controllers {
            // Past `memory.high` a process is not killed, but slowed to a crawl.
            "" => ("", &["memory.max", "memory.high"][..]),
            "memory" => ("memory", &["memory.limit_in_bytes"][..]),
            _ => return None,
        };
        let folders = Path::new(group).ancestors().map(|group| root.join(folder).join(group));
        let paths = folders.flat_map(|folder| files.iter().map(move |file| folder.join(file)));
        paths.filter_map(|path| fs::read_to_string(path).ok()?.trim().parse().ok()).min()
    });
    limits.min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_machine_that_seems_to_have_nothing_available_still_has_a_limit() {
        assert_eq!(unused(16, 6, 10), Some(10));
        assert_eq!(unused(16, 12, 0), Some(4));
        assert_eq!(unused(16, 17, 0), Some(16));
        assert_eq!(unused(0, 0, 0), None);
    }

    #[test]
    fn the_tightest_enclosing_cgroup_counts() {
        let root = tempfile::tempdir().unwrap();
        for (file, limit) in [
            ("memory.max", "9000\n"),
            ("job/memory.max", "5000\n"),
            ("job/step/memory.max", "max\n"),
            ("job/slow/memory.high", "3000\n"),
            ("memory/old/memory.limit_in_bytes", "7000\n"),
        ] {
            let path = root.path().join(file);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, limit).unwrap();
        }
        assert_eq!(cgroup_limit(root.path(), "0::/job/step\n"), Some(5000));
        assert_eq!(cgroup_limit(root.path(), "0::/job/slow\n"), Some(3000));
        assert_eq!(cgroup_limit(root.path(), "5:cpu:/job\n4:memory:/old\n"), Some(7000));
        assert_eq!(cgroup_limit(root.path(), ""), None);
    }
}
