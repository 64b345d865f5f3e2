//! Liveness and convergence in systems that can go round for ever.

use crate::support::{assert_caught, assert_says, catalogue, check, with_survivors, zoo};
use cykas::Property::{Convergence, Liveness};
use cykas::{Check, Network, Sends, Verdict};
use cykas_models::internal::{Move, Msgs, Plain, PlainState, Setup, Spec, Timer};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;
use serde_json::{Value, json};
use std::collections::HashMap;
use std::fs;
use std::hash::{BuildHasher, RandomState};
use zoo::idlers::Leaky;

/// Liveness and convergence as they are defined, on the whole graph of the plain system.
fn by_definition(system: &Plain) -> Verdict {
    let (mut graph, hasher) = (DiGraph::<PlainState, Move>::new(), RandomState::new());
    let mut nodes =
        HashMap::from([(hasher.hash_one(system.initial()), graph.add_node(system.initial()))]);
    let mut expanded = 0;
    while let Some(state) = graph.node_weight(NodeIndex::new(expanded)).cloned() {
        if system.mishap(&state).is_some() {
            return Verdict::Violated;
        }
        for (action, _) in system.choices(&state) {
            let next = system.take(&state, &action).0;
            let to = *nodes.entry(hasher.hash_one(&next)).or_insert_with(|| graph.add_node(next));
            graph.add_edge(NodeIndex::new(expanded), to, action);
        }
        expanded += 1;
    }
    let receipts = |node| graph.edges(node).map(|e| e.weight()).filter(|m| m.verb.is_owed());
    let config = &system.setup().config;
    let is_wrong = |state: &PlainState| {
        (config.checks(Liveness) && state.owed(config.agreement.unwrap_or_default()).count() > 0)
            || (config.checks(Convergence) && state.divergence().is_some())
    };
    let has_cycle = |keeps: &dyn Fn(NodeIndex) -> bool, is_fair_to_timers: bool| {
        // A bounded cycle sends nothing, so what is owed anywhere on it is owed all the way round.
        let part =
            graph.filter_map(|node, _| keeps(node).then_some(node), |_, action| Some(action));
        kosaraju_scc(&part).iter().any(|members| {
            let edges = members.iter().flat_map(|&member| part.edges(member));
            let taken: Vec<&Move> =
                edges.filter(|e| members.contains(&e.target())).map(|e| *e.weight()).collect();
            let states = || members.iter().map(|&member| part[member]);
            let gets_turn = |armed: (usize, Timer)| {
                taken.iter().any(|m| (m.from, m.timer.as_ref()) == (armed.0, Some(&armed.1)))
                    || states().any(|node| graph[node].timers().all(|t| t != armed))
            };
            !taken.is_empty()
                && states().any(|node| is_wrong(&graph[node]))
                && states().flat_map(receipts).all(|receipt| taken.contains(&receipt))
                && (!is_fair_to_timers || states().flat_map(|n| graph[n].timers()).all(gets_turn))
        })
    };
    if has_cycle(&|_| true, true) {
        Verdict::Violated
    } else if has_cycle(&|node| receipts(node).next().is_some(), false) {
        Verdict::Inconclusive
    } else {
        Verdict::Holds
    }
}

#[test]
fn the_shortcut_agrees_with_a_search_of_the_whole_graph() {
    let (catalogue, mut verdicts) = (catalogue(), Vec::new());
    for protocol in catalogue.entries() {
        for (budgets, network, sends) in [
            (&[2, 0][..], Network::Unordered, None),
            (&[2, 0], Network::Lossy, None),
            (&[2, 1], Network::Fifo, None),
            (&[1, 1], Network::Duplicating, None),
            (&[1, 1, 0], Network::Unordered, None),
            (&[1, 0, 0], Network::Lossy, Some(Sends::Broadcast)),
        ] {
            let (name, msgs) = (protocol.name.clone(), Some(Msgs::ByActor(budgets.to_vec())));
            let spec =
                Spec { msgs, network, sends, property: Some(Liveness.into()), ..Spec::default() };
            let config = Spec { protocol: Some(name), ..spec }.try_into().unwrap();
            let expected =
                by_definition(&Plain::new(&Setup::new(config, &catalogue).unwrap()).unwrap());
            let check = check(&protocol.name, budgets).network(network).property(Liveness);
            let report = sends.into_iter().fold(check, Check::sends).run().unwrap();
            assert_eq!(report.verdict(), expected, "{report}");
            verdicts.push(expected);
        }
    }
    assert!(
        [Verdict::Holds, Verdict::Violated, Verdict::Inconclusive]
            .iter()
            .all(|v| verdicts.contains(v))
    );
}

#[test]
fn so_it_does_with_crashes_breaks_and_views() {
    let (catalogue, mut verdicts) = (with_survivors(), Vec::new());
    let timed = "ping ping-with-timer ring heartbeat channels-fake-timer channels-ticking \
                 stop-and-wait hybrid lazy lazy-ticks resume-retries resume-gives-up";
    let with_views = "gossip or-set greedy layered-hurries";
    let all = timed.split(' ').map(|name| (name, Liveness));
    for (name, property) in all.chain(with_views.split(' ').map(|name| (name, Convergence))) {
        for (budgets, network, crashes, breaks) in [
            (&[1, 1][..], Network::Fifo, 0, 0),
            (&[1, 1], Network::Fifo, 1, 0),
            (&[2, 0], Network::Unordered, 1, 0),
            (&[1, 0, 0], Network::Unordered, 1, 0),
            (&[1, 0], Network::Fifo, 0, 1),
        ] {
            let (protocol, msgs) = (Some(name.into()), Some(Msgs::ByActor(budgets.to_vec())));
            let spec = Spec { protocol, msgs, network, crashes, breaks, ..Spec::default() };
            let config = Spec { property: Some(property.into()), ..spec }.try_into().unwrap();
            let expected =
                by_definition(&Plain::new(&Setup::new(config, &catalogue).unwrap()).unwrap());
            let check = check(name, budgets).network(network).crashes(crashes).breaks(breaks);
            let report = check.property(property).threads(1).run().unwrap();
            assert_eq!(report.verdict(), expected, "{report}");
            let has_loop = report.to_trace().is_some_and(|trace| trace.contains("\"loop\""));
            verdicts.push((property, expected, has_loop && (crashes > 0 || property != Liveness)));
        }
    }
    for property in [Liveness, Convergence] {
        assert!(verdicts.contains(&(property, Verdict::Holds, false)));
        assert!(verdicts.contains(&(property, Verdict::Violated, true)));
    }
}

#[test]
fn a_message_that_waits_while_a_ping_goes_round_is_a_lasso() {
    let report = assert_caught(check("ping", &[1, 0]), Liveness, 3);
    assert_says(&report, "steps 2 to 3 can repeat for ever");
    assert_caught(check("ring", &[1, 1, 1]), Liveness, 4);
    // Without integrity, one message may be delivered again and again while another waits.
    assert_says(
        &check("echo", &[2, 0]).property(Liveness).run().unwrap(),
        "m2 from Alice to Bob is never",
    );
}

#[test]
fn an_unfair_cycle_is_no_violation() {
    check("channels-ticking", &[2, 2]).assert_holds();
    check("heartbeat", &[1, 1, 1]).assert_holds();
    Check::new::<zoo::idlers::Idler<_, { zoo::idlers::BEATS }>>("heartbeat")
        .actors(2)
        .msgs(1)
        .plain()
        .assert_holds();
}

#[test]
fn a_timer_that_never_gets_its_turn_leaves_liveness_unknown() {
    let folder = tempfile::tempdir().unwrap();
    let line = "check --protocol ping-with-timer --msgs 1,0 --format json";
    let expected = json!({"causality": "holds", "liveness": "unknown", "integrity": "holds"});
    fs::write(folder.path().join("1.json"), zoo(folder.path(), &format!("{line} --shard 1/1"), 3))
        .unwrap();
    for line in [line, "merge 1.json --format json"] {
        let report: Value = serde_json::from_str(&zoo(folder.path(), line, 3)).unwrap();
        assert_eq!((&report["properties"], &report["early_timeouts"]), (&expected, &json!(1)));
    }
    assert_says(&zoo(folder.path(), "merge 1.json", 3), "may never drain");
    let endless =
        "check --protocol ping-with-timer --actors 2 --endless --window 1 --early-timeouts 0";
    assert_says(&zoo(folder.path(), endless, 3), "may never drain");
}

#[test]
fn a_faked_timer_does_not_hide_a_stranded_message_even_from_shards() {
    let folder = tempfile::tempdir().unwrap();
    for size in ["--actors 2 --msgs 2", "--msgs 2,1,0 --property liveness"] {
        let line = format!("check --protocol channels-fake-timer {size}");
        assert_says(&zoo(folder.path(), &line, 1), "is never delivered");
        let report = zoo(folder.path(), &format!("{line} --shard 1/1 --format json"), 1);
        fs::write(folder.path().join("1.json"), report).unwrap();
        assert_says(&zoo(folder.path(), "merge 1.json", 1), "can repeat for ever");
    }
}

#[test]
fn a_stored_lasso_replays_unless_it_is_open_or_unfair() {
    let folder = tempfile::tempdir().unwrap();
    let replay = |trace: &Value, status| {
        fs::write(folder.path().join("t.json"), trace.to_string()).unwrap();
        zoo(folder.path(), "replay t.json", status)
    };
    let lasso = include_str!("../../../fixtures/format-2/timer-lasso.json");
    let mut lasso: Value = serde_json::from_str(lasso).unwrap();
    assert_says(&replay(&lasso, 1), "m2 from Alice to Bob is never delivered");
    for (format, mark) in [("svg", ">timeout<"), ("mermaid", "⏱"), ("itf", "timer 1 fires")] {
        assert_says(&zoo(folder.path(), &format!("replay t.json --format {format}"), 1), mark);
    }
    lasso["loop"] = json!(5);
    assert_says(&replay(&lasso, 2), "does not close");

    let send = json!({"action": "send", "from": 0, "to": 1});
    let beat =
        |actor| json!({"action": "timeout", "from": actor, "to": actor, "timer": usize::MAX});
    let steps = [send, beat(0), beat(1)];
    let idling = json!({"format": 2, "config": {"protocol": "heartbeat", "actors": 2}, "steps": steps, "loop": 1});
    assert_says(&replay(&idling, 2), "timer 0 of actor 0 is armed throughout, and never fires");
}

#[test]
fn a_timer_excuses_a_shut_window_only_if_it_opens_it() {
    Check::new::<Leaky<true>>("leaky").actors(2).endless(1).assert_holds();
    let error = Check::new::<Leaky<false>>("leaky").actors(2).endless(1).run().unwrap_err();
    assert_says(&error, "window stays shut");
}
