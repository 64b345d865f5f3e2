//! The reduced search, without the rest of the workbench in between. This is the quick form of the
//! comparison in `tests/zoo`, and the one that the mutation tests use.

use crate::searches::{each, search};
use crate::support::setup;
use cykas_search::Strategy;
use cykas_search::internal::self_check;

fn holds(line: &str) -> bool {
    search(line).unwrap().is_clean()
}

/// Each of these would be said to hold if its rule went further than it does.
#[test]
fn each_rule_needs_its_condition() {
    let conditions = [
        ("1: only a receipt that transmits nothing waits", "hint-is-answered msgs=[1,1]"),
        ("2: a cover has the same packets", "hint-doubles msgs=[1,1]"),
        (
            "2: a cover has the same deliveries before its send",
            "unordered msgs=[1,1,0] sends=broadcast",
        ),
        ("2: a cover leads to the same local state", "hint-lingers msgs=[1,1]"),
        ("3: every order of the silent receipts is judged", "hint-comes-first msgs=[1,1]"),
        ("4: the packet stays idle", "hint-wakes-up msgs=[1,1]"),
        ("4: the packet stays idle", "hint-wakes-up msgs=[1,1] network=fifo"),
    ];
    let misjudged = conditions.iter().filter(|(_, line)| holds(&format!("{line} | reduced")));
    assert_eq!(misjudged.map(|(rule, _)| *rule).collect::<Vec<_>>(), [""; 0]);
    assert!(holds("hint-is-harmless msgs=[1,1] | reduced"));
}

const CHECKS: &[&str] = &[
    "cbcast msgs=[2,1,1]",
    "cbcast msgs=[2,1,0] network=fifo",
    "cbcast-sets msgs=[2,1,0]",
    "cbcast msgs=[1,0,0] crashes=1",
    "cbcast msgs=[1,1,0] crashes=1 agreement=none",
    "matrix msgs=[1,1,1]",
    "matrix msgs=[2,0] equal_payloads",
    "cykas msgs=[2,1,0]",
    "flood msgs=[2,1,1] network=fifo",
    "flood msgs=[2,0,0]",
    "reliable msgs=[1,1,0] crashes=1",
    "reliable msgs=[1,0,0] crashes=2 agreement=regular",
    "reliable msgs=[1,0,0] crashes=2 agreement=uniform",
    "uniform msgs=[1,1,0] crashes=1",
    "uniform msgs=[1,0,0] crashes=2",
    "lazy msgs=[2,0,0] crashes=1 agreement=regular",
    "lazy msgs=[2,0,0] crashes=2 agreement=uniform",
    "lazy-forgets msgs=[1,0,0] crashes=1 agreement=regular",
    "textbook msgs=[1,1]",
    "unordered msgs=[0,2] property=fifo",
    "unordered msgs=[2,0] property=liveness",
    "unordered msgs=[2,1,0] network=fifo property=fifo",
    "unordered msgs=[2,1,0] network=fifo property=causality",
    "pairing msgs=[1,1,0] sends=multicast property=causality",
    "pairing msgs=[1,0] property=integrity",
    "pairing msgs=[1,0] property=liveness",
    "pairing-sets msgs=[1,1,0] sends=multicast property=causality",
    "signs msgs=[1,0,0] sends=multicast property=integrity",
    "signs msgs=[1,0,0] sends=multicast property=causality",
    "hint-is-answered msgs=[1,0] property=integrity",
    "hint-is-answered msgs=[1,0] network=fifo property=integrity",
    "hint-doubles msgs=[1,0,0] sends=broadcast crashes=1 agreement=regular property=liveness",
    "hint-is-answered msgs=[1,1] property=causality",
    "hint-is-answered msgs=[2,1] network=fifo property=causality",
    "hint-doubles msgs=[1,1] property=causality",
    "hint-wakes-up msgs=[1,1] property=causality",
    "hint-is-harmless msgs=[2,1] network=fifo",
    "hasty msgs=[1,2,1] self_sends network=fifo property=fifo",
    "hasty msgs=[2,1] self_sends network=fifo",
    "hasty-later msgs=[0,2] self_sends network=fifo property=fifo",
    "hasty-later msgs=[2,0] self_sends network=fifo property=causality",
    "hint-is-answered-late msgs=[1,1]",
    "repeats msgs=[2,0] network=fifo property=causality",
    "repeats msgs=[2,2] network=fifo property=integrity",
    "hint-goes-alone msgs=[1,1]",
    "unordered msgs=[1,2,0] network=fifo property=causality",
    "hasty-when-safe msgs=[2,0] self_sends network=fifo",
    "hasty-always msgs=[1,0] property=integrity",
    "hasty-panics msgs=[1,1] property=causality",
    "or-set msgs=[2,0] network=fifo",
    "or-set msgs=[2,0] network=unordered",
    "or-set msgs=[1,0] network=fifo crashes=1",
    "greedy msgs=[1,1] network=fifo",
];

#[test]
fn its_counts_are_as_they_were() {
    let refused =
        ["hybrid msgs=[1,0]", "ring msgs=[1,0,0]", "cykas msgs=11", "hint-bounces msgs=[1,0]"];
    let lines = CHECKS.iter().chain(&refused).map(|check| format!("{check} | reduced"));
    let lines: Vec<_> = lines.chain(["cbcast msgs=1 | reduced no-time".into()]).collect();
    insta::assert_snapshot!(each(&lines.iter().map(String::as_str).collect::<Vec<_>>()));
}

#[test]
fn its_verdicts_are_those_of_the_depth_first_search() {
    for check in CHECKS.iter().chain(&["ring msgs=[1,0,0] property=causality"]) {
        assert_eq!(holds(&format!("{check} | reduced")), holds(check), "{check}");
    }
}

#[test]
fn an_idle_packet_is_audited_like_any_other() {
    for protocol in ["spares-alice", "spares-bob"] {
        let check = format!("{protocol} msgs=[7,7] network=fifo");
        assert!(self_check(&setup(&check)).is_ok(), "random runs should miss it");
        let found = search(&format!("{check} | reduced"));
        assert!(!found.is_ok_and(|found| found.is_clean()), "{protocol}");
    }
}

/// It has more local states than fit on one page of steps.
#[test]
fn a_long_search_holds() {
    assert!(holds("cbcast msgs=[3,2,2] | reduced"));
}

#[test]
fn threads_share_the_states_and_lose_none() {
    let counts =
        |threads| search(&format!("matrix msgs=2 | reduced threads={threads}")).unwrap().counts;
    assert_eq!(counts(3), counts(1));
}

#[test]
fn auto_is_answered_by_a_search_that_takes_the_check() {
    for (check, strategy) in [
        ("hybrid msgs=[1,0]", Strategy::Dfs),
        ("cbcast msgs=[1,1] property=total-order", Strategy::Dfs),
        ("ring msgs=[1,0,0]", Strategy::Dfs),
        ("uniform msgs=[2,1,1] crashes=1", Strategy::Reduced),
        ("mfss msgs=3 actors=4", Strategy::Symbolic),
    ] {
        let found = search(&format!("{check} | auto")).unwrap();
        assert_eq!((found.strategy, found.cutoff), (strategy, None), "{check}");
    }
}
