//! Who the actors are: one for each name, however it is spelt.

use crate::judge::limits::ACTORS;
use crate::judge::recording::{
    Actor, Fast, Handover, Place, Recording, Who, natural, quote, unpadded,
};
use crate::style::grouped;
use anyhow::{Result, bail, ensure};
use cykas_models::name::{self, Likeness};
use indexmap::IndexSet;
use std::collections::HashMap;

/// Actors are numbered as they turn up, and afresh by [`Roster::finish`].
#[derive(Default)]
pub(super) struct Roster {
    pub(super) actors: Vec<Actor>,
    by_key: HashMap<String, Who>,
    /// Spares each line the folding of its names.
    by_spelling: HashMap<Box<str>, Who, Fast>,
    lists: IndexSet<Vec<Who>, Fast>,
    /// The stems of files that are actors, which other logs may call them by.
    stems: Vec<(String, Who)>,
}

fn key(name: &str) -> String {
    unpadded(&name::key(name)).to_owned()
}

impl Roster {
    pub(super) fn find(&self, name: &str) -> Option<Who> {
        self.by_key.get(&key(name)).copied()
    }

    pub(super) fn enrol(&mut self, name: &str, named_at: Option<Place>) -> Result<Who> {
        if let Some(&who) = self.by_spelling.get(name) {
            return Ok(who);
        }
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
        self.by_spelling.insert(name.into(), who);
        Ok(who)
    }

    /// The number of this list of addressees.
    pub(super) fn list(&mut self, names: &[impl AsRef<str>], place: Place) -> Result<u32> {
        let list = names.iter().map(|name| self.enrol(name.as_ref(), Some(place)));
        let list = list.collect::<Result<_>>()?;
        Ok(self.lists.insert_full(list).0 as u32)
    }

    /// Notes that `file` has the log of `who`.
    pub(super) fn house(&mut self, who: Who, file: usize, files: &[String]) -> Result<()> {
        let actor = &mut self.actors[usize::from(who)];
        match actor.file {
            // Nothing says which of two files came first.
            Some(other) if other != file && !actor.events.is_empty() => bail!(
                "the actor \"{}\" has a log in {} too; give each actor its own name, or join its \
                 files in the order in which they were written",
                quote(&actor.name),
                files[other]
            ),
            _ => actor.file = Some(file),
        }
        Ok(())
    }

    pub(super) fn alias(&mut self, stem: String, who: Who) {
        self.stems.push((stem, who));
    }

    /// Moves the actors into `recording`, in order of their names.
    pub(super) fn finish(mut self, recording: &mut Recording) -> Result<()> {
        let mut meant: Vec<usize> = (0..self.actors.len()).collect();
        for (stem, who) in &self.stems {
            let is_unique = || self.stems.iter().filter(|(other, _)| other == stem).count() == 1;
            let alias = self.find(stem).map(usize::from);
            if let Some(alias) =
                alias.filter(|&alias| self.actors[alias].file.is_none() && is_unique())
            {
                meant[alias] = usize::from(*who);
                self.actors[meant[alias]].is_crashed |= self.actors[alias].is_crashed;
            }
        }
        let mut order: Vec<usize> = (0..meant.len()).filter(|&who| meant[who] == who).collect();
        order.sort_by_key(|&who| natural(&self.actors[who].name));
        let mut rank = vec![0; meant.len()];
        order.iter().enumerate().for_each(|(place, &who)| rank[who] = place);
        let renumbered = |who: Who| rank[meant[usize::from(who)]];

        recording.actors = order.iter().map(|&who| std::mem::take(&mut self.actors[who])).collect();
        for event in recording.actors.iter_mut().flat_map(|actor| &mut actor.events) {
            if let Handover::Deliver { from: Some(from), .. } = &mut event.handover {
                *from = renumbered(*from) as Who;
            }
        }
        let lists = self.lists.into_iter();
        recording.lists = lists.map(|list| list.into_iter().map(renumbered).collect()).collect();
        refuse_slips(recording)
    }
}

/// One actor taken for two would lose the order between its events, and with it any violation.
fn refuse_slips(recording: &Recording) -> Result<()> {
    let actors = &recording.actors;
    let looks: Vec<_> = actors.iter().map(|actor| Likeness::of(&actor.name)).collect();
    let cited = |actor: &Actor| {
        let place = actor.named_at.or(actor.file.map(|file| Place { file, line: 0 }));
        let place = place.map_or("--crashed".to_owned(), |place| recording.cite(place));
        format!("\"{}\" ({place})", quote(&actor.name))
    };
    for (a, look) in looks.iter().enumerate() {
        for (b, other) in looks.iter().enumerate().skip(a + 1) {
            if let Some(difference) = look.slight_difference(other) {
                bail!(
                    "the actors {} and {} differ only in {difference}; spell one actor one way, \
                     or give two actors clearly different names",
                    cited(&actors[a]),
                    cited(&actors[b])
                );
            }
        }
    }
    Ok(())
}
