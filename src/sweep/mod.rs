//! Checks ever larger sizes, for as long as there is time.

mod agenda;
mod summary;

pub use summary::Sweep;

use crate::check::check;
use crate::report::Report;
use crate::style;
use crate::{Strategy, Verdict};
use agenda::{Agenda, Attempt, Size};
use anyhow::{Result, bail, ensure};
use cykas_models::internal::{Catalogue, Config, Msgs, Sending, Setup, Spec};
use cykas_search::internal::{
    Cutoff, Failure, Limits, Method, Options, Refusal, is_interrupted, least_size,
};
use std::time::{Duration, Instant};
use summary::Ending;

const DEFAULT_TIME: Duration = Duration::from_secs(60);
/// An attempt may take this many times its estimate, before cheaper sizes get their turn.
const OVERRUN: u32 = 4;
const SHORTEST_TURN: Duration = Duration::from_millis(250);
/// Below this, one search being slower than the other shows nothing.
const TELLING: Duration = Duration::from_millis(30);

pub(crate) fn sweep(spec: Spec, catalogue: &Catalogue, options: &Options) -> Result<Sweep> {
    ensure!(
        spec.actors.is_none() && spec.msgs.is_none() && spec.scenario.is_none() && !spec.endless,
        "a sweep picks its own sizes; set no actors, messages, scenario or window"
    );
    let config = Spec { msgs: Some(Msgs::Each(0)), ..spec }.try_into()?;
    let config = Setup::new(config, catalogue)?.config;
    let (started, time) = (Instant::now(), options.limits.timeout.unwrap_or(DEFAULT_TIME));
    let mut sweep = Sweep::new(config.clone());
    let mut sweeper = Sweeper { config, catalogue, options, started, time, misdelivers: false };
    sweep.ending = sweeper.run(&mut sweep)?;
    sweep.seconds = started.elapsed().as_secs_f64();
    Ok(sweep)
}

/// Whether a symbolic search showed that some run fails, and had no time to find one.
fn is_known_to_fail(report: &Report) -> bool {
    report.record.symbolic.as_ref().is_some_and(|symbolic| symbolic.failing_budgets.is_some())
}

/// How much a report settles; the lower, the more.
fn standing(report: &Report) -> u8 {
    match report.record.cutoff {
        None => 0,
        Some(Cutoff::Undrained | Cutoff::Depth | Cutoff::Sampled | Cutoff::Stuck) => 1,
        Some(Cutoff::Timeout | Cutoff::Interrupt) => 2,
        Some(Cutoff::Memory) => 3,
    }
}

struct Sweeper<'a> {
    config: Config,
    catalogue: &'a Catalogue,
    options: &'a Options,
    started: Instant,
    time: Duration,
    /// Whether a search has refused the protocol for a wrong delivery, which no "holds" may hide.
    misdelivers: bool,
}

impl Sweeper<'_> {
    /// Notes in `sweep` the sizes that hold, and those that are too large.
    fn run(&mut self, sweep: &mut Sweep) -> Result<Ending> {
        let mut agenda = Agenda::new();
        while !is_interrupted() {
            if self.time_left().is_zero() {
                return Ok(sweep.ending_in_time());
            }
            let Some(mut attempt) = agenda.next() else {
                let is_whole = sweep.too_large.is_empty();
                return Ok(if is_whole { Ending::Well } else { Ending::Cut(Cutoff::Memory) });
            };
            let turn = attempt.estimate.saturating_mul(OVERRUN).max(SHORTEST_TURN);
            let report = match self.race(&mut attempt, turn)? {
                Some(report) if report.record.stuck.is_some() => {
                    return Ok(Ending::Unknown(report));
                }
                Some(report) if report.run.is_some() => return self.lower(attempt.size, report),
                _ if self.misdelivers => bail!(
                    "the protocol delivers a message to a stranger or under another sender's name, \
                     so the sweep cannot vouch for it; look with `check --msgs {} --property integrity`",
                    style::commas(&attempt.size.budgets)
                ),
                Some(report) if is_known_to_fail(&report) => {
                    return match self.check(&attempt.size, Strategy::Symbolic, self.time)? {
                        Some(found) if found.verdict() == Verdict::Violated => {
                            self.lower(attempt.size, found)
                        }
                        _ => Ok(Ending::Unknown(report)),
                    };
                }
                Some(report) => report,
                None => {
                    sweep.too_large.push(attempt.size);
                    continue;
                }
            };
            match report.record.cutoff {
                None => {
                    let time = Duration::from_secs_f64(report.record.seconds);
                    let is_open = self.config.early_timeouts.is_none();
                    agenda.advance(attempt, time, report.record.early_timeouts.filter(|_| is_open));
                    sweep.note_holding(report.record);
                }
                Some(Cutoff::Timeout | Cutoff::Interrupt) => {
                    agenda.put_back(Attempt { estimate: turn.saturating_mul(2), ..attempt });
                }
                Some(Cutoff::Memory) => sweep.too_large.push(attempt.size),
                Some(Cutoff::Undrained | Cutoff::Depth | Cutoff::Sampled | Cutoff::Stuck) => {
                    return Ok(Ending::Unknown(report));
                }
            }
        }
        Ok(Ending::Cut(Cutoff::Interrupt))
    }

    fn time_left(&self) -> Duration {
        self.time.saturating_sub(self.started.elapsed())
    }

    /// `None` if this search refuses the protocol, or the size is past what it can hold.
    fn check(&mut self, size: &Size, strategy: Strategy, turn: Duration) -> Result<Option<Report>> {
        let limits = Limits { timeout: Some(turn.min(self.time_left())), ..self.options.limits };
        let method = Method { strategy, ..self.options.method };
        let config = Config {
            sending: Sending::Budgets(size.budgets.clone()),
            early_timeouts: size.early_timeouts.or(self.config.early_timeouts),
            ..self.config.clone()
        };
        let options = Options { limits, method, ..self.options.clone() };
        let error = match check(config, self.catalogue, &options) {
            Ok(report) => return Ok(Some(report)),
            Err(error) => error,
        };
        match (error.downcast_ref::<Refusal>(), error.downcast_ref()) {
            (Some(refusal), _) => self.misdelivers |= refusal.saw_misdelivery(),
            (_, Some(Failure::TableFull(_))) => {}
            // Otherwise packets multiply by the protocol's own doing, and no verdict may pass that by.
            (_, Some(Failure::StateFull(_))) if size.early_timeouts.is_some() => {}
            _ => return Err(error),
        }
        Ok(None)
    }

    /// Tries the searches in turn, and leaves those worth trying again, the best first.
    fn race(&mut self, attempt: &mut Attempt, mut turn: Duration) -> Result<Option<Report>> {
        let mut runs: Vec<(Strategy, Report)> = Vec::new();
        for &strategy in &attempt.searches {
            let Some(report) = self.check(&attempt.size, strategy, turn)? else { continue };
            if report.run.is_some() || is_known_to_fail(&report) {
                return Ok(Some(report));
            } else if report.record.verdict == Verdict::Holds {
                turn = Duration::from_secs_f64(report.record.seconds).max(TELLING) * 2;
            }
            runs.push((strategy, report));
        }
        // The search that won at a smaller size may refuse what the protocol does at this one.
        if runs.is_empty() && !attempt.searches.contains(&Strategy::Dfs) {
            attempt.searches = vec![Strategy::Dfs];
            return self.race(attempt, turn);
        }
        let best = runs.iter().map(|(_, report)| standing(report)).min();
        runs.retain(|(_, report)| Some(standing(report)) == best);
        runs.sort_by(|(_, a), (_, b)| a.record.seconds.total_cmp(&b.record.seconds));
        attempt.searches = runs.iter().map(|(strategy, _)| *strategy).collect();
        Ok(runs.into_iter().next().map(|(_, best)| best))
    }

    /// Which size failed first depends on timing, and the answer should not. So this looks for the
    /// least budgets that fail, and then for the fewest early timeouts.
    fn lower(&mut self, mut size: Size, mut report: Report) -> Result<Ending> {
        let strategy = report.record.search.method.strategy;
        let mut fails = |budgets: &[usize], early_timeouts| {
            let size = Size { budgets: budgets.to_vec(), early_timeouts };
            Ok(match self.check(&size, strategy, self.time)? {
                Some(found) if found.verdict() == Verdict::Violated => {
                    report = found;
                    Some(true)
                }
                other => other.filter(|other| other.verdict() == Verdict::Holds).map(|_| false),
            })
        };
        let mut is_least =
            least_size(&mut size.budgets, |trial| fails(trial, size.early_timeouts))?;
        while is_least && let Some(count @ 2..) = size.early_timeouts {
            let answer = fails(&size.budgets, Some(count - 1))?;
            is_least = answer.is_some();
            if answer != Some(true) {
                break;
            }
            size.early_timeouts = Some(count - 1);
        }
        // Its turn may have ended before the run was shortened. And a report of the reduced search
        // has a later format, which should not depend on who won a race.
        let is_long = report.record.counterexample.as_ref().is_some_and(|run| !run.shortest);
        if is_long || strategy == Strategy::Reduced {
            let again = self.check(&size, Strategy::Dfs, self.time)?;
            report = again.filter(|again| again.verdict() == Verdict::Violated).unwrap_or(report);
        }
        Ok(Ending::Violated { report, is_least })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::protocols::{Cykas, CykasOutbox, CykasVariant, VariedCykas};
    use crate::{Id, Payload, Property, Protocol, Renaming};
    use cykas_models::internal::Entry;

    /// Keeps causality, but also delivers each message at its sender.
    #[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
    struct Echo;

    impl CykasVariant for Echo {
        fn send<M: Payload>(
            &mut self,
            cykas: &mut Cykas<M>,
            to: Id,
            m: M,
            out: &mut CykasOutbox<M>,
        ) {
            out.deliver(1 - to, m.clone());
            cykas.send(to, m, out);
        }
    }

    /// Which searches get to finish in a whole sweep depends on timing, so tests run them by hand.
    fn sweeper<'a>(catalogue: &'a Catalogue, options: &'a Options, spec: Spec) -> Sweeper<'a> {
        let (config, started, time) = (spec.try_into().unwrap(), Instant::now(), DEFAULT_TIME);
        Sweeper { config, catalogue, options, started, time, misdelivers: false }
    }

    #[test]
    fn the_format_does_not_depend_on_the_search_that_found_the_violation() {
        let (catalogue, options) = (Catalogue::default(), Options::default());
        let spec = Spec { protocol: Some("unordered".into()), ..Spec::default() };
        let mut sweeper = sweeper(&catalogue, &options, spec);
        let size = Size { budgets: vec![2, 1], early_timeouts: None };
        let found = sweeper.check(&size, Strategy::Reduced, DEFAULT_TIME).unwrap().unwrap();
        assert_eq!(found.record.format, 3);
        let Ok(Ending::Violated { report, .. }) = sweeper.lower(size, found) else { panic!() };
        assert_eq!(report.record.format, 1);
    }

    #[test]
    fn a_protocol_without_symmetry_hears_the_most_that_this_cost() {
        #[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
        struct OptsOut;

        impl CykasVariant for OptsOut {
            fn renamed(&self, _: &Renaming) -> Option<Self> {
                None
            }
        }

        let (mut catalogue, options) = (Catalogue::default(), Options::default());
        catalogue.add(Entry::new::<VariedCykas<_, OptsOut>>("cykas", ""));
        let mut sweeper = sweeper(&catalogue, &options, Spec::default());
        let mut sweep = Sweep::new(sweeper.config.clone());
        for budgets in [vec![1, 1], vec![1, 1, 1], vec![2, 0, 0]] {
            let size = Size { budgets, early_timeouts: None };
            let report = sweeper.check(&size, Strategy::Dfs, DEFAULT_TIME).unwrap().unwrap();
            sweep.note_holding(report.record);
        }
        let text = sweep.to_string();
        assert!(text.contains("tip: without symmetry, 3×1 has up to 6 times"), "{text}");
    }

    #[test]
    fn a_misdelivery_that_one_search_saw_is_not_passed_over() {
        let mut catalogue = Catalogue::default();
        catalogue.add(Entry::new::<VariedCykas<_, Echo>>("cykas", ""));
        let spec = Spec { property: Some(Property::Causality.into()), ..Spec::default() };
        let options = Options::default();
        let mut sweeper = sweeper(&catalogue, &options, spec);
        let size = Size { budgets: vec![1, 1], early_timeouts: None };
        let mut verdict =
            |search| sweeper.check(&size, search, DEFAULT_TIME).unwrap().map(|r| r.verdict());
        assert_eq!(
            [Strategy::Dfs, Strategy::Symbolic].map(&mut verdict),
            [Some(Verdict::Holds), None]
        );
        let error = sweeper.run(&mut Sweep::new(sweeper.config.clone())).err().unwrap();
        assert!(error.to_string().contains("to a stranger"), "{error}");
    }
}
