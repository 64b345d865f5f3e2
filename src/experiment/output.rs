//! An experiment's files and its text.

use super::grids::Experiment;
use super::plan::Plan;
use super::results::{Cell, Results};
use super::spread::Spread;
use super::{field, figures};
use crate::sim::sheet::{self, Format, Row};
use crate::sim::{self, Cost, Measures, Metric};
use crate::style::columns;
use serde_json::json;

impl Plan {
    /// Every file that it may write.
    pub(crate) fn file_names(&self) -> Vec<String> {
        let name = self.name();
        let plots = match self.experiment {
            Experiment::Field => &field::PLOTS[..],
            Experiment::Scalability => &[name, figures::CROSSOVER],
            _ => &[name],
        };
        let plots = plots.iter().map(|stem| format!("{stem}.svg"));
        self.sheet_names().into_iter().chain(plots).collect()
    }

    /// Of the file with every run, and of the one with their means.
    fn sheet_names(&self) -> [String; 2] {
        [".csv", "-summary.csv"].map(|end| format!("{}{end}", self.name()))
    }
}

impl Results {
    /// The name and the content of each file.
    pub(crate) fn files(&self) -> anyhow::Result<Vec<(String, String)>> {
        let format = self.format();
        let runs = self.cells().flat_map(|cell| self.each_run(cell, format));
        let means = self.cells().map(|cell| self.summary(cell, format));
        let sheets = [sheet::to_csv(format, runs), sheet::to_csv(format, means)];
        let mut files: Vec<_> = self.plan.sheet_names().into_iter().zip(sheets).collect();
        for (name, figure) in figures::of(self) {
            files.push((format!("{name}.svg"), figure.to_svg()?));
        }
        Ok(files)
    }

    pub(crate) fn to_text(&self) -> String {
        let is_field = self.plan.experiment == Experiment::Field;
        let mut text = if is_field { field::text(self) } else { self.speedups() };
        for (index, protocol) in self.plan.protocols.iter().enumerate() {
            let runs =
                self.cells().filter(|cell| cell.protocol == index).flat_map(|cell| cell.runs);
            text +=
                &sim::unpaid_warning(&protocol.name, runs.map(|run| run.unpaid_deliveries).sum());
        }
        text
    }

    /// Each protocol's mean speed-up in total time, a line for each setting.
    fn speedups(&self) -> String {
        let (plan, cells) = (&self.plan, self.cells().collect::<Vec<_>>());
        let axes = plan.experiment.axes();
        let names = plan.protocols.iter().skip(1).map(|protocol| &*protocol.name);
        let header: Vec<_> = axes.iter().copied().chain(names).collect();
        let rows = cells.chunks(plan.protocols.len()).map(|cells| {
            let fields = cells[0].setting.fields(Format::First);
            let place =
                axes.iter().map(|&axis| fields[axis].as_f64().unwrap_or_default().to_string());
            let speedups = cells[1..].iter().map(|cell| cell.speedup(Metric::Total));
            let speedups =
                speedups.map(|speedup| speedup.map_or("-".into(), |s| sim::factor(s.mean)));
            place.chain(speedups).collect()
        });
        let table = columns(&header, rows, 0..header.len());
        format!("{}: mean speed-up over mfss in total time\n{table}", plan.name())
    }

    fn format(&self) -> Format {
        let has_timers = self.cells().flat_map(|cell| cell.runs).any(|run| run.has_timers);
        let formats = self.plan.grid.iter().map(|s| s.model.format(s.traffic.sends, has_timers));
        formats.fold(Format::First, Format::max)
    }

    fn start_row(&self, cell: Cell, format: Format, key: &str, number: usize) -> Row {
        let mut row = cell.setting.fields(format);
        row.insert(key.into(), json!(number));
        row.insert("protocol".into(), json!(self.plan.protocols[cell.protocol].name));
        row
    }

    fn each_run(&self, cell: Cell, format: Format) -> Vec<Row> {
        let row = |(seed, run): (usize, &Measures)| {
            let figures = run.fields(cell.baselines.get(seed), format);
            self.start_row(cell, format, "seed", seed).into_iter().chain(figures).collect()
        };
        cell.runs.iter().enumerate().map(row).collect()
    }

    fn summary(&self, cell: Cell, format: Format) -> Row {
        let mut row = self.start_row(cell, format, "seeds", cell.runs.len());
        let mut add = |key: &str, spread: Option<Spread>| {
            let round = |value: f64| (value * 1e6).round() / 1e6;
            row.insert(key.into(), json!(spread.map(|s| round(s.mean))));
            row.insert(format!("{key}_min"), json!(spread.map(|s| round(s.min))));
            row.insert(format!("{key}_max"), json!(spread.map(|s| round(s.max))));
        };
        for metric in Metric::ALL {
            let (time, speedup) = metric.keys();
            add(time, cell.millis(metric));
            add(speedup, cell.speedup(metric));
        }
        if format == Format::Second {
            Cost::ALL.into_iter().for_each(|cost| add(cost.key(), cell.cost(cost)));
        }
        row
    }
}
