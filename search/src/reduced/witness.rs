//! Turns a bad stored state into a run of the plain system.

use super::Context;
use super::site::Outlook;
use super::state::State;
use super::survey::Surveyor;
use crate::handlers::Action;
use crate::{Counts, Failure, Findings, Watch, Witness};
use cykas_models::internal::{Move, Plain, PlainState, Step, Verb};
use itertools::Itertools;
use std::sync::atomic::Ordering::Relaxed;

/// The run, or the limit that was reached first. `None` if no way on from the state that `trail`
/// leads to goes wrong after all.
pub(super) fn findings<'a>(
    context: &'a Context<'a>,
    trail: &[u64],
    counts: Counts,
    watch: &mut Watch,
) -> Result<Option<Findings>, Failure> {
    context.stop.store(false, Relaxed);
    let mut cutoff = None;
    let run = witness(context, trail, &mut || {
        cutoff = watch.poll(|| counts.unique_states);
        cutoff.is_some()
    })?;
    context.hops.table.failure().map_or(Ok(()), Err)?;
    Ok((run.is_some() || cutoff.is_some()).then(|| Findings::new(counts, cutoff, run)))
}

fn witness<'a>(
    context: &'a Context<'a>,
    trail: &[u64],
    must_stop: &mut dyn FnMut() -> bool,
) -> Result<Option<Witness>, Failure> {
    let (system, mut surveyor) = (Plain::new(context.setup)?, Surveyor::new(context));
    let (mut state, mut path) = (State::initial(context, &mut surveyor.idle)?, Vec::new());
    for &fingerprint in trail {
        // The table may have failed since, which stops a survey.
        let Some((next, steps)) = step_to(fingerprint, &state, &mut surveyor)? else {
            return Ok(None);
        };
        state = next;
        path.extend(steps);
    }
    let start = Replay { context, system: &system, state: system.initial(), steps: Vec::new() };
    let Some(start) = start.follow(&path) else { return Ok(None) };
    let ways = |(me, site)| {
        surveyor.survey(site);
        let is_bad = |outlook: &Outlook| state.misorders(me, outlook, context);
        (surveyor.wrong_ways(site, is_bad), surveyor.ways_to_rest(site))
    };
    let (steps, rests): (Vec<_>, Vec<_>) = state.survivors().map(ways).unzip();
    let wrong_steps = steps.iter().flatten().filter_map(|way| start.clone().follow(way));
    // What goes wrong in a dead end is between two actors, so the others may rest in any way.
    let pairs = (0..rests.len()).flat_map(|a| (a..rests.len()).map(move |b| [a, b]));
    let choices = |pair: [usize; 2]| {
        let ways = rests.iter().enumerate();
        ways.map(move |(actor, ways)| {
            ways.iter().take(if pair.contains(&actor) { usize::MAX } else { 1 })
        })
    };
    let dead_ends = pairs.flat_map(|pair| choices(pair).multi_cartesian_product());
    let dead_ends = dead_ends
        .filter_map(|ways| ways.into_iter().try_fold(start.clone(), |run, way| run.follow(way)));
    let run = wrong_steps
        .chain(dead_ends.map(Replay::drained))
        .take_while(|_| !must_stop())
        .find(Replay::is_bad);
    Ok(run.map(|run| Witness { steps: run.steps, loop_start: None, is_shortest: false }))
}

/// The next state with this fingerprint, and the single steps to it.
fn step_to(
    fingerprint: u64,
    state: &State,
    surveyor: &mut Surveyor,
) -> Result<Option<(State, Vec<Action>)>, Failure> {
    for (me, site) in state.survivors() {
        let (outlook, mut next) = (surveyor.survey(site), state.clone());
        for place in 0..outlook.steps.len() {
            next.follow(state, (me, &outlook, place), &mut surveyor.idle)?;
            if next.fingerprint() == fingerprint {
                return Ok(Some((next, surveyor.path_of(place))));
            }
        }
    }
    Ok(None)
}

#[derive(Clone)]
struct Replay<'a> {
    context: &'a Context<'a>,
    system: &'a Plain,
    state: PlainState,
    steps: Vec<Step>,
}

impl Replay<'_> {
    fn is_bad(&self) -> bool {
        self.system.mishap(&self.state).is_some()
    }

    /// Takes the first possible step that fits, unless the run has gone wrong already.
    fn take(&mut self, fits: impl Fn(&Move) -> bool) -> bool {
        let choices = if self.is_bad() { Vec::new() } else { self.system.choices(&self.state) };
        let Some((action, step)) = choices.into_iter().find(|(action, _)| fits(action)) else {
            return false;
        };
        self.state = self.system.take(&self.state, &action).0;
        self.steps.push(step);
        true
    }

    fn follow(mut self, path: &[Action]) -> Option<Self> {
        for &action in path {
            let wanted = self.context.hops.table.meaning(action);
            let is_in_the_way =
                |m: &Move| (m.verb, m.from, &m.to) == (Verb::Receive, wanted.from, &wanted.to);
            // On a FIFO channel, idle packets that the search dropped must be received first.
            while !self.take(|action| *action == wanted) {
                if !self.take(is_in_the_way) {
                    return self.is_bad().then_some(self);
                }
            }
        }
        Some(self)
    }

    /// What is left in flight is a crashed actor's, or idle.
    fn drained(mut self) -> Self {
        while self.take(|action| action.verb == Verb::Drop) {}
        let in_flight = self.context.setup.config.actors() * 512;
        (0..in_flight).find(|_| !self.take(|action| action.verb == Verb::Receive));
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::reduced::{Crew, Guess, Hops};
    use crate::{Cutoff, Limits};
    use cykas_models::internal::{Catalogue, Setup, Spec};
    use std::time::Duration;

    #[test]
    fn a_limit_ends_the_search_for_the_run_as_a_cutoff() {
        let spec = Spec { protocol: Some("unordered".to_owned()), ..Spec::default() };
        let setup = Setup::new(spec.try_into().unwrap(), &Catalogue::default()).unwrap();
        let hops = Hops::new(&setup).unwrap();
        let context = Context::new(&hops, Guess::None).unwrap();
        let crew = Crew::new(&context);
        crew.work();
        let within = |timeout| {
            let mut watch = Watch::new(Limits { timeout, ..Limits::default() });
            let found = findings(&context, crew.bad.get().unwrap(), Counts::default(), &mut watch);
            found.unwrap().map(|found| (found.witness.is_some(), found.cutoff))
        };
        assert_eq!(within(None), Some((true, None)));
        assert_eq!(within(Some(Duration::ZERO)), Some((false, Some(Cutoff::Timeout))));
    }
}
