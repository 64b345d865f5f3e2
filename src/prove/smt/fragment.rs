//! The decidable fragment in which every query stays: effectively propositional logic, with
//! functions that lead from messages to actors and never back.
//!
//! "For all x there is a y" makes a function from x to y. If the only functions take messages to
//! actors, there are finitely many terms, and a solver need try only those.

use cykas_models::internal::proof::{Formula, Term};

/// Whether a formula may be asserted.
pub(super) fn is_decidable(formula: &Formula) -> bool {
    fits(formula, true, Under::Nothing)
}

/// The universal quantifiers around a part.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Under {
    Nothing,
    OnlyMessages,
    AnActor,
}

fn fits(formula: &Formula, is_positive: bool, under: Under) -> bool {
    match formula {
        Formula::Holds(..) | Formula::Equal(..) | Formula::NoLater(..) => true,
        Formula::Not(inner) => fits(inner, !is_positive, under),
        Formula::And(parts) | Formula::Or(parts) => {
            parts.iter().all(|part| fits(part, is_positive, under))
        }
        Formula::All(variable, body) if is_positive => {
            let own = if variable.is_message() { Under::OnlyMessages } else { Under::AnActor };
            fits(body, is_positive, under.max(own))
        }
        Formula::All(variable, body) => {
            let most = if variable.is_message() { Under::Nothing } else { Under::OnlyMessages };
            under <= most && fits(body, is_positive, under)
        }
    }
}

pub(super) fn has_quantifier(formula: &Formula) -> bool {
    match formula {
        Formula::Holds(..) | Formula::Equal(..) | Formula::NoLater(..) => false,
        Formula::Not(inner) => has_quantifier(inner),
        Formula::And(parts) | Formula::Or(parts) => parts.iter().any(has_quantifier),
        Formula::All(..) => true,
    }
}

/// Whether a formula uses any of so many parameters, which are the variables that follow W.
pub(super) fn mentions(formula: &Formula, parameters: usize) -> bool {
    let is_one = |&(Term::Actor(n) | Term::Message(n) | Term::From(n) | Term::To(n)): &Term| {
        (1..=parameters).contains(&n)
    };
    match formula {
        Formula::Holds(_, arguments) => arguments.iter().any(is_one),
        Formula::Equal(x, y) | Formula::NoLater(x, y) => is_one(x) || is_one(y),
        Formula::Not(inner) | Formula::All(_, inner) => mentions(inner, parameters),
        Formula::And(parts) | Formula::Or(parts) => parts.iter().any(|p| mentions(p, parameters)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use cykas_models::internal::proof::Term::{Actor, Message};

    #[test]
    fn only_an_actor_may_depend_on_a_message() {
        let all = |variable, body| Formula::All(variable, Box::new(body));
        for (outer, inner, is_allowed) in [
            (Message(1), Actor(2), true),
            (Message(1), Message(2), false),
            (Actor(1), Actor(2), false),
            (Actor(1), Message(2), false),
        ] {
            let for_all_there_is = all(outer, !all(inner, Formula::And(Vec::new())));
            assert_eq!(is_decidable(&for_all_there_is), is_allowed, "{outer:?}, {inner:?}");
            assert!(is_decidable(&!for_all_there_is));
        }
    }
}
