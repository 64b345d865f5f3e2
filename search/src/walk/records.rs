//! What the rules remember of one actor: its unsettled messages, and the secrets that it holds.

use cykas_models::internal::{MAX_ACTORS, Token};
use cykas_models::{Id, Renaming};
use smallvec::SmallVec;

/// One message to one addressee.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Entry {
    pub from: u8,
    /// Its place in the order of its sender's sends. The copies of a multicast share it.
    pub rank: u8,
    pub to: u8,
    /// The number of its token, until the protocol has handed that on.
    pub name: Option<u8>,
    /// A bit for each record that is true of it.
    pub(super) facts: u32,
    /// A bit for each entry with which it is in the one record that has two arguments.
    pub(super) links: u64,
}

impl Entry {
    pub(super) const MAX_RELATIONS: usize = u32::BITS as usize;

    pub(super) fn is_between(&self, from: Id, to: Id) -> bool {
        (Id::from(self.from), Id::from(self.to)) == (from, to)
    }

    pub(super) fn is_named(&self, token: Token) -> bool {
        Id::from(self.from) == token.sender() && self.name.map(usize::from) == Some(token.number())
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Records(pub SmallVec<[Entry; 8]>);

impl Records {
    /// Adds the newest message of `from`, with nothing true of it. Returns its first copy's place.
    pub fn add(&mut self, from: Id, to: &[Id], name: Option<u8>) -> usize {
        let (first, rank, from) = (self.0.len(), self.sends_of(from) as u8, from as u8);
        let copy = |&to: &Id| Entry { from, rank, to: to as u8, name, facts: 0, links: 0 };
        self.0.extend(to.iter().map(copy));
        first
    }

    /// How many of an actor's sends are remembered.
    pub(super) fn sends_of(&self, actor: Id) -> usize {
        let own = self.0.iter().filter(|entry| Id::from(entry.from) == actor);
        own.map(|entry| usize::from(entry.rank) + 1).max().unwrap_or(0)
    }

    /// The names in use, as bits.
    pub(super) fn names(&self) -> u64 {
        self.0.iter().filter_map(|entry| entry.name).fold(0, |names, name| names | 1 << name)
    }

    /// Forgets the messages of which nothing is true, and puts the rest in their one order.
    pub fn tidy(&mut self) {
        let mut places: SmallVec<[usize; 16]> =
            (0..self.0.len()).filter(|&place| self.0[place].facts != 0).collect();
        places.sort_unstable_by_key(|&place| self.0[place]);
        let old = std::mem::take(&mut self.0);
        let (mut previous, mut rank) = (None, 0);
        for entry in places.iter().map(|&place| old[place]) {
            rank = match previous.replace((entry.from, entry.rank)) {
                Some((from, old_rank)) if from == entry.from => {
                    rank + u8::from(old_rank != entry.rank)
                }
                _ => 0,
            };
            let link = |(new, &old): (usize, &usize)| (entry.links >> old & 1) << new;
            self.0.push(Entry { rank, links: places.iter().enumerate().map(link).sum(), ..entry });
        }
    }

    pub(super) fn renamed(&self, renaming: &Renaming) -> Self {
        let new = |actor: u8| renaming.actor(actor.into()) as u8;
        let renamed = |entry: &Entry| Entry { from: new(entry.from), to: new(entry.to), ..*entry };
        let mut records = Self(self.0.iter().map(renamed).collect());
        records.tidy();
        records
    }

    /// For each actor, a number that sums up its part in the records, and that no renaming changes.
    pub(super) fn roles(&self) -> [u64; MAX_ACTORS] {
        let mut roles = [0u64; MAX_ACTORS];
        for entry in &self.0 {
            let part = (u64::from(entry.facts) << 8 | u64::from(entry.rank)).wrapping_pow(3);
            for actor in [entry.from, entry.to].map(usize::from) {
                roles[actor] = roles[actor].wrapping_add(part);
            }
        }
        roles
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_message_is_known_by_its_sender_and_its_name() {
        let mut records = Records::default();
        records.add(0, &[1, 2], Some(2));
        records.add(1, &[0], Some(0));
        records.add(0, &[1], None);
        assert_eq!(records.names(), 0b101);
        let named = |token| records.0.iter().filter(|entry| entry.is_named(token)).count();
        assert_eq!(
            [(0, 2), (1, 0), (0, 0), (1, 2)].map(|(a, n)| named(Token::new(a, n))),
            [2, 1, 0, 0]
        );
    }
}
