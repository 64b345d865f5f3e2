//! Splits a check into independent parts that together cover every run, up to symmetry.
//!
//! A part fixes the addressees of each actor's *last* messages. Those are the messages that most
//! states still hold, so parts overlap far less than if the first ones were fixed.

use super::settings::Config;
use super::setup::Setup;
use crate::{Id, Renaming};
use cykas_checkers::internal::Slots;
use itertools::Itertools;

/// Parts differ in size, so a shard takes several to even out the load.
const PARTS_PER_SHARD: usize = 8;
/// Every shard lists all plans, which must stay quick.
const MAX_PLANS: usize = 1 << 20;

/// See [`Setup::plan`].
type Plan = Vec<Vec<u8>>;

/// A plan's addressees in a row, as they would be after `renaming`.
fn renamed<'a>(plan: &'a Plan, renaming: &'a Renaming) -> impl Iterator<Item = u8> + 'a {
    let names = renaming.as_slice();
    let sources = (0..plan.len()).filter_map(|new| names.iter().position(|&name| name == new));
    let set = |set: &u8| set.members().map(|to| 1 << renaming.actor(to)).sum();
    sources.flat_map(|old| &plan[old]).map(set)
}

/// The parts of one check.
pub struct Split {
    whole: Setup,
    plans: Vec<Plan>,
}

impl Split {
    /// Depends on `whole` and `shards` alone, so shards that never talk still agree on it.
    pub fn new(whole: &Setup, shards: usize) -> Self {
        let Some(budgets) = whole.config.budgets() else {
            return Self { whole: whole.clone(), plans: vec![Plan::default()] };
        };
        let actors = budgets.len();
        let choices = sets(&whole.config, 0).len();
        let rounds = 0..budgets.iter().copied().max().unwrap_or(0);
        let senders = rounds.flat_map(|round| (0..actors).filter(move |&a| round < budgets[a]));

        // Fix one more message at a time, until even a perfect symmetry leaves parts enough.
        let wanted = shards.saturating_mul(PARTS_PER_SHARD * whole.group.len());
        let mut fixed = vec![0; actors];
        let mut plans = 1;
        for sender in senders.filter(|_| choices > 0) {
            // Only equal shares keep the whole group, so a round is finished where possible.
            let may_stop = (whole.group.iter()).all(|renaming| renaming.table(&fixed) == fixed);
            if (plans >= wanted && may_stop) || plans * choices > MAX_PLANS {
                break;
            }
            fixed[sender] += 1;
            plans *= choices;
        }

        let mut whole = whole.clone();
        whole.group.retain(|renaming| renaming.table(&fixed) == fixed);
        let is_least = |plan: &Plan| {
            whole.group.iter().all(|g| plan.iter().flatten().copied().le(renamed(plan, g)))
        };
        let plans = all_plans(&fixed, &whole.config).filter(is_least).collect();
        Self { whole, plans }
    }

    pub fn parts(&self) -> usize {
        self.plans.len()
    }

    pub fn part(&self, index: usize) -> Setup {
        let plan = self.plans[index].clone();
        let mut part = self.whole.clone();
        part.group.retain(|g| plan.iter().flatten().copied().eq(renamed(&plan, g)));
        Setup { plan, ..part }
    }
}

/// The sets of addressees that a message of `me` may have.
fn sets(config: &Config, me: Id) -> Vec<u8> {
    let sizes = config.sends.unwrap_or_default().sizes(config.candidates(me).count());
    let sets = sizes.flat_map(|size| config.candidates(me).combinations(size));
    sets.map(|set| set.iter().map(|to| 1 << to).sum()).collect()
}

fn all_plans(fixed: &[usize], config: &Config) -> impl Iterator<Item = Plan> {
    let of_actor = |(actor, &count): (Id, &usize)| {
        std::iter::repeat_n(sets(config, actor), count).multi_cartesian_product()
    };
    fixed.iter().enumerate().map(of_actor).multi_cartesian_product()
}
