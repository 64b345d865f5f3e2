//! One actor's running timers, kept in step with those that its protocol calls armed.

use super::agenda::Ticket;
use cykas_models::internal::Timer;
use std::collections::BTreeMap;

#[derive(Default)]
pub(super) struct Timers(BTreeMap<Timer, Running>);

#[derive(Default)]
struct Running {
    /// Of its next timeout. The agenda may still hold older ones, from before it was disarmed.
    ticket: Option<Ticket>,
    /// Since it was armed.
    firings: u64,
}

impl Timers {
    /// Forgets those that are not in the sorted list `armed`, and starts those that do not run.
    pub(super) fn follow(&mut self, armed: &[Timer], mut start: impl FnMut(Timer) -> Ticket) {
        self.0.retain(|timer, _| armed.binary_search(timer).is_ok());
        for timer in armed {
            self.0
                .entry(timer.clone())
                .or_default()
                .ticket
                .get_or_insert_with(|| start(timer.clone()));
        }
    }

    /// Unless the ticket is stale, stops the timer, and returns how often it has now fired.
    pub(super) fn fire(&mut self, timer: &Timer, ticket: Ticket) -> Option<u64> {
        let timer = self.0.get_mut(timer)?;
        timer.ticket.take_if(|next| *next == ticket)?;
        timer.firings += 1;
        Some(timer.firings)
    }
}
