//! The cells that show a table of checks.

mod grid;
mod latex;

pub(crate) use grid::Grid;

use super::{Row, Table};
use crate::style::{grouped, plural, safe, size};
use crate::trace::{cast, particulars};
use cykas_models::internal::Sending;
use cykas_search::Strategy;
use std::ops::Range;

const HEADER: [&str; 9] = [
    "Protocol",
    "Size",
    "Network",
    "Total states",
    "Unique states",
    "Depth",
    "Time (s)",
    "Verdict",
    "Note",
];
const NUMERIC: Range<usize> = 3..7;

impl Row {
    fn size(&self) -> String {
        let (config, actors) = (&self.config, self.config.actors());
        let mut parts = vec![match &config.sending {
            Sending::Budgets(budgets) => size(budgets),
            Sending::Endless { window, .. } => format!("{actors} endless, window {window}"),
            Sending::Scenario(scenario) => format!("scenario of {}", cast(scenario)),
        }];
        parts.extend(particulars(config));
        parts.extend(self.extras.search.map(|search| search.name().to_owned()));
        parts.extend(self.extras.plain.then(|| "plain".to_owned()));
        parts.extend(self.extras.no_symmetry.then(|| "no symmetry".to_owned()));
        parts.join(", ")
    }

    fn network(&self) -> String {
        match (self.config.network.name(), self.config.faults()) {
            (name, 0) => name.to_owned(),
            (name, faults) => format!("{name} ({faults})"),
        }
    }

    /// For a table in which it is a column.
    pub(super) fn title(&self) -> String {
        match &*self.extras.note {
            "" => format!("{}, {}", self.size(), self.network()),
            note => note.to_owned(),
        }
    }

    /// The symbolic search counts other states than the rest, and a row has room for 64 bits.
    fn unique_states(&self) -> Option<String> {
        let count = self.extras.unique_states?;
        let mark = match self.extras.search {
            Some(Strategy::Symbolic) if count == u64::MAX => "symbolic count: at least ",
            Some(Strategy::Symbolic) => "symbolic count: ",
            Some(Strategy::Reduced) => "reduced count: ",
            _ => "",
        };
        Some(mark.to_owned() + &grouped(count))
    }

    fn cells(&self) -> Vec<String> {
        let (config, extras) = (&self.config, &self.extras);
        let caveats = extras.caveats.iter().map(|caveat| format!(" ({})", safe(&caveat.text)));
        let verdict = verdict(self) + &caveats.collect::<String>();
        vec![
            config.protocol.clone(),
            self.size(),
            self.network(),
            extras.total_states.map(grouped).unwrap_or_default(),
            self.unique_states().unwrap_or_default(),
            extras.max_depth.map(|depth| depth.to_string()).unwrap_or_default(),
            extras.seconds.map(|seconds| format!("{seconds:.2}")).unwrap_or_default(),
            verdict,
            safe(&extras.note),
        ]
    }
}

pub(super) fn verdict(Row { extras, .. }: &Row) -> String {
    match (&extras.violates, extras.steps) {
        (Some(property), Some(steps)) => {
            format!("violated: {property} in {}", plural(steps, "step"))
        }
        (Some(property), None) => format!("violated: {property}"),
        (None, _) => extras.verdict.map(|verdict| verdict.name().to_owned()).unwrap_or_default(),
    }
}

impl Table {
    /// Without the last column if no row has a note.
    pub(crate) fn grid(&self) -> Grid {
        let has_notes = self.rows.iter().any(|row| !row.extras.note.is_empty());
        let width = HEADER.len() - usize::from(!has_notes);
        Grid {
            header: HEADER[..width].iter().map(|&title| title.to_owned()).collect(),
            rows: self.rows.iter().map(|row| row.cells()[..width].to_vec()).collect(),
            numeric: NUMERIC,
            wordy: self.rows.iter().any(|row| !row.caveats().is_empty()).then_some(NUMERIC.end),
        }
    }

    /// With every column, and numbers that a spreadsheet can read.
    pub(crate) fn sheet(&self) -> Grid {
        let cells = |row: &Row| {
            let mut cells = row.cells();
            cells[NUMERIC].iter_mut().for_each(|number| number.retain(|c| c != ','));
            cells
        };
        Grid::new(HEADER.map(String::from).into(), self.rows.iter().map(cells).collect())
    }
}
