//! Each protocol of the catalogue under a search short enough to trust on sight.

use cykas_checkers::Property;
use cykas_models::internal::{Catalogue, Input, Msgs, Naming, Setup, Spec, Token};
use cykas_search::internal::{Failure, Inspect, Job, in_smallest_layout, self_check};
use std::collections::HashSet;

#[derive(Debug, PartialEq)]
enum Outcome {
    States(usize),
    FailsAfter(usize),
}

struct LevelByLevel;

impl Job for LevelByLevel {
    type Output = Outcome;

    fn run<I: Inspect>(&mut self, system: I) -> Result<Outcome, Failure> {
        fn search<S: Inspect>(system: &S) -> Outcome {
            let mut level = vec![system.initial()];
            let mut seen = HashSet::from([S::fingerprint(&level[0])]);
            let (mut steps, mut actions) = (0, Vec::new());
            while !level.is_empty() && seen.len() < 300_000 {
                if level.iter().any(|state| system.is_bad(state)) {
                    return Outcome::FailsAfter(steps);
                }
                for state in std::mem::take(&mut level) {
                    system.actions(&state, &mut actions);
                    let successors = actions.drain(..).map(|action| system.next(&state, &action));
                    level.extend(successors.filter(|next| seen.insert(S::fingerprint(next))));
                }
                steps += 1;
            }
            Outcome::States(seen.len())
        }
        let outcome = search(&system);
        system.failure().map_or(Ok(outcome), Err)
    }
}

fn search(protocol: &str, spec: Spec) -> Outcome {
    let config = Spec { protocol: Some(protocol.to_owned()), ..spec }.try_into().unwrap();
    let setup = Setup::new(config, &Catalogue::default()).unwrap().with_symmetry();
    in_smallest_layout(&setup, LevelByLevel).unwrap()
}

fn budgets(budgets: &[usize]) -> Spec {
    Spec { msgs: Some(Msgs::ByActor(budgets.to_vec())), ..Spec::default() }
}

#[test]
fn each_protocol_has_its_count_or_its_shortest_failure() {
    for (protocol, size, expected) in [
        ("mfss", [2, 2, 2], Outcome::States(1_178)),
        ("cykas", [2, 2, 2], Outcome::States(8_814)),
        ("cykas-fair", [2, 2, 2], Outcome::States(9_650)),
        ("matrix", [2, 2, 2], Outcome::States(11_880)),
        ("cykas-acked-yct", [2, 2, 2], Outcome::States(10_170)),
        ("cykas-acked-yct", [4, 0, 0], Outcome::FailsAfter(11)),
        ("cykas-as-printed", [2, 0, 0], Outcome::FailsAfter(4)),
        ("cykas-secret-sends", [2, 2, 1], Outcome::FailsAfter(8)),
        ("naive-eager", [2, 1, 0], Outcome::FailsAfter(5)),
        ("unordered", [2, 0, 0], Outcome::FailsAfter(3)),
    ] {
        assert_eq!(search(protocol, budgets(&size)), expected, "{protocol}");
    }
    assert_eq!(search("cykas-as-printed", budgets(&[1, 1, 1])), Outcome::States(6 * 6 * 6));
    let causality = Spec { property: Some(Property::Causality.into()), ..budgets(&[5, 1, 1]) };
    assert_eq!(search("cykas-as-printed", causality), Outcome::FailsAfter(17));
}

#[test]
fn a_variant_is_cykas_where_its_difference_cannot_show() {
    let endless = || Spec { actors: Some(2), endless: true, ..Spec::default() };
    for variant in ["cykas-fair", "cykas-secret-sends", "cykas-acked-yct", "naive-eager"] {
        assert_eq!(search(variant, endless()), search("cykas", endless()), "{variant}");
    }
    assert_eq!(search("cykas", endless()), search("mfss", endless()));
    // Only Alice sends, so nobody in secret mode has anything to say.
    let alone = |protocol| search(protocol, budgets(&[4, 0, 0]));
    assert_eq!(alone("cykas-fair"), alone("cykas"));
}

/// Alice sends to Carol and twice to Bob. Bob receives her last packet, and sends to `reply_to`.
/// Returns the fields of both, and the kinds of packet that Bob's send made.
fn after_an_exchange(protocol: &str, reply_to: usize) -> String {
    let entry = Catalogue::default().get(protocol).unwrap().clone();
    let (mut alice, mut bob) =
        (entry.source.start(0, 3).unwrap(), entry.source.start(1, 3).unwrap());
    let sends = [(2, 0), (1, 1), (1, 2)].map(|(to, seq)| Input::send([to], Token::new(0, seq)));
    let packets: Vec<_> = sends.iter().flat_map(|send| alice.react(send).packets).collect();
    bob.react(&Input::Receive { from: 0, packet: packets.last().unwrap().1.clone() });
    let reply = bob.react(&Input::send([reply_to], Token::new(1, 0))).packets;
    let actor = |actor: usize| ["A", "B", "C"][actor].to_owned();
    let message = |token: Token| format!("{}{}", actor(token.sender()), token.number());
    let fields = [&alice, &bob].map(|machine| {
        let fields = machine.describe(&Naming { actor: &actor, message: &message }).into_iter();
        let secret = machine.in_secret_mode().then(|| "secret".to_owned());
        fields
            .map(|(name, value)| format!("{name}={value}"))
            .chain(secret)
            .collect::<Vec<_>>()
            .join(" ")
    });
    let kinds: Vec<_> = reply.iter().map(|(_, packet)| packet.contents().kind).collect();
    format!("{} / {} / {kinds:?}", fields[0], fields[1])
}

#[test]
fn each_protocol_shows_its_state() {
    let alice =
        "buffer=[A2 to B] UNACK={B, C} MODE=0 EAGER_SENT=[YCT to B after ACKs from B and C]";
    let bob = "buffer=[B0 to C] UNACK={} MODE=1 EAGER_SENT=[]";
    assert_eq!(after_an_exchange("cykas", 2), format!("{alice} / {bob} secret / []"));
    assert_eq!(
        after_an_exchange("cykas-secret-sends", 2),
        format!("{alice} / {bob} may answer=A secret / []")
    );
    assert!(after_an_exchange("cykas-secret-sends", 0).ends_with(r#"secret / ["normal"]"#));
    assert_eq!(
        after_an_exchange("cykas-fair", 2),
        format!(
            "{alice} YCTs awaited=[] buffer waits for=[[]] / \
             {bob} YCTs awaited=[1 from A] buffer waits for=[[1 from A]] secret / []"
        )
    );
    assert!(after_an_exchange("mfss", 2).starts_with("buffer=[A1 to B, A2 to B] awaits ACK=true"));
    assert!(
        after_an_exchange("matrix", 2).contains("[0, 0, 1], [0, 0, 0]] DELIV=[0, 0, 0] held=[A2]")
    );
    assert_eq!(after_an_exchange("unordered", 2), r#" /  / ["normal"]"#);
}

#[test]
fn the_faulty_protocols_are_symmetric_too() {
    for protocol in ["cykas-secret-sends", "unordered"] {
        let spec = Spec { protocol: Some(protocol.into()), ..Spec::default() };
        let setup =
            Setup::new(spec.try_into().unwrap(), &Catalogue::default()).unwrap().with_symmetry();
        assert_eq!((setup.renamings(), self_check(&setup)), (6, Ok(())));
    }
}
