//! Permutations of the actors, and the groups of them that a check may use.

use crate::Id;
use itertools::Itertools;
use std::collections::BTreeSet;

/// All renamings of five actors. Each costs time in every step, so larger groups are cut down.
pub const MAX_RENAMINGS: usize = 120;

/// A permutation of the actors.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Renaming(Vec<Id>);

impl Renaming {
    /// The new name of `actor`.
    pub fn actor(&self, actor: Id) -> Id {
        self.0[actor]
    }

    /// Rearranges a table that has one entry for each actor.
    pub fn table<T: Clone>(&self, by_actor: &[T]) -> Vec<T> {
        let mut renamed = by_actor.to_vec();
        for (entry, &new) in by_actor.iter().zip(&self.0) {
            renamed[new] = entry.clone();
        }
        renamed
    }

    pub(crate) fn set(&self, actors: &BTreeSet<Id>) -> BTreeSet<Id> {
        actors.iter().map(|&actor| self.actor(actor)).collect()
    }

    /// Each name is a sender, and its number for a message.
    pub(crate) fn names(&self, names: &BTreeSet<(Id, u32)>) -> BTreeSet<(Id, u32)> {
        names.iter().map(|&(sender, number)| (self.actor(sender), number)).collect()
    }
}

#[doc(hidden)]
impl Renaming {
    pub fn identity(actors: usize) -> Self {
        Self((0..actors).collect())
    }

    pub fn is_identity(&self) -> bool {
        self.0.is_sorted()
    }

    /// Each actor's new name.
    pub fn as_slice(&self) -> &[Id] {
        &self.0
    }

    pub fn inverse(&self) -> Self {
        Self(self.table(&Self::identity(self.0.len()).0))
    }

    /// Takes one pair of actors to another, and swaps nobody but their members.
    pub fn moving(old: [Id; 2], new: [Id; 2], actors: usize) -> Self {
        let mut renaming = Self::identity(actors);
        for (old, new) in old.into_iter().zip(new) {
            let holder = renaming.inverse().actor(new);
            renaming.0.swap(old, holder);
        }
        renaming
    }

    /// A group of renamings that swap only actors of equal budget, identity first.
    pub fn preserving(budgets: &[usize]) -> Vec<Self> {
        // All permutations within disjoint blocks form a group, whichever blocks are chosen.
        let mut blocks: Vec<Vec<Id>> = Vec::new();
        let mut order = 1;
        for (actor, &budget) in budgets.iter().enumerate() {
            let fits = |block: &&mut Vec<Id>| {
                budgets[block[0]] == budget && order * (block.len() + 1) <= MAX_RENAMINGS
            };
            match blocks.iter_mut().find(fits) {
                Some(block) => {
                    block.push(actor);
                    order *= block.len();
                }
                None => blocks.push(vec![actor]),
            }
        }
        let shuffles = blocks.iter().map(|block| block.iter().copied().permutations(block.len()));
        let renaming = |shuffled: Vec<Vec<Id>>| {
            let pairs = blocks.iter().flatten().zip(shuffled.into_iter().flatten());
            Self(pairs.sorted().map(|(_, new)| new).collect())
        };
        shuffles.multi_cartesian_product().map(renaming).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn renamings_form_a_group_that_keeps_budgets() {
        let cases: [(&[usize], usize); 6] = [
            (&[3, 3, 3], 6),
            (&[3, 2, 1], 1),
            (&[1, 2, 1, 2], 4),
            (&[1; 5], 120),
            (&[2; 8], 120),
            (&[1, 1, 1, 1, 2, 2, 2, 2], 96),
        ];
        for (budgets, order) in cases {
            let group = Renaming::preserving(budgets);
            assert_eq!((group.len(), &group[0]), (order, &Renaming::identity(budgets.len())));
            assert!(group.iter().map(|g| &g.0).all_unique());
            for (g, h) in group.iter().cartesian_product(&group) {
                assert_eq!(g.table(budgets), budgets);
                assert!(group.contains(&Renaming(g.0.iter().map(|&a| h.actor(a)).collect())));
            }
        }
    }
}
