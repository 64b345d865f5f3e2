//! Checks ever larger sizes, for as long as there is time.

mod agenda;
mod summary;

pub use summary::Sweep;

use crate::check::check;
use crate::report::Report;
use crate::{Strategy, Verdict};
use agenda::{Agenda, Attempt};
use anyhow::{Result, ensure};
use cykas_models::catalogue::Catalogue;
use cykas_models::system::config::{Config, Msgs, Program, Spec};
use cykas_models::system::{Failure, Setup};
use cykas_search::{Cutoff, Limits, Method, Options, Refusal, is_interrupted, least_size};
use std::time::{Duration, Instant};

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
    let sweeper = Sweeper { config, catalogue, options, started, time };
    let (mut agenda, mut sweep) = (Agenda::new(), Sweep::new(sweeper.config.clone()));
    while !sweeper.time_left().is_zero()
        && !is_interrupted()
        && let Some(mut attempt) = agenda.next()
    {
        let turn = attempt.estimate.saturating_mul(OVERRUN).max(SHORTEST_TURN);
        let Some(report) = sweeper.race(&mut attempt, turn)? else { continue };
        match (report.record.verdict, report.record.cutoff) {
            (Verdict::Holds, _) => {
                agenda.advance(attempt, Duration::from_secs_f64(report.record.seconds));
                sweep.note_holding(report.record);
            }
            (Verdict::Violated, _) => {
                let (least, is_least) = sweeper.lower(attempt, report)?;
                sweep.note_violation(least, is_least);
                break;
            }
            _ if is_known_to_fail(&report) => {
                let again = sweeper.check(&attempt.budgets, Strategy::Symbolic, time)?;
                match again.filter(|again| again.run.is_some()) {
                    Some(found) => {
                        let (least, is_least) = sweeper.lower(attempt, found)?;
                        sweep.note_violation(least, is_least);
                    }
                    None => sweep.note_unknown(report),
                }
                break;
            }
            (_, Some(Cutoff::Undrained | Cutoff::Depth)) => {
                sweep.note_unknown(report);
                break;
            }
            (_, Some(Cutoff::Timeout)) => {
                agenda.put_back(Attempt { estimate: turn.saturating_mul(2), ..attempt });
            }
            _ => {}
        }
    }
    Ok(sweep.ended_after(started.elapsed()))
}

/// Whether a symbolic search showed that some run fails, and had no time to find one.
fn is_known_to_fail(report: &Report) -> bool {
    report.record.symbolic.as_ref().is_some_and(|symbolic| symbolic.failing_budgets.is_some())
}

struct Sweeper<'a> {
    config: Config,
    catalogue: &'a Catalogue,
    options: &'a Options,
    started: Instant,
    time: Duration,
}

impl Sweeper<'_> {
    fn time_left(&self) -> Duration {
        self.time.saturating_sub(self.started.elapsed())
    }

    /// `None` if this search refuses the protocol, or the size is past what it can number.
    fn check(
        &self,
        budgets: &[usize],
        strategy: Strategy,
        turn: Duration,
    ) -> Result<Option<Report>> {
        let limits = Limits { timeout: Some(turn.min(self.time_left())), ..self.options.limits };
        let method = Method { strategy, ..self.options.method };
        let config = Config { program: Program::Budgets(budgets.to_vec()), ..self.config.clone() };
        // Packets that multiply without end are the protocol's doing, and no verdict may pass them by.
        let is_full = |failure: &Failure| matches!(failure, Failure::TableFull(_));
        match check(config, self.catalogue, &Options { limits, method, ..self.options.clone() }) {
            Err(error) if error.is::<Refusal>() => Ok(None),
            Err(error) if error.downcast_ref().is_some_and(is_full) => Ok(None),
            report => report.map(Some),
        }
    }

    /// Tries the searches in turn, and leaves those worth trying at larger sizes, the best first.
    fn race(&self, attempt: &mut Attempt, mut turn: Duration) -> Result<Option<Report>> {
        let mut runs: Vec<(Strategy, Report)> = Vec::new();
        for &strategy in &attempt.searches {
            let Some(report) = self.check(&attempt.budgets, strategy, turn)? else { continue };
            match report.record.verdict {
                Verdict::Violated => return Ok(Some(report)),
                _ if is_known_to_fail(&report) => return Ok(Some(report)),
                Verdict::Holds => {
                    turn = Duration::from_secs_f64(report.record.seconds).max(TELLING) * 2
                }
                _ => {}
            }
            runs.push((strategy, report));
        }
        // The search that won at a smaller size may refuse what the protocol does at this one.
        if runs.is_empty() && !attempt.searches.contains(&Strategy::Dfs) {
            attempt.searches = vec![Strategy::Dfs];
            return self.race(attempt, turn);
        }
        let rank =
            |report: &Report| (report.record.verdict != Verdict::Holds, report.record.seconds);
        runs.sort_by(|(_, a), (_, b)| rank(a).partial_cmp(&rank(b)).expect("times are numbers"));
        let has_winner =
            runs.first().is_some_and(|(_, best)| best.record.verdict == Verdict::Holds);
        runs.retain(|(_, report)| !has_winner || report.record.verdict == Verdict::Holds);
        attempt.searches = runs.iter().map(|(strategy, _)| *strategy).collect();
        Ok(runs.into_iter().next().map(|(_, best)| best))
    }

    /// The violation at the least budgets that have one, and whether there was time to be sure.
    fn lower(&self, mut attempt: Attempt, mut found: Report) -> Result<(Report, bool)> {
        let strategy = found.record.search.method.strategy;
        let fails = |budgets: &[usize]| {
            let Some(report) = self.check(budgets, strategy, self.time)? else { return Ok(None) };
            Ok(match report.record.verdict {
                Verdict::Violated => {
                    found = report;
                    Some(true)
                }
                verdict => (verdict == Verdict::Holds).then_some(false),
            })
        };
        // Which size failed first depends on timing, and the answer should not.
        let is_least = least_size(&mut attempt.budgets, fails)?;
        // Its turn may have ended before the run was shortened.
        if found.record.counterexample.as_ref().is_some_and(|run| !run.shortest) {
            let again = self.check(&attempt.budgets, Strategy::Dfs, self.time)?;
            found = again.filter(|again| again.run.is_some()).unwrap_or(found);
        }
        Ok((found, is_least))
    }
}
