//! Space-time diagrams: a line for each actor, with time running down. Checked runs and simulated
//! ones both come here to be drawn.

mod canvas;
mod draw;
mod labels;
mod legend;
mod marks;
mod pens;

pub(crate) use marks::Mark;

use cykas_checkers::Id;

/// Times are in rows: 1.0 is the height of one step.
#[derive(Default)]
pub(crate) struct Diagram {
    pub(crate) title: String,
    pub(crate) actors: Vec<String>,
    /// The time at which the actors' lines end.
    pub(crate) length: f64,
    pub(crate) rows: Vec<Row>,
    pub(crate) events: Vec<Point>,
    /// The events that have a sign of their own.
    pub(crate) marks: Vec<(Point, Mark)>,
    pub(crate) arrows: Vec<Arrow>,
    pub(crate) spans: Vec<Span>,
    /// The causal chain to pick out.
    pub(crate) chain: Vec<Point>,
    /// The deliveries to pick out, which are in opposite orders.
    pub(crate) opposites: Vec<Point>,
    pub(crate) violation: Option<Point>,
    pub(crate) loop_start: Option<f64>,
    /// What went wrong, then why.
    pub(crate) conclusion: Vec<String>,
    /// Lines to go last, in a font of fixed width.
    pub(crate) table: Vec<String>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Point {
    pub(crate) actor: Id,
    pub(crate) time: f64,
}

/// A moment with a label on the left, and perhaps words on the right.
#[derive(Default)]
pub(crate) struct Row {
    pub(crate) time: f64,
    pub(crate) label: String,
    pub(crate) caption: String,
    pub(crate) detail: String,
}

pub(crate) struct Arrow {
    pub(crate) from: Point,
    pub(crate) to: Id,
    pub(crate) ending: Ending,
    pub(crate) kind: String,
    pub(crate) message: Option<String>,
    /// Its message is the one overtaken, repeated or never delivered.
    pub(crate) is_victim: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Ending {
    Arrives(f64),
    Lost(f64),
    /// Its sender crashed before it got out.
    Unsent(f64),
    /// Its addressee has crashed.
    Vanishes(f64),
    InFlight,
}

/// A stretch of one actor's time.
pub(crate) struct Span {
    pub(crate) kind: SpanKind,
    pub(crate) from: Point,
    pub(crate) until: f64,
    pub(crate) label: String,
    pub(crate) is_victim: bool,
    /// It ends because its actor loses the message.
    pub(crate) is_lost: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum SpanKind {
    SecretMode,
    /// A message in its sender's buffer.
    Buffered,
    /// A message that has arrived, and is not yet delivered.
    Held,
    Job,
}

impl Diagram {
    /// Adds a stretch, unless it takes no time. Without an end it lasts as long as the diagram.
    /// The copies of a multicast that wait for the same time share one bar.
    pub(crate) fn add_span(
        &mut self,
        kind: SpanKind,
        from: Point,
        end: Option<f64>,
        label: &str,
        is_victim: bool,
    ) -> Option<&mut Span> {
        let until = end.unwrap_or(self.length);
        let is_twin = |s: &Span| (s.kind, s.from, s.until, &*s.label) == (kind, from, until, label);
        if until > from.time && !self.spans.iter().any(is_twin) {
            self.spans.push(Span {
                kind,
                from,
                until,
                label: label.to_owned(),
                is_victim,
                is_lost: false,
            });
        }
        let span = self.spans.iter_mut().find(|span| is_twin(span))?;
        span.is_victim |= is_victim;
        Some(span)
    }

    /// Adds an actor's stretches of secret mode, given its mode from each time on.
    pub(crate) fn add_secret_mode(&mut self, actor: Id, modes: impl Iterator<Item = (f64, bool)>) {
        let mut since = None;
        for (time, is_secret) in modes.chain([(self.length, false)]) {
            if is_secret {
                since.get_or_insert(time);
            } else if let Some(start) = since.take() {
                let (kind, from, label) =
                    (SpanKind::SecretMode, Point { actor, time: start }, String::new());
                self.spans.push(Span {
                    kind,
                    from,
                    until: time,
                    label,
                    is_victim: false,
                    is_lost: false,
                });
            }
        }
    }

    /// The points that have this sign, in order.
    fn marked(&self, mark: Mark) -> impl Iterator<Item = Point> {
        self.marks.iter().filter(move |(_, own)| *own == mark).map(|&(point, _)| point)
    }

    fn has_captions(&self) -> bool {
        self.rows.iter().any(|row| !row.caption.is_empty())
    }

    pub(crate) fn to_svg(&self) -> String {
        side_by_side(std::slice::from_ref(self))
    }
}

/// One SVG document with the diagrams from left to right.
pub(crate) fn side_by_side(diagrams: &[Diagram]) -> String {
    let titles: Vec<_> = diagrams.iter().map(|diagram| diagram.title.as_str()).collect();
    canvas::document(&titles.join("; "), diagrams.iter().map(draw::draw))
}
