//! The properties that a recorded run is judged for. Only this file says that one holds.

use super::case::Case;
use super::instructions::Instructions;
use super::replay::Objections;
use super::story::{Story, Teller};
use crate::report::{Status, Verdict};
use cykas_checkers::Property;

/// How to read one property off a replay. A property with no rule is never said to hold.
struct Rule {
    property: Property,
    /// What a delivery is called that violates it.
    fault: &'static str,
    violations: fn(&Objections) -> u64,
    /// Whether the logs leave it open, even if they show no violation.
    is_open: fn(&Objections) -> bool,
    story: fn(&Case, &Teller) -> Option<Story>,
}

const RULES: &[Rule] = &[
    Rule {
        property: Property::Causality,
        fault: "early ",
        violations: |found| found.overtakings.count,
        is_open: |found| found.doubtful_overtakings.count > 0,
        story: |case, teller| {
            let (delivery, overtaken) = case.objections.overtakings.first?;
            let early = case.recording.event(delivery).delivered()?;
            let chain = case.monitor.chain(overtaken, early);
            Some(teller.overtaking(delivery, early, overtaken, &chain))
        },
    },
    Rule {
        property: Property::Liveness,
        fault: "missing ",
        violations: |found| found.missing.count,
        is_open: |found| found.has_unseen_addressee,
        story: |case, teller| case.objections.missing.first.map(|(m, to)| teller.missing(m, to)),
    },
    Rule {
        property: Property::Integrity,
        fault: "wrong ",
        violations: |found| found.misdeliveries.count,
        is_open: |_| false,
        story: |case, teller| {
            let (delivery, fault) = case.objections.misdeliveries.first?;
            Some(teller.misdelivery(delivery, fault))
        },
    },
];

fn rule(property: Property) -> Option<&'static Rule> {
    RULES.iter().find(|rule| rule.property == property)
}

/// For `3 early deliveries`.
pub(super) fn fault(property: Property) -> &'static str {
    rule(property).map_or("", |rule| rule.fault)
}

impl Instructions {
    /// The properties that the verdict is about.
    pub(super) fn asked(&self) -> impl Iterator<Item = Property> {
        let named = self.property.as_ref().map_or(Property::ALL, std::slice::from_ref);
        named.iter().copied().filter(|&named| !(self.unfinished && named == Property::Liveness))
    }

    pub(super) fn checks(&self, property: Property) -> bool {
        self.asked().any(|asked| asked == property)
    }
}

impl Case {
    fn checked(&self, property: Property) -> Option<&'static Rule> {
        rule(property).filter(|_| self.instructions.checks(property))
    }

    /// 0 for a property that is left out.
    pub(super) fn violations(&self, property: Property) -> u64 {
        self.checked(property).map_or(0, |rule| (rule.violations)(&self.objections))
    }

    pub(super) fn status(&self, property: Property) -> Status {
        match self.checked(property) {
            Some(rule) if (rule.violations)(&self.objections) > 0 => Status::Violated,
            Some(rule) if self.is_whole() && !(rule.is_open)(&self.objections) => Status::Holds,
            Some(_) | None => Status::Unknown,
        }
    }

    /// Whether the logs show no sign of an event that they lack.
    fn is_whole(&self) -> bool {
        let Self { objections, instructions, recording, .. } = self;
        // A property that is left out must not take the sign of an incomplete log with it. Only in
        // the one file of an unfinished run is an actor with no lines to be expected.
        let hides_a_gap = (objections.has_never_sent && !instructions.checks(Property::Integrity))
            || (objections.has_unseen_addressee
                && !instructions.checks(Property::Liveness)
                && !(instructions.unfinished && recording.is_merged));
        self.has_pair && objections.untraced.count == 0 && !hides_a_gap && !self.has_odd_cut()
    }

    pub(super) fn verdict(&self) -> Verdict {
        let statuses: Vec<_> = self.instructions.asked().map(|asked| self.status(asked)).collect();
        if statuses.contains(&Status::Violated) {
            Verdict::Violated
        } else if statuses.iter().all(|&status| status == Status::Holds) {
            Verdict::Holds
        } else {
            Verdict::Inconclusive
        }
    }

    /// One for each property that is violated.
    pub(super) fn stories(&self) -> Vec<Story> {
        let teller = Teller::new(&self.recording);
        let rules = self.instructions.asked().filter_map(rule);
        rules.filter_map(|rule| (rule.story)(self, &teller)).collect()
    }
}
