//! Lists of addressees, however they are written. `b c` may be one name or two, so they are taken
//! apart only when all the actors are known.

use super::entry::NO_ADDRESSEE;
use super::roster::{Roster, key};
use crate::judge::limits::ACTORS;
use crate::judge::recording::{Fast, Place, Recording, Who, quote};
use anyhow::{Context, Result, ensure};
use indexmap::{IndexMap, IndexSet};
use std::collections::HashSet;

/// What people write for a broadcast.
const EVERYONE: [&str; 4] = ["*", "all", "everyone", "broadcast"];
const QUOTES: [char; 2] = ['\'', '"'];

#[derive(Default)]
pub(super) struct Addressees {
    /// Each text that stands for one addressee or several, with the first line that has it.
    texts: IndexMap<Box<str>, Place, Fast>,
    lists: IndexSet<Vec<u32>, Fast>,
    /// Words that would be addressees too, if the pattern had not stopped at a comma.
    passed_over: IndexMap<Box<str>, Place, Fast>,
}

impl Addressees {
    /// The number of this list.
    pub(super) fn list(&mut self, texts: &[impl AsRef<str>], place: Place) -> u32 {
        let list = texts.iter().map(AsRef::as_ref).map(|text| {
            let known = self.texts.get_index_of(text);
            known.unwrap_or_else(|| self.texts.insert_full(text.into(), place).0) as u32
        });
        self.lists.insert_full(list.collect()).0 as u32
    }

    pub(super) fn pass_over(&mut self, word: &str, place: Place) {
        // Any more, and they are times or sizes.
        if self.passed_over.len() < ACTORS && !self.passed_over.contains_key(word) {
            self.passed_over.insert(word.into(), place);
        }
    }

    /// The key of all that may turn out to be an addressee's name.
    pub(super) fn keys(&self) -> HashSet<String> {
        self.texts.keys().flat_map(|text| items(text).chain(words(text))).map(key).collect()
    }

    /// The actors of each list. It is empty for a broadcast.
    pub(super) fn resolve(&self, roster: &mut Roster, logs: &Recording) -> Result<Vec<Vec<Who>>> {
        let mut actors = Vec::new();
        for (text, &place) in &self.texts {
            actors.push(resolve(text, place, roster).with_context(|| logs.cite(place))?);
        }
        for (word, &place) in &self.passed_over {
            ensure!(
                roster.find(word).is_none(),
                "{}: the group `to` stops before \"{}\", which is an actor too; let it take the \
                 whole list, or if that is no addressee, end the pattern in .*",
                logs.cite(place),
                quote(word)
            );
        }
        let joined = |list: &Vec<u32>| {
            let parts = list.iter().map(|&text| &actors[text as usize]);
            let is_broadcast = parts.clone().any(Vec::is_empty);
            parts.flatten().copied().filter(|_| !is_broadcast).collect()
        };
        Ok(self.lists.iter().map(joined).collect())
    }
}

fn resolve(text: &str, place: Place, roster: &mut Roster) -> Result<Vec<Who>> {
    let is_known = |name: &str| roster.find(name).is_some();
    let mut names = Vec::new();
    if is_known(text) {
        names.push(text);
    } else if EVERYONE.iter().any(|word| text.trim().eq_ignore_ascii_case(word)) {
        return Ok(Vec::new());
    } else {
        for item in items(text) {
            if !is_known(item) && words(item).all(is_known) {
                names.extend(words(item));
            } else {
                names.push(item);
            }
        }
    }
    ensure!(!names.is_empty(), "`to` {NO_ADDRESSEE}");
    names.into_iter().map(|name| roster.enrol(name, Some(place))).collect()
}

/// What stands between the commas of `b, c`, `['b', 'c']` or `Set(b, c)`.
fn items(text: &str) -> impl Iterator<Item = &str> {
    let opened = text.trim().trim_start_matches(char::is_alphabetic).strip_prefix(['[', '(', '{']);
    let inside = opened.and_then(|rest| rest.strip_suffix([']', ')', '}'])).unwrap_or(text);
    inside.split(',').map(|item| item.trim().trim_matches(QUOTES)).filter(|item| !item.is_empty())
}

/// The names in `b c`, `b;c` or `b and c`.
fn words(text: &str) -> impl Iterator<Item = &str> {
    let parts = |c: char| c.is_whitespace() || QUOTES.contains(&c) || ",;|+&[](){}".contains(c);
    text.split(parts).filter(|word| !matches!(*word, "" | "and"))
}
