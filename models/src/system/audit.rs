//! Holds a protocol to its two promises: it is deterministic, and symmetric if it says so.

use super::host::{Host, Local};
use super::plain::Plain;
use super::{Failure, Setup, System};
use crate::machine::{Input, Reaction, catch_panic};
use crate::{Id, Renaming, Seq};
use itertools::Itertools;
use rand::seq::IndexedRandom;
use rand::{SeedableRng, rngs::SmallRng};
use std::collections::HashMap;
use std::fmt::Debug;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};

const RUNS: u64 = 24;
const STEPS_PER_RUN: usize = 60;
/// Many actors have a great many lists of addressees, and each step looks at them all.
const MOST_ACTIONS_PER_RUN: usize = 20_000;

/// Audits the steps of a few seeded random runs.
pub fn self_check(setup: &Setup) -> Result<(), Failure> {
    let (host, system) = (Host::new(setup), Plain::new(setup));
    let audit = || {
        start(&host)?;
        let mut by_hash = HashMap::new();
        (0..RUNS).try_for_each(|seed| random_run(&host, &system, seed, &mut by_hash))
    };
    catch_panic(audit).map_err(Failure::Panic)?
}

fn random_run(
    host: &Host,
    system: &Plain,
    seed: u64,
    by_hash: &mut HashMap<u64, Local>,
) -> Result<(), Failure> {
    let mut rng = SmallRng::seed_from_u64(seed);
    let mut state = system.initial();
    let mut listed = 0;
    for _ in 0..STEPS_PER_RUN {
        let mut actions = Vec::new();
        system.ordered_actions(&state, &mut actions);
        let Some(action) = actions.choose(&mut rng) else { break };
        if let Some(input) = system.input(&state, action) {
            step(host, state.local(action.actor()), &input)?;
        }
        state = system.next(&state, action);
        listed += actions.len();
        if system.is_bad(&state) || listed > MOST_ACTIONS_PER_RUN {
            break;
        }
        let local = state.local(action.actor());
        same(by_hash.entry(hash(local)).or_insert_with(|| local.clone()), local)?;
    }
    Ok(())
}

pub(super) fn hash(value: &impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::new().hash_one(value)
}

/// A search takes two values that hash alike for one, so they must be.
pub(super) fn same<T: Debug + PartialEq>(known: &T, new: &T) -> Result<(), Failure> {
    if known == new {
        Ok(())
    } else {
        Err(Failure::WeakHash(format!("{known:?}"), format!("{new:?}")))
    }
}

pub(super) fn start(host: &Host) -> Result<(), Failure> {
    for me in 0..host.setup.config.actors() {
        let (local, what) = (host.start(me), || format!("`new` for actor {me}"));
        if local != host.start(me) {
            return Err(Failure::Nondeterministic(what()));
        }
        for renaming in &host.setup.relied_on {
            let twin = host.start(renaming.actor(me));
            if !is_armed_alike(&local, &twin) || local.renamed(renaming) != Some(twin) {
                return Err(Failure::Asymmetric { renaming: renaming.0.clone(), step: what() });
            }
        }
    }
    Ok(())
}

/// The deliveries of one step, in order.
pub(super) type Deliveries = Vec<(Id, Seq)>;

/// What one step did, and the other orders in which its renamings deliver.
pub(super) struct Audited {
    pub(super) local: Local,
    pub(super) reaction: Reaction,
    /// A protocol that holds packets in a sorted collection releases them in the order of their
    /// senders' names. Only causality can tell, so a search tries these orders too.
    pub(super) other_orders: Vec<Deliveries>,
}

/// Takes a step that a search will rely on. Auditing each makes symmetry sound, not just likely.
pub(super) fn trusted_step(host: &Host, local: &Local, input: &Input) -> Result<Audited, Failure> {
    if host.setup.protocol.is_built_in {
        let (local, reaction) = outcome(host, local.clone(), input);
        if reaction.deliveries.iter().map(|(from, _)| from).all_equal() {
            return Ok(Audited { local, reaction, other_orders: Vec::new() });
        }
    }
    step(host, local, input)
}

fn outcome(host: &Host, mut local: Local, input: &Input) -> (Local, Reaction) {
    let reaction = host.step(&mut local, input);
    (local, reaction)
}

/// Checks that a step comes out the same twice, and that renaming and then stepping equals
/// stepping and then renaming.
fn step(host: &Host, local: &Local, input: &Input) -> Result<Audited, Failure> {
    let what = || format!("{input:?} at actor {} in state {:?}", local.me, local.machine);
    let (after, reaction) = outcome(host, local.clone(), input);
    let again = outcome(host, local.clone(), input);
    if (&again.0, &again.1) != (&after, &reaction) {
        return Err(Failure::Nondeterministic(what()));
    }
    // Timers must pair up one to one, or a faulty one could hide behind two that act alike.
    let alike = match input {
        Input::Timeout { .. } => timeouts(local),
        _ => vec![input.clone()],
    };
    let is_alike = |other: &&Input| {
        *other == input || {
            let (state, effects) = outcome(host, local.clone(), other);
            state == after && unordered(effects) == unordered(reaction.clone())
        }
    };
    let alike = alike.iter().filter(is_alike).count();
    let mut other_orders: Vec<Deliveries> = Vec::new();
    // A panic ends the search with its run, so nothing is concluded from symmetry.
    for renaming in host.setup.relied_on.iter().filter(|_| reaction.panic.is_none()) {
        let deliveries = || {
            let (before, expected) = (local.renamed(renaming)?, after.renamed(renaming)?);
            let effects = unordered(renamed_reaction(&reaction, renaming));
            let inputs = renamed_inputs(input, &before, renaming).into_iter();
            let outcomes = inputs.map(|input| outcome(host, before.clone(), &input));
            let twins = outcomes.filter(|(state, twin)| {
                *state == expected
                    && is_armed_alike(state, &after)
                    && unordered(twin.clone()) == effects
            });
            let mut twins = twins.collect_vec();
            let (_, twin) = twins.pop().filter(|_| twins.len() + 1 == alike)?;
            let old_name = |new: Id| renaming.0.iter().position(|&n| n == new).unwrap_or(new);
            Some(twin.deliveries.into_iter().map(|(from, seq)| (old_name(from), seq)).collect())
        };
        let asymmetric = || Failure::Asymmetric { renaming: renaming.0.clone(), step: what() };
        let order = deliveries().ok_or_else(asymmetric)?;
        if order != reaction.deliveries {
            other_orders.push(order);
        }
    }
    other_orders.sort_unstable();
    other_orders.dedup();
    Ok(Audited { local: after, reaction, other_orders })
}

fn is_armed_alike(one: &Local, other: &Local) -> bool {
    one.machine.timers().len() == other.machine.timers().len()
}

/// Forgets the order of packets to different actors, which no network shows, and of deliveries
/// from different senders.
fn unordered(mut reaction: Reaction) -> Reaction {
    reaction.packets.sort_by_key(|(to, _)| *to);
    reaction.deliveries.sort_by_key(|(from, _)| *from);
    reaction
}

/// The inputs that may stand for `input` in the `renamed` state.
fn renamed_inputs(input: &Input, renamed: &Local, renaming: &Renaming) -> Vec<Input> {
    vec![match input {
        Input::Send { to, seq } => {
            Input::Send { to: to.iter().map(|&to| renaming.actor(to)).collect(), seq: *seq }
        }
        Input::Receive { from, packet } => {
            Input::Receive { from: renaming.actor(*from), packet: packet.renamed(renaming) }
        }
        Input::Restart { .. } => Input::Restart { me: renamed.me },
        // A timer's number may well name an actor.
        Input::Timeout { .. } => return timeouts(renamed),
    }]
}

fn timeouts(local: &Local) -> Vec<Input> {
    local.machine.timers().into_iter().map(|timer| Input::Timeout { timer }).collect()
}

fn renamed_reaction(reaction: &Reaction, renaming: &Renaming) -> Reaction {
    // A delivery from an actor that does not exist is for the integrity checker to report.
    let actor = |actor: &usize| *renaming.0.get(*actor).unwrap_or(actor);
    Reaction {
        packets: reaction.packets.iter().map(|(to, p)| (actor(to), p.renamed(renaming))).collect(),
        deliveries: reaction.deliveries.iter().map(|(from, seq)| (actor(from), *seq)).collect(),
        was_sent_in_turn: reaction.was_sent_in_turn,
        panic: None,
    }
}
