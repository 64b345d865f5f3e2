//! From files to a [`Recording`], whose deliveries are not yet paired with their sends.

mod addressees;
mod course;
mod entry;
mod finish;
mod json_lines;
mod lines;
mod patterns;
mod roster;
mod rotation;
mod samples;
mod sources;
mod survey;
mod views;

pub(super) use samples::Samples;
pub(super) use sources::LogSource;

use super::instructions::Instructions;
use super::limits::Headroom;
use super::recording::{Handover, Logged, Naming, OpenEnd, Place, Recording, View, Who};
use addressees::Addressees;
use anyhow::{Context, Result, anyhow, ensure};
use cykas_checkers::Property;
use entry::{Damage, Deed, Entry, Format, Reading};
use lines::Line;
use patterns::Patterns;
use regex::RegexSet;
use roster::{Roster, key};
use sources::LogFile;
use survey::Survey;
use views::{Sighting, Views};

/// About what an event takes beside its text.
const EVENT_BYTES: usize = 64;

pub(super) fn read(
    sources: &[LogSource],
    instructions: &Instructions,
    headroom: &mut Headroom,
) -> Result<(Recording, Samples)> {
    let patterns =
        instructions.patterns.as_ref().map(|(send, deliver)| Patterns::new(send, deliver));
    let patterns = patterns.transpose()?;
    let view_pattern = instructions.view_pattern.as_deref();
    let views = instructions.named().has(Property::Convergence).then(|| Views::new(view_pattern));
    let views = views.transpose()?;
    let skipped = RegexSet::new(&instructions.skipped);
    let skipped = skipped.map_err(|error| anyhow!("--skip is not valid: {error}"))?;
    let (files, left_out) = sources::list(sources, instructions)?;
    let mut reader = Reader {
        instructions,
        files: &files,
        has_prefix: patterns.is_some() || view_pattern.is_some(),
        patterns,
        views,
        skipped,
        recording: Recording::default(),
        roster: Roster::new(&instructions.aliases),
        addressees: Addressees::default(),
        samples: Samples::default(),
        formats: Vec::new(),
    };
    reader.recording.files = files.iter().map(LogFile::name).collect();
    reader.recording.left_out.files = left_out;

    let (mut surveys, mut total) = (Vec::new(), 0);
    for (index, file) in files.iter().enumerate() {
        let mut survey = Survey::new(file, index);
        let take = |line: Line| {
            headroom.claim(EVENT_BYTES + line.text.len())?;
            reader.line(&mut survey, line)
        };
        file.open()
            .and_then(|log| lines::each(log, &mut total, take))
            .with_context(|| file.name())?;
        surveys.push(survey);
    }
    for name in &instructions.crashed {
        let who = reader.roster.enrol(name, None).context("--crashed")?;
        reader.roster.actors[usize::from(who)].is_crashed = true;
    }
    reader.finish(&surveys)
}

struct Reader<'a> {
    instructions: &'a Instructions,
    files: &'a [LogFile],
    patterns: Option<Patterns>,
    views: Option<Views>,
    skipped: RegexSet,
    recording: Recording,
    roster: Roster,
    addressees: Addressees,
    samples: Samples,
    /// Those in which an event has been read.
    formats: Vec<Format>,
    /// Whether the line of an event may start with any text.
    has_prefix: bool,
}

impl Reader<'_> {
    fn line(&mut self, survey: &mut Survey, line: Line) -> Result<()> {
        if !self.skipped.is_empty() && self.skipped.is_match(line.text) {
            survey.skip(line);
            return Ok(());
        }
        let sighting = self.views.as_ref().map_or(Ok(None), |views| views.read(line.text));
        // What a view holds is no event, however it looks.
        let span = sighting.as_ref().ok().and_then(|found| found.as_ref()?.span.as_ref());
        let blanked = span.map(|span| [&line.text[..span.start], &line.text[span.end..]].join("0"));
        let text = blanked.as_deref().unwrap_or(line.text);
        let reading = match &self.patterns {
            Some(patterns) => patterns.read(line.text),
            None if text.contains(['{', '"', '\'', '=']) => match json_lines::read(text) {
                Reading::Other => course::read(text),
                reading => reading,
            },
            None => course::read(text),
        };
        let ends_in_part_of = |name| line.text.ends_with(name) && self.roster.has_longer(name);
        let is_cut = !line.is_ended
            && (matches!(reading, Reading::Damaged(Damage { may_be_cut: true, .. }))
                || sighting.is_err()
                || line.text.trim() == "{"
                || reading.actor().is_some_and(ends_in_part_of));
        if is_cut {
            (survey.cut_line, survey.hints_at_event) = (Some(line.number), true);
            return Ok(());
        }
        let at_line = || format!("line {}", line.number);
        let sighting = sighting.unwrap_or_else(|damage| {
            survey.note(damage, line);
            None
        });
        if let Reading::Entry(entry) = &reading {
            self.entry(survey, line, entry).with_context(at_line)?;
        }
        // Beside an event, an empty field is one that is not in use.
        let is_event = matches!(reading, Reading::Entry(_));
        let is_used =
            |view: &Sighting| !(is_event && view.is_json && matches!(&*view.text, "null" | "\"\""));
        if let Some(view) = sighting.filter(is_used) {
            if let Reading::Damaged(damage) = reading {
                survey.note(damage, line);
            }
            return self.view(survey, line, view).with_context(at_line);
        }
        match reading {
            Reading::Entry(_) => return Ok(()),
            Reading::Presence(name) if self.is_ignored(&name) => {}
            Reading::Presence(name) => {
                let who = self.roster.enrol(&name, Some(survey.place(line.number)));
                let actor = &mut self.roster.actors[usize::from(who.with_context(at_line)?)];
                actor.file.get_or_insert(survey.index);
                survey.has_presence = true;
                return Ok(());
            }
            Reading::Damaged(damage) => survey.note(damage, line),
            Reading::Other => {}
        }
        survey.unended_line = (!line.is_ended).then_some(line.number);
        survey.skip(line);
        self.samples.skip(&self.recording.files[survey.index], line, self.patterns.as_ref());
        Ok(())
    }

    fn is_ignored(&self, name: &str) -> bool {
        self.instructions.ignored.iter().any(|ignored| key(ignored) == key(name))
    }

    /// The actor whose event or view a line is. The line may have its `name`.
    fn author(&mut self, survey: &mut Survey, place: Place, name: Option<&str>) -> Result<Who> {
        let who = match (name, survey.first) {
            (Some(name), _) => self.roster.enrol(name, Some(place))?,
            (None, Some((who, _))) => who,
            (None, None) => self.file_as_actor(survey)?,
        };
        let (first, was_named) = *survey.first.get_or_insert((who, name.is_some()));
        ensure!(
            was_named == name.is_some(),
            "some events in this file name their actor and some do not; name it in all, or leave \
             out lines that are no events with --skip"
        );
        self.recording.is_merged |= who != first;
        self.roster.house(who, survey.index, self.files)?;
        Ok(who)
    }

    fn view(&mut self, survey: &mut Survey, line: Line, sighting: Sighting) -> Result<()> {
        let Sighting { actor, text, is_json, span } = sighting;
        if actor.as_ref().is_some_and(|name| self.is_ignored(name)) {
            survey.skip(line);
            return Ok(());
        }
        let place = survey.place(line.number);
        let who = self.author(survey, place, actor.as_deref())?;
        self.has_prefix |= !line.text.starts_with('{');
        let is_open = !line.is_ended && span.is_some_and(|span| span.end == line.text.len());
        if is_open && !is_json && text.starts_with(['{', '[']) && !text.ends_with(['}', ']']) {
            survey.cut_line = Some(line.number);
        }
        let actor = &mut self.roster.actors[usize::from(who)];
        actor.view = Some(View { text, is_json, is_open, place, follows: actor.events.len() });
        Ok(())
    }

    fn entry(&mut self, survey: &mut Survey, line: Line, entry: &Entry) -> Result<()> {
        let place = survey.place(line.number);
        let who = self.author(survey, place, entry.actor.as_deref())?;
        entry.after_to.inspect(|word| self.addressees.pass_over(word, place));
        if !self.formats.contains(&entry.format) {
            self.formats.push(entry.format);
        }
        self.has_prefix |= entry.format == Format::JsonLines && !line.text.starts_with('{');

        let handover = match &entry.deed {
            Deed::Send { to: Some(to) } => {
                Handover::Send { to: Some(self.addressees.list(to, place)) }
            }
            Deed::Send { to: None } => {
                let to = &self.instructions.to;
                Handover::Send { to: (!to.is_empty()).then(|| self.addressees.list(to, place)) }
            }
            Deed::Deliver { from } => {
                let from = from.as_ref().map(|from| self.roster.enrol(from, Some(place)));
                Handover::Deliver { from: from.transpose()?, seq: None }
            }
        };
        let ids = &mut self.recording.ids;
        let id =
            ids.get_index_of(&*entry.id).unwrap_or_else(|| ids.insert_full((*entry.id).into()).0);
        let actor = &mut self.roster.actors[usize::from(who)];
        actor.events.push(Logged { line: line.number, id: id as u32, handover });
        actor.open_end = OpenEnd {
            id: !line.is_ended && line.text.ends_with(&*entry.id),
            peer: !line.is_ended && entry.is_peer_open,
        };
        self.samples.take(&self.recording.files[survey.index], line, entry, &actor.name);
        Ok(())
    }

    fn file_as_actor(&mut self, survey: &Survey) -> Result<Who> {
        let who = self.roster.enrol(&survey.file.actor(), None)?;
        self.roster.house(who, survey.index, self.files)?;
        survey.file.nicknames().for_each(|name| self.roster.nickname(name, who));
        if survey.file.given.is_none() {
            self.roster.actors[usize::from(who)].naming = Naming::FileName;
        }
        Ok(who)
    }
}
