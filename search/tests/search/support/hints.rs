//! Each message travels with a hint that should do nothing. In each variant it does harm, in a way
//! that the reduced search would miss if one of its rules went further than it does.

use cykas::{Id, Label, Outbox, Payload, Protocol, Renaming};

/// A hint is answered, and the answer makes the sender transmit again. So it is not silent.
pub const IS_ANSWERED: u8 = 0;
/// A send after a hint transmits twice. Hint and send end in one state, in either order.
pub const DOUBLES_A_SEND: u8 = 1;
/// A send after a hint looks like any other, but the next message is then swallowed.
pub const LINGERS: u8 = 2;
/// A message that comes after its hint is swallowed, so only one order of silent receipts fails.
pub const COMES_FIRST: u8 = 3;
/// A hint does nothing at first, but after its message it delivers that again.
pub const WAKES_UP: u8 = 4;
pub const IS_HARMLESS: u8 = 5;
/// A hint is counted and passed back, so runs grow without end.
pub const BOUNCES: u8 = 6;
/// A hint is silent before a send, and answered after it. Both orders end in one state.
pub const IS_ANSWERED_LATE: u8 = 7;
/// Each message is delivered again, just before the next.
pub const REPEATS: u8 = 8;
/// Hints are harmless, but a second one takes the place of the message.
pub const GOES_ALONE: u8 = 9;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Hints<M, const FAULT: u8> {
    has_hint: bool,
    swallows: bool,
    count: usize,
    /// The last message that was sent, or else delivered.
    kept: Option<M>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum HintsPacket<M> {
    Data(M),
    Hint,
    Answer,
}

use HintsPacket::{Answer, Data, Hint};

impl<M: Payload, const FAULT: u8> Protocol<M> for Hints<M, FAULT> {
    type Packet = HintsPacket<M>;

    fn new(_: Id, _: usize) -> Self {
        Self { has_hint: false, swallows: false, count: 0, kept: None }
    }

    fn send(&mut self, to: Id, message: M, out: &mut Outbox<Self::Packet, M>) {
        let copies = 1 + usize::from(FAULT == DOUBLES_A_SEND && self.has_hint);
        let first = if FAULT == GOES_ALONE { Hint } else { Data(message.clone()) };
        (0..copies).for_each(|_| out.transmit(to, first.clone()));
        out.transmit(to, Hint);
        self.swallows |= FAULT == LINGERS && self.has_hint;
        self.kept = Some(message).filter(|_| matches!(FAULT, IS_ANSWERED | IS_ANSWERED_LATE));
    }

    fn receive(&mut self, from: Id, packet: Self::Packet, out: &mut Outbox<Self::Packet, M>) {
        match (packet, FAULT) {
            (Data(_), _) if self.swallows => self.swallows = false,
            (Data(message), REPEATS) => {
                let repeat = self.kept.replace(message.clone());
                repeat.into_iter().chain([message]).for_each(|one| out.deliver(from, one));
            }
            (Data(message), IS_ANSWERED_LATE) => out.deliver(from, message),
            (Data(message), _) => {
                self.kept = Some(message.clone()).filter(|_| FAULT == WAKES_UP);
                out.deliver(from, message);
            }
            (Hint, IS_ANSWERED) => out.transmit(from, Answer),
            (Hint, DOUBLES_A_SEND | LINGERS) => self.has_hint = true,
            (Hint, IS_ANSWERED_LATE) => {
                self.has_hint = true;
                self.kept.iter().for_each(|_| out.transmit(from, Answer));
            }
            (Hint, REPEATS) => {}
            (Answer, IS_ANSWERED_LATE) => self.count += 1,
            (Hint, BOUNCES) => {
                self.count += 1;
                out.transmit(from, Hint);
            }
            (Hint, COMES_FIRST) => self.swallows = true,
            (Hint, _) => self.kept.take().into_iter().for_each(|kept| out.deliver(from, kept)),
            (Answer, _) => self.kept.take().into_iter().for_each(|m| out.transmit(from, Data(m))),
        }
    }

    fn label(packet: &Self::Packet) -> Label<'_, M> {
        match packet {
            Data(message) => Label::new("data").carrying(message),
            Hint => Label::new("hint"),
            Answer => Label::new("answer"),
        }
    }

    fn renamed(&self, _: &Renaming) -> Option<Self> {
        Some(self.clone())
    }
}
