//! Whether a stored state is bad: rule 3 holds the outlooks of its sites against its clocks.

use super::site::{Outlook, Rest};
use super::state::State;
use super::{Context, Set};
use cykas_checkers::internal::{Row, Slots};
use cykas_models::{Id, Property};
use smallvec::SmallVec;

impl State {
    /// Whether the survivors, with these outlooks, can break a checked property from here with no
    /// more than one loud step.
    pub(super) fn is_bad(&self, outlooks: &[(Id, &Outlook)], context: &Context) -> bool {
        outlooks.iter().any(|&(me, outlook)| self.misorders(me, outlook, context))
            || self.has_bad_dead_end(outlooks, context).is_some_and(|is_bad| is_bad)
    }

    pub(super) fn misorders(
        &self,
        me: Id,
        outlook: &Outlook,
        Context { judged, hops, .. }: &Context,
    ) -> bool {
        let (register, due) = (&hops.register, self.clocks.get(Row::Due(me)));
        let overtakes = |past: Row, sure: Set, siblings: &dyn Fn() -> Set| {
            let overtaken = self.clocks.get(past) & due & !sure;
            overtaken != 0
                && (judged.has(Property::Causality)
                    || (judged.has(Property::FifoOrder) && overtaken & siblings() != 0))
        };
        let is_wrong = |&(slot, sure): &(u8, Set)| match usize::from(slot) {
            slot if due.has(slot) => overtakes(Row::Stamp(slot), sure, &|| register.siblings(slot)),
            _ => judged.has(Property::Integrity),
        };
        outlook.is_fatal
            || (outlook.deliveries.are_wrong && judged.has(Property::Integrity))
            || outlook.deliveries.sure.iter().any(is_wrong)
            || outlook
                .deliveries
                .own
                .is_some_and(|sure| overtakes(Row::Clock(me), sure, &|| register.slots_of(1 << me)))
    }

    /// `None` if there is no dead end. Each actor picks its way to rest regardless of the others.
    fn has_bad_dead_end(&self, outlooks: &[(Id, &Outlook)], context: &Context) -> Option<bool> {
        let rests = outlooks.iter().map(|&(me, outlook)| Some((me, outlook.rest?)));
        let rests = rests.collect::<Option<SmallVec<[_; 8]>>>()?;
        let (memory, agreement) =
            (context.hops.register.memory, context.setup.config.agreement.unwrap_or_default());
        let orphans = context.hops.register.slots_of(self.crashed());
        let due = |actor| self.clocks.get(Row::Due(actor));
        let is_stranded = |&(me, own): &(Id, Rest)| {
            let lacked = due(me) & !own.always_delivered;
            if lacked == 0 {
                return false;
            }
            // At worst, the others deliver all that they can, and this one as little.
            let mut clocks = self.clocks;
            for &(other, rest) in
                rests.iter().filter(|&&(other, _)| other != me && memory.has_witnesses)
            {
                memory.deliver(&mut clocks, (other, rest.ever_delivered & due(other)), |_| 0);
            }
            lacked & memory.owed(&clocks, (self.crashed(), orphans), agreement) != 0
        };
        let mut views = rests.iter().flat_map(|(_, rest)| rest.views);
        let diverges = rests.len() > 1 && views.any(|view| view != rests[0].1.views[0]);
        Some(diverges || (context.judged.has(Property::Liveness) && rests.iter().any(is_stranded)))
    }
}
