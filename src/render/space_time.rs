//! A run as a space-time diagram, one row a step.

use super::diagram::{Arrow, Diagram, Ending, Point, Row, SpanKind};
use super::divergence::Divergence;
use super::journey::{Journey, causal_chain};
use super::steps::Telling;
use super::{conclusion, words};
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
        ..Diagram::default()
    };
    for ((time, telling), frame) in Telling::all(run).zip(&run.frames) {
        let (caption, detail) = (telling.caption(), words::effects(run, time));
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
            },
            kind: flight.kind.to_string(),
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
    diagram.violation = finding.culprit().map(|actor| point(actor, *time));
    diagram.conclusion.extend(Divergence::all(run).into_iter().map(Divergence::sentence));
    finding.victims()
}

fn add_waits(run: &Run, victims: &[Victim], diagram: &mut Diagram) {
    for (message, frame) in run.frames.iter().filter_map(|frame| Some((frame.sent?, frame))) {
        for &to in frame.step.to.iter() {
            let Some(journey) = Journey::of(run, message, to) else { continue };
            let Journey { sent, left, arrived, delivered } = journey;
            let waits = [
                (SpanKind::Buffered, message.sender, Some(sent), left.or(delivered)),
                (SpanKind::Held, to, arrived, delivered),
            ];
            for (kind, actor, start, end) in waits {
                let Some(start) = start else { continue };
                let (label, is_victim) =
                    (run.names.message(message), victims.contains(&(message, to)));
                let end = end.map(|end| end as f64);
                diagram.add_span(kind, point(actor, start), end, &label, is_victim);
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
