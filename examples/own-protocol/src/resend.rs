//! Stop and wait on a network that loses packets, first with an ACK missing and then mended.
//! docs/own-protocol.md tells the story.

use cykas::{Id, Label, Outbox, Payload, Protocol, View};
use std::collections::VecDeque;

pub type Silent<M> = Resend<M, false>;
pub type Mended<M> = Resend<M, true>;

/// A sender numbers its messages from 1, so that an addressee can tell a repeat.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Packet<M> {
    Data(u32, M),
    Ack(u32),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Resend<M, const ACKS_REPEATS: bool> {
    sent: u32,
    /// Each packet with its addressee. Only the first has been transmitted.
    unacked: VecDeque<(Id, Packet<M>)>,
    /// The latest number delivered from each sender.
    delivered: Vec<u32>,
}

impl<M: Payload, const ACKS_REPEATS: bool> Resend<M, ACKS_REPEATS> {
    fn transmit_first(&self, out: &mut Outbox<Packet<M>, M>) {
        if let Some((to, packet)) = self.unacked.front().cloned() {
            out.transmit(to, packet);
        }
    }
}

impl<M: Payload, const ACKS_REPEATS: bool> Protocol<M> for Resend<M, ACKS_REPEATS> {
    type Packet = Packet<M>;

    const GROWS_WITHOUT_BOUND: bool = true;

    fn new(_me: Id, actors: usize) -> Self {
        Self { sent: 0, unacked: VecDeque::new(), delivered: vec![0; actors] }
    }

    fn send(&mut self, to: Id, message: M, out: &mut Outbox<Packet<M>, M>) {
        self.sent += 1;
        self.unacked.push_back((to, Packet::Data(self.sent, message)));
        if self.unacked.len() == 1 {
            self.transmit_first(out);
        }
    }

    fn receive(&mut self, from: Id, packet: Packet<M>, out: &mut Outbox<Packet<M>, M>) {
        match packet {
            Packet::Data(number, message) => {
                let is_new = number > self.delivered[from];
                if is_new {
                    self.delivered[from] = number;
                    out.deliver(from, message);
                }
                if is_new || ACKS_REPEATS {
                    out.transmit(from, Packet::Ack(number));
                }
            }
            Packet::Ack(number) => {
                // An ACK can come twice too.
                if matches!(self.unacked.front(), Some((_, Packet::Data(n, _))) if *n == number) {
                    self.unacked.pop_front();
                    self.transmit_first(out);
                }
            }
        }
    }

    fn timers(&self) -> Vec<usize> {
        if self.unacked.is_empty() { vec![] } else { vec![0] }
    }

    fn timeout(&mut self, _timer: usize, out: &mut Outbox<Packet<M>, M>) {
        self.transmit_first(out);
    }

    fn label(packet: &Packet<M>) -> Label<'_, M> {
        match packet {
            Packet::Data(_, message) => Label::new("data").carrying(message).with_metadata(4),
            Packet::Ack(_) => Label::new("ack").with_metadata(4),
        }
    }

    // Optional: without this, stories show each field as `Debug` prints it.
    fn describe(&self, view: &mut View<'_, M>) {
        let names = self.unacked.iter().filter_map(|(_, packet)| match packet {
            Packet::Data(_, message) => Some(view.message(message)),
            Packet::Ack(_) => None,
        });
        let names = names.collect::<Vec<_>>().join(", ");
        view.field("unacked", format!("[{names}]"));
    }
}
