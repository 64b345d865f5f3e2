//! The reduced search, for protocols that wait at the addressee. docs/reduced.md has its four rules,
//! and says why they lose nothing.
//!
//! A receipt that transmits nothing is *silent*: no other actor can tell when it happened. So a
//! state is stored only after a *macro-step*: silent receipts of one actor, and then a loud step.

mod crew;
mod idle;
mod site;
mod state;
mod witness;

use crate::engine::{CRASHES, Scope, VIEWS};
use crate::handlers::{Handlers, counting};
use crate::register::Register;
use crate::{Counts, Cutoff, Failure, Findings, Options, Watch, explicit};
use crew::Crew;
use cykas_checkers::internal::{ForgettingClocks, Properties};
use cykas_models::internal::{Feature, Setup};
use cykas_models::{Network, Property};
use rustc_hash::FxHashSet;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

pub(crate) const SCOPE: Scope = Scope {
    name: "the reduced search",
    accepts: &[&[Feature::Scenario, Feature::Property(Property::FifoOrder)], CRASHES, VIEWS],
    advice: "use --search dfs",
    reasons: &[(
        Feature::Property(Property::TotalOrder),
        "the reduced search forgets the order of silent deliveries, so it cannot check total order",
    )],
};

/// A set of messages.
type Set = u32;
/// Three rows for each actor, and one for each message.
const ROWS: usize = 3 * 8 + Set::BITS as usize;
type Clocks = ForgettingClocks<Set, ROWS>;

/// As for the depth-first search.
const MAX_DEPTH: usize = 2000;
/// After so many searches in which rule 4 guessed wrong, it is left out.
const MOST_GUESSES: usize = 4;

/// What the threads of one search share.
struct Context<'a> {
    setup: &'a Setup,
    handlers: &'a Handlers<()>,
    register: Register,
    /// By row, slot and renaming.
    facts: Vec<u64>,
    judged: Properties,
    is_fifo: bool,
    drops_idle: bool,
    /// The orbits of the packets that rule 4 must leave alone.
    kept: FxHashSet<u64>,
    has_met_idle: AtomicBool,
    /// Whether to stop at an idle packet, and start again with rule 4.
    awaits_idle: bool,
    stop: AtomicBool,
}

impl Context<'_> {
    #[inline]
    fn must_stop(&self) -> bool {
        self.stop.load(Relaxed)
            || self.handlers.has_timers()
            || self.handlers.has_failed()
            || (self.awaits_idle && self.has_met_idle.load(Relaxed))
    }
}

pub(super) fn run(
    setup: &Setup,
    options: &Options,
    watch: &mut Watch,
) -> Result<Findings, Failure> {
    let findings = match search(setup, true, options, watch)? {
        Some(findings) => findings,
        // Rule 4 guessed wrong on the way to a bad state, or only a renaming of that is bad.
        None => search(&setup.clone().without_symmetry(), false, options, watch)?
            .ok_or_else(|| Failure::Nondeterministic("the run to a violation".to_owned()))?,
    };
    explicit::shortened(findings, setup, &options.for_a_moment(), watch)
}

/// `None` if it came to a bad state that no run leads to.
fn search(
    setup: &Setup,
    has_rule_4: bool,
    options: &Options,
    watch: &mut Watch,
) -> Result<Option<Findings>, Failure> {
    let handlers = Handlers::new(setup, counting)?;
    let found = guess(&handlers, has_rule_4, options, watch);
    // Freeing every local state takes a tenth of the time, and nobody need wait for it.
    let _ = std::thread::Builder::new().spawn(move || drop(handlers));
    found
}

/// Searches until rule 4 has guessed right.
fn guess(
    handlers: &Handlers<()>,
    has_rule_4: bool,
    options: &Options,
    watch: &mut Watch,
) -> Result<Option<Findings>, Failure> {
    let setup = &*handlers.host.setup;
    let too_many = || SCOPE.refusal(&format!("takes at most {} messages in all", Set::BITS));
    let register = Register::new::<Set, ROWS>(setup).ok_or_else(too_many)?;
    let width = setup.renamings();
    let mut facts = vec![0; ROWS * register.slots() * width];
    for (row, slot, hashes) in register.facts(&setup.group) {
        facts[(Clocks::index(row) * register.slots() + slot) * width..][..width]
            .copy_from_slice(&hashes);
    }
    let (drops_idle, kept, has_met_idle, stop) = Default::default();
    let mut context = Context {
        setup,
        handlers,
        register,
        facts,
        judged: SCOPE.accept(&setup.config)?,
        is_fifo: setup.config.network == Network::Fifo,
        drops_idle,
        kept,
        has_met_idle,
        awaits_idle: has_rule_4,
        stop,
    };
    for guesses in 0.. {
        match attempt(&context, options, watch)? {
            Attempt::Done(findings) => return Ok(findings),
            Attempt::Again(waking) => context.kept.extend(waking),
        }
        (context.awaits_idle, context.drops_idle) = (false, guesses < MOST_GUESSES);
        context.stop.store(false, Relaxed);
    }
    unreachable!("a search without rule 4 is the last")
}

enum Attempt {
    Done(Option<Findings>),
    /// With rule 4, but not for the packets in these orbits.
    Again(Vec<u64>),
}

fn attempt<'a>(
    context: &'a Context<'a>,
    options: &Options,
    watch: &mut Watch,
) -> Result<Attempt, Failure> {
    let (crew, handlers) = (Crew::new(context), context.handlers);
    let poll = |watch: &mut Watch| {
        let is_too_deep = crew.depth.load(Relaxed) > MAX_DEPTH;
        watch.poll(|| crew.states.load(Relaxed)).or(is_too_deep.then_some(Cutoff::Depth))
    };
    let (dropped, mut cutoff) =
        watch.over_threads(options.threads(), &context.stop, poll, || crew.work())?;
    handlers.failure().map_or(Ok(()), Err)?;
    if handlers.has_timers() {
        return Err(SCOPE.refusal("cannot check a protocol that has timers").into());
    }
    let counts = Counts {
        total_states: crew.transitions.load(Relaxed) + 1,
        unique_states: crew.states.load(Relaxed),
        max_depth: crew.depth.load(Relaxed),
    };
    if context.awaits_idle && context.has_met_idle.load(Relaxed) && cutoff.is_none() {
        return Ok(Attempt::Again(Vec::new()));
    } else if let Some(found) =
        crew.bad.get().filter(|_| !(context.awaits_idle && cutoff.is_some()))
    {
        context.stop.store(false, Relaxed);
        let witness = witness::witness(context, &crew.path_to(found), &found.state)?;
        return Ok(Attempt::Done(
            witness.map(|witness| Findings::new(counts, None, Some(witness))),
        ));
    }
    if cutoff.is_none() {
        // Judged on the steps of the search alone, before their twins join them.
        if !context.judged.eventual().is_empty() && handlers.packets_may_circle() {
            return Err(SCOPE
                .refusal("cannot judge liveness where packets may go round for ever")
                .into());
        }
        let (dropped, mut calls) = (dropped.into_iter().flatten().collect(), 0u32..);
        let mut must_stop = || {
            if cutoff.is_none() && calls.next().is_some_and(|calls| calls % 256 == 0) {
                cutoff = watch.poll(|| counts.unique_states);
            }
            cutoff.is_some()
        };
        let waking = idle::waking(handlers, &dropped, &mut must_stop);
        handlers.failure().map_or(Ok(()), Err)?;
        match waking {
            Some(waking) if waking.is_empty() => {}
            None if cutoff.is_some() => {}
            waking => return Ok(Attempt::Again(waking.unwrap_or_default())),
        }
    }
    Ok(Attempt::Done(Some(Findings::new(counts, cutoff, None).with_all_judged(context.judged))))
}
