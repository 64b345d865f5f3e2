//! The steps that matter most in a run that goes wrong.

use super::journey::{causal_chain, opposite_deliveries};
use super::whereabouts;
use crate::style::listed;
use crate::trace::{Finding, Run};
use cykas_checkers::{Id, MessageId, Violation};
use std::collections::BTreeSet;

pub(super) struct Highlight {
    pub(super) times: BTreeSet<usize>,
    pub(super) meaning: String,
}

impl Highlight {
    pub(super) fn of(run: &Run) -> Option<Self> {
        let (end, finding) = run.finding.as_ref()?;
        let times = |points: Vec<(Id, usize)>| points.into_iter().map(|(_, time)| time).collect();
        let name = |message| run.names.message(message);
        let (times, meaning): (BTreeSet<_>, _) = match *finding {
            Finding::Violation(Violation::Causality { .. }) => {
                (times(causal_chain(run)), "of that causal chain".to_owned())
            }
            Finding::Violation(Violation::Fifo { early, overtaken, .. }) => (
                times(causal_chain(run)),
                format!("by which {} overtakes {}", name(early), name(overtaken)),
            ),
            Finding::Violation(Violation::TotalOrder { .. }) => {
                (times(opposite_deliveries(run)), "of those deliveries".to_owned())
            }
            Finding::Violation(Violation::Convergence { one, other, .. }) => {
                let view = |time: usize, actor: Id| &run.snapshots[time].actors[actor].view;
                let changes = |&time: &usize| {
                    [one, other].iter().any(|&actor| view(time - 1, actor) != view(time, actor))
                };
                ((1..=*end).filter(changes).collect(), "that change one of these views".to_owned())
            }
            _ => Self::handling(run, finding),
        };
        (!times.is_empty()).then(|| Self { times, meaning: format!("the steps {meaning}") })
    }

    fn handling(run: &Run, finding: &Finding) -> (BTreeSet<usize>, String) {
        let messages: BTreeSet<_> =
            finding.victims().into_iter().map(|(message, _)| message).collect();
        let has_victim = |some: &[MessageId]| some.iter().any(|m| messages.contains(m));
        let handling = (1..).zip(&run.frames).filter(|(_, frame)| {
            has_victim(frame.sent.as_slice())
                || frame.delivered().any(|(message, _)| messages.contains(&message))
                || run.flight_in(frame).is_some_and(|flight| has_victim(&flight.messages))
        });
        let departures = run.flights.iter().filter(|f| has_victim(&f.messages)).map(|f| f.left);
        let losses = whereabouts::all(run, finding).into_iter().filter_map(|place| place.lost);
        let times: BTreeSet<_> =
            handling.map(|(time, _)| time).chain(departures).chain(losses).collect();
        let names = listed(messages.iter().map(|&message| run.names.message(message)));
        (times, format!("that handle {names}"))
    }
}
