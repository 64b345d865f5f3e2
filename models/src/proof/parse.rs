//! Reads the notation that `models/proof/spec.txt` explains. The texts are our own, and so a mistake
//! in one is a panic.

use super::tokens::tokens;
use super::{Claim, Example, Formula, Relation, Rule, Statement, Term, Theory, Transition, Update};

pub(super) fn theory(name: &'static str, texts: &[&'static str]) -> Theory {
    let tokens = texts.iter().flat_map(|text| tokens(text)).collect();
    let theory = Theory { name, ..Theory::default() };
    let mut parser = Parser { tokens, at: 0, scope: Vec::new(), depth: 0, theory };
    // Relations come first, since a fault's definition may use one that is declared further on.
    while parser.at < parser.tokens.len() {
        if let "state" | "record" = parser.next() {
            let relation = parser.relation();
            parser.theory.relations.push(relation);
        }
    }
    parser.at = 0;
    while parser.at < parser.tokens.len() {
        parser.item();
    }
    parser.theory
}

const WATCHED: (&str, Term) = ("W", Term::Message(0));

struct Parser {
    tokens: Vec<&'static str>,
    at: usize,
    scope: Vec<(&'static str, Term)>,
    /// How many variables are bound. Inside a definition, not all of them are in scope.
    depth: usize,
    theory: Theory,
}

/// Tokens and variables.
impl Parser {
    fn peek(&self) -> &'static str {
        self.tokens.get(self.at).unwrap_or(&"")
    }

    fn next(&mut self) -> &'static str {
        let token = self.peek();
        self.at += 1;
        token
    }

    fn eat(&mut self, token: &str) -> bool {
        let is_next = self.peek() == token;
        self.at += usize::from(is_next);
        is_next
    }

    fn expect(&mut self, token: &str) {
        if !self.eat(token) {
            self.fail(token);
        }
    }

    fn fail(&self, expected: &str) -> ! {
        let before = &self.tokens[self.at.saturating_sub(12)..self.at.min(self.tokens.len())];
        panic!("{}: expected {expected} near the end of `{}`", self.theory.name, before.join(" "))
    }

    fn list<T>(&mut self, separator: &str, item: fn(&mut Self) -> T) -> Vec<T> {
        let mut items = vec![item(self)];
        while self.eat(separator) {
            items.push(item(self));
        }
        items
    }

    /// A list in brackets, or nothing.
    fn bracketed<T>(&mut self, item: fn(&mut Self) -> T) -> Vec<T> {
        if !self.eat("(") {
            return Vec::new();
        }
        let items = self.list(",", item);
        self.expect(")");
        items
    }

    fn find(&self, name: &str) -> Option<Term> {
        self.scope.iter().rfind(|(known, _)| *known == name).map(|(_, term)| *term)
    }

    fn bind(&mut self) -> Term {
        let name = self.next();
        let is_actor = ["i", "j", "k"].contains(&name);
        let term = if is_actor { Term::Actor(self.depth) } else { Term::Message(self.depth) };
        self.scope.push((name, term));
        self.depth += 1;
        term
    }

    fn find_or_bind(&mut self) -> Term {
        if self.find(self.peek()).is_some() { self.term() } else { self.bind() }
    }

    /// Starts an item, with its name and its parameters.
    fn heading(&mut self) -> (&'static str, Vec<Term>) {
        (self.scope, self.depth) = (vec![WATCHED], 1);
        (self.next(), self.bracketed(Self::bind))
    }

    fn term(&mut self) -> Term {
        let name = self.next();
        let end = match name {
            "from" => Term::From,
            "to" => Term::To,
            _ => return self.find(name).unwrap_or_else(|| self.fail("a variable")),
        };
        let [Term::Message(message)] = self.bracketed(Self::term)[..] else {
            self.fail("a message")
        };
        end(message)
    }

    fn is_at_term(&self) -> bool {
        ["from", "to"].contains(&self.peek()) || self.find(self.peek()).is_some()
    }
}

/// Formulas, from the loosest connective to the tightest. A quantifier reaches as far as it can.
impl Parser {
    fn formula(&mut self) -> Formula {
        let left = self.joined("or", Formula::Or, |p| p.joined("and", Formula::And, Self::simple));
        if self.eat("=>") {
            left.implies(self.formula())
        } else if self.eat("<=>") {
            let right = self.formula();
            left.choosing(right.clone(), !right)
        } else {
            left
        }
    }

    fn joined(
        &mut self,
        word: &str,
        join: fn(Vec<Formula>) -> Formula,
        part: fn(&mut Self) -> Formula,
    ) -> Formula {
        let mut parts = self.list(word, part);
        if parts.len() == 1 { parts.remove(0) } else { join(parts) }
    }

    fn simple(&mut self) -> Formula {
        if self.is_at_term() {
            return self.comparison();
        }
        match self.next() {
            "true" => Formula::And(Vec::new()),
            "false" => Formula::Or(Vec::new()),
            "not" => !self.simple(),
            "all" => self.for_all(|body| body),
            "some" => !self.for_all(|body| !body),
            "(" => {
                let inside = self.formula();
                self.expect(")");
                inside
            }
            "at-most-one" => {
                let (mut rest, mut clauses) = (self.bracketed(Self::formula), Vec::new());
                while let Some(last) = rest.pop() {
                    clauses.push(last.implies(!Formula::Or(rest.clone())));
                }
                Formula::And(clauses)
            }
            name => {
                let arguments = self.bracketed(Self::term);
                match self.place_of(name) {
                    Some(relation) => Formula::Holds(relation, arguments),
                    None => self.expand(name, arguments).1,
                }
            }
        }
    }

    fn comparison(&mut self) -> Formula {
        let (left, sign, right) = (self.term(), self.next(), self.term());
        match sign {
            "=" => Formula::Equal(left, right),
            "!=" => !Formula::Equal(left, right),
            "<=" => Formula::NoLater(left, right),
            "<" => !Formula::NoLater(right, left),
            "~" => Formula::And(vec![Formula::NoLater(left, right), Formula::NoLater(right, left)]),
            _ => self.fail("a comparison"),
        }
    }

    fn for_all(&mut self, wrap: fn(Formula) -> Formula) -> Formula {
        let (known, depth) = (self.scope.len(), self.depth);
        let variables = self.list(",", Self::bind);
        self.expect(":");
        let body = wrap(self.formula());
        self.scope.truncate(known);
        self.depth = depth;
        variables.into_iter().rfold(body, |body, variable| Formula::All(variable, Box::new(body)))
    }

    fn place_of(&self, name: &str) -> Option<usize> {
        self.theory.relations.iter().position(|relation| relation.name == name)
    }

    /// Reads the last definition or rule of this name again, with these arguments.
    fn expand(&mut self, name: &str, arguments: Vec<Term>) -> (&'static str, Formula) {
        let is_it = |pair: &[&str]| ["define", "rule"].contains(&pair[0]) && pair[1] == name;
        let start = self.tokens.windows(2).rposition(is_it);
        let start = start.unwrap_or_else(|| self.fail("a relation, a definition or a rule"));
        let back = std::mem::replace(&mut self.at, start + 2);
        let names = self.bracketed(Self::next);
        if names.len() != arguments.len() {
            self.fail("as many parameters as arguments");
        }
        let scope = names.into_iter().zip(arguments).chain([WATCHED]).collect();
        let outer = std::mem::replace(&mut self.scope, scope);
        let body = self.body();
        (self.at, self.scope) = (back, outer);
        body
    }

    /// A rule's words, if there are any, and what follows the `=`.
    fn body(&mut self) -> (&'static str, Formula) {
        let words = if self.peek().starts_with('"') { self.next().trim_matches('"') } else { "" };
        self.expect("=");
        (words, self.formula())
    }
}

/// Items.
impl Parser {
    fn item(&mut self) {
        match self.next() {
            "state" | "record" => drop(self.relation()),
            "define" | "rule" => drop(self.statement()),
            "assume" => {
                (self.scope, self.depth) = (vec![WATCHED], 1);
                let assumption = self.formula();
                self.theory.assumptions.push(assumption);
            }
            "invariant" => {
                let invariant = self.statement();
                self.theory.invariants.push(invariant);
            }
            "theorem" => {
                let theorem = self.statement();
                self.theory.theorems.push(theorem);
            }
            "fails" => {
                let invariant = self.next();
                self.expect("at");
                self.theory.fails = Some((invariant, self.next()));
            }
            "step" => self.step(),
            "run" => self.run(),
            _ => self.fail("a new item"),
        }
    }

    fn relation(&mut self) -> Relation {
        let (name, parameters) = self.heading();
        Relation { name, parameters, keeper: self.eat("of").then(|| self.term()) }
    }

    fn statement(&mut self) -> Statement {
        let (name, parameters) = self.heading();
        Statement { name, parameters, formula: self.body().1 }
    }

    fn step(&mut self) {
        let (name, parameters) = self.heading();
        if self.theory.steps.iter().all(|step| step.name != name) {
            self.theory.steps.push(Transition { name, parameters, ..Transition::default() });
        }
        let place = self.theory.step(name);
        let mut step = std::mem::take(&mut self.theory.steps[place]);
        loop {
            match self.next() {
                "by" => step.actor = Some(self.term()),
                "when" => step.conditions.push(self.formula()),
                "obeys" => {
                    for name in self.list(",", Self::next) {
                        let (words, formula) = self.expand(name, step.parameters.clone());
                        step.rules.push(Rule { name, words, formula });
                    }
                }
                word @ ("claim" | "given") => {
                    let (name, formula) = (self.next(), self.body().1);
                    step.claims.push(Claim { name, formula, is_given: word == "given" });
                }
                word => {
                    let Some(relation) = self.place_of(word) else { break };
                    step.updates.retain(|update| update.relation != relation);
                    step.updates.push(self.update(relation));
                }
            }
        }
        self.at -= 1;
        self.theory.steps[place] = step;
    }

    /// The rest of `relation(arguments) := value if condition`.
    fn update(&mut self, relation: usize) -> Update {
        let (known, depth) = (self.scope.len(), self.depth);
        // Each argument is a new variable, which must equal the term that stands there, if one does.
        let arguments = self.bracketed(|parser| {
            if !parser.is_at_term() {
                return (parser.bind(), None);
            }
            let (term, depth) = (parser.term(), parser.depth);
            let variable =
                if term.is_message() { Term::Message(depth) } else { Term::Actor(depth) };
            parser.depth += 1;
            (variable, Some(Formula::Equal(variable, term)))
        });
        let old = Formula::Holds(relation, arguments.iter().map(|argument| argument.0).collect());
        let mut conditions: Vec<_> =
            arguments.into_iter().filter_map(|argument| argument.1).collect();
        self.expect(":=");
        let new = self.formula();
        if self.eat("if") {
            conditions.push(self.formula());
        }
        self.scope.truncate(known);
        self.depth = depth;
        Update { relation, value: Formula::And(conditions).choosing(new, old) }
    }

    fn run(&mut self) {
        let name = self.heading().0;
        self.expect("with");
        let mut cast = self.list(",", |parser| {
            let Term::Message(message) = parser.find_or_bind() else { parser.fail("a message") };
            parser.expect("from");
            let from = Formula::Equal(Term::From(message), parser.find_or_bind());
            parser.expect("to");
            Formula::And(vec![from, Formula::Equal(Term::To(message), parser.find_or_bind())])
        });
        let parameters: Vec<_> = self.scope[1..].iter().map(|(_, term)| *term).collect();
        for (place, &(_, one)) in self.scope.iter().enumerate() {
            let others = parameters[place..].iter().filter(|t| t.is_message() == one.is_message());
            cast.extend(others.map(|&other| !Formula::Equal(one, other)));
        }
        self.expect("do");
        let steps = self.list(",", |parser| {
            let name = parser.next();
            (parser.theory.step(name), parser.bracketed(Self::term))
        });
        self.expect("ends");
        let end = Statement { name, parameters, formula: self.formula() };
        self.theory.runs.push(Example { end, cast: Formula::And(cast), steps });
    }
}
