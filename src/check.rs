//! One whole check: configuration, search, confirmation, report.

use crate::files::Kind;
use crate::report::{self, Caveat, Counterexample, Record, Report, Tip, Verdict};
use anyhow::{Result, ensure};
use cykas_checkers::internal::Properties;
use cykas_models::internal::{Breakdown, Catalogue, Config, Setup};
use cykas_search::Strategy;
use cykas_search::internal::{
    self as search, Cutoff, Failure, Findings, Method, Options, Stuck, Watch,
};
use std::time::Instant;

pub(crate) fn check(config: Config, catalogue: &Catalogue, options: &Options) -> Result<Report> {
    let (started, own) = (Instant::now(), (config.clone(), options.clone()));
    match search::guarded(catalogue, options.limits, move |all| unguarded(own.0, all, &own.1)) {
        Err(error) if error.is::<Stuck>() => {
            let (findings, catalogue) = search::run_to_stuck(&config, catalogue).ok_or(error)?;
            let (setup, mut watch) =
                (set_up(config, &catalogue, options)?, Watch::new(<_>::default()));
            let mut report = report(setup, options, &mut watch, |_, _| Ok(findings))?;
            report.record.seconds = started.elapsed().as_secs_f64();
            Ok(report)
        }
        report => report,
    }
}

fn unguarded(config: Config, catalogue: &Catalogue, options: &Options) -> Result<Report> {
    let (setup, mut watch) = (set_up(config, catalogue, options)?, Watch::new(options.limits));
    watch.begin(&format!("checking {}", setup.protocol.name));
    report(setup, options, &mut watch, |setup, watch| search::run(setup, options, watch))
}

fn set_up(config: Config, catalogue: &Catalogue, options: &Options) -> Result<Setup> {
    let setup = Setup::new(config, catalogue)?;
    Ok(if options.method.uses_symmetry() { setup.with_symmetry() } else { setup })
}

fn report(
    setup: Setup,
    options: &Options,
    watch: &mut Watch,
    search: impl FnOnce(&Setup, &mut Watch) -> Result<Findings>,
) -> Result<Report> {
    // Before the search, during which the binary may be rebuilt.
    let version = options.shard.map(|_| report::version_of(&setup.protocol)).transpose()?;
    let (findings, known_by) = (search(&setup, watch), setup.protocol.source.known_by());
    let findings = findings.map_err(|error| match error.downcast_ref::<Failure>() {
        Some(failure) if failure.is_full() && known_by.history => {
            error.context(Caveat::of_histories().text)
        }
        _ => error,
    })?;
    let witness = findings.witness.as_ref();
    let run = witness.map(|witness| report::confirm(&setup, &witness.steps, witness.loop_start));
    let run = run.transpose().map_err(|error| match error.downcast::<Breakdown>() {
        Ok(breakdown) => breakdown.into(),
        Err(error) => error.context("a violation did not recur; is the protocol deterministic?"),
    })?;
    let (verdict, properties) = report::judge(&setup.config, findings.exhausted, run.as_ref());
    let is_shortest = witness.is_some_and(|witness| witness.is_shortest);
    let mut counterexample = run.as_ref().and_then(|run| Counterexample::of(run, is_shortest));
    let stuck = counterexample.take_if(|_| verdict == Verdict::Inconclusive);
    let cutoff = stuck.as_ref().map(|_| Cutoff::Stuck).or(findings.cutoff);
    let is_explained = verdict != Verdict::Inconclusive || cutoff.is_some();
    ensure!(is_explained, "this search cannot judge all the properties; use --search dfs");

    let seconds = watch.elapsed().as_secs_f64();
    let orderly = run.is_none().then(|| orderly_in_scenario(&setup.config, watch)).transpose()?;
    let mut caveats = Caveat::all(&setup.config, verdict, orderly.unwrap_or_default());
    caveats.extend((findings.has_shut_window && run.is_none()).then(Caveat::of_shut_window));
    let trusts_state = known_by.its_word && !findings.exhausted.is_empty();
    caveats.extend(trusts_state.then(Caveat::of_trusted_state));
    let is_too_large = matches!(cutoff, Some(Cutoff::Timeout | Cutoff::Memory | Cutoff::Depth));
    caveats.extend((known_by.history && is_too_large && run.is_none()).then(Caveat::of_histories));
    let mut record = Record {
        format: report::format_of(&setup.config, findings.has_timers, run.as_ref())
            .max(cutoff.map_or(1, Cutoff::format))
            .max(findings.strategy.format()),
        kind: Kind::Report,
        protocol: setup.config.protocol.clone(),
        verdict,
        properties,
        caveats,
        counts: findings.counts,
        seconds,
        collision_chance: findings.collision_chance,
        cutoff,
        search: as_done(&setup, findings.strategy, options),
        early_timeouts: findings.has_timers.then(|| setup.config.early_timeouts()),
        symbolic: findings.symbolic,
        tip: Tip::of(&setup, options.method),
        config: setup.config,
        shard: None,
        counterexample,
        stuck,
    };
    if let Some((shard, version)) = options.shard.zip(version) {
        record.cover(shard, findings.parts, version);
    }
    Ok(Report { record, run })
}

/// The checked orders that even `unordered` keeps, if `config` has a scenario.
fn orderly_in_scenario(config: &Config, watch: &mut Watch) -> Result<Properties> {
    let mut orderly = Vec::new();
    for order in report::weakness::orders_to_try(config) {
        // None of these makes a new order of deliveries possible for it.
        let (faults, restarts, crashes) = Default::default();
        let (protocol, property) = ("unordered".into(), Some(order.into()));
        let config = Config { protocol, property, program: None, ..config.clone() };
        let config = Config { faults, restarts, crashes, ..config };
        let setup = Setup::new(config, &Catalogue::default())?;
        watch.begin("seeing whether messages can overtake each other in the scenario");
        orderly
            .extend(search::run(&setup, &Options::default(), watch)?.is_clean().then_some(order));
    }
    Ok(Properties::of(&orderly))
}

fn as_done(setup: &Setup, strategy: Strategy, options: &Options) -> report::Search {
    let records_graph = search::records_graph(setup, options);
    let strategy = if records_graph { Strategy::Bfs } else { strategy };
    report::Search {
        method: Method { strategy, symmetry: setup.renamings() > 1, ..options.method },
        renamings: setup.renamings(),
        is_auto: options.method.strategy == Strategy::Auto,
        threads: if records_graph { 1 } else { options.threads() },
    }
}
