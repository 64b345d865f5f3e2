//! Protocols that stay busy for ever.

use cykas::{Id, Label, Outbox, Payload, Protocol, Renaming};

/// A send keeps its message, and starts a ping that two actors bounce for ever.
pub const PINGS: u8 = 0;
/// The same, with an armed timer that would transmit the message.
pub const PINGS_WITH_A_TIMER: u8 = 1;
/// Like [`PINGS`], but the ping goes round three actors, so no renaming of a step repeats it.
pub const PINGS_ROUND_A_RING: u8 = 2;
/// One timer transmits the message. Another is always armed, and does nothing.
pub const BEATS: u8 = 3;
/// Like [`BEATS`], but it counts its timeouts.
pub const COUNTS_TIMEOUTS: u8 = 4;
/// Its first message is delivered again and again, and any other is kept.
pub const DELIVERS_AGAIN: u8 = 5;
/// Like [`PINGS_WITH_A_TIMER`] for a message to the sender itself, and like [`PINGS`] for others.
pub const PINGS_WITH_A_SELFISH_TIMER: u8 = 6;
/// Like [`PINGS`] for a message to the sender itself. Any other is only kept.
pub const PINGS_ITSELF: u8 = 7;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Packet<M> {
    Data(M),
    Back(M),
    Ping,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Idler<M, const KIND: u8> {
    me: Id,
    actors: usize,
    kept: Vec<(Id, M)>,
    count: usize,
}

impl<M: Payload, const KIND: u8> Protocol<M> for Idler<M, KIND> {
    type Packet = Packet<M>;

    fn new(me: Id, actors: usize) -> Self {
        Self { me, actors, kept: Vec::new(), count: 0 }
    }

    fn send(&mut self, to: Id, message: M, out: &mut Outbox<Packet<M>, M>) {
        match KIND {
            DELIVERS_AGAIN if self.count == 0 => {
                self.count = 1;
                return out.transmit(to, Packet::Data(message));
            }
            PINGS | PINGS_WITH_A_TIMER | PINGS_WITH_A_SELFISH_TIMER | PINGS_ROUND_A_RING => {
                out.transmit(to, Packet::Ping)
            }
            PINGS_ITSELF if to == self.me => out.transmit(to, Packet::Ping),
            _ => {}
        }
        self.kept.push((to, message));
    }

    fn receive(&mut self, from: Id, packet: Packet<M>, out: &mut Outbox<Packet<M>, M>) {
        match packet {
            Packet::Data(message) => {
                out.deliver(from, message.clone());
                if KIND == DELIVERS_AGAIN {
                    out.transmit(from, Packet::Back(message));
                }
            }
            Packet::Back(message) => out.transmit(from, Packet::Data(message)),
            Packet::Ping if KIND == PINGS_ROUND_A_RING && self.actors == 3 && from != self.me => {
                out.transmit(3 - self.me - from, Packet::Ping);
            }
            Packet::Ping => out.transmit(from, Packet::Ping),
        }
    }

    fn timers(&self) -> Vec<usize> {
        let beats = matches!(KIND, BEATS | COUNTS_TIMEOUTS);
        let is_timed = |to| match KIND {
            PINGS_WITH_A_SELFISH_TIMER => to == self.me,
            _ => beats || KIND == PINGS_WITH_A_TIMER,
        };
        let flushes = self.kept.iter().any(|&(to, _)| is_timed(to));
        flushes.then_some(0).into_iter().chain(beats.then_some(usize::MAX)).collect()
    }

    fn timeout(&mut self, timer: usize, out: &mut Outbox<Packet<M>, M>) {
        self.count += usize::from(KIND == COUNTS_TIMEOUTS);
        if timer == 0 {
            let (to, message) = self.kept.remove(0);
            out.transmit(to, Packet::Data(message));
        }
    }

    fn label(packet: &Packet<M>) -> Label<'_, M> {
        match packet {
            Packet::Data(message) => Label::new("data").carrying(message),
            Packet::Back(_) => Label::new("back"),
            Packet::Ping => Label::new("ping"),
        }
    }

    fn renamed(&self, g: &Renaming) -> Option<Self> {
        let kept = self.kept.iter().map(|(to, m)| (g.actor(*to), m.clone())).collect();
        Some(Self { me: g.actor(self.me), kept, ..*self })
    }
}

/// Delivers at once, has a timer that is always armed, and never counts a message as settled.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Leaky<const TIMER_SETTLES: bool>(usize);

impl<M: Payload, const TIMER_SETTLES: bool> Protocol<M> for Leaky<TIMER_SETTLES> {
    type Packet = M;

    fn new(_: Id, _: usize) -> Self {
        Self(0)
    }

    fn send(&mut self, to: Id, message: M, out: &mut Outbox<M, M>) {
        self.0 += 1;
        out.transmit(to, message);
    }

    fn receive(&mut self, from: Id, message: M, out: &mut Outbox<M, M>) {
        out.deliver(from, message);
    }

    fn timers(&self) -> Vec<usize> {
        vec![0]
    }

    fn timeout(&mut self, _: usize, _: &mut Outbox<M, M>) {
        self.0 *= usize::from(!TIMER_SETTLES);
    }

    fn label(message: &M) -> Label<'_, M> {
        Label::new("data").carrying(message)
    }

    fn unsettled(&self) -> usize {
        self.0
    }
}
