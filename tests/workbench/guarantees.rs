//! Crashes, breaks, the further orders and operations, in every command.

use crate::support::{Desk, cykas, in_repo};
use cykas::{Check, Network, Property, Sends, Verdict};
use serde_json::{Value, json};

/// One of each new kind of violation.
const FAILING: [&str; 6] = [
    "--protocol cbcast --msgs 1,0,0 --crashes 1 --agreement regular",
    "--protocol cykas --msgs 2,1,0 --crashes 1",
    "--protocol mfss --msgs 1,1 --network fifo --breaks 1",
    "--protocol sequencer --msgs 0,2 --property fifo,total-order",
    "--protocol unordered --msgs 1,1,0,0 --sends multicast --property total-order",
    "--protocol or-set --msgs 1,1,0 --network fifo",
];

fn operations() -> String {
    std::fs::read_to_string(in_repo("tests/fixtures/format-3/scenario.toml")).unwrap()
}

fn kinds(check: Check) -> Vec<String> {
    check.assert_holds().caveats().map(|(kind, _)| kind.to_owned()).collect()
}

#[test]
fn a_counterexample_replays_in_every_format_and_fails_again_as_a_scenario() {
    for flags in FAILING {
        let desk = Desk::new();
        let report = desk.run(&format!("check {flags} --trace t.json --format json")).json(1);
        assert_eq!(report["format"], 3, "{flags}");
        for format in ["text", "svg", "mermaid", "itf"] {
            desk.run(&format!("replay t.json --format {format}")).text(1);
        }
        let scenario = desk.run("replay t.json --format scenario").text(1);
        let command = scenario.lines().find_map(|line| line.split_once(" check --")).unwrap().1;
        let again = desk.write("FILE", &scenario).run(&format!("check --{command} --format json"));
        assert_eq!(again.json(1)["properties"], report["properties"], "{scenario}");
    }
}

#[test]
fn shards_merge_into_the_verdict_of_the_whole() {
    let holding = [
        "--protocol cykas --msgs 2,1,1 --crashes 1 --property causality,fifo",
        "--protocol cbcast --msgs 1 --property total-order",
        "--protocol or-set --msgs 1 --network causal",
    ];
    let all = FAILING.map(|flags| (flags, 1)).into_iter().chain(holding.map(|flags| (flags, 0)));
    for (flags, status) in all {
        let desk = Desk::new();
        for shard in 1..=2 {
            let report = desk.run(&format!("check {flags} --shard {shard}/2 --format json")).out;
            desk.write(&shard.to_string(), report);
        }
        let whole = desk.run(&format!("check {flags} --format json")).json(status);
        let merged = desk.run("merge 1 2 --format json").json(status);
        for key in ["format", "properties", "caveats", "counterexample"] {
            assert_eq!(merged[key], whole[key], "{flags}");
        }
    }
}

#[test]
fn a_report_lists_a_new_property_only_if_it_is_checked() {
    let properties = |flags| cykas(flags).json(0)["properties"].take();
    let expected = json!({
        "causality": "unknown", "liveness": "holds", "integrity": "holds", "total-order": "holds"
    });
    assert_eq!(properties("check --protocol sequencer --msgs 1,1 --format json"), expected);
    assert_eq!(properties("check --msgs 1 --format json").as_object().unwrap().len(), 3);
    cykas("check --protocol sequencer --msgs 1,1").says(0, "total-order holds");
}

#[test]
fn protocols_tells_what_each_promises() {
    let listed = cykas("protocols --format json").json(0)["protocols"].take();
    let of = |name: &str| {
        listed.as_array().unwrap().iter().find(|p| p["protocol"] == name).unwrap()["promises"]
            .clone()
    };
    assert_eq!(of("uniform"), json!(["causality", "liveness", "integrity"]));
    assert_eq!(of("or-set"), json!(["convergence"]));
    cykas("protocols").says(0, "sequencer broadcast reliable total-order+");
}

#[test]
fn a_scenario_fixes_the_operations_that_it_names() {
    let (desk, line) = (Desk::new(), "check --scenario s.toml --protocol");
    desk.write("s.toml", operations());
    desk.run(&format!("{line} or-set --network causal")).text(0);
    desk.run(&format!("{line} or-set --network fifo")).text(1);
    desk.run(&format!("{line} cbcast")).text(0);
    desk.run(&format!("{line} sequencer")).refuses("its sender among them");
    desk.write("s.toml", operations().replace("\"remove\"", "\"add\""));
    desk.run(&format!("{line} or-set")).text(0);
    desk.write("s.toml", operations().replace("operation =", "# "));
    desk.run(&format!("{line} or-set")).text(1);
    desk.write("s.toml", operations().replace("\"remove\"", "\"drop\""));
    for command in ["check", "compare", "simulate"] {
        desk.run(&format!("{command} --scenario s.toml --protocol or-set"))
            .refuses("no operation \"drop\"; use one of add, remove");
    }
}

#[test]
fn what_has_no_meaning_is_refused_with_the_reason() {
    for (line, words) in [
        ("check --property convergence --sends broadcast", "shows none"),
        ("check --protocol unordered --property convergence", "every message goes to all other"),
        ("check --protocol sequencer --msgs 1,1 --network causal", "leaves undelivered"),
        ("check --protocol or-set --endless", "grows without bound"),
        ("check --crashes 1 --search symbolic", "cannot check --crashes"),
        ("check --breaks 1 --search symbolic", "cannot check --breaks"),
        ("check --protocol or-set --search symbolic", "cannot check --property convergence"),
        ("check --network causal --faults 1", "lossy, duplicating or unreliable"),
        ("compare --crashes 1", "--crashes prevents"),
        ("compare --protocol sequencer,cbcast", "compare them apart"),
        ("simulate --protocol sequencer,cbcast", "simulate them apart"),
    ] {
        cykas(line).refuses(words);
    }
}

#[test]
fn a_causal_network_admits_just_the_charts_of_cbcast() {
    let charts = |flags: &str| {
        let line = format!("compare --msgs 1,1,0 --format json --protocol {flags}");
        cykas(&line).json(0)["protocols"][0]["charts"].as_u64().unwrap()
    };
    let causal = charts("cbcast");
    assert_eq!([charts("or-set --network causal"), charts("uniform")], [causal; 2]);
    assert!(charts("or-set") > causal && charts("sequencer") > 0);
}

#[test]
fn the_simulator_holds_a_protocol_to_its_own_promises() {
    let desk = Desk::new();
    let outcome = |flags: &str, status| -> Value {
        let line = format!("simulate --format json --protocol {flags}");
        desk.run(&line).json(status)["runs"][0]["outcome"].take()
    };
    let busy = "--actors 4 --msgs 20 --jitter 200ms";
    for protocol in ["reliable", "uniform", "sequencer --log run.jsonl"] {
        assert_eq!(outcome(&format!("{protocol} {busy}"), 0), "clean");
    }
    assert_eq!(desk.read("run.jsonl").matches("\"deliver\"").count(), 4 * 20 * 4);

    // Some seed has the `remove` arrive first, and that matters only if it is a `remove`.
    let mut seeds =
        (0..40).map(|seed| format!("or-set --scenario s.toml --jitter 1s --seed {seed}"));
    desk.write("s.toml", operations());
    let flags = seeds.find(|flags| desk.run(&format!("simulate --protocol {flags}")).status == 1);
    assert_eq!(outcome(flags.as_ref().unwrap(), 1), "convergence");
    desk.write("s.toml", operations().replace("\"remove\"", "\"add\""));
    assert_eq!(outcome(&flags.unwrap(), 0), "clean");
}

#[test]
fn an_order_has_a_caveat_exactly_if_unordered_keeps_it() {
    let sizes: [&[usize]; 8] =
        [&[2], &[1, 0], &[1, 1], &[2, 0], &[1, 1, 0], &[2, 0, 0], &[2, 1, 0], &[1, 1, 0, 0]];
    let check = Check::built_in("unordered").threads(1);
    let (fifo, causal) =
        (check.clone().network(Network::Fifo), check.clone().network(Network::Causal));
    let checks =
        [check, fifo.clone(), fifo.breaks(1), causal.clone(), causal.breaks(1)].into_iter();
    let checks = checks.flat_map(|check| [check.clone(), check.sends(Sends::Broadcast)]);
    for check in checks.flat_map(|check| [check.clone(), check.self_sends()]) {
        for order in [Property::Causality, Property::FifoOrder, Property::TotalOrder] {
            for budgets in sizes {
                let check = check.clone().property(order).msgs_by_actor(budgets);
                let report = check.run().unwrap();
                let unsearched = check.timeout(std::time::Duration::ZERO).run().unwrap();
                let has_caveat = unsearched.caveats().next().is_some();
                assert_eq!(has_caveat, report.verdict() == Verdict::Holds, "{report}");
            }
        }
    }
}

#[test]
fn a_caveat_says_whether_a_larger_size_would_help() {
    let or_set = || Check::built_in("or-set").network(Network::Causal);
    assert_eq!(kinds(or_set().msgs_by_actor(&[3, 0, 0])), ["too-small"]);
    assert_eq!(kinds(or_set().msgs_by_actor(&[1, 1])), [""; 0]);
    assert_eq!(kinds(or_set().msgs(1).property(Property::Causality)), ["given"]);
    assert_eq!(kinds(Check::built_in("cykas").msgs(2).property(Property::TotalOrder)), ["given"]);

    let (desk, flags) = (Desk::new(), "--protocol cbcast --property causality,fifo");
    desk.write("s.toml", operations());
    let line = format!("check --scenario s.toml {flags}");
    desk.write("1.json", desk.run(&format!("{line} --shard 1/1 --format json")).text(0));
    for line in [&line, "merge 1.json"] {
        let text = desk.run(line).text(0);
        assert!(text.contains("weak test of fifo") && !text.contains("of causality"), "{text}");
    }
}

#[test]
fn an_endless_check_takes_crashes_breaks_and_orders() {
    let verdict = |flags: &str, status| {
        let line = format!("check --endless --format json --protocol {flags}");
        cykas(&line).json(status)["counterexample"]["property"].take()
    };
    assert_eq!(verdict("mfss --crashes 1", 1), "liveness");
    assert_eq!(verdict("mfss --crashes 1 --property causality,fifo", 0), Value::Null);
    assert_eq!(verdict("unordered --actors 2 --network fifo --crashes 1", 0), Value::Null);
    assert_eq!(
        verdict("unordered --actors 2 --network fifo --breaks 1 --property fifo", 1),
        "fifo"
    );
    assert_eq!(verdict("unordered --sends broadcast --property total-order", 1), "total-order");
}
