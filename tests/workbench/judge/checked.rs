//! Random runs of the plain system, written as logs: `judge` must say of each what `check` does.

use cykas::Property::{Causality, FifoOrder, Liveness, TotalOrder};
use cykas::checkers::MessageId;
use cykas::{Agreement, Judge, Property, Sends, Verdict};
use cykas_models::internal::{Catalogue, Mishap, Msgs, Plain, Setup, Spec, Verb};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng, rngs::SmallRng};
use serde_json::json;

const ACTORS: usize = 4;

/// A run to its end: its log, and whether the plain system found `property` violated.
fn walk(plain: &Plain, property: Property, seed: u64) -> (Judge, bool) {
    let (mut rng, mut state) = (SmallRng::seed_from_u64(seed), plain.initial());
    let mut lines = Vec::from_iter((0..ACTORS).map(|actor| json!({"actor": actor})));
    let (mut sent, mut is_violated) = ([0; ACTORS], false);
    loop {
        let mut moves = plain.moves(&state);
        moves.sort();
        moves.retain(|step| step.verb != Verb::Crash || rng.random_bool(0.15));
        let Some(step) = moves.choose(&mut rng) else { break };
        if step.verb == Verb::Send {
            let id = MessageId::new(step.from, sent[step.from]).to_string();
            lines.push(json!({"actor": step.from, "send": id, "to": step.to[..]}));
            sent[step.from] += 1;
        }
        let (next, reactions) = plain.take(&state, step);
        state = next;
        for (at, reaction) in step.actors().into_iter().zip(reactions) {
            lines.extend(reaction.deliveries.iter().map(|delivery| {
                let id = state.message(delivery.message).to_string();
                json!({"actor": at, "deliver": id, "from": delivery.from})
            }));
        }
        let is_wrong = matches!(plain.mishap(&state), Some(Mishap::Violation(_)));
        // A log shows only the last dead end, and a later crash may excuse an earlier one.
        is_violated = is_wrong || (is_violated && property != Liveness);
    }
    let text: String = lines.iter().map(|line| format!("{line}\n")).collect();
    let crashed = (0..ACTORS).filter(|&actor| state.has_crashed(actor));
    let judge = Judge::new().log("run", text).property(property);
    (crashed.fold(judge, |judge, actor| judge.crashed(&actor.to_string())), is_violated)
}

#[test]
fn judge_and_check_agree_on_each_order_and_each_agreement() {
    let orders = [Causality, FifoOrder, TotalOrder].map(|order| (order, Agreement::Uniform));
    let agreements = Agreement::ALL.iter().map(|&agreement| (Liveness, agreement));
    let (catalogue, mut tallies) = (Catalogue::default(), Vec::new());
    for (property, agreement) in orders.into_iter().chain(agreements) {
        let mut tally = [0; 2];
        for (protocol, sends, self_sends) in [
            ("unordered", Sends::Broadcast, true),
            ("unordered", Sends::Multicast, false),
            ("cbcast", Sends::Broadcast, false),
            ("mfss", Sends::Unicast, false),
        ] {
            let spec = Spec {
                protocol: Some(protocol.into()),
                msgs: Some(Msgs::ByActor(vec![3, 2, 1, 0])),
                sends: Some(sends),
                self_sends,
                crashes: 2,
                agreement: Some(agreement),
                property: Some(property.into()),
                ..Spec::default()
            };
            let plain =
                Plain::new(&Setup::new(spec.try_into().unwrap(), &catalogue).unwrap()).unwrap();
            for seed in 0..50 {
                let (judge, is_violated) = walk(&plain, property, seed);
                let judgement = judge.agreement(agreement).run().unwrap();
                let expected = match is_violated {
                    true => Verdict::Violated,
                    false if judgement.deliveries() == 0 => Verdict::Inconclusive,
                    false => Verdict::Holds,
                };
                assert_eq!(judgement.verdict(), expected, "{protocol}, seed {seed}\n{judgement}");
                tally[usize::from(is_violated)] += 1;
            }
        }
        assert!(tally.iter().all(|&runs| runs >= 10), "{property:?}, {agreement:?}: {tally:?}");
        tallies.push(tally[1]);
    }
    assert!(tallies[3] > tallies[4] && tallies[4] > tallies[5], "agreements differ: {tallies:?}");
}
