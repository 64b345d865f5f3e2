//! A report for people.

use super::{Caveat, Counterexample, Record, Status, Verdict};
use crate::style::{BAD, GOOD, UNSURE, commas, grouped, grouped_digits, paint, plural, wrapped};
use crate::trace::{Run, heading, story};
use cykas_checkers::Property;
use cykas_search::Cutoff;
use std::collections::BTreeMap;

/// `is_verbose` adds how the search was done.
pub(crate) fn render(record: &Record, run: Option<&Run>, is_verbose: bool) -> String {
    let mut text = wrapped(&heading(&record.config), "", "  ") + "\n";
    text += &properties(&record.properties);
    let details = is_verbose.then(|| details(record)).into_iter().flatten();
    for (name, value) in figures(record).into_iter().chain(details) {
        text += &format!("  {name:<11}{value}\n");
    }
    text.extend(record.early_timeouts.map(timers));
    text.push('\n');
    if let Some((found, run)) = record.counterexample.as_ref().zip(run) {
        return text + &counterexample(found, run, record.cutoff);
    }
    text += &match (record.verdict, &record.shard) {
        (Verdict::Holds, None) => paint(GOOD, &format!("✓ holds: {}", extent(record))),
        (Verdict::Holds, Some(_)) => paint(GOOD, "✓ no violation in this shard"),
        _ => inconclusive(record.cutoff.unwrap_or(Cutoff::Interrupt)),
    };
    if let Some(budgets) = record.symbolic.as_ref().and_then(|s| s.failing_budgets.as_ref()) {
        let msgs = commas(budgets);
        text += &format!(
            "\n  some run fails within --msgs {msgs}, but the limit came before it was found"
        );
    }
    let has_hit_a_limit = matches!(record.cutoff, Some(Cutoff::Timeout | Cutoff::Memory));
    if has_hit_a_limit && record.early_timeouts.is_some() {
        text += "\n  no limit is enough if the state grows on every timeout";
    }
    text + "\n" + &Caveat::lines(&record.caveats)
}

pub(crate) fn inconclusive(cutoff: Cutoff) -> String {
    let headline = paint(UNSURE, &format!("? inconclusive: {}", cutoff.cause()));
    format!("{headline}\n  {}", cutoff.advice())
}

/// The line among the figures that says how much of a protocol's timing was covered.
pub(crate) fn timers(early_timeouts: usize) -> String {
    format!("  timers     at most {} in a run\n", plural(early_timeouts, "early timeout"))
}

pub(super) fn properties(statuses: &BTreeMap<Property, Status>) -> String {
    let line = |(property, status): (&Property, &Status)| {
        let status = match status {
            Status::Holds => paint(GOOD, "holds"),
            Status::Violated => paint(BAD, "violated"),
            Status::Unknown => "unknown".to_owned(),
        };
        format!("  {:<11}{status}\n", property.name())
    };
    statuses.iter().map(line).collect::<String>() + "\n"
}

pub(super) fn counterexample(found: &Counterexample, run: &Run, cutoff: Option<Cutoff>) -> String {
    let steps = plural(found.steps.len(), "step");
    let heading = match (found.shortest, found.loop_start, cutoff) {
        (true, ..) => format!("A shortest counterexample, in {steps}:"),
        (_, Some(_), _) => {
            format!("A counterexample that ends in a loop, in {steps} (perhaps not the shortest):")
        }
        (.., cutoff) => format!(
            "The best counterexample found, in {steps} (perhaps not the shortest{}):",
            cutoff.map(|cutoff| format!(": {}", cutoff.cause())).unwrap_or_default()
        ),
    };
    format!("{}\n{}", wrapped(&heading, "", ""), story::tell(run))
}

fn extent(record: &Record) -> &'static str {
    match record.config.window() {
        Some(_) => "every run within this window was searched, however long",
        None => "every run of this size was searched",
    }
}

fn figures(record: &Record) -> Vec<(&'static str, String)> {
    let (total, unique) =
        (grouped(record.counts.total_states), grouped(record.counts.unique_states));
    let holds = record.verdict == Verdict::Holds;
    let mut lines = Vec::new();
    if let Some(symbolic) = &record.symbolic {
        let states = grouped_digits(&symbolic.states);
        let states = format!("{states} with a watched message; dfs counts other states");
        lines.extend(holds.then_some(("states", states)));
    } else if let Some(coverage) = &record.shard {
        let (shard, own) = (coverage.shard, coverage.shard.parts(coverage.parts).len());
        let parts = plural(coverage.parts, "part");
        lines.push(("shard", format!("{} of {}: {own} of {parts}", shard.index, shard.of)));
        lines.push(("states", format!("{total} total, {unique} unique in the largest part")));
    } else {
        lines.push(("states", format!("{total} total, {unique} unique")));
    }
    let threads = plural(record.search.threads, "thread");
    lines.push(("time", format!("{:.2} s on {threads}", record.seconds)));
    if holds && record.symbolic.is_none() {
        let risk =
            format!("{:.0e} that the search took two states for one", record.collision_chance);
        lines.push(("risk", risk));
    }
    lines
}

fn details(record: &Record) -> Vec<(&'static str, String)> {
    let (method, strategy) = (record.search.method, record.search.method.strategy.name());
    if let Some(symbolic) = &record.symbolic {
        let nodes = format!("{} in the decision diagrams", grouped(symbolic.nodes));
        return vec![("search", strategy.to_owned()), ("nodes", nodes)];
    }
    let system = match (method.plain, record.search.renamings) {
        (true, _) => "plain".to_owned(),
        (_, 1) => "packed, no symmetry".to_owned(),
        (_, renamings) => format!("packed, {renamings} renamings"),
    };
    let mut lines = vec![("search", format!("{strategy}, {system}"))];
    // Beside a counterexample, a depth would pass for its length.
    let depth = plural(record.counts.max_depth, "step");
    lines.extend(record.counterexample.is_none().then_some(("depth", depth)));
    lines
}
