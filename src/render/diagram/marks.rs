//! The signs for events that are neither a send nor a receipt.

use super::canvas::{Canvas, PAPER, Stroke, Xy};

const AMBER: &str = "#a35a00";
const VIOLET: &str = "#5b2a86";

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Mark {
    Timeout,
    Restart,
}

impl Mark {
    /// The sign as text.
    pub(crate) fn glyph(self) -> char {
        match self {
            Self::Timeout => '⏱',
            Self::Restart => '↯',
        }
    }

    pub(super) fn words(self) -> &'static str {
        match self {
            Self::Timeout => "timeout",
            Self::Restart => "restart",
        }
    }

    /// A clock's face, or a bolt of lightning.
    pub(super) fn draw(self, canvas: &mut Canvas, (x, y): Xy) {
        match self {
            Self::Timeout => {
                canvas.circle((x, y), 8.5, AMBER);
                canvas.circle((x, y), 6.8, PAPER);
                canvas.shape(
                    &[(x, y - 5.0), (x, y), (x + 4.0, y + 1.5)],
                    Stroke::solid(AMBER, 1.6),
                    None,
                );
            }
            Self::Restart => {
                let bolt = [
                    (3.0, -11.0),
                    (-7.0, 2.0),
                    (-1.0, 2.0),
                    (-3.0, 11.0),
                    (7.0, -2.0),
                    (1.0, -2.0),
                ];
                canvas.circle((x, y), 11.0, PAPER);
                canvas.shape(
                    &bolt.map(|(u, v)| (x + u, y + v)),
                    Stroke::solid(VIOLET, 1.0),
                    Some(VIOLET),
                );
            }
        }
    }
}
