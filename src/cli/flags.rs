//! The flags that several subcommands share, so that each means the same everywhere.

use super::values::{budgets, memory, one_of, threads, timeout};
use crate::{Network, Property, Sends, Strategy, files};
use anyhow::{Result, anyhow};
use clap::{ArgAction, Args, ValueEnum};
use cykas_models::system::config::{Config, Spec};
use cykas_search::{Limits, Method, Options};
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::time::Duration;

#[derive(Clone, Copy, Default, ValueEnum)]
pub(super) enum TextOrJson {
    #[default]
    Text,
    Json,
}

/// How many actors there are, and how much each sends.
#[derive(Args)]
#[command(next_help_heading = "What to check")]
pub(super) struct SizeFlags {
    /// Number of actors, 1 to 8 [default: 3]
    #[arg(long, value_name = "N", visible_alias = "processes")]
    actors: Option<usize>,
    /// Messages that each actor may send, up to 15; a list gives each actor its own budget
    /// [default: 3; in `compare`, 2]
    #[arg(long, value_name = "M|M0,M1,..", num_args = 1.., action = ArgAction::Set)]
    msgs: Option<Vec<String>>,
    /// Run the fixed program in this TOML file
    #[arg(long, value_name = "FILE")]
    scenario: Option<PathBuf>,
}

/// What the applications, the network and the actors' machines may do.
#[derive(Args)]
#[command(next_help_heading = "What to check")]
pub(super) struct WorldFlags {
    /// Whom a message goes to: one other actor, all of them, or any set of them
    /// [default: unicast, unless the protocol only broadcasts]
    #[arg(long, value_parser = one_of(Sends::ALL, Sends::name))]
    sends: Option<Sends>,
    /// Let an actor send to itself
    #[arg(long)]
    self_sends: bool,
    /// What the network may do to packets [default: unordered]
    #[arg(long, value_parser = one_of(Network::ALL, Network::name))]
    network: Option<Network>,
    /// Most packets that a lossy network drops, or a duplicating one duplicates [default: 1]
    #[arg(long, value_name = "K")]
    faults: Option<usize>,
    /// Most times in a run that a timer fires while packets are in flight [default: 1]
    #[arg(long, value_name = "E")]
    early_timeouts: Option<usize>,
    /// Most times in a run that an actor restarts [default: 0]
    #[arg(long, value_name = "K")]
    restarts: Option<usize>,
    /// Make all messages look alike to the protocol
    #[arg(long)]
    equal_payloads: bool,
}

/// All that says what to check, but for the size.
#[derive(Args)]
#[command(next_help_heading = "What to check")]
pub(super) struct SubjectFlags {
    /// The protocol; `protocols` lists them [default: cykas]
    #[arg(long, value_name = "NAME")]
    protocol: Option<String>,
    /// Check this property alone
    #[arg(long, value_parser = one_of(Property::ALL, Property::name))]
    property: Option<Property>,
    #[command(flatten)]
    world: WorldFlags,
}

#[derive(Args)]
#[command(next_help_heading = "What to check")]
pub(super) struct ModelFlags {
    #[command(flatten)]
    size: SizeFlags,
    #[command(flatten)]
    subject: SubjectFlags,
    /// Let actors send for ever, and look for a message that starves
    #[arg(long)]
    endless: bool,
    /// Most unsettled messages of each actor under --endless [default: 2]
    #[arg(long, value_name = "W")]
    window: Option<usize>,
}

#[derive(Args)]
#[command(next_help_heading = "How to search")]
pub(super) struct SearchFlags {
    /// How to search: a random one can never say "holds", and a symbolic one reaches furthest
    #[arg(long, default_value = "dfs", value_parser = one_of(Strategy::ALL, Strategy::name))]
    search: Strategy,
    /// Seed of a random search; the others need none
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// Use the paper's method: full vector clocks and no reduction
    #[arg(long)]
    plain: bool,
    /// Tell apart states that differ only in the names of actors
    #[arg(long)]
    no_symmetry: bool,
    #[command(flatten)]
    limits: LimitFlags,
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub(super) struct LimitFlags {
    /// Number of threads [default: one for each core]
    #[arg(long, value_name = "T", value_parser = threads)]
    threads: Option<NonZero<usize>>,
    /// End a search as inconclusive after this long, like 30s, 5m or 1:00:00
    #[arg(long, value_name = "TIME", value_parser = timeout)]
    timeout: Option<Duration>,
    /// End a search as inconclusive at this much memory, like 2GiB, or 50% of what is free
    /// [default: 60%]
    #[arg(long, value_name = "SIZE", value_parser = memory)]
    max_memory: Option<u64>,
}

impl SizeFlags {
    /// `rest`, at this size.
    pub(super) fn spec(&self, rest: Spec) -> Result<Spec> {
        let scenario = self.scenario.as_deref().map(files::read_scenario).transpose()?;
        let msgs = self.msgs.as_ref().map(|words| {
            let text = words.join(" ");
            budgets(&text).map_err(|fix| anyhow!("invalid value '{text}' for --msgs: {fix}"))
        });
        Ok(Spec { actors: self.actors, msgs: msgs.transpose()?, scenario, ..rest })
    }
}

impl WorldFlags {
    pub(super) fn spec(&self) -> Spec {
        Spec {
            sends: self.sends,
            self_sends: self.self_sends,
            network: self.network.unwrap_or_default(),
            faults: self.faults,
            early_timeouts: self.early_timeouts,
            restarts: self.restarts,
            equal_payloads: self.equal_payloads,
            ..Spec::default()
        }
    }
}

impl SubjectFlags {
    pub(super) fn spec(&self) -> Spec {
        Spec { protocol: self.protocol.clone(), property: self.property, ..self.world.spec() }
    }
}

impl ModelFlags {
    pub(super) fn scenario(&self) -> Option<&Path> {
        self.size.scenario.as_deref()
    }

    pub(super) fn config(&self) -> Result<Config> {
        let spec = Spec { endless: self.endless, window: self.window, ..self.subject.spec() };
        Ok(self.size.spec(spec)?.try_into()?)
    }
}

impl SearchFlags {
    pub(super) fn options(&self) -> Options {
        let method =
            Method { strategy: self.search, plain: self.plain, symmetry: !self.no_symmetry };
        Options { method, seed: self.seed, ..self.limits.options() }
    }
}

impl LimitFlags {
    pub(super) fn options(&self) -> Options {
        let limits =
            Limits { timeout: self.timeout, max_memory: self.max_memory, shows_progress: true };
        Options { threads: self.threads, limits, ..Options::default() }
    }
}
