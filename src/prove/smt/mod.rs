//! The theorems as queries for any solver: one file each, which states the answer that it must get.

mod fragment;
mod script;

use crate::files;
use anyhow::Result;
use cykas_models::internal::proof::{Example, Formula, Statement, Theory, Transition};
use script::{Answer, Script, Start, Values, all_of, keeper, term};
use std::path::Path;

/// Writes every query into `folder`, and returns how many there are.
pub(crate) fn write(folder: &Path) -> Result<usize> {
    files::make_folder(folder)?;
    let mut queries = Vec::new();
    for theory in [Theory::cykas(), Theory::rules()] {
        Queries { theory: &theory, prefix: theory.name, all: &mut queries }.of_a_theorem();
    }
    for theory in Theory::faults() {
        let prefix = &format!("fault.{}", theory.name);
        Queries { theory: &theory, prefix, all: &mut queries }.of_a_fault();
    }
    for (name, text) in &queries {
        files::write(&folder.join(format!("{name}.smt2")), text)?;
    }
    Ok(queries.len())
}

struct Queries<'a> {
    theory: &'a Theory,
    prefix: &'a str,
    /// The name and the text of each.
    all: &'a mut Vec<(String, String)>,
}

impl<'a> Queries<'a> {
    fn of_a_theorem(&mut self) {
        let theory = self.theory;
        for invariant @ Statement { name, .. } in &theory.invariants {
            let mut script = Script::new(theory, Start::Initial);
            let values = script.constants("goal", &invariant.parameters);
            script.deny(&invariant.formula, &values);
            let meaning = format!("{name} is true at the start");
            self.add(&format!("start.{name}"), script, &meaning, Answer::Unsat);
        }
        theory.steps.iter().for_each(|step| self.of_a_step(step));
        for (place, theorem @ Statement { name, .. }) in theory.theorems.iter().enumerate() {
            let mut script = Script::new(theory, Start::Anywhere);
            let values = script.constants("goal", &theorem.parameters);
            let known = theory.invariants.iter().chain(&theory.theorems[..place]);
            known.for_each(|statement| script.assume(statement));
            script.deny(&theorem.formula, &values);
            let meaning = format!("{name} follows from the invariants");
            self.add(&format!("theorem.{name}"), script, &meaning, Answer::Unsat);
        }
        theory.runs.iter().for_each(|run| self.of_a_run(run));
    }

    fn of_a_fault(&mut self) {
        let theory = self.theory;
        let (name, step) = theory.fails.expect("a fault names the query that it fails");
        let invariant = theory.invariants.iter().find(|invariant| invariant.name == name);
        let script = self.breaking(&theory.steps[theory.step(step)], invariant.expect(name));
        let meaning = format!("with this fault, {step} does not keep {name}");
        self.add(&format!("{step}.breaks.{name}"), script, &meaning, Answer::Sat);
        theory.runs.iter().for_each(|run| self.of_a_run(run));
    }

    fn of_a_step(&mut self, step: &Transition) {
        let name = step.name;
        let (before, values) = self.before(step, &[]);
        let meaning = format!("{name} can happen where the invariants are true");
        self.add(&format!("{name}.can-happen"), before.clone(), &meaning, Answer::Sat);
        for claim in &step.claims {
            let mut script = before.clone();
            script.deny(&claim.formula, &values);
            let meaning = format!("the claim {} is true whenever {name} happens", claim.name);
            self.add(&format!("{name}.claims.{}", claim.name), script, &meaning, Answer::Unsat);
        }
        for invariant in &self.theory.invariants {
            let (script, kept) = (self.breaking(step, invariant), invariant.name);
            let meaning = format!("{name} keeps {kept} true");
            self.add(&format!("{name}.keeps.{kept}"), script, &meaning, Answer::Unsat);
        }
        for place in 0..step.rules.len() {
            let mut lax = step.clone();
            let rule = lax.rules.remove(place).name;
            let meaning = format!("the proof fails if {name} need not obey {rule}");
            self.add(&format!("{name}.needs.{rule}"), self.failing(&lax), &meaning, Answer::Sat);
        }
        if let Some(script) = self.misjudging(step) {
            let meaning = format!("one actor's records are enough to judge {name} and to note it");
            self.add(&format!("{name}.local"), script, &meaning, Answer::Unsat);
        }
    }

    fn of_a_run(&mut self, Example { end, cast, steps }: &Example) {
        let mut script = Script::new(self.theory, Start::Initial);
        let values = script.constants("run", &end.parameters);
        script.assert(cast, &values);
        for (step, arguments) in steps {
            let arguments = arguments.iter().map(|&argument| term(argument, &values));
            let arguments = script::watched().into_iter().chain(arguments).collect();
            script.allow(&self.theory.steps[*step], &arguments);
            script.take(&self.theory.steps[*step], &arguments);
        }
        script.assert(&end.formula, &values);
        self.add(&format!("run.{}", end.name), script, "this run is possible", Answer::Sat);
    }

    /// Any state in which the invariants are true, with constants for the step and for the goals.
    fn anywhere(&self, step: &Transition, goals: &[Statement]) -> (Script<'a>, Values) {
        let mut script = Script::new(self.theory, Start::Anywhere);
        let values = script.constants("step", &step.parameters);
        for goal in goals {
            script.constants("goal", &goal.parameters);
        }
        self.theory.invariants.iter().for_each(|invariant| script.assume(invariant));
        (script, values)
    }

    /// The same, where the step can happen.
    fn before(&self, step: &Transition, goals: &[Statement]) -> (Script<'a>, Values) {
        let (mut script, values) = self.anywhere(step, goals);
        script.allow(step, &values);
        (script, values)
    }

    /// Says that a step makes an invariant false.
    fn breaking(&self, step: &Transition, invariant: &Statement) -> Script<'a> {
        let (mut script, values) = self.before(step, std::slice::from_ref(invariant));
        script.take(step, &values);
        let values = script.constants("goal", &invariant.parameters);
        script.line(&format!("; and then {} is false", invariant.name));
        script.deny(&invariant.formula, &values);
        script
    }

    /// Says that a step makes any of its claims or of the invariants false.
    fn failing(&self, step: &Transition) -> Script<'a> {
        let (mut script, values) = self.before(step, &self.theory.invariants);
        let claims = step.claims.iter().map(|claim| !claim.formula.clone());
        let mut ways: Vec<_> = claims.map(|denial| script.asserted(&denial, &values)).collect();
        script.take(step, &values);
        for Statement { parameters, formula, .. } in &self.theory.invariants {
            let values = script.constants("goal", parameters);
            ways.push(script.asserted(&!formula.clone(), &values));
        }
        script.assert_any(ways);
        script
    }

    /// Says that the walk, which sees only the records of the step's actor, gets something wrong.
    fn misjudging(&self, step: &Transition) -> Option<Script<'a>> {
        let (mut script, values) = self.anywhere(step, &[]);
        let actor = term(step.actor?, &values);
        let differs = |script: &Script, formula: &Formula, values: &Values| {
            let seen = script.show(formula, values, Some(&actor));
            format!("(distinct {} {seen})", script.asserted(formula, values))
        };
        let givens = step.claims.iter().filter(|claim| claim.is_given).map(|claim| &claim.formula);
        let mut ways = Vec::new();
        for formula in step.rules.iter().map(|rule| &rule.formula).chain(givens) {
            // `distinct` may assert its denial too, so that must be decidable as well.
            script.asserted(&!formula.clone(), &values);
            ways.push(differs(&script, formula, &values));
        }
        let allowed = all_of(step.guards().map(|guard| script.asserted(guard, &values)).collect());
        for update in &step.updates {
            let relation = &self.theory.relations[update.relation];
            let arguments = script.constants("goal", &relation.parameters).split_off(1);
            let Some(keeper) = keeper(relation, &arguments) else { continue };
            let (own, values) = (&values[1], [&values[..], &arguments].concat());
            let new = script.asserted(&update.value, &values);
            // The walk has an entry for each message that it remembers, and for the step's own.
            let has_entry = |x: &String| {
                let is_own = format!("(and (no-later {x} {own}) (no-later {own} {x}))");
                format!("(or {} {is_own})", script.remembers(&actor, x))
            };
            let has_entries = all_of(arguments.iter().map(has_entry).collect());
            let misnoted =
                format!("(ite {has_entries} {} {new})", differs(&script, &update.value, &values));
            let changed =
                format!("(distinct {new} {})", script.fact(update.relation, &arguments, None));
            ways.push(format!("(and {allowed} (ite (= {keeper} {actor}) {misnoted} {changed}))"));
        }
        script.assert_any(ways);
        Some(script)
    }

    fn add(&mut self, name: &str, script: Script, meaning: &str, answer: Answer) {
        self.all.push((format!("{}.{name}", self.prefix), script.finish(meaning, answer)));
    }
}
