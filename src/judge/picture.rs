//! A story as a space-time diagram, of only the actors and events in it.

use super::layout::shortened;
use super::story::{Action, Step, Story};
use crate::render::diagram::{Arrow, Diagram, Ending, Point, Row};
use crate::render::views::sentences;
use crate::style::safe;
use cykas_checkers::Property;
use indexmap::IndexMap;

/// The captions have a message's name in full.
const LABEL_COLUMNS: usize = 14;

pub(super) fn draw(story: &Story) -> Diagram {
    let steps = &story.steps;
    let actors: IndexMap<_, _> =
        steps.iter().map(|step| (&step.actor, &step.shown.actor)).collect();
    let point = |index: usize| Point {
        actor: actors.get_index_of(&steps[index].actor).unwrap_or(0),
        time: index as f64 + 1.0,
    };
    let mut diagram = Diagram {
        title: format!("A violation of {} in a recorded run", story.property.name()),
        actors: actors.values().map(|&name| name.clone()).collect(),
        length: steps.len() as f64 + 0.7,
        violation: (steps[story.culprit].action == Action::Deliver).then(|| point(story.culprit)),
        conclusion: [story.explanation.clone()].into_iter().chain(story.legend.clone()).collect(),
        ..Diagram::default()
    };
    diagram
        .conclusion
        .extend(story.views().into_iter().flat_map(|(names, views)| sentences(names, views)));
    if story.property == Property::Causality {
        diagram.chain = (0..=story.culprit).map(point).collect();
    }
    for (index, step) in steps.iter().enumerate() {
        let Point { actor, time } = point(index);
        let (caption, detail) = (step.shown.sentence.clone(), step.shown.place.clone());
        diagram.rows.push(Row { time, label: (index + 1).to_string(), caption, detail });
        diagram.events.extend((step.action != Action::Missing).then(|| point(index)));

        let is_its_send = |send: &Step| {
            send.action == Action::Send && (&send.id, &send.from) == (&step.id, &step.from)
        };
        let Some(send) = steps[..index].iter().position(is_its_send) else { continue };
        diagram.arrows.push(Arrow {
            from: point(send),
            to: actor,
            ending: if step.action == Action::Missing {
                Ending::Lost(time)
            } else {
                Ending::Arrives(time)
            },
            kind: "message".into(),
            message: Some(safe(&shortened(&step.shown.message, LABEL_COLUMNS))),
            // A story about messages ends with the one that is late, misdelivered or missing.
            is_victim: index + 1 == steps.len(),
        });
    }
    diagram
}
