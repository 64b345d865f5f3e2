//! A run that ends in a loop.

use super::{Finding, Frame, Run};
use anyhow::{Result, ensure};
use cykas_checkers::Property;

impl Run {
    /// Verifies that the steps since `entry` can repeat for ever, fairly.
    pub(super) fn close_loop(&mut self, entry: &Self) -> Result<()> {
        let (start, end) = (entry.frames.len(), self.frames.len());
        ensure!(
            self.state.repeats(&entry.state),
            "the loop does not close: the state after step {end} is not the one before step {}",
            start + 1
        );
        let received = || self.frames[start..].iter().filter_map(|frame| self.flight_in(frame));
        for (owed, step) in entry.choices().iter().filter(|(_, step)| step.action.is_owed()) {
            ensure!(
                received().any(|flight| flight.is_in(owed)),
                "the loop from step {} is not fair: it never receives the {} from {} to {}",
                start + 1,
                step.packet.as_ref().map_or("notice".into(), |kind| format!("{kind} packet")),
                step.from,
                step.to
            );
        }
        for armed @ (actor, timer) in &self.snapshots[start].timers {
            let fires = |f: &Frame| (&f.step.from, f.step.timer.as_ref()) == (actor, Some(timer));
            ensure!(
                self.frames[start..].iter().any(fires)
                    || self.snapshots[start..].iter().any(|s| !s.timers.contains(armed)),
                "the loop from step {} is not fair: timer {timer} of actor {actor} is armed \
                 throughout, and never fires",
                start + 1
            );
        }
        self.loop_start = Some(start);
        let agreement = self.config().agreement.unwrap_or_default();
        let starved =
            entry.state.owed(agreement).find(|old| self.state.owed(agreement).any(|m| m == *old));
        if self.finding.is_none() && self.config().checks(Property::Liveness) {
            self.finding = starved.map(|(message, to)| (end, Finding::Starvation { message, to }));
        }
        Ok(())
    }
}
