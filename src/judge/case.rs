//! One whole judgement: reading, pairing and replaying.

use super::convergence::Comparison;
use super::instructions::Instructions;
use super::limits::Headroom;
use super::read::{self, LogSource};
use super::recording::{Recording, Who};
use super::replay::{Objections, replay};
use super::{lost_ends, pairing};
use anyhow::{Result, ensure};
use cykas_checkers::{Monitor, Property};

pub(super) struct Case {
    pub(super) instructions: Instructions,
    pub(super) recording: Recording,
    pub(super) objections: Objections,
    pub(super) monitor: Monitor,
    pub(super) views: Comparison,
    /// Whether a broadcast is due at its own sender. `None` if there is no broadcast.
    pub(super) self_delivery: Option<bool>,
    /// Whether any delivery has its send.
    pub(super) has_pair: bool,
}

impl Case {
    pub(super) fn of(sources: &[LogSource], instructions: Instructions) -> Result<Self> {
        ensure!(!instructions.named().is_empty(), "no property is named; name at least one");
        ensure!(
            !instructions.asked().is_empty(),
            "--unfinished leaves {} out, so nothing is left to judge; drop one of the two flags",
            instructions.eventual()
        );
        ensure!(
            instructions.view_pattern.is_none() || instructions.named().has(Property::Convergence),
            "only convergence reads views; add it to --property, or drop --view"
        );
        let mut headroom = Headroom::default();
        let (mut recording, samples) = read::read(sources, &instructions, &mut headroom)?;
        lost_ends::find_cut_lines(&mut recording);
        let views = match instructions.checks(Property::Convergence) {
            true => Comparison::of(&recording),
            false => Comparison::default(),
        };
        if !instructions.needs_deliveries() {
            let (objections, monitor) = (Objections::default(), Monitor::new(0));
            let (self_delivery, has_pair) = (None, false);
            return Ok(Self {
                instructions,
                recording,
                objections,
                monitor,
                views,
                self_delivery,
                has_pair,
            });
        }
        lost_ends::restore_sends(&mut recording);
        headroom.claim(32 * recording.events().filter(|event| event.is_send()).count())?;
        pairing::pair(&mut recording)?;

        let has_pair = recording.events().any(|event| event.delivered().is_some());
        if !has_pair && (instructions.patterns.is_some() || should_have_paired(&recording)) {
            return Err(samples.unpaired());
        }
        let self_delivery = recording.events().any(|event| event.is_broadcast()).then(|| {
            instructions.self_delivery.unwrap_or_else(|| delivers_own_broadcast(&recording))
        });
        ensure!(
            self_delivery != Some(false) || recording.actors.len() > 1,
            "the logs show only {}, so its broadcasts go to nobody; give the logs of the others too",
            recording.called(0)
        );
        let (objections, monitor) =
            replay(&recording, &instructions, self_delivery == Some(true), &mut headroom)?;
        Ok(Self { instructions, recording, objections, monitor, views, self_delivery, has_pair })
    }

    /// Whether a last line is cut short, and neither a crash nor an unfinished run explains that.
    pub(super) fn has_odd_cut(&self) -> bool {
        let Recording { actors, cuts, .. } = &self.recording;
        let mut suspects = cuts.iter().flat_map(|cut| &cut.suspects);
        !self.instructions.unfinished && suspects.any(|&actor| !actors[actor].is_crashed)
    }
}

/// Whether there are sends, and deliveries whose sender's log is at hand.
fn should_have_paired(recording: &Recording) -> bool {
    let has_log = |from: Who| !recording.actors[usize::from(from)].lacks_log();
    recording.events().any(|event| event.is_send())
        && recording.events().any(|event| !event.is_send() && event.from().is_none_or(has_log))
}

fn delivers_own_broadcast(recording: &Recording) -> bool {
    recording.actors.iter().enumerate().any(|(at, actor)| {
        let own =
            actor.events.iter().filter_map(|event| event.delivered().filter(|m| m.sender == at));
        own.map(|message| recording.send_event(message)).any(|send| send.is_broadcast())
    })
}
