//! `b SEQ` and `d SENDER SEQ`, as in EPFL's course CS-451.

use super::entry::{Deed, Entry, Format, Reading};
use crate::judge::recording::{is_number, unpadded};

pub(super) fn read(line: &str) -> Reading<'_> {
    let mut words = line.split_whitespace();
    let (deed, seq) = match [(); 4].map(|()| words.next()) {
        [Some("b" | "B"), Some(seq), None, None] if is_number(seq) => {
            (Deed::Send { to: None }, seq)
        }
        [Some("d" | "D"), Some(from), Some(seq), None] if is_number(from) && is_number(seq) => {
            (Deed::Deliver { from: Some(from.into()) }, seq)
        }
        [Some("b" | "d"), None, ..] => return damaged(true),
        [Some("d"), Some(from), None, _] if is_number(from) => return damaged(true),
        _ if resembles_an_event(line) => return damaged(false),
        _ => return Reading::Other,
    };
    Reading::Entry(Entry::new(Format::Course, None, unpadded(seq).into(), deed))
}

fn damaged(may_be_cut: bool) -> Reading<'static> {
    let why = "expected `b SEQ` or `d SENDER SEQ`, with whole numbers; mend the line, or \
               describe the format with --send and --deliver";
    Format::Course.damaged(why, may_be_cut)
}

/// Numbers alone; or a lone `b` or `d`, at the start or before a number.
fn resembles_an_event(line: &str) -> bool {
    let is_marker = |word: &str| matches!(word, "b" | "d" | "B" | "D");
    let after_marker = |(at, _): (usize, &str)| {
        !line[..at].ends_with(|c: char| c.is_ascii_alphabetic())
            && line[at + 1..].trim_start().starts_with(|c: char| c.is_ascii_digit())
    };
    let first = line.split(|c: char| !c.is_alphabetic()).find(|word| !word.is_empty());
    let has_digit = line.contains(|c: char| c.is_ascii_digit());
    let is_comment = line.trim_start().starts_with('#');
    !is_comment
        && (first.map_or(has_digit, is_marker) || line.match_indices(['b', 'd']).any(after_marker))
}
