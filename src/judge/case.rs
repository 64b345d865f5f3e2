//! One whole judgement: reading, pairing, replaying, and the status of each property.

use super::instructions::Instructions;
use super::read::{self, LogSource};
use super::recording::{Handover, Recording};
use super::replay::{Objections, replay};
use super::story::{Story, Teller};
use super::{lost_ends, pairing};
use crate::report::{Status, Verdict};
use anyhow::{Result, anyhow, ensure};
use cykas_checkers::{Monitor, Property};

pub(super) struct Case {
    pub(super) instructions: Instructions,
    pub(super) recording: Recording,
    pub(super) objections: Objections,
    pub(super) monitor: Monitor,
    /// Whether a broadcast is due at its own sender. `None` if there is no broadcast.
    pub(super) self_delivery: Option<bool>,
    /// Whether any delivery has its send.
    pub(super) has_pair: bool,
}

impl Case {
    pub(super) fn of(sources: &[LogSource], instructions: &Instructions) -> Result<Self> {
        ensure!(
            Property::ALL.iter().any(|&property| instructions.checks(property)),
            "--unfinished leaves liveness out, so nothing is left to judge; drop one of the two flags"
        );
        let (mut recording, samples) = read::read(sources, instructions)?;
        lost_ends::drop_cut_lines(&mut recording);
        lost_ends::restore_sends(&mut recording);
        pairing::pair(&mut recording)?;

        let has_pair = recording.events().any(|event| event.delivered().is_some());
        if !has_pair && (instructions.patterns.is_some() || should_have_paired(&recording)) {
            return Err(samples.unpaired());
        }
        let has_broadcast =
            recording.events().any(|event| event.handover == Handover::Send { to: None });
        let self_delivery = has_broadcast.then(|| {
            instructions.self_delivery.unwrap_or_else(|| delivers_own_broadcast(&recording))
        });
        ensure!(
            self_delivery != Some(false) || recording.actors.len() > 1,
            "the logs show only {}, so its broadcasts go to nobody; give the logs of the others too",
            recording.called(0)
        );
        let (objections, monitor) = replay(&recording, self_delivery == Some(true))
            .map_err(|cycle| anyhow!(Teller::new(&recording).cycle(&cycle)))?;
        Ok(Self {
            instructions: instructions.clone(),
            recording,
            objections,
            monitor,
            self_delivery,
            has_pair,
        })
    }

    /// 0 for a property that is left out.
    pub(super) fn violations(&self, property: Property) -> u64 {
        match property {
            _ if !self.instructions.checks(property) => 0,
            Property::Causality => self.objections.overtakings.count,
            Property::Liveness => self.objections.missing.count,
            Property::Integrity => self.objections.misdeliveries.count,
            _ => 0,
        }
    }

    /// This alone decides that something holds in a recorded run.
    pub(super) fn status(&self, property: Property) -> Status {
        let (objections, instructions) = (&self.objections, &self.instructions);
        // A property that is left out must not take the sign of an incomplete log with it. Only in
        // the one file of an unfinished run is an actor with no lines to be expected.
        let is_incomplete = (objections.has_never_sent
            && !instructions.checks(Property::Integrity))
            || (objections.has_unseen_addressee
                && !instructions.checks(Property::Liveness)
                && !(instructions.unfinished && self.recording.is_merged));
        let is_supported = match property {
            _ if !self.has_pair || objections.untraced.count > 0 || is_incomplete => false,
            Property::Causality => objections.doubtful_overtakings.count == 0,
            Property::Liveness => !objections.has_unseen_addressee,
            Property::Integrity => true,
            _ => false,
        };
        match self.violations(property) {
            0 if is_supported && instructions.checks(property) => Status::Holds,
            0 => Status::Unknown,
            _ => Status::Violated,
        }
    }

    pub(super) fn verdict(&self) -> Verdict {
        let checked = Property::ALL.iter().filter(|&&property| self.instructions.checks(property));
        let statuses: Vec<_> = checked.map(|&property| self.status(property)).collect();
        if statuses.contains(&Status::Violated) {
            Verdict::Violated
        } else if statuses.contains(&Status::Unknown) {
            Verdict::Inconclusive
        } else {
            Verdict::Holds
        }
    }

    /// One for each property that is violated.
    pub(super) fn stories(&self) -> Vec<Story> {
        let (objections, teller) = (&self.objections, Teller::new(&self.recording));
        let tell = |&property| match property {
            _ if !self.instructions.checks(property) => None,
            Property::Causality => {
                let (delivery, overtaken) = objections.overtakings.first?;
                let early = self.recording.event(delivery).delivered()?;
                Some(teller.overtaking(
                    delivery,
                    early,
                    overtaken,
                    &self.monitor.chain(overtaken, early),
                ))
            }
            Property::Liveness => {
                objections.missing.first.map(|(send, to)| teller.missing(send, to))
            }
            Property::Integrity => {
                objections.misdeliveries.first.map(|(spot, fault)| teller.misdelivery(spot, fault))
            }
            _ => None,
        };
        Property::ALL.iter().filter_map(tell).collect()
    }
}

/// Whether there are sends, and deliveries whose sender's log is at hand.
fn should_have_paired(recording: &Recording) -> bool {
    let is_traceable = |handover| match handover {
        Handover::Deliver { from, .. } => {
            from.is_none_or(|from| !recording.actors[usize::from(from)].lacks_log())
        }
        Handover::Send { .. } => false,
    };
    recording.events().any(|event| event.is_send())
        && recording.events().any(|event| is_traceable(event.handover))
}

fn delivers_own_broadcast(recording: &Recording) -> bool {
    recording.actors.iter().enumerate().any(|(at, actor)| {
        let own =
            actor.events.iter().filter_map(|event| event.delivered().filter(|m| m.sender == at));
        own.map(|message| recording.event(recording.send_of(message)))
            .any(|send| send.handover == Handover::Send { to: None })
    })
}
