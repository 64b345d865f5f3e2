//! The timed space-time diagram of small runs.

use super::timeline::{Happening, Timeline, Transit, Trial};
use super::{Nanos, Workload, millis};
use crate::render::diagram::{Arrow, Diagram, Ending, Mark, Point, Row, SpanKind, side_by_side};
use anyhow::{Result, ensure};
use cykas_checkers::{Id, MessageId};
use std::collections::{BTreeMap, BTreeSet};

const MAX_ACTORS: usize = 8;
const MAX_DELIVERIES: usize = 40;
/// The least room between two moments, in rows, so that their labels stay apart.
const MIN_GAP: f64 = 0.42;
/// The rows that the longest run would take, were no gap stretched.
const ROWS: f64 = 15.0;

/// A stretch in which a message waits at an actor. It has no end if the run stopped first.
type Wait = (SpanKind, Id, Nanos, Option<Nanos>);

pub(super) fn require_room(workload: &Workload) -> Result<()> {
    let (actors, deliveries) = (workload.actors(), workload.delivery_count());
    ensure!(
        actors <= MAX_ACTORS && deliveries <= MAX_DELIVERIES,
        "a diagram has room for {MAX_ACTORS} actors and {MAX_DELIVERIES} deliveries in all, \
         not {actors} and {deliveries}; use a small --scenario, or --actors 3 --msgs 2"
    );
    Ok(())
}

/// The runs side by side on one axis, so that the same height is the same time in all.
pub(super) fn to_svg(runs: &[Trial], workload: &Workload) -> String {
    let moments: BTreeSet<_> = runs.iter().flat_map(|run| moments(&run.timeline)).collect();
    let scale = ROWS / moments.last().map_or(1, |&last| last.max(1)) as f64;
    let (mut axis, mut previous, mut row) = (BTreeMap::new(), 0, 0.0);
    for moment in moments {
        row += ((moment - previous) as f64 * scale).max(MIN_GAP);
        axis.insert(moment, row);
        previous = moment;
    }
    let diagrams: Vec<_> = runs.iter().map(|run| draw(run, workload, &axis, row + 0.5)).collect();
    side_by_side(&diagrams)
}

fn moments(timeline: &Timeline) -> BTreeSet<Nanos> {
    let ends = timeline.happenings.iter().filter_map(|(_, _, happening)| match *happening {
        Happening::Packet(Transit { arrives: end, .. }) | Happening::Job { until: end } => {
            Some(end)
        }
        _ => None,
    });
    timeline.happenings.iter().map(|&(time, ..)| time).chain(ends).collect()
}

/// Where a message waits on its way to `to`: in its sender's buffer, and after its first arrival.
fn waits(timeline: &Timeline, id: MessageId, sent: Nanos, to: Id) -> impl Iterator<Item = Wait> {
    let happenings = || timeline.happenings.iter();
    let flights = || {
        happenings().filter_map(move |(left, from, happening)| match happening {
            Happening::Packet(flight) if flight.messages.contains(&id) => {
                Some((*left, *from, flight))
            }
            _ => None,
        })
    };
    let delivery = happenings()
        .find(|(_, at, m)| *at == to && matches!(m, Happening::Delivery(d) if *d == id));
    let delivered = delivery.map(|&(time, ..)| time);
    // A message that its sender never transmits to `to` goes by way of a relay.
    let own = flights().find(|(_, from, flight)| (*from, flight.to) == (id.sender, to));
    let left = own.or(flights().next()).map(|(left, ..)| left).or(delivered);
    let arrivals = flights().filter(|(.., f)| f.to == to && !f.is_lost).map(|(.., f)| f.arrives);
    // After a violation nothing arrives, so nothing is held.
    let arrived = arrivals.min().filter(|&time| happenings().any(|m| (m.0, m.1) == (time, to)));
    let held = arrived.map(|arrived| (SpanKind::Held, to, arrived, delivered));
    [(SpanKind::Buffered, id.sender, sent, left)].into_iter().chain(held)
}

fn draw(run: &Trial, workload: &Workload, axis: &BTreeMap<Nanos, f64>, length: f64) -> Diagram {
    let point = |actor, time| Point { actor, time: axis[&time] };
    let row = |time| Row { time: axis[&time], label: label(time), ..Row::default() };
    let mut diagram = Diagram {
        title: run.protocol.name.clone(),
        actors: (0..workload.actors()).map(|actor| workload.actor_name(actor)).collect(),
        length,
        rows: moments(&run.timeline).into_iter().map(row).collect(),
        ..Diagram::default()
    };
    match &run.result {
        Ok(measures) => {
            diagram.title += &format!(": done at {}", label(measures.total()));
            if measures.unpaid_deliveries > 0 {
                diagram.title += ", with unpaid deliveries";
            }
        }
        Err(stop) => diagram.conclusion = vec![format!("✗ {}", stop.kind), stop.cause.clone()],
    }
    let mut modes = vec![Vec::new(); workload.actors()];
    for &(time, at, ref happening) in &run.timeline.happenings {
        match *happening {
            Happening::Send(id) => {
                let (name, addressees) =
                    (workload.message_name(id), workload.message(id).to.iter());
                let waits = addressees.flat_map(|&to| waits(&run.timeline, id, time, to));
                for (kind, actor, start, end) in waits {
                    diagram.add_span(
                        kind,
                        point(actor, start),
                        end.map(|end| axis[&end]),
                        &name,
                        false,
                    );
                }
            }
            Happening::Step { is_secret } => {
                diagram.events.push(point(at, time));
                modes[at].push((axis[&time], is_secret));
            }
            Happening::Packet(Transit { to, arrives, is_lost, ref kind, ref messages }) => {
                let names: Vec<_> = messages.iter().map(|&id| workload.message_name(id)).collect();
                let remark =
                    if messages.iter().any(|id| id.sender == at) { "" } else { " relayed" };
                let message = (!names.is_empty()).then(|| names.join("+") + remark);
                let ending = if is_lost { Ending::Lost } else { Ending::Arrives }(axis[&arrives]);
                let from = point(at, time);
                let kind = kind.to_string();
                diagram.arrows.push(Arrow { from, to, ending, kind, message, is_victim: false });
            }
            Happening::Timeout => diagram.marks.push((point(at, time), Mark::Timeout)),
            Happening::Job { until } => {
                let words = format!("job, {}", label(until - time));
                diagram.add_span(SpanKind::Job, point(at, time), Some(axis[&until]), &words, false);
            }
            Happening::Wrong => diagram.violation = Some(point(at, time)),
            Happening::Delivery(_) => {}
        }
    }
    for (actor, modes) in modes.into_iter().enumerate() {
        diagram.add_secret_mode(actor, modes.into_iter());
    }
    diagram
}

fn label(time: Nanos) -> String {
    let to_the_microsecond = (time + 500) / 1000 * 1000;
    format!("{} ms", millis(if time < 1_000_000 { time } else { to_the_microsecond }))
}
