//! `cykas prove`, and the queries that it writes.

mod queries;
mod variants;

use crate::support::{Desk, cykas, flowed, in_repo, protocols};
use cykas_models::internal::proof::Theory;
use serde_json::{Value, json};

#[test]
fn holds_keeps_the_proof_apart_from_the_walk() {
    let text = flowed(&cykas("prove").text(0));
    for words in [
        "cykas: 4 actors, a window of 3, 2 secrets",
        "proved for all sizes any number of actors that obey the rules",
        "checked within bounds this code obeys them",
        "only among 4 actors, with at most 3 messages unsettled and 2 secrets held",
    ] {
        assert!(text.contains(words), "no {words:?} in {text}");
    }
}

#[test]
fn every_built_in_protocol_obeys_the_rules_breaks_one_or_is_refused() {
    for protocol in protocols() {
        let ran = cykas(&format!("prove --protocol {protocol} --actors 3 --format json"));
        let (rule, inputs, steps) = match &*protocol {
            "mfss" | "cykas" | "cykas-fair" | "cykas-multicast" => {
                let proof = ran.json(0);
                assert_eq!(proof["caveats"].as_array().unwrap().len(), 1);
                assert_eq!(proof["caveats"][0]["kind"], "bounded-walk");
                continue;
            }
            "cykas-secret-sends" => ("keep-secrets", "eager send", 8),
            "naive-eager" => ("keep-secrets", "eager send", 5),
            "cykas-acked-yct" => ("ack-once", "eager yct", 11),
            "cykas-as-printed" => ("no-idle-message", "send send ack", 4),
            _ => {
                ran.refuses("are not those of MFSS or Cykas");
                continue;
            }
        };
        let proof = ran.json(1);
        let kinds = proof["inputs"].as_array().unwrap().iter();
        let kinds: Vec<_> = kinds.map(|input| input["packet"].as_str().unwrap_or("send")).collect();
        let length = proof["counterexample"]["steps"].as_array().unwrap().len();
        assert_eq!((&proof["rule"], &*kinds.join(" "), length), (&json!(rule), inputs, steps));
    }
}

#[test]
fn only_the_protocol_for_multicast_obeys_the_rules_with_it() {
    for sends in ["multicast", "broadcast"] {
        let flags = format!("--sends {sends} --actors 3 --window 2");
        cykas(&format!("prove --protocol cykas-multicast {flags}")).says(0, "✓ holds");
        cykas(&format!("prove {flags}")).says(1, "✗ normal-goes-alone: in step 1");
    }
}

#[test]
fn a_broken_rule_is_a_story_of_one_actor_and_then_of_a_whole_system() {
    let text = cykas("prove --protocol cykas-as-printed").text(1);
    insta::assert_snapshot!(&text[text.find("Alice breaks").unwrap()..]);
}

#[test]
fn a_limit_is_inconclusive_and_weak_bounds_have_a_caveat() {
    let proof = cykas("prove --actors 8 --window 8 --timeout 0.05 --format json").json(3);
    assert_eq!((&proof["cutoff"], &proof["rule"]), (&json!("timeout"), &Value::Null));
    for bounds in ["--actors 2", "--window 1", "--secrets 0"] {
        let proof = cykas(&format!("prove {bounds} --format json")).json(0);
        assert_eq!(proof["caveats"][1]["kind"], "too-small", "{bounds}");
    }
}

#[test]
fn bad_input_is_refused_with_the_fix() {
    let desk = Desk::new();
    desk.write("file", "");
    for (flags, words) in [
        ("--actors 1", "use --actors 2 to 8"),
        ("--window 9", "use --window 1 to 8"),
        ("--secrets 7", "use --secrets 0 to 6"),
        ("--protocol cycas", "did you mean cykas?"),
        ("--smt file", "cannot make the folder file"),
        ("--smt -", "name a folder"),
    ] {
        desk.run(&format!("prove {flags}")).refuses(words);
    }
}

#[test]
fn the_manual_has_every_rule_and_invariant() {
    let page = flowed(&std::fs::read_to_string(in_repo("docs/proof.md")).unwrap());
    for rule in Theory::rules().steps.iter().flat_map(|step| &step.rules) {
        assert!(page.contains(&format!("`{}` | {}", rule.name, rule.words)), "{}", rule.name);
    }
    for invariant in Theory::cykas().invariants {
        assert!(page.contains(&format!("`{}`", invariant.name)), "{}", invariant.name);
    }
}
