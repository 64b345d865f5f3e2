//! What the user says about a run, beyond its logs.

use cykas_checkers::Property;
use std::path::PathBuf;

#[derive(Clone, Debug, Default)]
pub(super) struct Instructions {
    /// The patterns for sends and for deliveries.
    pub(super) patterns: Option<(String, String)>,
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
    pub(super) property: Option<Property>,
}
