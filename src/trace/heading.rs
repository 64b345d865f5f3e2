//! A configuration in words, and as flags.

use crate::style::{at_most, commas, plural, safe, shell_word};
use cykas_models::Network;
use cykas_models::scenario::Scenario;
use cykas_models::system::config::{Config, Program, Spec};
use std::path::Path;

/// What is checked, in a line.
pub(crate) fn heading(config: &Config) -> String {
    let program = match &config.program {
        Program::Budgets(budgets) if budgets.iter().all(|&budget| budget == budgets[0]) => {
            format!("up to {} each", plural(budgets[0], "message"))
        }
        Program::Budgets(budgets) => format!("up to {budgets:?} messages"),
        Program::Endless { window, .. } => format!("sending for ever with a window of {window}"),
        Program::Scenario(scenario) => format!("a scenario ({})", cast(scenario)),
    };
    with_size(config, vec![plural(config.actors(), "actor"), program])
}

pub(crate) fn heading_without_size(config: &Config) -> String {
    with_size(config, vec!["ever larger sizes".to_owned()])
}

fn with_size(config: &Config, mut parts: Vec<String>) -> String {
    parts.extend(whom(config));
    if config.network != Network::Unordered {
        parts.push(format!("{} network", config.network.name()));
    }
    parts.extend((config.faults > 0).then(|| at_most(config.faults, "fault")));
    parts.extend(rest(config));
    format!("{}: {}", config.protocol, parts.join(", "))
}

/// All that is not the default, but for the protocol, the size and the network.
pub(crate) fn particulars(config: &Config) -> impl Iterator<Item = String> {
    whom(config).chain(rest(config))
}

fn whom(config: &Config) -> impl Iterator<Item = String> {
    let sends = config.sends.map(|sends| sends.name());
    sends.into_iter().chain(config.self_sends.then_some("self-sends")).map(str::to_owned)
}

fn rest(config: &Config) -> impl Iterator<Item = String> {
    let parts = [
        config.early_timeouts.map(|count| at_most(count, "early timeout")),
        (config.restarts > 0).then(|| at_most(config.restarts, "restart")),
        config.equal_payloads.then(|| "equal payloads".to_owned()),
        config.property.map(|property| format!("{} only", property.name())),
    ];
    parts.into_iter().flatten()
}

/// A scenario's actors, with commas between.
pub(crate) fn cast(scenario: &Scenario) -> String {
    scenario.actors().iter().map(|name| safe(name)).collect::<Vec<_>>().join(", ")
}

/// Flags that give `config` again, ready for a shell. `scenario` is the file of its scenario.
pub(crate) fn as_flags(config: &Config, scenario: Option<&Path>) -> String {
    let mut words = vec![format!("--protocol {}", shell_word(&config.protocol))];
    words.push(match &config.program {
        Program::Budgets(each) if each.iter().all(|&budget| budget == each[0]) => {
            format!("--actors {} --msgs {}", each.len(), each[0])
        }
        Program::Budgets(each) => format!("--msgs {}", commas(each)),
        Program::Endless { actors, window } => {
            format!("--actors {actors} --endless --window {window}")
        }
        Program::Scenario(_) => {
            let path = scenario.unwrap_or(Path::new(""));
            // A word of its own would pass for a flag.
            let joint = if path.to_string_lossy().starts_with('-') { '=' } else { ' ' };
            format!("--scenario{joint}{}", shell_word(path))
        }
    });
    let Spec { network, faults, early_timeouts, restarts, .. } = config.clone().into();
    words.extend(config.sends.map(|sends| format!("--sends {}", sends.name())));
    words.extend(config.self_sends.then(|| "--self-sends".to_owned()));
    words.extend((network != Network::Unordered).then(|| format!("--network {}", network.name())));
    words.extend(faults.filter(|&faults| faults != 1).map(|faults| format!("--faults {faults}")));
    words.extend(early_timeouts.map(|count| format!("--early-timeouts {count}")));
    words.extend(restarts.map(|count| format!("--restarts {count}")));
    words.extend(config.equal_payloads.then(|| "--equal-payloads".to_owned()));
    words.extend(config.property.map(|property| format!("--property {}", property.name())));
    words.join(" ")
}
