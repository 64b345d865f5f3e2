//! The settings of a check, one row each. A row makes the key in files, the flag with its help, the
//! words in headings, and the feature that an engine must accept.

use super::config::{ConfigError, Msgs, Sending};
use crate::scenario::Scenario;
use crate::typed::{any_case, any_case_or_null};
use crate::{Network, Sends};
use cykas_checkers::Agreement;
use cykas_checkers::internal::Properties;
use serde::{Deserialize, Deserializer, Serialize};

/// What is known of one setting.
pub struct Setting {
    /// Its key in files. Its flag has hyphens for the underscores.
    pub key: &'static str,
    pub help: &'static str,
    pub takes: Takes,
    /// The oldest file format that has it.
    pub format: u32,
    /// Whether a configuration has it at other than its default.
    pub(super) is_set: fn(&Config) -> bool,
    /// What a heading says of it then.
    pub words: fn(&Config) -> String,
}

/// What follows a flag.
pub enum Takes {
    Nothing,
    /// A number, which the help calls by this letter.
    Count(&'static str),
    OneOf(fn() -> Vec<&'static str>),
}

/// Says that a protocol is a program's. A file holds no command, and so can start none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "an object, like {\"seed\": 0}")]
pub struct Seeded {
    pub seed: u64,
}

macro_rules! settings {
    ($($(#[doc = $help:literal])+ #[serde $serde:tt]
       $key:ident: $type:ty = ($takes:expr, format $format:literal, $words:expr);)*) => {
        /// A configuration as a user gives it: with gaps, and perhaps with contradictions.
        #[derive(Clone, Debug, Default, Serialize, Deserialize)]
        #[serde(default, deny_unknown_fields)]
        pub struct Spec {
            pub protocol: Option<String>,
            #[serde(skip_serializing_if = "is_default")]
            pub program: Option<Seeded>,
            #[serde(skip_serializing_if = "is_default")]
            pub actors: Option<usize>,
            #[serde(skip_serializing_if = "Option::is_none")]
            pub msgs: Option<Msgs>,
            $(#[serde $serde] pub $key: $type,)*
            #[serde(skip_serializing_if = "is_default")]
            pub endless: bool,
            #[serde(skip_serializing_if = "is_default")]
            pub window: Option<usize>,
            #[serde(skip_serializing_if = "is_default", with = "one_or_several")]
            pub property: Option<Properties>,
            #[serde(skip_serializing_if = "is_default")]
            pub scenario: Option<Scenario>,
        }

        /// A configuration that is complete, consistent and within the limits.
        #[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
        #[serde(try_from = "Spec", into = "Spec")]
        pub struct Config {
            pub protocol: String,
            pub program: Option<Seeded>,
            pub sending: Sending,
            /// The properties to check, if they are not the usual three.
            pub property: Option<Properties>,
            $(pub $key: $type,)*
        }

        impl TryFrom<Spec> for Config {
            type Error = ConfigError;

            fn try_from(spec: Spec) -> Result<Self, ConfigError> {
                let (sending, property, program) = (spec.sending()?, spec.property, spec.program);
                let protocol = spec.protocol.unwrap_or_else(|| "cykas".to_owned());
                Self { protocol, program, sending, property, $($key: spec.$key,)* }.completed()
            }
        }

        impl From<Config> for Spec {
            fn from(config: Config) -> Self {
                let (protocol, property) = (Some(config.protocol), config.property);
                let program = config.program;
                Self { protocol, program, property, $($key: config.$key,)* ..config.sending.into() }
            }
        }

        const ROWS: &[Setting] = &[$(Setting {
            key: stringify!($key),
            help: concat!($($help),+),
            takes: $takes,
            format: $format,
            is_set: |config| !is_default(&config.$key),
            words: $words,
        }),*];
    };
}

// In the order of the keys in files, on which the checksums of stored shards depend.
settings! {
    /// Let an actor send to itself
    #[serde(skip_serializing_if = "is_default")]
    self_sends: bool = (Takes::Nothing, format 1, |config| match config.sends {
        Some(Sends::Broadcast) => "also to the sender".into(),
        _ => "self-sends".into(),
    });

    /// Whom a message goes to: one other actor, all of them, or any set of them
    /// [default: unicast, unless the protocol only broadcasts]
    #[serde(skip_serializing_if = "is_default", deserialize_with = "any_case_or_null")]
    sends: Option<Sends> = (
        Takes::OneOf(|| Sends::ALL.iter().map(|sends| sends.name()).collect()),
        format 2,
        |config| config.sends.unwrap_or_default().name().into()
    );

    /// What the network may do to packets [default: unordered]
    #[serde(deserialize_with = "any_case")]
    network: Network =
        (Takes::OneOf(Network::names), format 1, |c| format!("{} network", c.network.name()));

    /// Most packets that a lossy, duplicating or unreliable network drops or duplicates [default: 1]
    #[serde(skip_serializing_if = "is_default")]
    faults: Option<usize> = (Takes::Count("K"), format 1, |c| at_most(c.faults(), "fault"));

    /// Most times in a run that a timer fires too soon, while packets are in flight [default: 1]
    #[serde(skip_serializing_if = "is_default")]
    early_timeouts: Option<usize> =
        (Takes::Count("E"), format 2, |c| at_most(c.early_timeouts(), "early timeout"));

    /// Most times in a run that an actor restarts [default: 0]
    #[serde(skip_serializing_if = "is_default", deserialize_with = "zero_if_null")]
    restarts: usize = (Takes::Count("K"), format 2, |c| at_most(c.restarts, "restart"));

    /// Make all messages look alike to the protocol
    #[serde(skip_serializing_if = "is_default")]
    equal_payloads: bool = (Takes::Nothing, format 2, |_| "equal payloads".into());

    /// Most actors that crash for good in a run [default: 0]
    #[serde(skip_serializing_if = "is_default", deserialize_with = "zero_if_null")]
    crashes: usize = (Takes::Count("K"), format 3, |c| at_most(c.crashes, "crash"));

    /// When a crashed actor's message is still owed: if anyone delivered it, if a survivor did, or never
    /// [default: uniform, or what the protocol declares]
    #[serde(skip_serializing_if = "is_default", deserialize_with = "any_case_or_null")]
    agreement: Option<Agreement> = (
        Takes::OneOf(|| Agreement::ALL.iter().map(|agreement| agreement.name()).collect()),
        format 3,
        |config| format!("{} agreement", config.agreement.unwrap_or_default().name().replace("none", "no"))
    );

    /// Most times in a run that the connection between two actors breaks [default: 0]
    #[serde(skip_serializing_if = "is_default", deserialize_with = "zero_if_null")]
    breaks: usize = (Takes::Count("K"), format 3, |c| at_most(c.breaks, "break"));
}

impl Setting {
    /// In the order for readers, who ask whom a message goes to before whether that includes oneself.
    pub fn all() -> impl Iterator<Item = &'static Self> {
        [&ROWS[1], &ROWS[0]].into_iter().chain(&ROWS[2..])
    }

    /// Without the hyphens in front.
    pub fn flag(&self) -> String {
        self.key.replace('_', "-")
    }
}

fn at_most(count: usize, noun: &str) -> String {
    let plural = if noun.ends_with("sh") { "es" } else { "s" };
    match count {
        0 => format!("no {noun}{plural}"),
        1 => format!("at most 1 {noun}"),
        _ => format!("at most {count} {noun}{plural}"),
    }
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

fn zero_if_null<'de, D: Deserializer<'de>>(from: D) -> Result<usize, D::Error> {
    Option::deserialize(from).map(Option::unwrap_or_default)
}

/// In files, one property is a string, and several are a list.
mod one_or_several {
    use crate::typed::any_case;
    use cykas_checkers::Property;
    use cykas_checkers::internal::Properties;
    use serde::de::{Error, IntoDeserializer};
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    #[derive(Deserialize)]
    #[serde(untagged, expecting = "invalid type: `property` must be a name, or a list of names")]
    enum Names {
        One(String),
        Several(Vec<String>),
    }

    pub(super) fn serialize<S: Serializer>(
        set: &Option<Properties>,
        to: S,
    ) -> Result<S::Ok, S::Error> {
        match &*Vec::from_iter(set.unwrap_or_default().iter()) {
            [one] => one.serialize(to),
            several => several.serialize(to),
        }
    }

    pub(super) fn deserialize<'de, D: Deserializer<'de>>(
        from: D,
    ) -> Result<Option<Properties>, D::Error> {
        let names = match Option::deserialize(from)? {
            None => return Ok(None),
            Some(Names::One(name)) => vec![name],
            Some(Names::Several(names)) => names,
        };
        let property = |name: String| any_case::<_, Property>(name.into_deserializer());
        let set: Properties = names.into_iter().map(property).collect::<Result<_, D::Error>>()?;
        if set.is_empty() {
            Err(Error::custom("`property` is empty; name at least one"))
        } else {
            Ok(Some(set))
        }
    }
}
