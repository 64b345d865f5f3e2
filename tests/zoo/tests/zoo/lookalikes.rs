//! No `Eq`, `Hash` or `renamed` turns a violation into "holds".

use crate::support::{assert_caught, assert_says};
use cykas::{Check, Property, Strategy, Verdict};
use zoo::lookalikes::*;

const SEARCHES: [Strategy; 4] =
    [Strategy::Dfs, Strategy::Bfs, Strategy::Random, Strategy::Symbolic];

fn under_every_search(check: &Check, property: Property, steps: usize) {
    for search in SEARCHES {
        for check in [check.clone(), check.clone().no_symmetry()] {
            let report = check.search(search).run().unwrap();
            let found = (report.violated_property(), report.counterexample_steps());
            assert_eq!(found, (Some(property), Some(steps)), "{search:?}: {report}");
        }
    }
}

#[test]
fn a_body_that_is_delivered_under_another_senders_name_breaks_integrity() {
    let check = Check::new::<FiledByNumber<_>>("filed").msgs(1);
    under_every_search(&check, Property::Integrity, 5);
    let report = assert_caught(check, Property::Integrity, 5);
    assert_says(&report, "Carol delivered m1 as a message from Bob, but Alice sent it");
    // It has no `describe`, and its story still tells the two first messages apart.
    assert_says(&report, "bodies: {} → {1: m2}");
}

#[test]
fn packets_that_are_equal_by_their_id_are_still_told_apart() {
    let lax = Check::new::<Stamped<_, CHECKS_ONLY_THE_SENDER>>("lax").msgs(1);
    under_every_search(&lax, Property::Causality, 4);
    assert_caught(lax, Property::Causality, 4);
    let sound = Check::new::<Stamped<_, SOUND>>("sound").msgs(1);
    sound.clone().search(Strategy::Symbolic).assert_holds();
    let cbcast = Check::built_in("cbcast").msgs(1).assert_holds();
    assert_eq!(sound.assert_holds().unique_states(), cbcast.unique_states());
}

#[test]
fn a_flag_that_eq_ignores_still_counts() {
    let check = Check::new::<Retries<_, true>>("retries").msgs_by_actor(&[1, 0]);
    assert_caught(check, Property::Integrity, 4);
}

#[test]
fn a_flag_that_debug_ignores_too_is_an_error_that_shows_both_results() {
    let check = Check::new::<Retries<_, false>>("retries").msgs_by_actor(&[1, 0]);
    let error = check.run().unwrap_err();
    assert_says(&error, "are equal and print alike, but `receive` with the packet");
    assert_says(&error, "delivers Seq(0 of actor 0)");
}

#[test]
fn a_renaming_that_forgets_something_is_an_error_that_shows_both_values() {
    let error = Check::new::<Stamped<_, FORGETS_IN_RENAMING>>("forgets").msgs(1).run().unwrap_err();
    assert_says(&error, "renaming the actors to [0, 1, 2] changes the result");
    assert_says(&error, "held: {} } renamed beforehand Stamped");
}

#[test]
fn timers_that_are_numbered_by_place_hide_no_fair_cycle() {
    // Which of the two the search meets first is its own affair.
    for check in [Check::new::<ByPlace<_, true>>("up"), Check::new::<ByPlace<_, false>>("down")] {
        let check = check.msgs_by_actor(&[1, 0, 0]).threads(1);
        for check in [check.clone(), check.clone().no_symmetry(), check.search(Strategy::Bfs)] {
            let report = check.run().unwrap();
            assert_eq!(report.violated_property(), Some(Property::Liveness), "{report}");
        }
    }
}

#[test]
fn barrier_stays_symmetric_when_a_restart_reuses_its_numbers() {
    let check = Check::built_in("barrier").msgs_by_actor(&[2, 2, 0]).restarts(1);
    assert_eq!(check.property(Property::Integrity).run().unwrap().verdict(), Verdict::Holds);
}
