//! Each protocol's rules, as short stories.

use cykas_models::protocols::CykasPacket::{Ack, Eager, Normal, Yct};
use cykas_models::protocols::{
    Cykas, CykasFair, CykasMulticast, CykasVariant, Matrix, Mfss, MfssPacket, VariedCykas,
};
use cykas_models::{Id, Outbox, Protocol};

const ALICE: Id = 0;
const BOB: Id = 1;
const CAROL: Id = 2;

type Text = &'static str;

/// One actor. Each step returns the packets that it transmitted.
struct Actor<P> {
    protocol: P,
    delivered: Vec<Text>,
}

impl<P: Protocol<Text>> Actor<P> {
    fn new(me: Id) -> Self {
        Self { protocol: P::new(me, 3), delivered: Vec::new() }
    }

    fn send(&mut self, to: Id, message: Text) -> Vec<(Id, P::Packet)> {
        let mut out = Outbox::new();
        self.protocol.send(to, message, &mut out);
        out.take_packets()
    }

    fn receive(&mut self, from: Id, packet: P::Packet) -> Vec<(Id, P::Packet)> {
        let mut out = Outbox::new();
        self.protocol.receive(from, packet, &mut out);
        self.delivered.extend(out.take_deliveries().into_iter().map(|(_, message)| message));
        out.take_packets()
    }
}

#[test]
fn mfss_waits_for_each_ack_whoever_is_next() {
    let mut alice = Actor::<Mfss<_>>::new(ALICE);
    assert_eq!(alice.send(CAROL, "m1"), [(CAROL, MfssPacket::Normal("m1"))]);
    assert_eq!(alice.send(BOB, "m2"), []);
    assert_eq!(alice.protocol.unsettled(), 2);
    assert_eq!(alice.receive(CAROL, MfssPacket::Ack), [(BOB, MfssPacket::Normal("m2"))]);
}

#[test]
fn a_yct_waits_for_earlier_acks_and_for_that_of_its_own_message() {
    for (first, second) in [(BOB, CAROL), (CAROL, BOB)] {
        let mut alice = Actor::<Cykas<_>>::new(ALICE);
        assert_eq!(alice.send(CAROL, "m1"), [(CAROL, Normal("m1"))]);
        assert_eq!(alice.send(BOB, "m2"), [(BOB, Eager("m2"))]);
        assert_eq!(alice.protocol.unsettled(), 2);
        assert_eq!(alice.receive(first, Ack), []);
        assert_eq!(alice.receive(second, Ack), [(BOB, Yct)]);
        assert_eq!(alice.protocol, Cykas::new(ALICE, 3), "nothing is left over");
    }
}

#[test]
fn the_head_of_the_buffer_holds_back_the_rest() {
    let mut alice = Actor::<Cykas<_>>::new(ALICE);
    alice.send(BOB, "m1");
    assert_eq!(alice.send(BOB, "m2"), []);
    assert_eq!(alice.send(CAROL, "m3"), []);
    assert_eq!(alice.protocol.unsettled(), 3);
    assert_eq!(alice.receive(BOB, Ack), [(BOB, Normal("m2")), (CAROL, Eager("m3"))]);
}

fn unsettled_after_each_of_three_sends<P: Protocol<Text>>() -> [usize; 3] {
    let mut alice = Actor::<P>::new(ALICE);
    ["m1", "m2", "m3"].map(|message| {
        alice.send(BOB, message);
        alice.protocol.unsettled()
    })
}

#[test]
fn buffered_and_unacked_messages_both_fill_the_window() {
    assert_eq!(unsettled_after_each_of_three_sends::<CykasFair<_>>(), [1, 2, 3]);
    assert_eq!(unsettled_after_each_of_three_sends::<CykasMulticast<_>>(), [1, 2, 3]);
}

/// Bob learns a secret, submits a message, and learns another. Returns what each YCT releases.
fn released_by_two_ycts<P>() -> [usize; 2]
where
    P: Protocol<Text, Packet = cykas_models::protocols::CykasPacket<Text>>,
{
    let mut bob = Actor::<P>::new(BOB);
    assert_eq!(bob.receive(ALICE, Eager("early")), [(ALICE, Ack)]);
    assert_eq!(bob.send(CAROL, "reply"), []);
    bob.receive(CAROL, Eager("late"));
    assert!(bob.protocol.in_secret_mode());
    assert_eq!((&bob.delivered[..], bob.protocol.unsettled()), (&["early", "late"][..], 1));
    let released = [ALICE, CAROL].map(|from| bob.receive(from, Yct).len());
    assert!(!bob.protocol.in_secret_mode());
    released
}

#[test]
fn cykas_waits_for_every_secret_and_cykas_fair_only_for_earlier_ones() {
    assert_eq!(released_by_two_ycts::<Cykas<_>>(), [0, 1]);
    assert_eq!(released_by_two_ycts::<CykasFair<_>>(), [1, 0]);
}

#[test]
fn a_variant_that_replaces_nothing_is_cykas() {
    #[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
    struct Same;
    impl CykasVariant for Same {}
    assert_eq!(released_by_two_ycts::<VariedCykas<_, Same>>(), [0, 1]);
}

#[test]
fn a_yct_that_nobody_awaits_changes_nothing() {
    let mut bob = Actor::<CykasFair<_>>::new(BOB);
    assert_eq!(bob.receive(ALICE, Yct), []);
    assert_eq!(bob.protocol, CykasFair::new(BOB, 3));
}

#[test]
fn matrix_holds_a_message_back_until_its_causes_arrive() {
    let [mut alice, mut bob, mut carol] = [ALICE, BOB, CAROL].map(Actor::<Matrix<_>>::new);
    let (_, m1) = alice.send(CAROL, "m1").remove(0);
    let (_, m2) = alice.send(BOB, "m2").remove(0);
    bob.receive(ALICE, m2);
    let (_, m3) = bob.send(CAROL, "m3").remove(0);
    carol.receive(BOB, m3);
    assert!(carol.delivered.is_empty());
    carol.receive(ALICE, m1);
    assert_eq!(carol.delivered, ["m1", "m3"]);
}
