//! A scenario as it is written, by names, and the checks that make a [`Scenario`] of it.

use super::flaw::{Flaw, Place, flaw_at};
use super::{Message, Scenario, spelling};
use crate::actor::addressees::{Addressees, OneOrMany};
use crate::name::{self, Likeness};
use crate::{Id, typed};
use cykas_checkers::MessageId;
use serde::{Deserialize, Serialize};
use std::collections::HashMap;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "the scenario itself, as {\"message\": [...]}")]
pub(super) struct Script {
    /// If not empty, every actor, in order. Otherwise they are numbered as they appear.
    #[serde(default)]
    pub(super) actors: Vec<String>,
    pub(super) message: Vec<Line>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Line {
    name: String,
    from: String,
    to: OneOrMany<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    after: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    job: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    operation: Option<String>,
}

/// Who wrote a script's names.
#[derive(Clone, Copy, Default)]
pub(super) enum Spelling {
    /// A person did, so spellings that look the same are one name.
    #[default]
    Typed,
    /// We did, and a trace's steps or a report's checksum rest on each name as it is.
    Stored,
}

impl Spelling {
    /// The name, and the key by which it is known.
    fn read(self, text: &str) -> Result<(String, String), String> {
        match self {
            Self::Typed => name::tidy(text).map(|name| (name, name::key(text))),
            Self::Stored => name::verbatim(text).map(|name| (name.clone(), name)),
        }
    }
}

/// A scenario under construction.
#[derive(Default)]
struct Builder {
    spelling: Spelling,
    actors: Vec<String>,
    /// Where each actor first appears.
    places: Vec<Place>,
    messages: Vec<Vec<Message>>,
    actor_ids: HashMap<String, Id>,
    message_ids: HashMap<String, MessageId>,
    /// The messages in file order.
    order: Vec<MessageId>,
    all_actors_listed: bool,
}

impl Builder {
    fn actor(&mut self, name: &str, place: Place) -> Result<Id, Flaw> {
        let (name, key) = self.spelling.read(name).map_err(|cause| place.flaw(cause))?;
        if let Some(&id) = self.actor_ids.get(&key) {
            return Ok(id);
        }
        if self.all_actors_listed {
            return Err(spelling::unlisted(&name, place, &self.actors, &self.places));
        }
        self.actor_ids.insert(key, self.actors.len());
        self.actors.push(name);
        self.places.push(place);
        self.messages.push(Vec::new());
        Ok(self.actors.len() - 1)
    }

    fn add(&mut self, line: &Line) -> Result<(), Flaw> {
        let index = Some(self.order.len());
        let (name, key) = self.spelling.read(&line.name).map_err(flaw_at(index, "name"))?;
        let from = self.actor(&line.from, Place { message: index, key: "from" })?;
        let place = Place { message: index, key: "to" };
        let to = line.to.as_slice().iter().map(|name| self.actor(name, place));
        let to: Addressees = to.collect::<Result<_, _>>()?;
        to.flaw().map_or(Ok(()), |cause| Err(place.flaw(cause.to_owned())))?;
        let job = line.job.as_deref().map(|job| {
            typed::duration(job).map_err(|fix| format!("the job {job:?} is not a duration: {fix}"))
        });
        let job = job.transpose().map_err(flaw_at(index, "job"))?;
        let id = MessageId::new(from, self.messages[from].len());
        if self.message_ids.insert(key, id).is_some() {
            let cause = format!("duplicate name: two messages are called {name:?}; rename one");
            return Err(flaw_at(index, "name")(cause));
        }
        let operation = line.operation.clone();
        self.messages[from].push(Message { name, to, after: Vec::new(), operation, job });
        self.order.push(id);
        Ok(())
    }

    fn message(&self, id: MessageId) -> &Message {
        &self.messages[id.sender][id.seq]
    }

    fn unknown(&self, after: &str) -> String {
        let likeness = Likeness::of(after);
        let mut names = self.order.iter().map(|&id| &self.message(id).name);
        let twin = names.find(|name| likeness.slight_difference(&Likeness::of(name)).is_some());
        let fix = twin.map_or("name one of this file".into(), |twin| format!("write {twin:?}"));
        format!("unknown message {after:?} in `after`; {fix}")
    }

    fn hold_back(&mut self, id: MessageId, after: &str) -> Result<(), String> {
        let (after, key) = self.spelling.read(after)?;
        let cause = *self.message_ids.get(&key).ok_or_else(|| self.unknown(&after))?;
        let to = &self.message(cause).to;
        if !to.contains(&id.sender) {
            let to: Vec<_> = to.iter().map(|&to| &*self.actors[to]).collect();
            let (sender, to) = (&self.actors[id.sender], to.join(" and "));
            return Err(format!(
                "`after` names {after:?}, which is addressed to {to}, not to {sender}; \
                 an actor can only wait for its own deliveries"
            ));
        }
        self.messages[id.sender][id.seq].after.push(cause);
        Ok(())
    }

    /// Follows what each message waits for, depth first, until a message waits for itself.
    fn find_cycle(&self) -> Option<Vec<MessageId>> {
        let causes = |id: MessageId| {
            let previous = id.seq.checked_sub(1).map(|seq| MessageId::new(id.sender, seq));
            self.message(id).after.iter().copied().chain(previous)
        };
        let mut is_finished = HashMap::new();
        for &root in &self.order {
            is_finished.entry(root).or_insert(false);
            let mut path = vec![(root, causes(root))];
            while let Some((id, unvisited)) = path.last_mut() {
                let Some(cause) = unvisited.next() else {
                    is_finished.insert(*id, true);
                    path.pop();
                    continue;
                };
                match is_finished.get(&cause) {
                    Some(true) => {}
                    Some(false) => {
                        let ids = path.iter().map(|(id, _)| *id);
                        return Some(ids.skip_while(|&id| id != cause).collect());
                    }
                    None => {
                        is_finished.insert(cause, false);
                        path.push((cause, causes(cause)));
                    }
                }
            }
        }
        None
    }
}

impl TryFrom<Script> for Scenario {
    type Error = Flaw;

    fn try_from(script: Script) -> Result<Self, Flaw> {
        // We always list the actors, so a script that does not is a person's.
        let spelling = if script.actors.is_empty() { Spelling::Typed } else { Spelling::Stored };
        Self::from_script(&script, spelling)
    }
}

impl Scenario {
    pub(super) fn from_script(script: &Script, spelling: Spelling) -> Result<Self, Flaw> {
        let mut builder = Builder { spelling, ..Builder::default() };
        for (index, name) in script.actors.iter().enumerate() {
            if builder.actor(name, Place::top("actors"))? != index {
                let cause = format!("duplicate name: `actors` lists {name:?} twice; remove one");
                return Err(flaw_at(None, "actors")(cause));
            }
        }
        builder.all_actors_listed = !script.actors.is_empty();
        if script.message.is_empty() {
            let cause = "the scenario has no messages; add a [[message]] with name, from and to";
            return Err(flaw_at(None, "message")(cause.to_owned()));
        }
        script.message.iter().try_for_each(|line| builder.add(line))?;
        if !builder.all_actors_listed {
            spelling::check(&builder.actors, &builder.places)?;
        }
        for (index, line) in script.message.iter().enumerate() {
            for after in &line.after {
                let id = builder.order[index];
                builder.hold_back(id, after).map_err(flaw_at(Some(index), "after"))?;
            }
        }
        if let Some(cycle) = builder.find_cycle() {
            let names = cycle.iter().chain([&cycle[0]]).map(|&id| &*builder.message(id).name);
            let cause = format!(
                "a cycle through `after` and file order: {}; drop an `after` or reorder them",
                names.collect::<Vec<_>>().join(" waits for ")
            );
            let index = builder.order.iter().position(|&id| id == cycle[0]);
            return Err(flaw_at(index, "after")(cause));
        }
        Ok(Self { actors: builder.actors, messages: builder.messages })
    }
}

impl From<Scenario> for Script {
    fn from(Scenario { actors, messages }: Scenario) -> Self {
        let line = |from: &String, message: &Message| Line {
            name: message.name.clone(),
            from: from.clone(),
            to: message.to.iter().map(|&to| actors[to].clone()).collect(),
            after: message
                .after
                .iter()
                .map(|id| messages[id.sender][id.seq].name.clone())
                .collect(),
            operation: message.operation.clone(),
            job: message.job.map(|job| humantime::format_duration(job).to_string()),
        };
        let lines = actors.iter().zip(&messages);
        let message = lines.flat_map(|(from, sent)| sent.iter().map(|m| line(from, m))).collect();
        Self { actors, message }
    }
}
