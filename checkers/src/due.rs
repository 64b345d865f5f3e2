//! What is due where, and what a crash excuses: one rule for a model's runs and for recorded ones.
//!
//! A message is *due* at each addressee that has not delivered it. The orders count all that is due,
//! so what follows a lost message must wait for ever. Liveness asks only for what is *owed*.

use crate::Id;

/// What liveness makes of a delivery that is still due when a run ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Debt {
    /// It is a violation.
    Owed,
    /// A crash accounts for it.
    Excused,
}

/// Where one message is still due. `addressees` has each of them, with whether it has delivered.
///
/// Nothing is owed to a crashed actor. A crashed actor's message is owed to the others only if some
/// addressee has delivered it, which is called uniform agreement.
pub fn debts(
    sender: Id,
    addressees: impl Iterator<Item = (Id, bool)> + Clone,
    has_crashed: impl Fn(Id) -> bool,
) -> impl Iterator<Item = (Id, Debt)> {
    let binds = !has_crashed(sender) || addressees.clone().any(|(_, has_delivered)| has_delivered);
    let lacking = addressees.filter(|&(_, has_delivered)| !has_delivered);
    lacking.map(move |(to, _)| {
        (to, if binds && !has_crashed(to) { Debt::Owed } else { Debt::Excused })
    })
}

#[cfg(test)]
mod tests {
    use super::Debt::{Excused, Owed};
    use super::*;

    #[test]
    fn a_crash_excuses_its_own_deliveries_and_what_nobody_delivered() {
        let of = |crashed: &[Id], has_one_delivered| {
            let addressees = [(1, has_one_delivered), (2, false)].into_iter();
            debts(0, addressees, |actor| crashed.contains(&actor)).collect::<Vec<_>>()
        };
        assert_eq!(of(&[], false), [(1, Owed), (2, Owed)]);
        assert_eq!(of(&[2], false), [(1, Owed), (2, Excused)]);
        assert_eq!(of(&[0], false), [(1, Excused), (2, Excused)]);
        assert_eq!(of(&[0, 1], true), [(2, Owed)]);
    }
}
