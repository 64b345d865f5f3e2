//! Compares protocols by the message sequence charts that they admit.

use crate::report::text::inconclusive;
use crate::style::{columns, grouped};
use crate::trace::{Names, heading};
use anyhow::{Result, ensure};
use cykas_checkers::internal::{Act, acts, is_mailbox};
use cykas_checkers::{Event, MessageId, Property, judge};
use cykas_models::Sends;
use cykas_models::internal::{Addressees, Catalogue, Config, Setup};
use cykas_search::internal::{Chart, Cutoff, Options, Watch, admitted_charts};
use serde::{Serialize, Serializer};
use serde_json::json;
use std::collections::BTreeSet;

#[derive(Serialize)]
pub(crate) struct Comparison {
    format: u32,
    kind: &'static str,
    /// If set, the protocols that were not charted in full are left out.
    pub(crate) cutoff: Option<Cutoff>,
    protocols: Vec<Tally>,
    relations: Vec<Relation>,
    #[serde(skip)]
    config: Config,
}

#[derive(Serialize)]
struct Tally {
    protocol: String,
    charts: usize,
    causal: usize,
    mailbox: usize,
}

#[derive(Serialize)]
struct Relation {
    left: String,
    /// How the left protocol's set stands to the right one's.
    relation: Containment,
    right: String,
    #[serde(serialize_with = "as_json")]
    only_left: Option<Chart>,
    #[serde(serialize_with = "as_json")]
    only_right: Option<Chart>,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Containment {
    Equal,
    Subset,
    Superset,
    Incomparable,
}

/// A send to several has a list of addressees, as it has in a trace.
fn as_json<S: Serializer>(chart: &Option<Chart>, serializer: S) -> Result<S::Ok, S::Error> {
    let entry = |act| match act {
        Act::Send(to) => json!({"send": Addressees::from_iter(to)}),
        Act::Deliver(message) => json!({"deliver": message}),
    };
    let log = |log: &Vec<Event>| acts(log).map(entry).collect::<Vec<_>>();
    chart.as_ref().map(|chart| chart.iter().map(log).collect::<Vec<_>>()).serialize(serializer)
}

/// Charts each of `protocols` under `config`, whose own protocol plays no part.
pub(crate) fn compare(
    protocols: &[String],
    mut config: Config,
    catalogue: &Catalogue,
    options: &Options,
) -> Result<Comparison> {
    // All must have the same program, so one that only broadcasts decides for them all.
    let only_broadcasts = |name: &String| catalogue.get(name).is_ok_and(|p| p.only_broadcasts);
    if config.scenario().is_none() && protocols.iter().any(only_broadcasts) {
        config.sends.get_or_insert(Sends::Broadcast);
    }
    // A chart that is not causal still counts, but one without integrity is no chart.
    let setup = |protocol: &String| {
        let (protocol, property) = (protocol.clone(), Some(Property::Integrity.into()));
        Setup::new(Config { protocol, property, ..config.clone() }, catalogue)
    };
    let setups = protocols.iter().map(setup).collect::<Result<Vec<_>, _>>()?;
    let config = Config { sends: setups.first().and_then(|setup| setup.config.sends), ..config };
    ensure!(
        setups.iter().all(|setup| setup.config.self_sends == setups[0].config.self_sends),
        "only some of these protocols address a message to its sender too; compare them apart"
    );
    let mut watch = Watch::new(options.limits);
    let (mut sets, mut cutoff) = (Vec::new(), None);
    for (name, setup) in protocols.iter().zip(setups) {
        match admitted_charts(setup, options, &mut watch)? {
            Ok(charts) => sets.push((name, charts)),
            Err(reached) => {
                cutoff = Some(reached);
                break;
            }
        }
    }
    let tally = |(name, charts): &(&String, BTreeSet<Chart>)| Tally {
        protocol: name.to_string(),
        charts: charts.len(),
        causal: charts.iter().filter(|chart| judge(chart).is_ok()).count(),
        mailbox: charts.iter().filter(|chart| is_mailbox(chart)).count(),
    };
    let pairs = sets
        .iter()
        .enumerate()
        .flat_map(|(i, left)| sets[i + 1..].iter().map(move |right| (left, right)));
    let relations = pairs.map(|(left, right)| Relation::between(left, right)).collect();
    let protocols = sets.iter().map(tally).collect();
    Ok(Comparison {
        format: config.format(),
        kind: "comparison",
        cutoff,
        protocols,
        relations,
        config,
    })
}

impl Relation {
    fn between(left: &(&String, BTreeSet<Chart>), right: &(&String, BTreeSet<Chart>)) -> Self {
        let only_left = left.1.difference(&right.1).next().cloned();
        let only_right = right.1.difference(&left.1).next().cloned();
        let relation = match (&only_left, &only_right) {
            (None, None) => Containment::Equal,
            (None, Some(_)) => Containment::Subset,
            (Some(_), None) => Containment::Superset,
            (Some(_), Some(_)) => Containment::Incomparable,
        };
        Self { left: left.0.clone(), relation, right: right.0.clone(), only_left, only_right }
    }
}

impl Comparison {
    pub(crate) fn to_text(&self) -> String {
        let heading = heading(&Config { protocol: "Charts".to_owned(), ..self.config.clone() });
        let mut text = format!("{}\n\n", heading.replacen("up to ", "", 1));
        let rows = self.protocols.iter().map(|tally| {
            let counts = [tally.charts, tally.causal, tally.mailbox].map(|n| grouped(n as u64));
            [tally.protocol.clone()].into_iter().chain(counts).collect()
        });
        text += &columns(&["Protocol", "Charts", "Causal", "Mailbox"], rows, 1..4);

        // A protocol with the same charts as an earlier one has nothing more to add.
        let twin_of = |name: &str| {
            self.relations.iter().find(|r| r.relation == Containment::Equal && r.right == name)
        };
        for relation in self.relations.iter().filter(|r| twin_of(&r.left).is_none()) {
            let Relation { left, right, .. } = relation;
            let sentence = match relation.relation {
                Containment::Equal => format!("{left} = {right}: they admit the same charts."),
                _ if twin_of(right).is_some() => continue,
                Containment::Subset => {
                    format!("{left} ⊂ {right}: {right} admits every chart of {left}, and more.")
                }
                Containment::Superset => {
                    format!("{left} ⊃ {right}: {left} admits every chart of {right}, and more.")
                }
                Containment::Incomparable => {
                    format!("{left} and {right}: neither's charts contain the other's.")
                }
            };
            text += &format!("\n{sentence}\n");
            for (name, chart) in [(left, &relation.only_left), (right, &relation.only_right)] {
                text.extend(chart.iter().map(|chart| self.example(name, chart)));
            }
        }
        text.extend(self.cutoff.map(|cutoff| format!("\n{}\n", inconclusive(cutoff))));
        text
    }

    fn example(&self, protocol: &str, chart: &Chart) -> String {
        let mut names = Names::new(self.config.scenario());
        for (actor, log) in chart.iter().enumerate() {
            let sends = log.iter().filter(|event| matches!(event, Event::Send(_))).count();
            (0..sends).for_each(|seq| names.note_send(MessageId::new(actor, seq)));
        }
        let class = match (is_mailbox(chart), judge(chart).is_ok()) {
            (true, _) => "mailbox",
            (_, true) => "causal but not mailbox",
            _ => "not causal",
        };
        let mut text = format!("  Only {protocol} admits this one, which is {class}:\n");
        for (actor, log) in chart.iter().enumerate() {
            let mut sent = (0..).map(|seq| names.message(MessageId::new(actor, seq)));
            let words = acts(log).filter_map(|act| match act {
                Act::Send(to) => Some(format!("sends {} to {}", sent.next()?, names.actors(&to))),
                Act::Deliver(message) => Some(format!("delivers {}", names.message(message))),
            });
            text +=
                &format!("    {}: {}\n", names.actor(actor), words.collect::<Vec<_>>().join(", "));
        }
        text
    }
}
