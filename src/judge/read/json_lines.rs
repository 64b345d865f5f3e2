//! Our own format: one JSON object for each send and each delivery, wherever a logger has put it.

use super::entry::{Damage, Deed, Entry, Format, NO_ADDRESSEE, Reading};
use regex::Regex;
use serde::{Deserialize, Deserializer};
use serde_json::Value;
use std::borrow::Cow;
use std::sync::LazyLock;

/// The keys under which loggers and collectors put what a program logs.
const WRAPPERS: [&str; 8] =
    ["fields", "log", "msg", "message", "event", "extra", "data", "attributes"];
/// How many of them may stand around an event.
pub(super) const DEEPEST: usize = 8;
/// From here on, a float cannot tell two whole numbers apart.
pub(super) const INEXACT_FROM: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
pub(super) const TOO_LARGE: &str = "is too large to be exact; put it in quotes";

/// `send` or `deliver` as a key: in quotes, bare within braces, or as in logfmt beside an actor.
static EVENT_KEY: LazyLock<Regex> = LazyLock::new(|| {
    compiled(
        r#"["'](send|deliver)\\*["']+\s*(:|=>) | \{[^}"]*\b(send|deliver)\s*[:=]
           | \bactor=.*\b(send|deliver)= | \b(send|deliver)=.*\bactor="#,
    )
});
static ACTOR_KEY: LazyLock<Regex> = LazyLock::new(|| compiled(r#"["']actor\\*["']+\s*(:|=>)"#));
static OTHER_SPELLING: LazyLock<Regex> = LazyLock::new(|| {
    compiled(r#"^"(event|action|type|op|kind)":"(send|deliver)"$ | ^"(sent|delivered)":"[^"]"#)
});
/// Spares most other lines a closer look.
static KEY_WORD: LazyLock<Regex> = LazyLock::new(|| compiled("sen[dt]|deliver|actor"));
/// Python writes these, although JSON has no such numbers.
static NOT_FINITE: LazyLock<Regex> =
    LazyLock::new(|| compiled(r"([:,\[]\s*)[-+]?(NaN|Infinity|Inf)\b"));

/// Case and spaces do not count, and `\b` is that of ASCII, which is faster.
pub(super) fn compiled(pattern: &str) -> Regex {
    let pattern = pattern.replace(r"\b", r"(?-u:\b)");
    Regex::new(&format!("(?ix){pattern}")).expect("a valid pattern")
}

/// Go writes its keys with capitals.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Object {
    #[serde(alias = "Actor")]
    actor: Value,
    #[serde(alias = "Send", deserialize_with = "even_null")]
    send: Option<Value>,
    #[serde(alias = "To")]
    to: Value,
    #[serde(alias = "Deliver", deserialize_with = "even_null")]
    deliver: Option<Value>,
    #[serde(alias = "From")]
    from: Value,
}

fn even_null<'de, D: Deserializer<'de>>(value: D) -> Result<Option<Value>, D::Error> {
    Value::deserialize(value).map(Some)
}

pub(super) fn read(line: &str) -> Reading<'static> {
    in_text(line, &Object::default(), 0).unwrap_or_else(Reading::Damaged)
}

pub(super) fn has_event_key(line: &str) -> bool {
    EVENT_KEY.is_match(line)
}

pub(super) fn is_wrapper(key: &str) -> bool {
    WRAPPERS.iter().any(|wrapper| key.eq_ignore_ascii_case(wrapper))
}

pub(super) fn object_start(text: &str) -> Option<usize> {
    let opens = |&start: &usize| text[start + 1..].trim_start().starts_with('"');
    memchr::memchr_iter(b'{', text.as_bytes()).find(opens)
}

type Found = Result<Reading<'static>, Damage>;

/// What the objects in `text` say. They inherit the names in `outer`, which is `depth` levels up.
fn in_text(mut text: &str, outer: &Object, depth: usize) -> Found {
    let mut found = Reading::Other;
    loop {
        let (prose, json) = text.split_at(object_start(text).unwrap_or(text.len()));
        check_prose(prose)?;
        let mut objects = serde_json::Deserializer::from_str(json).into_iter();
        match objects.next() {
            None => return Ok(found),
            Some(Ok(object)) => {
                let (json, rest) = json.split_at(objects.byte_offset());
                found = either(found, in_object(object, json, outer, depth)?)?;
                text = rest;
            }
            Some(Err(error)) => {
                if let Cow::Owned(finite) = NOT_FINITE.replace_all(json, "${1}null") {
                    return either(found, in_text(&finite, outer, depth)?);
                }
                return check_invalid(json, &error).map(|()| found);
            }
        }
    }
}

fn in_object(mut object: Object, json: &str, outer: &Object, depth: usize) -> Found {
    let Object { actor, to, from, .. } = &mut object;
    for (own, inherited) in [(actor, &outer.actor), (to, &outer.to), (from, &outer.from)] {
        if own.is_null() {
            own.clone_from(inherited);
        }
    }
    // Go writes every key of a struct, with "" in those that are not in use.
    let has_both = object.send.is_some() && object.deliver.is_some();
    let is_used = |id: &Value| !(has_both && (id.is_null() || id == ""));
    let (send, deliver) =
        (object.send.take().filter(is_used), object.deliver.take().filter(is_used));
    let (id, deed) = match (send, deliver) {
        (Some(_), Some(_)) => return Err(damage("both \"send\" and \"deliver\"; write two lines")),
        (Some(id), None) => {
            let to = Some(object.to).filter(|to| !to.is_null() && is_used(to));
            (word("send", id)?, Deed::Send { to: to.map(addressees).transpose()? })
        }
        (None, Some(id)) => {
            let from = Some(object.from).filter(|from| !from.is_null() && from != "");
            let from = from.map(|from| word("from", from)).transpose()?;
            (word("deliver", id)?, Deed::Deliver { from })
        }
        (None, None) => {
            return Ok(match (within(&object, json, depth)?, word("actor", object.actor)) {
                (Reading::Other, Ok(name)) => Reading::Presence(name.into()),
                (found, _) => found,
            });
        }
    };
    let actor = Some(object.actor).filter(|actor| !actor.is_null());
    let actor = actor.map(|actor| word("actor", actor)).transpose()?;
    Ok(Reading::Entry(Entry::new(Format::JsonLines, actor, id, deed)))
}

/// What the values say of an object that is no event itself.
fn within(object: &Object, json: &str, depth: usize) -> Found {
    let mut found = Reading::Other;
    if !KEY_WORD.is_match(json) {
        return Ok(found);
    }
    let Ok(Value::Object(pairs)) = serde_json::from_str(json) else {
        return check_prose(json).map(|()| found);
    };
    // A view may have any keys.
    let pairs = pairs.iter().filter(|(key, _)| !key.eq_ignore_ascii_case("view"));
    for (key, value) in pairs.filter(|(_, value)| !value.is_null() && *value != "") {
        let is_wrapper = depth < DEEPEST && is_wrapper(key);
        let (text, pair) = (value.to_string(), format!("\"{key}\":{value}"));
        if OTHER_SPELLING.is_match(&pair) || (!is_wrapper && has_event_key(&pair)) {
            return Err(damage(
                "this may be an event, but \"send\" or \"deliver\" is not among its own keys; log \
                 it so, or describe the format with --send and --deliver",
            ));
        } else if is_wrapper {
            found = either(found, in_text(value.as_str().unwrap_or(&text), object, depth + 1)?)?;
        }
    }
    Ok(found)
}

/// The one thing that two parts of a line say.
fn either(first: Reading<'static>, second: Reading<'static>) -> Found {
    match (first, second) {
        (Reading::Other, only) | (only, Reading::Other) => Ok(only),
        (Reading::Presence(name), other) | (other, Reading::Presence(name))
            if other.actor() == Some(&name) =>
        {
            Ok(other)
        }
        _ => Err(damage(&format!("several objects on one line; {ONE_A_LINE}"))),
    }
}

const ONE_A_LINE: &str = "write one whole object on each line, as `jq -c '.[]'` does for an array";

/// Text outside any object must not look like a piece of an event.
fn check_prose(text: &str) -> Result<(), Damage> {
    let text = text.trim();
    if !text.contains(['"', '\'', '=', '{']) {
        return Ok(());
    }
    let has_key = has_event_key(text) || ACTOR_KEY.is_match(text);
    let is_tail = text.ends_with('}') && text.contains('"') && !text.contains('{');
    if has_key && text.starts_with('"') && !is_tail {
        Err(damage(&format!("this is JSON that is spread over several lines; {ONE_A_LINE}")))
    } else if has_key || is_tail {
        Err(damage("not valid JSON; write one whole object on each line"))
    } else {
        Ok(())
    }
}

/// An invalid object is harmless only if it is whole, and has none of our keys.
fn check_invalid(json: &str, error: &serde_json::Error) -> Result<(), Damage> {
    let is_whole = !error.is_eof() && json.matches('{').count() <= json.matches('}').count();
    if is_whole && !has_event_key(json) && !ACTOR_KEY.is_match(json) {
        return Ok(());
    }
    let cause = error.to_string();
    let cause = cause.split(" at line ").next().unwrap_or_default();
    let why = format!("not valid JSON ({cause}); write one whole object on each line");
    Err(Damage { may_be_cut: !is_whole, ..damage(&why) })
}

fn damage(why: &str) -> Damage {
    Damage { format: Format::JsonLines, why: why.to_owned(), may_be_cut: false }
}

fn addressees(to: Value) -> Result<Vec<Cow<'static, str>>, Damage> {
    match to {
        Value::Array(names) if names.is_empty() => Err(damage(&format!("\"to\" {NO_ADDRESSEE}"))),
        Value::Array(names) => names.into_iter().map(|name| word("to", name)).collect(),
        name => Ok(vec![word("to", name)?]),
    }
}

/// An id or a name. `7`, `7.0` and `"7"` are one.
pub(super) fn word(key: &str, value: Value) -> Result<Cow<'static, str>, Damage> {
    let wrong = |what| Err(damage(&format!("\"{key}\" {what}")));
    match value {
        Value::String(text) if !text.trim().is_empty() => Ok(text.into()),
        Value::Number(number) => match number.as_f64().filter(|_| number.is_f64()) {
            None => Ok(number.to_string().into()),
            Some(float) if float.abs() < INEXACT_FROM => Ok(float.to_string().into()),
            Some(_) => wrong(TOO_LARGE),
        },
        _ => wrong("must be a number, or a string that is not empty"),
    }
}
