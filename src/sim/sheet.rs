//! Rows of named values, which JSON and CSV share so that their names cannot drift apart.

use crate::files;
use serde_json::Value;

pub(crate) type Row = serde_json::Map<String, Value>;

/// Output has the keys of format 2 only if it uses something that format 1 cannot say.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Format {
    First = 1,
    /// Adds broadcast, multicast, loss, jitter and timers.
    Second = 2,
}

impl Format {
    /// These fields, which format 1 leaves out.
    pub(super) fn second(self, object: Value) -> Row {
        if self == Self::First { Row::new() } else { row(object) }
    }
}

pub(crate) fn row(object: Value) -> Row {
    let Value::Object(row) = object else { unreachable!("a row is written as an object") };
    row
}

/// A column for each name in any row, after one for the format's version.
pub(crate) fn to_csv(format: Format, rows: impl IntoIterator<Item = Row>) -> String {
    let rows: Vec<_> = rows.into_iter().map(flat).collect();
    let mut names: Vec<&str> = Vec::new();
    for name in rows.iter().flat_map(Row::keys) {
        if !names.contains(&name.as_str()) {
            names.push(name);
        }
    }
    let header = ["format"].iter().chain(&names).map(|&name| name.to_owned()).collect();
    let line = |row: &Row| {
        let cells = names.iter().map(|&name| cell(row.get(name)));
        [(format as u32).to_string()].into_iter().chain(cells).collect()
    };
    files::to_csv([header].into_iter().chain(rows.iter().map(line)))
}

/// `"by_kind": {"ack": {"bytes": 9}}` becomes `"bytes_ack": 9`. The kind is a protocol's own word,
/// and goes last so that it never starts a cell.
fn flat(mut row: Row) -> Row {
    if let Some(Value::Object(kinds)) = row.shift_remove("by_kind") {
        for (kind, tally) in kinds {
            row.extend(self::row(tally).into_iter().map(|(name, n)| (format!("{name}_{kind}"), n)));
        }
    }
    row
}

fn cell(value: Option<&Value>) -> String {
    match value {
        None | Some(Value::Null) => String::new(),
        Some(Value::String(text)) => files::csv_text(text),
        Some(other) => other.to_string(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use serde_json::json;

    #[test]
    fn text_stays_text_and_columns_line_up() {
        let rows = [
            json!({"protocol": "=1+1", "time": 0.5}),
            json!({"protocol": "a,\"b\"", "time": null, "by_kind": {"@x": {"bytes": 9}}}),
        ];
        assert_eq!(
            to_csv(Format::First, rows.map(row)),
            "format,protocol,time,bytes_@x\n1,'=1+1,0.5,\n1,\"a,\"\"b\"\"\",,9\n"
        );
    }
}
