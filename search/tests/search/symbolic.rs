//! The symbolic passes against an explicit search, without the rest of the workbench in between.
//! This is the quick form of the comparison in `tests/zoo`, and the one that the mutation tests use.

use crate::support::setup;
use cykas_search::internal::{Control, Failure, Halt, Inspect, Job, Pass, in_smallest_layout};
use std::collections::HashSet;

struct HasBadState;

impl Job for HasBadState {
    type Output = bool;

    fn run<S: Inspect>(&mut self, system: S) -> Result<bool, Failure> {
        let (mut stack, mut seen, mut actions) =
            (vec![system.initial()], HashSet::new(), Vec::new());
        while let Some(state) = stack.pop() {
            if system.is_bad(&state) {
                return Ok(true);
            }
            system.actions(&state, &mut actions);
            let successors = actions.drain(..).map(|action| system.next(&state, &action));
            stack.extend(successors.filter(|next| seen.insert(S::fingerprint(next))));
        }
        Ok(false)
    }
}

fn endings(line: &str) -> Vec<Result<u128, Halt>> {
    Pass::all(&setup(line)).iter().map(|pass| pass.run(&Control::default())).collect()
}

fn first_halt(line: &str) -> Option<Halt> {
    endings(line).into_iter().find_map(Result::err)
}

#[test]
fn the_passes_fail_exactly_if_some_state_is_bad() {
    for case in [
        "unordered msgs=[0,2]",
        "unordered msgs=[1,1,1]",
        "unordered msgs=[2,2] network=fifo",
        "unordered msgs=[1,0,2] network=fifo",
        "cykas msgs=[2,1,1]",
        "cykas msgs=[2,1,0] network=fifo",
        "cykas msgs=[2,0] network=lossy",
        "cykas msgs=[1,0] network=duplicating",
        "cykas msgs=[2,0] restarts=1",
        "cykas msgs=[1,1,0] sends=multicast",
        "cykas-multicast msgs=[1,1,0] sends=multicast",
        "cykas-as-printed msgs=[0,2]",
        "cykas-acked-yct msgs=[0,4,0]",
        "cbcast msgs=[1,1,0] network=duplicating",
        "ses msgs=[2,0] self_sends",
        "pairing msgs=[1,1,0] sends=multicast",
        "relay msgs=[1,0,0,0] sends=multicast",
        "skips msgs=[0,0,1] sends=multicast",
        "peeks msgs=[1,0,0] sends=multicast",
        "signs msgs=[0,1,0] sends=multicast",
        "by-content msgs=[2,1]",
        "by-content msgs=[2,0] equal_payloads",
        "forgets msgs=[2,0] restarts=1 network=fifo",
        "odd:panics msgs=[0,1]",
        "mfss msgs=[0,0]",
    ] {
        for property in ["causality", "liveness", "integrity", "null"] {
            let line = format!("{case} property={property}");
            let whole = setup(&line).without_symmetry();
            let is_bad = in_smallest_layout(&whole, HasBadState).unwrap();
            let misdelivers = case.starts_with("peeks") || case.starts_with("signs");
            let expected = match misdelivers && property == "causality" {
                true => Some(Halt::Misdelivery),
                false => is_bad.then_some(Halt::Violation),
            };
            assert_eq!(first_halt(&line), expected, "{line}");
        }
    }
}

#[test]
fn timers_cycles_and_broken_promises_end_a_pass() {
    assert_eq!(first_halt("hybrid msgs=[1,0]"), Some(Halt::Timers));
    assert_eq!(first_halt("ticks msgs=[1,0]"), Some(Halt::Cycles));
    assert_eq!(first_halt("ticks msgs=[2,0] property=causality"), None);
    assert_eq!(first_halt("odd:brims msgs=[1,0] property=integrity"), None);
    for (line, words) in [
        ("odd:favours msgs=1 property=integrity", "opts in to symmetry"),
        ("odd:floods msgs=[1,0]", "no room for more packets"),
    ] {
        let Some(Halt::Failure(failure)) = first_halt(line) else { panic!("{line}") };
        assert!(failure.to_string().contains(words), "{failure}");
    }
}

/// The reductions change no verdict, so only a count shows that one has
/// stopped working.
#[test]
fn the_passes_do_no_more_work_than_they_must() {
    let work = |line: &str| format!("{line}: {:?}", endings(line));
    let lines = [
        "cykas msgs=2",
        "cykas msgs=1 actors=4",
        "cykas msgs=[2,1,0] network=fifo",
        "cykas msgs=[2,2] self_sends",
        "cykas msgs=[2,1] network=lossy faults=2 property=causality",
        "cykas msgs=[1,1,1] network=lossy restarts=2 property=integrity",
        "cykas-multicast msgs=1 sends=multicast",
        "cbcast msgs=[2,1] network=duplicating faults=2",
        "matrix msgs=[2,1,1]",
        "naive-eager msgs=[3,0,0] property=causality",
        "by-content msgs=[2,1]",
        "odd:answers msgs=[2,2,0] property=liveness",
    ];
    insta::assert_snapshot!(lines.map(work).join("\n"));
}
