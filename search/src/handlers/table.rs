//! Takes one step of the real actor, between interned states. It is not generic, and so is compiled once.

use super::action::Action;
use super::audit::{self, Audited};
use super::memo::Memo;
use super::parts::{InFlight, Interned, Interner, LocalId, PacketId, Part};
use crate::Failure;
use cykas_models::Id;
use cykas_models::internal::{
    Delivery, Host, Input, Local, Move, Reaction, Setup, Timer, Token, catch_panic,
    keeps_delivered, lock, noticing_looks, relays,
};
use indexmap::IndexSet;
use smallvec::SmallVec;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};

/// Makes the token of a send from the sender's state, and the mark that the engine gave the action.
pub(crate) type Mint = fn(&Setup, &Local, u16) -> Token;

/// An endless run counts no sends, and marks each with its number. All others have no mark.
pub(crate) fn counting(setup: &Setup, sender: &Local, mark: u16) -> Token {
    setup.token(sender.me, sender.sent + usize::from(mark))
}

/// What one step of one actor does.
pub(crate) struct Effect {
    pub(crate) after: LocalId,
    pub(crate) packets: SmallVec<[PacketId; 4]>,
    /// The number of the message that the application sent, and its addressees as bits.
    pub(crate) sent: Option<(u8, u8)>,
    pub(crate) deliveries: SmallVec<[Delivered; 2]>,
    /// See [`Audited::other_orders`].
    pub(crate) other_orders: Box<[SmallVec<[Delivered; 2]>]>,
    /// It has other orders, or delivers a set.
    pub(crate) is_unusual: bool,
    /// The step was aborted, or the table has failed. No run goes on from it.
    pub(crate) is_fatal: bool,
    /// The handler compared, hashed or printed a veiled message.
    pub(crate) has_looked: bool,
    pub(crate) before: LocalId,
    pub(crate) action: Action,
}

#[derive(Clone, Copy)]
pub(crate) struct Delivered {
    pub(crate) sender: u8,
    pub(crate) number: u8,
    pub(crate) note: u16,
    /// It was delivered as another actor's.
    pub(crate) is_misnamed: bool,
    pub(crate) joins: bool,
}

impl From<&Delivery> for Delivered {
    fn from(&Delivery { message, from, joins }: &Delivery) -> Self {
        let (sender, number) = (message.sender() as u8, message.number() as u8);
        Self { sender, number, note: message.note(), is_misnamed: from != message.sender(), joins }
    }
}

pub(crate) struct Table {
    pub(crate) host: Host,
    mint: Mint,
    pub(super) locals: Interner<Local>,
    pub(super) packets: Interner<InFlight>,
    /// Few protocols have any, and the others do not pay for them.
    timeouts: OnceLock<Memo<Vec<Action>>>,
    timers: Mutex<IndexSet<Timer>>,
    /// Set before any other thread can hold a state with an armed timer.
    has_timers: AtomicBool,
    failure: OnceLock<Failure>,
    /// Each actor's first state.
    pub(crate) initial: Vec<LocalId>,
    /// The packets in flight at the start.
    pub(crate) opening: Vec<PacketId>,
}

impl Table {
    pub(crate) fn new(setup: &Setup, mint: Mint) -> Result<Self, Failure> {
        let (timeouts, timers, has_timers, failure, initial, opening) = Default::default();
        let (host, locals, packets) = (Host::new(setup)?, Interner::new(), Interner::new());
        audit::start(&host)?;
        let table = Self {
            host,
            mint,
            locals,
            packets,
            timeouts,
            timers,
            has_timers,
            failure,
            initial,
            opening,
        };
        let initial = table.host.initial.iter().map(|local| table.intern(local.clone()));
        let (initial, mut opening) = (initial.collect::<Result<_, _>>()?, Vec::new());
        for Local { me, machine, .. } in &*table.host.initial {
            for (to, packet) in machine.opening() {
                opening.push(table.intern_packet(InFlight { from: *me, to, packet })?);
            }
        }
        Ok(Self { initial, opening, ..table })
    }

    pub(crate) fn fail(&self, failure: Failure) {
        self.failure.get_or_init(|| failure);
    }

    #[inline]
    pub(crate) fn has_failed(&self) -> bool {
        self.failure.get().is_some()
    }

    /// What has made the table untrustworthy, if anything.
    pub(crate) fn failure(&self) -> Option<Failure> {
        self.failure.get().cloned()
    }

    #[inline]
    pub(crate) fn local(&self, id: LocalId) -> &Interned<Local> {
        &self.locals.all[id.index()]
    }

    #[inline]
    pub(crate) fn packet(&self, id: PacketId) -> &Interned<InFlight> {
        &self.packets.all[id.index()]
    }

    /// One under each renaming of the group.
    #[inline]
    pub(crate) fn local_hashes(&self, id: LocalId) -> &[u64] {
        self.hashes(self.local(id))
    }

    #[inline]
    pub(crate) fn packet_hashes(&self, id: PacketId) -> &[u64] {
        self.hashes(self.packet(id))
    }

    #[inline]
    fn hashes<'a, T: Part>(&self, part: &'a Interned<T>) -> &'a [u64] {
        part.hashes(&self.host.setup.group, |breakdown| self.fail(breakdown.into()))
    }

    #[inline]
    pub(crate) fn has_timers(&self) -> bool {
        self.has_timers.load(Relaxed)
    }

    /// The firing of each timer that is armed in a local state.
    pub(crate) fn timeouts(&self, local: LocalId) -> &[Action] {
        self.timeouts.get_or_init(Memo::new).get_or_compute(local.index() as u64, || {
            let local = &self.local(local).value;
            let index = |timer| lock(&self.timers).insert_full(timer).0 as u32;
            let fire = |timer| Action::Timeout { at: local.me as u8, timer: index(timer) };
            local.timers().into_iter().map(fire).collect()
        })
    }

    pub(crate) fn meaning(&self, action: Action) -> Move {
        let own = |at: u8| Move::new(action.verb(), at.into(), Id::from(at));
        match action {
            Action::Send { from, place, .. } => self.host.menu(from.into())[place as usize].clone(),
            Action::Receive(id) | Action::Drop(id) | Action::Duplicate(id) => {
                let packet = Some(self.packet(id).value.packet.clone());
                Move { packet, ..Move::new(action.verb(), id.from(), id.to()) }
            }
            Action::Timeout { at, timer } => {
                Move { timer: Some(lock(&self.timers)[timer as usize].clone()), ..own(at) }
            }
            Action::Restart { at } | Action::Crash { at } => own(at),
            Action::Notice { peer: from, at: to } | Action::Break(from, to) => {
                Move::new(action.verb(), from.into(), Id::from(to))
            }
        }
    }

    #[cold]
    pub(crate) fn effect(&self, before: LocalId, action: Action) -> Effect {
        let (packets, deliveries, other_orders) = Default::default();
        let (after, sent, is_fatal, has_looked) = (before, None, true, false);
        let mut effect = Effect {
            after,
            packets,
            sent,
            deliveries,
            other_orders,
            is_unusual: false,
            is_fatal,
            has_looked,
            before,
            action,
        };
        let (taken, has_looked) = noticing_looks(|| catch_panic(|| self.take(&mut effect)));
        if let Err(failure) = taken.unwrap_or_else(|panic| Err(Failure::Panic(panic))) {
            self.fail(failure);
        }
        Effect { has_looked, ..effect }
    }

    /// Whether a receipt would do nothing, also among renamed actors. No run need bring this packet to
    /// this state, so whatever goes wrong in it is no failure.
    pub(crate) fn is_idle(&self, local: LocalId, packet: PacketId) -> bool {
        let before = &self.local(local).value;
        let step = catch_panic(|| audit::trusted_step(&self.host, before, &self.receipt(packet)));
        matches!(step, Ok(Ok(step)) if step.reaction == Reaction::default() && step.local == *before)
    }

    fn receipt(&self, packet: PacketId) -> Input {
        Input::Receive { from: packet.from(), packet: self.packet(packet).value.packet.clone() }
    }

    /// Fills in an effect, which stays fatal unless the step comes to its end.
    fn take(&self, effect: &mut Effect) -> Result<(), Failure> {
        let (setup, before) = (&*self.host.setup, &self.local(effect.before).value);
        let mark = if let Action::Send { mark, .. } = effect.action { mark } else { 0 };
        if let Action::Crash { .. } = effect.action {
            (effect.after, effect.is_fatal) = (self.intern(self.host.crash(before))?, false);
            return Ok(());
        }
        let input = match effect.action {
            // The commonest by far, and so without the detour.
            Action::Receive(packet) => self.receipt(packet),
            action => (self.meaning(action).input(before.me, || (self.mint)(setup, before, mark)))
                .expect("a handler takes the step"),
        };
        let Audited { local, reaction, other_orders } =
            audit::trusted_step(&self.host, before, &input)?;
        if let Input::Send { to, message, .. } = &input {
            effect.sent = Some((message.number() as u8, to.bits()));
        } else if setup.config.window().is_some() {
            if relays(before.me, &reaction) {
                return Err(Failure::Relays);
            } else if keeps_delivered(before, &local, &reaction) {
                return Err(Failure::KeepsDelivered);
            }
        }
        if reaction.abort.is_some() {
            return Ok(());
        }
        for (to, packet) in reaction.packets {
            effect.packets.push(self.intern_packet(InFlight { from: before.me, to, packet })?);
        }
        reaction.deliveries.iter().for_each(|one| effect.deliveries.push(one.into()));
        let narrow = |order: &Vec<Delivery>| order.iter().map(Delivered::from).collect();
        effect.other_orders = other_orders.iter().map(narrow).collect();
        effect.is_unusual = !other_orders.is_empty() || reaction.deliveries.iter().any(|d| d.joins);
        (effect.after, effect.is_fatal) = (self.intern(local)?, false);
        Ok(())
    }

    fn intern_packet(&self, packet: InFlight) -> Result<PacketId, Failure> {
        let (from, to) = (packet.from, packet.to);
        let id = PacketId::new(self.packets.intern(packet)?, from, to);
        // Here, a panic in `renamed_packet` is caught.
        self.packet_hashes(id);
        Ok(id)
    }

    fn intern(&self, local: Local) -> Result<LocalId, Failure> {
        if !local.timers().is_empty() {
            self.has_timers.store(true, Relaxed);
        }
        // From this copy, since the stored one is seldom in the cache.
        let first_sends = self.first_sends(&local);
        Ok(LocalId::new(self.locals.intern(local)?, first_sends))
    }

    /// All so far.
    pub(crate) fn locals(&self) -> impl Iterator<Item = LocalId> {
        self.locals.all.iter().map(|(index, _)| self.local_id(index))
    }

    pub(super) fn local_id(&self, index: usize) -> LocalId {
        LocalId::new(index, self.first_sends(&self.locals.all[index].value))
    }

    fn first_sends(&self, local: &Local) -> u8 {
        self.host.sends(local).take_while(|&place| place < 8).map(|place| 1 << place).sum()
    }
}
