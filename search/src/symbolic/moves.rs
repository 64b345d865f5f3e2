//! The steps of one actor's blocks, in flat tables. Saturation spends its time looking them up.
//!
//! Both halves of a receipt nearly always go the same way, so each has a table for the usual case,
//! and a map for the rest.

use super::Halt;
use super::blocks::{Blocks, Reply, Value};
use crate::handlers::PacketId;
use cykas_models::Id;
use rustc_hash::FxHashMap;
use std::num::NonZero;
use std::ops::Range;

/// The first packets that an actor is offered get a column in a table.
const COLUMNS: usize = 16;

/// A packet that another actor may take.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Offer {
    /// The level of its addressee.
    pub(super) level: u32,
    pub(super) packet: PacketId,
}

/// A number whose absence takes no room.
#[derive(Clone, Copy, PartialEq)]
struct Known(NonZero<u32>);

impl Known {
    #[inline]
    fn new(number: u32) -> Option<Self> {
        NonZero::new(!number).map(Self)
    }

    #[inline]
    fn get(self) -> u32 {
        !self.0.get()
    }
}

#[derive(Clone, Copy)]
struct Gift {
    offer: Offer,
    /// The reply that it got last, and the block that its holder had then.
    last: Option<(Known, Value)>,
}

/// Where a value's steps lie in the tables.
#[derive(Clone, Copy)]
pub(super) struct Row {
    own: [u32; 2],
    gifts: [u32; 2],
}

impl Row {
    pub(super) fn own(self) -> Range<usize> {
        stretch(self.own)
    }

    pub(super) fn gifts(self) -> Range<usize> {
        stretch(self.gifts)
    }
}

#[derive(Default)]
pub(super) struct Moves {
    pub(super) actor: Id,
    /// By value.
    rows: Vec<Option<Row>>,
    own: Vec<Value>,
    gifts: Vec<Gift>,
    other_gives: FxHashMap<(Value, PacketId, Reply), Value>,
    /// By packet, its column, and the reply that all entries of that column have.
    columns: Vec<Option<(u8, Reply)>>,
    columns_used: u8,
    /// By value and column, the addressee's next block.
    takes: Vec<[Option<Known>; COLUMNS]>,
    other_takes: FxHashMap<(Value, PacketId), Option<(Value, Reply)>>,
}

impl Moves {
    pub(super) fn new(actor: Id) -> Self {
        Self { actor, ..Self::default() }
    }

    /// `level_of` has each actor's level.
    #[inline(always)]
    pub(super) fn row(
        &mut self,
        blocks: &mut Blocks,
        level_of: &[u32],
        value: Value,
    ) -> Result<Row, Halt> {
        let known = self.rows.get(value as usize).copied().flatten();
        known.map_or_else(|| self.learn_row(blocks, level_of, value), Ok)
    }

    #[cold]
    fn learn_row(
        &mut self,
        blocks: &mut Blocks,
        level_of: &[u32],
        value: Value,
    ) -> Result<Row, Halt> {
        let own = append(&mut self.own, blocks.own_steps(self.actor, value)?);
        let packets = blocks.receivable(self.actor, value).into_iter();
        let gift = |packet: PacketId| Gift {
            offer: Offer { level: level_of[packet.to()], packet },
            last: None,
        };
        let gifts = append(&mut self.gifts, packets.filter(|p| p.to() != self.actor).map(gift));
        Ok(*entry(&mut self.rows, value as usize, None).insert(Row { own, gifts }))
    }

    #[inline]
    pub(super) fn own_step(&self, index: usize) -> Value {
        self.own[index]
    }

    #[inline]
    pub(super) fn offer(&self, gift: usize) -> Offer {
        self.gifts[gift].offer
    }

    /// The gifts of a value that is in a node already.
    #[inline]
    pub(super) fn gifts_of(&self, value: Value) -> Range<usize> {
        self.rows[value as usize].expect("its node was saturated").gifts()
    }

    /// [`Blocks::give`], of one of the gifts of `value`.
    #[inline(always)]
    pub(super) fn give(
        &mut self,
        blocks: &mut Blocks,
        value: Value,
        gift: usize,
        reply: Reply,
    ) -> Result<Value, Halt> {
        match self.gifts[gift].last {
            Some((last, after)) if last.get() == reply => Ok(after),
            _ => self.learn_give(blocks, value, gift, reply),
        }
    }

    #[cold]
    fn learn_give(
        &mut self,
        blocks: &mut Blocks,
        value: Value,
        gift: usize,
        reply: Reply,
    ) -> Result<Value, Halt> {
        let Gift { offer: Offer { packet, .. }, last } = &mut self.gifts[gift];
        let known = self.other_gives.get(&(value, *packet, reply)).copied();
        let after = known.map_or_else(|| blocks.give(value, *packet, reply), Ok)?;
        self.other_gives.extend(last.map(|(reply, after)| ((value, *packet, reply.get()), after)));
        *last = Known::new(reply).zip(Some(after));
        Ok(after)
    }

    /// [`Blocks::take`].
    #[inline(always)]
    pub(super) fn take(
        &mut self,
        blocks: &mut Blocks,
        value: Value,
        packet: PacketId,
    ) -> Result<Option<(Value, Reply)>, Halt> {
        if let Some(&Some((column, reply))) = self.columns.get(packet.index())
            && let Some(row) = self.takes.get(value as usize)
            && let Some(after) = row[usize::from(column) % COLUMNS]
        {
            return Ok(Some((after.get(), reply)));
        }
        self.look_up_take(blocks, value, packet)
    }

    #[inline(never)]
    fn look_up_take(
        &mut self,
        blocks: &mut Blocks,
        value: Value,
        packet: PacketId,
    ) -> Result<Option<(Value, Reply)>, Halt> {
        if let Some(&known) = self.other_takes.get(&(value, packet)) {
            return Ok(known);
        }
        let (taken, column) =
            (blocks.take(value, packet)?, entry(&mut self.columns, packet.index(), None));
        if let (None, Some((_, reply)), true) = (*column, taken, self.columns_used < COLUMNS as u8)
        {
            *column = Some((self.columns_used, reply));
            self.columns_used += 1;
        }
        match column.zip(taken) {
            Some(((column, usual), (after, reply))) if reply == usual => {
                let row = entry(&mut self.takes, value as usize, [None; COLUMNS]);
                row[usize::from(column)] = Known::new(after);
            }
            _ => _ = self.other_takes.insert((value, packet), taken),
        }
        Ok(taken)
    }
}

/// Appends to a table, and returns where.
pub(super) fn append<T>(all: &mut Vec<T>, more: impl IntoIterator<Item = T>) -> [u32; 2] {
    let place = |all: &Vec<T>| u32::try_from(all.len()).expect("memory ends before the numbers do");
    let start = place(all);
    all.extend(more);
    [start, place(all)]
}

#[inline]
pub(super) fn stretch([start, end]: [u32; 2]) -> Range<usize> {
    start as usize..end as usize
}

/// A table's entry, after filling the table up to it.
pub(super) fn entry<T: Clone>(table: &mut Vec<T>, index: usize, blank: T) -> &mut T {
    table.resize(table.len().max(index + 1), blank);
    &mut table[index]
}
