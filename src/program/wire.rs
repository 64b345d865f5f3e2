//! The JSON of requests and replies, as docs/programs.md has it.

use super::conversation::Heard;
use super::outcome::Parcel;
use super::{quote, token};
use crate::style::defused;
use cykas_checkers::{Agreement, Id, Property};
use cykas_models::internal::{Input, Timer};
use serde::de::IgnoredAny;
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;
use serde_json::{Value, json};
use std::fmt::Write;

const MAX_WORD_CHARS: usize = 80;

pub(super) struct Request<'a> {
    /// The members of the object, but for `id` and `quiet`.
    pub(super) body: &'a str,
    /// It repeats a known step, so the reply need say nothing.
    pub(super) is_quiet: bool,
}

pub(super) fn lines(requests: &[Request], first_id: u64) -> String {
    let mut text = String::new();
    for (id, Request { body, is_quiet }) in (first_id..).zip(requests) {
        let quiet = if *is_quiet { r#","quiet":true"# } else { "" };
        let _ = writeln!(text, r#"{{"id":{id},{body}{quiet}}}"#);
    }
    text
}

pub(super) fn hello(tag: &str) -> String {
    format!(r#""type":"hello","version":1,"tag":"{tag}""#)
}

pub(super) fn init(me: Id, actors: usize, seed: u64) -> String {
    format!(r#""type":"init","me":{me},"actors":{actors},"seed":{seed}"#)
}

pub(super) fn request(input: &Input) -> String {
    match input {
        Input::Send { to, message, operation } => {
            let operation =
                operation.as_deref().map(|name| format!(r#","operation":{}"#, json!(name)));
            let (to, message) = (json!(**to), token::text(*message));
            format!(
                r#""type":"send","to":{to},"message":"{message}"{}"#,
                operation.unwrap_or_default()
            )
        }
        Input::Receive { from, packet } => {
            format!(r#""type":"receive","from":{from},"packet":{}"#, Parcel::of(&*packet.0).text)
        }
        Input::Timeout { timer: Timer::Name(name) } => {
            format!(r#""type":"timeout","timer":{}"#, json!(name))
        }
        Input::Timeout { timer: Timer::Number(_) } => unreachable!("only armed timers fire"),
        Input::Restart => r#""type":"restart""#.to_owned(),
        Input::Crashed { peer } => format!(r#""type":"crashed","peer":{peer}"#),
        Input::Reconnected { peer } => format!(r#""type":"reconnected","peer":{peer}"#),
    }
}

/// The reply to `hello`.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "an object")]
pub(super) struct Declarations {
    id: Option<u64>,
    pub(super) name: Option<String>,
    pub(super) sends: Reach,
    pub(super) symmetric: bool,
    pub(super) promises: Option<Vec<Property>>,
    pub(super) agreement: Agreement,
    pub(super) operations: Vec<String>,
    pub(super) notices: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Reach {
    #[default]
    Unicast,
    Multicast,
    Broadcast,
    Everyone,
}

/// The reply to any other request. A list may be `null`, which is how Go writes an empty one.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object")]
pub(super) struct Reply<'a> {
    id: Option<u64>,
    #[serde(borrow)]
    pub(super) transmit: Option<Vec<Transmit<'a>>>,
    pub(super) deliver: Option<Vec<Delivered>>,
    pub(super) timers: Option<Vec<String>>,
    pub(super) state: Option<&'a RawValue>,
    #[serde(default, deserialize_with = "even_if_null")]
    pub(super) view: Option<&'a RawValue>,
    pub(super) error: Option<String>,
    pub(super) trace: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with `to` and `packet`")]
pub(super) struct Transmit<'a> {
    pub(super) to: i64,
    #[serde(borrow)]
    pub(super) packet: Option<&'a RawValue>,
    pub(super) kind: Option<String>,
    pub(super) carries: Option<Vec<String>>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "`deliver` holds messages, and lists of messages")]
pub(super) enum Delivered {
    One(String),
    Set(Vec<String>),
}

fn even_if_null<'de, D: Deserializer<'de>>(from: D) -> Result<Option<&'de RawValue>, D::Error> {
    <&RawValue>::deserialize(from).map(Some)
}

impl<'a> Heard<'a> {
    pub(super) fn declarations(&self) -> Result<Declarations, String> {
        let declared: Declarations = self.parse()?;
        self.require_id(declared.id)?;
        for (place, operation) in declared.operations.iter().enumerate() {
            require_word("an operation", operation).map_err(|flaw| self.blame(&flaw))?;
            if declared.operations[..place].contains(operation) {
                return Err(self.blame("`operations` has a name twice; remove one"));
            }
        }
        Ok(declared)
    }

    pub(super) fn reply(&self) -> Result<Reply<'a>, String> {
        let reply: Reply = self.parse()?;
        self.require_id(reply.id).map(|()| reply)
    }

    /// Whether a quiet step threw.
    pub(super) fn has_error(&self) -> Result<bool, String> {
        #[derive(Deserialize)]
        struct Quiet {
            id: Option<u64>,
            error: Option<IgnoredAny>,
        }
        let quiet: Quiet = self.parse()?;
        self.require_id(quiet.id).map(|()| quiet.error.is_some())
    }

    pub(super) fn blame(&self, flaw: &str) -> String {
        format!("the program's reply is wrong: {flaw}\n  reply    {}", quote::line(self.json))
    }

    fn parse<T: Deserialize<'a>>(&self) -> Result<T, String> {
        let Ok(text) = str::from_utf8(self.json) else {
            return Err(self.blame("it is not UTF-8; write bytes as escapes, or in Base64"));
        };
        // serde would take a list for a struct too.
        let is_object = text.trim_start().starts_with('{');
        let flaw = match serde_json::from_str(text) {
            Ok(parsed) if is_object => return Ok(parsed),
            Err(error) if is_object && error.is_data() => {
                quote::line(error.to_string().replace(" at line 1 ", " at ").as_bytes())
            }
            _ => match serde_json::from_str::<Value>(text) {
                Ok(_) => "it is not an object; put its keys in braces".to_owned(),
                Err(error) => format!("it is not JSON ({error}); write one object, on one line"),
            },
        };
        Err(self.blame(&flaw))
    }

    fn require_id(&self, id: Option<u64>) -> Result<(), String> {
        if id == Some(self.id) {
            return Ok(());
        }
        let fix = "answer each request once, in order, with the request's own `id`";
        Err(self.blame(&format!("its `id` must be {}; {fix}", self.id)))
    }
}

/// For a name that traces hold, and that every rendering shows as it is.
pub(super) fn require_word(what: &str, word: &str) -> Result<(), String> {
    if (1..=MAX_WORD_CHARS).contains(&word.chars().count()) && defused(word) == word {
        return Ok(());
    }
    Err(format!("{what} needs 1 to {MAX_WORD_CHARS} characters, and no control character"))
}
