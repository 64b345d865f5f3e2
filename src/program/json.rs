//! A program's JSON, kept as text. Parsing it would round large numbers, and so make two states one.

use crate::style::defused;
use itertools::Itertools;
use serde_json::value::RawValue;
use std::collections::BTreeMap;

const MAX_DEPTH: usize = 200;

/// The same text for values that differ only in the order of keys.
pub(super) fn canonical(value: &RawValue) -> Result<String, String> {
    let mut text = String::with_capacity(value.get().len());
    write(value.get(), 0, &mut text).map(|()| text)
}

fn write(json: &str, depth: usize, text: &mut String) -> Result<(), String> {
    if depth > MAX_DEPTH {
        return Err(format!("a value is nested over {MAX_DEPTH} deep; flatten it"));
    }
    let unreadable = |error| format!("a key is not Unicode ({error})");
    let comma = |place| if place > 0 { "," } else { "" };
    if json.starts_with('{') {
        let members: BTreeMap<String, &RawValue> =
            serde_json::from_str(json).map_err(unreadable)?;
        text.push('{');
        for (place, (key, value)) in members.into_iter().enumerate() {
            text.extend([comma(place), &serde_json::to_string(&key).map_err(unreadable)?, ":"]);
            write(value.get(), depth + 1, text)?;
        }
        text.push('}');
    } else if json.starts_with('[') && json.contains(['{', ' ', '\t', '\r']) {
        let items: Vec<&RawValue> = serde_json::from_str(json).map_err(unreadable)?;
        text.push('[');
        for (place, item) in items.into_iter().enumerate() {
            text.push_str(comma(place));
            write(item.get(), depth + 1, text)?;
        }
        text.push(']');
    } else {
        text.push_str(json);
    }
    Ok(())
}

/// A state's fields for a reader. One that is no object is a single field.
pub(super) fn fields(state: &str) -> Vec<(String, String)> {
    let Ok(members) = serde_json::from_str::<BTreeMap<String, &RawValue>>(state) else {
        return vec![("state".to_owned(), shown(state))];
    };
    let in_order = members.into_iter().sorted_by_key(|(_, value)| value.get().as_ptr());
    in_order.map(|(name, value)| (defused(&name), shown(value.get()))).collect()
}

/// A string without its quotes, and anything else as it is.
pub(super) fn shown(json: &str) -> String {
    let string = serde_json::from_str::<String>(json).ok().filter(|string| !string.is_empty());
    defused(string.as_deref().unwrap_or(json))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(json: &str) -> Result<String, String> {
        canonical(serde_json::from_str(json).unwrap())
    }

    #[test]
    fn only_spaces_and_the_order_of_keys_are_lost() {
        let json = r#"{"b": [ {"y": "a b", "x": 1.0}, 2 ], "a": 18446744073709551617}"#;
        assert_eq!(of(json).unwrap(), r#"{"a":18446744073709551617,"b":[{"x":1.0,"y":"a b"},2]}"#);
        assert!(of(&format!("{}0{}", r#"{"a":"#.repeat(999), "}".repeat(999))).is_err());
    }

    #[test]
    fn a_state_of_any_shape_has_fields() {
        let pairs = |json| Vec::from_iter(fields(json).iter().map(|(a, b)| format!("{a}={b}")));
        assert_eq!(pairs(r#"{"z":"[1,\n2]","a":[3],"e":""}"#), ["z=[1, 2]", "a=[3]", "e=\"\""]);
        assert_eq!(pairs("[1,2]"), ["state=[1,2]"]);
    }
}
