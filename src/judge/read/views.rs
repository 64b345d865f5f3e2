//! The views that actors log: under a JSON key, or where a pattern finds them.

use super::entry::{Damage, Format};
use super::json_lines::{
    DEEPEST, INEXACT_FROM, TOO_LARGE, compiled, is_wrapper, object_start, word,
};
use super::patterns::Finder;
use anyhow::Result;
use regex::Regex;
use serde_json::{Map, Value};
use std::sync::LazyLock;

static VIEW_KEY: LazyLock<Regex> = LazyLock::new(|| {
    compiled(r#"["']view\\*["']+\s*(:|=>) | \{[^}"]*\bview\s*[:=] | \bactor=.*\bview="#)
});

pub(super) struct Views(Option<Finder>);

/// A view in a line.
#[derive(PartialEq)]
pub(super) struct Sighting {
    pub(super) actor: Option<String>,
    pub(super) text: String,
    pub(super) is_json: bool,
    /// Where in the line a pattern found it.
    pub(super) span: Option<std::ops::Range<usize>>,
}

type Found = Result<Option<Sighting>, Damage>;

impl Views {
    pub(super) fn new(pattern: Option<&str>) -> Result<Self> {
        let finder = pattern.map(|pattern| Finder::new("--view", pattern, &["view", "actor"]));
        Ok(Self(finder.transpose()?))
    }

    pub(super) fn read(&self, line: &str) -> Found {
        match &self.0 {
            Some(finder) => by_pattern(finder, line),
            None if !VIEW_KEY.is_match(line) => Ok(None),
            None => in_text(line, &Value::Null, 0)?.map(Some).ok_or_else(|| {
                damage(
                    "this may be a view, but it is not valid JSON with \"view\" among its own \
                     keys; log it so, or describe the format with --view",
                )
            }),
        }
    }
}

fn by_pattern(finder: &Finder, line: &str) -> Found {
    let Some(groups) = finder.regex.captures(line) else {
        return finder.near_miss(line).map_or(Ok(None), |why| Err(damage(&why)));
    };
    if let Some(why) = finder.second_match(line, &groups, "view") {
        return Err(damage(&why));
    }
    let found = groups.name("view");
    let text = found.map_or("", |found| found.as_str().trim());
    // Other text stays as it is: `1.10` may be no number.
    let json = text.starts_with(['{', '[']).then(|| serde_json::from_str(text).ok()).flatten();
    Ok(Some(Sighting {
        actor: groups.name("actor").map(|name| name.as_str().trim().to_owned()),
        is_json: json.is_some(),
        text: json.map_or_else(|| Ok(text.to_owned()), spelt)?,
        span: Some(found.map_or(line.len()..line.len(), |found| found.range())),
    }))
}

fn in_text(mut text: &str, actor: &Value, depth: usize) -> Found {
    let mut found = None;
    while let Some(start) = object_start(text).filter(|_| depth <= DEEPEST) {
        let mut objects = serde_json::Deserializer::from_str(&text[start..]).into_iter();
        let Some(Ok(object)) = objects.next() else { break };
        found = either(found, in_object(&object, actor, depth)?)?;
        text = &text[start + objects.byte_offset()..];
    }
    Ok(found)
}

fn in_object(object: &Map<String, Value>, outer_actor: &Value, depth: usize) -> Found {
    let get = |key, capital| object.get(key).or_else(|| object.get(capital));
    let actor = get("actor", "Actor").filter(|name| !name.is_null()).unwrap_or(outer_actor);
    if let Some(view) = get("view", "View") {
        let actor = (!actor.is_null()).then(|| word("actor", actor.clone())).transpose()?;
        let (actor, text) = (actor.map(String::from), spelt(view.clone())?);
        return Ok(Some(Sighting { actor, text, is_json: true, span: None }));
    }
    object.iter().filter(|(key, _)| is_wrapper(key)).try_fold(None, |found, (_, value)| {
        let text = value.as_str().map_or_else(|| value.to_string(), Into::into);
        either(found, in_text(&text, actor, depth + 1)?)
    })
}

/// The one view in two parts of a line. A logger may repeat it, under two of its keys.
fn either(first: Option<Sighting>, second: Option<Sighting>) -> Found {
    match (first, second) {
        (Some(first), Some(second)) if first != second => {
            Err(damage("several views on one line; give each a line of its own"))
        }
        (first, second) => Ok(first.or(second)),
    }
}

/// With its keys in order, and `1` for `1.0`.
fn spelt(mut view: Value) -> Result<String, Damage> {
    view.sort_all_objects();
    let mut parts = vec![&mut view];
    while let Some(part) = parts.pop() {
        match (part.as_f64().filter(|_| part.is_f64()), part) {
            (Some(float), _) if float.abs() >= INEXACT_FROM => {
                return Err(damage(&format!("a number in the view {TOO_LARGE}")));
            }
            (Some(float), part) if float.fract() == 0.0 => *part = (float as i64).into(),
            (_, Value::Array(items)) => parts.extend(items),
            (_, Value::Object(pairs)) => parts.extend(pairs.values_mut()),
            _ => {}
        }
    }
    Ok(view.to_string())
}

fn damage(why: &str) -> Damage {
    Damage { format: Format::Views, why: why.to_owned(), may_be_cut: false }
}
