//! From files to a [`Recording`], whose deliveries are not yet paired with their sends.

mod course;
mod entry;
mod json_lines;
mod lines;
mod patterns;
mod roster;
mod samples;
mod sources;

pub(super) use samples::Samples;
pub(super) use sources::LogSource;

use super::instructions::Instructions;
use super::recording::{Handover, Logged, Place, Recording, Who};
use anyhow::{Context, Result, anyhow, bail, ensure};
use entry::{Damage, Deed, Entry, Format, Reading};
use lines::Line;
use patterns::Patterns;
use roster::Roster;
use sources::LogFile;

pub(super) fn read(
    sources: &[LogSource],
    instructions: &Instructions,
) -> Result<(Recording, Samples)> {
    let patterns =
        instructions.patterns.as_ref().map(|(send, deliver)| Patterns::new(send, deliver));
    let mut reader = Reader { patterns: patterns.transpose()?, ..Reader::default() };
    let (files, folders) = sources::list(sources)?;
    reader.recording.files = files.iter().map(LogFile::name).collect();
    reader.recording.left_out.files = folders;

    let (mut surveys, mut total) = (Vec::new(), 0);
    for (index, file) in files.iter().enumerate() {
        let mut survey = Survey::new(file, index);
        let mut scan =
            || lines::each(file.open()?, &mut total, |line| reader.line(&mut survey, line));
        scan().with_context(|| file.name())?;
        surveys.push(survey);
    }
    for name in &instructions.crashed {
        let who = reader.roster.enrol(name, None).context("--crashed")?;
        reader.roster.actors[usize::from(who)].is_crashed = true;
    }
    reader.finish(&surveys)
}

#[derive(Default)]
struct Reader {
    patterns: Option<Patterns>,
    recording: Recording,
    roster: Roster,
    samples: Samples,
    /// Those in which an event has been read.
    formats: Vec<Format>,
}

/// What reading one file has shown of it.
struct Survey<'a> {
    file: &'a LogFile,
    index: usize,
    /// The actor of its first event, and whether that line named it.
    first: Option<(Who, bool)>,
    skipped: u64,
    first_skipped: Option<u32>,
    cut_line: Option<u32>,
    /// The first damaged line for each format. Only in a format that is in use is it an error.
    damage: Vec<(Format, String)>,
}

impl<'a> Survey<'a> {
    fn new(file: &'a LogFile, index: usize) -> Self {
        let (first, first_skipped, cut_line) = (None, None, None);
        Self { file, index, first, skipped: 0, first_skipped, cut_line, damage: Vec::new() }
    }

    fn place(&self, line: u32) -> Place {
        Place { file: self.index, line }
    }
}

impl Reader {
    fn line(&mut self, survey: &mut Survey, line: Line) -> Result<()> {
        let reading = match &self.patterns {
            Some(patterns) => patterns.read(line.text),
            None if line.text.contains(['{', '"']) => match json_lines::read(line.text) {
                Reading::Other => course::read(line.text),
                reading => reading,
            },
            None => course::read(line.text),
        };
        let at_line = || format!("line {}", line.number);
        match reading {
            Reading::Entry(entry) => return self.entry(survey, line, &entry).with_context(at_line),
            Reading::Presence(name) => {
                let who = self.roster.enrol(&name, Some(survey.place(line.number)));
                self.roster.actors[usize::from(who.with_context(at_line)?)]
                    .file
                    .get_or_insert(survey.index);
            }
            Reading::Damaged(damage) if damage.may_be_cut && !line.is_ended => {
                survey.cut_line = Some(line.number);
                return Ok(());
            }
            Reading::Damaged(Damage { format, why, .. }) => {
                if survey.damage.iter().all(|(other, _)| *other != format) {
                    let error = format!("{}: {why}{}", at_line(), samples::excerpt(line));
                    survey.damage.push((format, error));
                }
            }
            Reading::Other => {}
        }
        survey.skipped += 1;
        survey.first_skipped.get_or_insert(line.number);
        self.samples.skip(&self.recording.files[survey.index], line, self.patterns.as_ref());
        Ok(())
    }

    fn entry(&mut self, survey: &mut Survey, line: Line, entry: &Entry) -> Result<()> {
        let place = survey.place(line.number);
        let who = match (&entry.actor, survey.first) {
            (Some(name), _) => self.roster.enrol(name, Some(place))?,
            (None, Some((who, _))) => who,
            (None, None) => self.file_as_actor(survey)?,
        };
        let (first, was_named) = *survey.first.get_or_insert((who, entry.actor.is_some()));
        ensure!(
            was_named == entry.actor.is_some(),
            "some events in this file name their actor and some do not; name it in all"
        );
        self.recording.is_merged |= who != first;
        self.roster.house(who, survey.index, &self.recording.files)?;
        if !self.formats.contains(&entry.format) {
            self.formats.push(entry.format);
        }

        let handover = match &entry.deed {
            Deed::Send { to } => Handover::Send {
                to: to.as_ref().map(|to| self.roster.list(to, place)).transpose()?,
            },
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
        actor.ends_abruptly = !line.is_ended && line.text.ends_with(&*entry.id);
        self.samples.take(&self.recording.files[survey.index], line, entry, &actor.name);
        Ok(())
    }

    fn file_as_actor(&mut self, survey: &Survey) -> Result<Who> {
        let who = self.roster.enrol(&survey.file.actor(), None)?;
        self.roster.house(who, survey.index, &self.recording.files)?;
        self.roster.alias(survey.file.stem(), who);
        Ok(who)
    }

    fn finish(mut self, surveys: &[Survey]) -> Result<(Recording, Samples)> {
        let logs: Vec<_> = surveys.iter().filter(|survey| survey.first.is_some()).collect();
        let is_log = |survey: &&Survey| {
            let has_peer = || logs.iter().any(|log| survey.file.is_named_like(log.file));
            survey.first.is_some() || !survey.file.is_found || logs.is_empty() || has_peer()
        };
        let (kept, strangers): (Vec<_>, Vec<_>) = surveys.iter().partition(is_log);
        self.recording.left_out.files.extend(strangers.iter().map(|survey| survey.file.name()));

        for survey in &kept {
            // Prose can look a little like `b 1`, so that counts only beside the real thing.
            let matters = |format| {
                format != Format::Course && logs.is_empty() || self.formats.contains(&format)
            };
            if let Some((_, error)) = survey.damage.iter().find(|(format, _)| matters(*format)) {
                bail!("{}: {error}", survey.file.name());
            }
            let left_out = &mut self.recording.left_out;
            left_out.lines += survey.skipped;
            left_out.first_line =
                left_out.first_line.or(survey.first_skipped.map(|line| survey.place(line)));
            left_out.cut_lines.extend(survey.cut_line.map(|line| survey.place(line)));
        }
        self.samples.shortage(self.patterns.is_some()).map_or(Ok(()), Err)?;
        self.recording.ids_count_up = self.formats == [Format::Course];
        for survey in kept.iter().filter(|survey| survey.first.is_none()) {
            self.eventless(survey, &logs)
                .map_err(|error| anyhow!("{}: {error}", survey.file.name()))?;
        }
        self.roster.finish(&mut self.recording)?;
        Ok((self.recording, self.samples))
    }

    /// A file with no event is most often the log of an actor that missed everything.
    fn eventless(&mut self, survey: &Survey, logs: &[&Survey]) -> Result<()> {
        ensure!(
            survey.skipped == 0 || !self.recording.ids_count_up,
            "no line is `b SEQ` or `d SENDER SEQ`; name only the logs"
        );
        let roster = &mut self.roster;
        if roster.actors.iter().any(|actor| actor.file == Some(survey.index)) {
            return Ok(());
        }
        if logs.iter().all(|log| matches!(log.first, Some((_, false)))) {
            return self.file_as_actor(survey).map(drop);
        }
        // Lines name their actors, so this file has only its name to go by.
        let names = [survey.file.stem(), survey.file.actor()];
        let named = names.iter().find(|name| roster.find(name).is_some());
        let name = match named {
            Some(name) => name,
            None if !self.recording.is_merged => &names[0],
            None => {
                self.recording.left_out.files.push(survey.file.name());
                return Ok(());
            }
        };
        let who = roster.enrol(name, None)?;
        roster.actors[usize::from(who)].file.get_or_insert(survey.index);
        Ok(())
    }
}
