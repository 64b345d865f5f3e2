//! What to check. Flags, builders and files all give a [`Spec`], and one check makes a [`Config`].

use super::settings::{Config, Setting, Spec};
use super::step::Verb;
use crate::format::oldest_format;
use crate::scenario::Scenario;
use crate::{Id, Network, Sends};
use cykas_checkers::Property;
use cykas_checkers::internal::Properties;
use serde::{Deserialize, Serialize};

pub const MAX_ACTORS: usize = 8;
pub const MAX_MSGS: usize = 15;
/// Of each thing that may go wrong in a run.
const MAX_UPSETS: usize = 255;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(untagged, expecting = "`msgs` must be a number, or a list with one number for each actor")]
pub enum Msgs {
    Each(usize),
    ByActor(Vec<usize>),
}

/// What the applications send.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Sending {
    /// Each actor sends up to this many messages, to anyone.
    Budgets(Vec<usize>),
    /// Each actor sends for ever, with at most `window` messages unsettled.
    Endless {
        actors: usize,
        window: usize,
    },
    Scenario(Scenario),
}

/// Something that a check asks of an engine. One that does not list it refuses the check.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feature {
    Scenario,
    Endless,
    /// By its key.
    Setting(&'static str),
    Network(Network),
    Property(Property),
}

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct ConfigError(pub(super) String);

pub(super) fn require(holds: bool, cause_and_fix: impl Into<String>) -> Result<(), ConfigError> {
    if holds { Ok(()) } else { Err(ConfigError(cause_and_fix.into())) }
}

impl Config {
    /// Fills in the settings' defaults, and checks their limits.
    pub(super) fn completed(mut self) -> Result<Self, ConfigError> {
        let is_faulty = !self.network.faults().is_empty();
        let fix = "--faults needs a network that has them; add --network lossy, duplicating or unreliable";
        require(is_faulty || self.faults() == 0, fix)?;
        self.faults = is_faulty.then_some(self.faults.unwrap_or(1));
        for (flag, count) in [
            ("faults", self.faults()),
            ("early-timeouts", self.early_timeouts()),
            ("restarts", self.restarts),
            ("crashes", self.crashes),
            ("breaks", self.breaks),
        ] {
            let what = flag.replace('-', " ");
            let fix = format!("{count} {what} is past the limit; use --{flag} 0 to {MAX_UPSETS}");
            require(count <= MAX_UPSETS, fix)?;
        }
        require(
            self.property != Some(Properties::NONE),
            "there is no property to check; name one",
        )?;
        Ok(self)
    }

    pub fn actors(&self) -> usize {
        match &self.sending {
            Sending::Budgets(budgets) => budgets.len(),
            Sending::Endless { actors, .. } => *actors,
            Sending::Scenario(scenario) => scenario.actors().len(),
        }
    }

    pub fn budgets(&self) -> Option<&[usize]> {
        match &self.sending {
            Sending::Budgets(budgets) => Some(budgets),
            _ => None,
        }
    }

    pub fn scenario(&self) -> Option<&Scenario> {
        match &self.sending {
            Sending::Scenario(scenario) => Some(scenario),
            _ => None,
        }
    }

    /// The window, if the actors send for ever.
    pub fn window(&self) -> Option<usize> {
        match self.sending {
            Sending::Endless { window, .. } => Some(window),
            _ => None,
        }
    }

    /// How often in a run a timer may fire while packets are in flight.
    pub fn early_timeouts(&self) -> usize {
        self.early_timeouts.unwrap_or(1)
    }

    /// Whether a message may have several addressees.
    pub fn multicasts(&self) -> bool {
        self.scenario()
            .map_or(self.sends.unwrap_or_default() != Sends::Unicast, Scenario::multicasts)
    }

    /// How many packets the network may drop or duplicate.
    #[inline]
    pub fn faults(&self) -> usize {
        self.faults.unwrap_or(0)
    }

    /// The faults that the network may still commit after `used` of them.
    #[inline]
    pub fn faults_after(&self, used: usize) -> &'static [Verb] {
        if used < self.faults() { self.network.faults() } else { &[] }
    }

    /// The actors that `me` may write to, outside a scenario.
    pub fn candidates(&self, me: Id) -> impl Iterator<Item = Id> + Clone {
        (0..self.actors()).filter(move |&to| self.self_sends || to != me)
    }

    pub fn checked(&self) -> Properties {
        self.property.unwrap_or(Properties::BASIC)
    }

    pub fn checks(&self, property: Property) -> bool {
        self.checked().has(property)
    }

    /// The settings that are not at their defaults.
    pub fn settings(&self) -> impl Iterator<Item = &'static Setting> {
        Setting::all().filter(|setting| (setting.is_set)(self))
    }

    pub fn features(&self) -> impl Iterator<Item = Feature> {
        let sending = match self.sending {
            Sending::Budgets(_) => None,
            Sending::Endless { .. } => Some(Feature::Endless),
            Sending::Scenario(_) => Some(Feature::Scenario),
        };
        (sending.into_iter().chain([Feature::Network(self.network)]))
            .chain(self.settings().map(|setting| Feature::Setting(setting.key)))
            .chain(self.checked().iter().map(Feature::Property))
    }

    /// The oldest file format that can hold it.
    pub fn format(&self) -> u32 {
        let settings = self.settings().map(|setting| (true, setting.format));
        let values = [self.network.format(), self.checked().format()].map(|format| (true, format));
        let has_list = self.property.is_some_and(|set| set.iter().count() > 1);
        let has_operations = self.scenario().is_some_and(Scenario::has_operations);
        let is_of_format_3 = has_list || has_operations || self.program.is_some();
        let shapes = [(self.multicasts(), 2), (is_of_format_3, 3)];
        oldest_format(settings.chain(values).chain(shapes))
    }
}

impl Spec {
    pub(super) fn sending(&self) -> Result<Sending, ConfigError> {
        require(self.endless || self.window.is_none(), "--window needs --endless; add it")?;
        if let Some(scenario) = &self.scenario {
            require(
                self.actors.is_none() && self.msgs.is_none() && !self.endless,
                "a scenario fixes its actors and messages; drop --actors, --msgs and --endless",
            )?;
            let actors = scenario.actors().len();
            let busiest = (0..actors).map(|actor| scenario.sent_by(actor).len()).max().unwrap_or(0);
            require(
                actors <= MAX_ACTORS && busiest <= MAX_MSGS,
                format!(
                    "the scenario has {actors} actors and up to {busiest} messages from one; \
                     cut it to the limit of {MAX_ACTORS} actors and {MAX_MSGS} messages each"
                ),
            )?;
            return Ok(Sending::Scenario(scenario.clone()));
        }
        let actors = self.actor_count()?;
        if self.endless {
            require(self.msgs.is_none(), "an endless run has no budget; use --window, not --msgs")?;
            let window = self.window.unwrap_or(2);
            let fix = format!("a window of {window} is out of range; use --window 1 to {MAX_MSGS}");
            require((1..=MAX_MSGS).contains(&window), fix)?;
            return Ok(Sending::Endless { actors, window });
        }
        let budgets = match &self.msgs {
            None => vec![3; actors],
            Some(Msgs::Each(budget)) => vec![*budget; actors],
            Some(Msgs::ByActor(budgets)) => budgets.clone(),
        };
        for budget in &budgets {
            let fix = format!("{budget} messages is past the limit; use --msgs 0 to {MAX_MSGS}");
            require(*budget <= MAX_MSGS, fix)?;
        }
        Ok(Sending::Budgets(budgets))
    }

    fn actor_count(&self) -> Result<usize, ConfigError> {
        let listed = match &self.msgs {
            Some(Msgs::ByActor(budgets)) => Some(budgets.len()),
            _ => None,
        };
        let actors = self.actors.or(listed).unwrap_or(3);
        let fix = format!("{actors} actors is out of range; use --actors 1 to {MAX_ACTORS}");
        require((1..=MAX_ACTORS).contains(&actors), fix)?;
        let listed = listed.unwrap_or(actors);
        let fix = format!(
            "--msgs lists {listed} actors, but --actors says {actors}; drop --actors, \
             or list {actors} budgets"
        );
        require(listed == actors, fix)?;
        Ok(actors)
    }
}

impl From<Sending> for Spec {
    fn from(sending: Sending) -> Self {
        let spec = Self::default();
        match sending {
            Sending::Budgets(each) => {
                Self { actors: Some(each.len()), msgs: Some(Msgs::ByActor(each)), ..spec }
            }
            Sending::Endless { actors, window } => {
                Self { actors: Some(actors), endless: true, window: Some(window), ..spec }
            }
            Sending::Scenario(scenario) => Self { scenario: Some(scenario), ..spec },
        }
    }
}

/// As its flag.
impl std::fmt::Display for Feature {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Scenario => write!(f, "--scenario"),
            Self::Endless => write!(f, "--endless"),
            Self::Setting(key) => write!(f, "--{}", key.replace('_', "-")),
            Self::Network(network) => write!(f, "--network {}", network.name()),
            Self::Property(property) => write!(f, "--property {}", property.name()),
        }
    }
}
