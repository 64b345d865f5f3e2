//! The packets of a run, and what becomes of each.

use super::{Frame, Run};
use cykas_checkers::{Id, MessageId};
use cykas_models::Network;
use cykas_models::internal::{Move, Packet, Verb};
use std::borrow::Cow;

/// One packet's way through the network.
#[derive(Clone)]
pub(crate) struct Flight {
    packet: Packet,
    pub(crate) from: Id,
    pub(crate) to: Id,
    pub(crate) kind: Cow<'static, str>,
    pub(crate) messages: Vec<MessageId>,
    /// 0 if its sender started with it.
    pub(crate) left: usize,
    /// When the network made it, if it is a duplicate.
    pub(crate) copied: Option<usize>,
    pub(crate) fate: Fate,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Fate {
    InFlight,
    Received(usize),
    Dropped(usize),
    /// Its sender crashed before it got out, as this step decided.
    Unsent(usize),
    /// Its connection broke.
    Cut(usize),
    /// Its addressee has crashed.
    Vanished(usize),
}

impl Fate {
    /// When it ceased to be in flight.
    pub(crate) fn time(self) -> Option<usize> {
        match self {
            Self::InFlight => None,
            Self::Received(time)
            | Self::Dropped(time)
            | Self::Unsent(time)
            | Self::Cut(time)
            | Self::Vanished(time) => Some(time),
        }
    }

    pub(crate) fn arrival(self) -> Option<usize> {
        self.time().filter(|&time| self == Self::Received(time))
    }
}

impl Flight {
    pub(crate) fn brings(&self, message: MessageId, to: Id) -> bool {
        self.to == to && self.messages.contains(&message)
    }

    /// The other actor whose messages these all are, if there is one.
    pub(crate) fn relays(&self) -> Option<Id> {
        let sender = self.messages.first()?.sender;
        (sender != self.from && self.messages.iter().all(|m| m.sender == sender)).then_some(sender)
    }

    pub(super) fn is_in(&self, action: &Move) -> bool {
        (self.from, self.to, Some(&self.packet))
            == (action.from, action.to[0], action.packet.as_ref())
    }

    pub(crate) fn is_in_flight_at(&self, time: usize) -> bool {
        self.copied.unwrap_or(self.left) <= time && self.fate.time().is_none_or(|end| time < end)
    }
}

impl Run {
    /// The flight that a step received, dropped or duplicated.
    pub(crate) fn flight_in(&self, frame: &Frame) -> Option<&Flight> {
        frame.flight.map(|index| &self.flights[index])
    }

    /// What the actor transmitted in step `time`.
    pub(crate) fn transmitted(&self, time: usize) -> impl Iterator<Item = &Flight> {
        self.flights.iter().filter(move |flight| flight.left == time && flight.copied.is_none())
    }

    /// Among the packets that left with it and look the same, its place from 0 and their number.
    pub(crate) fn place_among_its_like(&self, flight: &Flight) -> (usize, usize) {
        let looks = |f: &Flight| (f.from, f.to, f.kind.clone(), f.messages.clone());
        let mut alike: Vec<&Packet> = Vec::new();
        for other in self.transmitted(flight.left).filter(|other| looks(other) == looks(flight)) {
            alike.extend(Some(&other.packet).filter(|packet| !alike.contains(packet)));
        }
        (alike.iter().position(|&packet| *packet == flight.packet).unwrap_or(0), alike.len())
    }

    pub(crate) fn in_flight(&self) -> impl Iterator<Item = &Flight> {
        self.flights.iter().filter(|flight| flight.fate == Fate::InFlight)
    }

    /// Whether a causal network now holds it back.
    pub(crate) fn holds_back(&self, flight: &Flight) -> bool {
        let receives = |action: &Move| action.verb == Verb::Receive && flight.is_in(action);
        (self.config().network, flight.fate) == (Network::Causal, Fate::InFlight)
            && !self.system.moves(&self.state).iter().any(receives)
    }

    /// Whether to drop it in step `time` is to say that its sender crashed before it got out.
    pub(crate) fn may_be_unsent(&self, flight: &Flight, time: usize) -> bool {
        self.snapshots[time - 1].actors[flight.from].has_crashed && flight.copied.is_none()
    }

    /// The flight that an action would act on. Of several that are alike, that is the oldest, except
    /// that a FIFO channel loses its newest.
    pub(crate) fn flight_of(&self, action: &Move) -> Option<usize> {
        let fits = |flight: &Flight| flight.fate == Fate::InFlight && flight.is_in(action);
        let is_newest = action.verb == Verb::Drop && self.config().network == Network::Fifo;
        if is_newest {
            self.flights.iter().rposition(fits)
        } else {
            self.flights.iter().position(fits)
        }
    }

    pub(super) fn launch(&mut self, from: Id, packets: Vec<(Id, Packet)>, left: usize) {
        for (to, packet) in packets {
            let (kind, messages) = (packet.contents().kind, self.state.messages_in(&packet));
            let fate =
                if self.state.has_crashed(to) { Fate::Vanished(left) } else { Fate::InFlight };
            self.flights.push(Flight {
                packet,
                from,
                to,
                kind,
                messages,
                left,
                copied: None,
                fate,
            });
        }
    }

    /// What a step does to the packets that were in flight. `flight` is its own.
    pub(super) fn land(&mut self, action: &Move, flight: Option<usize>, now: usize) {
        let (from, to) = (action.from, action.to[0]);
        let is_unsent = flight.is_some_and(|own| self.may_be_unsent(&self.flights[own], now));
        let mut copy = None;
        for (index, one) in self.flights.iter_mut().enumerate() {
            let (is_own, ends) = (flight == Some(index), [(one.from, one.to), (one.to, one.from)]);
            match action.verb {
                _ if one.fate != Fate::InFlight => {}
                Verb::Receive if is_own => one.fate = Fate::Received(now),
                Verb::Drop if is_own && is_unsent => one.fate = Fate::Unsent(now),
                Verb::Drop if is_own => one.fate = Fate::Dropped(now),
                Verb::Duplicate if is_own => {
                    copy = Some(Flight { copied: Some(now), ..one.clone() })
                }
                Verb::Crash if one.to == from => one.fate = Fate::Vanished(now),
                Verb::Break if ends.contains(&(from, to)) => one.fate = Fate::Cut(now),
                Verb::Receive | Verb::Drop | Verb::Duplicate | Verb::Crash | Verb::Break => {}
                Verb::Send | Verb::Timeout | Verb::Restart | Verb::Notice => {}
            }
        }
        self.flights.extend(copy);
    }
}
