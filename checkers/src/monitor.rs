//! All the checkers, watching one run.

use crate::causality::Causality;
use crate::history::{History, Sent};
use crate::liveness::Liveness;
use crate::property::Properties;
use crate::total_order::TotalOrder;
use crate::{Agreement, Id, MessageId, Misdelivery, Property, Violation, chain, fifo, integrity};
use smallvec::SmallVec;

/// Watches a run's sends and deliveries as they happen.
///
/// ```
/// # use cykas_checkers::{Monitor, Property};
/// let mut monitor = Monitor::new(2);
/// let first = monitor.send(0, 1);
/// let second = monitor.send(0, 1);
/// assert_eq!(monitor.deliver(1, second).unwrap_err().property(), Property::Causality);
/// assert_eq!(monitor.finish().unwrap_err().property(), Property::Liveness);
/// assert!(monitor.deliver(1, first).is_ok() && monitor.finish().is_ok());
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Monitor {
    history: History,
    causality: Causality,
    liveness: Liveness,
    total_order: Option<Box<TotalOrder>>,
    checked: Properties,
}

impl Monitor {
    /// A monitor for actors `0..actors`. Its methods panic if any other actor sends, is sent to,
    /// or delivers.
    pub fn new(actors: usize) -> Self {
        Self::checking(actors, Properties::BASIC)
    }

    /// Records an application send, and names the message.
    pub fn send(&mut self, from: Id, to: Id) -> MessageId {
        self.multicast(from, &[to])
    }

    /// Records one application send to several actors, and names the message. The order of `to`
    /// and any repeats in it make no difference. Panics if it is empty.
    pub fn multicast(&mut self, from: Id, to: &[Id]) -> MessageId {
        assert!(!to.is_empty(), "a message needs an addressee");
        let mut to = SmallVec::<[Id; 4]>::from_slice(to);
        to.sort_unstable();
        to.dedup();
        self.record_send(from, &to)
    }

    /// Records a delivery. One that breaks integrity is otherwise ignored; one that breaks
    /// causality still counts. Either way the monitor can go on.
    pub fn deliver(&mut self, at: Id, message: MessageId) -> Result<(), Violation> {
        self.deliver_together(at, &[(message, message.sender)]).map_or(Ok(()), Err)
    }

    /// The deliveries that are still due: each message, with an addressee that lacks it.
    pub fn undelivered(&self) -> impl Iterator<Item = (MessageId, Id)> + '_ {
        self.owed(|_| false, Agreement::Uniform)
    }

    /// Judges liveness, as if the run ended here.
    pub fn finish(&self) -> Result<(), Violation> {
        Violation::stranding(self.undelivered().collect()).map_or(Ok(()), Err)
    }
}

/// The parts of [`Monitor::deliver`], for a caller that counts many violations and explains few.
#[doc(hidden)]
impl Monitor {
    /// Properties that are not `checked` are not reported, and so hide nothing.
    pub fn checking(actors: usize, checked: Properties) -> Self {
        Self {
            history: History::new(actors),
            causality: Causality::new(actors),
            liveness: Liveness::new(actors),
            total_order: checked.has(Property::TotalOrder).then(|| TotalOrder::new(actors).into()),
            checked,
        }
    }

    /// Records the delivery of messages that become visible at once, each with the sender that it
    /// is delivered from. Returns the first violation.
    pub fn deliver_together(&mut self, at: Id, set: &[(MessageId, Id)]) -> Option<Violation> {
        let mut set = SmallVec::<[_; 2]>::from_slice(set);
        if set.len() > 1 {
            // In an order that keeps causality among them, they break it only against others.
            let all = set.clone();
            set.sort_by_key(|one| all.iter().filter(|other| self.precedes(other.0, one.0)).count());
        }
        let (mut first, mut rightful) = (None, SmallVec::<[_; 2]>::new());
        for (message, from) in set {
            let admitted = match from == message.sender {
                true => integrity::admit(&self.history, at, message),
                false => Err(Misdelivery::UnderTheNameOf(from)),
            };
            let Err(fault) = admitted else {
                first = first
                    .or_else(|| self.checked.iter().find_map(|p| self.objection(p, at, message)));
                self.note(at, message);
                rightful.push(message);
                continue;
            };
            let is_checked = self.checked.has(Property::Integrity);
            first = first.or(is_checked.then_some(Violation::Integrity { at, message, fault }));
        }
        self.end_turn(at, &rightful);
        first
    }

    /// What the checker of `property` has against a rightful delivery of `message` at `at`.
    pub fn objection(&self, property: Property, at: Id, message: MessageId) -> Option<Violation> {
        match property {
            Property::Causality => self.overtaken(at, message).next().map(|overtaken| {
                let chain = self.chain(overtaken, message);
                Violation::Causality { at, early: message, overtaken, chain }
            }),
            Property::FifoOrder => fifo::objection(&self.causality, at, message),
            Property::TotalOrder => self.total_order.as_ref()?.objection(at, message),
            Property::Liveness | Property::Integrity | Property::Convergence => None,
        }
    }

    /// The deliveries that liveness asks for: each message, with an addressee that lacks it.
    pub fn owed<'a>(
        &'a self,
        has_crashed: impl Fn(Id) -> bool + Copy + 'a,
        agreement: Agreement,
    ) -> impl Iterator<Item = (MessageId, Id)> + 'a {
        self.liveness.owed(&self.history, has_crashed, agreement)
    }

    /// Whether `earlier` happened before `message`, which is still due somewhere.
    pub fn precedes(&self, earlier: MessageId, message: MessageId) -> bool {
        self.causality.precedes(earlier, message)
    }

    /// What a rightful delivery of `message` at `at` would overtake: the oldest of each sender.
    pub fn overtaken(&self, at: Id, message: MessageId) -> impl Iterator<Item = MessageId> + '_ {
        self.causality.overtaken(at, message)
    }

    /// Records a send. `to` is in rising order, and may be empty.
    pub fn record_send(&mut self, from: Id, to: &[Id]) -> MessageId {
        let message = self.history.send(from, to);
        self.causality.send(message, to);
        message
    }

    /// Frees the clock of a message. No addressee that lacks it may deliver it after this.
    pub fn release(&mut self, message: MessageId) {
        self.causality.release(message);
    }

    /// Records a delivery, unless it breaks integrity.
    pub fn record(&mut self, at: Id, message: MessageId) -> Result<(), Misdelivery> {
        integrity::admit(&self.history, at, message)?;
        self.note(at, message);
        self.end_turn(at, &[message]);
        Ok(())
    }

    fn note(&mut self, at: Id, message: MessageId) {
        self.history.deliver(at, message);
        self.causality.deliver(&self.history, at, message);
        self.liveness.deliver(&self.history, message);
    }

    fn end_turn(&mut self, at: Id, set: &[MessageId]) {
        if let Some(order) = &mut self.total_order {
            order.deliver(at, set, |message| {
                self.history.get(message).is_some_and(Sent::is_settled)
            });
        }
    }

    /// The `chain` of a [`Violation::Causality`]. It may read the whole history.
    pub fn chain(&self, overtaken: MessageId, early: MessageId) -> Vec<MessageId> {
        chain::between(&self.history, overtaken, early)
    }
}
