//! The Stateright actor that runs any protocol, under an application that may send at any time.

use super::config::Sending;
use super::setup::Setup;
use super::step::{Move, Verb};
use crate::actor::addressees::Addressees;
use crate::actor::machine::{Abort, Breakdown, Delivery, Input, Machine, Packet, Reaction, Timer};
use crate::actor::vigil::Call;
use crate::{Id, Renaming};
use cykas_checkers::internal::Slots;
use cykas_checkers::{Event, MessageId, Property};
use itertools::Itertools;
use stateright::actor::{self, Actor, Out};
use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub struct Host {
    pub setup: Arc<Setup>,
    /// For each actor, every send that it may ever make.
    menus: Arc<[Vec<Move>]>,
    /// Each actor's first state.
    pub initial: Arc<[Local]>,
}

/// One actor's whole state.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Local {
    pub me: Id,
    pub machine: Machine,
    /// Stays 0 in an endless run, which counts nothing.
    pub sent: usize,
    pub has_crashed: bool,
    /// The actors whose crashes it has heard of, as bits.
    pub noticed: u8,
    /// The deliveries that a scenario's `after` may wait for.
    heard: BTreeSet<MessageId>,
    /// Empty unless the setup keeps logs.
    pub log: Vec<Event>,
}

impl Local {
    /// Scenarios and logs rule symmetry out, so `heard` and `log` are empty here.
    pub fn renamed(&self, renaming: &Renaming) -> Result<Self, Breakdown> {
        let (me, machine) = (renaming.actor(self.me), self.machine.renamed(renaming)?);
        let noticed = self.noticed.members().map(|peer| 1 << renaming.actor(peer)).sum();
        Ok(Self { me, machine, noticed, heard: BTreeSet::new(), log: Vec::new(), ..*self })
    }

    /// Those that are armed.
    pub fn timers(&self) -> Vec<Timer> {
        if self.has_crashed { Vec::new() } else { self.machine.timers() }
    }
}

impl Host {
    pub fn new(setup: &Setup) -> Result<Self, Breakdown> {
        let config = &setup.config;
        // Each order of a program's addressees is a history of its own, and a broadcast names none.
        let has_one_order = setup.protocol.program.is_some()
            && setup.protocol.only_broadcasts
            && !setup.protocol.source.is_symmetric(config.actors());
        let lists = |me| match config.scenario() {
            Some(scenario) => scenario.sent_by(me).iter().map(|m| m.to.clone()).unique().collect(),
            // In every order, which finds more, and keeps the default `multicast` symmetric.
            None => (config.sends.unwrap_or_default().sizes(config.candidates(me).count()))
                .flat_map(|size| config.candidates(me).permutations(size))
                .filter(|to| !has_one_order || to.is_sorted())
                .map(Addressees::from_iter)
                .collect_vec(),
        };
        let operations = setup.protocol.operations.iter().cloned().map(Some).pad_using(1, |_| None);
        let menu = |me| {
            let send = |(to, operation)| Move { operation, ..Move::new(Verb::Send, me, to) };
            lists(me).into_iter().cartesian_product(operations.clone()).map(send).collect()
        };
        let start = |me| {
            let machine = setup.protocol.source.start(me, config.actors())?;
            let (sent, has_crashed, noticed, heard, log) = Default::default();
            let local = Local { me, machine, sent, has_crashed, noticed, heard, log };
            require_view(setup, &local).map(|()| local)
        };
        Ok(Self {
            setup: Arc::new(setup.clone()),
            menus: (0..config.actors()).map(menu).collect(),
            initial: (0..config.actors()).map(start).collect::<Result<_, _>>()?,
        })
    }

    pub fn menu(&self, me: Id) -> &[Move] {
        &self.menus[me]
    }

    /// The places in its menu of the sends that the application may make next. An endless run's
    /// window is not a local matter, so the systems apply that.
    pub fn sends(&self, local: &Local) -> impl Iterator<Item = usize> {
        self.menu(local.me).iter().positions(move |Move { to, operation, .. }| {
            match &self.setup.config.sending {
                _ if local.has_crashed => false,
                Sending::Endless { .. } => true,
                Sending::Budgets(budgets) => {
                    budgets[local.me].checked_sub(local.sent + 1).is_some_and(|left| {
                        let planned = self.setup.plan.get(local.me).and_then(|sets| sets.get(left));
                        planned.is_none_or(|&set| set == to.bits())
                    })
                }
                Sending::Scenario(scenario) => {
                    scenario.sent_by(local.me).get(local.sent).is_some_and(|next| {
                        let operations = next.operation.as_deref().zip(operation.as_deref());
                        next.to == *to
                            && operations.is_none_or(|(one, other)| one == other)
                            && next.after.iter().all(|cause| local.heard.contains(cause))
                    })
                }
            }
        })
    }

    pub fn step(&self, local: &mut Local, input: &Input) -> Reaction {
        let Setup { config, keeps_logs, .. } = &*self.setup;
        let mut reaction = self.react(local, input);
        if reaction.abort.is_none() {
            reaction.abort = require_view(&self.setup, local).err().map(Abort::Breakdown);
        }
        if let Input::Crashed { peer } = input {
            local.noticed |= 1 << peer;
        }
        let is_rightly_named = |one: &&Delivery| one.from == one.message.sender();
        let delivered =
            reaction.deliveries.iter().filter(is_rightly_named).map(|one| one.message.counted());
        if let Input::Send { to, .. } = input {
            local.sent += usize::from(config.window().is_none());
            if *keeps_logs {
                local.log.extend(Event::multicast(&to.iter().copied().sorted().collect_vec()));
            }
        }
        if *keeps_logs {
            local.log.extend(delivered.clone().map(Event::Deliver));
        }
        if let Some(scenario) = config.scenario() {
            let sent = scenario.sent_by(local.me);
            local.heard.extend(delivered.filter(|id| sent.iter().any(|m| m.after.contains(id))));
        }
        reaction
    }

    /// A crashed actor keeps nothing that could tell one state from another, but for its log.
    pub fn crash(&self, local: &Local) -> Local {
        Local { has_crashed: true, log: local.log.clone(), ..self.initial[local.me].clone() }
    }

    fn react(&self, Local { me, machine, .. }: &mut Local, input: &Input) -> Reaction {
        let Some(vigil) = &self.setup.protocol.vigil else { return machine.react(input) };
        vigil
            .react(Call { actor: *me, state: Some(machine.clone()), input: input.clone() }, machine)
    }

    fn handle(&self, state: &mut Cow<HostState>, input: &Input, out: &mut Out<Self>) {
        // Always written to: Stateright leaves a packet in flight if receiving it changes nothing.
        let state = state.to_mut();
        state.reaction = self.step(&mut state.local, input);
        for (to, packet) in &state.reaction.packets {
            out.send((*to).into(), packet.clone());
        }
    }
}

fn require_view(setup: &Setup, Local { me, machine, .. }: &Local) -> Result<(), Breakdown> {
    if setup.config.checks(Property::Convergence) && machine.view().is_none() {
        return Err(Breakdown(format!(
            "convergence compares views, but {} shows none at actor {me}; give it a `view` in \
             every state, or check other properties",
            setup.protocol.name
        )));
    }
    Ok(())
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct HostState {
    pub(super) local: Local,
    /// The last step's, until the system collects it: Stateright's hooks see no deliveries.
    pub(super) reaction: Reaction,
}

impl Actor for Host {
    type Msg = Packet;
    /// Every input that is not a packet. The system says which are possible, so none is ever set.
    type Timer = Input;
    type State = HostState;
    type Storage = ();
    type Random = ();

    fn on_start(&self, id: actor::Id, _: &Option<()>, out: &mut Out<Self>) -> HostState {
        let local = self.initial[Id::from(id)].clone();
        local.machine.opening().into_iter().for_each(|(to, packet)| out.send(to.into(), packet));
        HostState { local, reaction: Reaction::default() }
    }

    fn on_msg(
        &self,
        _: actor::Id,
        state: &mut Cow<HostState>,
        from: actor::Id,
        packet: Packet,
        out: &mut Out<Self>,
    ) {
        self.handle(state, &Input::Receive { from: from.into(), packet }, out);
    }

    fn on_timeout(
        &self,
        _: actor::Id,
        state: &mut Cow<HostState>,
        input: &Input,
        out: &mut Out<Self>,
    ) {
        self.handle(state, input, out);
    }
}
