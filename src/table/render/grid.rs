//! Cells as text, Markdown, LaTeX or CSV.

use super::latex;
use crate::files::{csv_text, to_csv};
use crate::style::{columns, defused};
use std::ops::Range;

/// Cells of text under a header.
pub(crate) struct Grid {
    pub(super) header: Vec<String>,
    pub(super) rows: Vec<Vec<String>>,
    pub(super) numeric: Range<usize>,
    /// A column that would push the table off any page, if each cell were on one line.
    pub(super) wordy: Option<usize>,
}

impl Grid {
    pub(crate) fn new(header: Vec<String>, rows: Vec<Vec<String>>) -> Self {
        Self { header, rows, numeric: 0..0, wordy: None }
    }

    /// A column of numbers under each title. Each row starts with its name, which may be indented.
    pub(crate) fn of_figures(titles: impl Iterator<Item = String>, rows: Vec<Vec<String>>) -> Self {
        let header: Vec<_> = [String::new()].into_iter().chain(titles).collect();
        Self { numeric: 1..header.len(), header, rows, wordy: None }
    }

    pub(crate) fn to_text(&self) -> String {
        let header: Vec<_> = self.header.iter().map(String::as_str).collect();
        columns(&header, self.rows.clone(), self.numeric.clone())
    }

    pub(crate) fn to_markdown(&self) -> String {
        let escape =
            |c: char| if r"\`*_[]<>|&~$!#".contains(c) { format!("\\{c}") } else { c.into() };
        let escape = |cell: &str| cell.chars().map(escape).collect();
        let line = |cells: &Vec<String>| format!("| {} |\n", joined(cells, escape, " | "));
        let rule = |column| if self.numeric.contains(&column) { "--:|" } else { "---|" };
        let rule: String = (0..self.header.len()).map(rule).collect();
        format!("{}|{rule}\n{}", line(&self.header), self.rows.iter().map(line).collect::<String>())
    }

    pub(crate) fn to_latex(&self) -> String {
        let alignment = (0..self.header.len()).map(|column| match column {
            _ if self.numeric.contains(&column) => "r",
            _ if self.wordy == Some(column) => "p{6cm}",
            _ => "l",
        });
        let line = |cells: &Vec<String>| {
            let indent = if cells[0].starts_with("  ") { r"\quad" } else { "" };
            format!("{indent}{} \\\\\n", joined(cells, latex::escape, " & "))
        };
        let rows: String = self.rows.iter().map(line).collect();
        let body = format!("{}\\midrule\n{rows}", line(&self.header));
        let fallback = if body.contains(r"\cykaschar") { latex::FALLBACK } else { "" };
        format!(
            "% Needs \\usepackage{{booktabs}}\n{fallback}\\begin{{tabular}}{{{}}}\n\\toprule\n{body}\\bottomrule\n\\end{{tabular}}\n",
            alignment.collect::<String>(),
        )
    }

    pub(crate) fn to_csv(&self) -> String {
        let cells = |row: &Vec<String>| row.iter().map(|cell| csv_text(&defused(cell))).collect();
        to_csv([&self.header].into_iter().chain(&self.rows).map(cells))
    }
}

fn joined(cells: &[String], escape: impl Fn(&str) -> String, separator: &str) -> String {
    cells.iter().map(|cell| escape(cell)).collect::<Vec<_>>().join(separator)
}
