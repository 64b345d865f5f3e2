//! A protocol's own text, such as a field or a print, made fit to be shown.

use super::views::clipped;
use crate::style::{ISOLATES, plural, safe};

/// In columns.
pub(super) const MAX_WIDTH: usize = 400;
const MAX_PRINTED_LINES: usize = 12;

/// As [`safe`], for text that may have safe names in it already. Each stays apart from the rest.
pub(super) fn tamed(text: &str) -> String {
    text.split(ISOLATES).map(safe).collect()
}

/// The same, and not too long.
pub(super) fn bounded(text: &str) -> String {
    tamed(&clipped(text, MAX_WIDTH))
}

pub(super) fn is_long(text: &str) -> bool {
    clipped(text, MAX_WIDTH / 2) != text
}

/// The first lines of what a program printed.
pub(super) fn printed(text: &str) -> Vec<String> {
    let mut lines = text.lines();
    let mut shown: Vec<_> = lines.by_ref().take(MAX_PRINTED_LINES).map(bounded).collect();
    let more = lines.count();
    shown.extend((more > 0).then(|| format!("… and {}", plural(more, "more line"))));
    shown
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn prints_are_bounded_and_stay_text() {
        let lines = printed(&format!(
            "{}\n{}{}",
            "a\u{1b}[2J\u{202e}\u{2068}b",
            "x".repeat(9999),
            "\nz".repeat(100)
        ));
        assert_eq!((&*lines[0], lines[1].chars().count()), ("a [2Jb", MAX_WIDTH));
        assert_eq!(lines[MAX_PRINTED_LINES..], ["… and 90 more lines"]);
    }

    #[test]
    fn safe_names_stay_as_they_are() {
        let field = format!("{{{}, {}}}", safe("שרה"), safe("דן"));
        assert_eq!(tamed(&field), field);
    }
}
