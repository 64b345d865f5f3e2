//! A program that uses the whole public API of the second release, and passes on it too.
//! It must keep passing unchanged.

use cykas::checkers::{Event, MessageId, Misdelivery, Monitor, Violation, judge};
use cykas::protocols::{
    Barrier, BarrierPacket, Cbcast, CbcastPacket, Cykas, CykasFair, CykasMulticast, CykasOutbox,
    CykasPacket, CykasVariant, Flood, FloodPacket, Hybrid, HybridPacket, KshemkalyaniSinghal,
    KshemkalyaniSinghalPacket, Matrix, MatrixPacket, Mfss, MfssPacket, Ses, SesPacket, Unordered,
    VariedCykas,
};
use cykas::{
    Check, Error, Id, Judge, Judgement, Label, Network, Outbox, Payload, Property, Protocol,
    Renaming, Report, Sends, Seq, Strategy, Sweep, Verdict, View, Workbench,
};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::process::ExitCode;
use std::time::Duration;

#[track_caller]
fn assert_says(text: &impl Display, words: &str) {
    let text = text.to_string().split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(text.contains(words), "no {words:?} in {text}");
}

#[track_caller]
fn with_keys(json: &str, keys: &str) -> Value {
    let json: Value = serde_json::from_str(json).unwrap();
    assert_eq!(keys.split_whitespace().find(|key| json.get(key).is_none()), None);
    json
}

#[track_caller]
fn assert_encodes<T: Serialize + DeserializeOwned + PartialEq + Debug>(value: T, json: Value) {
    assert_eq!(json!(value), json);
    assert_eq!(serde_json::from_value::<T>(json).unwrap(), value);
}

#[test]
fn the_functions_keep_their_signatures() {
    let _: [fn(&str) -> Check; 2] = [Check::new::<Unordered>, Check::built_in];
    let _: [fn(Check, usize) -> Check; 7] = [
        Check::actors,
        Check::msgs,
        Check::endless,
        Check::early_timeouts,
        Check::restarts,
        Check::faults,
        Check::threads,
    ];
    let _: [fn(Check) -> Check; 4] =
        [Check::self_sends, Check::equal_payloads, Check::plain, Check::no_symmetry];
    let _: [fn(Check, u64) -> Check; 2] = [Check::seed, Check::max_memory];
    let _: fn(Check, &[usize]) -> Check = Check::msgs_by_actor;
    let _: fn(Check, &str) -> Check = Check::scenario;
    let _: fn(Check, Sends) -> Check = Check::sends;
    let _: fn(Check, Network) -> Check = Check::network;
    let _: fn(Check, Property) -> Check = Check::property;
    let _: fn(Check, Strategy) -> Check = Check::search;
    let _: fn(Check, Duration) -> Check = Check::timeout;
    let _: fn(&Check) -> Result<Report, Error> = Check::run;
    let _: fn(&Check) -> Result<Sweep, Error> = Check::sweep;
    let _: fn(&Check) -> Report = Check::assert_holds;

    let _: fn(&Report) -> Verdict = Report::verdict;
    let _: fn(&Report) -> Option<Property> = Report::violated_property;
    let _: fn(&Report) -> Option<usize> = Report::counterexample_steps;
    let _: [fn(&Report) -> u64; 2] = [Report::total_states, Report::unique_states];
    let _: fn(&Report) -> String = Report::to_json;
    let _: fn(&Report) -> Option<String> = Report::to_trace;
    let _: fn(&Report) -> Result<String, Error> = Report::to_scenario;
    let _: fn(&Report) -> Vec<(&str, &str)> = |report| report.caveats().collect();

    type Violated<'a> = Option<(&'a [usize], Report)>;
    let _: fn(&Sweep) -> Verdict = Sweep::verdict;
    let _: fn(&Sweep) -> Violated<'_> = Sweep::violated;
    let _: fn(&Sweep) -> String = Sweep::to_json;
    let _: fn(&Sweep) -> Vec<&[usize]> = |sweep| sweep.holds().collect();

    let _: fn() -> Judge = Judge::new;
    let _: fn(Judge, std::path::PathBuf) -> Judge = Judge::file;
    let _: fn(Judge, &str, Vec<u8>) -> Judge = Judge::log;
    let _: fn(Judge, &str, &str) -> Judge = Judge::patterns;
    let _: fn(Judge, &str) -> Judge = Judge::crashed;
    let _: fn(Judge, bool) -> Judge = Judge::self_delivery;
    let _: fn(Judge) -> Judge = Judge::unfinished;
    let _: fn(Judge, Property) -> Judge = Judge::property;
    let _: fn(&Judge) -> Result<Judgement, Error> = Judge::run;
    let _: fn(&Judge) -> Judgement = Judge::assert_holds;

    let _: fn(&Judgement) -> Verdict = Judgement::verdict;
    let _: fn(&Judgement, Property) -> u64 = Judgement::violations;
    let _: fn(&Judgement) -> usize = Judgement::actors;
    let _: [fn(&Judgement) -> u64; 2] = [Judgement::sends, Judgement::deliveries];
    let _: fn(&Judgement) -> String = Judgement::to_json;
    let _: fn(&Judgement) -> Option<String> = Judgement::to_svg;
    let _: fn(&Judgement) -> Vec<(&str, &str)> = |judgement| judgement.caveats().collect();

    let _: fn() -> Workbench = Workbench::new;
    let _: fn(Workbench, &str, &str) -> Workbench = Workbench::protocol::<Resend<_>>;
    let _: fn(Workbench) -> ExitCode = Workbench::run;

    type Out = Outbox<char, u8>;
    let _: fn() -> Out = Out::new;
    let _: fn(&mut Out, Id, char) = Out::transmit;
    let _: fn(&mut Out, Id, u8) = Out::deliver;
    let _: fn(&mut Out) -> Vec<(Id, char)> = Out::take_packets;
    let _: fn(&mut Out) -> Vec<(Id, u8)> = Out::take_deliveries;

    type Tag = Label<'static, u8>;
    let _: fn(&'static str) -> Tag = Tag::new;
    let _: fn(Tag, &'static u8) -> Tag = Tag::carrying;
    let _: [fn(Tag, usize) -> Tag; 2] = [Tag::with_origin, Tag::with_metadata];
    let _: fn(Tag) -> Tag = Tag::unsettling;

    type Fields = View<'static, u8>;
    let _: fn(&mut Fields, &'static str, char) = Fields::field;
    let _: fn(&Fields, Id) -> String = Fields::actor;
    let _: fn(&Fields, &u8) -> String = Fields::message;
    let _: fn(&Fields, Id, &u8) -> String = Fields::message_from;
    let _: fn(&Renaming, Id) -> Id = Renaming::actor;
    let _: fn(&Renaming, &[String]) -> Vec<String> = Renaming::table::<String>;

    type Judged = Result<(), Violation>;
    let _: fn(&[Vec<Event>]) -> Judged = judge;
    let _: fn(usize) -> Monitor = Monitor::new;
    let _: fn(&mut Monitor, Id, Id) -> MessageId = Monitor::send;
    let _: fn(&mut Monitor, Id, &[Id]) -> MessageId = Monitor::multicast;
    let _: fn(&mut Monitor, Id, MessageId) -> Judged = Monitor::deliver;
    let _: fn(&Monitor) -> Judged = Monitor::finish;
    let _: fn(&Monitor) -> Vec<(MessageId, Id)> = |monitor| monitor.undelivered().collect();
    let _: fn(Id, usize) -> MessageId = MessageId::new;
    let _: fn(&Violation) -> Property = Violation::property;
    let _: fn(Property) -> &'static str = Property::name;
    let _: fn(Network) -> &'static str = Network::name;
    let _: fn(Sends) -> &'static str = Sends::name;
    let _: (&[Property], &[Network], &[Sends]) = (Property::ALL, Network::ALL, Sends::ALL);
    let _: fn(Id) -> usize = |actor| actor;
}

/// Compiles only if each of the types has all of the traits.
macro_rules! have {
    ($($type:ty),+ => $($traits:tt)+) => {{
        fn has<T: $($traits)+>() {}
        $(has::<$type>();)+
    }};
}

#[test]
fn the_types_keep_their_traits() {
    trait Shared: Debug + Send + Sync + Unpin + 'static {}
    impl<T: Debug + Send + Sync + Unpin + 'static> Shared for T {}
    trait Sturdy: Shared + UnwindSafe + RefUnwindSafe {}
    impl<T: Shared + UnwindSafe + RefUnwindSafe> Sturdy for T {}

    have!(Report, Sweep => Shared + Clone + Display);
    have!(Check, Workbench, Judge, Judgement, Error => Sturdy + Clone);
    have!(Workbench, Judge, Strategy, Network, Sends, Outbox<fn(), fn()> => Default);
    have!(Judgement, MessageId => Display);
    have!(Error, Violation => std::error::Error);
    have!(Outbox<u8, u8>, Label<'static, u8> => Sturdy);
    have!(View<'static, u8> => Unpin);
    have!(Renaming => Sturdy + Clone + Eq);
    have!(Seq => Sturdy + Copy + Payload);
    have!(String, (u8, Vec<u8>) => Payload);
    have!(Verdict, Strategy, Network, Sends => Sturdy + Copy + Eq + Serialize + DeserializeOwned);
    have!(Property, MessageId, Event => Sturdy + Copy + Ord + Hash + Serialize + DeserializeOwned);
    have!(Misdelivery => Sturdy + Copy + Eq + Hash);
    have!(Monitor, Violation => Sturdy + Clone + Eq + Hash);

    have!(Cykas<u8>, CykasFair<u8>, CykasMulticast<u8>, VariedCykas<u8, Unchanged>
        => Sturdy + Protocol<u8, Packet = CykasPacket<u8>>);
    have!(Barrier<u8> => Sturdy + Protocol<u8, Packet = BarrierPacket<u8>>);
    have!(Cbcast<u8> => Sturdy + Protocol<u8, Packet = CbcastPacket<u8>>);
    have!(Flood => Sturdy + Protocol<u8, Packet = FloodPacket<u8>>);
    have!(Hybrid<u8> => Sturdy + Protocol<u8, Packet = HybridPacket<u8>>);
    have!(KshemkalyaniSinghal<u8> => Sturdy + Protocol<u8, Packet = KshemkalyaniSinghalPacket<u8>>);
    have!(Matrix<u8> => Sturdy + Protocol<u8, Packet = MatrixPacket<u8>>);
    have!(Mfss<u8> => Sturdy + Protocol<u8, Packet = MfssPacket<u8>>);
    have!(Ses<u8> => Sturdy + Protocol<u8, Packet = SesPacket<u8>>);
    have!(Unordered => Sturdy + Protocol<u8, Packet = u8>);
    have!(MatrixPacket<u8> => Sturdy);
    have!(BarrierPacket<u8>, CbcastPacket<u8>, CykasPacket<u8>, FloodPacket<u8>, HybridPacket<u8>,
        KshemkalyaniSinghalPacket<u8>, MfssPacket<u8>, SesPacket<u8>
        => Sturdy + Serialize + DeserializeOwned);
}

/// Compiles only while generic code may rely on these bounds.
#[test]
fn the_traits_keep_their_bounds() {
    fn state<T: Clone + Debug + Eq + Hash + Send + Sync + 'static>() {}
    fn value<T: Clone + Debug + Ord + Hash + Send + Sync + 'static>() {
        have_payload::<T>();
    }
    fn have_payload<M: Payload>() {}
    fn generic<M: Payload, P: Protocol<M>, V: CykasVariant>() -> V {
        value::<(M, P::Packet)>();
        state::<(P, V)>();
        V::default()
    }
    assert_eq!(generic::<String, Mfss<_>, Unchanged>(), Unchanged);
}

#[test]
fn the_other_crates_show_the_same_items() {
    macro_rules! same {
        ($module:path: $($name:ident $(<$($argument:tt),+>)?),+) => {{
            use $module as other;
            $(let _: fn(other::$name$(<$($argument),+>)?) -> $name$(<$($argument),+>)? = |it| it;)+
        }};
    }
    same!(cykas_search: Strategy);
    same!(cykas_checkers: Event, Id, MessageId, Misdelivery, Monitor, Property, Violation);
    same!(cykas_models: Id, Network, Renaming, Sends, Seq);
    same!(cykas_models: Label<'static, u8>, Outbox<u8, u8>, View<'static, u8>);
    same!(cykas_models::protocols: Barrier<u8>, BarrierPacket<u8>, Cbcast<u8>, CbcastPacket<u8>,
        Cykas<u8>, CykasFair<u8>, CykasMulticast<u8>, CykasOutbox<u8>, CykasPacket<u8>, Flood,
        FloodPacket<u8>, Hybrid<u8>, HybridPacket<u8>, KshemkalyaniSinghal<u8>,
        KshemkalyaniSinghalPacket<u8>, Matrix<u8>, MatrixPacket<u8>, Mfss<u8>, MfssPacket<u8>,
        Ses<u8>, SesPacket<u8>, Unordered, VariedCykas<u8, Unchanged>);
    have!(Resend<u8> => cykas_models::Protocol<u8>);
    have!(Seq => cykas_models::Payload);
    have!(Unchanged => cykas_models::protocols::CykasVariant);
    assert_eq!(cykas_checkers::judge(&[vec![Event::Send(0)]]), judge(&[vec![Event::Send(0)]]));
}

/// Has only the items that a protocol must have.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Bare(Id);

impl<M: Payload> Protocol<M> for Bare {
    type Packet = M;

    fn new(me: Id, _actors: usize) -> Self {
        Self(me)
    }

    fn send(&mut self, to: Id, message: M, out: &mut Outbox<M, M>) {
        out.transmit(to, message);
    }

    fn receive(&mut self, from: Id, message: M, out: &mut Outbox<M, M>) {
        out.deliver(from, message);
    }

    fn label(message: &M) -> Label<'_, M> {
        Label::new("bare").carrying(message)
    }
}

#[test]
fn a_protocol_keeps_its_defaults() {
    fn exercise<P: Protocol<u8, Packet = u8>>() {
        assert_eq!((P::GROWS_WITHOUT_BOUND, P::ONLY_BROADCASTS), (false, false));
        let (mut actor, mut out) = (P::new(0, 3), Outbox::new());
        actor.multicast(&[2, 1], 7, &mut out);
        actor.timeout(0, &mut out);
        actor.restart(1, 3, &mut out);
        assert_eq!((out.take_packets(), &actor), (vec![(2, 7), (1, 7)], &P::new(1, 3)));
        assert_eq!((actor.timers(), actor.unsettled(), actor.in_secret_mode()), (vec![], 0, false));
    }
    exercise::<Bare>();
    let report = Check::new::<Bare>("bare").msgs(1).assert_holds();
    assert_eq!(with_keys(&report.to_json(), "search")["search"]["renamings"], 1);
}

/// Overrides every item. It transmits a broadcast on a timer, orders nothing, and survives restarts.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Resend<M> {
    me: Id,
    waiting: Vec<Vec<M>>,
}

impl<M: Payload> Protocol<M> for Resend<M> {
    type Packet = (Id, M);

    const GROWS_WITHOUT_BOUND: bool = true;
    const ONLY_BROADCASTS: bool = true;

    fn new(me: Id, actors: usize) -> Self {
        Self { me, waiting: vec![Vec::new(); actors] }
    }

    fn send(&mut self, to: Id, message: M, _out: &mut Outbox<(Id, M), M>) {
        self.waiting[to].push(message);
    }

    fn multicast(&mut self, to: &[Id], message: M, out: &mut Outbox<(Id, M), M>) {
        to.iter().for_each(|&to| self.send(to, message.clone(), out));
    }

    fn receive(&mut self, _from: Id, (origin, message): (Id, M), out: &mut Outbox<(Id, M), M>) {
        out.deliver(origin, message);
    }

    fn timers(&self) -> Vec<usize> {
        (0..self.waiting.len()).filter(|&to| !self.waiting[to].is_empty()).collect()
    }

    fn timeout(&mut self, timer: usize, out: &mut Outbox<(Id, M), M>) {
        out.transmit(timer, (self.me, self.waiting[timer].remove(0)));
    }

    fn restart(&mut self, _me: Id, _actors: usize, _out: &mut Outbox<(Id, M), M>) {}

    fn label((origin, message): &(Id, M)) -> Label<'_, M> {
        Label::new("late").carrying(message).with_origin(*origin).with_metadata(2).unsettling()
    }

    fn describe(&self, view: &mut View<'_, M>) {
        let waiting: Vec<_> = self.waiting.iter().flatten().map(|m| view.message(m)).collect();
        view.field("waiting", format!("{} keeps [{}]", view.actor(self.me), waiting.join(" ")));
    }

    fn in_secret_mode(&self) -> bool {
        false
    }

    fn unsettled(&self) -> usize {
        self.waiting.iter().flatten().count()
    }

    fn renamed(&self, renaming: &Renaming) -> Option<Self> {
        Some(Self { me: renaming.actor(self.me), waiting: renaming.table(&self.waiting) })
    }

    fn renamed_packet((origin, message): &(Id, M), renaming: &Renaming) -> (Id, M) {
        (renaming.actor(*origin), message.clone())
    }
}

#[test]
fn the_builder_checks_timers_restarts_and_broadcasts() {
    let resend = || Check::new::<Resend<_>>("resend").threads(1);
    let check = resend().msgs_by_actor(&[2, 0]).restarts(1).equal_payloads();
    let report = check.clone().early_timeouts(0).assert_holds();
    assert_says(&report, "✓ holds");
    assert_eq!(with_keys(&report.to_json(), "early_timeouts")["format"], 2);
    assert_says(&report.to_scenario().unwrap_err(), "no counterexample");

    let report = check.run().unwrap();
    assert_eq!(report.violated_property(), Some(Property::Causality));
    assert_eq!(report.counterexample_steps(), Some(5));
    assert_says(&report, "Bob delivered m2 before m1");
    assert_says(&report, "Alice keeps [m1]");
    assert_eq!(format!("{report:?}"), report.to_string());
    assert_eq!(with_keys(&report.to_trace().unwrap(), "kind config steps")["format"], 2);
    let again = resend().scenario(&report.to_scenario().unwrap()).run().unwrap();
    assert_eq!(again.verdict(), Verdict::Violated);

    resend().msgs(1).property(Property::Integrity).assert_holds();
    assert_says(&resend().sends(Sends::Unicast).run().unwrap_err(), "only broadcasts");
    assert_says(&resend().endless(1).run().unwrap_err(), "grows without bound");
}

#[test]
fn the_built_in_checks_keep_their_verdicts_counts_and_keys() {
    let counts = |check: Check| {
        let report = check.assert_holds();
        (report.total_states(), report.unique_states())
    };
    assert_eq!(counts(Check::built_in("cykas").msgs(2)), (37_256, 8_814));
    assert_eq!(counts(Check::built_in("hybrid").actors(2).msgs(2)), (14_384, 4_232));
    let broadcast = Check::built_in("cykas").msgs(1).sends(Sends::Broadcast).run().unwrap();
    assert_eq!(broadcast.violated_property(), Some(Property::Causality));

    let report = Check::built_in("mfss").msgs(1).search(Strategy::Symbolic).assert_holds();
    assert_eq!(report.caveats().map(|(kind, _)| kind).collect::<Vec<_>>(), ["too-small"]);
    let keys = "format kind protocol verdict properties caveats total_states unique_states \
                max_depth seconds collision_chance cutoff config search symbolic counterexample";
    let json = with_keys(&report.to_json(), keys);
    with_keys(&json["symbolic"].to_string(), "counted states nodes passes failing_budgets");
    with_keys(&json["search"].to_string(), "strategy plain symmetry renamings threads");
    let no_time = Check::built_in("cykas").timeout(Duration::ZERO).run().unwrap();
    assert_says(&no_time, "? inconclusive");
    assert!(std::panic::catch_unwind(|| Check::built_in("unordered").assert_holds()).is_err());
}

#[test]
fn a_sweep_finds_the_least_size_that_fails() {
    let sweep = Check::built_in("unordered").sweep().unwrap();
    let (budgets, report) = sweep.violated().unwrap();
    assert_eq!((sweep.verdict(), budgets), (Verdict::Violated, &[2, 0][..]));
    assert_eq!(report.counterexample_steps(), Some(3));
    assert_eq!(sweep.holds().next(), Some(&[1, 1][..]));
    assert_says(&sweep, "✗ violated: the least budgets that fail are 2,0");
    let keys = "format kind protocol verdict caveats config early_timeouts seconds holds \
                violated least unknown";
    let json = with_keys(&sweep.to_json(), keys);
    with_keys(&json["holds"][0].to_string(), "actors msgs search seconds caveats");
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Unchanged;

impl CykasVariant for Unchanged {}

/// Overrides every item, and spells Cykas out from its public parts.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Respelt;

impl CykasVariant for Respelt {
    fn send<M: Payload>(&mut self, cykas: &mut Cykas<M>, to: Id, m: M, out: &mut CykasOutbox<M>) {
        cykas.buffer.push_back((to, m));
        while cykas.mode == 0 && cykas.try_send_head(out) {}
    }

    fn receive<M: Payload>(
        &mut self,
        cykas: &mut Cykas<M>,
        from: Id,
        packet: CykasPacket<M>,
        out: &mut Outbox<CykasPacket<M>, M>,
    ) {
        match packet {
            CykasPacket::Ack => cykas.note_ack(from, out),
            CykasPacket::Yct => cykas.note_yct(),
            packet => return cykas.receive(from, packet, out),
        }
        cykas.try_send_message(out);
    }

    fn describe<M>(&self, view: &mut View<'_, M>) {
        view.field("respelt", true);
    }

    fn renamed(&self, _renaming: &Renaming) -> Option<Self> {
        Some(Self)
    }
}

#[test]
fn a_variant_builds_on_the_parts_of_cykas() {
    let states = |check: Check| check.msgs(2).assert_holds().unique_states();
    assert_eq!(states(Check::new::<VariedCykas<_, Unchanged>>("unchanged")), 8_814);
    assert_eq!(states(Check::new::<VariedCykas<_, Respelt>>("respelt")), 8_814);

    let (mut alice, mut out) = (Cykas::new(0, 3), CykasOutbox::new());
    [(2, 'a'), (1, 'b'), (1, 'c')].into_iter().for_each(|(to, m)| alice.send(to, m, &mut out));
    let Cykas { buffer, unacked, mode, eager_sent, .. } = alice.clone();
    assert_eq!((buffer, mode), (VecDeque::from([(1usize, 'c')]), 0usize));
    assert_eq!(unacked, BTreeSet::from([1usize, 2]));
    assert_eq!(eager_sent, BTreeMap::from([(1usize, VecDeque::from([BTreeSet::from([2usize])]))]));
    alice.unacked.clear();
    alice.try_send_yct(1, 2, &mut out);
    assert_eq!(out.take_packets().pop(), Some((1, CykasPacket::Yct)));
}

/// The packet with which actor 1 passes news on to actor 2, once a broadcast of actor 0 is done.
fn later_packet<P: Protocol<u8>>() -> P::Packet {
    let (mut actors, mut out) = ([0, 1, 2].map(|me| P::new(me, 3)), Outbox::new());
    actors[0].multicast(&[1, 2], 6, &mut out);
    let mut in_flight: VecDeque<_> = out.take_packets().into_iter().map(|sent| (0, sent)).collect();
    while let Some((from, (to, packet))) = in_flight.pop_front() {
        actors[to].receive(from, packet, &mut out);
        in_flight.extend(out.take_packets().into_iter().map(|sent| (to, sent)));
    }
    assert_eq!(out.take_deliveries(), [(0, 6), (0, 6)]);
    actors[1].multicast(&[2, 0], 7, &mut out);
    out.take_packets().into_iter().find(|(to, _)| *to == 2).unwrap().1
}

#[test]
fn the_protocols_run_by_themselves_and_packets_keep_their_encodings() {
    let barrier = json!({"number": 1, "follows": [[0, 1]], "message": 7});
    assert_encodes(later_packet::<Barrier<_>>(), barrier);
    assert_encodes(later_packet::<Cbcast<_>>(), json!({"stamp": [1, 1, 0], "message": 7}));
    assert_encodes(later_packet::<Flood>(), json!({"origin": 1, "number": 1, "message": 7}));
    let ses = json!({"time": [1, 1, 0], "table": {}, "message": 7});
    assert_encodes(later_packet::<Ses<_>>(), ses);
    let ks = json!({"number": 1, "group": [0, 2], "log": {"0": {"1": [2]}}, "message": 7});
    assert_encodes(later_packet::<KshemkalyaniSinghal<_>>(), ks);
    assert_encodes(later_packet::<CykasMulticast<_>>(), json!({"eager": 7}));
    assert_encodes(later_packet::<Cykas<_>>(), json!({"normal": 7}));
    assert_encodes(later_packet::<CykasFair<_>>(), json!({"normal": 7}));
    let rest = [CykasPacket::Normal(7), CykasPacket::Eager(7), CykasPacket::Ack, CykasPacket::Yct];
    assert_encodes(rest, json!([{"normal": 7}, {"eager": 7}, "ack", "yct"]));
    assert_eq!(later_packet::<Mfss<_>>(), MfssPacket::Normal(7));
    assert_encodes([MfssPacket::Normal(7), MfssPacket::Ack], json!([{"normal": 7}, "ack"]));
    let _: MatrixPacket<u8> = later_packet::<Matrix<_>>();
    assert_eq!(later_packet::<Unordered>(), 7);

    let data = later_packet::<Hybrid<_>>();
    let HybridPacket::Data { id, previous, needs_permit, message, .. } = data else { panic!() };
    assert_eq!((id, previous, needs_permit, message), (1u32, 0u32, true, 7));
    let fields = json!({"id": 1, "previous": 0, "needs_permit": true, "message": 7});
    let hybrid = [data, HybridPacket::Ack(1u32), HybridPacket::Permit(2u32)];
    assert_encodes(hybrid, json!([{"data": fields}, {"ack": 1}, {"permit": 2}]));
}

#[test]
fn the_choices_keep_their_members_names_and_encodings() {
    use {Network::*, Property::*, Sends::*, Strategy::*, Verdict::*};
    let networks = [Unordered, Fifo, Lossy, Duplicating];
    let (sends, properties) = ([Unicast, Broadcast, Multicast], [Causality, Liveness, Integrity]);
    assert!(Network::ALL == networks && Sends::ALL == sends && Property::ALL == properties);
    assert!(properties.is_sorted());
    assert_encodes(networks, json!(["unordered", "fifo", "lossy", "duplicating"]));
    assert_encodes(sends, json!(["unicast", "broadcast", "multicast"]));
    assert_encodes(properties, json!(["causality", "liveness", "integrity"]));
    assert_encodes(networks, json!(networks.map(Network::name)));
    assert_encodes(sends, json!(sends.map(Sends::name)));
    assert_encodes(properties, json!(properties.map(Property::name)));
    assert_encodes([Dfs, Bfs, Random, Symbolic], json!(["dfs", "bfs", "random", "symbolic"]));
    assert_encodes([Holds, Violated, Inconclusive], json!(["holds", "violated", "inconclusive"]));
    assert_eq!((Unordered, Unicast, Dfs), Default::default());
}

#[test]
fn the_checkers_judge_multicasts_and_keep_their_sentences() {
    let mut monitor = Monitor::new(4);
    let question = monitor.multicast(0, &[2, 1]);
    let MessageId { sender, seq, .. } = question;
    assert_eq!((sender, seq, &*question.to_string()), (0, 0usize, "message 0 of actor 0"));
    monitor.deliver(1, question).unwrap();
    let answer = monitor.send(1, 2);
    assert!(monitor.undelivered().eq([(question, 2), (answer, 2)]));

    let sentence = |violation: &Violation| {
        violation.sentence(|actor| format!("p{actor}"), |id| format!("m{}", id.sender))
    };
    for (at, message, expected, words) in [
        (3, question, Misdelivery::MeantForOthers, "p3 delivered m0, which was meant for others"),
        (3, answer, Misdelivery::MeantFor(2), "p3 delivered m1, which was meant for p2"),
        (1, question, Misdelivery::Repeated, "p1 delivered m0 a second time"),
        (1, MessageId::new(3, 0), Misdelivery::NeverSent, "p1 delivered m3, which was never sent"),
    ] {
        let violation = monitor.deliver(at, message).unwrap_err();
        assert_eq!((violation.property(), &*sentence(&violation)), (Property::Integrity, words));
        let Violation::Integrity { at: a, message: m, fault, .. } = violation else { panic!() };
        assert_eq!((a, m, fault), (at, message, expected));
    }

    let violation = monitor.deliver(2, answer).unwrap_err();
    assert_eq!(sentence(&violation), "p2 delivered m1 before m0, although m0 happened before m1");
    let Violation::Causality { at, early, overtaken, chain, .. } = violation else { panic!() };
    assert_eq!((at, early, overtaken, chain), (2, answer, question, vec![question]));
    let violation = monitor.finish().unwrap_err();
    let text = "liveness: nothing is in flight, yet nobody has delivered message 0 of actor 0 \
                from actor 0 to actor 2";
    assert_eq!(violation.to_string(), text);
    let Violation::Liveness { undelivered, .. } = violation else { panic!() };
    assert_eq!(undelivered, vec![(question, 2)]);

    let sent: Vec<_> = Event::multicast(&[1, 2]).collect();
    assert_eq!(sent, [Event::Send(1), Event::AlsoTo(2)]);
    let logs = [sent, vec![Event::Deliver(question)], vec![Event::Deliver(question)]];
    assert_eq!(judge(&logs), Ok(()));
    let got = json!([{"deliver": {"sender": 0, "seq": 0}}]);
    assert_encodes(logs, json!([[{"send": 1}, {"also_to": 2}], got, got]));
}

#[test]
fn the_judge_reads_logs() {
    let patterns = Judge::new().patterns(r"sent (?P<id>\w+) to (?P<to>\w+)", r"got (?P<id>\w+)");
    let alice = patterns.log("alice.log", "sent m1 to bob\nsent m2 to bob\n");
    let reordered = alice.clone().log("bob.log", b"got m2\ngot m1\n");
    let judgement = reordered.run().unwrap();
    assert_eq!((judgement.actors(), judgement.sends(), judgement.deliveries()), (2, 2, 2));
    assert_eq!(judgement.verdict(), Verdict::Violated);
    assert_eq!(judgement.violations(Property::Causality), 1);
    assert_says(&judgement, "bob delivered m2 before m1");
    assert!(judgement.to_svg().unwrap().contains("<svg"));
    let keys = "format kind verdict properties caveats violations actors sends deliveries examples";
    assert_eq!(with_keys(&judgement.to_json(), keys)["kind"], "judgement");
    reordered.property(Property::Integrity).assert_holds();

    let short = alice.log("bob.log", String::from("got m1\n"));
    assert_eq!(short.run().unwrap().violations(Property::Liveness), 1);
    short.clone().unfinished().assert_holds();
    assert!(short.crashed("bob").assert_holds().caveats().any(|(kind, _)| kind == "one-run"));

    let course = Judge::default().log("1.output", "b 1\n").log("2.output", "d 1 1\n");
    assert_eq!(course.clone().self_delivery(false).assert_holds().to_svg(), None);
    assert_eq!(course.self_delivery(true).run().unwrap().verdict(), Verdict::Violated);
    let stored = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/judge/holds.jsonl");
    Judge::new().file(stored).assert_holds();
    assert_says(&Judge::new().file("nonesuch.log").run().unwrap_err(), "nonesuch.log");
}
