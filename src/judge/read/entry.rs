//! What one line of a log says, in any format.

use crate::judge::recording::quote;
use std::borrow::Cow;

/// What is wrong with an empty `to`.
pub(super) const NO_ADDRESSEE: &str =
    "lacks a name; list the addressees, or leave it out for a broadcast";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Format {
    JsonLines,
    /// `b SEQ` and `d SENDER SEQ`.
    Course,
    Patterns,
    /// Beside any of the others.
    Views,
}

pub(super) enum Reading<'a> {
    Entry(Entry<'a>),
    /// No event, but it shows that this actor exists and logs here.
    Presence(String),
    /// Meant as an event, by the look of it. To skip it could hide a violation.
    Damaged(Damage),
    Other,
}

pub(super) struct Damage {
    pub(super) format: Format,
    /// The cause and the fix.
    pub(super) why: String,
    /// Whether the start of a sound line could look like this.
    pub(super) may_be_cut: bool,
}

pub(super) struct Entry<'a> {
    pub(super) format: Format,
    pub(super) actor: Option<Cow<'a, str>>,
    pub(super) id: Cow<'a, str>,
    pub(super) deed: Deed<'a>,
    /// Whether its `to` or `from` would have gone on, or been there, if the line were longer.
    pub(super) is_peer_open: bool,
    /// The word after a comma, if a pattern ends in `to` and stops at that comma.
    pub(super) after_to: Option<&'a str>,
}

pub(super) enum Deed<'a> {
    Send { to: Option<Vec<Cow<'a, str>>> },
    Deliver { from: Option<Cow<'a, str>> },
}

impl Format {
    pub(super) fn damaged(self, why: impl Into<String>, may_be_cut: bool) -> Reading<'static> {
        Reading::Damaged(Damage { format: self, why: why.into(), may_be_cut })
    }
}

impl Reading<'_> {
    pub(super) fn actor(&self) -> Option<&str> {
        match self {
            Self::Entry(entry) => entry.actor.as_deref(),
            Self::Presence(name) => Some(name),
            Self::Damaged(_) | Self::Other => None,
        }
    }
}

impl<'a> Entry<'a> {
    pub(super) fn new(
        format: Format,
        actor: Option<Cow<'a, str>>,
        id: Cow<'a, str>,
        deed: Deed<'a>,
    ) -> Self {
        Self { format, actor, id, deed, is_peer_open: false, after_to: None }
    }

    /// What was taken from the line, for an error.
    pub(super) fn fields(&self, actor: &str) -> String {
        let other = match &self.deed {
            Deed::Send { to: Some(to) } => format!(", to \"{}\"", quote(&to.join(","))),
            Deed::Deliver { from: Some(from) } => format!(", from \"{}\"", quote(from)),
            _ => String::new(),
        };
        format!("actor \"{}\", id \"{}\"{other}", quote(actor), quote(&self.id))
    }
}
