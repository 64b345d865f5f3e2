//! `cykas table`.

use super::flags::LimitFlags;
use super::programs::{self, SeededExecFlags};
use super::{Status, catch_interrupts, note, print};
use crate::files::{self, Kind};
use crate::style::{BAD, GOOD, UNSURE, defused, paint, plural};
use crate::table::{self, Grades, Row, Table, render::Grid};
use anyhow::{Context, Result, ensure};
use cykas_models::internal::Catalogue;
use cykas_search::internal::Options;
use serde::Serialize;
use std::path::PathBuf;

/// Run a table of checks, or run a stored one again as a regression test
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  cykas table --only paper --format latex
  cykas table --rows mine.json --format json > expected.json
  cykas table --check expected.json
  cykas table --rows tests.json --exec 'python3 a/node.py' --exec 'node b/node.mjs' --format csv

With several --exec, rows that name no protocol are run on each program, which gets one line.
A row that is violated is a result like any other: only a difference under --check is exit 1.
The limits apply to each row.")]
pub(super) struct Args {
    /// Run one built-in table [default: paper and wide; with --exec, one small size on each network]
    #[arg(long, value_enum, conflicts_with_all = ["rows", "check"])]
    only: Option<Preset>,
    /// Run the rows of this JSON file in place of the built-in ones
    #[arg(long, value_name = "FILE", conflicts_with = "check")]
    rows: Option<PathBuf>,
    /// Run the rows of this JSON file, and report how the results differ from those stored in it
    #[arg(long, value_name = "FILE")]
    check: Option<PathBuf>,
    /// How to print the table [default: text; under --check, no table]
    #[arg(long, value_enum)]
    format: Option<Format>,
    #[command(flatten)]
    programs: SeededExecFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Preset {
    /// The paper's Table 1
    Paper,
    /// The paper's protocols and their variants, and your own, on every network
    Wide,
    /// Broadcast, multicast, timers, restarts, and sizes that need the symbolic search
    Field,
    /// What each sound protocol, and your own, keeps under crashes, breaks, faults and restarts
    Guarantees,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    #[value(alias = "md")]
    Markdown,
    Json,
    #[value(alias = "tex")]
    Latex,
    Csv,
}

pub(super) fn run(args: Args, catalogue: &Catalogue) -> Result<Status> {
    let file = args.check.as_deref().or(args.rows.as_deref());
    let (commands, format) = (&args.programs.programs.exec, args.format.unwrap_or(Format::Text));
    let mut stored: Table = match (file, args.only) {
        (Some(path), _) => files::read_json(path, Kind::Table)?,
        (_, Some(Preset::Paper)) => Table::new(table::paper()),
        (_, Some(Preset::Wide)) => Table::new(table::wide(&args.programs.start(catalogue)?)),
        (_, Some(Preset::Field)) => Table::new(table::field()),
        (_, Some(Preset::Guarantees)) => {
            Table::new(table::guarantees(&args.programs.start(catalogue)?))
        }
        (_, None) if !commands.is_empty() => Table::new(table::networks()),
        (_, None) => Table::new([table::paper(), table::wide(catalogue)].concat()),
    };
    let options = Options { seed: args.programs.seed, ..args.limits.options() };
    let name = || file.map_or("table".into(), files::input_name);
    catch_interrupts();
    if commands.len() > 1 && stored.has_open_rows() {
        ensure!(
            args.check.is_none(),
            "--check compares one program with its rows; use --rows, or one --exec"
        );
        let grades = Grades::run(&stored, commands, catalogue, &options).with_context(name)?;
        let footnotes =
            if matches!(format, Format::Text) { grades.footnotes() } else { String::new() };
        print(&(rendered(&grades, grades.grid(), grades.sheet(), format) + &footnotes))?;
        return Ok(if grades.is_complete() { Status::Clean } else { Status::Inconclusive });
    }
    let catalogue = &args.programs.start(catalogue)?;
    if let Some(program) = programs::names(catalogue).next() {
        stored = stored.filled(&program);
    }
    let run = || {
        args.check.as_ref().map(|_| stored.require_results()).transpose()?;
        stored.run(catalogue, &options)
    };
    let fresh = run().with_context(name)?;
    let shown = || rendered(&fresh, fresh.grid(), fresh.sheet(), format);

    if args.check.is_none() {
        print(&shown())?;
        let is_complete = !fresh.rows.iter().any(Row::is_inconclusive);
        return Ok(if is_complete { Status::Clean } else { Status::Inconclusive });
    }
    let (differences, status) = compare(&stored, &fresh);
    match format {
        Format::Text => print(&(differences + "\n"))?,
        _ => {
            print(&shown())?;
            note(&differences);
        }
    }
    Ok(status)
}

fn rendered(table: &impl Serialize, grid: Grid, sheet: Grid, format: Format) -> String {
    match format {
        Format::Text => grid.to_text(),
        Format::Markdown => grid.to_markdown(),
        Format::Json => files::to_json(table),
        Format::Latex => grid.to_latex(),
        Format::Csv => sheet.to_csv(),
    }
}

fn compare(stored: &Table, fresh: &Table) -> (String, Status) {
    let (mut text, mut differing, mut cut_off) = (String::new(), 0, 0);
    for (number, (old, new)) in (1..).zip(stored.rows.iter().zip(&fresh.rows)) {
        let lines = match old.differences(new) {
            Some(lines) if lines.is_empty() => continue,
            Some(lines) => {
                differing += 1;
                lines
            }
            None => {
                cut_off += 1;
                vec!["cut off before it could be compared".to_owned()]
            }
        };
        let lines: Vec<_> = lines.iter().map(|line| defused(line)).collect();
        text += &format!("row {number}, {}\n    {}\n", old.heading(), lines.join("\n    "));
    }
    let rows = plural(stored.rows.len(), "row");
    let (style, headline, status) = match (differing, cut_off) {
        (0, 0) => (GOOD, format!("✓ no difference in {rows}"), Status::Clean),
        (0, _) => (UNSURE, format!("? inconclusive in {cut_off} of {rows}"), Status::Inconclusive),
        _ => (BAD, format!("✗ differences in {differing} of {rows}"), Status::Violation),
    };
    text += &paint(style, &headline);
    for (number, row) in (1..).zip(&fresh.rows) {
        text.extend(row.caveats().iter().map(|c| format!("\n! row {number}: {}", c.text)));
    }
    (text, status)
}
