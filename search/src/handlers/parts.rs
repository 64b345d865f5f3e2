//! Interns local states and packets, so that an engine handles only small numbers.

use super::audit::same;
use crate::Failure;
use cykas_models::internal::{Breakdown, Load, Local, Packet, hash, lock};
use cykas_models::{Id, Renaming};
use rustc_hash::FxHashMap;
use std::fmt::Debug;
use std::hash::Hash;
use std::sync::{Mutex, OnceLock};

/// An id has its index above a tag, which is all that listing the usual actions needs to know.
const TAG_BITS: u32 = 8;

/// Its tag says which of the first 8 sends of its menu are possible.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct LocalId(u32);

/// Its tag is its channel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PacketId(u32);

impl LocalId {
    pub(super) fn new(index: usize, first_sends: u8) -> Self {
        Self((index as u32) << TAG_BITS | u32::from(first_sends))
    }

    #[inline]
    pub(crate) fn index(self) -> usize {
        (self.0 >> TAG_BITS) as usize
    }

    #[inline]
    pub(crate) fn first_sends(self) -> u8 {
        self.0 as u8
    }
}

impl PacketId {
    pub(super) fn new(index: usize, from: Id, to: Id) -> Self {
        Self((index << TAG_BITS | from << 4 | to) as u32)
    }

    #[inline]
    pub(crate) fn index(self) -> usize {
        (self.0 >> TAG_BITS) as usize
    }

    #[inline]
    pub(crate) fn channel(self) -> u8 {
        self.0 as u8
    }

    #[inline]
    pub(crate) fn from(self) -> Id {
        (self.channel() / 16).into()
    }

    #[inline]
    pub(crate) fn to(self) -> Id {
        (self.channel() % 16).into()
    }
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct InFlight {
    pub(crate) from: Id,
    pub(crate) to: Id,
    pub(crate) packet: Packet,
}

pub(crate) trait Part: Debug + Eq + Hash + Sized {
    const PLURAL: &str;

    fn renamed(&self, renaming: &Renaming) -> Result<Self, Breakdown>;
    fn load(&self) -> Load;
}

impl Part for Local {
    const PLURAL: &str = "local states";

    fn renamed(&self, renaming: &Renaming) -> Result<Self, Breakdown> {
        Local::renamed(self, renaming)
    }

    fn load(&self) -> Load {
        Load::of_local(self)
    }
}

impl Part for InFlight {
    const PLURAL: &str = "packets";

    fn renamed(&self, g: &Renaming) -> Result<Self, Breakdown> {
        Ok(Self { from: g.actor(self.from), to: g.actor(self.to), packet: self.packet.renamed(g)? })
    }

    fn load(&self) -> Load {
        Load::of_packet(&self.packet)
    }
}

pub(crate) struct Interned<T> {
    pub(crate) value: T,
    pub(crate) load: Load,
    /// The reduced search needs these for few of its local states.
    hashes: OnceLock<Box<[u64]>>,
}

impl<T: Part> Interned<T> {
    /// One under each renaming of the group.
    #[inline]
    pub(super) fn hashes(&self, group: &[Renaming], fail: impl Fn(Breakdown)) -> &[u64] {
        self.hashes.get_or_init(|| {
            let renamed = |g| self.value.renamed(g).map_err(&fail).map_or(0, |twin| hash(&twin));
            // The audit vouches that the identity changes nothing.
            [hash(&self.value)].into_iter().chain(group[1..].iter().map(renamed)).collect()
        })
    }
}

/// The same for all renamings of the part with these hashes.
pub(crate) fn orbit(hashes: &[u64]) -> u64 {
    hashes.iter().copied().fold(u64::MAX, u64::min)
}

pub(super) struct Interner<T> {
    by_hash: Mutex<FxHashMap<u64, u32>>,
    pub(super) all: boxcar::Vec<Interned<T>>,
}

impl<T: Part> Interner<T> {
    pub(super) fn new() -> Self {
        Self { by_hash: Mutex::default(), all: boxcar::Vec::new() }
    }

    pub(super) fn find(&self, hash: u64) -> Option<usize> {
        lock(&self.by_hash).get(&hash).map(|&index| index as usize)
    }

    /// The value's index.
    pub(super) fn intern(&self, value: T) -> Result<usize, Failure> {
        let key = hash(&value);
        if let Some(index) = self.find(key) {
            return same(&self.all[index].value, &value).map(|()| index);
        }
        let interned = Interned { load: value.load(), value, hashes: OnceLock::new() };
        let index =
            *lock(&self.by_hash).entry(key).or_insert_with(|| self.all.push(interned) as u32);
        let has_room = index >> (u32::BITS - TAG_BITS) == 0;
        has_room.then_some(index as usize).ok_or(Failure::TableFull(T::PLURAL))
    }
}
