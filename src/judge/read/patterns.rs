//! Any other text, through a regular expression for sends and one for deliveries.

use super::entry::{Deed, Entry, Format, Reading};
use crate::judge::layout::listed;
use anyhow::{Result, anyhow, bail, ensure};
use regex::{Captures, Regex};
use std::borrow::Cow;
use std::sync::LazyLock;

const GROUPS: [&str; 4] = ["id", "actor", "to", "from"];

pub(super) struct Patterns {
    send: Finder,
    deliver: Finder,
}

impl Patterns {
    pub(super) fn new(send: &str, deliver: &str) -> Result<Self> {
        let (send, deliver) =
            (Finder::new("--send", send, &GROUPS)?, Finder::new("--deliver", deliver, &GROUPS)?);
        ensure!(
            has_group(&send.regex, "actor") == has_group(&deliver.regex, "actor"),
            "only one pattern has the group `actor`; give it to both, or to neither if each \
             actor has a file of its own"
        );
        Ok(Self { send, deliver })
    }

    pub(super) fn read<'a>(&self, line: &'a str) -> Reading<'a> {
        let (finder, groups, is_send) =
            match (self.send.regex.captures(line), self.deliver.regex.captures(line)) {
                (Some(groups), None) => (&self.send, groups, true),
                (None, Some(groups)) => (&self.deliver, groups, false),
                (None, None) => {
                    let why = self.send.near_miss(line).or_else(|| self.deliver.near_miss(line));
                    return why.map_or(Reading::Other, |why| Format::Patterns.damaged(why, false));
                }
                (Some(_), Some(_)) => {
                    let why = "--send and --deliver both match; add words that tell them apart";
                    return Format::Patterns.damaged(why, false);
                }
            };
        let entry = match entry(&finder.regex, line, &groups, is_send) {
            Ok(entry) => entry,
            Err(group) => {
                let why = format!("the group `{group}` took nothing; mend the line or the pattern");
                return Format::Patterns.damaged(why, true);
            }
        };
        if let Some(why) = finder.second_match(line, &groups, "event") {
            return Format::Patterns.damaged(why, false);
        }
        Reading::Entry(entry)
    }

    /// How much of each pattern's plain words `line` has, to choose a sample for an error.
    pub(super) fn nearness(&self, line: &str) -> [usize; 2] {
        let line = line.to_lowercase();
        [&self.send, &self.deliver].map(|pattern| {
            let pattern = pattern.regex.as_str().to_lowercase();
            let words = pattern.split(|c: char| !c.is_alphabetic());
            let words = words.filter(|word| word.len() > 2 && !GROUPS.contains(word));
            // By their first letters, as `deliver` for `delivers` is the usual slip.
            words.filter(|word| line.contains(word.get(..4).unwrap_or(word))).count()
        })
    }
}

/// One pattern of the user's.
pub(super) struct Finder {
    flag: &'static str,
    pub(super) regex: Regex,
    /// The same without its `^` and `$`, if it has any.
    unanchored: Option<Regex>,
}

/// The anchors of a pattern, and the escapes and classes within which those signs are none.
static ANCHORS: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"\\.|\[\^?\]?(\\.|\[:\^?\w+:\]|[^\]])*\]|[$^]").expect("a valid pattern")
});

impl Finder {
    /// The pattern must have the first of `groups`.
    pub(super) fn new(flag: &'static str, pattern: &str, groups: &[&str]) -> Result<Self> {
        let regex = Regex::new(pattern).map_err(|error| anyhow!("{flag} is not valid: {error}"))?;
        if let Some(unknown) = regex.capture_names().flatten().find(|name| !groups.contains(name)) {
            let known = listed(groups.iter().map(|&group| group.to_owned()));
            bail!("{flag} has a group `{unknown}`; the groups are {known}");
        }
        let main = groups[0];
        ensure!(
            has_group(&regex, main),
            "{flag} has no group `{main}`; mark that part of the line, like (?P<{main}>\\w+)"
        );
        let loose = ANCHORS.replace_all(pattern, |found: &Captures| match &found[0] {
            // Anywhere but within a word.
            "^" | r"\A" => r"(?:^|\W|(?-u:\b))".to_owned(),
            "$" | r"\z" => r"(?:$|\W|(?-u:\b))".to_owned(),
            other => other.to_owned(),
        });
        let unanchored = (loose != pattern).then(|| Regex::new(&loose).ok()).flatten();
        Ok(Self { flag, regex, unanchored })
    }

    /// Why a line that the pattern does not match may be meant all the same.
    pub(super) fn near_miss(&self, line: &str) -> Option<String> {
        self.unanchored.as_ref().filter(|loose| loose.is_match(line))?;
        let flag = self.flag;
        Some(format!("{flag} would match but for its ^ or $; let it allow for the text around"))
    }

    /// Why a line will not do, if the pattern matches again after `first`. Each match is a `what`.
    pub(super) fn second_match(&self, line: &str, first: &Captures, what: &str) -> Option<String> {
        let end = first.get(0)?.end();
        (end < line.len() && self.regex.is_match_at(line, end)).then(|| {
            format!(
                "the pattern matches twice; log one {what} a line, or end the pattern in .* to \
                 take the first"
            )
        })
    }
}

fn has_group(pattern: &Regex, group: &str) -> bool {
    pattern.capture_names().any(|name| name == Some(group))
}

/// Fails with the name of a group that is empty.
fn entry<'a>(
    pattern: &Regex,
    line: &'a str,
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
    let end = groups.get(0).map_or(0, |whole| whole.end());
    let rest = groups.name("to").filter(|to| is_send && to.end() == end).and_then(|to| {
        let rest = &line[end..];
        rest.strip_prefix(',').or(to.as_str().ends_with(',').then_some(rest))
    });
    let after_to = rest.and_then(|rest| rest.trim_start().split([',', ' ']).next());
    Ok(Entry { format: Format::Patterns, actor, id: required("id")?, deed, is_peer_open, after_to })
}
