//! `cykas judge`.

use super::flags::TextOrJson;
use super::values::{one_of, property};
use super::{Status, note, print_beside};
use crate::{Agreement, Judge, Property, files};
use anyhow::Result;
use std::path::{Path, PathBuf};

/// Judge the logs of one run of a real system for causality, liveness, integrity and more
#[derive(clap::Args)]
#[command(after_help = r#"Formats that need no patterns:
  {"actor": "a", "send": "m1", "to": ["b"]}       JSON Lines; with no "to", a broadcast
  {"actor": "b", "deliver": "m1", "from": "a"}
  {"actor": "b", "view": {"x": 1}}                what its application sees, for convergence
  b SEQ                                           one file for each actor, as in EPFL's CS-451
  d SENDER SEQ

Examples:
  cykas judge run.jsonl --diagram bug.svg
  cykas judge logs/ --crashed 2,9
  cykas judge logs/ --property fifo,liveness,integrity --crashed 2 --agreement regular
  cykas judge *.log --send 'sent (?P<id>\w+) to (?P<to>\S+)' --deliver 'got (?P<id>\w+)'

Exit status is 0 if everything holds in this run, 1 for a violation, 2 if the logs cannot be read
as one run, and 3 if they do not show enough or memory runs out."#)]
pub(super) struct Args {
    /// Logs, folders of logs, or - for standard input
    #[arg(required_unless_present = "actor", value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Picks out sends, with the named groups id, and optionally actor and to
    #[arg(long, value_name = "REGEX", requires = "deliver", allow_hyphen_values = true)]
    send: Option<String>,
    /// Picks out deliveries, with the named groups id, and optionally actor and from
    #[arg(long, value_name = "REGEX", requires = "send", allow_hyphen_values = true)]
    deliver: Option<String>,
    /// Picks out views for convergence, with the named groups view, and optionally actor
    #[arg(long, value_name = "REGEX", allow_hyphen_values = true)]
    view: Option<String>,
    /// Leave out the lines that match, since they are no events
    #[arg(long, value_name = "REGEX", allow_hyphen_values = true)]
    skip: Vec<String>,
    /// Leave out this file, or this actor if it has no send or delivery
    #[arg(long, value_name = "NAME")]
    ignore: Vec<String>,
    /// Take FILE for the log of NAME; for a rotated log, repeat it for each part, oldest first
    #[arg(long, value_name = "NAME=FILE", value_parser = two_sides)]
    actor: Vec<(String, String)>,
    /// Read NAME as another name of ACTOR
    #[arg(long, value_name = "NAME=ACTOR", value_parser = two_sides)]
    alias: Vec<(String, String)>,
    /// The addressees of a send that names none [default: every actor]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    to: Vec<String>,
    /// Actors that crashed, which excuses what they missed and the lost ends of their logs
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    crashed: Vec<String>,
    /// When a crashed actor's message is still owed: if anyone delivered it, if a survivor did, or
    /// never [default: uniform]
    #[arg(long, value_parser = one_of(Agreement::ALL, Agreement::name))]
    agreement: Option<Agreement>,
    /// Whether a broadcast is due at its own sender [default: yes if anyone delivers their own]
    #[arg(long, value_name = "YES|NO", hide_possible_values = true)]
    #[arg(value_parser = one_of(&[true, false], |is_due| if is_due { "yes" } else { "no" }))]
    self_delivery: Option<bool>,
    /// Leave liveness and convergence out, since the logs stop before the run did
    #[arg(long)]
    unfinished: bool,
    /// Judge these properties alone [default: causality, liveness and integrity]
    #[arg(long, value_name = "P,Q,..", value_delimiter = ',', action = clap::ArgAction::Set)]
    #[arg(value_parser = property())]
    property: Option<Vec<Property>>,
    /// Draw one violation of each property here, as SVG
    #[arg(long, value_name = "FILE")]
    diagram: Option<PathBuf>,
    /// Text for people, JSON for scripts
    #[arg(long, value_enum, default_value_t)]
    format: TextOrJson,
}

fn two_sides(text: &str) -> Result<(String, String), &'static str> {
    let sides = text.split_once('=').filter(|(left, right)| !left.is_empty() && !right.is_empty());
    sides.map(|(left, right)| (left.into(), right.into())).ok_or("write both sides, with = between")
}

/// An empty variable in a script is no actor.
fn names(list: &[String]) -> impl Iterator<Item = &str> {
    list.iter().map(|name| name.trim()).filter(|name| !name.is_empty())
}

impl Args {
    fn judge(&self) -> Judge {
        let mut judge = self.files.iter().fold(Judge::new(), Judge::file);
        judge = names(&self.crashed).fold(judge, Judge::crashed);
        judge = names(&self.to).fold(judge, Judge::to);
        judge = names(&self.ignore).fold(judge, Judge::ignore);
        // An empty pattern would match every line.
        let skipped = self.skip.iter().filter(|pattern| !pattern.is_empty());
        judge = skipped.fold(judge, |judge, pattern| judge.skip(pattern));
        judge = self.actor.iter().fold(judge, |judge, (name, file)| judge.actor(name, file));
        judge = self.alias.iter().fold(judge, |judge, (name, actor)| judge.alias(name, actor));
        if let (Some(send), Some(deliver)) = (&self.send, &self.deliver) {
            judge = judge.patterns(send, deliver);
        }
        judge = self.self_delivery.into_iter().fold(judge, Judge::self_delivery);
        judge = self.view.iter().fold(judge, |judge, pattern| judge.view(pattern));
        judge = self.agreement.into_iter().fold(judge, Judge::agreement);
        judge = self.property.iter().fold(judge, |judge, properties| judge.properties(properties));
        if self.unfinished { judge.unfinished() } else { judge }
    }

    fn probe(&self, diagram: &Path) -> Result<()> {
        files::require_extension(diagram, "svg", "a diagram is SVG")?;
        // In a folder of logs, any file that is there may be one, unless it is an earlier diagram.
        let is_svg =
            diagram.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg"));
        let given = self.actor.iter().map(|(_, file)| PathBuf::from(file));
        self.files.iter().cloned().chain(given).try_for_each(|input| {
            let name = diagram.file_name().filter(|_| input.is_dir() && !is_svg);
            files::probe(diagram, Some(&name.map_or(input.clone(), |name| input.join(name))))
        })
    }
}

pub(super) fn run(args: Args) -> Result<Status> {
    let diagram = args.diagram.as_deref();
    diagram.map(|path| args.probe(path)).transpose()?;
    let judgement = args.judge().run()?;
    let text = match args.format {
        TextOrJson::Text => judgement.to_text(),
        TextOrJson::Json => judgement.to_json(),
    };
    let printed = print_beside(diagram, &text);
    match (diagram, judgement.to_svg()) {
        (Some(path), Some(svg)) => files::write(path, &svg)?,
        (Some(path), None) => note(&format!("no violation, so {} was not written", path.display())),
        (None, _) => {}
    }
    printed.map(|()| judgement.verdict().into())
}
