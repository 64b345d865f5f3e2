//! Finds room for the names on a diagram's bars and arrows.

use super::canvas::{Font, Xy};
use super::draw::{BODY, FAINT, Layout, MAX_ARROWS_TO_TIDY, RED, SMALL, is_long};
use super::{Arrow, Ending, SpanKind};

const MAX_FURTHER_SPOTS: usize = 40;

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
            let text = arrow.message.clone().unwrap_or_else(|| arrow.kind.to_uppercase())
                + &self.bound_for(arrow);
            let base = if arrow.message.is_some() { Font { is_bold: true, ..BODY } } else { SMALL };
            let font = Font { colour: self.pen(arrow).stroke.colour, ..base };
            let spots = self.on(&route, &routes, font.width(&text));
            self.canvas.label(spots.into_iter(), &text, font);
        }
    }

    /// Where text of this width can lie on an arrow, the best first: it should hide no actor's line,
    /// and no other arrow. Failing all else, it lies just above its arrow or below.
    fn on(&self, route: &[Xy], all: &[Vec<Xy>], width: f64) -> Vec<Xy> {
        const FAVOURITES: [f64; 8] = [0.35, 0.45, 0.25, 0.55, 0.65, 0.75, 0.18, 0.85];
        let half = width / 2.0;
        let at = |ends: &[Xy], t: f64| {
            (ends[0].0 + t * (ends[1].0 - ends[0].0), ends[0].1 + t * (ends[1].1 - ends[0].1))
        };
        let favourites =
            FAVOURITES.iter().flat_map(|&t| route.windows(2).map(move |ends| at(ends, t)));
        let mut spots: Vec<_> = favourites.collect();
        // In a very long run, looking further takes too long.
        if all.len() > MAX_ARROWS_TO_TIDY {
            return spots;
        }
        spots.extend(
            route.windows(2).flat_map(|ends| (2..29).map(move |n| at(ends, f64::from(n) / 30.0))),
        );
        let hidden = |&(x, y): &Xy| {
            let passes = |ends: &[Xy]| {
                let ((x0, y0), (x1, y1)) = (ends[0], ends[1]);
                let (left, right) = ((x - half).max(x0.min(x1)), (x + half).min(x0.max(x1)));
                let [a, b] = [left, right].map(|x| y0 + (y1 - y0) * (x - x0) / (x1 - x0));
                left < right && a.min(b) < y + 7.0 && a.max(b) > y - 7.0
            };
            let is_on_a_line = (x - self.left + half + 6.0).rem_euclid(self.column) < width + 12.0;
            let others = all.iter().filter(|other| *other != route && other.windows(2).any(passes));
            2 * usize::from(is_on_a_line) + others.count()
        };
        // The captions start on the right.
        spots.sort_by_cached_key(|spot| (spot.0 + half > self.right(), hidden(spot)));
        [0.0, -9.0, 9.0]
            .iter()
            .flat_map(|lift| spots.iter().map(move |&(x, y)| (x, y + lift)))
            .collect()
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
        let anywhere = (0..)
            .map(|n| inset + 16.0 * f64::from(n))
            .take_while(|far| far + width / 2.0 < length - 12.0);
        let spots = on_arrow
            .map(|x| x / dx.abs())
            .chain(anywhere.take(MAX_FURTHER_SPOTS))
            .flat_map(|far| {
                let (x, y) = (x0 + far * dx, y0 + far * dy);
                [11.0, -11.0].map(|lift| ((x + lift * forward.1, y - lift * forward.0), forward))
            });
        spots.collect()
    }
}
