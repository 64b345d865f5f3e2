//! A report for people.

use super::{Caveat, Counterexample, Coverage, Record, Status, Verdict};
use crate::render::story;
use crate::style::{
    BAD, GOOD, UNSURE, commas, grouped, grouped_digits, listed, paint, plural, wrapped,
};
use crate::trace::{Run, heading};
use cykas_checkers::Property;
use cykas_models::internal::{Config, Takes};
use cykas_search::Strategy;
use cykas_search::internal::Cutoff;
use std::collections::BTreeMap;

/// `is_verbose` adds how the search was done.
pub(crate) fn render(record: &Record, run: Option<&Run>, is_verbose: bool) -> String {
    let mut text = title(&record.config);
    if let Some(coverage) = record.shard.as_ref().filter(|coverage| coverage.is_empty()) {
        return text + &empty_shard(coverage) + "\n" + &Caveat::lines(&record.caveats);
    }
    text += &properties(&record.properties);
    let details = is_verbose.then(|| details(record)).into_iter().flatten();
    for (name, value) in figures(record).into_iter().chain(details) {
        text += &format!("  {name:<11}{value}\n");
    }
    text.extend(record.early_timeouts.map(timers));
    text.push('\n');
    if let Some((found, run)) = record.counterexample.as_ref().or(record.stuck.as_ref()).zip(run) {
        return text + &counterexample(found, run, record.cutoff);
    }
    let verdict = match record.verdict {
        Verdict::Holds => paint(GOOD, &holds(record)),
        _ => cut_off(record),
    };
    let tip = record.tip.map(|tip| tip.lines("this size")).unwrap_or_default();
    text + &verdict + "\n" + &Caveat::lines(&record.caveats) + &tip
}

/// What is checked, and an empty line.
pub(crate) fn title(config: &Config) -> String {
    wrapped(&heading(config), "", "  ") + "\n"
}

fn empty_shard(coverage: &Coverage) -> String {
    format!("nothing to search: the whole check has only {}", plural(coverage.parts, "part"))
}

fn holds(record: &Record) -> String {
    let claim = match (&record.shard, record.config.window()) {
        (Some(_), _) => "no violation in this shard".to_owned(),
        (_, Some(window)) => {
            format!("holds: every run of any length within a window of {window} was searched")
        }
        _ => "holds: every run of this size was searched".to_owned(),
    };
    format!("✓ {claim}{}", bounds(&record.config, record.early_timeouts))
}

/// The end of a line that says "holds": each bound on a run, other than its size. `early_timeouts`
/// is absent for a protocol without timers.
pub(crate) fn bounds(config: &Config, early_timeouts: Option<usize>) -> String {
    // Early timeouts bound only a protocol with timers, but then even if nobody set them.
    let config = Config { early_timeouts, ..config.clone() };
    let mut bounds: Vec<_> =
        config.settings().filter(|setting| matches!(setting.takes, Takes::Count(_))).collect();
    bounds.sort_by_key(|setting| setting.key != "early_timeouts");
    let bounds = listed(bounds.iter().map(|setting| (setting.words)(&config)));
    if bounds.is_empty() { bounds } else { format!(", with {bounds}") }
}

fn cut_off(record: &Record) -> String {
    let cutoff = record.cutoff.unwrap_or(Cutoff::Interrupt);
    // No limit is high enough for a random search to come to an end.
    if record.search.method.strategy == Strategy::Random {
        return advised(cutoff.cause(), Cutoff::Sampled.advice());
    }
    let mut text = inconclusive(cutoff);
    if let Some(budgets) = record.symbolic.as_ref().and_then(|s| s.failing_budgets.as_ref()) {
        let msgs = commas(budgets);
        text += &format!(
            "\n  some run fails within --msgs {msgs}, but the limit came before it was found"
        );
    }
    let plain = record.search.method.plain;
    let is_free = !plain && record.shard.is_none() && record.config.window().is_none();
    match (cutoff, record.early_timeouts) {
        (Cutoff::Timeout | Cutoff::Memory, Some(_)) => {
            text += "\n  no limit is enough if the state grows on every timeout";
        }
        (Cutoff::Timeout | Cutoff::Memory, None) if is_free && !record.search.is_auto => {
            text += "\n  --search auto tries the other searches, which may reach much further";
        }
        _ => {}
    }
    text
}

pub(crate) fn inconclusive(cutoff: Cutoff) -> String {
    advised(cutoff.cause(), cutoff.advice())
}

/// An inconclusive verdict, and what to do about it.
pub(crate) fn advised(cause: &str, advice: &str) -> String {
    format!("{}\n  {advice}", paint(UNSURE, &format!("? inconclusive: {cause}")))
}

/// The line among the figures that says how much of a protocol's timing was covered.
pub(super) fn timers(early_timeouts: usize) -> String {
    format!("  timers     at most {} in a run\n", plural(early_timeouts, "early timeout"))
}

pub(super) fn properties(statuses: &BTreeMap<Property, Status>) -> String {
    let width = statuses.keys().map(|property| property.name().len() + 2).fold(11, usize::max);
    let line = |(property, status): (&Property, &Status)| {
        let status = match status {
            Status::Holds => paint(GOOD, "holds"),
            Status::Violated => paint(BAD, "violated"),
            Status::Unknown => "unknown".to_owned(),
        };
        format!("  {:<width$}{status}\n", property.name())
    };
    statuses.iter().map(line).collect::<String>() + "\n"
}

pub(crate) fn counterexample(found: &Counterexample, run: &Run, cutoff: Option<Cutoff>) -> String {
    let steps = plural(found.steps.len(), "step");
    let heading = match (found.shortest, found.loop_start, cutoff) {
        (.., Some(Cutoff::Stuck)) => {
            format!("Inconclusive: a handler does not return, in a run of {steps}:")
        }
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
    } else if record.search.method.strategy == Strategy::Reduced {
        lines.push(("states", format!("{total} total, {unique} stored; dfs counts other states")));
    } else {
        lines.push(("states", format!("{total} total, {unique} unique")));
    }
    let threads = plural(record.search.threads, "thread");
    lines.push(("time", format!("{:.2} s on {threads}", record.seconds)));
    let winner = || ("answered", format!("by --search {}", record.search.method.strategy.name()));
    lines.extend(record.search.is_auto.then(winner));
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
    let unit = if method.strategy == Strategy::Reduced { "macro-step" } else { "step" };
    let depth = plural(record.counts.max_depth, unit);
    lines.extend(record.counterexample.is_none().then_some(("depth", depth)));
    lines
}
