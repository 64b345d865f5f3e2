//! How text for people looks. Colour is stripped on the way out wherever it is unwanted.

use anstyle::{AnsiColor, Style};
use comfy_table::{CellAlignment, Table, presets};
use itertools::Itertools;
use std::ffi::OsStr;
use unicode_bidi::{BidiClass, bidi_class};

pub(crate) const GOOD: Style = AnsiColor::Green.on_default().bold();
pub(crate) const BAD: Style = AnsiColor::Red.on_default().bold();
pub(crate) const UNSURE: Style = AnsiColor::Yellow.on_default().bold();
pub(crate) const QUIET: Style = Style::new().dimmed();

const ISOLATE: char = '\u{2068}';
const END_ISOLATE: char = '\u{2069}';
/// What [`safe`] puts round text that runs from right to left.
pub(crate) const ISOLATES: [char; 2] = [ISOLATE, END_ISOLATE];

pub(crate) fn paint(style: Style, text: &str) -> String {
    format!("{style}{text}{style:#}")
}

pub(crate) fn unpainted(text: &str) -> String {
    anstream::adapter::strip_str(text).to_string()
}

/// `text` in lines that fit 80 columns. The first starts with `first`, and the others with `rest`.
pub(crate) fn wrapped(text: &str, first: &str, rest: &str) -> String {
    textwrap::fill(text, wrapping(80).initial_indent(first).subsequent_indent(rest)) + "\n"
}

/// Keeps names and flags with hyphens in one piece.
pub(crate) fn wrapping<'a>(columns: usize) -> textwrap::Options<'a> {
    textwrap::Options::new(columns).word_splitter(textwrap::WordSplitter::NoHyphenation)
}

/// A user's text as part of a line, in a terminal or in SVG. It cannot move the cursor or turn the
/// line round, and if it runs from right to left, it cannot swap places with its neighbours.
pub(crate) fn safe(text: &str) -> String {
    let text = defused(text);
    let runs_leftwards = |c| matches!(bidi_class(c), BidiClass::R | BidiClass::AL | BidiClass::AN);
    if text.contains(runs_leftwards) { format!("{ISOLATE}{text}{END_ISOLATE}") } else { text }
}

/// Text with spaces for its control characters, and without any that set its direction.
pub(crate) fn defused(text: &str) -> String {
    let directs = |c| matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    // XML has no way to write the last two.
    let controls =
        |c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}' | '\u{fffe}' | '\u{ffff}');
    text.replace(directs, "").replace(controls, " ")
}

/// One word of a command for a user to paste. What would act on a terminal is spelt out in
/// `$'…'`, so that the word still names the same file.
pub(crate) fn shell_word(word: impl AsRef<OsStr>) -> String {
    let word = word.as_ref();
    match word.to_str().filter(|text| defused(text) == *text).map(shlex::try_quote) {
        Some(Ok(quoted)) => quoted.into_owned(),
        _ => format!("$'{}'", word.as_encoded_bytes().escape_ascii()),
    }
}

/// A sentence with [`safe`] text in it, for a program to read.
pub(crate) fn unisolated(text: &str) -> String {
    text.replace(ISOLATES, "")
}

/// `1234567` as `1,234,567`.
pub(crate) fn grouped(count: u64) -> String {
    grouped_digits(&count.to_string())
}

pub(crate) fn grouped_digits(digits: &str) -> String {
    let groups = digits.as_bytes().rchunks(3).rev();
    groups.map(String::from_utf8_lossy).collect::<Vec<_>>().join(",")
}

/// Budgets as `--msgs` takes them: `3,2,1`.
pub(crate) fn commas(budgets: &[usize]) -> String {
    budgets.iter().map(usize::to_string).collect::<Vec<_>>().join(",")
}

/// `3×2` for three budgets of 2, and `3,2,1` for uneven ones.
pub(crate) fn size(budgets: &[usize]) -> String {
    let is_even = budgets.iter().all_equal();
    if is_even { format!("{}×{}", budgets.len(), budgets[0]) } else { commas(budgets) }
}

pub(crate) fn plural(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count as u64), if count == 1 { "" } else { "s" })
}

/// `a`, `a and b`, or `a, b and c`.
pub(crate) fn listed(words: impl IntoIterator<Item = String>) -> String {
    let mut words: Vec<_> = words.into_iter().collect();
    let last = words.pop().unwrap_or_default();
    if words.is_empty() { last } else { format!("{} and {last}", words.join(", ")) }
}

/// Aligned columns. Those in `numeric` are flush right.
pub(crate) fn columns(
    header: &[&str],
    rows: impl IntoIterator<Item = Vec<String>>,
    numeric: std::ops::Range<usize>,
) -> String {
    let mut table = Table::new();
    table.load_preset(presets::NOTHING).set_header(header).add_rows(rows);
    for (index, column) in table.column_iter_mut().enumerate() {
        column.set_padding((0, 2));
        if numeric.contains(&index) {
            column.set_cell_alignment(CellAlignment::Right);
        }
    }
    table.trim_fmt() + "\n"
}
