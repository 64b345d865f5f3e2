//! Mailbox order (Di Giusto et al., POPL 2023): could each actor have had one FIFO inbox?

use crate::event::{Act, acts, deliveries};
use crate::{Event, MessageId};

/// Whether a complete chart is mailbox: whether each actor's order, send → delivery, and send → send
/// for two messages that one actor delivers in that order, together form no cycle.
pub fn is_mailbox(chart: &[Vec<Event>]) -> bool {
    // A topological sort that runs the chart: a message may be sent only when it is the next one
    // that the inbox of each addressee needs.
    let mut inboxes: Vec<_> = chart.iter().map(|log| deliveries(log).peekable()).collect();
    let mut logs: Vec<_> = chart.iter().map(|log| acts(log).peekable()).collect();
    let mut sent = vec![0; chart.len()];
    let mut advance = |actor: usize| {
        let step = logs[actor].next_if(|act| match act {
            Act::Deliver(message) => message.seq < sent[message.sender],
            Act::Send(to) => {
                let message = MessageId::new(actor, sent[actor]);
                let is_next = to.iter().all(|&to| inboxes[to].peek() == Some(&message));
                if is_next {
                    to.iter().for_each(|&to| _ = inboxes[to].next());
                    sent[actor] += 1;
                }
                is_next
            }
        });
        step.is_some()
    };
    chart.iter().flat_map(|log| acts(log)).all(|_| (0..chart.len()).any(&mut advance))
}
