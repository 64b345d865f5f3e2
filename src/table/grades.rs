//! The same rows on many programs, such as a class's homework.

use super::render::{Grid, verdict};
use super::{Row, Table};
use crate::program;
use crate::report::Caveat;
use crate::style::{defused, safe, wrapped};
use crate::trace::particulars;
use anyhow::{Result, ensure};
use cykas_models::internal::Catalogue;
use cykas_search::internal::{Options, is_interrupted};
use itertools::Itertools;
use serde::Serialize;

/// The first format that has programs.
const FORMAT: u32 = 3;

#[derive(Serialize)]
pub(crate) struct Grades {
    format: u32,
    kind: &'static str,
    programs: Vec<Line>,
    #[serde(skip)]
    rows: Vec<Row>,
}

#[derive(Serialize)]
struct Line {
    command: String,
    /// Absent if the program did not start.
    protocol: Option<String>,
    rows: Vec<Cell>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Cell {
    Checked(Box<Row>),
    Failed { error: String },
}

impl Grades {
    /// One program at a time, so that none can keep another from its verdict.
    pub(crate) fn run(
        table: &Table,
        commands: &[String],
        catalogue: &Catalogue,
        options: &Options,
    ) -> Result<Self> {
        ensure!(
            table.rows.iter().all(|row| row.is_open),
            "some rows name a protocol, and some are for every program; put them in two tables"
        );
        let line = |command: &String| {
            let mut catalogue = catalogue.clone();
            let name = match is_interrupted() {
                true => Err(anyhow::anyhow!("the table was interrupted")),
                false => program::add(&mut catalogue, command, options.seed),
            };
            let cell = |row: &Row| match &name {
                Ok(name) => match row.filled(name).run(&catalogue, options) {
                    Ok(row) => Cell::Checked(Box::new(row)),
                    Err(error) => Cell::Failed { error: format!("{error:#}") },
                },
                Err(error) => Cell::Failed { error: error.root_cause().to_string() },
            };
            let rows = table.rows.iter().map(cell).collect();
            Line { command: command.clone(), protocol: name.ok(), rows }
        };
        let programs = commands.iter().map(line).collect();
        Ok(Self { format: FORMAT, kind: "grades", programs, rows: table.rows.clone() })
    }

    pub(crate) fn is_complete(&self) -> bool {
        let mut cells = self.programs.iter().flat_map(|line| &line.rows);
        cells.all(|cell| matches!(cell, Cell::Checked(row) if !row.is_inconclusive()))
    }

    fn cells<'a>(&'a self, line: &'a Line) -> impl Iterator<Item = (&'a Row, &'a Cell)> {
        self.rows.iter().zip(&line.rows)
    }

    pub(crate) fn grid(&self) -> Grid {
        let header = ["Program".to_owned()]
            .into_iter()
            .chain(self.rows.iter().map(|row| safe(&row.title())));
        let line = |line: &Line| {
            let cells = self.cells(line).map(|(asked, cell)| cell.summary(asked));
            [safe(&line.command)].into_iter().chain(cells).collect()
        };
        Grid::new(header.collect(), self.programs.iter().map(line).collect())
    }

    /// What the cells of the grid have no room for.
    pub(crate) fn footnotes(&self) -> String {
        let mut notes = Vec::new();
        for line in &self.programs {
            for (asked, cell) in self.cells(line) {
                let note = |about: &str, text: &str| format!("{}: {}", safe(about), safe(text));
                notes.extend(cell.trouble().map(|text| note(&line.command, &text)));
                let of_caveat = |caveat: &Caveat| match caveat.is_about_program() {
                    true => caveat.text.clone(),
                    false => note(&asked.title(), &caveat.text),
                };
                notes.extend(cell.caveats().iter().map(of_caveat));
            }
        }
        let text: String = notes.iter().unique().map(|note| wrapped(note, "! ", "  ")).collect();
        if text.is_empty() { text } else { format!("\n{text}") }
    }

    /// Two columns for each row: one word to sort by, and all the rest.
    pub(crate) fn sheet(&self) -> Grid {
        let titles = self.rows.iter().flat_map(|row| [row.title(), row.title() + ": details"]);
        let header = ["command", "protocol"].map(String::from).into_iter().chain(titles);
        let line = |line: &Line| {
            let cells = self.cells(line).flat_map(|(asked, cell)| {
                let caveats = cell.caveats().iter().map(|caveat| caveat.kind.clone());
                let details =
                    [cell.summary(asked)].into_iter().chain(cell.trouble()).chain(caveats);
                [cell.word().to_owned(), details.collect_vec().join("; ")]
            });
            let names = [line.command.clone(), line.protocol.clone().unwrap_or_default()];
            names.into_iter().chain(cells).collect()
        };
        Grid::new(header.collect(), self.programs.iter().map(line).collect())
    }
}

impl Cell {
    fn word(&self) -> &'static str {
        match self {
            Self::Checked(row) => row.extras.verdict.map_or("", |verdict| verdict.name()),
            Self::Failed { .. } => "error",
        }
    }

    /// It shows what the program's declarations added to the row, or promising less would pay.
    fn summary(&self, asked: &Row) -> String {
        let Self::Checked(row) = self else { return self.word().to_owned() };
        let mut declared = row.config.clone();
        (declared.early_timeouts, declared.program) = (None, None);
        let is_added = |words: &String| !particulars(&asked.config).contains(words);
        match particulars(&declared).filter(is_added).join(", ") {
            added if added.is_empty() => verdict(row),
            added => format!("{} ({added})", verdict(row)),
        }
    }

    /// Why there is no verdict, in a line.
    fn trouble(&self) -> Option<String> {
        match self {
            Self::Checked(row) if row.is_inconclusive() => Some(row.extras.cutoff?.cause().into()),
            Self::Checked(_) => None,
            Self::Failed { error } => error.lines().next().map(defused),
        }
    }

    fn caveats(&self) -> &[Caveat] {
        match self {
            Self::Checked(row) => row.caveats(),
            Self::Failed { .. } => &[],
        }
    }
}
