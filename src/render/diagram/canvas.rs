//! Writes SVG. It uses no style sheet, script or id, so that it can sit inside any page, and all
//! text passes through [`escape`].

use std::fmt::Write;
use unicode_width::UnicodeWidthStr;

/// Every diagram lies on its own paper, so the page around it may be light or dark.
pub(super) const PAPER: &str = "#ffffff";
pub(super) const INK: &str = "#1d2433";

pub(super) type Xy = (f64, f64);

#[derive(Clone, Copy)]
pub(super) struct Stroke {
    pub(super) colour: &'static str,
    pub(super) width: f64,
    /// Empty for a solid line.
    pub(super) dashes: &'static str,
}

impl Stroke {
    pub(super) const fn solid(colour: &'static str, width: f64) -> Self {
        Self { colour, width, dashes: "" }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Font {
    pub(super) size: f64,
    pub(super) colour: &'static str,
    pub(super) is_bold: bool,
}

impl Font {
    /// An estimate that errs on the wide side, since the viewer picks the typeface.
    pub(super) fn width(self, text: &str) -> f64 {
        let broad = text.chars().filter(|c| c.is_uppercase() || "mw@%→".contains(*c)).count();
        (text.width() as f64 + 0.35 * broad as f64)
            * self.size
            * if self.is_bold { 0.6 } else { 0.54 }
    }
}

#[derive(Default)]
pub(super) struct Canvas {
    body: String,
    width: f64,
    height: f64,
    /// The centre and width of each label so far.
    labels: Vec<(Xy, f64)>,
    /// How many labels found no free spot.
    pub(super) overlaps: usize,
}

impl Canvas {
    /// Makes the canvas large enough to hold a point.
    fn reach(&mut self, (x, y): Xy) {
        (self.width, self.height) = (self.width.max(x + 16.0), self.height.max(y + 16.0));
    }

    /// A line through `points`; closed and filled, if there is a `fill`.
    pub(super) fn shape(&mut self, points: &[Xy], stroke: Stroke, fill: Option<&str>) {
        points.iter().for_each(|&point| self.reach(point));
        let points: Vec<_> = points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
        let Stroke { colour, width, dashes } = stroke;
        let dashes =
            if dashes.is_empty() { "" } else { &format!(r#" stroke-dasharray="{dashes}""#) };
        let _ = writeln!(
            self.body,
            r#"<{} points="{}" fill="{}" stroke="{colour}" stroke-width="{width}"{dashes}/>"#,
            if fill.is_some() { "polygon" } else { "polyline" },
            points.join(" "),
            fill.unwrap_or("none"),
        );
    }

    pub(super) fn line(&mut self, from: Xy, to: Xy, stroke: Stroke) {
        self.shape(&[from, to], stroke, None);
    }

    pub(super) fn rectangle(&mut self, (x0, y0): Xy, (x1, y1): Xy, stroke: Stroke, fill: &str) {
        self.shape(&[(x0, y0), (x1, y0), (x1, y1), (x0, y1)], stroke, Some(fill));
    }

    pub(super) fn circle(&mut self, (x, y): Xy, radius: f64, fill: &str) {
        let _ =
            writeln!(self.body, r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius}" fill="{fill}"/>"#);
    }

    pub(super) fn cross(&mut self, (x, y): Xy, arm: f64, stroke: Stroke) {
        self.line((x - arm, y - arm), (x + arm, y + arm), stroke);
        self.line((x - arm, y + arm), (x + arm, y - arm), stroke);
    }

    /// Text that starts at `x`, and is centred on `y`.
    pub(super) fn text(&mut self, (x, y): Xy, text: &str, font: Font) {
        self.reach((x + font.width(text), y));
        self.write((x, y), text, font, "");
    }

    /// A line of a table, with its spaces kept.
    pub(super) fn typed(&mut self, (x, y): Xy, text: &str, font: Font) {
        self.reach((x + text.width() as f64 * font.size * 0.62, y));
        self.write((x, y), text, font, r#" font-family="monospace" xml:space="preserve""#);
    }

    pub(super) fn centred(&mut self, (x, y): Xy, text: &str, font: Font) {
        self.reach((x + font.width(text) / 2.0, y));
        self.write((x, y), text, font, r#" text-anchor="middle""#);
    }

    /// Keeps labels away from a spot.
    pub(super) fn reserve(&mut self, centre: Xy, width: f64) {
        self.labels.push((centre, width));
    }

    /// Text on a patch of paper, at the first of `spots` that covers the fewest other labels.
    pub(super) fn label(&mut self, spots: impl Iterator<Item = Xy>, text: &str, font: Font) {
        let width = font.width(text) + 4.0;
        let clashes = |&(x, y): &Xy| {
            let clash = |((u, v), w): &&(Xy, f64)| {
                (x - u).abs() < (width + w) / 2.0 + 2.0 && (y - v).abs() < 16.0
            };
            self.labels.iter().filter(clash).count()
        };
        let Some((x, y)) = least(spots, clashes) else { return };
        self.overlaps += usize::from(clashes(&(x, y)) > 0);
        self.reserve((x, y), width);
        let (corner, opposite) = ((x - width / 2.0, y - 6.5), (x + width / 2.0, y + 6.5));
        self.rectangle(corner, opposite, Stroke::solid(PAPER, 1.0), PAPER);
        self.centred((x, y), text, font);
    }

    /// Text too long for a patch, which would hide the arrows. It runs in the direction given with
    /// the first of `spots` that touches the fewest other labels and `lines`.
    pub(super) fn long_label(
        &mut self,
        spots: impl Iterator<Item = (Xy, Xy)>,
        lines: &[Vec<Xy>],
        text: &str,
        font: Font,
    ) {
        const PIECE: f64 = 12.0;
        let half = (font.width(text) / PIECE / 2.0).ceil() as i32;
        let pieces = |((x, y), (dx, dy)): (Xy, Xy)| {
            (-half..=half).map(move |n| PIECE * f64::from(n)).map(move |d| (x + d * dx, y + d * dy))
        };
        let covered = |(x, y): Xy| {
            let covers = |((u, v), w): &&(Xy, f64)| {
                (x - u).abs() < (PIECE + w) / 2.0 && (y - v).abs() < 13.0
            };
            self.labels.iter().filter(covers).count()
        };
        let clashes = |(x, y): Xy| {
            let crosses = |ends: &&[Xy]| {
                let ((x0, y0), (x1, y1)) = (ends[0], ends[1]);
                (x - x0) * (x - x1) < 0.0 && (y0 + (y1 - y0) * (x - x0) / (x1 - x0) - y).abs() < 7.0
            };
            8 * covered((x, y))
                + lines.iter().flat_map(|line| line.windows(2)).filter(crosses).count()
        };
        let best = least(spots, |&spot| pieces(spot).map(clashes).sum());
        let Some(spot @ ((x, y), (dx, dy))) = best else { return };
        self.overlaps += usize::from(pieces(spot).any(|piece| covered(piece) > 0));
        for piece in pieces(spot) {
            self.reserve(piece, PIECE);
            self.reach(piece);
        }
        let degrees = dy.atan2(dx).to_degrees();
        let turn =
            format!(r#" text-anchor="middle" transform="rotate({degrees:.1} {x:.1} {y:.1})""#);
        self.write((x, y), text, font, &turn);
    }

    fn write(&mut self, (x, y): Xy, text: &str, font: Font, anchor: &str) {
        let Font { size, colour, is_bold } = font;
        let weight = if is_bold { r#" font-weight="bold""# } else { "" };
        let (y, text) = (y + size * 0.35, escape(text));
        let _ = writeln!(
            self.body,
            r#"<text x="{x:.1}" y="{y:.1}" font-size="{size}" fill="{colour}"{weight}{anchor}>{text}</text>"#
        );
    }
}

/// The first of the cheapest spots. Most labels fit their first, and each look reads all labels.
fn least<T>(spots: impl Iterator<Item = T>, cost: impl Fn(&T) -> usize) -> Option<T> {
    let mut best: Option<(usize, T)> = None;
    for spot in spots {
        match cost(&spot) {
            0 => return Some(spot),
            cost if best.as_ref().is_none_or(|(least, _)| cost < *least) => {
                best = Some((cost, spot))
            }
            _ => {}
        }
    }
    best.map(|(_, spot)| spot)
}

pub(super) fn document(title: &str, panels: impl Iterator<Item = Canvas>) -> String {
    let (mut body, mut width, mut height) = (String::new(), 0.0, 0f64);
    for panel in panels {
        let _ = writeln!(body, "<g transform=\"translate({width:.0})\">\n{}</g>", panel.body);
        (width, height) = (width + panel.width, height.max(panel.height));
    }
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" \
         viewBox=\"0 0 {width:.0} {height:.0}\" style=\"max-width:100%;height:auto\" role=\"img\" \
         font-family=\"Helvetica, Arial, 'Liberation Sans', sans-serif\" stroke-linejoin=\"round\">\n\
         <title>{}</title>\n<rect width=\"{width:.0}\" height=\"{height:.0}\" rx=\"8\" fill=\"{PAPER}\"/>\n{body}</svg>\n",
        escape(title)
    )
}

fn escape(text: &str) -> String {
    let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    text.replace('"', "&quot;").replace(char::is_control, " ")
}
