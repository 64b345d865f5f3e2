//! Cuts a state into one block for each actor, so that a step touches at most two.
//!
//! A block is an actor's local state, its marks, the packets that it has in flight, and the replies
//! on their way to it. A *reply* carries no message, and answers the packet just received, as an
//! ACK does. To receive any other packet, its holder *gives* it and gets the reply in its place,
//! while the addressee *takes* it.

use super::Halt;
use super::watched::{Marks, Watched};
use crate::Failure;
use crate::handlers::{Action, Effect, Handlers, LocalId, Mint, PacketId};
use cykas_models::internal::{Local, Setup, Verb};
use cykas_models::{Id, Network};
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

/// As many as the widest packed state has room for.
const MAX_PACKETS: usize = 512;

/// A block's number among those of its actor.
pub(super) type Value = u32;
/// The number of a list of replies.
pub(super) type Reply = u32;
type Packets = SmallVec<[PacketId; 4]>;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Block {
    local: LocalId,
    marks: Marks,
    /// Sorted, or on a FIFO network by channel and then by age.
    packets: Packets,
}

pub(super) struct Blocks {
    pub(super) handlers: Handlers<()>,
    pub(super) watched: Watched,
    is_fifo: bool,
    /// Whether messages differ only in colour, although the protocol might tell their numbers apart.
    hides_numbers: bool,
    by_actor: Vec<IndexSet<Block, FxBuildHasher>>,
    replies: IndexSet<Packets, FxBuildHasher>,
}

impl Blocks {
    /// Each actor starts in its block 0. Without numbers, there are far fewer states.
    pub(super) fn new(setup: &Setup, watched: Watched, has_numbers: bool) -> Result<Self, Halt> {
        let mint: Mint = match has_numbers {
            true => |setup, sender, note| setup.token(sender.me, sender.sent).with_note(note),
            false => |setup, sender, note| setup.token(sender.me, 0).veiled().with_note(note),
        };
        let handlers = Handlers::new(setup, mint)?;
        if handlers.has_timers() {
            return Err(Halt::Timers);
        }
        let mut blocks = Self {
            by_actor: vec![IndexSet::default(); handlers.initial.len()],
            handlers,
            watched,
            is_fifo: setup.config.network == Network::Fifo,
            hides_numbers: !has_numbers && !setup.config.equal_payloads,
            replies: IndexSet::default(),
        };
        for (me, local) in blocks.handlers.initial.clone().into_iter().enumerate() {
            let own = blocks.handlers.opening.iter().copied().filter(|packet| packet.from() == me);
            blocks.intern(
                me,
                Block { local, marks: Marks::default(), packets: own.collect() },
                &[],
            )?;
        }
        Ok(blocks)
    }

    pub(super) fn setup(&self) -> &Setup {
        &self.handlers.host.setup
    }

    fn effect(&self, local: LocalId, action: Action) -> Result<&Effect, Halt> {
        let (effect, ()) = self.handlers.get(local, action, |_| ());
        if effect.has_looked && self.hides_numbers {
            Err(Halt::NeedsNumbers)
        } else if effect.is_fatal {
            Err(self.handlers.failure().map_or(Halt::Violation, Halt::from))
        } else if self.handlers.has_timers() {
            Err(Halt::Timers)
        } else {
            Ok(effect)
        }
    }

    fn block(&self, me: Id, value: Value) -> &Block {
        &self.by_actor[me][value as usize]
    }

    /// How many more messages an actor may send.
    fn left(&self, local: LocalId) -> usize {
        let Local { me, sent, .. } = self.handlers.local(local).value;
        self.setup().config.budgets().map_or(0, |budgets| budgets[me] - sent)
    }

    /// Whether this block can be part of a dead end in which the watched message is undelivered.
    pub(super) fn may_strand(&self, me: Id, value: Value) -> bool {
        let block = self.block(me, value);
        self.watched.judges_liveness(&self.setup().config)
            && block.packets.is_empty()
            && self.watched.may_be_waiting(me, block.marks)
    }

    /// The packets of a block that may be received next.
    pub(super) fn receivable(&self, me: Id, value: Value) -> Vec<PacketId> {
        let is_behind = |&a: &PacketId, &b: &PacketId| a == b || (self.is_fifo && a.to() == b.to());
        self.block(me, value).packets.iter().copied().dedup_by(is_behind).collect()
    }

    /// Where the steps that touch only this block lead: sends, and receipts of its own packets.
    pub(super) fn own_steps(&mut self, me: Id, value: Value) -> Result<Vec<Value>, Halt> {
        let (block, host) = (self.block(me, value), &self.handlers.host);
        let mut steps = Vec::new();
        for place in host.sends(&self.handlers.local(block.local).value) {
            for (note, marks) in self.watched.notes(
                &host.setup.config,
                (me, block.marks),
                &host.menu(me)[place].to,
                self.left(block.local) - 1,
            ) {
                steps.push((Block { marks, ..block.clone() }, Action::send(me, place, note)));
            }
        }
        for packet in self.receivable(me, value).into_iter().filter(|&p| p.to() == me) {
            steps.push((without(block, packet), Action::Receive(packet)));
        }
        let mut next = Vec::new();
        for (block, action) in steps {
            next.extend(self.step(me, block, action, None)?.map(|(value, _)| value));
        }
        Ok(next.into_iter().unique().collect())
    }

    /// Where one fault of the network, or one restart, leads.
    pub(super) fn upsets(&mut self, me: Id, value: Value, verb: Verb) -> Result<Vec<Value>, Halt> {
        let block = self.block(me, value).clone();
        let packets = block.packets.iter().copied().dedup();
        match verb {
            Verb::Drop => packets.map(|p| self.intern(me, without(&block, p), &[])).collect(),
            Verb::Duplicate => packets.map(|p| self.intern(me, block.clone(), &[p])).collect(),
            Verb::Restart => {
                let after = self.step(me, block.clone(), Action::Restart { at: me as u8 }, None)?;
                Ok(after.into_iter().map(|(value, _)| value).collect())
            }
            Verb::Send
            | Verb::Receive
            | Verb::Timeout
            | Verb::Crash
            | Verb::Notice
            | Verb::Break => unreachable!("{verb:?} has no phase"),
        }
    }

    /// The addressee's half of a receipt, unless the run is of no more interest after it.
    pub(super) fn take(
        &mut self,
        value: Value,
        packet: PacketId,
    ) -> Result<Option<(Value, Reply)>, Halt> {
        // On a FIFO network a reply must keep its place among its sender's other packets.
        let (me, holder) = (packet.to(), Some(packet.from()).filter(|_| !self.is_fifo));
        self.step(me, self.block(me, value).clone(), Action::Receive(packet), holder)
    }

    /// The holder's half.
    pub(super) fn give(
        &mut self,
        value: Value,
        packet: PacketId,
        reply: Reply,
    ) -> Result<Value, Halt> {
        let me = packet.from();
        let replies = self.replies[reply as usize].clone();
        self.intern(me, without(self.block(me, value), packet), &replies)
    }

    fn step(
        &mut self,
        me: Id,
        block: Block,
        action: Action,
        holder: Option<Id>,
    ) -> Result<Option<(Value, Reply)>, Halt> {
        let effect = self.effect(block.local, action)?;
        let mut marks = None;
        for order in [&effect.deliveries].into_iter().chain(&effect.other_orders) {
            marks = self.watched.deliver(&self.setup().config, me, block.marks, order)?;
        }
        let Some(marks) = marks else { return Ok(None) };
        let marks =
            if self.left(effect.after) == 0 { self.watched.when_spent(marks) } else { marks };
        let (mut replies, kept): (Packets, Packets) =
            effect.packets.iter().copied().partition(|&packet| {
                Some(packet.to()) == holder
                    && self.handlers.packet(packet).value.packet.contents().messages.is_empty()
            });
        replies.sort_unstable();
        let value = self.intern(me, Block { local: effect.after, marks, ..block }, &kept)?;
        Ok(Some((value, self.replies.insert_full(replies).0 as Reply)))
    }

    fn intern(&mut self, me: Id, mut block: Block, more: &[PacketId]) -> Result<Value, Halt> {
        block.packets.extend_from_slice(more);
        if block.packets.len() > MAX_PACKETS {
            return Err(Failure::StateFull("packets in flight").into());
        }
        match self.is_fifo {
            true => block.packets.sort_by_key(|&packet| packet.to()),
            false => block.packets.sort_unstable(),
        }
        Ok(self.by_actor[me].insert_full(block).0 as Value)
    }
}

/// Takes out the oldest copy.
fn without(block: &Block, packet: PacketId) -> Block {
    let mut block = block.clone();
    block.packets.remove(block.packets.iter().position(|&p| p == packet).expect("it is in flight"));
    block
}
