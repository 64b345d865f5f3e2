//! What goes below a diagram: the legend, and what went wrong.

use super::canvas::{Canvas, Font, Stroke, Xy};
use super::draw::{
    BAR, BODY, BOLD, CHAIN, LOSS, Layout, MARGIN, RED, SECRET, SMALL, bar_look, draw_end,
};
use super::{Ending, SpanKind};
use crate::style::wrapping;
use std::collections::BTreeSet;
use std::mem::discriminant;

const MAX_ROWS_IN_SIGHT: f64 = 12.0;
const MAX_COLUMNS: usize = 110;

impl Layout<'_> {
    /// Explains only what the diagram shows. Returns the height at which text may follow.
    pub(super) fn legend(&mut self) -> f64 {
        type Sample = Box<dyn Fn(&mut Canvas, Xy, Xy)>;
        let diagram = self.diagram;
        let mut bottom = self.y(diagram.length);
        if diagram.arrows.iter().any(|arrow| arrow.ending == Ending::InFlight) {
            bottom = self.y(diagram.length + self.foot);
            self.canvas.text((self.right(), bottom - 4.0), "← still in flight", SMALL);
        }
        // In a tall diagram, the names at the top are out of sight.
        if diagram.has_captions() && diagram.length > MAX_ROWS_IN_SIGHT {
            bottom += 18.0;
            for (actor, name) in diagram.actors.iter().enumerate() {
                self.canvas.centred((self.x(actor), bottom), name, BOLD);
            }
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
        for (ending, words) in
            [(Ending::Unsent(0.0), "never got out"), (Ending::Vanishes(0.0), "to a crashed actor")]
        {
            if diagram
                .arrows
                .iter()
                .any(|arrow| discriminant(&arrow.ending) == discriminant(&ending))
            {
                items.push((
                    words,
                    Box::new(move |canvas, _, (x, y)| draw_end(canvas, (x - 6.0, y), ending)),
                ));
            }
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
        if diagram.spans.iter().any(|span| span.is_lost) {
            items.push((
                "lost",
                Box::new(|canvas, _, (x, y)| canvas.cross((x - 6.0, y), 4.5, LOSS)),
            ));
        }
        if !diagram.opposites.is_empty() {
            items.push((
                "in opposite orders",
                Box::new(|canvas, _, (x, y)| canvas.circle((x - 8.0, y), 9.0, CHAIN.colour)),
            ));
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

        let limit = self.right() + if diagram.has_captions() { 300.0 } else { 0.0 };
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

    pub(super) fn conclusion(&mut self, mut y: f64) {
        for (index, sentence) in self.diagram.conclusion.iter().enumerate() {
            let font = if index == 0 { Font { colour: RED, ..BOLD } } else { BODY };
            for line in textwrap::wrap(sentence, wrapping(MAX_COLUMNS)) {
                self.canvas.text((MARGIN, y), &line, font);
                y += 20.0;
            }
        }
        for line in &self.diagram.table {
            let is_marks = line.chars().all(|c| " ^".contains(c));
            self.canvas.typed(
                (MARGIN, y + 8.0),
                line,
                if is_marks { Font { colour: RED, ..BODY } } else { BODY },
            );
            y += 16.0;
        }
    }
}
