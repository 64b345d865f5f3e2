//! What can be settled only once every line is read: which files are logs, and whose.

use super::entry::Format;
use super::roster::{Roster, key};
use super::sources::LogFile;
use super::survey::Survey;
use super::{Reader, Samples, rotation};
use crate::judge::recording::{Cut, Naming, Recording};
use anyhow::{Context, Result, bail, ensure};
use cykas_checkers::Property;

impl Reader<'_> {
    pub(super) fn finish(mut self, surveys: &[Survey]) -> Result<(Recording, Samples)> {
        let logs: Vec<_> = surveys.iter().filter(|survey| survey.first.is_some()).collect();
        let addressed = self.addressees.keys();
        let name_in_use = |file: &LogFile, roster: &Roster| {
            let mut names = file.nicknames().chain([file.actor()]);
            names.find(|name| roster.find(name).is_some() || addressed.contains(&key(name)))
        };
        let (strays, kept): (Vec<_>, Vec<_>) = surveys.iter().partition(|survey| {
            let is_ignored = || survey.first.is_none() && self.is_ignored(&survey.file.actor());
            is_ignored() || survey.is_stray(&logs, name_in_use(survey.file, &self.roster).is_some())
        });
        self.recording.left_out.files.extend(strays.iter().map(|survey| survey.file.name()));
        kept.iter().try_for_each(|survey| self.account_for(survey))?;
        if self.instructions.needs_deliveries() {
            self.samples.shortage(self.patterns.is_some()).map_or(Ok(()), Err)?;
        }
        let has_view = self.roster.actors.iter().any(|actor| actor.view.is_some());
        if self.instructions.checks(Property::Convergence) && !has_view {
            return Err(self.samples.no_view(self.instructions.view_pattern.is_some()));
        }
        self.recording.ids_count_up = self.formats == [Format::Course];

        for survey in kept.iter().filter(|survey| survey.first.is_none() && !survey.has_presence) {
            let name = name_in_use(survey.file, &self.roster);
            self.eventless(survey, &logs, name).with_context(|| survey.file.name())?;
        }
        self.roster
            .finish(|roster, logs| self.addressees.resolve(roster, logs), &mut self.recording)?;
        let guessed = kept.iter().filter(|survey| survey.file.given.is_none());
        rotation::refuse(guessed.map(|survey| (survey.index, survey.file)), &self.recording)?;
        Ok((self.recording, self.samples))
    }

    /// The lines of a log that were not read as events.
    fn account_for(&mut self, survey: &Survey) -> Result<()> {
        // Prose can look a little like `b 1`, so that counts only beside the real thing.
        let matters = |format| {
            format == Format::Views
                || format != Format::Course && self.formats.is_empty()
                || self.formats.contains(&format)
        };
        if let Some((_, error)) = survey.damage.iter().find(|(format, _)| matters(*format)) {
            bail!("{}: {error}", survey.file.name());
        }
        let unended = survey.unended_line.filter(|_| self.has_prefix);
        let cut = survey.cut_line.or(unended).map(|line| Cut::left_out(survey.place(line), None));
        self.recording.cuts.extend(cut);

        let left_out = &mut self.recording.left_out;
        left_out.lines += survey.skipped - u64::from(unended.is_some());
        let first = survey.first_skipped.filter(|&line| Some(line) != unended);
        left_out.first_line = left_out.first_line.or(first.map(|line| survey.place(line)));
        Ok(())
    }

    /// A file with no event is most often the log of an actor that missed everything.
    /// `name` is what other lines call that actor, if they do.
    fn eventless(&mut self, survey: &Survey, logs: &[&Survey], name: Option<String>) -> Result<()> {
        ensure!(
            survey.skipped == 0 || !self.recording.ids_count_up || survey.file.given.is_some(),
            "no line is `b SEQ` or `d SENDER SEQ`; name only the logs, or leave this out with --ignore"
        );
        let files_are_actors = logs.iter().all(|log| matches!(log.first, Some((_, false))));
        let who = if files_are_actors && survey.file.given.is_none() {
            self.file_as_actor(survey)?
        } else if let Some(name) = survey.file.given.as_ref().or(name.as_ref()) {
            self.roster.enrol(name, None)?
        } else if self.recording.is_merged {
            self.recording.left_out.files.push(survey.file.name());
            return Ok(());
        } else {
            let who = self.roster.enrol(&survey.file.stem(), None)?;
            self.roster.actors[usize::from(who)].naming = Naming::FileName;
            who
        };
        let actor = &mut self.roster.actors[usize::from(who)];
        actor.file.get_or_insert(survey.index);
        if actor.naming == Naming::FileName && name.is_none() && !survey.resembles(logs) {
            actor.naming = Naming::DoubtfulFile;
        }
        Ok(())
    }
}
