//! Makes any protocol deliver all of a step's messages as one set, as only a program can.

use cykas_models::internal::{
    AnyMachine, Breakdown, Digest, Input, Machine, Naming, Reaction, Source, Timer,
};
use cykas_models::{Id, Renaming, Sends};
use std::any::Any;
use std::sync::Arc;

#[derive(Debug)]
pub struct InSets<T>(pub T);

fn wrap(machine: Machine) -> Machine {
    Machine(Box::new(InSets(machine)))
}

impl Source for InSets<Arc<dyn Source>> {
    fn start(&self, me: Id, actors: usize) -> Result<Machine, Breakdown> {
        self.0.start(me, actors).map(wrap)
    }

    fn is_symmetric(&self, actors: usize) -> bool {
        self.0.is_symmetric(actors)
    }

    fn sends(&self) -> Sends {
        self.0.sends()
    }
}

impl AnyMachine for InSets<Machine> {
    fn react(&mut self, input: &Input) -> Reaction {
        let mut reaction = self.0.react(input);
        // Backwards, so that a checker which went by the order would object.
        reaction.deliveries.reverse();
        reaction.deliveries.iter_mut().skip(1).for_each(|delivery| delivery.joins = true);
        reaction
    }

    fn timers(&self) -> Vec<Timer> {
        self.0.timers()
    }

    fn describe(&self, names: &Naming) -> Vec<(String, String)> {
        self.0.describe(names)
    }

    fn in_secret_mode(&self) -> bool {
        false
    }

    fn unsettled(&self) -> usize {
        self.0.unsettled()
    }

    fn view(&self) -> Option<u64> {
        None
    }

    fn show_view(&self, _: &Naming) -> Option<String> {
        None
    }

    fn renamed(&self, renaming: &Renaming) -> Result<Machine, Breakdown> {
        self.0.renamed(renaming).map(wrap)
    }

    fn digest(&self) -> Digest {
        self.0.digest()
    }

    fn equals(&self, other: &dyn Any) -> bool {
        other.downcast_ref().is_some_and(|other: &Self| self.0 == other.0)
    }

    fn copy(&self) -> Machine {
        wrap(self.0.clone())
    }
}
