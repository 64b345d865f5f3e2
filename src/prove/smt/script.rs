//! One query in the making, as SMT-LIB.

use super::fragment::{has_quantifier, is_decidable, mentions};
use cykas_models::internal::proof::{Formula, Relation, Statement, Term, Theory, Transition};
use itertools::Itertools;
use std::fmt::Write;
use std::iter::repeat_n;

const PRELUDE: &str = "\
(declare-sort Actor 0)
(declare-sort Message 0)
(declare-fun from (Message) Actor)
(declare-fun to (Message) Actor)
(declare-fun no-later (Message Message) Bool)
(declare-const W Message)
";

/// What a query must be answered.
#[derive(Clone, Copy)]
pub(super) enum Answer {
    Sat,
    Unsat,
}

/// What the relations are in the first state.
#[derive(Clone, Copy)]
pub(super) enum Start {
    /// False everywhere.
    Initial,
    Anywhere,
}

/// A relation `r` is `r.0` at first, and `r.N` once step N has changed it.
#[derive(Clone)]
pub(super) struct Script<'a> {
    theory: &'a Theory,
    text: String,
    constants: Vec<(String, Term)>,
    versions: Vec<usize>,
    steps_taken: usize,
}

/// The values of a formula's variables, in order. The first is W.
pub(super) type Values = Vec<String>;

impl<'a> Script<'a> {
    pub(super) fn new(theory: &'a Theory, start: Start) -> Self {
        let mut script = Self {
            theory,
            text: PRELUDE.to_owned(),
            constants: vec![("W".to_owned(), Term::Message(0))],
            versions: vec![0; theory.relations.len()],
            steps_taken: 0,
        };
        for Relation { name, parameters, .. } in &theory.relations {
            let sorts: Vec<_> = parameters.iter().map(|&term| sort(term)).collect();
            script.line(&match start {
                Start::Initial => {
                    format!("(define-fun {name}.0 {} Bool false)", bind(parameters, &mut watched()))
                }
                Start::Anywhere => format!("(declare-fun {name}.0 ({}) Bool)", sorts.join(" ")),
            });
        }
        theory.assumptions.iter().for_each(|formula| script.assert(formula, &watched()));
        script
    }

    pub(super) fn line(&mut self, line: &str) {
        let _ = writeln!(self.text, "{line}");
    }

    /// Constants for `parameters`. Those of one `role`, sort and place are the same.
    pub(super) fn constants(&mut self, role: &str, parameters: &[Term]) -> Values {
        let mut values = watched();
        for &parameter in parameters {
            let name = format!("{role}.{}", variable(parameter, values.len()));
            if self.constants.iter().all(|(known, _)| *known != name) {
                self.line(&format!("(declare-const {name} {})", sort(parameter)));
                self.constants.push((name.clone(), parameter));
            }
            values.push(name);
        }
        values
    }

    pub(super) fn assert(&mut self, formula: &Formula, values: &Values) {
        self.line(&format!("(assert {})", self.asserted(formula, values)));
    }

    pub(super) fn deny(&mut self, formula: &Formula, values: &Values) {
        self.assert(&!formula.clone(), values);
    }

    pub(super) fn assert_any(&mut self, ways: Vec<String>) {
        self.line(&format!("(assert {})", any_of(ways)));
    }

    /// A formula that will be asserted as it is, or as a part of an `or`.
    pub(super) fn asserted(&self, formula: &Formula, values: &Values) -> String {
        assert!(is_decidable(formula), "{} leaves the decidable fragment", self.theory.name);
        self.show(formula, values, None)
    }

    /// Assumes a statement for all values. If that would leave the fragment, it is assumed only of
    /// the actors that the constants so far name. To assume less is sound.
    pub(super) fn assume(&mut self, Statement { name, parameters, formula }: &Statement) {
        self.line(&format!("; {name}"));
        let for_all = |body, &parameter| Formula::All(parameter, Box::new(body));
        let close = |body: &Formula| parameters.iter().rfold(body.clone(), for_all);
        let closed = match formula {
            // A premise such as `quiet` stays outside, so that its witnesses depend on nothing.
            Formula::Or(parts) if parts.len() == 2 && !mentions(&parts[0], parameters.len()) => {
                Formula::Or(vec![parts[0].clone(), close(&parts[1])])
            }
            _ => close(formula),
        };
        if is_decidable(&closed) {
            return self.assert(&closed, &watched());
        }
        assert!(!parameters.iter().any(|term| term.is_message()), "{name} must be about actors");
        let actors = self.constants.iter().flat_map(|(name, term)| match term.is_message() {
            true => vec![format!("(from {name})"), format!("(to {name})")],
            false => vec![name.clone()],
        });
        for case in repeat_n(actors.collect_vec(), parameters.len()).multi_cartesian_product() {
            self.assert(formula, &[watched(), case].concat());
        }
    }

    /// Asserts that a step can happen now.
    pub(super) fn allow(&mut self, step: &Transition, values: &Values) {
        self.line(&format!("; {} can happen", step.name));
        step.guards().for_each(|formula| self.assert(formula, values));
    }

    /// Moves on to the state after a step.
    pub(super) fn take(&mut self, step: &Transition, values: &Values) {
        self.steps_taken += 1;
        for update in &step.updates {
            assert!(!has_quantifier(&update.value), "an assignment could leave the fragment");
            let (relation, mut values) = (&self.theory.relations[update.relation], values.clone());
            let parameters = bind(&relation.parameters, &mut values);
            let (name, value) = (relation.name, self.show(&update.value, &values, None));
            self.line(&format!(
                "(define-fun {name}.{} {parameters} Bool {value})",
                self.steps_taken
            ));
        }
        step.updates.iter().for_each(|update| self.versions[update.relation] = self.steps_taken);
    }

    /// With an `observer`, the formula as the walk evaluates it for that actor: on its own records,
    /// over the messages that they mention, and with no order between two senders' messages.
    pub(super) fn show(
        &self,
        formula: &Formula,
        values: &Values,
        observer: Option<&str>,
    ) -> String {
        let each = |parts: &[Formula]| {
            parts.iter().map(|part| self.show(part, values, observer)).collect()
        };
        match formula {
            Formula::Holds(relation, arguments) => {
                let arguments: Vec<_> = arguments.iter().map(|&t| term(t, values)).collect();
                self.fact(*relation, &arguments, observer)
            }
            &Formula::Equal(x, y) => format!("(= {} {})", term(x, values), term(y, values)),
            &Formula::NoLater(x, y) => {
                let (x, y) = (term(x, values), term(y, values));
                match observer {
                    None => format!("(no-later {x} {y})"),
                    Some(_) => format!("(and (= (from {x}) (from {y})) (no-later {x} {y}))"),
                }
            }
            Formula::Not(inner) => format!("(not {})", self.show(inner, values, observer)),
            Formula::And(parts) => all_of(each(parts)),
            Formula::Or(parts) => any_of(each(parts)),
            Formula::All(variable, body) => {
                let (Term::Actor(place) | Term::Message(place)) = *variable else {
                    unreachable!("only a variable is bound")
                };
                let mut values = values.clone();
                values.resize(place, String::new());
                let bound = bind(&[*variable], &mut values);
                let body = self.show(body, &values, observer);
                match observer.map(|actor| self.remembers(actor, &values[values.len() - 1])) {
                    None => format!("(forall {bound} {body})"),
                    Some(remembered) => format!("(forall {bound} (=> {remembered} {body}))"),
                }
            }
        }
    }

    pub(super) fn fact(
        &self,
        place: usize,
        arguments: &[String],
        observer: Option<&str>,
    ) -> String {
        let relation = &self.theory.relations[place];
        let fact = format!("({}.{} {})", relation.name, self.versions[place], arguments.join(" "));
        match (observer, keeper(relation, arguments)) {
            (None, _) => fact,
            (Some(actor), Some(keeper)) => format!("(and (= {keeper} {actor}) {fact})"),
            (Some(_), None) => "false".to_owned(),
        }
    }

    /// Whether one of an actor's records is true of a message.
    pub(super) fn remembers(&self, actor: &str, message: &str) -> String {
        let relations = self.theory.relations.iter().enumerate();
        let records = relations.filter(|(_, r)| r.keeper.is_some() && r.parameters.len() == 1);
        let facts = records.map(|(place, _)| self.fact(place, &[message.to_owned()], Some(actor)));
        any_of(facts.collect())
    }

    pub(super) fn finish(self, meaning: &str, answer: Answer) -> String {
        let status = match answer {
            Answer::Sat => "sat",
            Answer::Unsat => "unsat",
        };
        let head = format!("; The answer must be {status}: {meaning}.\n(set-logic UF)");
        format!("{head}\n(set-info :status {status})\n{}(check-sat)\n", self.text)
    }
}

pub(super) fn watched() -> Values {
    vec!["W".to_owned()]
}

/// The actor that keeps a record for these arguments.
pub(super) fn keeper(relation: &Relation, arguments: &[String]) -> Option<String> {
    Some(term(relation.keeper?, &[&watched()[..], arguments].concat()))
}

pub(super) fn term(term: Term, values: &Values) -> String {
    match term {
        Term::Actor(variable) | Term::Message(variable) => values[variable].clone(),
        Term::From(message) => format!("(from {})", values[message]),
        Term::To(message) => format!("(to {})", values[message]),
    }
}

pub(super) fn all_of(parts: Vec<String>) -> String {
    joined("and", "true", parts)
}

fn any_of(parts: Vec<String>) -> String {
    joined("or", "false", parts)
}

/// SMT-LIB's `and` and `or` take two arguments or more.
fn joined(word: &str, none: &str, mut parts: Vec<String>) -> String {
    match parts.len() {
        0 => none.to_owned(),
        1 => parts.remove(0),
        _ => format!("({word} {})", parts.join(" ")),
    }
}

/// Adds a variable for each parameter to `values`, and returns their declaration.
fn bind(parameters: &[Term], values: &mut Values) -> String {
    let declare = |&parameter: &Term| {
        values.push(variable(parameter, values.len()));
        format!("({} {})", values[values.len() - 1], sort(parameter))
    };
    format!("({})", parameters.iter().map(declare).collect::<Vec<_>>().join(" "))
}

fn variable(term: Term, place: usize) -> String {
    format!("{}{place}", if term.is_message() { 'm' } else { 'p' })
}

fn sort(term: Term) -> &'static str {
    if term.is_message() { "Message" } else { "Actor" }
}
