//! Stands in for `child.rs` where there are no process groups.

use std::io;
use std::time::Duration;

pub(super) enum Child {}

impl Child {
    pub(super) fn spawn(_: &[String]) -> io::Result<Self> {
        Err(io::Error::other("--exec needs Linux or macOS; on Windows, use WSL"))
    }

    pub(super) fn pump(&mut self, _: &mut &[u8], _: &mut Vec<u8>, _: Duration) -> Option<String> {
        match *self {}
    }
}
