//! The properties that a recorded run is judged for. Only this file says that one holds.

use super::case::Case;
use super::layout::deliveries;
use super::story::Story;
use super::teller::Teller;
use crate::report::{Status, Verdict};
use cykas_checkers::Property;

/// How to read one property off a replay. A property with no rule is never said to hold.
struct Rule {
    property: Property,
    violations: fn(&Case) -> u64,
    /// That count in words.
    counted: fn(u64) -> String,
    /// Whether the logs show enough for it to hold, if they show no violation.
    is_settled: fn(&Case) -> bool,
    story: fn(&Case, &Teller) -> Option<Story>,
}

const RULES: &[Rule] = &[
    Rule {
        property: Property::Causality,
        violations: |case| case.objections.causality.sure.count,
        counted: |count| deliveries(count, "early "),
        is_settled: |case| case.is_whole() && case.objections.causality.doubtful.count == 0,
        story: |case, teller| {
            let (delivery, overtaken) = case.objections.causality.sure.first?;
            let early = case.recording.event(delivery).delivered()?;
            let chain = case.monitor.chain(overtaken, early);
            Some(teller.overtaking(Property::Causality, delivery, early, overtaken, &chain))
        },
    },
    Rule {
        property: Property::Liveness,
        violations: |case| case.objections.missing.count,
        counted: |count| deliveries(count, "missing "),
        is_settled: |case| case.is_whole() && !case.objections.has_unseen_addressee,
        story: |case, teller| case.objections.missing.first.map(|(m, to)| teller.missing(m, to)),
    },
    Rule {
        property: Property::Integrity,
        violations: |case| case.objections.misdeliveries.count,
        counted: |count| deliveries(count, "wrong "),
        is_settled: Case::is_whole,
        story: |case, teller| {
            let (delivery, fault) = case.objections.misdeliveries.first?;
            Some(teller.misdelivery(delivery, fault))
        },
    },
    Rule {
        property: Property::FifoOrder,
        violations: |case| case.objections.fifo.sure.count,
        counted: |count| deliveries(count, "early "),
        is_settled: |case| case.is_whole() && case.objections.fifo.doubtful.count == 0,
        story: |case, teller| {
            let (delivery, overtaken) = case.objections.fifo.sure.first?;
            let early = case.recording.event(delivery).delivered()?;
            Some(teller.overtaking(Property::FifoOrder, delivery, early, overtaken, &[]))
        },
    },
    Rule {
        property: Property::TotalOrder,
        violations: |case| case.objections.reversals.count,
        counted: |count| deliveries(count, "conflicting "),
        is_settled: Case::is_whole,
        story: |case, teller| {
            let (delivery, (first, other)) = case.objections.reversals.first?;
            teller.reversal(delivery, first, other)
        },
    },
    Rule {
        property: Property::Convergence,
        violations: |case| case.views.split.map_or(0, |_| case.views.distinct as u64),
        counted: |count| format!("{count} different views"),
        is_settled: |case| {
            case.views.doubts.is_empty()
                && case.views.distinct > 0
                && case.recording.actors.len() > 1
        },
        story: |case, teller| teller.divergence(case.views.split?),
    },
];

fn rule(property: Property) -> Option<&'static Rule> {
    RULES.iter().find(|rule| rule.property == property)
}

/// Like `3 early deliveries`.
pub(super) fn counted(property: Property, violations: u64) -> String {
    rule(property).map(|rule| (rule.counted)(violations)).unwrap_or_default()
}

impl Case {
    fn checked(&self, property: Property) -> Option<&'static Rule> {
        rule(property).filter(|_| self.instructions.checks(property))
    }

    /// 0 for a property that is left out.
    pub(super) fn violations(&self, property: Property) -> u64 {
        self.checked(property).map_or(0, |rule| (rule.violations)(self))
    }

    pub(super) fn status(&self, property: Property) -> Status {
        match self.checked(property) {
            Some(rule) if (rule.violations)(self) > 0 => Status::Violated,
            Some(rule) if (rule.is_settled)(self) => Status::Holds,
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
        let statuses: Vec<_> =
            self.instructions.asked().iter().map(|asked| self.status(asked)).collect();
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
        let rules = self.instructions.asked().iter().filter_map(rule);
        rules.filter_map(|rule| (rule.story)(self, &teller)).collect()
    }
}
