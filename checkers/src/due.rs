//! What is due where, and what a crash excuses: one rule for a model's runs and for recorded ones.
//!
//! A message is *due* at each addressee that has not delivered it. The orders count all that is due,
//! so what follows a lost message must wait for ever. Liveness asks only for what is *owed*.

use crate::Id;
use serde::{Deserialize, Serialize};

/// When the message of an actor that has crashed must still reach its surviving addressees.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Agreement {
    /// If any actor delivered it.
    #[default]
    Uniform,
    /// If a survivor delivered it.
    Regular,
    /// Never.
    None,
}

impl Agreement {
    #[doc(hidden)]
    pub const ALL: &'static [Self] = &[Self::Uniform, Self::Regular, Self::None];

    /// The name in flags and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Uniform => "uniform",
            Self::Regular => "regular",
            Self::None => "none",
        }
    }

    /// Whether one actor's delivery of such a message makes it owed to the survivors.
    pub(crate) fn binds(self, has_crashed_too: bool) -> bool {
        match self {
            Self::Uniform => true,
            Self::Regular => !has_crashed_too,
            Self::None => false,
        }
    }
}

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
/// Nothing is owed to a crashed actor. A crashed actor's message is owed to the others only as the
/// agreement says.
pub fn debts(
    sender: Id,
    addressees: impl Iterator<Item = (Id, bool)> + Clone,
    has_crashed: impl Fn(Id) -> bool,
    agreement: Agreement,
) -> impl Iterator<Item = (Id, Debt)> {
    let is_witness = |(to, has_delivered)| has_delivered && agreement.binds(has_crashed(to));
    let binds = !has_crashed(sender) || addressees.clone().any(is_witness);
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
            debts(0, addressees, |actor| crashed.contains(&actor), Agreement::Uniform)
                .collect::<Vec<_>>()
        };
        assert_eq!(of(&[], false), [(1, Owed), (2, Owed)]);
        assert_eq!(of(&[2], false), [(1, Owed), (2, Excused)]);
        assert_eq!(of(&[0], false), [(1, Excused), (2, Excused)]);
        assert_eq!(of(&[0, 1], true), [(2, Owed)]);
    }

    #[test]
    fn the_agreement_says_whose_delivery_binds_the_survivors() {
        let of = |crashed: Id, agreement| {
            let mut debts =
                debts(0, [(1, true), (2, false)].into_iter(), |a| a <= crashed, agreement);
            debts.next() == Some((2, Owed))
        };
        let owed = |crashed| Agreement::ALL.iter().map(move |&agreement| of(crashed, agreement));
        assert!(owed(0).eq([true, true, false]) && owed(1).eq([true, false, false]));
    }
}
