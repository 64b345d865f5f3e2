//! Causal order between application sends, by full vector clocks.

use crate::history::History;
use crate::vector_clock::VectorClock;
use crate::{Id, MessageId};
use std::collections::VecDeque;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Causality {
    clocks: Vec<VectorClock>,
    /// By sender, the past of each message, until its last addressee has delivered it.
    stamps: Vec<Vec<Option<VectorClock>>>,
    /// By addressee, the channels on which something is due, in order of their senders.
    channels: Vec<Vec<Channel>>,
}

/// One sender's messages to one addressee, from the oldest undelivered one on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Channel {
    oldest: MessageId,
    /// A message that is delivered out of turn stays here until its turn, so nothing is shifted.
    later: VecDeque<u32>,
}

impl Causality {
    pub(crate) fn new(actors: usize) -> Self {
        Self {
            clocks: vec![VectorClock::new(actors); actors],
            stamps: vec![Vec::new(); actors],
            channels: vec![Vec::new(); actors],
        }
    }

    pub(crate) fn send(&mut self, message: MessageId, to: &[Id]) {
        let clock = &mut self.clocks[message.sender];
        clock.tick(message.sender);
        self.stamps[message.sender].push(Some(clock.clone()));
        for &to in to {
            let channels = &mut self.channels[to];
            match find(channels, message.sender) {
                Ok(place) => channels[place].later.push_back(message.seq as u32),
                Err(place) => {
                    channels.insert(place, Channel { oldest: message, later: VecDeque::new() });
                }
            }
        }
    }

    /// The messages due at `at` that happened before `message`: the oldest of each sender.
    pub(crate) fn overtaken(&self, at: Id, message: MessageId) -> impl Iterator<Item = MessageId> {
        let stamp = self.stamps.get(message.sender).and_then(|all| all.get(message.seq)?.as_ref());
        // A sender's messages in the past are a prefix of its sends, so the oldest decides.
        stamp.zip(self.channels.get(at)).into_iter().flat_map(move |(stamp, channels)| {
            let oldest = channels.iter().map(|channel| channel.oldest);
            oldest.filter(move |&oldest| stamp.has_seen(oldest) && oldest != message)
        })
    }

    /// Whether `earlier` happened before `message`, which is still due somewhere.
    pub(crate) fn precedes(&self, earlier: MessageId, message: MessageId) -> bool {
        let stamp = self.stamps.get(message.sender).and_then(|all| all.get(message.seq)?.as_ref());
        earlier != message && stamp.is_some_and(|stamp| stamp.has_seen(earlier))
    }

    /// The oldest message of `sender` that is due at `at`.
    pub(crate) fn oldest_due(&self, sender: Id, at: Id) -> Option<MessageId> {
        let channels = self.channels.get(at)?;
        Some(channels[find(channels, sender).ok()?].oldest)
    }

    pub(crate) fn release(&mut self, message: MessageId) {
        self.stamps[message.sender][message.seq] = None;
    }

    /// Follows a delivery that `history` has just recorded.
    pub(crate) fn deliver(&mut self, history: &History, at: Id, message: MessageId) {
        let sends = history.sends(message.sender);
        let stamp = &mut self.stamps[message.sender][message.seq];
        self.clocks[at].merge(stamp.as_ref().expect("the message was due"));
        if sends[message.seq].is_settled() {
            *stamp = None;
        }
        let channels = &mut self.channels[at];
        let place = find(channels, message.sender).expect("the message was due");
        let Channel { oldest, later } = &mut channels[place];
        if *oldest == message {
            let mut rest = std::iter::from_fn(|| later.pop_front()).map(|seq| seq as usize);
            match rest.find(|&seq| sends[seq].is_delivered(at) == Some(false)) {
                Some(seq) => oldest.seq = seq,
                None => _ = channels.remove(place),
            }
        }
    }
}

fn find(channels: &[Channel], sender: Id) -> Result<usize, usize> {
    channels.binary_search_by_key(&sender, |channel| channel.oldest.sender)
}
