//! What the renderings say and draw for each kind of step. A new kind is one case in [`Telling::new`].

use super::diagram::Mark;
use super::words;
use crate::trace::{Flight, Run};
use cykas_checkers::MessageId;
use cykas_models::internal::{Move, Needs, Step, Timer, Verb};

pub(super) struct Telling {
    pub(super) sentence: String,
    /// What a caption adds to the sentence.
    aside: String,
    /// Its sign on the actor's line, in place of a dot.
    pub(super) mark: Option<Mark>,
    /// Mermaid's arrow, with its words. A step without one is a note.
    pub(super) arrow: Option<(&'static str, String)>,
    /// Whether it is too much for a protocol that needs this network.
    pub(super) defeats: fn(Needs) -> bool,
}

impl Telling {
    /// Of step `time`.
    pub(super) fn of(run: &Run, time: usize) -> Self {
        let frame = &run.frames[time - 1];
        let sent = frame.sent.map(|message| run.names.message(message)).unwrap_or_default();
        Self::new(run, time, &frame.step, &sent, run.flight_in(frame))
    }

    /// Of every step, with its time.
    pub(super) fn all(run: &Run) -> impl Iterator<Item = (usize, Self)> {
        (1..=run.frames.len()).map(|time| (time, Self::of(run, time)))
    }

    fn new(run: &Run, time: usize, step: &Step, sent: &str, flight: Option<&Flight>) -> Self {
        let (from, to) = (run.names.actor(step.from), run.names.actors(&step.to));
        let packet = flight.map(|flight| words::packet(run, flight)).unwrap_or_default();
        let origin = flight.map(|flight| words::origin(run, flight)).unwrap_or_default();
        let plain = |sentence| Self {
            sentence,
            aside: origin.clone(),
            mark: None,
            arrow: None,
            defeats: |_| false,
        };
        match step.action {
            Verb::Send => {
                plain(format!("{from} sends {sent}{} to {to}", words::operation(&run.names, step)))
            }
            Verb::Receive if flight.is_some_and(|flight| flight.relays().is_some()) => Self {
                arrow: Some(("->>", format!("{packet}, relayed"))),
                ..plain(format!("{to} receives {packet}, relayed by {from}"))
            },
            Verb::Receive => Self {
                arrow: Some((
                    if step.message.is_some() { "->>" } else { "-->>" },
                    packet.clone() + &origin,
                )),
                ..plain(format!("{to} receives {packet} from {from}"))
            },
            Verb::Drop if flight.is_some_and(|flight| run.may_be_unsent(flight, time)) => Self {
                arrow: Some(("--x", format!("{packet} never got out"))),
                ..plain(format!("{from} crashed, so {packet} never got out to {to}"))
            },
            Verb::Drop => Self {
                arrow: Some(("-x", format!("{packet} is dropped"))),
                defeats: |needs| needs != Needs::Any,
                ..plain(format!("the network drops {packet} from {from} to {to}"))
            },
            Verb::Duplicate => Self {
                defeats: |needs| matches!(needs, Needs::Reliable | Needs::ReliableFifo),
                ..plain(format!("the network duplicates {packet} from {from} to {to}"))
            },
            Verb::Timeout => {
                let timer = step.timer.as_ref().filter(|&timer| *timer != Timer::Number(0));
                let timer = timer.map(|timer| format!(" {timer}"));
                let is_early = run.flights.iter().any(|flight| flight.is_in_flight_at(time - 1));
                Self {
                    aside: if is_early { " early, with packets in flight" } else { "" }.into(),
                    mark: Some(Mark::Timeout),
                    ..plain(format!("{from}'s timer{} fires", timer.unwrap_or_default()))
                }
            }
            Verb::Restart => {
                Self { mark: Some(Mark::Restart), ..plain(format!("{from} restarts")) }
            }
            Verb::Crash => Self { mark: Some(Mark::Crash), ..plain(format!("{from} crashes")) },
            Verb::Notice => Self {
                mark: Some(Mark::Notice),
                ..plain(format!("{to} hears that {from} has crashed"))
            },
            Verb::Break => Self {
                mark: Some(Mark::Break),
                defeats: |needs| needs != Needs::Any,
                ..plain(format!("the connection between {from} and {to} breaks, and is made again"))
            },
        }
    }

    pub(super) fn caption(&self) -> String {
        format!("{}{}", self.sentence, self.aside)
    }
}

/// Each step that the run could take next, with a sentence that no other has.
pub(crate) fn prospects(run: &Run) -> Vec<(Step, String)> {
    let choices = run.choices();
    let sentences: Vec<_> =
        choices.iter().map(|(action, step)| prospect(run, action, step)).collect();
    let told =
        choices.into_iter().zip(&sentences).enumerate().map(|(index, ((_, step), sentence))| {
            let alike = |some: &[String]| some.iter().filter(|other| *other == sentence).count();
            match alike(&sentences) {
                1 => (step, sentence.clone()),
                all => (
                    step,
                    format!(
                        "{sentence} (number {} of {all} that differ inside)",
                        alike(&sentences[..=index])
                    ),
                ),
            }
        });
    told.collect()
}

fn prospect(run: &Run, action: &Move, step: &Step) -> String {
    let flight = run.flight_of(action).map(|index| &run.flights[index]);
    let sent = run.frames.iter().filter(|frame| frame.sent.is_some_and(|m| m.sender == step.from));
    let next = run.names.name_for(MessageId::new(step.from, sent.count()));
    let telling = Telling::new(run, run.frames.len() + 1, step, &next, flight);
    // Only packets need the aside, to be told apart.
    match flight {
        Some(flight) if step.nth.is_some() && telling.aside.is_empty() => {
            format!("{}, transmitted in step {}", telling.sentence, flight.left)
        }
        Some(_) => telling.caption(),
        None => telling.sentence,
    }
}
