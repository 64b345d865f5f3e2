//! Everything from which an actor system is built.

use super::config::{ConfigError, Sending, require};
use super::settings::{Config, Seeded};
use crate::actor::token::Token;
use crate::catalogue::{Catalogue, Entry};
use crate::{Id, Renaming, Sends};
use cykas_checkers::Agreement;
use cykas_checkers::Property::{Causality, Convergence, FifoOrder, Integrity, Liveness};
use cykas_checkers::internal::Properties;
use itertools::Itertools;

/// A step's renamings may deliver in other orders. These properties can be judged in each of those
/// orders there and then, and remember nothing of it.
const SYMMETRIC: Properties =
    Properties::of(&[Causality, Liveness, Integrity, FifoOrder, Convergence]);

#[derive(Clone, Debug)]
pub struct Setup {
    pub config: Config,
    pub protocol: Entry,
    pub(super) sound_peer: Option<Entry>,
    /// The renamings under which states count as one. The identity comes first.
    pub group: Vec<Renaming>,
    /// Every renaming that the verdict rests on. For a shard's part these are more than `group`:
    /// they include those by which other parts were left out.
    pub relied_on: Vec<Renaming>,
    /// What a shard's part has fixed: for each actor, the addressees of its last messages, last
    /// first. A set of them is a set of bits.
    pub(super) plan: Vec<Vec<u8>>,
    /// Whether each actor's state keeps all its sends and deliveries.
    pub(super) keeps_logs: bool,
}

impl Setup {
    /// A setup without symmetry.
    pub fn new(mut config: Config, catalogue: &Catalogue) -> Result<Self, ConfigError> {
        let protocol = find(&config, catalogue)?;
        let seeded = protocol.program.as_ref().map(|launch| Seeded { seed: launch.seed });
        config.program = config.program.or(seeded);
        config.protocol.clone_from(&protocol.name);
        config.self_sends |= protocol.includes_sender;
        config.sends = settled_sends(&config, protocol)?;
        // What a protocol declares goes into the configuration, so that a file says what was checked.
        let promises = Some(protocol.promises).filter(|&promises| promises != Properties::BASIC);
        config.property = config.property.or(promises);
        let is_worth_saying = config.crashes > 0 && protocol.agreement != Agreement::default();
        config.agreement = config.agreement.or(is_worth_saying.then_some(protocol.agreement));
        require(!config.checked().is_empty(), "the protocol promises nothing; add --property")?;
        require(
            !config.checks(Convergence) || reaches_everyone(&config),
            "views can converge only if every message goes to all other actors; use --sends \
             broadcast, or list them all in each `to` of the scenario",
        )?;
        config.scenario().map_or(Ok(()), |s| protocol.admit_operations(s)).map_err(ConfigError)?;
        require(
            !(protocol.grows_without_bound && config.window().is_some()),
            format!(
                "the state of {} grows without bound, so an endless check could never finish; \
                 check it with --msgs",
                protocol.name
            ),
        )?;
        let group = vec![Renaming::identity(config.actors())];
        let own = protocol.source.for_check(&config).map_err(|e| ConfigError(e.0))?;
        let source = own.unwrap_or_else(|| protocol.source.clone());
        Ok(Self {
            sound_peer: catalogue.sound_peer(protocol, config.multicasts()).cloned(),
            config,
            protocol: protocol.clone().with_source(source),
            group,
            relied_on: Vec::new(),
            plan: Vec::new(),
            keeps_logs: false,
        })
    }

    /// The renamings that this check allows a protocol which opts in. The actors must have budgets:
    /// a scenario tells its actors apart, and a cycle up to renaming need not starve anyone.
    pub fn possible_renamings(&self) -> Option<Vec<Renaming>> {
        let is_allowed = self.config.checked().without(SYMMETRIC).is_empty();
        self.config.budgets().filter(|_| is_allowed).map(Renaming::preserving)
    }

    /// Turns symmetry on, where the check allows it and the protocol has opted in.
    pub fn with_symmetry(mut self) -> Self {
        if let Some(group) = self.possible_renamings()
            && self.protocol.source.is_symmetric(self.config.actors())
        {
            self.group = group;
            self.relied_on = if self.group.len() > 1 { self.group.clone() } else { Vec::new() };
        }
        self
    }

    /// The same check of a sound protocol that has the same packets, if there is one.
    pub fn of_sound_peer(&self) -> Option<Self> {
        let protocol = self.sound_peer.clone()?;
        let config = Config { protocol: protocol.name.clone(), ..self.config.clone() };
        Some(Self { config, protocol, sound_peer: None, ..self.clone() })
    }

    /// The same check within other budgets.
    pub fn with_budgets(&self, budgets: &[usize]) -> Self {
        let mut setup = self.clone().without_symmetry();
        setup.config.sending = Sending::Budgets(budgets.to_vec());
        if self.renamings() > 1 { setup.with_symmetry() } else { setup }
    }

    /// The whole check, with every state told apart from its renamings.
    pub fn without_symmetry(mut self) -> Self {
        self.group.truncate(1);
        self.relied_on.clear();
        self
    }

    /// The same check, in which each actor really goes through its whole history.
    pub fn unmerged(mut self) -> Self {
        if let Some(source) = self.protocol.source.unmerged() {
            self.protocol.source = source;
            return self.without_symmetry();
        }
        self
    }

    /// Makes final states tell message sequence charts apart.
    pub fn with_logs(self) -> Self {
        Self { keeps_logs: true, ..self.without_symmetry() }
    }

    /// How many renamings are in use; 1 without symmetry.
    pub fn renamings(&self) -> usize {
        self.group.len()
    }

    /// The token of a sender's message with this number.
    pub fn token(&self, sender: Id, number: usize) -> Token {
        let token = Token::new(sender, number);
        if self.config.equal_payloads { token.veiled() } else { token }
    }
}

fn find<'a>(config: &Config, catalogue: &'a Catalogue) -> Result<&'a Entry, ConfigError> {
    let found = catalogue.get(&config.protocol);
    if config.program.is_none() || found.as_ref().is_ok_and(|entry| entry.program.is_some()) {
        return found.map_err(|error| ConfigError(error.to_string()));
    }
    let programs = catalogue.entries().iter().filter(|entry| entry.program.is_some());
    let given = programs.map(|entry| format!("{:?}", entry.name)).join(" and ");
    let instead = if given.is_empty() { given } else { format!(" (--exec gave only {given})") };
    Err(ConfigError(format!(
        "{:?} is a program's protocol, and a file never starts a program; add --exec 'COMMAND', \
         with the command that starts it{instead}",
        config.protocol
    )))
}

/// Whom the applications send to, unless it is to one actor at a time or as a scenario says.
fn settled_sends(config: &Config, protocol: &Entry) -> Result<Option<Sends>, ConfigError> {
    let name = &protocol.name;
    if protocol.only_broadcasts {
        let fix = format!("{name} only broadcasts; use --sends broadcast, or another protocol");
        require(config.sends.is_none_or(|sends| sends == Sends::Broadcast), fix)?;
        let fix = format!("{name} only broadcasts, and only to the others; drop --self-sends");
        require(protocol.includes_sender || !config.self_sends, fix)?;
    }
    let sends = config.sends.or(protocol.only_broadcasts.then_some(Sends::Broadcast));
    let Some(scenario) = config.scenario() else {
        return Ok(sends.filter(|&sends| sends != Sends::Unicast));
    };
    for (from, message) in scenario.all() {
        let (fits, flaw) = match sends {
            Some(Sends::Unicast) => (message.to.len() == 1, "has several addressees"),
            Some(Sends::Broadcast) => {
                let is_addressed = |to| message.to.contains(&to);
                let all = config.candidates(from).all(is_addressed);
                let flaw = match config.self_sends {
                    true => "is not to all actors, its sender among them",
                    false => "is not to all the others",
                };
                (all && (config.self_sends || !is_addressed(from)), flaw)
            }
            _ => continue,
        };
        let cause = match protocol.only_broadcasts {
            true => format!("{name} only broadcasts; list them all in its `to`"),
            false => "--sends says otherwise; drop it".to_owned(),
        };
        require(fits, format!("the message {:?} {flaw}, but {cause}", message.name))?;
    }
    Ok(None)
}

fn reaches_everyone(config: &Config) -> bool {
    let others = |from| (0..config.actors()).filter(move |&to| to != from);
    match config.scenario() {
        Some(scenario) => scenario.all().all(|(from, m)| others(from).all(|to| m.to.contains(&to))),
        None => config.sends == Some(Sends::Broadcast) || config.candidates(0).count() <= 1,
    }
}
