//! Whether a check can tell a protocol that keeps an order from one that makes no effort.

use cykas_checkers::Property::{self, Causality, Convergence, FifoOrder, TotalOrder};
use cykas_checkers::internal::Properties;
use cykas_models::Network;
use cykas_models::internal::{Config, Sending};

/// The properties that concern the order of deliveries.
const ORDERS: Properties = Properties::of(&[Causality, FifoOrder, TotalOrder]);

/// Why a checked order holds at every size whatever the protocol adds, and what would test it.
pub(super) fn given(config: &Config, order: Property) -> Option<String> {
    let (network, name) = (config.network.name(), order.name());
    let is_kept = match order {
        Causality => config.network == Network::Causal,
        FifoOrder => !can_skip(config),
        TotalOrder if !config.multicasts() => {
            let why = "total-order cannot fail while each message has one addressee";
            return Some(format!("{why}; use --sends broadcast, or a list in a scenario's `to`"));
        }
        _ => false,
    };
    is_kept.then(|| format!("the {network} network keeps {name} by itself; test it on another"))
}

/// The checked orders that only a search can tell to be weak tests: those of a scenario.
pub(crate) fn orders_to_try(config: &Config) -> impl Iterator<Item = Property> {
    let orders = config.checked().and(ORDERS).iter();
    orders.filter(|&order| config.scenario().is_some() && given(config, order).is_none())
}

/// For each property of which the check is a weak test, a sentence that says so. A protocol may
/// still fail such a check: it can lose a message, or reorder some by itself. `orderly` has the
/// orders that `unordered` keeps in the scenario.
pub(super) fn too_small(config: &Config, orderly: Properties) -> Vec<String> {
    let (budgets, flag) = match &config.sending {
        Sending::Budgets(budgets) => (budgets.clone(), "--msgs"),
        Sending::Endless { actors, window } => (vec![*window; *actors], "--window"),
        Sending::Scenario(scenario) => {
            ((0..config.actors()).map(|actor| scenario.sent_by(actor).len()).collect(), "--msgs")
        }
    };
    let is_scenario = config.scenario().is_some();
    let size = Size::new(config, &budgets);
    if !is_scenario && (size.senders == 0 || (budgets.len() == 1 && !config.self_sends)) {
        return vec![format!("nobody can send at this size; try --actors 3 {flag} 2")];
    }
    let is_weak = |&property: &Property| match property {
        _ if given(config, property).is_some() => false,
        _ if is_scenario && ORDERS.has(property) => orderly.has(property),
        Causality => !size.can_overtake(),
        FifoOrder => !size.sends_twice,
        TotalOrder => !size.can_disagree(),
        // A replica applies its own update first.
        Convergence => !(size.senders > 1 || size.can_swap()),
        _ => false,
    };
    let sentence = |property: Property| {
        let why = match property {
            Convergence => "all replicas get the updates in one order here",
            _ => "even `unordered`, which orders nothing, keeps it here",
        };
        let (larger, more) = match property {
            TotalOrder => {
                (format!("--actors 4 {flag} 1"), "two actors a message each for two others")
            }
            Convergence => (format!("--actors 3 {flag} 2"), "two actors a message each"),
            FifoOrder => {
                (format!("--actors 3 {flag} 2"), "an actor two messages for one addressee")
            }
            _ => (
                format!("--actors 3 {flag} 2"),
                "an actor two messages of which one follows from the other",
            ),
        };
        let (what, fix) = match is_scenario {
            true => ("scenario", format!("give {more}, or drop --scenario and use {larger}")),
            false => ("size", format!("try {larger}")),
        };
        format!("this {what} is a weak test of {}: {why}; {fix}", property.name())
    };
    config.checked().iter().filter(is_weak).map(sentence).collect()
}

fn keeps_channels_in_order(config: &Config) -> bool {
    matches!(config.network, Network::Fifo | Network::Causal)
}

/// Whether a packet can arrive although an earlier one on its channel has not.
fn can_skip(config: &Config) -> bool {
    !keeps_channels_in_order(config)
        || (config.network == Network::Fifo && config.breaks > 0 && config.actors() > 1)
}

/// What budgets allow. No search is needed to tell.
struct Size<'a> {
    config: &'a Config,
    senders: usize,
    sends_twice: bool,
}

impl<'a> Size<'a> {
    fn new(config: &'a Config, budgets: &[usize]) -> Self {
        let senders = budgets.iter().filter(|&&budget| budget > 0).count();
        Self { config, senders, sends_twice: budgets.iter().any(|&budget| budget > 1) }
    }

    /// Whether a message can arrive before one that happened before it.
    fn can_overtake(&self) -> bool {
        let config = self.config;
        // On FIFO channels the later message has to take a detour, through a second sender.
        let has_detour = self.senders > 1 && (config.actors() > 2 || config.self_sends);
        // One copy of a multicast can set off a message that overtakes another.
        (has_detour && (self.sends_twice || config.multicasts()))
            || (self.sends_twice && can_skip(config))
    }

    /// Whether two messages of one sender can both arrive, the later one first.
    fn can_swap(&self) -> bool {
        self.sends_twice && !keeps_channels_in_order(self.config)
    }

    /// Whether two actors can get the same two messages in opposite orders.
    fn can_disagree(&self) -> bool {
        // So many actors get the messages of each of so many senders.
        let shared = |senders: usize| {
            self.config.actors().saturating_sub(if self.config.self_sends { 0 } else { senders })
        };
        (self.senders > 1 && shared(2) > 1) || (self.can_swap() && shared(1) > 1)
    }
}
