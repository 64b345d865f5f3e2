//! Cuts idle steps from a counterexample, when there was no room to find a shortest one.

use crate::Witness;
use crate::system::System;
use cykas_models::internal::{Plain, Step};
use std::time::{Duration, Instant};

/// A limit has been reached already, so the user is waiting.
const PATIENCE: Duration = Duration::from_millis(400);

pub(super) fn trimmed(system: &Plain, witness: Witness) -> Witness {
    let started = Instant::now();
    let mut steps = witness.steps;
    let mut gap = steps.len().div_ceil(2);
    while gap > 0 {
        let length = steps.len();
        let mut start = 0;
        while start < steps.len() && started.elapsed() < PATIENCE {
            let rest = steps[..start].iter().chain(steps.iter().skip(start + gap));
            match still_violating(system, rest) {
                Some(shorter) => steps = shorter,
                None => start += gap,
            }
        }
        gap = if steps.len() < length { gap.min(steps.len()) } else { gap / 2 };
    }
    Witness { steps, ..witness }
}

/// Takes whichever steps remain possible, up to a violation. Messages are renumbered when sends
/// go, so the newest packet of its kind stands in for one that is not there.
fn still_violating<'a>(system: &Plain, steps: impl Iterator<Item = &'a Step>) -> Option<Vec<Step>> {
    let (mut state, mut taken) = (system.initial(), Vec::new());
    for step in steps {
        let loose = Step { message: None, nth: None, ..step.clone() };
        let alike = system.choices(&state).into_iter().filter(|(_, choice)| loose.admits(choice));
        if let Some((action, choice)) =
            alike.max_by_key(|(_, choice)| (choice == step, choice.message))
        {
            state = system.next(&state, &action);
            taken.push(choice);
            if system.is_bad(&state) {
                return Some(taken);
            }
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use cykas_models::internal::{Catalogue, Setup, Spec};
    use serde_json::json;

    #[test]
    fn steps_that_play_no_part_are_cut() {
        let spec = Spec { protocol: Some("unordered".into()), ..Spec::default() };
        let setup = Setup::new(spec.try_into().unwrap(), &Catalogue::default()).unwrap();
        let send = |from, to| json!({"action": "send", "from": from, "to": to});
        let receive = |from, to, message| json!({"action": "receive", "from": from, "to": to, "packet": "normal", "message": message});
        let steps = |steps| serde_json::from_value::<Vec<Step>>(steps).unwrap();
        let padded = json!([
            send(0, 2),
            send(1, 2),
            send(0, 1),
            receive(1, 2, 0),
            send(0, 1),
            receive(0, 1, 2)
        ]);
        let witness = Witness { steps: steps(padded), loop_start: None, is_shortest: false };
        let expected = steps(json!([send(0, 1), send(0, 1), receive(0, 1, 1)]));
        assert_eq!(trimmed(&Plain::new(&setup).unwrap(), witness).steps, expected);
    }
}
