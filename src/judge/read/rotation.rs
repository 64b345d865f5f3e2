//! Files that may be the parts of one rotated log. Loggers number them both ways, so their names do
//! not tell their order, and `node-1.log` beside `node.log` may as well be another actor.

use super::sources::LogFile;
use crate::judge::layout::flag;
use crate::judge::recording::quote_path;
use anyhow::{Result, bail};
use indexmap::IndexMap;
use regex::Regex;
use std::collections::HashMap;
use std::sync::LazyLock;

/// What a rotation adds to a name, at its end or before its extension.
static TAG: LazyLock<Regex> = LazyLock::new(|| {
    let words = "old|bak|backup|prev|previous|orig|copy";
    Regex::new(&format!(r"^(~|[-_. ]+(?i-u:{words})|[-_. (]*[0-9][-_.: 0-9TZ]*\)?)$")).unwrap()
});
/// A tag that seldom numbers actors: it follows a dot, or is a date.
static TELLING: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"^\.|(19|20)[0-9]{2}[-_.]?[01][0-9][-_.]?[0-3][0-9]").unwrap());

/// Each file comes with whether an actor is named after it. Lines that name theirs need no guess.
pub(super) fn refuse(files: &[(&LogFile, bool)]) -> Result<()> {
    // A tag may take the place of the extension, as in `node.1`.
    let has_extension = |file: &LogFile| file.extension().starts_with(char::is_alphabetic);
    let stems =
        files.iter().filter(|file| has_extension(file.0)).map(|&file| (file.0.stem(), file));
    let names = files.iter().map(|&file| (file.0.file_name(), file));
    let by_name: HashMap<_, _> = stems.chain(names).collect();
    let mut families = IndexMap::<_, Vec<_>>::new();
    for &(file, names_actor) in files {
        for (bare, is_telling) in untagged(&file.file_name()) {
            match by_name.get(&bare) {
                Some(&(newest, too)) if (names_actor || too) && !std::ptr::eq(file, newest) => {
                    return ambiguous(file, newest, &newest.actor());
                }
                _ if is_telling && names_actor => families.entry(bare).or_default().push(file),
                _ => {}
            }
        }
    }
    // A family of all the logs would be the only actor, so its tags number the actors.
    let logs = files.iter().filter(|(_, names_actor)| *names_actor).count();
    match families.iter().find(|(_, family)| (2..logs).contains(&family.len())) {
        Some((bare, family)) => {
            ambiguous(family[0], family[1], bare.split('.').next().unwrap_or(bare))
        }
        None => Ok(()),
    }
}

/// The name without each tag that it may have, and whether that tag is a telling one.
fn untagged(name: &str) -> Vec<(String, bool)> {
    let mut found = Vec::new();
    for end in name.rfind('.').into_iter().chain([name.len()]) {
        for (start, _) in name[..end].char_indices() {
            let (head, tag) = name[..end].split_at(start);
            let is_digit = |c: char| c.is_ascii_digit();
            let splits_a_number = head.ends_with(is_digit) && tag.starts_with(is_digit);
            if head.ends_with(char::is_alphanumeric) && !splits_a_number && TAG.is_match(tag) {
                let is_telling = head.contains(char::is_alphabetic) && TELLING.is_match(tag);
                found.push((format!("{head}{}", &name[end..]), is_telling));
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
        flag("--actor", &format!("{actor}={one}")),
        flag("--actor", &format!("{actor}={other}")),
    )
}
