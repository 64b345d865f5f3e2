use cykas::protocols::VariedCykas;
use cykas::{Check, Property, Prove};
use own_protocol::hasty::Hasty;

#[test]
fn a_variant_keeps_symmetry_and_readable_state_and_is_set_beside_cykas() {
    let hasty = Check::new::<VariedCykas<_, Hasty>>("hasty");
    let report = hasty.run().unwrap();
    assert_eq!(report.violated_property(), Some(Property::Causality));
    assert!(report.to_json().contains(r#""renamings": 6"#));
    let story = report.to_string();
    assert!(story.contains("MODE: 0 → 1"), "{story}");
    assert!(story.contains("the first difference from cykas, which transmits nothing"), "{story}");

    let scenario = report.to_scenario().unwrap();
    assert_eq!(
        hasty.scenario(&scenario).run().unwrap().counterexample_steps(),
        report.counterexample_steps()
    );
    assert!(Check::built_in("cykas").scenario(&scenario).assert_holds().to_scenario().is_err());
}

#[test]
fn it_breaks_a_rule_of_the_proof() {
    let proof = Prove::new::<VariedCykas<_, Hasty>>("hasty").run().unwrap();
    assert_eq!(proof.broken_rule(), Some("yct-after-earlier-acks"));
    assert_eq!(proof.counterexample().unwrap().violated_property(), Some(Property::Causality));
}
