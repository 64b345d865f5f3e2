//! The walk: every state of one real actor, among peers that may do whatever the rules allow.
//!
//! Settled messages are forgotten, so it covers runs of any length. It is bounded in the actors, in
//! the actor's own unsettled messages, and in the secrets that it holds.

mod records;
mod referee;
mod rulebook;

pub use records::Records;
pub use referee::{Answer, Cue, Deed, Offence};
pub use rulebook::Rulebook;

use crate::internal::{Counts, Cutoff, Failure, Refusal, Watch, self_check};
use crate::limits::MAX_DEPTH;
use cykas_models::internal::proof::Wire;
use cykas_models::internal::{Catalogue, Local, MAX_ACTORS, Setup, Spec};
use cykas_models::{Renaming, Sends};
use referee::{Referee, State};
use rustc_hash::FxHashSet;
use serde::Serialize;
use std::collections::VecDeque;

/// With these, an actor's records have at most 64 entries: one for each bit of their links.
const MAX_WINDOW: usize = 8;
const MAX_SECRETS: usize = 6;

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Bounds {
    pub actors: usize,
    pub window: usize,
    pub secrets: usize,
    pub sends: Sends,
}

impl Default for Bounds {
    fn default() -> Self {
        Self { actors: 4, window: 3, secrets: 2, sends: Sends::Unicast }
    }
}

pub struct Walked {
    pub counts: Counts,
    pub renamings: usize,
    pub end: End,
}

pub enum End {
    /// Every state within the bounds was met, and every step obeys the rules.
    Obeys,
    /// A shortest way to an offence, which is in the last scene.
    Breach {
        start: Local,
        scenes: Vec<Scene>,
    },
    Cut(Cutoff),
}

/// One call of a handler.
pub struct Scene {
    pub cue: Cue,
    pub answer: Answer,
    pub after: Local,
}

/// A walk that is ready to start.
pub struct Walk {
    referee: Referee,
    /// The renamings of the peers under which states count as one.
    group: Vec<Renaming>,
    /// How many actors are walked, from actor 0 on.
    walkers: usize,
}

impl Walk {
    pub fn new(protocol: &str, bounds: Bounds, catalogue: &Catalogue) -> anyhow::Result<Self> {
        let Bounds { actors, window, secrets, sends } = bounds;
        for (flag, value, least, most) in [
            ("actors", actors, 2, MAX_ACTORS),
            ("window", window, 1, MAX_WINDOW),
            ("secrets", secrets, 0, MAX_SECRETS),
        ] {
            let is_in_range = (least..=most).contains(&value);
            anyhow::ensure!(is_in_range, "{value} is out of range; use --{flag} {least} to {most}");
        }
        let entry = catalogue.get(protocol)?;
        if Wire::Ack.for_source(&*entry.source).is_none() {
            let cause = "are not those of MFSS or Cykas, so the rules say nothing of it";
            return Err(
                Refusal(format!("the packets of {} {cause}; use `check`", entry.name)).into()
            );
        }
        let spec = Spec {
            protocol: Some(protocol.to_owned()),
            actors: Some(actors),
            sends: Some(sends),
            endless: true,
            window: Some(window),
            equal_payloads: true,
            ..Spec::default()
        };
        let setup = Setup::new(spec.try_into()?, catalogue)?;
        if !entry.is_built_in {
            self_check(&setup)?;
        }
        // To audit a user's promise of symmetry would take as long as to walk without it.
        let is_symmetric = entry.is_built_in && entry.source.is_symmetric(actors);
        let (group, walkers) = if is_symmetric {
            let is_peer: Vec<_> = (0..actors).map(|actor| usize::from(actor > 0)).collect();
            (Renaming::preserving(&is_peer), 1)
        } else {
            (vec![Renaming::identity(actors)], actors)
        };
        Ok(Self { referee: Referee::new(&setup, window, secrets)?, group, walkers })
    }

    /// Breadth first. States stay as the handlers made them, and only their keys are renamed.
    pub fn run(&self, watch: &mut Watch) -> Result<Walked, Failure> {
        let (mut seen, mut queue) = (FxHashSet::default(), VecDeque::new());
        // For each state, the one before it and the place of the cue. Starts come first.
        let mut trail: Vec<(usize, usize)> = Vec::new();
        for me in 0..self.walkers {
            seen.insert(self.key(&self.start(me))?);
            queue.push_back((self.start(me), me, 0));
            trail.push((me, 0));
        }
        let (mut total, mut max_depth) = (trail.len() as u64, 0);
        let end = 'walk: loop {
            let Some((state, number, depth)) = queue.pop_front() else { break End::Obeys };
            max_depth = depth;
            let too_deep = (depth > MAX_DEPTH).then_some(Cutoff::Depth);
            if let Some(cutoff) = watch.poll(|| trail.len() as u64).or(too_deep) {
                break End::Cut(cutoff);
            }
            for (place, cue) in self.referee.cues(&state)?.iter().enumerate() {
                let mut next = state.clone();
                total += 1;
                if self.referee.step(&mut next, cue)?.offence.is_some() {
                    break 'walk self.retrace(&trail, (number, place))?;
                }
                if seen.insert(self.key(&next)?) {
                    queue.push_back((next, trail.len(), depth + 1));
                    trail.push((number, place));
                }
            }
        };
        let counts = Counts { total_states: total, unique_states: trail.len() as u64, max_depth };
        Ok(Walked { counts, renamings: self.group.len(), end })
    }

    fn start(&self, me: usize) -> State {
        State { records: Records::default(), local: self.referee.host.initial[me].clone() }
    }

    /// The least renaming of a state. Only those that put the peers' roles in order are tried.
    fn key(&self, state: &State) -> Result<State, Failure> {
        if self.group.len() == 1 {
            return Ok(state.clone());
        }
        let roles = state.records.roles();
        let cast = |renaming: &Renaming| {
            let mut cast = [0; MAX_ACTORS];
            renaming.as_slice().iter().zip(roles).for_each(|(&new, role)| cast[new] = role);
            cast
        };
        let (first, mut least) = (self.group.iter().map(cast).min(), None::<State>);
        for renaming in self.group.iter().filter(|renaming| Some(cast(renaming)) == first) {
            let (records, local) =
                (state.records.renamed(renaming), state.local.renamed(renaming)?);
            let is_less = |old: &State| {
                (&records, local.machine.digest().whole)
                    < (&old.records, old.local.machine.digest().whole)
            };
            if least.as_ref().is_none_or(is_less) {
                least = Some(State { records, local });
            }
        }
        Ok(least.expect("the group has the identity"))
    }

    /// Takes the steps to an offence again, and keeps what each did.
    fn retrace(&self, trail: &[(usize, usize)], last: (usize, usize)) -> Result<End, Failure> {
        let (mut number, mut places) = (last.0, vec![last.1]);
        while number >= self.walkers {
            places.push(trail[number].1);
            number = trail[number].0;
        }
        let (mut state, mut scenes) = (self.start(number), Vec::new());
        let start = state.local.clone();
        let unrepeatable = || Failure::Nondeterministic("the way to a broken rule".into());
        for place in places.into_iter().rev() {
            let cue = self.referee.cues(&state)?.into_iter().nth(place).ok_or_else(unrepeatable)?;
            let answer = self.referee.step(&mut state, &cue)?;
            scenes.push(Scene { cue, answer, after: state.local.clone() });
        }
        let recurs = scenes.last().is_some_and(|scene| scene.answer.offence.is_some());
        if recurs { Ok(End::Breach { start, scenes }) } else { Err(unrepeatable()) }
    }
}
