//! The steps of single actors that the search has taken. There are many millions, so each is only
//! a few bytes, and all that is the same in many of them is kept once, as a [`Deed`].

use super::{ROWS, SCOPE, Set};
use crate::Failure;
use crate::handlers::{Action, Edge, Effect, LocalId, PacketId, Table, counting};
use crate::register::Register;
use cykas_checkers::internal::Slots;
use cykas_models::Network;
use cykas_models::internal::{Setup, lock};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, OnceLock};

/// What a step does outside its actor's state.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Deed {
    /// Sorted as far as the network forgets their order.
    pub(super) packets: SmallVec<[PacketId; 4]>,
    /// Whom it transmits to, as bits.
    pub(super) addressees: u8,
    /// The slot of the message that the application sent, and its addressees as bits.
    pub(super) sent: Option<(u8, u8)>,
    pub(super) delivered: Set,
    pub(super) deliveries: Deliveries,
    pub(super) is_fatal: bool,
}

/// All that must be judged of the deliveries on some ways that an actor can go.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Deliveries {
    /// The slot of each message, with all that is delivered by then on each way to it.
    pub(super) sure: SmallVec<[(u8, Set); 6]>,
    /// The same for a message that the actor delivers as it sends it.
    pub(super) own: Option<Set>,
    /// Some way delivers a message twice, at a stranger, or under another name.
    pub(super) are_wrong: bool,
}

impl Deed {
    fn new(effect: &Effect, me: usize, register: &Register, is_fifo: bool) -> Self {
        let mut packets = effect.packets.clone();
        packets.sort_by_key(|&packet| (packet.to(), (!is_fifo).then_some(packet)));
        let slot = |number| register.slot(me, number).expect("it is within the budget") as u8;
        let mut deed = Self {
            addressees: packets.iter().fold(0, |all, packet| all | 1 << packet.to()),
            packets,
            sent: effect.sent.map(|(number, to)| (slot(number), to)),
            is_fatal: effect.is_fatal,
            ..Self::default()
        };
        for order in [&effect.deliveries].into_iter().chain(&effect.other_orders) {
            let mut had: Set = 0;
            for together in order.chunk_by(|_, next| next.joins) {
                let before = had;
                for one in together {
                    match register.slot(one.sender.into(), one.number) {
                        Some(slot) if !had.has(slot) && !one.is_misnamed => had |= 1 << slot,
                        _ => deed.deliveries.are_wrong = true,
                    }
                }
                (had & !before).members().for_each(|slot| deed.note(me, slot as u8, had));
            }
            deed.delivered = had;
        }
        deed
    }

    fn note(&mut self, me: usize, slot: u8, had: Set) {
        let Deliveries { sure, own, are_wrong } = &mut self.deliveries;
        let known = match self.sent.filter(|&(sent, _)| sent == slot) {
            Some((_, to)) if to.has(me) => own.get_or_insert(had),
            Some(_) => return *are_wrong = true,
            None => match sure.iter_mut().find(|(known, _)| *known == slot) {
                Some((_, known)) => known,
                None => return sure.push((slot, had)),
            },
        };
        *known &= had;
    }
}

/// One step.
#[derive(Clone, Copy)]
pub(super) struct Hop<'a> {
    pub(super) after: LocalId,
    /// `None` if it changes only its actor's state.
    pub(super) deed: Option<&'a Deed>,
}

/// The state after a step, and the index of its deed.
type End = (LocalId, u32);

/// The index of the deed of a step that changes only its actor's state, as most do.
const NOTHING: u32 = 0;

/// The steps from one local state. They are wanted together, and so lie together.
type Row = FxHashMap<Action, End>;

/// The rows of so many local states are allocated together, and there are as many such pages.
const PAGE: usize = 1 << 12;

pub(super) struct Hops {
    pub(super) table: Table,
    pub(super) register: Register,
    pub(super) is_fifo: bool,
    pages: Vec<OnceLock<Vec<Mutex<Row>>>>,
    deeds: boxcar::Vec<Deed>,
    indices: Mutex<FxHashMap<Deed, u32>>,
    has_met_idle: AtomicBool,
    has_met_answer: AtomicBool,
}

/// The steps from one local state, which no other thread can take meanwhile.
pub(super) struct Exits<'a> {
    hops: &'a Hops,
    local: LocalId,
    row: MutexGuard<'a, Row>,
}

impl Hops {
    pub(super) fn new(setup: &Setup) -> Result<Self, Failure> {
        let too_many = || SCOPE.refusal(&format!("takes at most {} messages in all", Set::BITS));
        let register = Register::new::<Set, ROWS>(setup).ok_or_else(too_many)?;
        let (table, is_fifo) =
            (Table::new(setup, counting)?, setup.config.network == Network::Fifo);
        let (indices, has_met_idle, has_met_answer) = Default::default();
        let deeds = boxcar::vec![Deed::default()];
        let pages = (0..PAGE).map(|_| OnceLock::new()).collect();
        Ok(Self { table, register, is_fifo, pages, deeds, indices, has_met_idle, has_met_answer })
    }

    #[inline]
    pub(super) fn from(&self, local: LocalId) -> Exits<'_> {
        let new_page = || (0..PAGE).map(|_| Mutex::default()).collect();
        let page = self.pages[local.index() / PAGE].get_or_init(new_page);
        Exits { hops: self, local, row: lock(&page[local.index() % PAGE]) }
    }

    /// Every step so far.
    pub(super) fn edges(&self) -> impl Iterator<Item = Edge<'_>> {
        self.table.locals().flat_map(move |before| {
            let edge = move |(action, (after, deed))| Edge {
                before,
                action,
                after,
                packets: &self.deeds[deed as usize].packets,
            };
            self.from(before).row.clone().into_iter().map(edge)
        })
    }

    pub(super) fn has_met_idle(&self) -> bool {
        self.has_met_idle.load(Relaxed)
    }

    /// Whether some receipt or notice has transmitted.
    pub(super) fn has_met_answer(&self) -> bool {
        self.has_met_answer.load(Relaxed)
    }

    fn learn(&self, local: LocalId, action: Action) -> End {
        let (effect, me) = (self.table.effect(local, action), self.table.local(local).value.me);
        let is_plain = effect.sent.is_none() && !effect.is_fatal;
        if is_plain && effect.packets.is_empty() && effect.deliveries.is_empty() {
            if effect.after == local {
                self.has_met_idle.store(true, Relaxed);
            }
            return (effect.after, NOTHING);
        } else if is_plain && !effect.packets.is_empty() {
            self.has_met_answer.store(true, Relaxed);
        }
        let deed = Deed::new(&effect, me, &self.register, self.is_fifo);
        let mut indices = lock(&self.indices);
        let new = |deed: &Deed| self.deeds.push(deed.clone()) as u32;
        (effect.after, *indices.entry(deed).or_insert_with_key(new))
    }
}

impl<'a> Exits<'a> {
    #[cold]
    fn learn(&mut self, action: Action) -> End {
        *self.row.entry(action).or_insert_with(|| self.hops.learn(self.local, action))
    }

    #[inline(always)]
    pub(super) fn take(&mut self, action: Action) -> Hop<'a> {
        let (after, deed) = self.row.get(&action).copied().unwrap_or_else(|| self.learn(action));
        Hop { after, deed: (deed != NOTHING).then(|| &self.hops.deeds[deed as usize]) }
    }
}
