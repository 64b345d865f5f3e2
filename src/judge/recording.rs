//! A recorded run as data: each actor's sends and deliveries, in its own order.

use super::layout::shortened;
use crate::style::safe;
use cykas_checkers::{Id, MessageId};
use indexmap::IndexSet;

/// An [`Id`] in the 16 bits that keep a [`Logged`] small.
pub(super) type Who = u16;
pub(super) type Fast = foldhash::fast::RandomState;

/// Room for a UUID.
const NAME_COLUMNS: usize = 36;
/// Leaves room for an indent and a line number.
const PATH_COLUMNS: usize = 60;

#[derive(Default)]
pub(super) struct Recording {
    pub(super) files: Vec<String>,
    /// In order of their names, so that the order of the files makes no difference.
    pub(super) actors: Vec<Actor>,
    /// The ids of messages, as the logs write them.
    pub(super) ids: IndexSet<Box<str>, Fast>,
    /// The distinct lists of addressees.
    pub(super) lists: Vec<Vec<Id>>,
    /// Whether ids count each actor's sends, as those of the `b`/`d` format do.
    pub(super) ids_count_up: bool,
    /// Whether some file has the lines of several actors.
    pub(super) is_merged: bool,
    pub(super) left_out: LeftOut,
}

/// What the files hold that the verdict does not rest on.
#[derive(Default)]
pub(super) struct LeftOut {
    pub(super) lines: u64,
    pub(super) first_line: Option<Place>,
    pub(super) cut_lines: Vec<Place>,
    pub(super) files: Vec<String>,
}

#[derive(Default)]
pub(super) struct Actor {
    pub(super) name: String,
    /// The file that has its log, if any has.
    pub(super) file: Option<usize>,
    /// The first line that names it, if any does.
    pub(super) named_at: Option<Place>,
    pub(super) is_crashed: bool,
    pub(super) events: Vec<Logged>,
    /// Where in `events` each of its sends is, once the logs are paired.
    pub(super) sends: Vec<u32>,
    /// Whether its last event's line stops right after the id, with no line end.
    pub(super) ends_abruptly: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Logged {
    /// 0 for a send that a crash kept out of the log.
    pub(super) line: u32,
    /// An index into [`Recording::ids`].
    pub(super) id: u32,
    pub(super) handover: Handover,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Handover {
    /// `to` is an index into [`Recording::lists`]. Without it, this is a broadcast.
    Send { to: Option<u32> },
    /// Pairing fills in both, if some log has the send.
    Deliver { from: Option<Who>, seq: Option<u32> },
}

/// A line of a file.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) file: usize,
    /// From 1. With 0, this is the file as a whole.
    pub(super) line: u32,
}

/// An event of an actor.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Spot {
    pub(super) index: usize,
    pub(super) actor: Id,
}

impl Logged {
    pub(super) fn is_send(&self) -> bool {
        matches!(self.handover, Handover::Send { .. })
    }

    /// The message that this delivers, if its send is known.
    pub(super) fn delivered(&self) -> Option<MessageId> {
        let Handover::Deliver { from, seq } = self.handover else { return None };
        Some(MessageId::new(from?.into(), seq? as usize))
    }
}

impl Actor {
    /// Nothing is known of what it did. A crash accounts for an absent log.
    pub(super) fn lacks_log(&self) -> bool {
        self.file.is_none() && !self.is_crashed
    }
}

impl Recording {
    pub(super) fn events(&self) -> impl Iterator<Item = &Logged> {
        self.actors.iter().flat_map(|actor| &actor.events)
    }

    pub(super) fn event(&self, spot: Spot) -> Logged {
        self.actors[spot.actor].events[spot.index]
    }

    pub(super) fn send_of(&self, message: MessageId) -> Spot {
        let index = self.actors[message.sender].sends[message.seq] as usize;
        Spot { actor: message.sender, index }
    }

    pub(super) fn first_delivery(&self, actor: Id, message: MessageId) -> Option<Spot> {
        let events = &self.actors[actor].events;
        let index = events.iter().position(|event| event.delivered() == Some(message))?;
        Some(Spot { actor, index })
    }

    pub(super) fn id(&self, event: Logged) -> &str {
        &self.ids[event.id as usize]
    }

    /// `None` for a send that was never logged.
    pub(super) fn place(&self, spot: Spot) -> Option<Place> {
        let place = Place { file: self.actors[spot.actor].file?, line: self.event(spot).line };
        (place.line > 0).then_some(place)
    }

    /// `file:line`, for a sentence.
    pub(super) fn cite(&self, place: Place) -> String {
        let file = quote_path(&self.files[place.file]);
        if place.line == 0 { file } else { format!("{file}:{}", place.line) }
    }

    /// An actor's name, for a sentence. A bare number would read as a count.
    pub(super) fn called(&self, actor: Id) -> String {
        let name = &self.actors[actor].name;
        if is_number(name) { format!("actor {}", quote(name)) } else { quote(name) }
    }
}

/// A name or an id from a log, for a sentence.
pub(super) fn quote(text: &str) -> String {
    safe(&shortened(text, NAME_COLUMNS))
}

pub(super) fn quote_path(path: &str) -> String {
    safe(&shortened(path, PATH_COLUMNS))
}

pub(super) fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// A number without its leading zeros. Any other text is left as it is.
pub(super) fn unpadded(text: &str) -> &str {
    if !text.starts_with('0') || !is_number(text) {
        return text;
    }
    &text[text.find(|digit| digit != '0').unwrap_or(text.len() - 1)..]
}

/// Sorts `9` before `10`, and `node9` before `node10`.
pub(super) fn natural(text: &str) -> (&str, usize, &str) {
    (text.trim_end_matches(|c: char| c.is_ascii_digit()), text.len(), text)
}
