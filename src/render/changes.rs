//! What a step changed in its actor's state, from the protocol's own `describe`.

use crate::trace::{Run, Turn};

/// A line for each field that differs after step `time`.
pub(super) fn of(run: &Run, time: usize) -> Vec<String> {
    let turns = &run.frames[time - 1].turns;
    let living = turns.iter().filter(|turn| !run.snapshots[time].actors[turn.actor].has_crashed);
    let lines = |&Turn { actor, .. }: &Turn| {
        let fields = |time: usize| &run.snapshots[time].actors[actor].fields;
        let whose = if turns.len() > 1 { run.names.actor(actor) + "'s " } else { String::new() };
        between(fields(time - 1), fields(time))
            .into_iter()
            .map(move |line| format!("{whose}{line}"))
    };
    living.flat_map(lines).collect()
}

/// The same for any two descriptions of one actor.
pub(crate) fn between(before: &[(String, String)], after: &[(String, String)]) -> Vec<String> {
    let [before, after] = [before, after].map(|fields| {
        let fields = fields.iter();
        fields.flat_map(|(name, value)| members(value).unwrap_or(vec![(name, value)])).collect()
    });
    differences(before, after)
}

type Fields<'a> = Vec<(&'a str, &'a str)>;

fn differences(mut before: Fields, after: Fields) -> Vec<String> {
    let mut lines = Vec::new();
    for (name, new) in after {
        // A protocol may show several fields under one name.
        let place = before.iter().position(|(known, _)| *known == name);
        let old = place.map_or("none", |place| before.remove(place).1);
        lines.extend((old != new).then(|| format!("{name}: {old} → {new}")));
    }
    lines.extend(before.iter().map(|(name, old)| format!("{name}: {old} → none")));
    lines
}

/// The members of a struct in its derived `Debug` form, which is what the default `describe` shows.
fn members(debug: &str) -> Option<Fields<'_>> {
    let is_name = |word: &str| word.chars().all(|c| c.is_alphanumeric() || c == '_');
    let (name, body) = debug.strip_suffix(" }")?.split_once(" { ")?;
    let mut depth = 0;
    let members = body.split(|c| {
        depth += i32::from("([{".contains(c)) - i32::from(")]}".contains(c));
        c == ',' && depth == 0
    });
    let named = members.map(|member| member.trim().split_once(": ").filter(|(n, _)| is_name(n)));
    named.collect::<Option<_>>().filter(|_| is_name(name))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_debug_form_is_split_only_at_its_own_members() {
        let debug = "Draft { queue: [(1, Seq(0)), (2, Seq(1))], inner: Inner { a: 1, b: 2 } }";
        let expected = [("queue", "[(1, Seq(0)), (2, Seq(1))]"), ("inner", "Inner { a: 1, b: 2 }")];
        assert_eq!(members(debug).unwrap(), expected);
        for other in ["{Bob, Carol}", "Unit", "Some(Inner { a: 1 })", "Odd { 1, 2 }"] {
            assert_eq!(members(other), None, "{other}");
        }
    }

    #[test]
    fn fields_may_come_and_go() {
        let lines = differences(
            vec![("a", "1"), ("b", "2"), ("c", "3")],
            vec![("c", "4"), ("a", "1"), ("d", "5")],
        );
        assert_eq!(lines, ["c: 3 → 4", "d: none → 5", "b: 2 → none"]);
    }
}
