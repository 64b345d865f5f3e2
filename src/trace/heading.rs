//! A configuration in words, and as flags.

use crate::style::{commas, listed, plural, safe, shell_word};
use cykas_models::Property;
use cykas_models::internal::{Config, Scenario, Sending, Setting, Setup};
use itertools::Itertools;
use serde_json::Value;
use std::path::Path;

/// What is checked, in a line.
pub(crate) fn heading(config: &Config) -> String {
    let program = match &config.sending {
        Sending::Budgets(budgets) if budgets.iter().all_equal() => {
            format!("up to {} each", plural(budgets[0], "message"))
        }
        Sending::Budgets(budgets) => format!("up to {budgets:?} messages"),
        Sending::Endless { window, .. } => {
            format!(
                "sending for ever, each with at most {} under way (the window)",
                plural(*window, "message")
            )
        }
        Sending::Scenario(scenario) => format!("a scenario ({})", cast(scenario)),
    };
    with_size(config, vec![plural(config.actors(), "actor"), program])
}

pub(crate) fn heading_without_size(config: &Config) -> String {
    with_size(config, vec!["ever larger sizes".to_owned()])
}

fn with_size(config: &Config, mut parts: Vec<String>) -> String {
    parts.extend(settings(config, |setting| setting.key != "faults" || config.faults() > 0));
    format!("{}: {}", config.protocol, parts.join(", "))
}

/// All that is not the default, but for the protocol, the size and the network.
pub(crate) fn particulars(config: &Config) -> impl Iterator<Item = String> {
    settings(config, |setting| !["network", "faults"].contains(&setting.key))
}

fn settings(config: &Config, is_shown: impl Fn(&&Setting) -> bool) -> impl Iterator<Item = String> {
    let words = config.settings().filter(is_shown).map(|setting| (setting.words)(config));
    (words.chain(seed(config).map(|seed| format!("seed {seed}"))))
        .chain(config.property.map(|set| listed(set.iter().map(|one| one.name().into())) + " only"))
}

/// A program's, unless it is the default.
fn seed(config: &Config) -> Option<u64> {
    config.program.map(|program| program.seed).filter(|&seed| seed != 0)
}

/// A scenario's actors, with commas between.
pub(crate) fn cast(scenario: &Scenario) -> String {
    scenario.actors().iter().map(|name| safe(name)).collect::<Vec<_>>().join(", ")
}

/// Flags that give `config` again. `scenario` is the file of its scenario. No file holds a
/// program's command, so that is left for the reader to fill in.
pub(crate) fn flags_for_file(config: &Config, scenario: Option<&Path>) -> String {
    flags(config, "COMMAND", scenario)
}

/// The same, with the command.
pub(crate) fn flags_for_shell(setup: &Setup, scenario: Option<&Path>) -> String {
    let command = setup.protocol.program.as_ref().map_or("", |launch| &launch.command);
    flags(&setup.config, command, scenario)
}

fn flags(config: &Config, command: &str, scenario: Option<&Path>) -> String {
    let mut words = vec![match config.program {
        Some(_) => format!("--exec {}", shell_word(command)),
        None => format!("--protocol {}", shell_word(&config.protocol)),
    }];
    words.extend(seed(config).map(|seed| format!("--seed {seed}")));
    words.push(match &config.sending {
        Sending::Budgets(each) if each.iter().all_equal() => {
            format!("--actors {} --msgs {}", each.len(), each[0])
        }
        Sending::Budgets(each) => format!("--msgs {}", commas(each)),
        Sending::Endless { actors, window } => {
            format!("--actors {actors} --endless --window {window}")
        }
        Sending::Scenario(_) => {
            let path = scenario.unwrap_or(Path::new(""));
            // A word of its own would pass for a flag.
            let joint = if path.to_string_lossy().starts_with('-') { '=' } else { ' ' };
            format!("--scenario{joint}{}", shell_word(path))
        }
    });
    let values = serde_json::json!(config);
    for setting in config.settings().filter(|s| s.key != "faults" || config.faults() != 1) {
        words.push(format!("--{}", setting.flag()));
        match &values[setting.key] {
            Value::Bool(_) => {}
            value => words.push(value.as_str().map_or_else(|| value.to_string(), str::to_owned)),
        }
    }
    words.extend(config.property.map(|set| {
        format!("--property {}", Vec::from_iter(set.iter().map(Property::name)).join(","))
    }));
    words.join(" ")
}
