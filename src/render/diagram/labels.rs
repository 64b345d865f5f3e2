//! Finds room for the names on a diagram's bars and arrows.

use super::canvas::{Font, Xy};
use super::draw::{BODY, FAINT, Layout, RED, SMALL, is_long};
use super::{Arrow, Ending, SpanKind};

impl Layout<'_> {
    pub(super) fn labels(&mut self, bars: &[(usize, f64)]) {
        let diagram = self.diagram;
        let routes: Vec<_> = diagram.arrows.iter().map(|arrow| self.route(arrow)).collect();
        for &(index, x) in bars {
            let span = &diagram.spans[index];
            let font = Font { colour: if span.is_victim { RED } else { FAINT }, ..SMALL };
            let aside = (font.width(&span.label) / 2.0 + 8.0).copysign(x - self.x(span.from.actor));
            let (top, height) =
                (self.y(span.from.time), self.y(span.until) - self.y(span.from.time));
            let along = (0..8).map(|n| (x + aside, top + (12.0 + 16.0 * f64::from(n)).min(height)));
            let spots = along.clone().chain(along.map(|(x, y)| (x + aside, y)));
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
            // Failing those, anywhere on the arrow, and then just above it or below.
            let anywhere = [0.0, -9.0, 9.0].into_iter().flat_map(|lift| {
                let steps = |ends: &[Xy]| {
                    let ((x0, y0), (x1, y1)) = (ends[0], ends[1]);
                    (2..29)
                        .map(|n| f64::from(n) / 30.0)
                        .map(move |t| (x0 + t * (x1 - x0), y0 + t * (y1 - y0)))
                };
                route.windows(2).flat_map(steps).map(move |(x, y)| (x, y + lift))
            });
            let text = arrow.message.clone().unwrap_or_else(|| arrow.kind.to_uppercase());
            let base = if arrow.message.is_some() { Font { is_bold: true, ..BODY } } else { SMALL };
            let font = Font { colour: self.pen(arrow).stroke.colour, ..base };
            let text = text + &self.bound_for(arrow);
            // The captions start on the right.
            let limit = self.right() - font.width(&text) / 2.0;
            let spots = spots.into_iter().chain(anywhere.filter(|&(x, _)| x < limit));
            self.canvas.label(spots, &text, font);
        }
    }

    /// An arrow that is still in flight, or never got out, ends at no actor's line, so its label says whom it is for.
    fn bound_for(&self, arrow: &Arrow) -> String {
        match arrow.ending {
            Ending::InFlight | Ending::Unsent(_) => {
                format!(" to {}", self.diagram.actors[arrow.to])
            }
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
}
