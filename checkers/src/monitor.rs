//! All three checkers, watching one run.

use crate::causality::Causality;
use crate::history::History;
use crate::liveness::Liveness;
use crate::property::Properties;
use crate::{Id, MessageId, Misdelivery, Property, Violation, chain, integrity};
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
}

impl Monitor {
    /// A monitor for actors `0..actors`. Its methods panic if any other actor sends, is sent to,
    /// or delivers.
    pub fn new(actors: usize) -> Self {
        Self {
            history: History::new(actors),
            causality: Causality::new(actors),
            liveness: Liveness::new(actors),
        }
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
        self.deliver_as(at, message, message.sender, Properties::BASIC).map_or(Ok(()), Err)
    }

    /// The deliveries that are still due: each message, with an addressee that lacks it.
    pub fn undelivered(&self) -> impl Iterator<Item = (MessageId, Id)> + '_ {
        self.liveness.undelivered(&self.history)
    }

    /// Judges liveness, as if the run ended here.
    pub fn finish(&self) -> Result<(), Violation> {
        let undelivered: Vec<_> = self.undelivered().collect();
        if undelivered.is_empty() { Ok(()) } else { Err(Violation::Liveness { undelivered }) }
    }
}

/// The parts of [`Monitor::deliver`], for a caller that counts many violations and explains few.
#[doc(hidden)]
impl Monitor {
    /// Records the delivery of `message` under the name of `from`, and returns the first of the
    /// `checked` properties that it breaks. Those that are not checked hide nothing.
    pub fn deliver_as(
        &mut self,
        at: Id,
        message: MessageId,
        from: Id,
        checked: Properties,
    ) -> Option<Violation> {
        let out_of_order = checked.iter().find_map(|order| self.objection(order, at, message));
        let recorded = match from == message.sender {
            true => self.record(at, message),
            false => Err(Misdelivery::UnderTheNameOf(from)),
        };
        let Err(fault) = recorded else { return out_of_order };
        checked.has(Property::Integrity).then_some(Violation::Integrity { at, message, fault })
    }

    /// What the checker of `property` has against a rightful delivery of `message` at `at`.
    fn objection(&self, property: Property, at: Id, message: MessageId) -> Option<Violation> {
        match property {
            Property::Causality => self.overtaken(at, message).next().map(|overtaken| {
                let chain = self.chain(overtaken, message);
                Violation::Causality { at, early: message, overtaken, chain }
            }),
            Property::Liveness | Property::Integrity => None,
        }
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
        self.history.deliver(at, message);
        self.causality.deliver(&self.history, at, message);
        self.liveness.deliver(&self.history, message);
        Ok(())
    }

    /// The `chain` of a [`Violation::Causality`]. It may read the whole history.
    pub fn chain(&self, overtaken: MessageId, early: MessageId) -> Vec<MessageId> {
        chain::between(&self.history, overtaken, early)
    }
}
