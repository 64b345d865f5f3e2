//! A run as a Mermaid sequence diagram. Its arrows cannot cross, so each is drawn on arrival.

use super::divergence::Divergence;
use super::steps::Telling;
use super::{conclusion, views, words};
use crate::style::{grouped, wrapping};
use crate::trace::{Fate, Flight, Run};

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
    lines.extend(
        words::opening(run).map(|packets| note(&everyone, &format!("at the start, {packets}"))),
    );
    let arrow = |flight: &Flight, arrow: &str, fate: &str| {
        format!(
            "a{}{arrow}a{}: {} {fate}",
            flight.from,
            flight.to,
            escape(&words::packet(run, flight))
        )
    };
    for ((time, telling), frame) in Telling::all(run).zip(&run.frames) {
        if run.loop_start == Some(time - 1) {
            lines.push("loop for ever".to_owned());
        }
        let (from, to) = (frame.step.from, frame.step.to[0]);
        let over = Vec::from_iter(frame.turns.iter().map(|turn| format!("a{}", turn.actor)));
        let over = if over.is_empty() { format!("a{from}") } else { over.join(",") };
        let sign = telling.mark.map(|mark| format!("{} ", mark.glyph())).unwrap_or_default();
        lines.push(match telling.arrow {
            Some((arrow, words)) => format!("a{from}{arrow}a{to}: {time}. {}", escape(&words)),
            None => note(&over, &format!("{time}. {sign}{}", telling.sentence)),
        });
        let cut = run.flights.iter().filter(|flight| flight.fate == Fate::Cut(time));
        lines.extend(cut.map(|flight| arrow(flight, "-x", "is cut off")));
        let under = words::outcome(run, time).into_iter().chain(words::prints(run, time));
        lines.extend(under.map(|line| note(&over, &line)));
    }
    lines.extend(run.loop_start.map(|_| "end".to_owned()));
    for flight in run.in_flight() {
        lines.push(arrow(
            flight,
            "--)",
            if run.holds_back(flight) { "is held back" } else { "is still in flight" },
        ));
    }
    let ending = (conclusion::lines(run).into_iter())
        .chain(Divergence::all(run).into_iter().map(Divergence::sentence))
        .chain(conclusion::views(run, views::sentences));
    lines.extend(ending.map(|line| format!("Note over {everyone}: {}", folded(&line, actors))));
    format!("sequenceDiagram\n    {}\n", lines.join("\n    "))
}

/// A note over several actors does not grow to hold its text.
fn folded(text: &str, actors: usize) -> String {
    const COLUMNS_BETWEEN_ACTORS: usize = 28;
    let options = wrapping(COLUMNS_BETWEEN_ACTORS * (actors - 1).max(1)).break_words(false);
    Vec::from_iter(textwrap::wrap(text, options).iter().map(|line| escape(line))).join("<br/>")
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
