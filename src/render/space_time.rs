//! A run as a space-time diagram, one row a step.

use super::diagram::{Arrow, Diagram, Ending, Point, Row, SpanKind};
use super::divergence::Divergence;
use super::journey::{Journey, causal_chain, loss, opposite_deliveries};
use super::steps::Telling;
use super::{conclusion, foreign, views, words};
use crate::trace::{Fate, Run, heading};
use cykas_checkers::{Id, MessageId};

pub(crate) fn render(run: &Run) -> String {
    let now = run.frames.len();
    let mut diagram = Diagram {
        title: heading(run.config()),
        actors: (0..run.config().actors()).map(|actor| run.names.actor(actor)).collect(),
        length: now as f64 + 0.7,
        loop_start: run.loop_start.map(|start| start as f64 + 0.5),
        conclusion: conclusion::lines(run),
        table: conclusion::views(run, views::side_by_side),
        ..Diagram::default()
    };
    if let Some(detail) = words::opening(run) {
        let (caption, detail) = ("at the start".to_owned(), foreign::bounded(&detail));
        diagram.rows.push(Row { caption, detail, ..Row::default() });
    }
    for ((time, telling), frame) in Telling::all(run).zip(&run.frames) {
        let details = words::outcome(run, time);
        let (caption, detail) = (telling.caption(), foreign::bounded(&details.join("; ")));
        diagram.rows.push(Row { time: time as f64, label: time.to_string(), caption, detail });
        for turn in &frame.turns {
            diagram.events.push(point(turn.actor, time));
            diagram.marks.extend(telling.mark.map(|mark| (point(turn.actor, time), mark)));
        }
    }
    let victims = mark_finding(run, &mut diagram);
    for flight in &run.flights {
        let remark = match (flight.copied, flight.relays()) {
            (Some(_), _) => " copy",
            (None, Some(_)) => " relayed",
            (None, None) => "",
        };
        let name =
            (!flight.messages.is_empty()).then(|| run.names.messages(&flight.messages) + remark);
        diagram.arrows.push(Arrow {
            from: point(flight.from, flight.left),
            to: flight.to,
            ending: match flight.fate {
                Fate::InFlight => Ending::InFlight,
                Fate::Received(time) => Ending::Arrives(time as f64),
                Fate::Dropped(time) | Fate::Cut(time) => Ending::Lost(time as f64),
                Fate::Unsent(time) => Ending::Unsent(time as f64),
                Fate::Vanished(time) => {
                    Ending::Vanishes(time as f64 + if time == flight.left { 0.5 } else { 0.0 })
                }
            },
            kind: run.names.shown(&flight.kind),
            message: name,
            is_victim: victims.iter().any(|&(message, to)| flight.brings(message, to)),
        });
    }
    add_waits(run, &victims, &mut diagram);
    add_secret_mode(run, &mut diagram);
    diagram.to_svg()
}

fn point(actor: Id, time: usize) -> Point {
    Point { actor, time: time as f64 }
}

/// A message, and the actor at which it suffers.
type Victim = (MessageId, Id);

/// Marks where the run goes wrong.
fn mark_finding(run: &Run, diagram: &mut Diagram) -> Vec<Victim> {
    let Some((time, finding)) = &run.finding else { return Vec::new() };
    diagram.chain = causal_chain(run).into_iter().map(|(actor, time)| point(actor, time)).collect();
    diagram.opposites =
        opposite_deliveries(run).into_iter().map(|(actor, time)| point(actor, time)).collect();
    diagram.violation = finding.culprit().map(|actor| point(actor, *time));
    diagram.conclusion.extend(Divergence::all(run).into_iter().map(Divergence::sentence));
    finding.victims()
}

fn add_waits(run: &Run, victims: &[Victim], diagram: &mut Diagram) {
    for (message, frame) in run.frames.iter().filter_map(|frame| Some((frame.sent?, frame))) {
        for &to in frame.step.to.iter() {
            let Some(journey) = Journey::of(run, message, to) else { continue };
            let Journey { sent, left, delivered, .. } = journey;
            let (label, is_victim) = (run.names.message(message), victims.contains(&(message, to)));
            // A wait ends early if its actor loses the message. Returns when.
            let mut add = |kind, actor, start, end: Option<usize>| {
                let lost = loss(run, message, actor, start)
                    .filter(|&lost| end.is_none_or(|end| lost < end));
                let until = lost.or(end).map(|time| time as f64);
                if let Some(span) =
                    diagram.add_span(kind, point(actor, start), until, &label, is_victim)
                {
                    span.is_lost = lost.is_some();
                }
                lost
            };
            // If its sender neither keeps it nor transmits it to `to`, it goes by way of another.
            let own = || {
                run.flights
                    .iter()
                    .filter(|f| f.from == message.sender && f.messages.contains(&message))
            };
            let is_kept = || {
                !run.fields_with(message.sender, message).is_empty()
                    || loss(run, message, message.sender, sent).is_some()
            };
            let is_relayed = own().all(|flight| flight.to != to) && (left.is_some() || !is_kept());
            let detour = own().next().filter(|_| is_relayed).map(|flight| flight.left);
            add(SpanKind::Buffered, message.sender, sent, detour.or(left).or(delivered));
            let arrivals = || {
                run.flights
                    .iter()
                    .filter(|f| f.brings(message, to))
                    .filter_map(|f| f.fate.arrival())
            };
            let mut since = Some(0);
            while let Some(arrived) =
                since.and_then(|since| arrivals().filter(|&time| time > since).min())
            {
                since = add(SpanKind::Held, to, arrived, delivered);
            }
        }
    }
}

fn add_secret_mode(run: &Run, diagram: &mut Diagram) {
    for actor in 0..diagram.actors.len() {
        let modes = run.snapshots.iter().map(|snapshot| snapshot.actors[actor].in_secret_mode);
        let changes = modes.enumerate().map(|(time, is_secret)| (time as f64, is_secret));
        diagram.add_secret_mode(actor, changes);
    }
}
