//! A contest for people: in a terminal, and in a paper.

use super::entrants::BASELINE;
use super::timeline::Trial;
use super::workload::Origin;
use super::{Contest, Measures, Metric, millis, unpaid_warning};
use crate::style::{BAD, GOOD, QUIET, UNSURE, grouped, paint, plural, unpainted};
use crate::table::render::Grid;
use bytesize::ByteSize;
use cykas_checkers::Property::{self, Causality, Liveness};
use cykas_models::Sends;
use cykas_models::internal::Needs;
use std::collections::BTreeSet;

impl Contest<'_> {
    pub(crate) fn to_text(&self) -> String {
        let parts = [self.heading(), self.table(), self.warnings(), self.outcomes()];
        parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n")
    }

    /// The same table, under its settings as comments. Nothing follows it to tell of a run that
    /// stopped or a delivery that was free, so it has rows for those.
    pub(crate) fn to_latex(&self) -> String {
        let runs: Vec<_> = self.runs.iter().collect();
        let mut rows = self.rows(&runs);
        let mut add = |name: &str, cell: &dyn Fn(&Trial) -> Option<String>| {
            rows.extend(row(name, self.runs.iter().map(cell).collect()));
        };
        add("deliveries that no packet paid for", &|run| {
            Some(run.result.as_ref().ok()?.unpaid_deliveries).filter(|&n| n > 0).map(grouped)
        });
        add("stopped by", &|run| Some(run.result.as_ref().err()?.kind.to_owned()));
        let settings = unpainted(&self.heading());
        let comments: String = settings.lines().map(|line| format!("% {line}\n")).collect();
        comments + &grid(&runs, rows).to_latex()
    }

    fn heading(&self) -> String {
        let (workload, model) = (self.workload, self.model);
        let jobs = workload.job_count();
        let who = match workload.origin {
            Origin::Generated(traffic) => format!(
                "{} actors × {}, {}, seed {}; {}",
                traffic.actors,
                match traffic.sends {
                    Sends::Unicast => plural(traffic.msgs, "message"),
                    Sends::Broadcast => plural(traffic.msgs, "broadcast"),
                    _ => format!("{} to {}", plural(traffic.msgs, "multicast"), traffic.group),
                },
                plural(traffic.hotspot_count(), "hotspot"),
                workload.seed,
                match jobs {
                    0 => "no jobs".to_owned(),
                    _ => format!("{} of about {:?}", plural(jobs, "job"), traffic.job),
                },
            ),
            Origin::Scenario(_) => format!(
                "a scenario of {}, {} and {}",
                plural(workload.actors(), "actor"),
                plural(workload.message_count(), "message"),
                plural(jobs, "job"),
            ),
        };
        let how = format!(
            "{}kBps, {}ms delay, {}ms interval, {}B header, {}B payload",
            model.bandwidth.in_kilobytes_per_second(),
            millis(model.delay.as_nanos()),
            millis(model.interval.as_nanos()),
            model.header_bytes,
            model.payload_bytes,
        );
        let upsets = [
            (model.loss > 0.0).then(|| format!("{}% loss", (model.loss * 1e11).round() / 1e9)),
            (!model.jitter.is_zero())
                .then(|| format!("{}ms jitter", millis(model.jitter.as_nanos()))),
            self.has_timers().then(|| format!("{}ms timers", millis(model.timer.as_nanos()))),
        ];
        let how = upsets.into_iter().flatten().fold(how, |how, more| format!("{how}, {more}"));
        format!("{who}\n{how}\n{}\n", paint(QUIET, &model.assumptions()))
    }

    /// A column for each protocol that finished.
    fn table(&self) -> String {
        let runs: Vec<_> = self.runs.iter().filter(|run| run.result.is_ok()).collect();
        if runs.is_empty() { String::new() } else { grid(&runs, self.rows(&runs)).to_text() }
    }

    /// Each figure that any of `runs` has: its name, and a cell for each run.
    fn rows(&self, runs: &[&Trial]) -> Vec<Vec<String>> {
        let all: Vec<_> = runs.iter().map(|run| run.result.as_ref().ok()).collect();
        let mut rows = Vec::new();
        let mut add = |name: &str, cell: &dyn Fn(&Measures) -> Option<String>| {
            rows.extend(row(name, all.iter().map(|measures| measures.and_then(cell)).collect()));
        };
        let speedup =
            format!("  speed-up over {}", self.chosen_baseline.as_deref().unwrap_or(BASELINE));
        for metric in Metric::ALL {
            add(metric.name(), &|m| m.millis(metric).map(time));
            add(&speedup, &|m| m.speedup(self.baseline.as_ref(), metric).map(factor));
        }
        add("median latency", &|m| m.median_latency.map(millis).map(time));
        add("p99 latency", &|m| m.p99_latency.map(millis).map(time));
        let kinds: BTreeSet<_> =
            all.iter().flatten().flat_map(|m| m.volume.by_kind.keys()).collect();
        add("packets", &|m| Some(grouped(m.volume.packets)));
        for &kind in &kinds {
            add(&format!("  {kind}"), &|m| Some(grouped(m.volume.by_kind.get(kind)?.packets)));
        }
        add("lost packets", &|m| (self.model.loss > 0.0).then(|| grouped(m.volume.lost_packets)));
        add("timeouts", &|m| m.has_timers.then(|| grouped(m.timeouts)));
        add("bytes", &|m| Some(size(m.volume.bytes)));
        for &kind in &kinds {
            add(&format!("  {kind}"), &|m| Some(size(m.volume.by_kind.get(kind)?.bytes)));
        }
        add("metadata in those", &|m| Some(m.volume.metadata_bytes).filter(|&n| n > 0).map(size));
        rows
    }

    fn warnings(&self) -> String {
        let warning = |run: &Trial| {
            Some(unpaid_warning(&run.protocol.name, run.result.as_ref().ok()?.unpaid_deliveries))
        };
        self.runs.iter().filter_map(warning).collect()
    }

    fn outcomes(&self) -> String {
        let stopped = self.runs.iter().filter_map(|run| {
            let stop = run.result.as_ref().err()?;
            let (style, sign) = if stop.is_violation() { (BAD, '✗') } else { (UNSURE, '?') };
            let headline = paint(style, &format!("{sign} {}, {}:", run.protocol.name, stop.kind));
            let excuse = self.excuse(run, stop.kind);
            let excuse = excuse.map(|why| format!("  {} {why}\n", run.protocol.name));
            Some(format!("{headline} {}\n{}", stop.cause, excuse.unwrap_or_default()))
        });
        let stopped: String = stopped.collect();
        if stopped.is_empty() {
            return paint(GOOD, "✓ no violation")
                + " in this one order of events; `check` tries all\n";
        }
        stopped
    }

    /// The likely reason for a violation, where the protocol was not made for this setting.
    fn excuse(&self, run: &Trial, kind: &str) -> Option<&'static str> {
        let needs_fifo = run.protocol.needs == Some(Needs::ReliableFifo);
        let broke = |property: Property| property.name() == kind;
        if broke(Causality) && run.timeline.sends_in_turn {
            Some("has no multicast of its own, and sends to each addressee in turn")
        } else if broke(Causality) && needs_fifo && self.model.is_unreliable() {
            Some("needs channels that keep their order and lose nothing")
        } else if broke(Property::Convergence) && run.protocol.needs == Some(Needs::Causal) {
            Some("needs a causal network, which the simulator's is not")
        } else {
            let is_helpless = self.model.loss > 0.0 && !run.timeline.has_timers;
            (broke(Liveness) && is_helpless)
                .then_some("has no timer, so it never transmits a lost packet again")
        }
    }
}

/// `None` if no run has this figure.
fn row(name: &str, cells: Vec<Option<String>>) -> Option<Vec<String>> {
    cells.iter().any(Option::is_some).then(|| {
        let cells = cells.into_iter().map(|cell| cell.unwrap_or("-".into()));
        [name.to_owned()].into_iter().chain(cells).collect()
    })
}

fn grid(runs: &[&Trial], rows: Vec<Vec<String>>) -> Grid {
    Grid::of_figures(runs.iter().map(|run| run.protocol.name.clone()), rows)
}

/// Four significant digits or more, in one unit so that columns compare at a glance.
pub(crate) fn time(ms: f64) -> String {
    match ms {
        ..10.0 => format!("{ms:.3} ms"),
        ..100.0 => format!("{ms:.2} ms"),
        ..1000.0 => format!("{ms:.1} ms"),
        ..1e15 => format!("{} ms", grouped(ms.round() as u64)),
        _ => format!("{ms:.3e} ms"),
    }
}

pub(crate) fn factor(speedup: f64) -> String {
    match speedup {
        ..0.001 => format!("{speedup:.1e}×"),
        ..0.1 => format!("{speedup:.4}×"),
        _ => format!("{speedup:.2}×"),
    }
}

fn size(bytes: u64) -> String {
    ByteSize(bytes).display().si().to_string()
}
