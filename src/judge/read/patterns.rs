//! Any other text, through a regular expression for sends and one for deliveries.

use super::entry::{Deed, Entry, Format, Reading};
use anyhow::{Result, anyhow, bail, ensure};
use regex::{Captures, Regex};
use std::borrow::Cow;

const GROUPS: [&str; 4] = ["id", "actor", "to", "from"];

pub(super) struct Patterns {
    send: Regex,
    deliver: Regex,
}

impl Patterns {
    pub(super) fn new(send: &str, deliver: &str) -> Result<Self> {
        let (send, deliver) = (compile("--send", send)?, compile("--deliver", deliver)?);
        ensure!(
            has_group(&send, "actor") == has_group(&deliver, "actor"),
            "only one pattern has the group `actor`; give it to both, or to neither if each \
             actor has a file of its own"
        );
        Ok(Self { send, deliver })
    }

    pub(super) fn read<'a>(&self, line: &'a str) -> Reading<'a> {
        let (pattern, groups, is_send) =
            match (self.send.captures(line), self.deliver.captures(line)) {
                (Some(groups), None) => (&self.send, groups, true),
                (None, Some(groups)) => (&self.deliver, groups, false),
                (None, None) => return Reading::Other,
                (Some(_), Some(_)) => {
                    let why = "--send and --deliver both match; add words that tell them apart";
                    return Format::Patterns.damaged(why, false);
                }
            };
        let entry = match entry(pattern, line, &groups, is_send) {
            Ok(entry) => entry,
            Err(group) => {
                let why = format!("the group `{group}` took nothing; mend the line or the pattern");
                return Format::Patterns.damaged(why, true);
            }
        };
        if groups.get(0).is_some_and(|whole| pattern.is_match_at(line, whole.end())) {
            let why = "the pattern matches twice; log one event a line, or end the pattern in .* \
                       to take the first";
            return Format::Patterns.damaged(why, false);
        }
        Reading::Entry(entry)
    }

    /// How much of each pattern's plain words `line` has, to choose a sample for an error.
    pub(super) fn nearness(&self, line: &str) -> [usize; 2] {
        let line = line.to_lowercase();
        [&self.send, &self.deliver].map(|pattern| {
            let pattern = pattern.as_str().to_lowercase();
            let words = pattern.split(|c: char| !c.is_alphabetic());
            let words = words.filter(|word| word.len() > 2 && !GROUPS.contains(word));
            // By their first letters, as `deliver` for `delivers` is the usual slip.
            words.filter(|word| line.contains(word.get(..4).unwrap_or(word))).count()
        })
    }
}

fn compile(flag: &str, pattern: &str) -> Result<Regex> {
    let regex = Regex::new(pattern).map_err(|error| anyhow!("{flag} is not valid: {error}"))?;
    if let Some(unknown) = regex.capture_names().flatten().find(|name| !GROUPS.contains(name)) {
        bail!("{flag} has a group `{unknown}`; the groups are id, actor, to and from");
    }
    ensure!(
        has_group(&regex, "id"),
        "{flag} has no group `id`; mark what names the message, like (?P<id>\\w+)"
    );
    Ok(regex)
}

fn has_group(pattern: &Regex, group: &str) -> bool {
    pattern.capture_names().any(|name| name == Some(group))
}

/// Fails with the name of a group that is empty.
fn entry<'a>(
    pattern: &Regex,
    line: &str,
    groups: &Captures<'a>,
    is_send: bool,
) -> Result<Entry<'a>, &'static str> {
    let optional = |group| match groups.name(group).map(|found| found.as_str().trim()) {
        Some("") => Err(group),
        text => Ok(text),
    };
    let required = |group| optional(group)?.map(Cow::from).ok_or(group);
    let deed = if is_send {
        Deed::Send { to: optional("to")?.map(|list| vec![list.into()]) }
    } else {
        Deed::Deliver { from: optional("from")?.map(Cow::from) }
    };
    let actor = has_group(pattern, "actor").then(|| required("actor")).transpose()?;
    let peer = if is_send { "to" } else { "from" };
    let is_peer_open = match groups.name(peer) {
        Some(found) => !line[found.end()..].contains(char::is_alphanumeric),
        None => has_group(pattern, peer),
    };
    Ok(Entry { format: Format::Patterns, actor, id: required("id")?, deed, is_peer_open })
}
