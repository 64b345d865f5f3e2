//! Users' variants of Cykas, walked from the library.

use crate::support::flowed;
use cykas::protocols::{Cykas, CykasOutbox, CykasPacket, CykasVariant, VariedCykas};
use cykas::{Id, Label, Payload, Protocol, Prove, Renaming, Verdict};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Change {
    Nothing,
    ModeAsFlag,
    EarlyYct,
    IdleAfterYct,
    ForgetsYcts,
    TransmitsTwice,
    IgnoresUnack,
    DeliversTwice,
    Swallows,
    NeverAcks,
    ExtraYct,
    /// Only towards the last of three actors, so one actor cannot stand for all.
    TrustsCarol,
    /// Keeps no secret, and is right all the same: like MFSS, it never tells one.
    NeverEager,
    Panics,
    ReadsMessages,
}

use Change::*;

const FAULTS: [(Change, &str); 12] = [
    (ModeAsFlag, "keep-secrets"),
    (EarlyYct, "yct-after-own-ack"),
    (IdleAfterYct, "no-idle-message"),
    (ForgetsYcts, "no-idle-yct"),
    (TransmitsTwice, "transmit-once"),
    (IgnoresUnack, "one-at-a-time"),
    (DeliversTwice, "deliver-once"),
    (Swallows, "deliver-at-once"),
    (NeverAcks, "ack-at-once"),
    (ExtraYct, "yct-once"),
    (TrustsCarol, "keep-secrets"),
    (Panics, "no-panic"),
];
const OTHERS: [Change; 3] = [Nothing, NeverEager, ReadsMessages];

/// A place in `FAULTS` and then `OTHERS`. One type for all of them is quick to build.
static CHOSEN: AtomicUsize = AtomicUsize::new(0);

fn changes() -> impl Iterator<Item = Change> {
    FAULTS.iter().map(|(change, _)| *change).chain(OTHERS)
}

fn chosen() -> Change {
    changes().nth(CHOSEN.load(Relaxed)).unwrap()
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Changed;

impl CykasVariant for Changed {
    fn send<M: Payload>(&mut self, cykas: &mut Cykas<M>, to: Id, m: M, out: &mut CykasOutbox<M>) {
        match chosen() {
            TransmitsTwice => out.transmit(to, CykasPacket::Normal(m.clone())),
            IgnoresUnack if cykas.unacked.len() > 1 => drop(cykas.unacked.remove(&to)),
            NeverEager => {
                cykas.buffer.push_back((to, m));
                if cykas.unacked.is_empty() {
                    cykas.try_send_head(out);
                }
                return;
            }
            ReadsMessages if cykas.buffer.iter().any(|(_, old)| *old == m) => return,
            _ => {}
        }
        cykas.send(to, m, out);
    }

    fn receive<M: Payload>(
        &mut self,
        cykas: &mut Cykas<M>,
        from: Id,
        packet: CykasPacket<M>,
        out: &mut CykasOutbox<M>,
    ) {
        match (chosen(), &packet) {
            (ModeAsFlag, CykasPacket::Yct) => cykas.mode = 0,
            (NeverEager, CykasPacket::Ack) => {
                cykas.unacked.clear();
                cykas.try_send_head(out);
                return;
            }
            (IdleAfterYct, CykasPacket::Yct) => return cykas.note_yct(),
            (Panics, CykasPacket::Yct) => panic!("no more secrets"),
            (ForgetsYcts, CykasPacket::Ack) => cykas.eager_sent.clear(),
            (ExtraYct, CykasPacket::Ack) => out.transmit(from, CykasPacket::Yct),
            (EarlyYct, CykasPacket::Ack) => {
                let unacked = std::mem::take(&mut cykas.unacked);
                cykas.note_ack(from, out);
                cykas.unacked = unacked;
            }
            (DeliversTwice, CykasPacket::Normal(m)) => out.deliver(from, m.clone()),
            (Swallows, CykasPacket::Normal(_)) => return,
            (NeverAcks, CykasPacket::Normal(m)) => return out.deliver(from, m.clone()),
            (TrustsCarol, CykasPacket::Eager(m)) if from == 2 => {
                return cykas.receive(from, CykasPacket::Normal(m.clone()), out);
            }
            _ => {}
        }
        cykas.receive(from, packet, out);
    }

    fn renamed(&self, _renaming: &Renaming) -> Option<Self> {
        (chosen() != TrustsCarol).then_some(Self)
    }
}

fn walk(change: Change) -> Prove {
    CHOSEN.store(changes().position(|known| known == change).unwrap(), Relaxed);
    Prove::new::<VariedCykas<_, Changed>>("changed").actors(3)
}

#[test]
fn each_change_gets_its_rule_and_its_verdict() {
    for (change, rule) in FAULTS {
        let proof = walk(change).run().unwrap();
        let found = (proof.broken_rule(), proof.verdict());
        assert_eq!(found, (Some(rule), Verdict::Violated), "{change:?}: {proof}");
        assert_eq!(proof.counterexample().unwrap().verdict(), Verdict::Violated);
    }
    assert!(walk(Nothing).window(2).assert_holds().unique_states() > 100);
    // The bounds are real: this fault needs two secrets.
    walk(ModeAsFlag).window(2).secrets(1).assert_holds();

    let proof = walk(NeverEager).run().unwrap();
    assert_eq!(
        (proof.broken_rule(), proof.verdict()),
        (Some("keep-secrets"), Verdict::Inconclusive)
    );
    assert!(flowed(&proof.to_string()).contains("every run is clean at the sizes"), "{proof}");

    let error = walk(ReadsMessages).run().unwrap_err().to_string();
    assert!(error.contains("compares, hashes or prints messages"), "{error}");
}

/// Cykas, with a timer while it awaits two ACKs.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Timed<M>(Cykas<M>);

impl<M: Payload> Protocol<M> for Timed<M> {
    type Packet = CykasPacket<M>;

    fn new(me: Id, actors: usize) -> Self {
        Self(Cykas::new(me, actors))
    }

    fn send(&mut self, to: Id, message: M, out: &mut CykasOutbox<M>) {
        self.0.send(to, message, out);
    }

    fn receive(&mut self, from: Id, packet: CykasPacket<M>, out: &mut CykasOutbox<M>) {
        self.0.receive(from, packet, out);
    }

    fn timers(&self) -> Vec<usize> {
        (1..self.0.unacked.len()).collect()
    }

    fn label(packet: &CykasPacket<M>) -> Label<'_, M> {
        Cykas::label(packet)
    }
}

#[test]
fn a_protocol_with_a_timer_is_refused() {
    let error = Prove::new::<Timed<_>>("timed").run().unwrap_err().to_string();
    assert!(error.contains("timed has timers"), "{error}");
}
