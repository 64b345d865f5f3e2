//! What may end a search early, and the progress shown while it runs.

use super::memory::Gauge;
use super::ulimit::Ulimits;
use crate::Failure;
use bytesize::ByteSize;
use cykas_models::internal::catch_panic;
use indicatif::{HumanCount, ProgressBar};
use serde::{Deserialize, Serialize};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::thread;
use std::time::{Duration, Instant};

const MEASURE_EVERY: Duration = Duration::from_millis(10);
/// A quick search shows no progress at all.
const QUIET_FOR: Duration = Duration::from_millis(500);

/// A search's tables double at any moment, and between two measurements it may take this much more.
const SPURT: u64 = 16 << 20;
/// Rust's default stack, and a little for its guard and its handler of signals.
const THREAD_BYTES: u64 = (2 << 20) + (64 << 10);

/// The longest run that a search follows, as [`Cutoff::Depth`] says. A trace can hold no longer one,
/// and Stateright's depth-first search keeps a copy of the path to each state that it has yet to visit.
pub(crate) const MAX_DEPTH: usize = 2000;

static INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// The flag that, once set, ends every search of this process as inconclusive.
pub fn interrupt() -> Arc<AtomicBool> {
    INTERRUPTED.clone()
}

pub fn is_interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Limits {
    pub timeout: Option<Duration>,
    /// In bytes. A safe share of what the machine has, if absent.
    pub max_memory: Option<u64>,
    /// Whether to show progress, where standard error is a terminal.
    pub shows_progress: bool,
}

/// Why a search is incomplete.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Cutoff {
    Timeout,
    Memory,
    Interrupt,
    /// The search was random.
    Sampled,
    /// Runs grew longer than any finite system's are likely to.
    Depth,
    /// Every state was searched, but liveness is unknown: a message waits while packets go round,
    /// and an armed timer never gets its turn.
    Undrained,
    /// A handler does not return.
    Stuck,
}

impl Cutoff {
    /// The oldest file format that can hold it.
    pub fn format(self) -> u32 {
        match self {
            Self::Timeout | Self::Memory | Self::Interrupt | Self::Sampled => 1,
            Self::Depth | Self::Undrained => 2,
            Self::Stuck => 3,
        }
    }

    pub fn cause(self) -> &'static str {
        match self {
            Self::Timeout => "the time ran out",
            Self::Memory => "the memory limit was reached",
            Self::Interrupt => "the search was interrupted",
            Self::Sampled => "a random search covers only some runs",
            Self::Depth => "runs go on past 2,000 steps, so the state seems to grow without end",
            Self::Undrained => "a message waits on a timer, but the network may never drain",
            Self::Stuck => "a handler does not return",
        }
    }

    pub fn advice(self) -> &'static str {
        match self {
            Self::Timeout => "raise --timeout, or check a smaller system",
            Self::Memory => "raise --max-memory (and any `ulimit`), or check a smaller system",
            Self::Interrupt => "let it run to the end for a verdict",
            Self::Sampled => "use --search dfs for a verdict",
            Self::Depth => {
                "the likely cause is a counter or a queue that grows on every timeout or packet; \
                 bound it, or use `check --search bfs` if it is bounded"
            }
            Self::Undrained => {
                "packets can go round for ever, and a timer is only sure to fire once nothing is \
                 in flight; let the packets die out"
            }
            Self::Stuck => "look for a loop without end",
        }
    }
}

/// Holds one check to its limits.
pub struct Watch {
    started: Instant,
    timeout: Option<Duration>,
    max_memory: u64,
    gauge: Gauge,
    ulimits: Ulimits,
    next_measurement: Instant,
    phase: String,
    phase_started: Instant,
    progress: ProgressBar,
    /// Set once a rival search has the answer.
    is_over: Option<Arc<AtomicBool>>,
}

impl Watch {
    pub fn new(limits: Limits) -> Self {
        let (mut gauge, now) = (Gauge::new(), Instant::now());
        let spinner = limits.shows_progress.then(ProgressBar::new_spinner);
        Self {
            started: now,
            timeout: limits.timeout,
            max_memory: limits.max_memory.unwrap_or_else(|| gauge.safe_share()),
            gauge,
            ulimits: Ulimits::read(),
            next_measurement: now,
            phase: "searching".to_owned(),
            phase_started: now,
            progress: spinner.unwrap_or_else(ProgressBar::hidden),
            is_over: None,
        }
    }

    /// The same limits, for one of several searches. It may have less time, or be ended by a flag.
    pub(crate) fn branch(&self, time: Option<Duration>, is_over: Option<Arc<AtomicBool>>) -> Self {
        let left = self.timeout.map(|timeout| timeout.saturating_sub(self.elapsed()));
        let (timeout, max_memory) = (left.into_iter().chain(time).min(), Some(self.max_memory));
        let mut branch = Self::new(Limits { timeout, max_memory, shows_progress: false });
        if is_over.is_some() {
            (branch.progress, branch.is_over) = (self.progress.clone(), is_over);
        }
        branch
    }

    /// Runs `work` on each of the threads, and sets `must_stop` once `poll` names a limit.
    pub(crate) fn over_threads<T: Send>(
        &mut self,
        threads: usize,
        must_stop: &AtomicBool,
        poll: impl Fn(&mut Self) -> Option<Cutoff>,
        work: impl Fn() -> T + Sync,
    ) -> Result<(Vec<T>, Option<Cutoff>), Failure> {
        self.make_room_for(threads)?;
        let mut cutoff = poll(self);
        must_stop.fetch_or(cutoff.is_some(), Ordering::Relaxed);
        let work = || catch_panic(&work).inspect_err(|_| must_stop.store(true, Ordering::Relaxed));
        thread::scope(|scope| {
            let spawn = |_| thread::Builder::new().spawn_scoped(scope, work);
            let workers: Result<Vec<_>, _> = (0..threads).map(spawn).collect();
            let started = Instant::now();
            while cutoff.is_none() && workers.iter().flatten().any(|worker| !worker.is_finished()) {
                thread::sleep((started.elapsed() / 100).min(MEASURE_EVERY));
                cutoff = poll(self);
            }
            must_stop.store(true, Ordering::Relaxed);
            let ends =
                workers.map_err(|_| Failure::Threads(threads))?.into_iter().flat_map(|w| w.join());
            Ok((ends.collect::<Result<_, _>>().map_err(Failure::Panic)?, cutoff))
        })
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    /// Names the work that the next calls of [`Self::poll`] report on.
    pub fn begin(&mut self, phase: &str) {
        log::info!("{phase}");
        (self.phase, self.phase_started) = (phase.to_owned(), Instant::now());
    }

    /// A thread that starts with no memory to spare aborts the process, so this refuses it first.
    pub(crate) fn make_room_for(&self, threads: usize) -> Result<(), Failure> {
        let is_tight =
            self.ulimits.unmapped().is_some_and(|room| room < threads as u64 * THREAD_BYTES);
        if is_tight { Err(Failure::Threads(threads)) } else { Ok(()) }
    }

    /// The limit that has been reached, if any. Cheap enough to call every millisecond.
    pub fn poll(&mut self, unique_states: impl FnOnce() -> u64) -> Option<Cutoff> {
        self.poll_counting("states", unique_states)
    }

    /// The same, for a search whose progress is not counted in states.
    pub fn poll_counting(&mut self, unit: &str, count: impl FnOnce() -> u64) -> Option<Cutoff> {
        if is_interrupted()
            || self.is_over.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
        {
            return Some(Cutoff::Interrupt);
        }
        if self.timeout.is_some_and(|timeout| self.elapsed() >= timeout) {
            return Some(Cutoff::Timeout);
        }
        if Instant::now() < self.next_measurement {
            return None;
        }
        let memory = self.gauge.resident();
        if memory > self.max_memory || self.ulimits.room().is_some_and(|room| room < memory + SPURT)
        {
            return Some(Cutoff::Memory);
        }
        self.next_measurement = Instant::now() + MEASURE_EVERY;
        if self.elapsed() > QUIET_FOR && !self.progress.is_hidden() {
            self.show(count(), unit, memory);
        }
        None
    }

    fn show(&self, count: u64, unit: &str, memory: u64) {
        let rate = count as f64 / self.phase_started.elapsed().as_secs_f64();
        self.progress.set_message(format!(
            "{}: {} {unit}, {}/s, {}, {} s",
            self.phase,
            HumanCount(count),
            HumanCount(rate as u64),
            ByteSize(memory),
            self.elapsed().as_secs()
        ));
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        // A branch shares its trunk's.
        if self.is_over.is_none() {
            self.progress.finish_and_clear();
        }
    }
}
