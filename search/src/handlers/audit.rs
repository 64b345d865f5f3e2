//! Holds a protocol to its two promises: it is deterministic, and symmetric if it says so.
//!
//! A search leaves out a state if it has met a renaming of it. That is sound if, for each step that
//! it does take, renaming and then stepping gives the same as stepping and then renaming.

use crate::Failure;
use cykas_models::internal::{Abort, Delivery, Host, Input, Local, Reaction};
use cykas_models::{Id, Network, Property, Renaming};
use itertools::Itertools;
use std::fmt::{self, Debug, Display};

/// What one step did, and the other orders in which its renamings deliver.
pub(super) struct Audited {
    pub(super) local: Local,
    pub(super) reaction: Reaction,
    /// A protocol that holds packets in a sorted collection releases them in the order of their
    /// senders' names, which a renaming changes. So a search judges these orders too.
    pub(super) other_orders: Vec<Vec<Delivery>>,
}

/// A search takes two values that hash alike for one, so they must be.
pub(super) fn same<T: Debug + PartialEq>(known: &T, new: &T) -> Result<(), Failure> {
    let weak_hash = || Failure::WeakHash(format!("{known:?}"), format!("{new:?}"));
    if known == new { Ok(()) } else { Err(weak_hash()) }
}

/// Audits the initial states.
pub(super) fn start(host: &Host) -> Result<(), Failure> {
    let source = &host.setup.protocol.source;
    let opening = |local: &Local| {
        let reaction = Reaction { packets: local.machine.opening(), ..Reaction::default() };
        Outcome { local: local.clone(), reaction }
    };
    for local in &*host.initial {
        let (outcome, step) = (opening(local), || format!("`new` for actor {}", local.me));
        let mut again = local.clone();
        again.machine = source.start(local.me, host.initial.len())?;
        if opening(&again) != outcome {
            return Err(Failure::Nondeterministic(step()));
        }
        for renaming in &host.setup.relied_on {
            let twin = opening(&host.initial[renaming.actor(local.me)]);
            let expected = outcome.renamed(renaming, host)?;
            if !twin.is_like(&expected, host) || !is_armed_alike(local, &twin.local) {
                return Err(asymmetric(host, renaming, step(), expected, twin));
            }
        }
    }
    Ok(())
}

/// Takes a step that a search will rely on. Auditing each makes symmetry sound, not just likely.
pub(super) fn trusted_step(host: &Host, local: &Local, input: &Input) -> Result<Audited, Failure> {
    let step = Step::take(host, local, input)?;
    // A restart makes counters repeat themselves, and then names can decide more than an order.
    let other_orders = match host.setup.protocol.is_built_in && host.setup.config.restarts == 0 {
        false => step.audit()?,
        // Our tests audit these, so only their other orders are wanted here.
        true if !host.setup.protocol.may_order_by_name || step.senders().all_equal() => Vec::new(),
        true if matches!(input, Input::Timeout { .. }) => step.audit()?,
        true => step.other_orders(step.reorderings(), |renaming| {
            let mut twin = local.renamed(renaming)?;
            Ok(host.step(&mut twin, &input.renamed(renaming)?))
        })?,
    };
    Ok(Audited { local: step.outcome.local, reaction: step.outcome.reaction, other_orders })
}

pub(super) struct Step<'a> {
    host: &'a Host,
    before: &'a Local,
    input: &'a Input,
    pub(super) outcome: Outcome,
}

#[derive(Clone, PartialEq)]
pub(super) struct Outcome {
    local: Local,
    reaction: Reaction,
}

impl<'a> Step<'a> {
    pub(super) fn take(
        host: &'a Host,
        before: &'a Local,
        input: &'a Input,
    ) -> Result<Self, Failure> {
        Ok(Self { host, before, input, outcome: Outcome::of(host, before, input)? })
    }

    /// Returns the other orders of delivery.
    pub(super) fn audit(&self) -> Result<Vec<Vec<Delivery>>, Failure> {
        // It ends the search with its run, which is then taken again. Nothing rests on symmetry.
        if self.outcome.reaction.abort.is_some() {
            return Ok(Vec::new());
        }
        if Outcome::of(self.host, self.before, self.input)? != self.outcome {
            return Err(Failure::Nondeterministic(self.to_string()));
        }
        // A `renamed` that forgets something would make states one that are not.
        for identity in self.host.setup.relied_on.iter().filter(|g| g.is_identity()) {
            let unchanged = self.outcome.renamed(identity, self.host)?;
            if unchanged != self.outcome {
                let step = self.to_string();
                return Err(asymmetric(self.host, identity, step, unchanged, &self.outcome));
            }
        }
        let renamings = self.host.setup.relied_on.iter().filter(|g| !g.is_identity());
        self.other_orders(renamings, |renaming| Ok(self.twin(renaming)?.reaction))
    }

    /// Whose messages a built-in protocol may deliver in the order of their names. Its first delivery
    /// is the one that the input has made possible, whatever the names.
    fn senders(&self) -> impl Iterator<Item = Id> {
        self.outcome.reaction.deliveries.iter().skip(1).map(|delivery| delivery.from)
    }

    /// One renaming for each other order of those senders.
    fn reorderings(&self) -> impl Iterator<Item = &'a Renaming> {
        let pairs = self.senders().sorted().dedup().collect_vec().into_iter().tuple_combinations();
        let swaps = move |g: &Renaming| {
            pairs.clone().fold(0u64, |bits, (a, b)| bits << 1 | u64::from(g.actor(a) > g.actor(b)))
        };
        let mut met = vec![0];
        self.host.setup.relied_on.iter().filter(move |g| {
            let swaps = swaps(g);
            (!met.contains(&swaps)).then(|| met.push(swaps)).is_some()
        })
    }

    fn other_orders(
        &self,
        renamings: impl Iterator<Item = &'a Renaming>,
        twin: impl Fn(&Renaming) -> Result<Reaction, Failure>,
    ) -> Result<Vec<Vec<Delivery>>, Failure> {
        let mut orders = Vec::new();
        for renaming in renamings {
            let (twin, back) = (twin(renaming)?, renaming.inverse());
            orders.push(twin.deliveries.iter().map(|d| d.renamed(&back)).collect_vec());
        }
        let own = &self.outcome.reaction.deliveries;
        Ok(orders.into_iter().filter(|order| order != own).sorted().dedup().collect())
    }

    /// The outcome of the same step among renamed actors, if that is this outcome renamed.
    fn twin(&self, renaming: &Renaming) -> Result<Outcome, Failure> {
        let expected = self.outcome.renamed(renaming, self.host)?;
        let mismatch =
            |twin: &Outcome| asymmetric(self.host, renaming, self.to_string(), &expected, twin);
        let twins = self.rivals(&self.before.renamed(renaming)?, &self.input.renamed(renaming)?)?;
        let is_expected = |twin: &&Outcome| {
            twin.is_like(&expected, self.host) && is_armed_alike(&twin.local, &self.outcome.local)
        };
        let fitting = twins.iter().filter(is_expected).collect_vec();
        // Timers must pair up one to one, or a faulty one could hide behind two that act alike.
        if fitting.len() == self.lookalikes()? {
            return Ok(fitting[0].clone());
        }
        let odd_one = twins.iter().find(|twin| !is_expected(twin)).or(twins.first());
        Err(mismatch(odd_one.unwrap_or(&self.outcome)))
    }

    /// The outcomes of the steps that `input` may stand for. A timer's number may well name an
    /// actor, so a renamed timeout may be any of them.
    fn rivals(&self, local: &Local, input: &Input) -> Result<Vec<Outcome>, Failure> {
        let outcome = |input: &Input| Outcome::of(self.host, local, input);
        let Input::Timeout { .. } = input else { return Ok(vec![outcome(input)?]) };
        local.machine.timers().into_iter().map(|timer| outcome(&Input::Timeout { timer })).collect()
    }

    /// How many of this step's rivals act as it does, with itself.
    fn lookalikes(&self) -> Result<usize, Failure> {
        let Input::Timeout { .. } = self.input else { return Ok(1) };
        let rivals = self.rivals(self.before, self.input)?;
        Ok(rivals.iter().filter(|rival| rival.is_like(&self.outcome, self.host)).count().max(1))
    }
}

impl Outcome {
    fn of(host: &Host, before: &Local, input: &Input) -> Result<Self, Failure> {
        let mut local = before.clone();
        match host.step(&mut local, input) {
            Reaction { abort: Some(Abort::Breakdown(breakdown)), .. } => Err(breakdown.into()),
            reaction => Ok(Self { local, reaction }),
        }
    }

    fn renamed(&self, renaming: &Renaming, host: &Host) -> Result<Self, Failure> {
        let mut reaction = self.reaction.clone();
        for (to, packet) in &mut reaction.packets {
            (*to, *packet) = (renaming.actor(*to), packet.renamed(renaming)?);
        }
        reaction.deliveries.iter_mut().for_each(|delivery| *delivery = delivery.renamed(renaming));
        let local = self.local.renamed(renaming)?;
        // Views that are equal in one state must be equal in its renamings.
        let compares_views = host.setup.config.checks(Property::Convergence);
        if compares_views && local.machine.view() != self.local.machine.view() {
            return Err(Failure::ViewNamesActors);
        }
        Ok(Self { local, reaction })
    }

    /// Equal, but for the order of deliveries, and any order of packets that the network forgets.
    fn is_like(&self, other: &Self, host: &Host) -> bool {
        let keeps_order = host.setup.config.network == Network::Fifo;
        let sorted = |mut reaction: Reaction| {
            reaction.packets.sort_by_key(|(to, p)| (*to, (!keeps_order).then(|| p.digest().whole)));
            reaction.deliveries.iter_mut().for_each(|delivery| delivery.joins = false);
            reaction.deliveries.sort_unstable();
            reaction
        };
        self.local == other.local && sorted(self.reaction.clone()) == sorted(other.reaction.clone())
    }
}

fn is_armed_alike(one: &Local, other: &Local) -> bool {
    one.machine.timers().len() == other.machine.timers().len()
}

fn asymmetric(
    host: &Host,
    by: &Renaming,
    step: String,
    expected: impl Display,
    twin: impl Display,
) -> Failure {
    let values = format!("\n  renamed afterwards  {expected}\n  renamed beforehand  {twin}");
    let fix = match host.setup.config.program {
        Some(_) => "take `symmetric` out of the program's declarations, or add --no-symmetry",
        None if host.setup.protocol.is_built_in => "add --no-symmetry",
        None => "fix `renamed` and `renamed_packet`, or remove them to opt out",
    };
    Failure::Asymmetric { renaming: by.as_slice().to_vec(), step, fix, values }
}

impl Display for Step<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (input, Local { me, machine, .. }) = (self.input, self.before);
        write!(f, "`{}` with {input}, at actor {me} in state {machine:?}", input.handler())
    }
}

impl Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Reaction { packets, deliveries, abort, .. } = &self.reaction;
        write!(f, "{:?}", self.local.machine)?;
        packets.iter().try_for_each(|(to, packet)| write!(f, ", transmits {packet:?} to {to}"))?;
        deliveries.iter().try_for_each(|delivery| write!(f, ", delivers {}", delivery.message))?;
        abort.iter().try_for_each(|abort| write!(f, ", {abort:?}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use cykas_models::internal::{Catalogue, Msgs, Plain, Setup, Spec};
    use rand::seq::IndexedRandom;
    use rand::{SeedableRng, rngs::SmallRng};

    /// Compares the two along one random run, and counts the steps that have other orders.
    fn compare_orders(host: &Host, system: &Plain, rng: &mut SmallRng) -> usize {
        let (mut state, mut count) = (system.initial(), 0);
        for _ in 0..60 {
            let moves = system.moves(&state).into_iter().sorted().collect_vec();
            let Some(action) = moves.choose(rng) else { break };
            for actor in action.actors() {
                let Some(input) = system.input(&state, action, actor) else { continue };
                let step = Step::take(host, state.local(actor), &input).unwrap();
                if step.outcome.reaction.deliveries.len() > 1 {
                    let quick = trusted_step(host, step.before, &input).unwrap().other_orders;
                    assert_eq!(quick, step.audit().unwrap(), "{step}");
                    count += usize::from(!quick.is_empty());
                }
            }
            state = system.take(&state, action).0;
        }
        count
    }

    #[test]
    fn a_built_in_protocol_has_the_orders_that_a_whole_audit_finds() {
        let (catalogue, mut rng, mut count) = (Catalogue::default(), SmallRng::seed_from_u64(0), 0);
        for entry in catalogue.entries() {
            let (protocol, msgs) = (Some(entry.name.to_string()), Some(Msgs::Each(3)));
            let spec = Spec { protocol, actors: Some(4), msgs, ..Spec::default() };
            let setup = Setup::new(spec.try_into().unwrap(), &catalogue).unwrap().with_symmetry();
            let (host, system) = (Host::new(&setup).unwrap(), Plain::new(&setup).unwrap());
            count += (0..40).map(|_| compare_orders(&host, &system, &mut rng)).sum::<usize>();
        }
        assert!(count > 10, "{count}");
    }

    #[test]
    fn after_a_restart_names_can_decide_the_first_delivery_too() {
        let (protocol, restarts) = (Some("cbcast".to_owned()), 1);
        let spec = Spec { protocol, restarts, ..Spec::default() };
        let setup = Setup::new(spec.try_into().unwrap(), &Catalogue::default()).unwrap();
        let host = Host::new(&setup.with_symmetry()).unwrap();
        let [mut alice, mut bob, mut carol] = [0, 1, 2].map(|me| host.initial[me].clone());
        let broadcast = |local: &mut Local| {
            let (from, message) = (local.me, host.setup.token(local.me, local.sent));
            let sent = host.step(local, &Input::send((0..3).filter(|&to| to != from), message));
            Input::Receive { from, packet: sent.packets[0].1.clone() }
        };
        let first = broadcast(&mut alice);
        let [second, third] = [&mut bob, &mut carol].map(|local| {
            host.step(local, &first);
            broadcast(local)
        });
        // Bob's message waits for Alice's own count, which her next broadcast raises again.
        host.step(&mut alice, &Input::Restart);
        host.step(&mut alice, &second);
        broadcast(&mut alice);
        assert_eq!(trusted_step(&host, &alice, &third).unwrap().other_orders.len(), 1);
    }
}
