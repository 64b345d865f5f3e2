//! The signs for events that are neither a send nor a receipt.

use super::canvas::{Canvas, INK, PAPER, Stroke, Xy};

pub(super) const AMBER: &str = "#a35a00";
const VIOLET: &str = "#5b2a86";

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Mark {
    Timeout,
    Restart,
    /// It ends its actor's line.
    Crash,
    Notice,
    /// It comes in pairs, one for each end of the connection.
    Break,
}

impl Mark {
    /// The sign as text.
    pub(crate) fn glyph(self) -> char {
        match self {
            Self::Timeout => '⏱',
            Self::Restart => '↯',
            Self::Crash => '■',
            Self::Notice => '⚑',
            Self::Break => '✂',
        }
    }

    pub(super) fn words(self) -> &'static str {
        match self {
            Self::Timeout => "timeout",
            Self::Restart => "restart",
            Self::Crash => "crash",
            Self::Notice => "notice of a crash",
            Self::Break => "break",
        }
    }

    /// A clock's face, a bolt of lightning, a stop, a flag, or a line that is cut through.
    pub(super) fn draw(self, canvas: &mut Canvas, (x, y): Xy) {
        match self {
            Self::Crash => canvas.rectangle(
                (x - 10.0, y - 4.0),
                (x + 10.0, y + 4.0),
                Stroke::solid(INK, 1.0),
                INK,
            ),
            Self::Notice => {
                canvas.circle((x, y), 8.5, INK);
                let flag = [(-3.0, 5.5), (-3.0, -5.0), (5.0, -2.0), (-3.0, 1.0)];
                canvas.shape(
                    &flag.map(|(u, v)| (x + u, y + v)),
                    Stroke::solid(PAPER, 1.4),
                    Some(PAPER),
                );
            }
            Self::Break => {
                canvas.circle((x, y), 8.5, AMBER);
                for u in [-2.5, 2.5] {
                    canvas.line(
                        (x + u + 2.0, y - 5.0),
                        (x + u - 2.0, y + 5.0),
                        Stroke::solid(PAPER, 1.8),
                    );
                }
            }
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
