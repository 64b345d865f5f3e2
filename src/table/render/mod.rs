//! A table as text, Markdown or LaTeX.

mod latex;

use super::{Row, Table};
use crate::style::{columns, grouped, plural, safe, size};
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
        let faults =
            if config.faults() > 0 { format!(" ({})", config.faults()) } else { String::new() };
        let verdict = match (&extras.violates, extras.steps) {
            (Some(property), Some(steps)) => {
                format!("violated: {property} in {}", plural(steps, "step"))
            }
            (Some(property), None) => format!("violated: {property}"),
            (None, _) => {
                extras.verdict.map(|verdict| verdict.name().to_owned()).unwrap_or_default()
            }
        };
        let caveats = extras.caveats.iter().map(|caveat| format!(" ({})", safe(&caveat.text)));
        let verdict = verdict + &caveats.collect::<String>();
        vec![
            config.protocol.clone(),
            self.size(),
            config.network.name().to_owned() + &faults,
            extras.total_states.map(grouped).unwrap_or_default(),
            self.unique_states().unwrap_or_default(),
            extras.max_depth.map(|depth| depth.to_string()).unwrap_or_default(),
            extras.seconds.map(|seconds| format!("{seconds:.2}")).unwrap_or_default(),
            verdict,
            safe(&extras.note),
        ]
    }
}

/// The header and the cells, without the last column if no row has a note.
fn grid(table: &Table) -> (&'static [&'static str], impl Iterator<Item = Vec<String>>) {
    let width = HEADER.len() - usize::from(table.rows.iter().all(|row| row.extras.note.is_empty()));
    (&HEADER[..width], table.rows.iter().map(move |row| row.cells()[..width].to_vec()))
}

pub(crate) fn text(table: &Table) -> String {
    let (header, rows) = grid(table);
    columns(header, rows, NUMERIC)
}

pub(crate) fn markdown(table: &Table) -> String {
    let escape = |c: char| if r"\`*_[]<>|&~$!#".contains(c) { format!("\\{c}") } else { c.into() };
    let escape = |cell: &str| cell.chars().map(escape).collect();
    let (header, rows) = grid(table);
    let rule =
        (0..header.len()).map(|column| if NUMERIC.contains(&column) { "--:|" } else { "---|" });
    let rows = rows.map(|cells| format!("| {} |\n", joined(&cells, escape, " | ")));
    format!(
        "| {} |\n|{}\n{}",
        header.join(" | "),
        rule.collect::<String>(),
        rows.collect::<String>()
    )
}

pub(crate) fn latex(table: &Table) -> String {
    let (header, rows) = grid(table);
    let has_caveats = table.rows.iter().any(|row| !row.caveats().is_empty());
    let alignment = header.iter().enumerate().map(|(column, &title)| match title {
        _ if NUMERIC.contains(&column) => "r",
        // On one line, a caveat would push the table off any page.
        "Verdict" if has_caveats => "p{6cm}",
        _ => "l",
    });
    let rows: String = rows.map(|cells| joined(&cells, latex::escape, " & ") + " \\\\\n").collect();
    let fallback = if rows.contains(r"\cykaschar") { latex::FALLBACK } else { "" };
    format!(
        "% Needs \\usepackage{{booktabs}}\n{fallback}\\begin{{tabular}}{{{}}}\n\\toprule\n{} \\\\\n\\midrule\n{rows}\\bottomrule\n\\end{{tabular}}\n",
        alignment.collect::<String>(),
        header.join(" & ")
    )
}

fn joined(cells: &[String], escape: impl Fn(&str) -> String, separator: &str) -> String {
    cells.iter().map(|cell| escape(cell)).collect::<Vec<_>>().join(separator)
}
