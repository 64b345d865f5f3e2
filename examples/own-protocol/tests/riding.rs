use cykas::protocols::CykasPacket::{self, Eager, Normal, Yct};
use cykas::protocols::{Cykas, CykasExtension, CykasOutbox, CykasVariant, ExtendedCykas};
use cykas::{Check, Id, Label, Outbox, Payload, Property, Protocol, Renaming, Seq};
use own_protocol::riding::Riding;

fn check<V: CykasExtension<Seq>>() -> Check {
    Check::new::<ExtendedCykas<_, V>>("mine").msgs(2)
}

#[test]
fn a_riding_yct_is_sound_and_keeps_symmetry() {
    // A ride takes three messages from one actor.
    let riding = || check::<Riding>().msgs_by_actor(&[3, 1, 1]);
    let (with, without) = (riding().assert_holds(), riding().no_symmetry().assert_holds());
    assert!(with.to_json().contains(r#""renamings": 2"#));
    assert!(with.unique_states() * 19 < without.unique_states() * 10);
    let cykas = Check::built_in("cykas").msgs_by_actor(&[3, 1, 1]).assert_holds();
    assert_ne!(with.total_states(), cykas.total_states());
}

/// The same, but the addressee overlooks the YCT.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Overlooked;

impl CykasVariant for Overlooked {}

impl<M: Payload> CykasExtension<M> for Overlooked {
    type Packet = CykasPacket<M>;

    fn transmit_own(
        &mut self,
        cykas: &mut Cykas<M>,
        packets: &mut Vec<(Id, CykasPacket<M>)>,
        out: &mut Outbox<Self::Packet, M>,
    ) {
        Riding.transmit_own(cykas, packets, out);
    }

    fn receive_own(&mut self, c: &mut Cykas<M>, from: Id, p: Self::Packet, o: &mut CykasOutbox<M>) {
        c.receive(from, p, o);
    }

    fn label(packet: &Self::Packet) -> Label<'_, M> {
        Riding::label(packet)
    }
}

#[test]
fn a_faulty_ride_is_caught_and_told_with_readable_state() {
    let report = check::<Overlooked>().msgs_by_actor(&[3, 1, 1]).run().unwrap();
    assert_eq!(report.violated_property(), Some(Property::Liveness));
    let story = report.to_string();
    assert!(story.contains("+yct) from Alice") && story.contains("MODE: 0 → 1"), "{story}");
}

/// A YCT that names its addressee.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Addressed<const IS_RENAMED: bool>;

impl<const IS_RENAMED: bool> CykasVariant for Addressed<IS_RENAMED> {}

impl<M: Payload, const IS_RENAMED: bool> CykasExtension<M> for Addressed<IS_RENAMED> {
    type Packet = Id;

    fn transmit_own(
        &mut self,
        _: &mut Cykas<M>,
        packets: &mut Vec<(Id, CykasPacket<M>)>,
        out: &mut Outbox<Id, M>,
    ) {
        packets.extract_if(.., |(_, p)| *p == Yct).for_each(|(to, _)| out.transmit(to, to));
    }

    fn receive_own(&mut self, cykas: &mut Cykas<M>, from: Id, _: Id, out: &mut CykasOutbox<M>) {
        cykas.receive(from, Yct, out);
    }

    fn label(_: &Id) -> Label<'_, M> {
        Label::new("addressed")
    }

    fn renamed_packet(&to: &Id, renaming: &Renaming) -> Id {
        if IS_RENAMED { renaming.actor(to) } else { to }
    }
}

#[test]
fn a_packet_that_names_an_actor_must_be_renamed_and_then_costs_no_state() {
    let cykas = Check::built_in("cykas").msgs(2).assert_holds();
    assert_eq!(check::<Addressed<true>>().assert_holds().unique_states(), cykas.unique_states());
    let error = check::<Addressed<false>>().run().unwrap_err().to_string();
    assert!(error.contains("renamed_packet"), "{error}");
}

#[test]
fn only_one_yct_rides_and_only_on_a_message_to_its_addressee() {
    let mut packets = vec![(1, Yct), (1, Yct), (3, Yct), (2, Normal('a')), (1, Eager('b'))];
    let mut out = Outbox::new();
    Riding.transmit_own(&mut Cykas::new(0, 4), &mut packets, &mut out);
    assert_eq!(packets, [(1, Yct), (3, Yct), (2, Normal('a'))]);
    assert_eq!(out.take_packets(), [(1, Eager('b'))]);
}
