//! Runs the text of the rules on one actor's records.

use super::records::{Entry, Records};
use cykas_models::Id;
use cykas_models::internal::proof::{Formula, Rule, Term, Theory, Transition};

/// The values of the variables: an actor, or a place in the records.
type Values = [usize; 8];

/// The theory of the rules, ready to be run. It knows no rule itself.
pub struct Rulebook {
    pub theory: Theory,
}

impl Rulebook {
    pub fn new(mut theory: Theory) -> Self {
        let relations = &theory.relations;
        let records = || relations.iter().filter(|relation| relation.keeper.is_some());
        assert!(relations.len() <= Entry::MAX_RELATIONS, "an entry has a bit for each relation");
        assert!(records().filter(|r| r.parameters.len() > 1).count() <= 1, "and one set of links");
        for step in &mut theory.steps {
            step.updates.retain(|update| relations[update.relation].keeper.is_some());
            step.claims.retain(|claim| claim.is_given);
        }
        Self { theory }
    }

    /// Whether other actors that obey the rules could bring about this step, for all that the
    /// records show. `argument` is a message's place in them, or for `rest` the actor.
    pub fn may_come(&self, step: usize, argument: usize, records: &Records) -> bool {
        let mut claims = self.theory.steps[step].claims.iter();
        claims.all(|claim| holds(&claim.formula, &mut values(argument), &records.0))
    }

    /// The first rule that forbids the step, and how many come before it.
    pub fn objection(
        &self,
        step: usize,
        argument: usize,
        records: &Records,
    ) -> Option<(usize, &Rule)> {
        let mut rules = self.theory.steps[step].rules.iter().enumerate();
        rules.find(|(_, rule)| !holds(&rule.formula, &mut values(argument), &records.0))
    }

    /// Notes a step in the records, whether or not it was allowed.
    pub fn apply(&self, step: usize, argument: usize, records: &mut Records) {
        let Transition { updates, .. } = &self.theory.steps[step];
        let (before, mut values) = (records.0.clone(), values(argument));
        for update in updates {
            let is_link = self.theory.relations[update.relation].parameters.len() > 1;
            for (place, entry) in records.0.iter_mut().enumerate() {
                values[2] = place;
                if is_link {
                    entry.links = 0;
                    for other in 0..before.len() {
                        values[3] = other;
                        entry.links |=
                            u64::from(holds(&update.value, &mut values, &before)) << other;
                    }
                } else {
                    let is_true = holds(&update.value, &mut values, &before);
                    entry.facts &= !(1 << update.relation);
                    entry.facts |= u32::from(is_true) << update.relation;
                }
            }
        }
    }
}

/// Variable 0 is the watched message, which no rule reads. Each step has one parameter.
fn values(argument: usize) -> Values {
    [usize::MAX, argument, 0, 0, 0, 0, 0, 0]
}

/// A formula as one actor sees it. The queries named `local` prove that this is its truth.
fn holds(formula: &Formula, values: &mut Values, entries: &[Entry]) -> bool {
    let value = |term: &Term| match *term {
        Term::Actor(variable) | Term::Message(variable) => values[variable],
        Term::From(message) => Id::from(entries[values[message]].from),
        Term::To(message) => Id::from(entries[values[message]].to),
    };
    match formula {
        Formula::Holds(relation, arguments) => {
            let entry = &entries[value(&arguments[0])];
            match arguments.get(1) {
                None => entry.facts >> relation & 1 != 0,
                Some(other) => entry.links >> value(other) & 1 != 0,
            }
        }
        Formula::Equal(left, right) => value(left) == value(right),
        Formula::NoLater(left, right) => {
            let (left, right) = (&entries[value(left)], &entries[value(right)]);
            left.from == right.from && left.rank <= right.rank
        }
        Formula::Not(inner) => !holds(inner, values, entries),
        Formula::And(parts) => parts.iter().all(|part| holds(part, values, entries)),
        Formula::Or(parts) => parts.iter().any(|part| holds(part, values, entries)),
        Formula::All(Term::Message(variable), body) => (0..entries.len()).all(|place| {
            values[*variable] = place;
            entries[place].facts == 0 || holds(body, values, entries)
        }),
        Formula::All(..) => unreachable!("a rule speaks of one actor"),
    }
}
