//! Who the actors are: one for each name, however it is spelt.

use super::sources::LogFile;
use crate::judge::limits::ACTORS;
use crate::judge::recording::{
    Actor, Fast, Handover, Place, Recording, Who, natural, quote, unpadded,
};
use crate::style::grouped;
use anyhow::{Result, bail, ensure};
use cykas_models::internal::name::{self, Likeness};
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// Actors are numbered as they turn up, and afresh by [`Roster::finish`].
#[derive(Default)]
pub(super) struct Roster {
    pub(super) actors: Vec<Actor>,
    by_key: HashMap<String, Who>,
    /// Spares each line the folding of its names.
    by_spelling: HashMap<Box<str>, Who, Fast>,
    /// By key, the name that the user says it means.
    aliases: HashMap<String, String>,
    /// By key, the actors whose files suggest this name. It counts only if there is just one.
    nicknames: BTreeMap<String, BTreeSet<Who>>,
}

pub(super) fn key(name: &str) -> String {
    unpadded(&name::key(name)).to_owned()
}

impl Roster {
    pub(super) fn new(aliases: &[(String, String)]) -> Self {
        let aliases = aliases.iter().map(|(alias, actor)| (key(alias), actor.clone()));
        Self { aliases: aliases.collect(), ..Self::default() }
    }

    fn meant<'a>(&'a self, name: &'a str) -> &'a str {
        self.aliases.get(&key(name)).map_or(name, String::as_str)
    }

    pub(super) fn find(&self, name: &str) -> Option<Who> {
        self.by_key.get(&key(self.meant(name))).copied()
    }

    /// Whether `start` could be an actor's name, cut short.
    pub(super) fn has_longer(&self, start: &str) -> bool {
        self.by_spelling.keys().any(|name| name.len() > start.len() && name.starts_with(start))
    }

    pub(super) fn enrol(&mut self, spelling: &str, named_at: Option<Place>) -> Result<Who> {
        if let Some(&who) = self.by_spelling.get(spelling) {
            return Ok(who);
        }
        let name = &self.meant(spelling).to_owned();
        let key = key(name);
        ensure!(!key.is_empty(), "an actor's name is empty; give it one");
        let next = self.actors.len() as Who;
        let who = *self.by_key.entry(key).or_insert(next);
        if who == next {
            ensure!(
                self.actors.len() < ACTORS,
                "\"{}\" is past the limit of {} actors; see that each actor keeps one name",
                quote(name),
                grouped(ACTORS as u64)
            );
            let name = unpadded(name.trim()).to_owned();
            self.actors.push(Actor { name, named_at, ..Actor::default() });
        }
        self.by_spelling.insert(spelling.into(), who);
        Ok(who)
    }

    /// Notes that `file` has the log of `who`, or its next part.
    pub(super) fn house(&mut self, who: Who, file: usize, files: &[LogFile]) -> Result<()> {
        let actor = &mut self.actors[usize::from(who)];
        let has_begun = !actor.events.is_empty() || actor.view.is_some();
        if let Some(other) = actor.file.filter(|&other| other != file && has_begun) {
            // Only the user can say which of two files came first.
            ensure!(
                files[other].given.is_some() && files[file].given.is_some(),
                "the actor \"{}\" has a log in {} too; join its files by naming them oldest first, \
                 each with --actor NAME=FILE, or if they are two actors, give them two names",
                quote(&actor.name),
                files[other].name()
            );
            actor.older_files.push((other, actor.events.len()));
        }
        actor.file = Some(file);
        Ok(())
    }

    pub(super) fn nickname(&mut self, name: String, who: Who) {
        self.nicknames.entry(key(&name)).or_default().insert(who);
    }

    /// Moves the actors into `recording`, in order of their names.
    pub(super) fn finish(
        mut self,
        resolve_lists: impl FnOnce(&mut Self, &Recording) -> Result<Vec<Vec<Who>>>,
        recording: &mut Recording,
    ) -> Result<()> {
        let mut meant: Vec<usize> = (0..self.actors.len()).collect();
        for (key, actors) in self.nicknames.iter().filter(|(_, actors)| actors.len() == 1) {
            let Some(&who) = actors.first() else { continue };
            let double = usize::from(*self.by_key.entry(key.clone()).or_insert(who));
            if self.actors[double].file.is_none() {
                meant[double] = usize::from(who);
                self.actors[meant[double]].is_crashed |= self.actors[double].is_crashed;
            }
        }
        let lists = resolve_lists(&mut self, recording)?;
        meant.extend(meant.len()..self.actors.len());
        let mut order: Vec<usize> = (0..meant.len()).filter(|&who| meant[who] == who).collect();
        order.sort_by_key(|&who| natural(&self.actors[who].name));
        let mut rank = vec![0; meant.len()];
        order.iter().enumerate().for_each(|(place, &who)| rank[who] = place);
        let renumbered = |who: Who| rank[meant[usize::from(who)]];

        recording.actors = order.iter().map(|&who| std::mem::take(&mut self.actors[who])).collect();
        let lists = lists.into_iter();
        recording.lists = lists.map(|list| list.into_iter().map(renumbered).collect()).collect();
        let mut is_mentioned = vec![false; order.len()];
        recording.lists.iter().flatten().for_each(|&to| is_mentioned[to] = true);
        for event in recording.actors.iter_mut().flat_map(|actor| &mut actor.events) {
            match &mut event.handover {
                Handover::Deliver { from: Some(from), .. } => {
                    *from = renumbered(*from) as Who;
                    is_mentioned[usize::from(*from)] = true;
                }
                Handover::Deliver { from: None, .. } => {}
                Handover::Send { to } => {
                    *to = to.filter(|&to| !recording.lists[to as usize].is_empty())
                }
            }
        }
        recording
            .actors
            .iter_mut()
            .zip(is_mentioned)
            .for_each(|(actor, is)| actor.is_mentioned = is);
        refuse_slips(recording)
    }
}

/// One actor taken for two would lose the order between its events, and with it any violation.
fn refuse_slips(recording: &Recording) -> Result<()> {
    let actors = &recording.actors;
    let looks: Vec<_> = actors.iter().map(|actor| Likeness::of(&actor.name)).collect();
    let cited = |actor: &Actor| {
        let place = actor.origin().map_or("--crashed".to_owned(), |place| recording.cite(place));
        format!("\"{}\" ({place})", quote(&actor.name))
    };
    for (a, look) in looks.iter().enumerate() {
        for (b, other) in looks.iter().enumerate().skip(a + 1) {
            if let Some(difference) = look.slight_difference(other) {
                bail!(
                    "the actors {} and {} differ only in {difference}; spell one actor one way, \
                     as --alias NAME=ACTOR does, or give two actors clearly different names",
                    cited(&actors[a]),
                    cited(&actors[b])
                );
            }
        }
    }
    Ok(())
}
