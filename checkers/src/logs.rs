//! Judging a finished run from logs that share no clock.

use crate::event::{Act, acts};
use crate::{Event, MessageId, Misdelivery, Monitor, Violation};

/// Judges a finished run. `logs[a]` is what actor `a` did, in its own order.
///
/// ```
/// # use cykas_checkers::{judge, Event, MessageId};
/// let alice = vec![Event::Send(1), Event::Send(1)];
/// let bob = |order: [usize; 2]| order.map(|seq| Event::Deliver(MessageId::new(0, seq))).to_vec();
/// assert!(judge(&[alice.clone(), bob([0, 1])]).is_ok());
/// assert!(judge(&[alice, bob([1, 0])]).is_err());
/// ```
pub fn judge(logs: &[Vec<Event>]) -> Result<(), Violation> {
    let mut monitor = Monitor::new(logs.len());
    let mut unread: Vec<_> = logs.iter().map(|log| acts(log).peekable()).collect();
    let mut sent = vec![0; logs.len()];
    while let Some((actor, act)) = (unread.iter_mut().enumerate())
        .find_map(|(actor, log)| Some((actor, log.next_if(|act| is_ready(act, &sent))?)))
    {
        match act {
            Act::Deliver(message) => monitor.deliver(actor, message)?,
            Act::Send(to) => {
                // An addressee without a log has delivered nothing.
                if let Some(&absent) = to.iter().find(|&&to| to >= logs.len()) {
                    let undelivered = vec![(MessageId::new(actor, sent[actor]), absent)];
                    return Err(Violation::Liveness { undelivered });
                }
                monitor.multicast(actor, &to);
                sent[actor] += 1;
            }
        }
    }
    // Whatever is left waits for a send that no order of the logs puts before it.
    for (at, log) in unread.iter_mut().enumerate() {
        if let Some(Act::Deliver(message)) = log.next() {
            return Err(Violation::Integrity { at, message, fault: Misdelivery::NeverSent });
        }
    }
    monitor.finish()
}

fn is_ready(act: &Act, sent: &[usize]) -> bool {
    match act {
        Act::Send(_) => true,
        Act::Deliver(message) => sent.get(message.sender).is_some_and(|&n| message.seq < n),
    }
}
