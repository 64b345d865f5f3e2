//! One whole check: configuration, search, confirmation, report.

use crate::files::Kind;
use crate::report::{self, Caveat, Counterexample, Record, Report};
use anyhow::{Context, Result};
use cykas_checkers::Property;
use cykas_models::catalogue::Catalogue;
use cykas_models::system::Setup;
use cykas_models::system::config::Config;
use cykas_search::{self as search, Cutoff, Method, Options, Strategy, Watch};

pub(crate) fn check(config: Config, catalogue: &Catalogue, options: &Options) -> Result<Report> {
    let options = options.clone();
    search::guarded(catalogue, options.limits, move |all| unguarded(config, all, &options))
}

fn unguarded(config: Config, catalogue: &Catalogue, options: &Options) -> Result<Report> {
    let mut setup = Setup::new(config, catalogue)?;
    search::validate(&setup, options)?;
    if options.method.symmetry && !options.method.plain {
        setup = setup.with_symmetry();
    }
    // Before the search, during which the binary may be rebuilt.
    let version = options.shard.map(|_| report::version_of(&setup.protocol)).transpose()?;
    let mut watch = Watch::new(options.limits);
    watch.begin(&format!("checking {}", setup.protocol.name));
    let findings = search::run(&setup, options, &mut watch)?;

    let witness = findings.witness.as_ref();
    let run = witness.map(|witness| report::confirm(&setup, &witness.steps, witness.loop_start));
    let run =
        run.transpose().context("a violation did not recur; is the protocol deterministic?")?;
    let (verdict, properties) = report::judge(&setup.config, findings.cutoff, run.as_ref());
    let is_shortest = witness.is_some_and(|witness| witness.is_shortest);
    let seconds = watch.elapsed().as_secs_f64();
    let is_orderly = run.is_none() && is_orderly_scenario(&setup.config, &mut watch)?;
    let mut record = Record {
        format: report::format_of(&setup.config, findings.has_timers, run.as_ref())
            .max(findings.cutoff.map_or(1, Cutoff::format))
            .max(1 + u32::from(findings.symbolic.is_some())),
        kind: Kind::Report,
        protocol: setup.config.protocol.clone(),
        verdict,
        properties,
        caveats: Caveat::all(&setup.config, verdict, is_orderly),
        counts: findings.counts,
        seconds,
        collision_chance: findings.collision_chance,
        cutoff: findings.cutoff,
        search: as_done(&setup, options),
        early_timeouts: findings.has_timers.then(|| setup.config.early_timeouts()),
        symbolic: findings.symbolic,
        config: setup.config,
        shard: None,
        counterexample: run.as_ref().and_then(|run| Counterexample::of(run, is_shortest)),
    };
    if let Some((shard, version)) = options.shard.zip(version) {
        record.cover(shard, findings.parts, version);
    }
    Ok(Report { record, run })
}

/// Whether `config` tests causality in a scenario where even `unordered` keeps it.
fn is_orderly_scenario(config: &Config, watch: &mut Watch) -> Result<bool> {
    if config.scenario().is_none() || !config.checks(Property::Causality) {
        return Ok(false);
    }
    // With no faults, causality is all that it can break. It has no state for a restart to lose.
    let config = Config { protocol: "unordered".into(), faults: 0, restarts: 0, ..config.clone() };
    let setup = Setup::new(config, &Catalogue::default())?;
    watch.begin("seeing whether messages can overtake each other in the scenario");
    Ok(search::run(&setup, &Options::default(), watch)?.is_clean())
}

fn as_done(setup: &Setup, options: &Options) -> report::Search {
    let records_graph = search::records_graph(setup, options);
    let strategy = if records_graph { Strategy::Bfs } else { options.method.strategy };
    report::Search {
        method: Method { strategy, symmetry: setup.renamings() > 1, ..options.method },
        renamings: setup.renamings(),
        threads: if records_graph { 1 } else { options.threads() },
    }
}
