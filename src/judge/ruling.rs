//! A judgement as data, which is the JSON that scripts read, and as text.

use super::case::Case;
use super::instructions::Instructions;
use super::layout::{deliveries, wrapped};
use super::limits::OutOfMemory;
use super::story::{Story, numbered};
use super::{caveats, properties};
use crate::files::Kind;
use crate::render::views::side_by_side;
use crate::report::{Caveat, Status, Verdict};
use crate::style::{BAD, GOOD, UNSURE, paint, plural};
use cykas_checkers::{Agreement, Property};
use cykas_models::internal::oldest_format;
use serde::Serialize;
use std::collections::BTreeMap;

#[derive(Clone, Serialize)]
pub(super) struct Ruling {
    format: u32,
    kind: Kind,
    pub(super) verdict: Verdict,
    properties: BTreeMap<Property, Status>,
    pub(super) violations: BTreeMap<Property, u64>,
    pub(super) actors: usize,
    pub(super) sends: u64,
    pub(super) deliveries: u64,
    skipped_lines: u64,
    self_delivery: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    agreement: Option<Agreement>,
    pub(super) caveats: Vec<Caveat>,
    pub(super) examples: Vec<Story>,
    #[serde(skip)]
    is_self_delivery_given: bool,
    #[serde(skip)]
    left_out: Vec<Property>,
}

impl Ruling {
    pub(super) fn of(case: &Case) -> Self {
        let all = || case.instructions.listed().iter();
        let logged = || case.recording.events().filter(|event| !event.is_restored());
        Self {
            verdict: case.verdict(),
            properties: all().map(|property| (property, case.status(property))).collect(),
            violations: all().map(|property| (property, case.violations(property))).collect(),
            actors: case.recording.actors.len(),
            sends: logged().filter(|event| event.is_send()).count() as u64,
            deliveries: logged().filter(|event| !event.is_send()).count() as u64,
            skipped_lines: case.recording.left_out.lines,
            self_delivery: case.self_delivery,
            caveats: caveats::all(case),
            examples: case.stories(),
            is_self_delivery_given: case.instructions.self_delivery.is_some(),
            left_out: all().filter(|&property| !case.instructions.checks(property)).collect(),
            ..Self::blank(&case.instructions)
        }
    }

    pub(super) fn out_of_memory(instructions: &Instructions) -> Self {
        let caveats = vec![Caveat::new("memory", OutOfMemory.to_string())];
        Self { caveats, ..Self::blank(instructions) }
    }

    /// With nothing judged.
    fn blank(instructions: &Instructions) -> Self {
        let all = || instructions.listed().iter();
        let agreement = Some(instructions.agreement).filter(|&given| given != Agreement::Uniform);
        Self {
            format: oldest_format([
                (true, instructions.listed().format()),
                (agreement.is_some(), 3),
            ]),
            kind: Kind::Judgement,
            verdict: Verdict::Inconclusive,
            properties: all().map(|property| (property, Status::Unknown)).collect(),
            violations: all().map(|property| (property, 0)).collect(),
            actors: 0,
            sends: 0,
            deliveries: 0,
            skipped_lines: 0,
            self_delivery: None,
            agreement,
            caveats: Vec::new(),
            examples: Vec::new(),
            is_self_delivery_given: false,
            left_out: Vec::new(),
        }
    }

    pub(super) fn to_text(&self) -> String {
        // Any logs that were read to their end show an actor.
        if self.actors == 0 {
            let text = wrapped("? ", &format!("inconclusive: {OutOfMemory}"));
            return paint(UNSURE, text.trim_end()) + "\n";
        }
        let (actors, sends) = (plural(self.actors, "actor"), plural(self.sends as usize, "send"));
        let mut text =
            format!("A recorded run: {actors}, {sends}, {}\n", deliveries(self.deliveries, ""));
        if let Some(self_delivery) = self.self_delivery {
            let why = match (self.is_self_delivery_given, self_delivery) {
                (true, _) => "as --self-delivery says",
                (false, true) => "as some deliver their own",
                (false, false) => "as none delivers its own",
            };
            let sender = if self_delivery { "its sender too" } else { "but not its sender" };
            text += &format!("A broadcast is due at every actor, {sender}, {why}\n");
        }
        text.push('\n');
        text.extend(self.properties.keys().map(|&property| self.status_line(property)));
        text.push('\n');

        for (index, story) in self.examples.iter().enumerate() {
            let headline =
                wrapped("✗ ", &format!("{}: {}", story.property.name(), story.explanation));
            text += &format!("{}\n\n{}\n", paint(BAD, headline.trim_end()), numbered(&story.steps));
            if let Some((names, views)) = story.views() {
                text.extend(side_by_side(names, views).iter().map(|line| format!("  {line}\n")));
                text.push('\n');
            }
            let legend = story.legend.as_ref().filter(|_| index == 0);
            text.extend(legend.map(|legend| wrapped("  ", legend) + "\n"));
        }
        text += &match self.verdict {
            Verdict::Holds => paint(GOOD, "✓ holds in this one run") + "\n",
            Verdict::Inconclusive => {
                paint(UNSURE, "? inconclusive: the logs do not show enough") + "\n"
            }
            Verdict::Violated => String::new(),
        };
        let caveat = |caveat: &Caveat| paint(UNSURE, "!") + &wrapped("  ", &caveat.text)[1..];
        text.extend(self.caveats.iter().map(caveat));
        text
    }

    fn status_line(&self, property: Property) -> String {
        let status = match self.properties[&property] {
            Status::Holds => paint(GOOD, "holds"),
            Status::Violated => {
                format!(
                    "{}: {}",
                    paint(BAD, "violated"),
                    properties::counted(property, self.violations[&property])
                )
            }
            Status::Unknown if self.left_out.contains(&property) => "not judged".to_owned(),
            Status::Unknown => "unknown".to_owned(),
        };
        let width = self.properties.keys().map(|listed| listed.name().len()).max().unwrap_or(0);
        format!("  {:<width$}  {status}\n", property.name())
    }
}
