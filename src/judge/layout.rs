//! Fits text from logs, which may be of any length, into a terminal.

use crate::files::input_name;
use crate::style::{self, grouped, shell_word};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

pub(super) const COLUMNS: usize = 80;
const MOST_LISTED: usize = 6;

/// `text` in whole lines, the first of which starts with `lead`, and the others under its end.
pub(super) fn wrapped(lead: &str, text: &str) -> String {
    let (mut lines, mut column) = (lead.to_owned(), lead.width());
    let words: Vec<_> = text.split(' ').collect();
    for (index, word) in words.iter().enumerate() {
        // A flag stays with its value, to be copied.
        let value = words.get(index + 1).filter(|_| word.starts_with("--"));
        let needed = 1 + word.width() + value.map_or(0, |value| 1 + value.width());
        if index > 0 && column + needed > COLUMNS {
            column = lead.width();
            lines += &format!("\n{:column$}", "");
        } else if index > 0 {
            column += 1;
            lines.push(' ');
        }
        column += word.width();
        lines += word;
    }
    lines + "\n"
}

/// Without its middle, if it is wider than `columns`. Ids and paths differ at either end.
pub(super) fn shortened(text: &str, columns: usize) -> String {
    // Every character counts, or a flood of invisible ones would get through.
    let width = |c: char| c.width().unwrap_or(1).max(1);
    if text.chars().map(width).sum::<usize>() <= columns {
        return text.to_owned();
    }
    let part = |chars: &mut dyn Iterator<Item = char>, mut room: usize| {
        let fitting =
            chars.take_while(|&c| room.checked_sub(width(c)).map(|left| room = left).is_some());
        fitting.map(char::len_utf8).sum::<usize>()
    };
    let head = part(&mut text.chars(), columns / 3);
    let tail = part(&mut text.chars().rev(), columns - columns / 3 - 1);
    format!("{}…{}", &text[..head], &text[text.len() - tail..])
}

/// `a, b and c`, or for many, the first few and their number.
pub(super) fn listed(items: impl Iterator<Item = String>) -> String {
    let mut items: Vec<_> = items.collect();
    if items.len() > MOST_LISTED {
        let others = items.drain(MOST_LISTED - 1..).len();
        items.push(format!("{} more", grouped(others as u64)));
    }
    style::listed(items)
}

/// A flag and its value, to be pasted into a shell.
pub(super) fn flag(name: &str, value: &str) -> String {
    let is_plain = value.chars().all(|c| c.is_alphanumeric() || ",-_.:=/".contains(c));
    // Or the value would be taken for a flag.
    let joint = if value.starts_with('-') { '=' } else { ' ' };
    format!("{name}{joint}{}", if is_plain { value.to_owned() } else { shell_word(value) })
}

/// The flag that takes the file which errors call `file` for the log of `actor`.
pub(super) fn actor_flag(actor: &str, file: &str) -> String {
    let path = if file == input_name("-".as_ref()) { "-" } else { file };
    flag("--actor", &format!("{actor}={path}"))
}

/// `3 missing deliveries`, where `kind` is empty or ends in a space.
pub(super) fn deliveries(count: u64, kind: &str) -> String {
    format!("{} {kind}{}", grouped(count), if count == 1 { "delivery" } else { "deliveries" })
}
