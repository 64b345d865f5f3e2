//! How each kind of packet is drawn. Kinds differ in line and in head, not in colour alone.

use super::Arrow;
use super::canvas::{Canvas, PAPER, Stroke, Xy};

#[derive(Clone, Copy)]
enum Head {
    Filled,
    Hollow,
    Open,
    Diamond,
}

#[derive(Clone, Copy)]
pub(super) struct Pen {
    pub(super) stroke: Stroke,
    head: Head,
    is_double: bool,
}

const fn pen(colour: &'static str, width: f64, dashes: &'static str, head: Head) -> Pen {
    Pen { stroke: Stroke { colour, width, dashes }, head, is_double: false }
}

/// The kinds of the Cykas family always look the same. Others take what those leave.
const PENS: [(&str, Pen); 6] = [
    ("normal", pen("#1f4e9c", 1.8, "", Head::Filled)),
    ("eager", Pen { is_double: true, ..pen("#7b2d9b", 4.2, "", Head::Hollow) }),
    ("ack", pen("#667085", 1.3, "2 3", Head::Open)),
    ("yct", pen("#0b7a55", 1.6, "9 3 2 3", Head::Diamond)),
    ("", pen("#8a5a00", 1.6, "12 4", Head::Filled)),
    ("", pen("#006d80", 1.6, "5 3", Head::Hollow)),
];

/// A pen for each kind among `arrows`, in order of appearance.
pub(super) fn assign(arrows: &[Arrow]) -> Vec<(&str, Pen)> {
    let is_used = |kind: &str| arrows.iter().any(|arrow| arrow.kind == kind);
    let unused = PENS.iter().filter(|(kind, _)| !is_used(kind));
    let mut spare = unused.chain(&PENS).cycle();
    let mut assigned: Vec<(&str, Pen)> = Vec::new();
    for arrow in arrows {
        if assigned.iter().all(|(kind, _)| *kind != arrow.kind) {
            let pen = PENS.iter().find(|(kind, _)| *kind == arrow.kind).or_else(|| spare.next());
            assigned.extend(pen.map(|(_, pen)| (&*arrow.kind, *pen)));
        }
    }
    assigned
}

impl Pen {
    pub(super) fn coloured(self, colour: &'static str) -> Self {
        Self { stroke: Stroke { colour, ..self.stroke }, ..self }
    }

    pub(super) fn line(self, canvas: &mut Canvas, points: &[Xy]) {
        canvas.shape(points, self.stroke, None);
        if self.is_double {
            canvas.shape(points, Stroke::solid(PAPER, 1.6), None);
        }
    }

    /// A line with a head, whose tip stops `gap` short of the last point.
    pub(super) fn arrow(self, canvas: &mut Canvas, points: &[Xy], gap: f64) {
        let [.., (x0, y0), (x1, y1)] = *points else { return };
        let length = (x1 - x0).hypot(y1 - y0).max(1.0);
        let (dx, dy) = ((x1 - x0) / length, (y1 - y0) / length);
        let at = |back: f64, aside: f64| {
            (x1 - dx * (gap + back) - dy * aside, y1 - dy * (gap + back) + dx * aside)
        };
        self.line(canvas, &[&points[..points.len() - 1], &[at(4.0, 0.0)]].concat());
        let (colour, tip) = (self.stroke.colour, at(0.0, 0.0));
        let outline = Stroke::solid(colour, 1.4);
        let barbs = |back, aside| [at(back, aside), tip, at(back, -aside)];
        match self.head {
            Head::Filled => canvas.shape(&barbs(10.0, 4.0), outline, Some(colour)),
            Head::Hollow => canvas.shape(&barbs(12.0, 5.5), outline, Some(PAPER)),
            Head::Open => canvas.shape(&barbs(8.0, 4.0), outline, None),
            Head::Diamond => {
                canvas.shape(
                    &[&barbs(6.0, 4.0)[..], &[at(12.0, 0.0)]].concat(),
                    outline,
                    Some(colour),
                );
            }
        }
    }
}
