//! Who delivers each message, rightly or not, in two bytes for each delivery.

use super::recording::{Recording, Who};

/// For the messages of one sender.
pub(super) struct Deliverers {
    /// Those of message `seq` lie in `all` from `bounds[seq]` to `bounds[seq + 1]`.
    bounds: Vec<u32>,
    all: Vec<Who>,
}

impl Deliverers {
    pub(super) fn by_sender(recording: &Recording) -> Vec<Self> {
        let deliveries =
            || recording.spots().filter_map(|(at, e)| Some((at.actor, e.delivered()?)));
        let new = |sends: usize| Self { bounds: vec![0; sends + 1], all: Vec::new() };
        let mut senders: Vec<_> = recording.actors.iter().map(|log| new(log.sends.len())).collect();
        deliveries().for_each(|(_, message)| senders[message.sender].bounds[message.seq] += 1);
        for Self { bounds, all } in &mut senders {
            (1..bounds.len()).for_each(|seq| bounds[seq] += bounds[seq - 1]);
            *all = vec![0; bounds[bounds.len() - 1] as usize];
        }
        // Filling each part from its end moves its bound to its start.
        deliveries().for_each(|(at, message)| {
            let Self { bounds, all } = &mut senders[message.sender];
            bounds[message.seq] -= 1;
            all[bounds[message.seq] as usize] = at as Who;
        });
        senders
    }

    pub(super) fn of(&self, seq: usize) -> &[Who] {
        &self.all[self.bounds[seq] as usize..self.bounds[seq + 1] as usize]
    }
}
