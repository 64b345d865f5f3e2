//! A run's sends as a scenario file, which makes a counterexample a regression test.

use crate::style::defused;
use crate::trace::{Run, Turn, flags_for_file};
use anyhow::{Context, Result, ensure};
use cykas_checkers::MessageId;
use cykas_models::internal::{Config, Scenario, Spec};
use serde_json::{Value, json};
use std::path::Path;

/// Each actor sends what it sent in the run, after the deliveries that it had then. So the run is
/// one of the scenario's. `program` is the binary that knows its protocol.
pub(crate) fn render(run: &Run, program: &str) -> Result<String> {
    ensure!(
        run.loop_start.is_none() || run.config().window().is_none(),
        "this run needs actors that send for ever, and a scenario ends; keep the trace, or use \
         `check --endless` as the test"
    );
    let sends = || run.frames.iter().filter(|frame| frame.sent.is_some());
    ensure!(sends().next().is_some(), "this run sends nothing, so keep its trace as the test");
    let names = run.names.exact();
    let format = sends().map(|frame| frame.step.format()).fold(1, u32::max);
    let actors = list((0..run.config().actors()).map(|actor| names.actor(actor)));
    let mut text = format!("format = {format}\nactors = {actors}\n");

    // For each actor: the messages for it that it has yet to deliver, and those that it has
    // delivered since its last send. A wrong or repeated delivery is nothing to wait for.
    let mut due: Vec<Vec<MessageId>> = vec![Vec::new(); run.config().actors()];
    let mut heard = due.clone();
    for frame in &run.frames {
        if let Some(message) = frame.sent {
            let actor = message.sender;
            let to = match *frame.step.to {
                [to] => json!(names.actor(to)).to_string(),
                _ => list(frame.step.to.iter().map(|&to| names.actor(to))),
            };
            let (name, from) = (json!(names.message(message)), json!(names.actor(actor)));
            text += &format!("\n[[message]]\nname = {name}\nfrom = {from}\nto = {to}\n");
            text.extend(
                frame.step.operation.iter().map(|one| format!("operation = {}\n", json!(one))),
            );
            if !heard[actor].is_empty() {
                text += &format!(
                    "after = {}\n",
                    list(heard[actor].drain(..).map(|m| names.message(m)))
                );
            }
            frame.step.to.iter().for_each(|&to| due[to].push(message));
        }
        for turn @ &Turn { actor, .. } in &frame.turns {
            let is_delivered = |message: &mut MessageId| turn.delivered().any(|m| m == *message);
            heard[actor].extend(due[actor].extract_if(.., is_delivered));
        }
    }

    let config = checking(&text, run.config()).context("this run does not fit a scenario")?;
    let outcome = run
        .finding
        .as_ref()
        .map_or("A run".to_owned(), |(_, finding)| format!("A failing run ({})", finding.name()));
    let command =
        defused(&format!("{program} check {}", flags_for_file(&config, Some(Path::new("FILE")))));
    Ok(format!("# {outcome} had these sends. To check every order of them:\n# {command}\n{text}"))
}

/// A JSON string is a TOML string too.
fn list(names: impl Iterator<Item = String>) -> String {
    format!("[{}]", names.map(|name| Value::from(name).to_string()).collect::<Vec<_>>().join(", "))
}

/// `config`, with the scenario in place of its program.
fn checking(scenario: &str, config: &Config) -> Result<Config> {
    let spec = Spec { scenario: Some(Scenario::from_toml(scenario)?), ..Spec::default() };
    let sending = Config::try_from(spec)?.sending;
    Ok(Config { sending, sends: None, self_sends: false, ..config.clone() })
}
