//! Files that may be the parts of one rotated log. Loggers number them both ways, so their names do
//! not tell their order, and `node-1.log` beside `node.log` may as well be another actor.

use super::sources::LogFile;
use crate::judge::layout::actor_flag;
use crate::judge::recording::{Actor, Fast, Naming, Recording, quote_path};
use anyhow::{Result, bail};
use cykas_checkers::Id;
use indexmap::IndexMap;
use regex::Regex;
use std::collections::{HashMap, HashSet};
use std::sync::LazyLock;

/// What a rotation adds to a name, at its end or before its extension.
static TAG: LazyLock<Regex> = LazyLock::new(|| {
    let words = "old|bak|backup|prev|previous|orig|copy";
    Regex::new(&format!(r"^(~|[-_. ]+(?i-u:{words})|[-_. (]*[0-9][-_.: 0-9TZ]*\)?)$")).unwrap()
});

/// Each file comes with its number in `recording`. Lines that name their actor need no guess.
pub(super) fn refuse<'a>(
    files: impl Iterator<Item = (usize, &'a LogFile)>,
    recording: &Recording,
) -> Result<()> {
    let guessed =
        recording.actors.iter().enumerate().filter(|(_, log)| log.naming != Naming::Stated);
    let named_after: HashMap<_, _> =
        guessed.filter_map(|(actor, log)| Some((log.file?, actor))).collect();
    let by_index: IndexMap<_, _> = files.collect();
    let files: Vec<_> =
        by_index.iter().map(|(&index, &file)| (file, named_after.get(&index).copied())).collect();
    // A tag may take the place of the extension, as in `node.1`.
    let has_extension = |file: &LogFile| file.extension().starts_with(char::is_alphabetic);
    let stems =
        files.iter().filter(|file| has_extension(file.0)).map(|&file| (file.0.stem(), file));
    let names = files.iter().map(|&file| (file.0.file_name(), file));
    let by_name: HashMap<_, _> = stems.chain(names).collect();
    // `bob-7.log` may be an empty part of the log whose lines name bob.
    let stated = recording.actors.iter().filter(|log| log.naming == Naming::Stated);
    let by_actor: HashMap<_, _> =
        stated.filter_map(|log| Some((&*log.name, *by_index.get(&log.file?)?))).collect();
    let mut families = IndexMap::<_, IndexMap<_, _>>::new();
    for &(file, actor) in &files {
        let name = file.file_name();
        for (head, tail) in untagged(&name) {
            let bare = format!("{head}{tail}");
            if let Some(newest) = by_actor.get(head).filter(|_| actor.is_some()) {
                return ambiguous(file, newest, head);
            }
            match by_name.get(&bare) {
                Some(&(newest, other))
                    if actor.or(other).is_some() && !std::ptr::eq(file, newest) =>
                {
                    return ambiguous(file, newest, &newest.actor());
                }
                _ if head.contains(char::is_alphabetic) => {
                    families.entry(bare).or_default().extend(actor.map(|actor| (actor, file)));
                }
                _ => {}
            }
        }
    }
    // A family of all the logs would be the only actor, so its tags number the actors.
    let logs = recording.actors.iter().filter(|log| log.file.is_some()).count();
    families.retain(|_, family| (2..logs).contains(&family.len()));
    match families.iter().find(|(_, family)| !are_several(recording, family.keys().copied())) {
        Some((bare, family)) => {
            ambiguous(family[0], family[1], bare.split('.').next().unwrap_or(bare))
        }
        None => Ok(()),
    }
}

/// Whether the logs show that `alice-1.log` and `alice-2.log` are two actors: one of them is called
/// by its number, both deliver one message, or one delivers the other's, and nobody its own.
fn are_several(recording: &Recording, family: impl Iterator<Item = Id> + Clone) -> bool {
    let logs = family.map(|actor| &recording.actors[actor]);
    if logs.clone().any(|log| log.is_mentioned || log.is_crashed) {
        return true;
    }
    let mut deliverer = HashMap::<_, _, Fast>::default();
    let shares_a_delivery = logs.clone().enumerate().any(|(part, log)| {
        let mut deliveries = log.events.iter().filter(|event| !event.is_send());
        deliveries.any(|event| *deliverer.entry((event.from(), event.id)).or_insert(part) != part)
    });
    // No line has them as `from`, so a delivery of theirs has none.
    let delivers_own = |logs: &[&Actor]| {
        let events = || logs.iter().flat_map(|log| &log.events);
        let sent: HashSet<_, Fast> = events().filter(|e| e.is_send()).map(|e| e.id).collect();
        events().any(|e| !e.is_send() && e.from().is_none() && sent.contains(&e.id))
    };
    shares_a_delivery
        || (delivers_own(&logs.collect::<Vec<_>>())
            && !recording.actors.iter().any(|log| delivers_own(&[log])))
}

/// What stands before and after each tag that the name may have.
fn untagged(name: &str) -> Vec<(&str, &str)> {
    let mut found = Vec::new();
    for end in name.rfind('.').into_iter().chain([name.len()]) {
        for (start, _) in name[..end].char_indices() {
            let (head, tag) = name[..end].split_at(start);
            let is_digit = |c: char| c.is_ascii_digit();
            let splits_a_number = head.ends_with(is_digit) && tag.starts_with(is_digit);
            if head.ends_with(char::is_alphanumeric) && !splits_a_number && TAG.is_match(tag) {
                found.push((head, &name[end..]));
            }
        }
    }
    found
}

fn ambiguous(one: &LogFile, other: &LogFile, actor: &str) -> Result<()> {
    let [one, other] = [one.name(), other.name()];
    bail!(
        "{} and {} may be parts of one rotated log; if so, name all its parts, oldest first: \
         {} {} takes the first for the older. If not, give each file an actor of its own in that way",
        quote_path(&one),
        quote_path(&other),
        actor_flag(actor, &one),
        actor_flag(actor, &other),
    )
}
