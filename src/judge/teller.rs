//! Picks the events of each kind of story from a recording, and puts them into words.

use super::layout::listed;
use super::recording::{Handover, Logged, Place, Recording, Spot, is_number, quote};
use super::schedule;
use super::story::{Action, Shown, Step, Story, numbered};
use cykas_checkers::{Id, MessageId, Misdelivery, Property};

pub(super) struct Teller<'a> {
    recording: &'a Recording,
    /// Whether an id needs its sender to name a message.
    ids_recur: bool,
}

impl<'a> Teller<'a> {
    pub(super) fn new(recording: &'a Recording) -> Self {
        let mut senders = vec![None; recording.ids.len()];
        let mut named = recording.actors.iter().enumerate().flat_map(|(actor, log)| {
            log.events.iter().filter_map(move |&event| Some((event.id, sender(actor, event)?)))
        });
        let ids_recur = recording.ids_count_up
            || named.any(|(id, sender)| {
                *senders[id as usize].get_or_insert(sender as u32) != sender as u32
            });
        Self { recording, ids_recur }
    }

    pub(super) fn overtaking(
        &self,
        property: Property,
        delivery: Spot,
        early: MessageId,
        overtaken: MessageId,
        chain: &[MessageId],
    ) -> Story {
        let recording = self.recording;
        let first = recording.send_of(overtaken);
        let mut spots = vec![first];
        let links = || chain.iter().copied().chain([early]);
        for (link, next) in links().zip(links().skip(1)) {
            spots.push(recording.send_of(link));
            spots.extend(recording.first_delivery(next.sender, link));
        }
        spots.extend([recording.send_of(early), delivery]);
        spots.dedup();

        let (at, early, late) =
            (recording.called(delivery.actor), self.message(delivery), self.message(first));
        let mut steps = self.steps(&spots);
        let culprit = steps.len() - 1;
        steps[culprit].shown.sentence += ", too soon";
        steps.push(match recording.first_delivery(delivery.actor, overtaken) {
            Some(spot) => self.step(spot),
            None => self.absence(first, delivery.actor),
        });
        let order = if steps[culprit + 1].action == Action::Missing { "without" } else { "before" };
        let why = match property {
            Property::FifoOrder => {
                let from = recording.called(overtaken.sender);
                format!("{from} sent {late} to it first: this breaks FIFO order")
            }
            _ => format!("{late} happened before {early}"),
        };
        let explanation = format!("{at} delivered {early} {order} {late}, although {why}");
        self.story(property, explanation, steps, culprit)
    }

    /// `delivery` follows that of `first`, but `other` delivers the two the other way round.
    pub(super) fn reversal(&self, delivery: Spot, first: MessageId, other: Id) -> Option<Story> {
        let recording = self.recording;
        let both = [first, recording.event(delivery).delivered()?];
        let sends = both.map(|message| recording.send_of(message));
        let mut spots = sends.to_vec();
        for actor in [delivery.actor, other] {
            spots.extend(
                both.iter().filter_map(|&message| recording.first_delivery(actor, message)),
            );
        }
        let [at, other] = [delivery.actor, other].map(|actor| recording.called(actor));
        let [first, second] = sends.map(|send| self.message(send));
        let explanation = format!(
            "{at} delivered {first} before {second}, but {other} delivered {second} before \
             {first}: this breaks total order"
        );
        let steps = self.steps(&schedule::sorted(recording, &spots));
        Some(self.story(Property::TotalOrder, explanation, steps, spots.len() - 1))
    }

    pub(super) fn missing(&self, send: Spot, to: Id) -> Story {
        let (recording, message) = (self.recording, self.message(send));
        let [from, at] = [send.actor, to].map(|actor| recording.called(actor));
        let witness = self.witness(send);
        let explanation = match witness.map(|spot| (recording.called(spot.actor), spot.actor)) {
            None => format!("{at} never delivered {message}, which {from} sent to it"),
            Some((name, witness)) if recording.actors[witness].is_crashed => {
                let whose = match witness == send.actor {
                    true => format!("its own {message} and crashed"),
                    false => format!("{message} from {from}, and both crashed"),
                };
                format!(
                    "{name} delivered {whose}, but {at} never delivered it: this breaks uniform \
                     agreement"
                )
            }
            Some((name, _)) => format!(
                "{name} delivered {message} from {from}, who crashed, and {at} never did: this \
                 breaks agreement"
            ),
        };
        let mut steps = self.steps(&Vec::from_iter([send].into_iter().chain(witness)));
        let culprit = steps.len();
        steps.push(self.absence(send, to));
        self.story(Property::Liveness, explanation, steps, culprit)
    }

    /// The delivery for which a crashed actor's message is owed: a survivor's, if there is one.
    fn witness(&self, send: Spot) -> Option<Spot> {
        let (recording, actors) = (self.recording, &self.recording.actors);
        let sender = Some(&actors[send.actor]).filter(|sender| sender.is_crashed)?;
        let seq = sender.sends.binary_search(&(send.index as u32)).ok()?;
        let list = recording.addressees(recording.event(send));
        let addressees = (0..actors.len()).filter(|at| list.is_none_or(|list| list.contains(at)));
        let deliveries = addressees
            .filter_map(|at| recording.first_delivery(at, MessageId::new(send.actor, seq)));
        deliveries.min_by_key(|spot| (actors[spot.actor].is_crashed, spot.actor == send.actor))
    }

    pub(super) fn divergence(&self, pair: [Id; 2]) -> Option<Story> {
        let recording = self.recording;
        let [one, other] = pair.map(|actor| recording.actors[actor].view.as_ref());
        let (views, names) = ([one?, other?], pair.map(|actor| recording.called(actor)));
        let step = |side: usize| Step {
            actor: recording.actors[pair[side]].name.clone(),
            action: Action::View,
            id: None,
            from: None,
            file: Some(recording.files[views[side].place.file].clone()),
            line: Some(views[side].place.line),
            view: Some(views[side].text.clone()),
            shown: Shown {
                actor: names[side].clone(),
                message: String::new(),
                sentence: format!("{} logs its last view", names[side]),
                place: recording.cite(views[side].place),
            },
        };
        let explanation = format!("{} and {} are left with different views", names[0], names[1]);
        Some(self.story(Property::Convergence, explanation, vec![step(0), step(1)], 1))
    }

    pub(super) fn misdelivery(&self, delivery: Spot, fault: Misdelivery) -> Story {
        let (recording, event) = (self.recording, self.recording.event(delivery));
        let mut spots = Vec::from_iter(event.delivered().map(|message| recording.send_of(message)));
        let why = match (fault, sender(delivery.actor, event)) {
            (Misdelivery::Repeated, _) => {
                let is_same =
                    |other: &Logged| (other.id, other.handover) == (event.id, event.handover);
                let index = recording.actors[delivery.actor].events.iter().position(is_same);
                spots.extend(index.map(|index| Spot { index, ..delivery }));
                " a second time".to_owned()
            }
            (Misdelivery::NeverSent, Some(from)) => {
                format!(", which the log of {} never sends", recording.called(from))
            }
            (Misdelivery::NeverSent, None) => ", which no log sends".to_owned(),
            _ => ", which was not addressed to it".to_owned(),
        };
        spots.push(delivery);
        let explanation = format!(
            "{} delivered {}{why}",
            recording.called(delivery.actor),
            self.message(delivery)
        );
        self.story(Property::Integrity, explanation, self.steps(&spots), spots.len() - 1)
    }

    /// The error for deliveries, each of which waits for a send that comes after the next.
    pub(super) fn cycle(&self, deliveries: &[Spot]) -> String {
        let recording = self.recording;
        let sends = deliveries.iter().filter_map(|&spot| recording.event(spot).delivered());
        let pairs = sends.map(|message| recording.send_of(message)).zip(deliveries);
        let mut spots: Vec<_> = pairs.flat_map(|(send, &delivery)| [delivery, send]).collect();
        spots.reverse();
        spots.rotate_right(1);
        format!(
            "a message is delivered before it can have been sent.\n\
             Each of these comes before the next, and the last before the first:\n\n{}\n\
             Log a send before handing the message over, and keep each actor's lines in order",
            numbered(&self.steps(&spots))
        )
    }

    fn story(
        &self,
        property: Property,
        explanation: String,
        steps: Vec<Step>,
        culprit: usize,
    ) -> Story {
        let first = &steps[0];
        let legend = first.from.as_ref().filter(|_| self.ids_recur).map(|from| {
            let (name, id, from) =
                (&first.shown.message, quote(first.id.as_deref().unwrap_or_default()), quote(from));
            format!("{name} is the message of actor {from} that has the id {id}")
        });
        Story { property, explanation, steps, culprit, legend }
    }

    fn message(&self, spot: Spot) -> String {
        let event = self.recording.event(spot);
        let id = self.recording.id(event);
        match sender(spot.actor, event).filter(|_| self.ids_recur) {
            Some(from) => format!("{}#{}", quote(&self.recording.actors[from].name), quote(id)),
            None if is_number(id) => format!("#{}", quote(id)),
            None => quote(id),
        }
    }

    fn steps(&self, spots: &[Spot]) -> Vec<Step> {
        spots.iter().map(|&spot| self.step(spot)).collect()
    }

    fn step(&self, spot: Spot) -> Step {
        let (recording, message) = (self.recording, self.message(spot));
        let (action, words) = match recording.event(spot).handover {
            Handover::Send { to: None } => (Action::Send, format!("broadcasts {message}")),
            Handover::Send { to: Some(list) } => {
                let names = recording.lists[list as usize].iter().map(|&to| recording.called(to));
                (Action::Send, format!("sends {message} to {}", listed(names)))
            }
            Handover::Deliver { .. } => (Action::Deliver, format!("delivers {message}")),
        };
        self.about(spot, spot.actor, action, &words, recording.place(spot))
    }

    /// That `at` never delivers the message of `send`.
    fn absence(&self, send: Spot, at: Id) -> Step {
        let place = self.recording.actors[at].log_place();
        self.about(
            send,
            at,
            Action::Missing,
            &format!("never delivers {}", self.message(send)),
            place,
        )
    }

    /// A step of `actor` that concerns the message at `spot`.
    fn about(
        &self,
        spot: Spot,
        actor: Id,
        action: Action,
        words: &str,
        place: Option<Place>,
    ) -> Step {
        let (recording, event) = (self.recording, self.recording.event(spot));
        let name = |actor: Id| recording.actors[actor].name.clone();
        Step {
            actor: name(actor),
            action,
            id: Some(recording.id(event).to_owned()),
            from: sender(spot.actor, event).map(name),
            file: place.map(|place| recording.files[place.file].clone()),
            line: place.map(|place| place.line).filter(|&line| line > 0),
            view: None,
            shown: Shown {
                actor: recording.called(actor),
                message: self.message(spot),
                sentence: format!("{} {words}", recording.called(actor)),
                place: place.map_or("lost in its crash".to_owned(), |place| recording.cite(place)),
            },
        }
    }
}

fn sender(actor: Id, event: Logged) -> Option<Id> {
    if event.is_send() { Some(actor) } else { event.from().map(Id::from) }
}
