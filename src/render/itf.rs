//! A run in the Informal Trace Format (Apalache's ADR-015).

use super::steps::Telling;
use crate::files::to_json;
use crate::style::unisolated;
use crate::trace::{Run, heading};
use anyhow::Result;
use serde_json::{Value, json};

/// The field names for a packet's two ends.
pub(crate) const ENDS: [&str; 2] = ["from", "to"];
/// itf-py makes a named tuple of each record, and `from` is a keyword in Python.
pub(crate) const PYTHON_ENDS: [&str; 2] = ["sender", "receiver"];

/// The fields that only some runs need. All records of a variable have the same fields, so this is
/// for the whole run.
struct Extras {
    batches: bool,
    crashes: bool,
    views: bool,
    prints: bool,
}

impl Extras {
    fn of(run: &Run) -> Self {
        let mut actors = run.snapshots.iter().flat_map(|snapshot| &snapshot.actors);
        Self {
            batches: run.flights.iter().any(|flight| flight.messages.len() > 1),
            crashes: run.config().crashes > 0,
            views: actors.any(|actor| actor.view.is_some()),
            prints: run
                .frames
                .iter()
                .flat_map(|frame| &frame.turns)
                .any(|turn| !turn.printed.is_empty()),
        }
    }
}

pub(crate) fn render(run: &Run, ends: [&str; 2]) -> Result<String> {
    let run = &run.with_exact_names()?;
    let extras = Extras::of(run);
    let mut trace = json!({
        "#meta": {
            "format": "ITF",
            "format-description": "https://apalache-mc.org/docs/adr/015adr-trace.html",
            // The `itf` crate takes only strings here.
            "cykas-format": run.format().to_string(),
            "description": unisolated(&heading(run.config())),
            "status": if run.finding.is_some() { "violation" } else { "ok" },
        },
        "vars": ["action", "actors", "in_flight", "undelivered"],
        "states": (0..=run.frames.len()).map(|time| state(run, time, ends, &extras)).collect::<Value>(),
    });
    if let Some(start) = run.loop_start {
        // The last state is the one at `start` again, so what follows it is the one after that.
        trace["loop"] = (start + 1).into();
    }
    Ok(to_json(&trace))
}

fn state(run: &Run, time: usize, [from, to]: [&str; 2], extras: &Extras) -> Value {
    let (names, snapshot) = (&run.names, &run.snapshots[time]);
    let actors = snapshot.actors.iter().enumerate().map(|(actor, own)| {
        let mut record = json!({
            "id": {"#bigint": actor.to_string()},
            "secret_mode": own.in_secret_mode,
            "state": {"#map": own.fields},
        });
        if extras.crashes {
            record["crashed"] = own.has_crashed.into();
        }
        if extras.views {
            record["view"] = own.view.as_ref().map_or("", |(_, text)| text).into();
        }
        if extras.prints {
            let mut turns = run.frames[..time].last().into_iter().flat_map(|frame| &frame.turns);
            record["printed"] =
                turns.find(|turn| turn.actor == actor).map_or("", |turn| &turn.printed).into();
        }
        json!([names.actor(actor), record])
    });
    let in_flight =
        run.flights.iter().filter(|flight| flight.is_in_flight_at(time)).map(|flight| {
            let messages: Vec<_> = flight.messages.iter().map(|&m| names.message(m)).collect();
            let mut packet = json!({
                from: names.actor(flight.from),
                to: names.actor(flight.to),
                "packet": flight.kind,
                "message": messages.last().map_or("", String::as_str),
            });
            if extras.batches {
                packet["messages"] = messages.into();
            }
            packet
        });
    let mut undelivered: Vec<_> =
        snapshot.undelivered.iter().map(|&(m, _)| names.message(m)).collect();
    undelivered.dedup();
    json!({
        "#meta": {"index": time},
        "action": if time == 0 { "init".to_owned() } else { Telling::of(run, time).sentence },
        "actors": {"#map": actors.collect::<Value>()},
        "in_flight": in_flight.collect::<Value>(),
        "undelivered": {"#set": undelivered},
    })
}
