//! What a finished run is judged by.

use super::network::Volume;
use super::sheet::{Format, Row, row};
use super::{Nanos, millis};
use serde_json::json;

#[derive(Clone, Debug, Default)]
pub(crate) struct Measures {
    pub(super) last_packet: Nanos,
    pub(super) last_job: Nanos,
    pub(super) messages: u64,
    pub(super) jobs: u64,
    pub(super) mean_job_start: Option<Nanos>,
    /// From an application's send to the delivery, over all addressees.
    pub(super) median_latency: Option<Nanos>,
    pub(super) p99_latency: Option<Nanos>,
    pub(super) timeouts: u64,
    /// Whether a timer was ever armed.
    pub(crate) has_timers: bool,
    /// Those of a message that no packet's label had brought.
    pub(crate) unpaid_deliveries: u64,
    pub(super) volume: Volume,
}

/// A time that has a speed-up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Metric {
    Total,
    Communication,
    JobStart,
}

impl Metric {
    pub(crate) const ALL: [Self; 3] = [Self::Total, Self::Communication, Self::JobStart];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Total => "total time",
            Self::Communication => "communication time",
            Self::JobStart => "mean job start",
        }
    }

    /// The keys of the time and of its speed-up, in JSON and CSV.
    pub(crate) fn keys(self) -> (&'static str, &'static str) {
        match self {
            Self::Total => ("total_time_ms", "speedup"),
            Self::Communication => ("communication_time_ms", "communication_speedup"),
            Self::JobStart => ("mean_job_start_ms", "job_start_speedup"),
        }
    }
}

/// A figure that needs no baseline.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cost {
    Metadata,
    Packets,
    MedianLatency,
    P99Latency,
}

impl Cost {
    pub(crate) const ALL: [Self; 4] =
        [Self::Metadata, Self::Packets, Self::MedianLatency, Self::P99Latency];

    /// In JSON and CSV.
    pub(crate) fn key(self) -> &'static str {
        match self {
            Self::Metadata => "metadata_bytes_per_message",
            Self::Packets => "packets_per_message",
            Self::MedianLatency => "median_latency_ms",
            Self::P99Latency => "p99_latency_ms",
        }
    }
}

impl Measures {
    pub(super) fn set_latencies(&mut self, mut latencies: Vec<Nanos>) {
        let mut nearest_rank = |percent: usize| {
            let rank = (latencies.len() * percent).div_ceil(100).checked_sub(1)?;
            Some(*latencies.select_nth_unstable(rank).1)
        };
        (self.median_latency, self.p99_latency) = (nearest_rank(50), nearest_rank(99));
    }

    pub(super) fn set_job_starts(&mut self, starts: &[Nanos]) {
        let sum = starts.iter().fold(0, |sum: Nanos, &start| sum.saturating_add(start));
        self.jobs = starts.len() as u64;
        self.mean_job_start = sum.checked_div(self.jobs.into());
    }

    pub(super) fn total(&self) -> Nanos {
        self.last_packet.max(self.last_job)
    }

    pub(crate) fn millis(&self, metric: Metric) -> Option<f64> {
        match metric {
            Metric::Total => Some(self.total()),
            Metric::Communication => Some(self.last_packet),
            Metric::JobStart => self.mean_job_start,
        }
        .map(millis)
    }

    /// Above 1 is faster than the baseline.
    pub(crate) fn speedup(&self, baseline: Option<&Self>, metric: Metric) -> Option<f64> {
        Some(baseline?.millis(metric)? / self.millis(metric).filter(|&time| time > 0.0)?)
    }

    pub(crate) fn cost(&self, cost: Cost) -> Option<f64> {
        let per_message = |sum: u64| (self.messages > 0).then(|| sum as f64 / self.messages as f64);
        match cost {
            Cost::Metadata => per_message(self.volume.metadata_bytes),
            Cost::Packets => per_message(self.volume.packets),
            Cost::MedianLatency => self.median_latency.map(millis),
            Cost::P99Latency => self.p99_latency.map(millis),
        }
    }

    pub(crate) fn fields(&self, baseline: Option<&Self>, format: Format) -> Row {
        let mut fields = Row::new();
        for metric in Metric::ALL {
            let (time, speedup) = metric.keys();
            fields.insert(time.into(), json!(self.millis(metric)));
            fields.insert(speedup.into(), json!(self.speedup(baseline, metric)));
        }
        fields.insert("jobs".into(), json!(self.jobs));
        for latency in [Cost::MedianLatency, Cost::P99Latency] {
            fields.insert(latency.key().into(), json!(self.cost(latency)));
        }
        fields.extend(format.second(json!({
            Cost::Metadata.key(): self.cost(Cost::Metadata),
            Cost::Packets.key(): self.cost(Cost::Packets),
            "lost_packets": self.volume.lost_packets,
            "timeouts": self.timeouts,
        })));
        fields.extend(row(json!(self.volume)));
        if self.unpaid_deliveries > 0 {
            fields.insert("unpaid_deliveries".into(), json!(self.unpaid_deliveries));
        }
        fields
    }
}
