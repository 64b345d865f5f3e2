//! The theorems for all sizes, as data. Their text is in `models/proof/`.

mod formula;
mod parse;
mod tokens;
mod wire;

pub use formula::{Formula, Term};
pub use wire::Wire;

const SPEC: &str = include_str!("../../proof/spec.txt");
const CYKAS: &str = include_str!("../../proof/cykas.txt");
const FAULTS: &str = include_str!("../../proof/faults.txt");
const RULES: &str = include_str!("../../proof/rules.txt");

/// A system of any size, and what is to be proved of it.
#[derive(Clone, Debug, Default)]
pub struct Theory {
    pub name: &'static str,
    pub relations: Vec<Relation>,
    pub assumptions: Vec<Formula>,
    pub steps: Vec<Transition>,
    pub invariants: Vec<Statement>,
    pub theorems: Vec<Statement>,
    pub runs: Vec<Example>,
    /// For a fault: an invariant, and the step that does not keep it.
    pub fails: Option<(&'static str, &'static str)>,
}

#[derive(Clone, Debug)]
pub struct Relation {
    pub name: &'static str,
    pub parameters: Vec<Term>,
    /// For a record, the actor that keeps it.
    pub keeper: Option<Term>,
}

/// A formula with a name, which is to hold for all values of its parameters.
#[derive(Clone, Debug)]
pub struct Statement {
    pub name: &'static str,
    pub parameters: Vec<Term>,
    pub formula: Formula,
}

/// What the text calls a step. Its formulas are over its parameters.
#[derive(Clone, Debug, Default)]
pub struct Transition {
    pub name: &'static str,
    pub parameters: Vec<Term>,
    /// The actor that takes it, where that matters.
    pub actor: Option<Term>,
    pub conditions: Vec<Formula>,
    pub rules: Vec<Rule>,
    pub claims: Vec<Claim>,
    pub updates: Vec<Update>,
}

impl Transition {
    /// All that must be true for it to happen: its conditions, and then its rules.
    pub fn guards(&self) -> impl Iterator<Item = &Formula> {
        self.conditions.iter().chain(self.rules.iter().map(|rule| &rule.formula))
    }
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub name: &'static str,
    pub words: &'static str,
    pub formula: Formula,
}

#[derive(Clone, Debug)]
pub struct Claim {
    pub name: &'static str,
    pub formula: Formula,
    /// It reads only records, and the walk relies on it.
    pub is_given: bool,
}

/// A relation's value after a step. Its arguments are the variables after the step's parameters.
#[derive(Clone, Debug)]
pub struct Update {
    pub relation: usize,
    pub value: Formula,
}

/// What the text calls a run.
#[derive(Clone, Debug)]
pub struct Example {
    /// Its actors and messages, and what is true of them at its end.
    pub end: Statement,
    /// Who sends what to whom, and that they all differ.
    pub cast: Formula,
    /// The place of each step in the theory, and its arguments.
    pub steps: Vec<(usize, Vec<Term>)>,
}

impl Theory {
    /// Cykas as the paper has it.
    pub fn cykas() -> Self {
        parse::theory("cykas", &[SPEC, CYKAS])
    }

    /// Any actors that obey the rules.
    pub fn rules() -> Self {
        parse::theory("rules", &[SPEC, RULES])
    }

    /// Cykas with each of its faults. Their runs are their own alone.
    pub fn faults() -> Vec<Self> {
        let inherited = Self::cykas().runs.len();
        let fault = |text: &'static str| {
            let (name, change) = text.split_once('\n').expect("a fault changes something");
            let mut theory = parse::theory(name.trim(), &[SPEC, CYKAS, change]);
            theory.runs.drain(..inherited);
            theory
        };
        FAULTS.split("\nfault ").skip(1).map(fault).collect()
    }

    /// The place of a step that the text is known to have.
    pub fn step(&self, name: &str) -> usize {
        let place = self.steps.iter().position(|step| step.name == name);
        place.unwrap_or_else(|| panic!("{} has no step {name}", self.name))
    }
}
