//! Lays a diagram out, from the back layer to the front.

use super::canvas::{Canvas, Font, PAPER, Stroke, Xy};
use super::pens::{self, Pen};
use super::{Arrow, Diagram, Ending, Point, Span, SpanKind};
use std::collections::BTreeSet;

const INK: &str = "#1d2433";
const FAINT: &str = "#5b6475";
const RED: &str = "#c4161c";

const BOLD: Font = Font { size: 14.0, colour: INK, is_bold: true };
const BODY: Font = Font { size: 13.0, colour: INK, is_bold: false };
const SMALL: Font = Font { size: 11.5, colour: FAINT, is_bold: false };

const LIFELINE: Stroke = Stroke::solid(INK, 2.0);
const SECRET: Stroke = Stroke { colour: INK, width: 2.6, dashes: "6 5" };
const CHAIN: Stroke = Stroke::solid("#ffe08a", 13.0);
const RULE: Stroke = Stroke::solid("#e9ecf2", 1.0);

const MARGIN: f64 = 16.0;
const TOP: f64 = 66.0;
const ROW: f64 = 38.0;
const BAR: f64 = 7.0;
/// A message's name that is wider than this goes beside its arrow, not on it.
const LONG: f64 = 70.0;

struct Layout<'a> {
    diagram: &'a Diagram,
    canvas: Canvas,
    pens: Vec<(&'a str, Pen)>,
    left: f64,
    column: f64,
}

pub(super) fn draw(diagram: &Diagram) -> Canvas {
    let widest_name = diagram.actors.iter().map(|name| BOLD.width(name)).fold(0.0, f64::max);
    let widest_label = diagram.rows.iter().map(|row| SMALL.width(&row.label)).fold(0.0, f64::max);
    // Two arrows that cross in the middle each need half of a column for their names.
    let arrows = diagram.arrows.iter().filter_map(|arrow| arrow.message.as_deref());
    let waits = |actor| {
        let own = diagram.spans.iter().filter(move |span| span.from.actor == actor);
        own.filter(|span| span.kind != SpanKind::Job).map(|span| &*span.label)
    };
    let for_names = 2.0 * room_for(arrows.chain((0..diagram.actors.len()).flat_map(waits)));
    let mut layout = Layout {
        diagram,
        canvas: Canvas::default(),
        pens: pens::assign(&diagram.arrows),
        left: MARGIN + widest_label + (widest_name / 2.0).max(70.0).max(room_for(waits(0))),
        column: (widest_name + 20.0).max(for_names).max(if diagram.actors.len() > 3 {
            140.0
        } else {
            165.0
        }),
    };
    layout.rows();
    layout.lifelines();
    let bars = layout.bars();
    diagram.arrows.iter().for_each(|arrow| layout.arrow(arrow));
    layout.events();
    layout.labels(&bars);
    let below_legend = layout.legend();
    for (index, line) in diagram.conclusion.iter().enumerate() {
        let font = if index == 0 { Font { colour: RED, ..BOLD } } else { BODY };
        layout.canvas.text((MARGIN, below_legend + 20.0 * index as f64), line, font);
    }
    layout.canvas
}

fn is_long(name: &str) -> bool {
    Font { is_bold: true, ..BODY }.width(name) > LONG
}

/// The width that the longest of `names` needs; 0 if none is long.
fn room_for<'a>(names: impl Iterator<Item = &'a str>) -> f64 {
    names.filter(|name| is_long(name)).map(|name| SMALL.width(name) + 50.0).fold(0.0, f64::max)
}

fn y(time: f64) -> f64 {
    TOP + time * ROW
}

/// The fill and outline of a bar, and its words in the legend.
fn bar_look(kind: SpanKind) -> (&'static str, Stroke, &'static str) {
    let outline = Stroke::solid(FAINT, 1.0);
    match kind {
        SpanKind::Job => (INK, outline, "job"),
        SpanKind::Held => (PAPER, outline, "received, not delivered"),
        _ => ("#c9d3e6", outline, "in the buffer"),
    }
}

impl Layout<'_> {
    fn x(&self, actor: usize) -> f64 {
        self.left + actor as f64 * self.column
    }

    fn at(&self, point: Point) -> Xy {
        (self.x(point.actor), y(point.time))
    }

    fn right(&self) -> f64 {
        self.x(self.diagram.actors.len() - 1) + (self.column / 2.0 - 10.0)
    }

    fn pen(&self, arrow: &Arrow) -> Pen {
        let pen = self.pens.iter().find(|(kind, _)| *kind == arrow.kind).expect("assigned").1;
        if arrow.is_victim { pen.coloured(RED) } else { pen }
    }

    fn rows(&mut self) {
        let (diagram, right) = (self.diagram, self.right());
        self.canvas.text((MARGIN, 22.0), &diagram.title, BOLD);
        for row in &diagram.rows {
            let y = y(row.time);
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
            let (top, bottom, x) = (y(start), y(diagram.length), MARGIN - 8.0);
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
        for (actor, name) in diagram.actors.iter().enumerate() {
            let x = self.x(actor);
            self.canvas.centred((x, TOP - 14.0), name, BOLD);
            let mut drawn = 0.0;
            let own = diagram.spans.iter().filter(|span| span.from.actor == actor);
            for secret in own.filter(|span| span.kind == SpanKind::SecretMode) {
                self.canvas.line((x, y(drawn)), (x, y(secret.from.time)), LIFELINE);
                self.canvas.line((x, y(secret.from.time)), (x, y(secret.until)), SECRET);
                drawn = secret.until;
            }
            self.canvas.line((x, y(drawn)), (x, y(diagram.length)), LIFELINE);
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
            let (top, bottom) = (y(span.from.time), y(span.until));
            self.canvas.rectangle((x - BAR / 2.0, top), (x + BAR / 2.0, bottom), outline, fill);
            placed.push((index, x));
        }
        placed
    }

    /// A packet that never arrives stops short of its addressee's line.
    fn route(&self, arrow: &Arrow) -> Vec<Xy> {
        let (start, target) = (self.at(arrow.from), self.x(arrow.to));
        let (end, short) = match arrow.ending {
            Ending::Arrives(time) => (y(time), 0.0),
            Ending::Lost(time) => (y(time), 0.5 * self.column),
            Ending::InFlight => {
                let is_alongside = |other: &&Arrow| {
                    (other.to, other.ending) == (arrow.to, Ending::InFlight)
                        && (self.x(other.from.actor) > target) == (start.0 > target)
                };
                let earlier = self.diagram.arrows.iter().take_while(|a| !std::ptr::eq(*a, arrow));
                let rank = earlier.filter(is_alongside).count() % 5;
                (y(self.diagram.length + 0.3), 26.0 + 22.0 * rank as f64)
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
        if let Ending::Lost(_) = arrow.ending {
            pen.line(&mut self.canvas, &route);
            self.canvas.cross(end, 6.0, Stroke::solid(RED, 2.5));
        } else {
            pen.arrow(&mut self.canvas, &route, 5.0);
        }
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
        }
    }

    fn labels(&mut self, bars: &[(usize, f64)]) {
        let diagram = self.diagram;
        let routes: Vec<_> = diagram.arrows.iter().map(|arrow| self.route(arrow)).collect();
        for &(index, x) in bars {
            let span = &diagram.spans[index];
            let font = Font { colour: if span.is_victim { RED } else { FAINT }, ..SMALL };
            let aside = (font.width(&span.label) / 2.0 + 8.0).copysign(x - self.x(span.from.actor));
            let (top, height) = (y(span.from.time), y(span.until) - y(span.from.time));
            let spots = (0..8).map(|n| (x + aside, top + (12.0 + 16.0 * f64::from(n)).min(height)));
            if span.kind != SpanKind::Job && is_long(&span.label) {
                self.canvas.long_label(
                    spots.map(|spot| (spot, (1.0, 0.0))),
                    &routes,
                    &span.label,
                    font,
                );
            } else {
                self.canvas.label(spots, &span.label, font);
            }
        }
        let (messages, controls): (Vec<_>, _) =
            diagram.arrows.iter().partition(|a| a.message.is_some());
        for arrow in messages.into_iter().chain(controls) {
            let route = self.route(arrow);
            if let Some(name) = arrow.message.as_ref().filter(|name| is_long(name)) {
                let name = &(name.clone() + &self.bound_for(arrow));
                let font = Font { colour: self.pen(arrow).stroke.colour, ..SMALL };
                let spots = self.beside(arrow, &route, font.width(name));
                self.canvas.long_label(spots.into_iter(), &routes, name, font);
                continue;
            }
            let ((x0, y0), (x1, y1)) = (route[0], route[1]);
            let along = [0.35, 0.45, 0.25, 0.55, 0.65, 0.75, 0.18, 0.85];
            let mut spots = along.map(|t| (x0 + t * (x1 - x0), y0 + t * (y1 - y0)));
            // Prefer a spot clear of the actors' lines.
            let is_on_a_line = |x: f64| ((x - self.left + 18.0).rem_euclid(self.column)) < 36.0;
            spots.sort_by_key(|&(x, _)| is_on_a_line(x));
            let text = arrow.message.clone().unwrap_or_else(|| arrow.kind.to_uppercase());
            let base = if arrow.message.is_some() { Font { is_bold: true, ..BODY } } else { SMALL };
            let font = Font { colour: self.pen(arrow).stroke.colour, ..base };
            self.canvas.label(spots.into_iter(), &(text + &self.bound_for(arrow)), font);
        }
    }

    /// An arrow that is still in flight ends at no actor's line, so its label says whom it is for.
    fn bound_for(&self, arrow: &Arrow) -> String {
        match arrow.ending {
            Ending::InFlight => format!(" to {}", self.diagram.actors[arrow.to]),
            _ => String::new(),
        }
    }

    /// Where text of this width fits along an arrow, between two actors' lines: each centre, with
    /// the direction of the text.
    fn beside(&self, arrow: &Arrow, route: &[Xy], width: f64) -> Vec<(Xy, Xy)> {
        let ((x0, y0), (x1, y1)) = (route[0], route[1]);
        if arrow.to == arrow.from.actor {
            return [0.0, -14.0, 14.0]
                .map(|dy| ((x1 + 6.0 + width / 2.0, y1 + dy), (1.0, 0.0)))
                .into();
        }
        let length = (x1 - x0).hypot(y1 - y0);
        let (dx, dy) = ((x1 - x0) / length, (y1 - y0) / length);
        let forward = if dx < 0.0 { (-dx, -dy) } else { (dx, dy) };
        let gaps = (0..arrow.to.abs_diff(arrow.from.actor)).map(|gap| gap as f64 * self.column);
        let inset = width / 2.0 + 24.0;
        let along =
            gaps.flat_map(|gap| [inset, self.column / 2.0, self.column - inset].map(|x| gap + x));
        let on_arrow = along.filter(|x| x + width / 2.0 <= (x1 - x0).abs() || *x == inset);
        let spots = on_arrow.map(|x| x / dx.abs()).flat_map(|far| {
            let (x, y) = (x0 + far * dx, y0 + far * dy);
            [11.0, -11.0].map(|lift| ((x + lift * forward.1, y - lift * forward.0), forward))
        });
        spots.collect()
    }

    /// Explains only what the diagram shows. Returns the height at which text may follow.
    fn legend(&mut self) -> f64 {
        type Sample = Box<dyn Fn(&mut Canvas, Xy, Xy)>;
        let diagram = self.diagram;
        let mut bottom = y(diagram.length);
        if diagram.arrows.iter().any(|arrow| arrow.ending == Ending::InFlight) {
            bottom += 0.3 * ROW;
            self.canvas.text((self.right(), bottom - 4.0), "← still in flight", SMALL);
        }
        let mut items: Vec<(&str, Sample)> = Vec::new();
        for (kind, pen) in self.pens.clone() {
            items.push((kind, Box::new(move |canvas, a, b| pen.arrow(canvas, &[a, b], 0.0))));
        }
        for mark in diagram.marks.iter().map(|&(_, mark)| mark).collect::<BTreeSet<_>>() {
            items.push((
                mark.words(),
                Box::new(move |canvas, _, (x, y)| mark.draw(canvas, (x - 8.0, y))),
            ));
        }
        let shows = |kind| diagram.spans.iter().any(|span| span.kind == kind);
        if shows(SpanKind::SecretMode) {
            items.push(("secret mode", Box::new(|canvas, a, b| canvas.line(a, b, SECRET))));
        }
        for kind in
            [SpanKind::Buffered, SpanKind::Held, SpanKind::Job].into_iter().filter(|&k| shows(k))
        {
            let (fill, outline, words) = bar_look(kind);
            let bar = move |canvas: &mut Canvas, (x0, y): Xy, (x1, _): Xy| {
                canvas.rectangle((x0, y - BAR / 2.0), (x1, y + BAR / 2.0), outline, fill);
            };
            items.push((words, Box::new(bar)));
        }
        if diagram.arrows.iter().any(|arrow| arrow.is_victim) {
            let red = |canvas: &mut Canvas, a, b| canvas.line(a, b, Stroke::solid(RED, 1.8));
            items.push((
                if diagram.chain.is_empty() { "at fault" } else { "overtaken" },
                Box::new(red),
            ));
        }
        if !diagram.chain.is_empty() {
            items.push(("causal chain", Box::new(|canvas, a, b| canvas.line(a, b, CHAIN))));
        }

        let has_captions = diagram.rows.iter().any(|row| !row.caption.is_empty());
        let limit = self.right() + if has_captions { 300.0 } else { 0.0 };
        let (mut x, mut y) = (MARGIN, bottom + 26.0);
        for (words, sample) in items {
            let width = 42.0 + SMALL.width(words);
            if x + width > limit {
                (x, y) = (MARGIN, y + 20.0);
            }
            sample(&mut self.canvas, (x, y), (x + 36.0, y));
            self.canvas.text((x + 42.0, y), words, SMALL);
            x += width + 16.0;
        }
        y + 28.0
    }
}
