//! Finds the possible step that a trace's step means, or says why there is none.

use super::Run;
use anyhow::{Result, bail};
use cykas_models::internal::{Mishap, Move, Step, Verb};

impl Run {
    /// The steps possible next. After a panic or a hang there are none.
    pub(crate) fn choices(&self) -> Vec<(Move, Step)> {
        match self.system.mishap(&self.state) {
            Some(Mishap::Abort(..)) => Vec::new(),
            _ => self.system.choices(&self.state),
        }
    }

    pub(crate) fn take(&mut self, step: &Step) -> Result<()> {
        let mut fitting = self.choices();
        // Stories write ACK and YCT in capitals, so people do.
        let kinds = || fitting.iter().filter_map(|(_, choice)| choice.packet.as_ref());
        let packet = step.packet.as_ref().map(|typed| {
            let exact = kinds().find(|&kind| kind == typed);
            exact.or_else(|| kinds().find(|kind| kind.eq_ignore_ascii_case(typed))).unwrap_or(typed)
        });
        let step = &Step { packet: packet.cloned(), ..step.clone() };
        // A step without an origin means the sender's own message, if there is one.
        let is_exact = fitting.iter().any(|(_, choice)| choice == step);
        fitting.retain(|(_, choice)| if is_exact { choice == step } else { step.admits(choice) });
        match fitting.as_slice() {
            [(action, step)] => self.record(action, step.clone()),
            [] => bail!("impossible: {}", self.why_not(step)),
            _ if step.action == Verb::Timeout => {
                bail!("several timers fit; say which with \"timer\"")
            }
            _ if step.action == Verb::Send => {
                bail!("several operations fit; say which with \"operation\"")
            }
            _ => bail!(
                "{} packets fit; say which with \"message\", \"origin\" or \"nth\"",
                fitting.len()
            ),
        }
    }

    fn why_not(&self, step @ &Step { action, from, ref to, .. }: &Step) -> String {
        if let Some(flaw) = to.flaw() {
            return flaw.to_owned();
        }
        let alike = self.choices().into_iter().map(|(_, step)| step);
        let alike = alike.filter(|step| (step.action, step.from, &step.to) == (action, from, to));
        let packets = alike.filter_map(|Step { packet, message, .. }| {
            Some(packet? + &message.map(|seq| format!(" with message {seq}")).unwrap_or_default())
        });
        let packets = packets.collect::<Vec<_>>().join(", ");
        match packets.is_empty() {
            true => step.refusal(),
            false => format!("from {from} to {to}, the packet can only be: {packets}"),
        }
    }
}
