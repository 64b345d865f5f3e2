//! What the user says about a run, beyond its logs.

use cykas_checkers::internal::Properties;
use cykas_checkers::{Agreement, Property};
use std::path::PathBuf;

#[derive(Clone, Debug, Default)]
pub(super) struct Instructions {
    /// The patterns for sends and for deliveries.
    pub(super) patterns: Option<(String, String)>,
    pub(super) view_pattern: Option<String>,
    /// Patterns for lines that are no events.
    pub(super) skipped: Vec<String>,
    /// Files that are no logs, and names that are no actors.
    pub(super) ignored: Vec<String>,
    /// Actors with their files, each actor's oldest first.
    pub(super) actors: Vec<(String, PathBuf)>,
    /// Other names, each with the actor that it means.
    pub(super) aliases: Vec<(String, String)>,
    /// The addressees of a send that names none.
    pub(super) to: Vec<String>,
    pub(super) crashed: Vec<String>,
    pub(super) self_delivery: Option<bool>,
    pub(super) unfinished: bool,
    /// If they are not the usual three.
    pub(super) properties: Option<Properties>,
    pub(super) agreement: Agreement,
}

impl Instructions {
    pub(super) fn named(&self) -> Properties {
        self.properties.unwrap_or(Properties::BASIC)
    }

    /// The properties that the verdict is about.
    pub(super) fn asked(&self) -> Properties {
        let named = self.named();
        if self.unfinished { named.without(named.eventual()) } else { named }
    }

    pub(super) fn checks(&self, property: Property) -> bool {
        self.asked().has(property)
    }

    pub(super) fn needs_deliveries(&self) -> bool {
        self.asked() != Property::Convergence.into()
    }

    /// The properties that a judgement lists.
    pub(super) fn listed(&self) -> Properties {
        Properties::BASIC.iter().chain(self.named().iter()).collect()
    }

    /// What `--unfinished` leaves out, for a sentence.
    pub(super) fn eventual(&self) -> &'static str {
        if self.named().has(Property::Convergence) {
            "liveness and convergence"
        } else {
            "liveness"
        }
    }
}
