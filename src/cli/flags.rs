//! The flags that several subcommands share, so that each means the same everywhere.

use super::programs;
use super::values::{budgets, memory, one_of, property, threads, timeout};
use crate::{Property, Strategy, files};
use anyhow::{Result, anyhow};
use clap::error::ErrorKind;
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches, ValueEnum, value_parser};
use cykas_checkers::internal::Properties;
use cykas_models::internal::{Catalogue, Config, Setting, Spec, Takes};
use cykas_search::internal::{Limits, Method, Options};
use serde_json::Value;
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
pub(super) struct SizeFlags {
    /// Number of actors, 1 to 8 [default: 3]
    #[arg(long, value_name = "N", visible_alias = "processes")]
    actors: Option<usize>,
    /// Messages that each actor may send, up to 15; or a number for each actor, like 3,2,1
    /// [default: 3; in `compare`, 2]
    #[arg(long, value_name = "M|M0,M1,..", num_args = 1.., action = ArgAction::Set)]
    msgs: Option<Vec<String>>,
    /// Send just the messages in this TOML file
    #[arg(long, value_name = "FILE")]
    scenario: Option<PathBuf>,
}

/// What the applications, the network and the actors' machines may do: a flag for each setting.
pub(super) struct WorldFlags(pub(super) Spec);

impl Args for WorldFlags {
    fn augment_args(command: Command) -> Command {
        command.args(Setting::all().map(|setting| {
            let flag = Arg::new(setting.key).long(setting.flag()).help(setting.help.trim());
            match setting.takes {
                Takes::Nothing => flag.action(ArgAction::SetTrue),
                Takes::Count(letter) => flag.value_name(letter).value_parser(value_parser!(usize)),
                Takes::OneOf(names) => {
                    flag.value_name(setting.key.to_uppercase()).value_parser(names())
                }
            }
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for WorldFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = Setting::all().filter_map(|&Setting { key, ref takes, .. }| {
            let value: Value = match takes {
                Takes::Nothing => matches.get_flag(key).into(),
                Takes::Count(_) => (*matches.get_one::<usize>(key)?).into(),
                Takes::OneOf(_) => matches.get_one::<String>(key)?.clone().into(),
            };
            Some((key, value))
        });
        let spec = serde_json::from_value(Value::from_iter(given));
        spec.map(Self).map_err(|error| clap::Error::raw(ErrorKind::InvalidValue, error))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}

/// All that says what to check, but for the size.
#[derive(Args)]
pub(super) struct SubjectFlags {
    /// The protocol; `cykas protocols` lists them [default: the first --exec, or else cykas]
    #[arg(long, value_name = "NAME")]
    protocol: Option<String>,
    /// Check these properties alone [default: what the protocol promises, or else causality,
    /// liveness and integrity]
    #[arg(long, value_name = "P,Q,..", value_delimiter = ',', action = ArgAction::Set)]
    #[arg(value_parser = property())]
    property: Option<Vec<Property>>,
    #[command(flatten)]
    world: WorldFlags,
}

#[derive(Args)]
pub(super) struct ModelFlags {
    #[command(flatten)]
    size: SizeFlags,
    #[command(flatten)]
    subject: SubjectFlags,
    /// Let actors send for ever, and look for a message that starves
    #[arg(long)]
    endless: bool,
    /// Most messages that each actor has under way at once, under --endless [default: 2]
    #[arg(long, value_name = "W")]
    window: Option<usize>,
}

#[derive(Args)]
pub(super) struct SearchFlags {
    /// How to search: auto picks what suits the protocol, and a random one can never say "holds"
    #[arg(long, default_value = "dfs", value_parser = one_of(Strategy::ALL, Strategy::name))]
    search: Strategy,
    /// Seed of a random search, and of a program's random numbers
    #[arg(long, value_name = "S", default_value_t = 0)]
    pub(super) seed: u64,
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

impl SubjectFlags {
    pub(super) fn spec(&self, catalogue: &Catalogue) -> Spec {
        let protocol = self.protocol.clone().or_else(|| programs::names(catalogue).next());
        let property = self.property.as_deref().map(Properties::of);
        Spec { protocol, property, ..self.world.0.clone() }
    }
}

impl ModelFlags {
    pub(super) fn scenario(&self) -> Option<&Path> {
        self.size.scenario.as_deref()
    }

    pub(super) fn config(&self, catalogue: &Catalogue) -> Result<Config> {
        let spec =
            Spec { endless: self.endless, window: self.window, ..self.subject.spec(catalogue) };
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
