//! A protocol that does anything that the rules allow. Each step that it may take is an armed timer,
//! so a search tries them all, in every order. So is coming to rest, which disarms the others.

use cykas_models::internal::proof::Theory;
use cykas_models::protocols::{Cykas, CykasOutbox, CykasPacket};
use cykas_models::{Id, Label, Payload, Protocol};
use cykas_search::internal::walk::{Records, Rulebook};
use std::collections::BTreeMap;
use std::sync::{LazyLock, RwLock};

static BOOK: LazyLock<RwLock<Rulebook>> =
    LazyLock::new(|| RwLock::new(Rulebook::new(Theory::rules())));

const CHOICES: [&str; 6] =
    ["rest", "deliver", "transmit-normal", "transmit-eager", "transmit-ack", "transmit-yct"];

/// From now on, every rule binds it but this one.
pub(super) fn excuse_from(rule: &str) {
    let mut theory = Theory::rules();
    theory.steps.iter_mut().for_each(|step| step.rules.retain(|kept| kept.name != rule));
    *BOOK.write().unwrap() = Rulebook::new(theory);
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Anything<M> {
    me: Id,
    records: Records,
    /// By their names in the records.
    payloads: BTreeMap<u8, M>,
    is_busy: bool,
}

impl<M: Payload> Anything<M> {
    fn hold(&mut self, from: Id, to: &[Id], message: M) -> usize {
        let name = (0..).find(|name| !self.payloads.contains_key(name)).unwrap();
        self.payloads.insert(name, message);
        self.records.add(from, to, Some(name))
    }

    fn hand_on(&mut self, place: usize) -> M {
        self.payloads[&self.records.0[place].name.take().unwrap()].clone()
    }

    fn note(&mut self, step: &str, place: usize) {
        let book = BOOK.read().unwrap();
        book.apply(book.theory.step(step), place, &mut self.records);
        self.records.tidy();
        self.payloads.retain(|name, _| self.records.0.iter().any(|e| e.name == Some(*name)));
        self.is_busy = true;
    }

    /// An ACK or a YCT about a message between these two.
    fn note_answer(&mut self, step: &str, ends: (Id, Id)) {
        let book = BOOK.read().unwrap();
        let mut entries = self.records.0.iter().enumerate();
        let place = entries.position(|(place, entry)| {
            (entry.from.into(), entry.to.into()) == ends
                && book.may_come(book.theory.step(step), place, &self.records)
        });
        drop(book);
        self.note(step, place.expect("the walk would not have let this packet come"));
    }
}

impl<M: Payload> Protocol<M> for Anything<M> {
    type Packet = CykasPacket<M>;

    fn new(me: Id, _actors: usize) -> Self {
        Self { me, records: Records::default(), payloads: BTreeMap::new(), is_busy: false }
    }

    fn send(&mut self, to: Id, message: M, out: &mut CykasOutbox<M>) {
        self.multicast(&[to], message, out);
    }

    fn multicast(&mut self, to: &[Id], message: M, _out: &mut CykasOutbox<M>) {
        let place = self.hold(self.me, to, message);
        self.note("send", place);
    }

    fn receive(&mut self, from: Id, packet: CykasPacket<M>, _out: &mut CykasOutbox<M>) {
        let (step, message) = match packet {
            CykasPacket::Normal(message) => ("receive-normal", message),
            CykasPacket::Eager(message) => ("receive-eager", message),
            CykasPacket::Ack => return self.note_answer("receive-ack", (self.me, from)),
            _ => return self.note_answer("receive-yct", (from, self.me)),
        };
        let place = self.hold(from, &[self.me], message);
        self.note(step, place);
    }

    fn timers(&self) -> Vec<usize> {
        let book = BOOK.read().unwrap();
        let is_allowed = |timer: &usize| {
            let (choice, place) = (CHOICES[timer % CHOICES.len()], timer / CHOICES.len());
            let is_there = if choice == "rest" { place == 0 } else { place < self.records.0.len() };
            let argument = if choice == "rest" { self.me } else { place };
            is_there && book.objection(book.theory.step(choice), argument, &self.records).is_none()
        };
        let places = if self.is_busy { self.records.0.len().max(1) } else { 0 };
        (0..places * CHOICES.len()).filter(is_allowed).collect()
    }

    fn timeout(&mut self, timer: usize, out: &mut CykasOutbox<M>) {
        let (choice, place) = (CHOICES[timer % CHOICES.len()], timer / CHOICES.len());
        if choice == "rest" {
            self.is_busy = false;
            return;
        }
        let (from, to) = (self.records.0[place].from.into(), self.records.0[place].to.into());
        match choice {
            "deliver" => out.deliver(from, self.hand_on(place)),
            "transmit-normal" => out.transmit(to, CykasPacket::Normal(self.hand_on(place))),
            "transmit-eager" => out.transmit(to, CykasPacket::Eager(self.hand_on(place))),
            "transmit-ack" => out.transmit(from, CykasPacket::Ack),
            _ => out.transmit(to, CykasPacket::Yct),
        }
        self.note(choice, place);
    }

    fn label(packet: &CykasPacket<M>) -> Label<'_, M> {
        Cykas::label(packet)
    }
}
