//! The reduced search, for protocols that wait at the addressee. docs/reduced.md has its four rules,
//! and says why they lose nothing.
//!
//! A receipt that transmits nothing is *silent*: no other actor can tell when it happened. So a
//! state is stored only after a *macro-step*: silent receipts of one actor, and then a loud step.

mod crew;
mod hops;
mod idle;
mod judgement;
mod seen;
mod site;
mod state;
mod survey;
mod witness;

use crate::engine::{CRASHES, HAS_TIMERS, Scope, VIEWS};
use crate::handlers::packets_may_circle;
use crate::{Counts, Cutoff, Failure, Findings, Options, Watch, explicit};
use crew::Crew;
use cykas_checkers::internal::{ForgettingClocks, Properties};
use cykas_models::Property;
use cykas_models::internal::{Feature, Setup, hash};
use hops::Hops;
use itertools::Itertools;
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

/// After so many searches in which rule 4 guessed wrong, it is left out.
const MOST_GUESSES: usize = 4;

/// What one search assumes. If that turns out wrong, the next one assumes something else.
#[derive(Clone, Copy, PartialEq)]
enum Guess {
    /// Most protocols have no idle packets, so nobody looks for them until one turns up.
    NothingIdle,
    /// Rule 4.
    IdleStaysIdle,
    None,
}

/// What the threads of one search share.
struct Context<'a> {
    setup: &'a Setup,
    hops: &'a Hops,
    /// Each row of the clocks that is in use, with its hashes by slot and renaming.
    facts: Vec<(usize, Vec<u64>)>,
    /// What a packet's hash is multiplied by, with so many ahead of it on its channel.
    weights: [u64; u64::BITS as usize],
    judged: Properties,
    guess: Guess,
    /// The orbits of the packets that rule 4 must leave alone.
    kept: FxHashSet<u64>,
    stop: AtomicBool,
}

impl<'a> Context<'a> {
    fn new(hops: &'a Hops, guess: Guess) -> Result<Self, Failure> {
        let (setup, (kept, stop)) = (&*hops.table.host.setup, Default::default());
        let rows = hops.register.facts(&setup.group).into_iter().chunk_by(|&(row, ..)| row);
        let facts = (rows.into_iter())
            .map(|(row, slots)| (Clocks::index(row), slots.flat_map(|slot| slot.2).collect()))
            .collect();
        let weights = std::array::from_fn(|ahead| if hops.is_fifo { hash(&ahead) | 1 } else { 1 });
        Ok(Self {
            setup,
            hops,
            facts,
            weights,
            judged: SCOPE.accept(&setup.config)?,
            guess,
            kept,
            stop,
        })
    }

    #[inline]
    fn must_stop(&self) -> bool {
        self.stop.load(Relaxed) || self.hops.table.has_timers() || self.hops.table.has_failed()
    }

    /// Whether the steps so far show that the guess was wrong.
    fn has_guessed_wrong(&self) -> bool {
        self.guess == Guess::NothingIdle && self.hops.has_met_idle()
    }
}

pub(super) fn run(
    setup: &Setup,
    options: &Options,
    watch: &mut Watch,
) -> Result<Findings, Failure> {
    let findings = match search(setup, Guess::NothingIdle, options, watch)? {
        Some(findings) => findings,
        // Rule 4 guessed wrong on the way to a bad state, or only a renaming of that is bad.
        None => search(&setup.clone().without_symmetry(), Guess::None, options, watch)?
            .ok_or_else(|| Failure::Nondeterministic("the run to a violation".to_owned()))?,
    };
    explicit::shortened(findings, setup, &options.for_a_moment(), watch)
}

/// `None` if it came to a bad state, and found no run that goes wrong there.
fn search(
    setup: &Setup,
    guess: Guess,
    options: &Options,
    watch: &mut Watch,
) -> Result<Option<Findings>, Failure> {
    let hops = Hops::new(setup)?;
    let found = search_until_right(Context::new(&hops, guess)?, options, watch);
    // Freeing every local state takes a tenth of the time. Only a search that needs the room waits for it.
    if !matches!(found, Ok(Some(Findings { cutoff: Some(Cutoff::Memory), .. }))) {
        let _ = std::thread::Builder::new().spawn(move || drop(hops));
    }
    found
}

fn search_until_right(
    mut context: Context,
    options: &Options,
    watch: &mut Watch,
) -> Result<Option<Findings>, Failure> {
    for guesses in 0.. {
        match attempt(&context, options, watch)? {
            Attempt::Done(findings) => return Ok(findings),
            Attempt::Again(waking) => context.kept.extend(waking),
        }
        context.guess = if guesses < MOST_GUESSES { Guess::IdleStaysIdle } else { Guess::None };
        context.stop.store(false, Relaxed);
    }
    unreachable!("a search that guesses nothing is the last")
}

enum Attempt {
    Done(Option<Findings>),
    /// With another guess. Rule 4 must leave the packets in these orbits alone.
    Again(Vec<u64>),
}

fn attempt<'a>(
    context: &'a Context<'a>,
    options: &Options,
    watch: &mut Watch,
) -> Result<Attempt, Failure> {
    let (crew, hops, table) = (Crew::new(context), context.hops, &context.hops.table);
    let poll = |watch: &mut Watch| watch.poll(|| crew.states.load(Relaxed));
    let (dropped, cutoff) =
        watch.over_threads(options.threads(), &context.stop, poll, || crew.work())?;
    let mut cutoff = cutoff.or(crew.is_too_deep().then_some(Cutoff::Depth));
    table.failure().map_or(Ok(()), Err)?;
    if table.has_timers() {
        return Err(SCOPE.refusal(HAS_TIMERS).into());
    }
    let counts = Counts {
        total_states: crew.transitions.load(Relaxed) + 1,
        unique_states: crew.states.load(Relaxed),
        max_depth: crew.depth.load(Relaxed),
    };
    if cutoff.is_none() && context.has_guessed_wrong() {
        return Ok(Attempt::Again(Vec::new()));
    } else if let Some(trail) = crew.bad.get() {
        return witness::findings(context, trail, counts, watch).map(Attempt::Done);
    } else if cutoff.is_none() {
        let may_circle =
            || hops.has_met_answer() && packets_may_circle(table, hops.edges().collect());
        if !context.judged.eventual().is_empty() && may_circle() {
            return Err(SCOPE
                .refusal("cannot judge liveness where packets may go round for ever")
                .into());
        }
        let mut must_stop = || {
            cutoff = cutoff.or_else(|| watch.poll(|| counts.unique_states));
            cutoff.is_some()
        };
        let waking = idle::waking(hops, &dropped.into_iter().flatten().collect(), &mut must_stop);
        table.failure().map_or(Ok(()), Err)?;
        if cutoff.is_none() && !waking.is_empty() {
            return Ok(Attempt::Again(waking));
        }
    }
    Ok(Attempt::Done(Some(Findings::new(counts, cutoff, None).with_all_judged(context.judged))))
}
