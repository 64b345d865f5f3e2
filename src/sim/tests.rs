//! Protocols that are not ours, and that misbehave.

use super::*;
use crate::experiment::{Experiment, Plan, Results};
use crate::{Id, Label, Outbox, Protocol, Sends, Seq};
use cykas_models::internal::{Catalogue, Entry};
use cykas_search::internal::{Limits, Stuck, guarded};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

const NONE: u8 = 0;
const PANICS: u8 = 1;
const PANICS_AT_SCALE: u8 = 2;
const ECHOES: u8 = 3;
const SWALLOWS: u8 = 4;
const REPEATS: u8 = 5;
const INVENTS: u8 = 6;
const BOASTS: u8 = 7;
const VARIES: u8 = 8;
/// Its timer is always armed, and does nothing.
const TICKS: u8 = 9;
const TICKS_AND_SWALLOWS: u8 = 10;
/// Its timer is always armed, and transmits.
const BEATS: u8 = 11;
/// So the audit, which has three actors, does not see it.
const HANGS_AT_SCALE: u8 = 12;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Direct<const FLAW: u8>(usize);

impl<const FLAW: u8> Protocol<Seq> for Direct<FLAW> {
    type Packet = Option<Seq>;

    fn new(_me: Id, actors: usize) -> Self {
        static CALLS: AtomicUsize = AtomicUsize::new(0);
        assert!(FLAW != PANICS_AT_SCALE || actors <= 3, "too many");
        Self(if FLAW == VARIES { CALLS.fetch_add(1, Ordering::Relaxed) } else { 0 })
    }

    fn send(&mut self, to: Id, message: Seq, out: &mut Outbox<Option<Seq>, Seq>) {
        out.transmit(to, Some(message));
    }

    fn receive(&mut self, from: Id, packet: Option<Seq>, out: &mut Outbox<Option<Seq>, Seq>) {
        assert!(FLAW != PANICS, "oh no");
        if FLAW == HANGS_AT_SCALE && from >= 3 {
            loop {
                std::thread::park();
            }
        }
        if FLAW == ECHOES {
            out.transmit(from, None);
        }
        let Some(message) = packet.filter(|_| ![SWALLOWS, TICKS_AND_SWALLOWS].contains(&FLAW))
        else {
            return;
        };
        out.deliver(if FLAW == INVENTS { 99 } else { from }, message);
        if FLAW == REPEATS {
            out.deliver(from, message);
        }
    }

    fn timers(&self) -> Vec<usize> {
        if [TICKS, TICKS_AND_SWALLOWS, BEATS].contains(&FLAW) { vec![0, 7] } else { vec![] }
    }

    fn timeout(&mut self, _timer: usize, out: &mut Outbox<Option<Seq>, Seq>) {
        if FLAW == BEATS {
            out.transmit(0, None);
        }
    }

    fn label(packet: &Option<Seq>) -> Label<'_, Seq> {
        let label = Label::new("<data>").with_metadata(if FLAW == BOASTS { usize::MAX } else { 3 });
        packet.iter().fold(label, Label::carrying)
    }
}

fn catalogue_with<const FLAW: u8>() -> Catalogue {
    let mut catalogue = Catalogue::default();
    catalogue.add(Entry::new::<Direct<FLAW>>("mfss", "takes the baseline's name"));
    catalogue
}

fn simulate<const FLAW: u8>() -> anyhow::Result<serde_json::Value> {
    simulate_from(&catalogue_with::<FLAW>())
}

/// The run's JSON, once every other rendering has been made too.
fn simulate_from(catalogue: &Catalogue) -> anyhow::Result<serde_json::Value> {
    let workload = Workload::generate(Traffic { actors: 4, msgs: 2, ..Traffic::DEFAULT }, 0)?;
    let protocols = choose(&["mfss"], catalogue)?;
    admit(&protocols[0], Sends::Unicast, catalogue)?;
    // Shorter than the delay, so a heartbeat is always in flight.
    let model = Model { timer: Duration::from_millis(3), ..Model::DEFAULT };
    let contest =
        Contest::new(&protocols, None, &workload, model, Keep { diagram: true, log: true })?;
    roxmltree::Document::parse(&contest.to_svg())?;
    assert!(contest.to_text().contains("mfss") && contest.to_csv().contains("mfss"));
    assert!(contest.to_latex().contains("mfss") && !contest.to_latex().contains("<data>"));
    assert!(contest.to_log().lines().count() >= 4);
    assert!(contest.stops().all(|stop| stop.is_violation() != stop.cause.contains("the limit")));
    Ok(serde_json::from_str::<serde_json::Value>(&contest.to_json())?["runs"][0].take())
}

#[test]
fn a_users_protocol_is_timed_against_our_own_baseline() {
    let run = simulate::<NONE>().unwrap();
    assert_eq!(run["by_kind"]["<data>"]["bytes"], 8 * 123);
    assert!(run["communication_speedup"].as_f64().unwrap() > 1.0);
}

#[test]
fn each_flaw_ends_the_run_with_its_cause() {
    for (run, outcome, cause) in [
        (simulate::<PANICS>(), "panic", "oh no"),
        (simulate::<PANICS_AT_SCALE>(), "panic", "too many"),
        (simulate::<ECHOES>(), "limit", "8,000 packets"),
        (simulate::<SWALLOWS>(), "liveness", ", nor 5 more"),
        (simulate::<TICKS_AND_SWALLOWS>(), "liveness", ", nor 5 more"),
        (simulate::<REPEATS>(), "integrity", "a second time"),
        (simulate::<INVENTS>(), "integrity", "from P99, but P0 sent it"),
    ] {
        let run = run.unwrap();
        assert_eq!(run["outcome"], outcome);
        assert!(run["cause"].as_str().unwrap().contains(cause), "{run}");
        assert!(run["total_time_ms"].is_null());
    }
}

#[test]
fn no_size_overflows() {
    assert!(simulate::<BOASTS>().unwrap()["total_time_ms"].as_f64().unwrap() > 1e7);
}

#[test]
fn a_protocol_that_is_not_deterministic_is_refused() {
    assert!(format!("{:#}", simulate::<VARIES>().unwrap_err()).contains("not deterministic"));
}

#[test]
fn a_timer_that_is_always_armed_does_not_keep_the_run_going() {
    let (plain, ticking) = (simulate::<NONE>().unwrap(), simulate::<TICKS>().unwrap());
    assert_eq!(ticking["total_time_ms"], plain["total_time_ms"]);
    assert!(ticking["timeouts"].as_u64().unwrap() > 0 && plain.get("timeouts").is_none());
    let beating = simulate::<BEATS>().unwrap();
    assert_eq!(beating["packets"], 8 + beating["timeouts"].as_u64().unwrap());
}

#[test]
fn a_handler_that_never_returns_is_named() {
    type Job = fn(&Catalogue) -> anyhow::Result<()>;
    let experiment: Job = |catalogue| {
        let protocols = choose(&["mfss"], catalogue)?;
        let plan = Plan::new(Experiment::Field, protocols, Model::DEFAULT, 1, catalogue)?;
        drop(Results::measure(plan, &indicatif::ProgressBar::hidden()));
        Ok(())
    };
    for job in [|catalogue: &Catalogue| simulate_from(catalogue).map(drop), experiment] {
        // The stuck threads are lost, so they must not be those of other tests.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
        let impatient = Limits { timeout: Some(Duration::ZERO), ..Limits::default() };
        let job = move |catalogue: &Catalogue| pool.install(|| job(catalogue));
        let error = guarded(&catalogue_with::<HANGS_AT_SCALE>(), impatient, job).unwrap_err();
        assert!(error.is::<Stuck>() && error.to_string().contains("from actor 3"), "{error}");
    }
}
