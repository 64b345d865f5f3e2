//! Two views, shortened to where they differ. A view is a text: Rust's `Debug` form, or JSON.

use crate::style::{defused, plural, safe};
use indexmap::IndexMap;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// Widths in columns, so that a table fits 76: of a whole view, of a part, and of the part's place.
const WHOLE: usize = 36;
const PART: usize = 25;
const PLACE: usize = 20;
/// How much of what two texts share is shown before they part.
const LEAD: usize = 8;
const MAX_DIFFERENCES: usize = 6;
const MAX_DEPTH: usize = 64;
const ABSENT: &str = "(absent)";
const ALIKE: &str = "the two print alike, so they differ in something that is not printed";

/// The views of two actors as a table, with `^` under what differs. The lines are fit to be shown,
/// in a font of fixed width, and must not be wrapped.
pub(crate) fn side_by_side(names: [&str; 2], views: [&str; 2]) -> Vec<String> {
    let comparison = Comparison::of(views);
    let mut rows = vec![(String::new(), names.map(|name| safe(&clipped(&defused(name), PART))))];
    for Difference { place, sides } in &comparison.shown {
        rows.push((place.clone(), sides.each_ref().map(|side| side.text.clone())));
        rows.push((String::new(), sides.each_ref().map(|side| side.marks.clone())));
    }
    let places = rows.iter().map(|(place, _)| place.width()).max().unwrap_or(0);
    let lefts = rows.iter().map(|(_, [left, _])| left.width()).max().unwrap_or(0);
    let padded = |text: &str, width: usize| match width {
        0 => String::new(),
        _ => text.to_owned() + &" ".repeat(width + 3 - text.width()),
    };
    let lines = rows.iter().map(|(place, [left, right])| {
        (padded(place, places) + &padded(left, lefts) + right).trim_end().to_owned()
    });
    lines.filter(|line| !line.is_empty()).chain(comparison.remark).collect()
}

/// The same, for where columns cannot line up.
pub(crate) fn sentences([one, other]: [&str; 2], views: [&str; 2]) -> Vec<String> {
    let Comparison { shown, remark, .. } = Comparison::of(views);
    let lines = shown.into_iter().map(|Difference { place, sides: [left, right] }| {
        let at = if place.is_empty() { place } else { format!("at {place}, ") };
        format!("{at}{one} sees {}, and {other} sees {}", left.text, right.text)
    });
    lines.chain(remark).collect()
}

/// How the thing called `name` changed, from one text to the other.
pub(super) fn changes(name: &str, texts: [&str; 2]) -> Vec<String> {
    let Comparison { shown, more, .. } = Comparison::of(texts);
    let lines = shown.into_iter().map(|Difference { place, sides: [old, new] }| {
        let at = if place.is_empty() { place } else { format!(" at {place}") };
        format!("{name}{at}: {} → {}", old.text, new.text)
    });
    lines.chain((more > 0).then(|| format!("{name}: {}", plural(more, "more change")))).collect()
}

/// The start of a view, fit to be shown, in at most `width` columns.
pub(super) fn start(view: &str, width: usize) -> String {
    safe(&clipped(&spelt(view), width))
}

/// `text` in at most `width` columns, with `…` for the rest.
pub(super) fn clipped(text: &str, width: usize) -> String {
    let kept = fitting(text.chars(), width);
    if kept == text.len() {
        return text.to_owned();
    }
    format!("{}…", &text[..fitting(text.chars(), width - 1)])
}

/// How many bytes of `text` fit `width` columns. Each character counts, so that this is bounded.
fn fitting(text: impl Iterator<Item = char>, width: usize) -> usize {
    let mut used = 0;
    let fits = text.take_while(|c| {
        used += c.width().unwrap_or(1).max(1);
        used <= width
    });
    fits.map(char::len_utf8).sum()
}

/// With an escape for each character that cannot be seen, since two views may differ in just that.
fn spelt(text: &str) -> String {
    let mut shown = String::new();
    for c in text.chars() {
        let is_odd =
            c.is_whitespace() || c.width().unwrap_or(0) == 0 || c > '\u{fffd}' && c <= '\u{ffff}';
        if is_odd && c != ' ' { shown.extend(c.escape_default()) } else { shown.push(c) }
    }
    shown
}

struct Comparison {
    shown: Vec<Difference>,
    /// How many differences are left out.
    more: usize,
    remark: Option<String>,
}

struct Difference {
    /// Like `users[3].name`. Empty for the whole.
    place: String,
    sides: [Side; 2],
}

struct Side {
    text: String,
    /// What goes under it.
    marks: String,
}

/// A place, and what each view has there.
type Found<'a> = (String, [Option<&'a str>; 2]);

impl Comparison {
    fn of(views: [&str; 2]) -> Self {
        let texts = views.map(spelt);
        let (texts, mut found) = (texts.each_ref().map(String::as_str), Vec::new());
        descend(String::new(), texts, 0, &mut found);
        let has_places = found.iter().any(|(place, _)| !place.is_empty());
        let more = found.len().saturating_sub(MAX_DIFFERENCES);
        let remark = match more {
            0 if texts[0] == texts[1] => Some(ALIKE.to_owned()),
            0 => has_places.then(|| "all else is the same".to_owned()),
            _ => Some(format!("and {}", plural(more, "more difference"))),
        };
        let shown = found.into_iter().take(MAX_DIFFERENCES).map(|(place, parts)| {
            let width = if has_places { PART } else { WHOLE };
            let sides = [0, 1].map(|side| Side::of(parts[side], parts[1 - side], width));
            let place = place.trim_start_matches('.');
            let cut = place.len() - fitting(place.chars().rev(), PLACE - 1);
            let place = safe(&format!("{}{}", if cut > 0 { "…" } else { "" }, &place[cut..]));
            Difference { place, sides }
        });
        Self { shown: shown.collect(), more, remark }
    }
}

impl Side {
    fn of(own: Option<&str>, other: Option<&str>, width: usize) -> Self {
        let Some(own) = own else { return Self { text: ABSENT.to_owned(), marks: String::new() } };
        let other = other.unwrap_or_default();
        let start = shared(own.chars(), other.chars());
        let end = own.len() - shared(own[start..].chars().rev(), other[start..].chars().rev());
        // Both sides start at the same place.
        let is_short = [own, other].iter().all(|text| text.width() <= width);
        let from = if is_short { 0 } else { start - fitting(own[..start].chars().rev(), LEAD) };
        let lead = if from > 0 { "…" } else { "" };
        let text = clipped(&format!("{lead}{}", &own[from..]), width);
        let indent = lead.width() + own[from..start].width();
        let marked = own[start..end].width().min(text.width().saturating_sub(indent));
        Self { text: safe(&text), marks: " ".repeat(indent) + &"^".repeat(marked) }
    }
}

/// How many bytes two texts start with alike, up to the edge of a word if that is near.
fn shared(one: impl Iterator<Item = char>, other: impl Iterator<Item = char>) -> usize {
    let (mut one, mut other) = (one.peekable(), other.peekable());
    let (mut bytes, mut word) = (0, 0);
    while let Some(c) = one.next_if(|c| other.peek() == Some(c)) {
        other.next();
        bytes += c.len_utf8();
        word = if c.is_alphanumeric() { word + c.len_utf8() } else { 0 };
    }
    let goes_on = [one.next(), other.next()].iter().flatten().any(|c| c.is_alphanumeric());
    if goes_on && word <= LEAD { bytes - word } else { bytes }
}

/// Finds the largest parts that differ, and are short enough to show.
fn descend<'a>(place: String, texts: [&'a str; 2], depth: usize, found: &mut Vec<Found<'a>>) {
    let (known, width) = (found.len(), if place.is_empty() { WHOLE } else { PART });
    if depth < MAX_DEPTH
        && texts.iter().any(|text| text.width() > width)
        && let [Some((opening, left)), Some((same, right))] = texts.map(members)
        && opening == same
        && (opening.ends_with('{') || left.len() == right.len())
    {
        for key in left.keys().chain(right.keys().filter(|key| !left.contains_key(*key))) {
            match [&left, &right].map(|members| members.get(key).copied()) {
                [one, other] if one == other => {}
                [Some(one), Some(other)] => {
                    descend(format!("{place}{}", key.step()), [one, other], depth + 1, found);
                }
                parts => found.push((format!("{place}{}", key.step()), parts)),
            }
        }
    }
    if found.len() == known {
        found.push((place, texts.map(Some)));
    }
}

/// What a member of one view is paired by with a member of the other.
#[derive(PartialEq, Eq, Hash)]
enum Key<'a> {
    Name(&'a str),
    Index(usize),
    /// A member of a set is its own key.
    Itself(&'a str),
    /// As in `Some(..)`.
    Only,
}

impl Key<'_> {
    fn step(&self) -> String {
        match self {
            Self::Name(name) => format!(".{}", name.trim_matches('"')),
            Self::Index(index) => format!("[{index}]"),
            Self::Itself(_) => "{…}".to_owned(),
            Self::Only => String::new(),
        }
    }
}

/// The opening of a struct, map, set, list or tuple, and its members.
fn members(text: &str) -> Option<(&str, IndexMap<Key<'_>, &str>)> {
    let (opening, body) = text.split_at(text.find(['{', '[', '(', '"'])? + 1);
    let body = body.strip_suffix(['}', ']', ')']).filter(|_| !opening.ends_with('"'))?;
    let mut all = split(body, ',')?;
    all.retain(|member| !member.is_empty());
    let keyed =
        all.iter().enumerate().map(|(index, &member)| match split(member, ':').as_deref() {
            Some(&[name, value]) if opening.ends_with('{') => (Key::Name(name), value),
            _ if opening.ends_with('{') => (Key::Itself(member), member),
            _ if opening.ends_with('(') && all.len() == 1 => (Key::Only, member),
            _ => (Key::Index(index), member),
        });
    let keyed: IndexMap<_, _> = keyed.collect();
    (keyed.len() == all.len()).then_some((opening, keyed))
}

/// Splits at each `separator` that is outside all brackets and quotes, if those are balanced.
pub(super) fn split(text: &str, separator: char) -> Option<Vec<&str>> {
    let (mut depth, mut is_quoted, mut is_escaped) = (0, false, false);
    let mut is_balanced = true;
    let parts = text.split(|c| {
        match c {
            _ if std::mem::take(&mut is_escaped) => {}
            '\\' if is_quoted => is_escaped = true,
            '"' => is_quoted = !is_quoted,
            _ if is_quoted => {}
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth -= 1,
            _ => return c == separator && depth == 0,
        }
        is_balanced &= depth >= 0;
        false
    });
    let parts = parts.map(str::trim).collect();
    (is_balanced && depth == 0 && !is_quoted).then_some(parts)
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{Rng, SeedableRng, rngs::SmallRng};
    use serde_json::json;

    fn table(one: &str, other: &str) -> Vec<String> {
        side_by_side(["Alice", "Bob"], [one, other])
    }

    #[test]
    fn short_views_are_shown_whole() {
        assert_eq!(
            table("{m1, m2}", "{m1, m3}"),
            ["Alice      Bob", "{m1, m2}   {m1, m3}", "     ^^         ^^"]
        );
        assert_eq!(table("{}", "{m1}"), ["Alice   Bob", "{}      {m1}", "         ^^"]);
        assert_eq!(table("Same", "Same").last().unwrap(), ALIKE);
    }

    #[test]
    fn large_views_are_shortened_to_the_places_that_differ() {
        let users = Vec::from_iter((0..500).map(|id| json!({"id": id, "name": "a, \"b\": [c"})));
        let one = json!({"users": users, "gone": true});
        let mut other = json!({"users": one["users"]});
        other["users"][321]["id"] = json!(null);
        let views = [one.to_string(), other.to_string()];
        let expected = [
            "at users[321].id, A sees 321, and B sees null",
            "at gone, A sees true, and B sees (absent)",
            "all else is the same",
        ];
        assert_eq!(sentences(["A", "B"], [&views[0], &views[1]]), expected);

        let set = |count| {
            format!("Some(Doc {{ tags: {:?} }})", std::collections::BTreeSet::from_iter(0..count))
        };
        assert_eq!(changes("view", [&set(99), &set(100)]), ["view at tags{…}: (absent) → 99"]);
        assert_eq!(table(&set(0), &set(100)).last().unwrap(), "and 94 more differences");
    }

    #[test]
    fn a_long_text_is_cut_to_where_it_first_differs() {
        let text = |middle| format!("\"{} {middle} {}\"", "x".repeat(9999), "y".repeat(9999));
        let lines = table(&text("cat"), &text("dog"));
        assert!(lines[1].starts_with("…xxxxxxx cat yyy") && lines[1].contains("…xxxxxxx dog yyy"));
        assert!(lines[2].starts_with("         ^^^ "), "{lines:?}");
    }

    #[test]
    fn what_cannot_be_seen_is_spelt_out() {
        let lines = table("a\u{202e}\u{1b}[2J\n", "a\u{200b}");
        assert_eq!(lines[1], r"a\u{202e}\u{1b}[2J\n   a\u{200b}");
    }

    #[test]
    fn any_two_texts_make_a_small_table() {
        let pieces: Vec<_> =
            "{ } [ ] ( ) \" \\ , : a 12 é 漢 ש \u{301} \u{1b} \u{202e} \u{2028} <b>"
                .split(' ')
                .collect();
        let mut dice = SmallRng::seed_from_u64(1);
        let mut pairs = vec![["1", "2"].map(|core| "[".repeat(3000) + core + &"]".repeat(3000))];
        for _ in 0..500 {
            let mut text = || {
                String::from_iter(
                    (0..dice.random_range(0..30))
                        .map(|_| pieces[dice.random_range(0..pieces.len())]),
                )
            };
            let start = text();
            pairs.push([(); 2].map(|()| format!("{{k: [{start}{}], {}}}", text(), text())));
        }
        for [one, other] in pairs {
            let lines = side_by_side([&one, &other], [&one, &other]);
            let is_fit = |line: &String| {
                line.width() <= 76 && defused(line) == crate::style::unisolated(line)
            };
            assert!(lines.len() <= 14 && lines.iter().all(is_fit), "{lines:#?}");
        }
    }
}
