//! A run as a Mermaid sequence diagram. Its arrows cannot cross, so each is drawn on arrival.

use super::divergence::Divergence;
use super::steps::Telling;
use super::{conclusion, words};
use crate::style::grouped;
use crate::trace::Run;

/// Mermaid's default `maxTextSize`, in UTF-16 units as JavaScript counts.
const MAX_TEXT_SIZE: usize = 50_000;

/// What to tell the user, if Mermaid will refuse `diagram`.
pub(crate) fn warning(diagram: &str) -> Option<String> {
    let size = diagram.encode_utf16().count();
    (size > MAX_TEXT_SIZE).then(|| {
        format!(
            "warning: the diagram has {} characters, and Mermaid refuses more than {}; raise its \
             maxTextSize, or use --format svg",
            grouped(size as u64),
            grouped(MAX_TEXT_SIZE as u64)
        )
    })
}

pub(crate) fn render(run: &Run) -> String {
    let actors = run.config().actors();
    let everyone = format!("a0,a{}", actors - 1);
    let note = |over: &str, text: &str| format!("Note over {over}: {}", escape(text));
    let participant =
        |actor| format!("participant a{actor} as {}", escape(&run.names.actor(actor)));
    let mut lines: Vec<_> = (0..actors).map(participant).collect();
    for ((time, telling), frame) in Telling::all(run).zip(&run.frames) {
        if run.loop_start == Some(time - 1) {
            lines.push("loop for ever".to_owned());
        }
        let (from, to) = (frame.step.from, frame.step.to[0]);
        let sign = telling.mark.map(|mark| format!("{} ", mark.glyph())).unwrap_or_default();
        lines.push(match telling.arrow {
            Some((arrow, words)) => format!("a{from}{arrow}a{to}: {time}. {}", escape(&words)),
            None => note(
                &format!("a{}", frame.turns.first().map_or(from, |turn| turn.actor)),
                &format!("{time}. {sign}{}", telling.sentence),
            ),
        });
        let effects = words::effects(run, time);
        let over: Vec<_> = frame.turns.iter().map(|turn| format!("a{}", turn.actor)).collect();
        lines.extend((!effects.is_empty()).then(|| note(&over.join(","), &effects)));
    }
    lines.extend(run.loop_start.map(|_| "end".to_owned()));
    for flight in run.flights.iter().filter(|flight| flight.is_in_flight_at(run.frames.len())) {
        let label = escape(&words::packet(run, flight));
        lines.push(format!("a{}--)a{}: {label} is still in flight", flight.from, flight.to));
    }
    let divergence = Divergence::all(run).into_iter().map(Divergence::sentence).collect::<Vec<_>>();
    lines
        .extend(conclusion::lines(run).iter().chain(&divergence).map(|line| note(&everyone, line)));
    format!("sequenceDiagram\n    {}\n", lines.join("\n    "))
}

/// Any ASCII punctuation that Mermaid or HTML might act on becomes an entity code.
fn escape(text: &str) -> String {
    let escaped = |c: char| match c {
        ' ' | '.' | ',' | '(' | ')' => c.to_string(),
        _ if c.is_alphanumeric() || (!c.is_ascii() && !c.is_whitespace()) => c.to_string(),
        _ => format!("#{};", u32::from(c)),
    };
    text.chars().map(escaped).collect()
}
