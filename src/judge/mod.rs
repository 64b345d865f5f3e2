//! Judging the logs of a real system, by the same checkers as a model's runs.
//!
//! Data runs files → `read` → `recording` → `pairing` → `replay` → `properties` → `ruling`.
//! Views go from `recording` through `convergence`.

mod case;
mod caveats;
mod convergence;
mod deliverers;
mod instructions;
mod layout;
mod limits;
mod lost_ends;
mod misnaming;
mod pairing;
mod picture;
mod properties;
mod read;
mod recording;
mod replay;
mod ruling;
mod schedule;
mod story;
mod teller;

use crate::error::Error;
use crate::files;
use crate::render::diagram;
use crate::report::Verdict;
use crate::style::{unisolated, unpainted};
use case::Case;
use cykas_checkers::{Agreement, Property};
use instructions::Instructions;
use limits::OutOfMemory;
use read::LogSource;
use ruling::Ruling;
use std::fmt;
use std::path::Path;

/// The logs of one run, to be judged. Each method is the argument of `cykas judge` of that name.
///
/// ```
/// use cykas::{Judge, Property, Verdict};
///
/// let judgement = Judge::new()
///     .log("alice.log", "sent m1 to bob\nsent m2 to bob\n")
///     .log("bob.log", "got m2\ngot m1\n")
///     .patterns(r"sent (?P<id>\w+) to (?P<to>\w+)", r"got (?P<id>\w+)")
///     .run()?;
/// assert_eq!(judgement.verdict(), Verdict::Violated);
/// assert_eq!(judgement.violations(Property::Causality), 1);
/// assert!(judgement.to_string().contains("bob delivered m2 before m1"));
/// # Ok::<(), cykas::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use = "a judge does nothing until `run` or `assert_holds`"]
pub struct Judge {
    sources: Vec<LogSource>,
    instructions: Instructions,
}

impl Judge {
    /// No logs yet, in the built-in formats, for causality, liveness and integrity.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a file, the files in a folder, or for `-`, standard input.
    pub fn file(mut self, path: impl AsRef<Path>) -> Self {
        self.sources.push(LogSource { path: path.as_ref().to_owned(), text: None });
        self
    }

    /// Adds a log from memory, as if it were a file called `name`.
    pub fn log(mut self, name: &str, contents: impl AsRef<[u8]>) -> Self {
        self.sources.push(LogSource { path: name.into(), text: Some(contents.as_ref().into()) });
        self
    }

    /// Picks out sends and deliveries with two regular expressions, as `--send` and `--deliver`
    /// do. Their named groups are `id`, and optionally `actor`, `to` and `from`.
    pub fn patterns(mut self, send: &str, deliver: &str) -> Self {
        self.instructions.patterns = Some((send.to_owned(), deliver.to_owned()));
        self
    }

    /// Picks out views with a regular expression. Its named groups are `view`, and optionally `actor`.
    pub fn view(mut self, pattern: &str) -> Self {
        self.instructions.view_pattern = Some(pattern.to_owned());
        self
    }

    /// Leaves out the lines that match this regular expression.
    pub fn skip(mut self, pattern: &str) -> Self {
        self.instructions.skipped.push(pattern.to_owned());
        self
    }

    /// Leaves out the file of this name, or the actor, if it has no send or delivery.
    pub fn ignore(mut self, name: &str) -> Self {
        self.instructions.ignored.push(name.to_owned());
        self
    }

    /// Takes a file, which need not have been added, for the log of the actor `name`. For a rotated
    /// log, call it for each part, oldest first.
    pub fn actor(mut self, name: &str, file: impl AsRef<Path>) -> Self {
        self.instructions.actors.push((name.to_owned(), file.as_ref().to_owned()));
        self
    }

    /// Reads `name` as another name of `actor`.
    pub fn alias(mut self, name: &str, actor: &str) -> Self {
        self.instructions.aliases.push((name.to_owned(), actor.to_owned()));
        self
    }

    /// Addresses each send that names nobody to this actor. Call it once for each addressee.
    pub fn to(mut self, actor: &str) -> Self {
        self.instructions.to.push(actor.to_owned());
        self
    }

    /// Excuses what this actor's crash lost. Call it once for each such actor.
    pub fn crashed(mut self, actor: &str) -> Self {
        self.instructions.crashed.push(actor.to_owned());
        self
    }

    /// When the message of an actor that has crashed is still owed to the others.
    pub fn agreement(mut self, agreement: Agreement) -> Self {
        self.instructions.agreement = agreement;
        self
    }

    /// Whether a broadcast is due at its own sender. Unless set, that is read from the logs.
    pub fn self_delivery(mut self, is_due: bool) -> Self {
        self.instructions.self_delivery = Some(is_due);
        self
    }

    /// Leaves liveness and convergence out, since the logs stop before the run did.
    pub fn unfinished(mut self) -> Self {
        self.instructions.unfinished = true;
        self
    }

    /// Judges this property alone.
    pub fn property(self, property: Property) -> Self {
        self.properties(&[property])
    }

    /// Judges these properties alone.
    pub fn properties(mut self, properties: &[Property]) -> Self {
        self.instructions.properties = Some(properties.iter().copied().collect());
        self
    }

    /// Reads and judges the logs. An [`Error`] means that they cannot be read as one run.
    pub fn run(&self) -> Result<Judgement, Error> {
        let case = Case::of(&self.sources, self.instructions.clone());
        match case.and_then(|case| misnaming::refuse(&case).map(|()| case)) {
            Ok(case) => Ok(Judgement(Ruling::of(&case))),
            Err(error) if error.is::<OutOfMemory>() => {
                Ok(Judgement(Ruling::out_of_memory(&self.instructions)))
            }
            Err(error) => Err(Error::of(error)),
        }
    }

    /// Judges the logs, and panics with the whole story unless everything holds.
    #[track_caller]
    pub fn assert_holds(&self) -> Judgement {
        match self.run() {
            Ok(judgement) if judgement.verdict() == Verdict::Holds => judgement,
            Ok(judgement) => panic!("\n{judgement}"),
            Err(error) => panic!("{error}"),
        }
    }
}

/// What a [`Judge`] found in one run. It displays as the text of `cykas judge`.
///
/// ```
/// let judge = cykas::Judge::new().log("1.output", "b 1\n").log("2.output", "d 1 1\n");
/// let judgement = judge.assert_holds();
/// assert_eq!((judgement.actors(), judgement.sends(), judgement.deliveries()), (2, 1, 1));
/// assert!(judgement.caveats().any(|(kind, _text)| kind == "one-run"));
/// assert!(judgement.to_json().contains(r#""verdict": "holds""#));
/// assert!(judgement.to_svg().is_none());
/// ```
#[derive(Clone)]
pub struct Judgement(Ruling);

impl Judgement {
    /// Whether the judged properties hold in this run. It is inconclusive if a log is missing or
    /// cut, or if memory ran out.
    pub fn verdict(&self) -> Verdict {
        self.0.verdict
    }

    /// How many violations of `property` the logs show; 0 if it was not judged.
    pub fn violations(&self, property: Property) -> u64 {
        self.0.violations.get(&property).copied().unwrap_or(0)
    }

    /// How many actors there are, with or without a log.
    pub fn actors(&self) -> usize {
        self.0.actors
    }

    /// How many sends the logs have.
    pub fn sends(&self) -> u64 {
        self.0.sends
    }

    /// How many deliveries the logs have.
    pub fn deliveries(&self) -> u64 {
        self.0.deliveries
    }

    /// What the verdict leaves out or takes on trust: the kind and the text of each caveat.
    pub fn caveats(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.caveats.iter().map(|caveat| (&*caveat.kind, &*caveat.text))
    }

    /// The judgement as `cykas judge --format json` prints it.
    pub fn to_json(&self) -> String {
        let mut ruling = self.0.clone();
        let explanations = ruling.examples.iter_mut().map(|story| &mut story.explanation);
        let caveats = ruling.caveats.iter_mut().map(|caveat| &mut caveat.text);
        explanations.chain(caveats).for_each(|text| *text = unisolated(text));
        files::to_json(&ruling)
    }

    /// A diagram of one violation of each violated property, if there is any.
    pub fn to_svg(&self) -> Option<String> {
        let diagrams: Vec<_> = self.0.examples.iter().map(picture::draw).collect();
        (!diagrams.is_empty()).then(|| diagram::side_by_side(&diagrams))
    }

    /// With colours.
    pub(crate) fn to_text(&self) -> String {
        self.0.to_text()
    }
}

impl fmt::Display for Judgement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&unpainted(&self.to_text()))
    }
}

impl fmt::Debug for Judgement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
