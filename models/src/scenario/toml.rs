//! Scenario files, and the line on which each mistake lies.

use super::Scenario;
use super::flaw::{Flaw, Place};
use super::script::{Line, Script, Spelling};
use crate::format::NEWEST_FORMAT;
use serde::Deserialize;
use toml::de::DeTable;

const SHAPE: &str = r#"each [[message]] has one name, from and to in quotes, and may have to = ["Bob", "Carol"], after = ["m1"], job = "50ms" and operation = "add""#;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(rename = "format")]
    _format: Option<u64>,
    #[serde(default)]
    actors: Vec<String>,
    #[serde(default)]
    message: Vec<Line>,
}

#[derive(Deserialize)]
struct Version {
    format: Option<u64>,
}

#[derive(Debug, thiserror::Error)]
#[error("line {line}: {cause}")]
pub struct ScenarioError {
    pub line: usize,
    pub cause: String,
    /// The line is no TOML at all.
    pub is_syntax: bool,
}

impl Scenario {
    pub fn from_toml(text: &str) -> Result<Self, ScenarioError> {
        let line_at = |offset| 1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
        let line_of = |place| line_at(offset_of(place, text).unwrap_or(0));
        let misspelt = |error: toml::de::Error| {
            let cause = error.message().trim();
            let is_shape =
                ["invalid type", "duplicate key"].iter().any(|words| cause.starts_with(words));
            let line = line_at(error.span().map_or(0, |span| span.start));
            let is_syntax = !is_shape && DeTable::parse(text).is_err();
            let cause = match is_shape {
                _ if cause.ends_with("expected u64") => format!("{cause}; write format = 1"),
                true => format!("{cause}; {SHAPE}"),
                false => cause.to_owned(),
            };
            ScenarioError { line, cause, is_syntax }
        };
        let flawed = |Flaw { place, cause, twin }| {
            let twin =
                twin.map(|(name, place)| format!(" ({name:?} is on line {})", line_of(place)));
            let cause = cause + &twin.unwrap_or_default();
            ScenarioError { line: line_of(place), cause, is_syntax: false }
        };

        // The version comes first: a newer file may well have keys that are unknown here.
        let version: Version = toml::from_str(text).map_err(misspelt)?;
        let newest = u64::from(NEWEST_FORMAT);
        if let Some(format) = version.format.filter(|format| !(1..=newest).contains(format)) {
            let cause =
                format!("format {format} is unknown; this cykas reads 1 to {newest}, so upgrade");
            return Err(flawed(Place::top("format").flaw(cause)));
        }
        let File { actors, message, .. } = toml::from_str(text).map_err(misspelt)?;
        Self::from_script(&Script { actors, message }, Spelling::Typed).map_err(flawed)
    }
}

fn offset_of(place: Place, text: &str) -> Option<usize> {
    let root = DeTable::parse(text).ok()?.into_inner();
    let Some(index) = place.message else { return Some(root.get(place.key)?.span().start) };
    let message = root.get("message")?.get_ref().get(index)?;
    Some(message.get_ref().get(place.key).unwrap_or(message).span().start)
}
