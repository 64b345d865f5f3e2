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
    /// Lists of addressees, which sends share. No send has an empty one.
    pub(super) lists: Vec<Vec<Id>>,
    /// Whether ids count each actor's sends, as those of the `b`/`d` format do.
    pub(super) ids_count_up: bool,
    /// Whether some file has the lines of several actors.
    pub(super) is_merged: bool,
    pub(super) left_out: LeftOut,
    pub(super) cuts: Vec<Cut>,
}

/// A last line that stops short.
pub(super) struct Cut {
    pub(super) place: Place,
    /// The actors whose event it may be.
    pub(super) suspects: Vec<Id>,
    /// Whether it still counts, as a send whose addressees the deliveries complete.
    pub(super) is_kept: bool,
}

impl Cut {
    pub(super) fn left_out(place: Place, actor: Option<Id>) -> Self {
        Self { place, suspects: Vec::from_iter(actor), is_kept: false }
    }
}

/// What the files hold that the verdict does not rest on.
#[derive(Default)]
pub(super) struct LeftOut {
    pub(super) lines: u64,
    pub(super) first_line: Option<Place>,
    pub(super) files: Vec<String>,
}

#[derive(Default)]
pub(super) struct Actor {
    pub(super) name: String,
    /// The file that has its log, if any has.
    pub(super) file: Option<usize>,
    /// The older parts of a rotated log, each with how many events there are up to its end.
    pub(super) older_files: Vec<(usize, usize)>,
    pub(super) naming: Naming,
    /// Whether some line has it as `to` or `from`.
    pub(super) is_mentioned: bool,
    /// The first line that names it, if any does.
    pub(super) named_at: Option<Place>,
    pub(super) is_crashed: bool,
    pub(super) events: Vec<Logged>,
    /// Where in `events` each of its sends is, once the logs are paired.
    pub(super) sends: Vec<u32>,
    pub(super) open_end: OpenEnd,
    /// Whether its log may end in a line that is cut, although it did not crash.
    pub(super) is_cut: bool,
    /// The last that it logged. Views are read only for convergence.
    pub(super) view: Option<View>,
}

/// What an actor's application sees.
pub(super) struct View {
    /// JSON is spelt in one way, so that equal values have equal texts.
    pub(super) text: String,
    pub(super) is_json: bool,
    /// Whether it would have gone on, if its line were longer.
    pub(super) is_open: bool,
    pub(super) place: Place,
    /// How many events its actor had logged.
    pub(super) follows: usize,
}

/// Where an actor's name comes from.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Naming {
    /// From a line or a flag.
    #[default]
    Stated,
    FileName,
    /// From the name of a file that has lines, but nothing in common with the logs.
    DoubtfulFile,
}

/// What an actor's last event may have lost, if its line has no line end.
#[derive(Clone, Copy, Default)]
pub(super) struct OpenEnd {
    pub(super) id: bool,
    /// Its `to` or `from`.
    pub(super) peer: bool,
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

    /// Whether this is a send that a crash kept out of the log.
    pub(super) fn is_restored(&self) -> bool {
        self.line == 0
    }

    pub(super) fn is_broadcast(&self) -> bool {
        self.handover == Handover::Send { to: None }
    }

    /// The sender of what this delivers, if that is known.
    pub(super) fn from(&self) -> Option<Who> {
        let Handover::Deliver { from, .. } = self.handover else { return None };
        from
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

    /// It neither sends nor delivers, and no event speaks of it.
    pub(super) fn is_silent(&self) -> bool {
        self.events.is_empty() && !self.is_mentioned
    }

    /// Its file as a whole.
    pub(super) fn log_place(&self) -> Option<Place> {
        self.file.map(|file| Place { file, line: 0 })
    }

    /// The line that makes it an actor, or else the file.
    pub(super) fn origin(&self) -> Option<Place> {
        self.named_at.or(self.log_place())
    }

    pub(super) fn logs_in(&self, file: usize) -> bool {
        self.file == Some(file) || self.older_files.iter().any(|&(older, _)| older == file)
    }
}

impl Recording {
    pub(super) fn events(&self) -> impl Iterator<Item = &Logged> {
        self.actors.iter().flat_map(|actor| &actor.events)
    }

    pub(super) fn spots(&self) -> impl Iterator<Item = (Spot, Logged)> {
        self.actors.iter().enumerate().flat_map(|(actor, log)| {
            log.events.iter().enumerate().map(move |(index, &event)| (Spot { actor, index }, event))
        })
    }

    /// `None` for a broadcast or a delivery.
    pub(super) fn addressees(&self, event: Logged) -> Option<&[Id]> {
        let Handover::Send { to } = event.handover else { return None };
        Some(&self.lists[to? as usize])
    }

    /// Whether any send names its addressees.
    pub(super) fn has_lists(&self) -> bool {
        self.lists.iter().any(|list| !list.is_empty())
    }

    /// A send to `addressees`.
    pub(super) fn send_to(&mut self, addressees: Vec<Id>) -> Handover {
        self.lists.push(addressees);
        Handover::Send { to: Some(self.lists.len() as u32 - 1) }
    }

    pub(super) fn event(&self, spot: Spot) -> Logged {
        self.actors[spot.actor].events[spot.index]
    }

    pub(super) fn send_of(&self, message: MessageId) -> Spot {
        let index = self.actors[message.sender].sends[message.seq] as usize;
        Spot { actor: message.sender, index }
    }

    pub(super) fn send_event(&self, message: MessageId) -> Logged {
        self.event(self.send_of(message))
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
        let actor = &self.actors[spot.actor];
        let older = actor.older_files.iter().find(|&&(_, end)| spot.index < end);
        let file = older.map(|&(file, _)| file).or(actor.file)?;
        let place = Place { file, line: self.event(spot).line };
        (place.line > 0).then_some(place)
    }

    /// `file:line`, for a sentence.
    pub(super) fn cite(&self, place: Place) -> String {
        let file = quote_path(&self.files[place.file]);
        if place.line == 0 { file } else { format!("{file}:{}", place.line) }
    }

    /// `None` for a send that was never logged.
    pub(super) fn cite_event(&self, spot: Spot) -> Option<String> {
        Some(self.cite(self.place(spot)?))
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
