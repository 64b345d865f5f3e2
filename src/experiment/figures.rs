//! What each experiment plots.

use super::field;
use super::grids::{ACTORS, Experiment, INTERVALS_MS, KBPS, Setting};
use super::plot::{Figure, Line, Panel, Scale};
use super::results::{Cell, Results};
use super::spread::Spread;
use crate::sim::Metric;
use crate::style::plural;
use std::time::Duration;

const SPEEDUP: &str = "speed-up over mfss";
/// The stem of the name of the second plot of `scalability`.
pub(super) const CROSSOVER: &str = "crossover";

type Coordinate = fn(&Setting) -> f64;

/// Each figure, with the stem of its file's name.
pub(super) fn of(results: &Results) -> Vec<(&'static str, Figure)> {
    let figure = match results.plan.experiment {
        Experiment::Scalability => scalability(results),
        Experiment::Jobs => jobs(results),
        Experiment::Field => return field::figures(results),
        Experiment::Hotspots => with_and_without_jobs(
            results,
            "Hotspots that draw 80% of the messages",
            ("hotspot actors (%)", Scale::Linear, |s| 100.0 * s.traffic.hotspots),
        ),
        Experiment::Payload => with_and_without_jobs(
            results,
            "Uniform traffic, by the size of the payload",
            ("payload (bytes)", Scale::Log, |s| s.model.payload_bytes as f64),
        ),
    };
    let crossover = crossover(results).map(|figure| (CROSSOVER, figure));
    [(results.plan.name(), figure)].into_iter().chain(crossover).collect()
}

fn scalability(results: &Results) -> Figure {
    let panels = KBPS.map(|kbps| Panel {
        title: format!("{kbps} kBps"),
        x: ("actors", Scale::Log),
        lines: results.lines(0, |cell| {
            let Spread { mean, min, max } = cell.millis(Metric::Total)?;
            let seconds = Spread { mean: mean / 1e3, min: min / 1e3, max: max / 1e3 };
            let x = cell.setting.traffic.actors as f64;
            (bandwidth(&cell.setting) == kbps as f64).then_some((x, seconds))
        }),
    });
    let title = "Total time, by actors and bandwidth";
    Figure { y: ("total time (s)", Scale::Log), par: None, ..speedups(results, title, 4, panels) }
}

/// The paper's axis beside the one on which the matrix protocol's lines fall together.
fn crossover(results: &Results) -> Option<Figure> {
    let plan = &results.plan;
    let matrix = plan.protocols.iter().position(|protocol| protocol.name == "matrix");
    let matrix = matrix.filter(|_| plan.experiment == Experiment::Scalability)?;
    let panel = |title: &str, label, power| {
        let line = |(pen, actors): (usize, usize)| {
            let cells = results.cells();
            let own = cells.filter(|c| (c.protocol, c.setting.traffic.actors) == (matrix, actors));
            let x = |cell: &Cell| actors.pow(power) as f64 / bandwidth(&cell.setting);
            let points = own.filter_map(|cell| Some((x(&cell), cell.speedup(Metric::Total)?)));
            Line { name: format!("{actors} actors"), pen, points: points.collect() }
        };
        let lines = ACTORS.into_iter().enumerate().map(line).collect();
        Panel { title: title.into(), x: (label, Scale::Log), lines }
    };
    let panels = [
        panel("on the paper's axis", "actors / kBps", 1),
        panel("by the square of the actors", "actors² / kBps", 2),
    ];
    let figure =
        speedups(results, "Where the matrix protocol falls behind, in total time", 2, panels);
    Some(Figure { y: (SPEEDUP, Scale::Log), ..figure })
}

fn jobs(results: &Results) -> Figure {
    let panel = |metric: Metric, interval| Panel {
        title: format!("{}, {interval} ms interval", metric.name()),
        x: ("job length (ms)", Scale::Linear),
        lines: results.lines(1, |cell| {
            let x = cell.setting.traffic.job.as_micros() as f64 / 1e3;
            let is_shown = cell.setting.model.interval == Duration::from_millis(interval);
            Some(x).filter(|_| is_shown).zip(cell.speedup(metric))
        }),
    };
    let panels = Metric::ALL.into_iter().flat_map(|m| INTERVALS_MS.map(|i| panel(m, i)));
    speedups(
        results,
        "A tenth of the messages start a job (each column has its own scale)",
        4,
        panels,
    )
}

fn with_and_without_jobs(
    results: &Results,
    title: &str,
    (label, scale, x): (&'static str, Scale, Coordinate),
) -> Figure {
    let shown = [(false, Metric::Total), (true, Metric::Total), (true, Metric::Communication)];
    let panels = shown.map(|(has_jobs, metric)| Panel {
        title: format!("{} jobs, {}", if has_jobs { "with" } else { "no" }, metric.name()),
        x: (label, scale),
        lines: results.lines(1, |cell| {
            let is_shown = (cell.setting.traffic.job_share > 0.0) == has_jobs;
            is_shown.then(|| x(&cell.setting)).zip(cell.speedup(metric))
        }),
    });
    speedups(results, title, 3, panels)
}

fn speedups(
    results: &Results,
    title: &str,
    columns: usize,
    panels: impl IntoIterator<Item = Panel>,
) -> Figure {
    let plan = &results.plan;
    let (seeds, model) = (plural(plan.seeds, "seed"), plan.grid[0].model);
    let is_fixed =
        plan.grid.iter().all(|setting| setting.model.payload_bytes == model.payload_bytes);
    let payload =
        if is_fixed { format!("{} B payload; ", model.payload_bytes) } else { String::new() };
    let assumptions = payload + &model.assumptions();
    Figure {
        title: title.into(),
        note: format!("Mean of {seeds}, shaded from least to greatest; {assumptions}"),
        y: (SPEEDUP, Scale::Linear),
        par: Some(1.0),
        is_crowded: false,
        columns,
        panels: panels.into_iter().collect(),
    }
}

fn bandwidth(setting: &Setting) -> f64 {
    setting.model.bandwidth.in_kilobytes_per_second()
}
