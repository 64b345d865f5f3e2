//! What a step changed in its actor's state, from the protocol's own `describe` and `view`.

use super::{foreign, views};
use crate::style::unisolated;
use crate::trace::{Run, Snapshot};
use cykas_checkers::Id;

/// A line for each field that differs after step `time`.
pub(super) fn of_fields(run: &Run, time: usize) -> Vec<String> {
    of_each_actor(run, time, |actor, snapshots| {
        let [before, after] = snapshots.map(|snapshot| &snapshot.actors[actor].fields);
        between(before, after)
    })
}

/// The same for any two descriptions of one actor.
pub(crate) fn between(before: &[(String, String)], after: &[(String, String)]) -> Vec<String> {
    let [before, after] = [before, after].map(|fields| {
        let fields = fields.iter();
        fields.flat_map(|(name, value)| members(value).unwrap_or(vec![(name, value)])).collect()
    });
    differences(before, after)
}

/// How step `time` changed what an application sees.
pub(super) fn of_view(run: &Run, time: usize) -> Vec<String> {
    of_each_actor(run, time, |actor, snapshots| {
        let view = |snapshot| view_in(snapshot, actor);
        let texts @ [old, new] = snapshots.map(view);
        if old == new { Vec::new() } else { views::changes("view", texts) }
    })
}

pub(super) fn view_in(snapshot: &Snapshot, actor: Id) -> &str {
    snapshot.actors[actor].view.as_ref().map_or("none", |(_, text)| text)
}

/// `lines` is given the states before and after the step.
fn of_each_actor(
    run: &Run,
    time: usize,
    lines: impl Fn(Id, [&Snapshot; 2]) -> Vec<String>,
) -> Vec<String> {
    let (turns, snapshots) =
        (&run.frames[time - 1].turns, [time - 1, time].map(|time| &*run.snapshots[time]));
    let living = turns
        .iter()
        .map(|turn| turn.actor)
        .filter(|&actor| !snapshots[1].actors[actor].has_crashed);
    let named = |actor| {
        let whose = if turns.len() > 1 { run.names.actor(actor) + "'s " } else { String::new() };
        lines(actor, snapshots).into_iter().map(move |line| format!("{whose}{line}"))
    };
    living.flat_map(named).collect()
}

type Fields<'a> = Vec<(&'a str, &'a str)>;

fn differences(mut before: Fields, after: Fields) -> Vec<String> {
    let mut lines = Vec::new();
    for (name, new) in after {
        // A protocol may show several fields under one name.
        let place = before.iter().position(|(known, _)| *known == name);
        let old = place.map_or("none", |place| before.remove(place).1);
        lines.extend(change(name, old, new));
    }
    lines.extend(before.iter().flat_map(|(name, old)| change(name, old, "none")));
    lines
}

fn change(name: &str, old: &str, new: &str) -> Vec<String> {
    match foreign::bounded(name) {
        _ if old == new => Vec::new(),
        name if foreign::is_long(old) || foreign::is_long(new) => {
            views::changes(&name, [&unisolated(old), &unisolated(new)])
        }
        name => vec![format!("{name}: {} → {}", foreign::tamed(old), foreign::tamed(new))],
    }
}

/// The members of a struct in its derived `Debug` form, which is what the default `describe` shows.
fn members(debug: &str) -> Option<Fields<'_>> {
    let is_name = |word: &str| word.chars().all(|c| c.is_alphanumeric() || c == '_');
    let (name, body) = debug.strip_suffix(" }")?.split_once(" { ")?;
    let members = views::split(body, ',')?.into_iter();
    let named = members.map(|member| member.split_once(": ").filter(|(n, _)| is_name(n)));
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
