//! One violation as the few events that make it, each with its file and line.

use super::layout::{COLUMNS, wrapped};
use cykas_checkers::Property;
use serde::Serialize;
use unicode_width::UnicodeWidthStr;

#[derive(Clone, Serialize)]
pub(super) struct Story {
    pub(super) property: Property,
    pub(super) explanation: String,
    /// In an order in which they can have happened.
    #[serde(rename = "events")]
    pub(super) steps: Vec<Step>,
    /// The step that breaks the property.
    #[serde(skip)]
    pub(super) culprit: usize,
    /// How to read the names of messages, if that needs saying.
    #[serde(skip)]
    pub(super) legend: Option<String>,
}

impl Story {
    /// Two actors' names and their views, if it is about those.
    pub(super) fn views(&self) -> Option<([&str; 2], [&str; 2])> {
        let [one, other] = &self.steps[..] else { return None };
        Some(([&one.shown.actor, &other.shown.actor], [one.view.as_ref()?, other.view.as_ref()?]))
    }
}

/// The JSON has names as the logs write them. The rest is ready to show.
#[derive(Clone, Serialize)]
pub(super) struct Step {
    pub(super) actor: String,
    pub(super) action: Action,
    pub(super) id: Option<String>,
    pub(super) from: Option<String>,
    pub(super) file: Option<String>,
    pub(super) line: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) view: Option<String>,
    #[serde(skip)]
    pub(super) shown: Shown,
}

#[derive(Clone)]
pub(super) struct Shown {
    pub(super) actor: String,
    pub(super) message: String,
    pub(super) sentence: String,
    pub(super) place: String,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Action {
    Send,
    Deliver,
    /// A delivery that is due, and is not in the log.
    Missing,
    View,
}

/// Each step with its place: beside it if all fit, and otherwise below it.
pub(super) fn numbered(steps: &[Step]) -> String {
    let widest =
        |width: fn(&Shown) -> usize| steps.iter().map(|step| width(&step.shown)).max().unwrap_or(0);
    let (left, right) = (widest(|step| step.sentence.width()), widest(|step| step.place.width()));
    let digits = steps.len().to_string().len() + 2;
    let line = |(number, step): (usize, &Step)| {
        let (Shown { sentence, place, .. }, number) = (&step.shown, format!("{number:>digits$}. "));
        if number.len() + left + 2 + right <= COLUMNS {
            format!("{number}{sentence}{}{place}\n", " ".repeat(left + 2 - sentence.width()))
        } else {
            format!("{}{}{place}\n", wrapped(&number, sentence), " ".repeat(number.len() + 2))
        }
    };
    (1..).zip(steps).map(line).collect()
}
