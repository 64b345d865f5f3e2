//! What reading one file has shown of it, and whether that makes it a log.

use super::entry::{Damage, Format};
use super::lines::Line;
use super::sources::LogFile;
use super::{json_lines, samples};
use crate::judge::recording::{Place, Who};

/// What lies beside logs, and is often named as plainly.
const DOCUMENTS: [&str; 4] = ["license", "licence", "copying", "readme"];
/// The last word in the name of a file about the whole run, or of a stream beside a log.
const NOT_ACTORS: [&str; 12] = [
    "run", "harness", "build", "console", "nohup", "debug", "stdout", "stderr", "out", "err",
    "error", "errors",
];
const LOG_EXTENSIONS: [&str; 7] = ["log", "jsonl", "ndjson", "json", "txt", "out", "output"];

pub(super) struct Survey<'a> {
    pub(super) file: &'a LogFile,
    pub(super) index: usize,
    /// The actor of its first event, and whether that line named it.
    pub(super) first: Option<(Who, bool)>,
    /// Whether a line names an actor, and is no event.
    pub(super) has_presence: bool,
    /// Whether a line that could not be read has the look of an event.
    pub(super) hints_at_event: bool,
    pub(super) skipped: u64,
    pub(super) first_skipped: Option<u32>,
    /// The letters of that line, without the file's own name.
    opening: String,
    /// A last line that is the start of an event.
    pub(super) cut_line: Option<u32>,
    /// A last line that was skipped and has no line end, so it may be the start of anything.
    pub(super) unended_line: Option<u32>,
    /// The first damaged line for each format. Only in a format that is in use is it an error.
    pub(super) damage: Vec<(Format, String)>,
}

impl<'a> Survey<'a> {
    pub(super) fn new(file: &'a LogFile, index: usize) -> Self {
        Self {
            file,
            index,
            first: None,
            has_presence: false,
            hints_at_event: false,
            skipped: 0,
            first_skipped: None,
            opening: String::new(),
            cut_line: None,
            unended_line: None,
            damage: Vec::new(),
        }
    }

    pub(super) fn place(&self, line: u32) -> Place {
        Place { file: self.index, line }
    }

    pub(super) fn skip(&mut self, line: Line) {
        self.skipped += 1;
        if self.first_skipped.is_none() {
            let (stem, words) = (self.file.stem(), line.text.split(|c: char| !c.is_alphabetic()));
            self.opening = words.filter(|&word| word != stem).take(20).collect();
            self.first_skipped = Some(line.number);
        }
    }

    pub(super) fn note(&mut self, Damage { format, why, .. }: Damage, line: Line) {
        self.hints_at_event |= format == Format::Views || json_lines::has_event_key(line.text);
        if self.damage.iter().all(|(other, _)| *other != format) {
            let (number, excerpt) = (line.number, samples::excerpt(line));
            let skip = "If such lines are no events, leave them out with --skip REGEX";
            self.damage.push((format, format!("line {number}: {why}{excerpt}\n  {skip}")));
        }
    }

    /// Whether this is no log at all. `logs` have events, and lines may mention its name.
    pub(super) fn is_stray(&self, logs: &[&Self], is_mentioned: bool) -> bool {
        let (file, name) = (self.file, self.file.file_name().to_lowercase());
        let is_document = DOCUMENTS.iter().any(|document| name.starts_with(document));
        let has_extension = name.split('.').skip(1).any(|part| LOG_EXTENSIONS.contains(&part));
        let is_log = self.first.is_some() || self.has_presence || file.given.is_some();
        if is_log || logs.is_empty() || (self.hints_at_event && has_extension && !is_document) {
            return false;
        }
        let no_log_has = |part: fn(&LogFile) -> String| {
            let own = part(file);
            logs.iter().all(|log| !part(log.file).eq_ignore_ascii_case(&own))
        };
        let last_word = |file: &LogFile| {
            let stem = file.stem().to_lowercase();
            let mut words = stem.rsplit(|c: char| !c.is_alphabetic());
            words.find(|word| !matches!(*word, "" | "log")).unwrap_or_default().to_owned()
        };
        let is_no_actor = NOT_ACTORS.contains(&&*last_word(file)) && no_log_has(last_word);
        (is_no_actor && !is_mentioned && !self.hints_at_event)
            || (file.is_found && (is_document || no_log_has(|file| undigited(&file.extension()))))
    }

    /// Whether a file with no event is empty, is named like one of `logs`, or starts like one.
    pub(super) fn resembles(&self, logs: &[&Self]) -> bool {
        let stem = undigited(&self.file.stem());
        let is_alike = |log: &&Self| {
            undigited(&log.file.stem()) == stem || (log.skipped > 0 && log.opening == self.opening)
        };
        self.skipped == 0 || logs.iter().any(is_alike)
    }
}

fn undigited(name: &str) -> String {
    name.replace(|c: char| c.is_ascii_digit(), "")
}
