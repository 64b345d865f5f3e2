//! How much a run may do before it is cut off.

use super::Workload;
use crate::style::grouped;
use cykas_models::Sends;
use cykas_models::internal::lock;
use cykas_search::internal::{Cutoff, Limits, Watch};
use std::sync::{LazyLock, Mutex};

/// A protocol that transmits more than either of these is taken never to fall quiet.
const MAX_PACKETS_PER_DELIVERY: u64 = 1000;
const MAX_PACKETS: u64 = 10_000_000;
const MAX_TIMEOUTS: u64 = 10_000_000;
/// Memory is measured after so many bytes of packets, since one may hold a whole log.
const MEASURE_EVERY: usize = 1 << 20;
const PACKET_BYTES: usize = 128;

/// Each error is a cause, with its fix.
pub(super) struct Allowance {
    max_packets: u64,
    is_unicast: bool,
    packets: u64,
    pub(super) timeouts: u64,
    unmeasured: usize,
}

impl Allowance {
    pub(super) fn new(workload: &Workload) -> Self {
        let deliveries = workload.delivery_count() as u64;
        Self {
            max_packets: MAX_PACKETS.min(MAX_PACKETS_PER_DELIVERY * deliveries),
            is_unicast: workload.sends == Sends::Unicast,
            packets: 0,
            timeouts: 0,
            unmeasured: 0,
        }
    }

    pub(super) fn spend_packet(
        &mut self,
        metadata_bytes: usize,
        messages: usize,
    ) -> Result<(), String> {
        if self.packets == self.max_packets {
            let fix = if self.timeouts > 0 {
                "try a longer --timer, or see whether a repeat goes unanswered for ever"
            } else if self.max_packets == MAX_PACKETS && !self.is_unicast {
                "use fewer actors or messages"
            } else {
                "see whether its packets answer each other without end"
            };
            let limit = grouped(self.max_packets);
            return Err(format!(
                "the protocol is still transmitting at the limit of {limit} packets; {fix}"
            ));
        }
        self.packets += 1;
        self.unmeasured += PACKET_BYTES * messages.max(1) + metadata_bytes.min(MEASURE_EVERY);
        if self.unmeasured >= MEASURE_EVERY {
            self.unmeasured = 0;
            if is_memory_short() {
                return Err("the memory limit was reached; use fewer actors, messages or \
                            --threads, or a --bandwidth at which packets do not pile up"
                    .into());
            }
        }
        Ok(())
    }

    pub(super) fn spend_timeout(&mut self) -> Result<(), String> {
        if self.timeouts == MAX_TIMEOUTS {
            return Err(format!(
                "a message is still undelivered at the limit of {} timeouts; try a longer --timer",
                grouped(MAX_TIMEOUTS)
            ));
        }
        self.timeouts += 1;
        Ok(())
    }
}

/// All runs share the limit that a check has by default.
fn is_memory_short() -> bool {
    static WATCH: LazyLock<Mutex<Watch>> =
        LazyLock::new(|| Mutex::new(Watch::new(Limits::default())));
    lock(&WATCH).poll(|| 0) == Some(Cutoff::Memory)
}
