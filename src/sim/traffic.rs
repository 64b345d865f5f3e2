//! The recipe for a generated workload, and the messages that a seed draws from it.

use super::dice::{Dice, Purpose};
use super::millis;
use super::sheet::{Format, Row, row};
use cykas_checkers::{Id, MessageId};
use cykas_models::Sends;
use cykas_models::internal::Addressees;
use serde_json::json;
use std::ops::Range;
use std::time::Duration;

/// The share of all messages that goes to hotspots.
const HOTSPOT_DRAW: f64 = 0.8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Traffic {
    pub(crate) actors: usize,
    /// From each actor.
    pub(crate) msgs: usize,
    pub(crate) sends: Sends,
    /// How many addressees a multicast has.
    pub(crate) group: usize,
    /// The share of the actors that are hotspots.
    pub(crate) hotspots: f64,
    /// The mean length of a job.
    pub(crate) job: Duration,
    /// The standard deviation of that length, as a share of it.
    pub(crate) job_spread: f64,
    /// The share of the messages that start a job.
    pub(crate) job_share: f64,
}

pub(super) struct Message {
    pub(super) to: Addressees,
    pub(super) after: Vec<MessageId>,
    /// Its delivery starts this at each addressee.
    pub(super) job: Option<Duration>,
}

impl Traffic {
    /// The setting of the paper's second and third experiments.
    pub(crate) const DEFAULT: Self = Self {
        actors: 100,
        msgs: 100,
        sends: Sends::Unicast,
        group: 3,
        hotspots: 0.0,
        job: Duration::from_millis(25),
        job_spread: 0.2,
        job_share: 0.1,
    };

    pub(crate) fn settings(&self, format: Format) -> Row {
        let mut settings = row(json!({
            "processes": self.actors,
            "msgs": self.msgs,
            "hotspots": self.hotspots,
            "job_ms": millis(self.job.as_nanos()),
            "job_spread": self.job_spread,
            "job_share": self.job_share,
        }));
        settings.extend(format.second(json!({"sends": self.sends, "group": self.addressees()})));
        settings
    }

    /// How many each message has.
    pub(super) fn addressees(&self) -> usize {
        match self.sends {
            Sends::Unicast => 1,
            Sends::Broadcast => self.actors - 1,
            _ => self.group,
        }
    }

    /// The hotspots are the actors numbered below this.
    pub(super) fn hotspot_count(&self) -> usize {
        let nearest = (self.hotspots * self.actors as f64).round() as usize;
        nearest.max(usize::from(self.hotspots > 0.0))
    }

    pub(super) fn sent_by(&self, from: Id, seed: u64) -> Vec<Message> {
        let mut dice = Dice::new(seed, Purpose::Workload, from);
        (0..self.msgs).map(|_| self.message(from, &mut dice)).collect()
    }

    /// Takes the same draws whatever the shares, so that a change to the jobs moves no addressee.
    fn message(&self, from: Id, dice: &mut Dice) -> Message {
        let to = if self.sends == Sends::Broadcast {
            // Starting after the sender, so that no actor is always the last on the link.
            (from + 1..self.actors).chain(0..from).collect()
        } else {
            let mut taken = vec![from];
            (0..self.addressees()).map(|_| self.addressee(&mut taken, dice)).collect()
        };
        let has_job = dice.unit() < self.job_share;
        let stretch = (1.0 + self.job_spread * dice.normal()).max(0.0);
        let length = Duration::try_from_secs_f64(self.job.as_secs_f64() * stretch);
        Message { to, after: Vec::new(), job: has_job.then(|| length.unwrap_or(Duration::MAX)) }
    }

    /// Draws an actor that is not in the sorted list `taken`, and adds it there.
    fn addressee(&self, taken: &mut Vec<Id>, dice: &mut Dice) -> Id {
        let (hot, cold) = (0..self.hotspot_count(), self.hotspot_count()..self.actors);
        let pools = if dice.unit() < HOTSPOT_DRAW { [hot, cold] } else { [cold, hot] };
        let place = dice.unit();
        let to = pools.into_iter().find_map(|pool| pick(pool, taken, place));
        let to = to.expect("a message has fewer addressees than there are actors");
        taken.insert(taken.partition_point(|&actor| actor < to), to);
        to
    }
}

/// The member of `pool` that lies `place` of the way along it, leaving out those `taken`.
fn pick(pool: Range<Id>, taken: &[Id], place: f64) -> Option<Id> {
    let below = |bound| taken.partition_point(|&actor| actor < bound);
    let gaps = &taken[below(pool.start)..below(pool.end)];
    let free = pool.len() - gaps.len();
    let picked = pool.start + (place * free as f64) as usize;
    (free > 0).then(|| gaps.iter().fold(picked, |picked, &gap| picked + usize::from(picked >= gap)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn messages(traffic: Traffic) -> Vec<Message> {
        let sent_by = |from| {
            let sent = traffic.sent_by(from, 0);
            for Message { to, .. } in &sent {
                assert_eq!((to.len(), to.flaw()), (traffic.addressees(), None));
                assert!(to.iter().all(|&to| to != from && to < traffic.actors));
            }
            sent
        };
        (0..traffic.actors).flat_map(sent_by).collect()
    }

    #[test]
    fn hotspots_draw_four_fifths_of_the_messages() {
        let all = messages(Traffic { hotspots: 0.05, ..Traffic::DEFAULT });
        assert!((7850..8150).contains(&all.iter().filter(|m| m.to[0] < 5).count()));
    }

    #[test]
    fn when_one_pool_runs_out_the_other_is_drawn_from() {
        for hotspots in [0.0, 0.01, 0.5, 1.0] {
            messages(Traffic { actors: 2, hotspots, ..Traffic::DEFAULT });
            let sends = Sends::Multicast;
            messages(Traffic { actors: 6, sends, group: 5, hotspots, ..Traffic::DEFAULT });
        }
    }

    #[test]
    fn every_actor_is_as_likely_an_addressee_of_a_multicast() {
        let all = messages(Traffic { actors: 10, sends: Sends::Multicast, ..Traffic::DEFAULT });
        let count = |actor| all.iter().filter(|m| m.to.contains(&actor)).count();
        assert!((0..10).all(|actor| (255..345).contains(&count(actor))));
    }

    #[test]
    fn jobs_have_their_share_mean_and_spread_and_move_no_addressee() {
        let all = messages(Traffic::DEFAULT);
        let jobs: Vec<_> = all.iter().filter_map(|m| Some(millis(m.job?.as_nanos()))).collect();
        let mean =
            |of: fn(f64) -> f64| jobs.iter().map(|&j| of(j)).sum::<f64>() / jobs.len() as f64;
        assert!((900..1100).contains(&jobs.len()));
        assert!((mean(|job| job) - 25.0).abs() < 0.5);
        assert!((mean(|job| (job - 25.0).powi(2)).sqrt() - 5.0).abs() < 0.4);
        let without = messages(Traffic { job_share: 0.0, ..Traffic::DEFAULT });
        assert!(all.iter().zip(&without).all(|(a, b)| a.to == b.to && b.job.is_none()));
    }
}
