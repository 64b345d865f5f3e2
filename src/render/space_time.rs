//! A run as a space-time diagram, one row a step.

use super::diagram::{Arrow, Diagram, Ending, Mark, Point, Row, Span, SpanKind};
use super::divergence::Divergence;
use super::journey::{Journey, causal_chain};
use super::{conclusion, words};
use crate::trace::{Fate, Run, heading};
use cykas_checkers::{Id, MessageId};
use cykas_models::system::step::Verb;

pub(crate) fn render(run: &Run) -> String {
    let now = run.frames.len();
    let mut diagram = Diagram {
        title: heading(run.config()),
        actors: (0..run.config().actors()).map(|actor| run.names.actor(actor)).collect(),
        length: now as f64 + 0.7,
        loop_start: run.loop_start.map(|start| start as f64 + 0.5),
        conclusion: conclusion::lines(run),
        ..Diagram::default()
    };
    for (time, frame) in (1..).zip(&run.frames) {
        let (caption, detail) = (words::caption(run, time), words::effects(run, time));
        diagram.rows.push(Row { time: time as f64, label: time.to_string(), caption, detail });
        diagram.events.extend(frame.actor().map(|actor| point(actor, time)));
        let mark = match frame.step.action {
            Verb::Timeout => Mark::Timeout,
            Verb::Restart => Mark::Restart,
            _ => continue,
        };
        diagram.marks.push((point(frame.step.from, time), mark));
    }
    let victims = mark_finding(run, &mut diagram);
    for flight in &run.flights {
        let name = flight.message.map(|message| match flight.copied {
            Some(_) => run.names.message(message) + " copy",
            None if message.sender != flight.from => run.names.message(message) + " relayed",
            None => run.names.message(message),
        });
        diagram.arrows.push(Arrow {
            from: point(flight.from, flight.left),
            to: flight.to,
            ending: match flight.fate {
                Fate::InFlight => Ending::InFlight,
                Fate::Received(time) => Ending::Arrives(time as f64),
                Fate::Dropped(time) => Ending::Lost(time as f64),
            },
            kind: flight.kind,
            message: name,
            is_victim: flight
                .message
                .is_some_and(|message| victims.contains(&(message, flight.to))),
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
    diagram.violation = finding.culprit().map(|actor| point(actor, *time));
    diagram.conclusion.extend(Divergence::all(run).into_iter().map(Divergence::sentence));
    finding.victims()
}

fn add_waits(run: &Run, victims: &[Victim], diagram: &mut Diagram) {
    for (message, frame) in run.frames.iter().filter_map(|frame| Some((frame.sent?, frame))) {
        // The copies of a multicast that wait for the same time share one bar.
        let mut spans: Vec<Span> = Vec::new();
        for &to in frame.step.to.iter() {
            let Some(journey) = Journey::of(run, message, to) else { continue };
            let Journey { sent, left, arrived, delivered } = journey;
            let waits = [
                (SpanKind::Buffered, message.sender, Some(sent), left.or(delivered)),
                (SpanKind::Held, to, arrived, delivered),
            ];
            for (kind, actor, start, end) in waits {
                let Some(start) = start.filter(|&start| end != Some(start)) else { continue };
                let until = end.map_or(diagram.length, |end| end as f64);
                let is_victim = victims.contains(&(message, to));
                match spans
                    .iter_mut()
                    .find(|s| (s.kind, s.from.actor, s.until) == (kind, actor, until))
                {
                    Some(twin) => twin.is_victim |= is_victim,
                    None => {
                        let (from, label) = (point(actor, start), run.names.message(message));
                        spans.push(Span { kind, from, until, label, is_victim });
                    }
                }
            }
        }
        diagram.spans.extend(spans);
    }
}

fn add_secret_mode(run: &Run, diagram: &mut Diagram) {
    for actor in 0..diagram.actors.len() {
        let modes = run.snapshots.iter().map(|snapshot| snapshot.actors[actor].in_secret_mode);
        let changes = modes.enumerate().map(|(time, is_secret)| (time as f64, is_secret));
        diagram.add_secret_mode(actor, changes);
    }
}
