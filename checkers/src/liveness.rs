//! Final-state liveness: when a run ends, delivered equals sent.

use crate::due::{Debt, debts};
use crate::history::History;
use crate::{Agreement, Id, MessageId};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Liveness {
    /// For each sender, how many of its first messages every addressee has delivered.
    settled: Vec<usize>,
}

impl Liveness {
    pub(crate) fn new(actors: usize) -> Self {
        Self { settled: vec![0; actors] }
    }

    pub(crate) fn deliver(&mut self, history: &History, message: MessageId) {
        let settled = &mut self.settled[message.sender];
        let rest = &history.sends(message.sender)[*settled..];
        *settled += rest.iter().take_while(|sent| sent.is_settled()).count();
    }

    pub(crate) fn owed<'a>(
        &'a self,
        history: &'a History,
        has_crashed: impl Fn(Id) -> bool + Copy + 'a,
        agreement: Agreement,
    ) -> impl Iterator<Item = (MessageId, Id)> + 'a {
        self.settled.iter().enumerate().flat_map(move |(sender, &settled)| {
            let rest = history.sends(sender).iter().enumerate().skip(settled);
            rest.flat_map(move |(seq, sent)| {
                let debts = debts(sender, sent.addressees(), has_crashed, agreement);
                let owed = debts.filter(|&(_, debt)| debt == Debt::Owed);
                owed.map(move |(to, _)| (MessageId::new(sender, seq), to))
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Or each look at a long recorded run would read all of it.
    #[test]
    fn messages_that_all_addressees_have_delivered_are_skipped() {
        let (mut history, mut liveness) = (History::new(3), Liveness::new(3));
        let (first, second) = (history.send(0, &[1, 2]), history.send(0, &[1]));
        let settled = [(1, second), (1, first), (2, first)].map(|(at, message)| {
            history.deliver(at, message);
            liveness.deliver(&history, message);
            liveness.settled[0]
        });
        assert_eq!(settled, [0, 0, 2]);
    }
}
