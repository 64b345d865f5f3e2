//! One whole check: configuration, search, confirmation, report.

use crate::files::Kind;
use crate::report::{self, Caveat, Counterexample, Record, Report};
use anyhow::{Context, Result};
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
    let mut record = Record {
        format: report::format_of(&setup.config, findings.has_timers, run.as_ref())
            .max(findings.cutoff.map_or(1, Cutoff::format))
            .max(1 + u32::from(findings.symbolic.is_some())),
        kind: Kind::Report,
        protocol: setup.config.protocol.clone(),
        verdict,
        properties,
        caveats: Caveat::all(&setup.config, verdict, options.shard, &mut watch)?,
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

fn as_done(setup: &Setup, options: &Options) -> report::Search {
    let records_graph = search::records_graph(setup, options);
    let strategy = if records_graph { Strategy::Bfs } else { options.method.strategy };
    report::Search {
        method: Method { strategy, symmetry: setup.renamings() > 1, ..options.method },
        renamings: setup.renamings(),
        threads: if records_graph { 1 } else { options.threads() },
    }
}
