//! A naive replica in several forms, each for the story that it makes.

use cykas::{Id, Label, Outbox, Payload, Property, Protocol};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Debug;
use std::hash::Hash;

/// Its view is small.
pub const PLAIN: u8 = 0;
/// Its view is large, nested and hostile.
pub const UNRULY: u8 = 1;
/// Its view flickers for ever once it has an update.
pub const FLICKERS: u8 = 2;

/// A set of its updates, which `clear` empties. Each update is applied as it arrives.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Replica<M, const FORM: u8> {
    me: Id,
    updates: BTreeSet<(Id, M)>,
    is_dark: bool,
}

impl<M: Payload, const FORM: u8> Protocol<M> for Replica<M, FORM> {
    /// An update, and whether it clears.
    type Packet = (M, bool);

    const ONLY_BROADCASTS: bool = true;
    const INCLUDES_SENDER: bool = true;
    const NOTICES: bool = true;
    const PROMISES: &'static [Property] = &[Property::Convergence];
    const OPERATIONS: &'static [&'static str] = &["add", "clear"];

    fn new(me: Id, _actors: usize) -> Self {
        Self { me, updates: BTreeSet::new(), is_dark: false }
    }

    fn send(&mut self, _to: Id, _message: M, _out: &mut Outbox<Self::Packet, M>) {
        unreachable!("it has operations");
    }

    fn operate(
        &mut self,
        operation: &str,
        to: &[Id],
        message: M,
        out: &mut Outbox<Self::Packet, M>,
    ) {
        let update = (message, operation == "clear");
        to.iter().filter(|&&to| to != self.me).for_each(|&to| out.transmit(to, update.clone()));
        self.receive(self.me, update, out);
    }

    fn receive(
        &mut self,
        from: Id,
        (message, clears): Self::Packet,
        out: &mut Outbox<Self::Packet, M>,
    ) {
        if clears {
            self.updates.clear();
        } else {
            self.updates.insert((from, message.clone()));
        }
        out.deliver(from, message);
    }

    fn timers(&self) -> Vec<usize> {
        Vec::from_iter((FORM == FLICKERS && self.me == 0 && !self.updates.is_empty()).then_some(0))
    }

    fn timeout(&mut self, _timer: usize, _out: &mut Outbox<Self::Packet, M>) {
        self.is_dark = !self.is_dark;
    }

    fn view(&self) -> Option<impl Debug + Hash> {
        let updates = self.updates.iter().filter(|_| !self.is_dark);
        Some(Shown::<M, FORM>(updates.map(|(_, message)| message.clone()).collect()))
    }

    fn describe(&self, view: &mut cykas::View<'_, M>) {
        if FORM == UNRULY {
            view.field("log", format!("{HOSTILE}{}{}", "x".repeat(9999), self.updates.len()));
        }
    }

    fn label((message, _): &Self::Packet) -> Label<'_, M> {
        Label::new("update").carrying(message)
    }
}

const HOSTILE: &str = "\u{1b}c\u{202e}<img>&";

#[derive(Hash)]
struct Shown<M, const FORM: u8>(Vec<M>);

impl<M: Payload, const FORM: u8> Debug for Shown<M, FORM> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if FORM != UNRULY {
            return f.debug_set().entries(&self.0).finish();
        }
        let pages = BTreeMap::from_iter((0..300).map(|page| (page, [page; 3])));
        write!(
            f,
            "Doc {{ pages: {pages:?}, notes: Notes {{ all: {pages:?}, last: {HOSTILE}{:?} }} }}",
            self.0.last()
        )
    }
}
