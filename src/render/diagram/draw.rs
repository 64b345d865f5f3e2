//! Lays a diagram out, from the back layer to the front.

use super::canvas::{Canvas, Font, INK, PAPER, Stroke, Xy};
use super::marks::AMBER;
use super::pens::{self, Pen};
use super::{Arrow, Diagram, Ending, Mark, Point, Span, SpanKind};

pub(super) const FAINT: &str = "#5b6475";
pub(super) const RED: &str = "#c4161c";

pub(super) const BOLD: Font = Font { size: 14.0, colour: INK, is_bold: true };
pub(super) const BODY: Font = Font { size: 13.0, colour: INK, is_bold: false };
pub(super) const SMALL: Font = Font { size: 11.5, colour: FAINT, is_bold: false };

const LIFELINE: Stroke = Stroke::solid(INK, 2.0);
pub(super) const SECRET: Stroke = Stroke { colour: INK, width: 2.6, dashes: "6 5" };
pub(super) const CHAIN: Stroke = Stroke::solid("#ffe08a", 13.0);
const CUT: Stroke = Stroke::solid(AMBER, 1.6);
pub(super) const LOSS: Stroke = Stroke::solid(RED, 2.5);
const RULE: Stroke = Stroke::solid("#e9ecf2", 1.0);

pub(super) const MARGIN: f64 = 16.0;
const TOP: f64 = 66.0;
const ROW: f64 = 38.0;
pub(super) const BAR: f64 = 7.0;
/// A message's name that is wider than this goes beside its arrow, not on it.
const LONG: f64 = 70.0;
/// A diagram with more is laid out in one quick attempt.
pub(super) const MAX_ARROWS_TO_TIDY: usize = 100;

pub(super) struct Layout<'a> {
    pub(super) diagram: &'a Diagram,
    pub(super) canvas: Canvas,
    pub(super) pens: Vec<(&'a str, Pen)>,
    pub(super) left: f64,
    pub(super) column: f64,
    /// The height of a step.
    row: f64,
    /// How far the packets in flight reach below the lines, in steps.
    pub(super) foot: f64,
}

/// With as little room as keeps the labels apart. Diagrams without captions share a scale of time.
pub(super) fn draw(diagram: &Diagram) -> Canvas {
    let mut canvas = draw_stretched(diagram, 1.0);
    if diagram.has_captions() && diagram.arrows.len() <= MAX_ARROWS_TO_TIDY {
        for stretch in [1.25, 1.5, 2.0, 3.0] {
            if canvas.overlaps > 0 {
                canvas = draw_stretched(diagram, stretch);
            }
        }
    }
    canvas
}

fn draw_stretched(diagram: &Diagram, stretch: f64) -> Canvas {
    let widest_name = diagram.actors.iter().map(|name| BOLD.width(name)).fold(0.0, f64::max);
    let widest_label = diagram.rows.iter().map(|row| SMALL.width(&row.label)).fold(0.0, f64::max);
    // Two arrows that cross in the middle each need half of a column for their names.
    let arrows = diagram.arrows.iter().filter_map(|arrow| arrow.message.as_deref());
    let waits = |actor| {
        let own = diagram.spans.iter().filter(move |span| span.from.actor == actor);
        own.filter(|span| span.kind != SpanKind::Job).map(|span| &*span.label)
    };
    let for_names = 2.0 * room_for(arrows.chain((0..diagram.actors.len()).flat_map(waits)));
    let least_column = if diagram.actors.len() > 3 { 140.0 } else { 165.0 };
    let mut layout = Layout {
        diagram,
        canvas: Canvas::default(),
        pens: pens::assign(&diagram.arrows),
        left: MARGIN + widest_label + (widest_name / 2.0).max(70.0).max(room_for(waits(0))),
        column: (widest_name + 20.0).max(for_names).max(least_column),
        row: ROW * stretch.sqrt(),
        foot: 0.3 + 2.0 * (stretch - 1.0),
    };
    layout.rows();
    layout.lifelines();
    let bars = layout.bars();
    diagram.arrows.iter().for_each(|arrow| layout.arrow(arrow));
    layout.events();
    layout.labels(&bars);
    let below_legend = layout.legend();
    layout.conclusion(below_legend);
    layout.canvas
}

pub(super) fn is_long(name: &str) -> bool {
    Font { is_bold: true, ..BODY }.width(name) > LONG
}

/// The width that the longest of `names` needs; 0 if none is long.
fn room_for<'a>(names: impl Iterator<Item = &'a str>) -> f64 {
    names.filter(|name| is_long(name)).map(|name| SMALL.width(name) + 50.0).fold(0.0, f64::max)
}

/// The fill and outline of a bar, and its words in the legend.
pub(super) fn bar_look(kind: SpanKind) -> (&'static str, Stroke, &'static str) {
    let outline = Stroke::solid(FAINT, 1.0);
    match kind {
        SpanKind::Job => (INK, outline, "job"),
        SpanKind::Held => (PAPER, outline, "received, not delivered"),
        _ => ("#c9d3e6", outline, "in the buffer"),
    }
}

/// The sign at the end of a packet that never arrives. Only a fault of the network gets a cross.
pub(super) fn draw_end(canvas: &mut Canvas, (x, y): Xy, ending: Ending) {
    match ending {
        Ending::Arrives(_) | Ending::InFlight => {}
        Ending::Lost(_) => canvas.cross((x, y), 6.0, LOSS),
        Ending::Unsent(_) => {
            canvas.rectangle((x - 4.5, y - 4.5), (x + 4.5, y + 4.5), LIFELINE, PAPER)
        }
        Ending::Vanishes(_) => {
            canvas.circle((x, y), 5.0, FAINT);
            canvas.circle((x, y), 3.4, PAPER);
        }
    }
}

impl Layout<'_> {
    pub(super) fn x(&self, actor: usize) -> f64 {
        self.left + actor as f64 * self.column
    }

    pub(super) fn y(&self, time: f64) -> f64 {
        TOP + time * self.row
    }

    fn at(&self, point: Point) -> Xy {
        (self.x(point.actor), self.y(point.time))
    }

    pub(super) fn right(&self) -> f64 {
        self.x(self.diagram.actors.len() - 1) + (self.column / 2.0 - 10.0)
    }

    pub(super) fn pen(&self, arrow: &Arrow) -> Pen {
        let pen = self.pens.iter().find(|(kind, _)| *kind == arrow.kind).expect("assigned").1;
        if arrow.is_victim { pen.coloured(RED) } else { pen }
    }

    fn rows(&mut self) {
        let (diagram, right) = (self.diagram, self.right());
        self.canvas.text((MARGIN, 22.0), &diagram.title, BOLD);
        for row in &diagram.rows {
            let y = self.y(row.time);
            self.canvas.text((MARGIN, y), &row.label, SMALL);
            self.canvas.line((MARGIN + SMALL.width(&row.label) + 6.0, y), (right - 6.0, y), RULE);
            let lift = if row.detail.is_empty() { 0.0 } else { 7.0 };
            for (text, y, font) in [(&row.caption, y - lift, BODY), (&row.detail, y + 8.0, SMALL)] {
                if !text.is_empty() {
                    self.canvas.text((right, y), text, font);
                }
            }
        }
        if let Some(start) = diagram.loop_start {
            let (top, bottom, x) = (self.y(start), self.y(diagram.length), MARGIN - 8.0);
            let bracket = [(right - 6.0, top), (x, top), (x, bottom), (right - 6.0, bottom)];
            self.canvas.shape(&bracket, Stroke::solid(RED, 1.2), None);
            let spot = [(MARGIN + 30.0, top)].into_iter();
            self.canvas.label(spot, "↻ repeats", Font { colour: RED, is_bold: true, ..SMALL });
        }
    }

    fn lifelines(&mut self) {
        let diagram = self.diagram;
        if !diagram.chain.is_empty() {
            let chain: Vec<_> = diagram.chain.iter().map(|&point| self.at(point)).collect();
            self.canvas.shape(&chain, CHAIN, None);
        }
        for &point in &diagram.opposites {
            self.canvas.circle(self.at(point), 14.0, CHAIN.colour);
        }
        for (actor, name) in diagram.actors.iter().enumerate() {
            let x = self.x(actor);
            let crash = diagram.marked(Mark::Crash).find(|point| point.actor == actor);
            self.canvas.centred((x, TOP - 14.0), name, BOLD);
            let mut drawn = 0.0;
            let own = diagram.spans.iter().filter(|span| span.from.actor == actor);
            for secret in own.filter(|span| span.kind == SpanKind::SecretMode) {
                self.canvas.line((x, self.y(drawn)), (x, self.y(secret.from.time)), LIFELINE);
                self.canvas.line((x, self.y(secret.from.time)), (x, self.y(secret.until)), SECRET);
                drawn = secret.until;
            }
            self.canvas.line(
                (x, self.y(drawn)),
                (x, self.y(crash.map_or(diagram.length, |crash| crash.time))),
                LIFELINE,
            );
        }
        for ends in Vec::from_iter(diagram.marked(Mark::Break)).chunks_exact(2) {
            let ((x0, y), (x1, _)) = (self.at(ends[0]), self.at(ends[1]));
            let teeth = ((x1 - x0).abs() / 6.0) as i32;
            let tooth = |n| {
                (x0 + (x1 - x0) * f64::from(n) / f64::from(teeth), y + f64::from(n % 2 * 6 - 3))
            };
            self.canvas.shape(&Vec::from_iter((0..=teeth).map(tooth)), CUT, None);
        }
    }

    /// Draws the waits left of their actor's line and the jobs right of it, each in the nearest
    /// free track. Returns where each one lies.
    fn bars(&mut self) -> Vec<(usize, f64)> {
        let mut placed: Vec<(usize, f64)> = Vec::new();
        let spans = &self.diagram.spans;
        for (index, span) in
            spans.iter().enumerate().filter(|(_, s)| s.kind != SpanKind::SecretMode)
        {
            let side = if span.kind == SpanKind::Job { 1.0 } else { -1.0 };
            let overlaps =
                |other: &Span| other.from.time < span.until && span.from.time < other.until;
            let mut x = self.x(span.from.actor) + side * (BAR + 3.0);
            while placed.iter().any(|&(other, taken)| taken == x && overlaps(&spans[other])) {
                x += side * (BAR + 2.0);
            }
            let (fill, outline, _) = bar_look(span.kind);
            let outline = if span.is_victim { Stroke::solid(RED, 1.8) } else { outline };
            // A cross must stay clear of the sign of the step that loses the message.
            let short = if span.is_lost { 13.0 } else { 0.0 };
            let (top, bottom) = (self.y(span.from.time), self.y(span.until) - short);
            self.canvas.rectangle((x - BAR / 2.0, top), (x + BAR / 2.0, bottom), outline, fill);
            if span.is_lost {
                self.canvas.cross((x, bottom), 6.5, LOSS);
                self.canvas.reserve((x, bottom), 12.0);
            }
            placed.push((index, x));
        }
        placed
    }

    /// A packet that never arrives stops short of its addressee's line.
    pub(super) fn route(&self, arrow: &Arrow) -> Vec<Xy> {
        let (start, target) = (self.at(arrow.from), self.x(arrow.to));
        let (end, short) = match arrow.ending {
            Ending::Arrives(time) => (self.y(time), 0.0),
            Ending::Lost(time) => (self.y(time), 0.5 * self.column),
            Ending::Vanishes(time) => (self.y(time), 24.0),
            Ending::Unsent(time) => {
                let gaps = arrow.to.abs_diff(arrow.from.actor).max(1) as f64;
                (self.y(time), (gaps - 0.45 - 0.3 * (1.0 - 1.0 / gaps)) * self.column)
            }
            Ending::InFlight => {
                let is_alongside = |other: &&Arrow| {
                    (other.to, other.ending) == (arrow.to, Ending::InFlight)
                        && (self.x(other.from.actor) > target) == (start.0 > target)
                };
                let earlier = self.diagram.arrows.iter().take_while(|a| !std::ptr::eq(*a, arrow));
                let rank = earlier.filter(is_alongside).count() % 5;
                (self.y(self.diagram.length + self.foot), 26.0 + 22.0 * rank as f64)
            }
        };
        if arrow.to == arrow.from.actor {
            let aside = target + 40.0;
            let last = if short > 0.0 { aside - 8.0 } else { target };
            return vec![start, (aside, (start.1 + end) / 2.0), (last, end)];
        }
        let end = (target + short.copysign(start.0 - target), end);
        // A line through another actor's event would look relayed, so it bends around.
        let events = self.diagram.events.iter().map(|&event| self.at(event));
        let mut between = events.filter(|(x, _)| (x - start.0) * (x - end.0) < 0.0);
        let height = |x: f64| start.1 + (end.1 - start.1) * (x - start.0) / (end.0 - start.0);
        let bend = between.find(|&(x, y)| (height(x) - y).abs() < 6.0).map(|(x, y)| (x, y + 11.0));
        [start].into_iter().chain(bend).chain([end]).collect()
    }

    fn arrow(&mut self, arrow: &Arrow) {
        let (pen, route) = (self.pen(arrow), self.route(arrow));
        let end = route[route.len() - 1];
        self.canvas.reserve(end, 22.0);
        match arrow.ending {
            Ending::Arrives(_) | Ending::InFlight => pen.arrow(&mut self.canvas, &route, 5.0),
            Ending::Lost(_) | Ending::Unsent(_) | Ending::Vanishes(_) => {
                pen.line(&mut self.canvas, &route)
            }
        }
        draw_end(&mut self.canvas, end, arrow.ending);
    }

    fn events(&mut self) {
        for &event in &self.diagram.events {
            self.canvas.circle(self.at(event), 4.0, INK);
            self.canvas.reserve(self.at(event), 10.0);
        }
        for &(point, mark) in &self.diagram.marks {
            let centre = self.at(point);
            mark.draw(&mut self.canvas, centre);
            self.canvas.reserve(centre, 20.0);
        }
        if let Some(centre) = self.diagram.violation.map(|point| self.at(point)) {
            self.canvas.circle(centre, 8.0, RED);
            self.canvas.cross(centre, 3.5, Stroke::solid(PAPER, 2.0));
            self.canvas.reserve(centre, 18.0);
        }
    }
}
