//! What a reply means: the node's new state, and what it did.

use super::history::{Key, key};
use super::memo::Memo;
use super::wire::{Delivered, Reply, Transmit, require_word};
use super::{json, quote, token};
use cykas_checkers::Id;
use cykas_models::internal::{Abort, Delivery, Timer, Token};
use itertools::Itertools;
use std::any::Any;
use std::sync::{Arc, Weak};

/// What is known of a node between two steps.
#[derive(Clone, Default)]
pub(super) struct Node {
    /// Two nodes that share it count as one.
    pub(super) key: Key,
    pub(super) me: Id,
    pub(super) actors: usize,
    /// It is part of the key, so that no path through the memo sends one message twice.
    pub(super) sends: usize,
    /// As the program wrote it, with the fields in their own order.
    pub(super) state: Option<String>,
    pub(super) view: Option<String>,
    pub(super) timers: Vec<Timer>,
    /// The numbers of the messages that it holds, as bits.
    pub(super) numbers: u64,
}

/// A packet. Its ends are part of it, since they decide what it becomes under a renaming.
#[derive(Clone)]
pub(super) struct Parcel {
    pub(super) key: Key,
    pub(super) from: Id,
    pub(super) to: Id,
    pub(super) text: String,
    pub(super) kind: String,
    pub(super) messages: Vec<Token>,
    /// As for a node.
    pub(super) numbers: u64,
    pub(super) memo: Weak<Memo>,
}

#[derive(Default)]
pub(super) struct Outcome {
    pub(super) node: Node,
    pub(super) parcels: Vec<Arc<Parcel>>,
    pub(super) deliveries: Vec<Delivery>,
    pub(super) abort: Option<Abort>,
}

/// Reads the reply to one request.
pub(super) struct Reader<'a> {
    pub(super) memo: Weak<Memo>,
    pub(super) was_sent: &'a dyn Fn(Token) -> bool,
    pub(super) before: &'a Node,
    pub(super) request: &'a str,
    pub(super) counts_as_send: bool,
}

impl Reader<'_> {
    pub(super) fn read(&self, reply: Reply) -> Result<Outcome, String> {
        if let Some(error) = &reply.error {
            let trace = reply.trace.as_deref().unwrap_or_default().trim_end();
            // A stack trace tends to repeat the error at one end.
            let trace = trace.strip_suffix(error).or(trace.strip_prefix(error)).unwrap_or(trace);
            let text = format!("{error}\n{}", trace.trim_matches('\n'));
            return Ok(Outcome::aborted(self.before, Abort::Panic(quote::prints(text.as_bytes()))));
        }
        let mut deliveries = Vec::new();
        for delivered in reply.deliver.iter().flatten() {
            let set = match delivered {
                Delivered::One(one) => std::slice::from_ref(one),
                Delivered::Set(set) => set,
            };
            for (place, text) in set.iter().enumerate() {
                let message = self.message("deliver", text)?;
                deliveries.push(Delivery { message, from: message.sender(), joins: place > 0 });
            }
        }
        let node = self.node(&reply)?;
        let parcels = reply.transmit.into_iter().flatten().map(|one| self.parcel(one));
        Ok(Outcome { node, parcels: parcels.try_collect()?, deliveries, abort: None })
    }

    fn node(&self, reply: &Reply) -> Result<Node, String> {
        let &Node { me, actors, sends, .. } = self.before;
        let sends = sends + usize::from(self.counts_as_send);
        let state = reply.state.map(json::canonical).transpose()?;
        let view = reply.view.map(json::canonical).transpose()?;
        let names = reply.timers.iter().flatten().sorted().dedup().collect_vec();
        let history = state.is_none().then_some((self.before.key, self.request));
        let texts = state.iter().chain(&view).chain(names.iter().copied());
        Ok(Node {
            key: key((me, actors, sends, &state, history, &view, &names)),
            numbers: numbers(texts.flat_map(|text| token::find(text)).map(|(_, token)| token)),
            state: reply.state.map(|state| state.get().to_owned()),
            timers: names.into_iter().cloned().map(Timer::Name).collect(),
            me,
            actors,
            sends,
            view,
        })
    }

    fn parcel(&self, transmit: Transmit) -> Result<Arc<Parcel>, String> {
        let (Transmit { to, packet, kind, carries }, from) = (transmit, self.before.me);
        let last = self.before.actors - 1;
        let to = Id::try_from(to).ok().filter(|&to| to <= last).ok_or_else(|| {
            format!("it transmits to actor {to}, which does not exist; use 0 to {last}")
        })?;
        let text = packet.map_or(Ok("null".to_owned()), json::canonical)?;
        let mut messages: Vec<Token> = match carries {
            Some(listed) => listed.iter().map(|one| self.message("carries", one)).try_collect()?,
            None => token::find(&text).map(|(_, t)| t).filter(|&t| (self.was_sent)(t)).collect(),
        };
        if messages.len() > 1 {
            messages = messages.into_iter().unique().collect();
        }
        let kind =
            kind.unwrap_or_else(|| if messages.is_empty() { "control" } else { "data" }.into());
        require_word("`kind`", &kind)?;
        let key = key((from, to, &text, &kind, &messages));
        let numbers = numbers(token::find(&text).map(|(_, token)| token).chain(messages.clone()));
        Ok(Arc::new(Parcel {
            key,
            from,
            to,
            text,
            kind,
            messages,
            numbers,
            memo: self.memo.clone(),
        }))
    }

    fn message(&self, place: &str, text: &str) -> Result<Token, String> {
        token::parse(text).filter(|&token| (self.was_sent)(token)).ok_or_else(|| {
            format!(
                "`{place}` has {:?}, which nobody sent; pass on the `message` of a `send` unchanged",
                quote::line(text.as_bytes())
            )
        })
    }
}

fn numbers(tokens: impl Iterator<Item = Token>) -> u64 {
    tokens.fold(0, |bits, token| bits | 1u64.checked_shl(token.number() as u32).unwrap_or(0))
}

impl Parcel {
    pub(super) fn of(packet: &dyn Any) -> &Self {
        packet.downcast_ref().expect("one system runs one protocol")
    }
}

impl Outcome {
    pub(super) fn aborted(before: &Node, abort: Abort) -> Self {
        Self { node: before.clone(), abort: Some(abort), ..Self::default() }
    }

    /// Equal in all that a check can see. The text of an error may well have an address in it.
    pub(super) fn agrees_with(&self, other: &Self) -> bool {
        let seen = |outcome: &Self| {
            let parcels = outcome.parcels.iter().sorted_by_key(|parcel| parcel.to);
            let abort = outcome.abort.as_ref().map(std::mem::discriminant);
            (outcome.node.key, parcels.map(|parcel| parcel.key).collect_vec(), abort)
        };
        seen(self) == seen(other) && self.deliveries == other.deliveries
    }

    /// Lines that can follow "it".
    pub(super) fn in_words(&self) -> Vec<String> {
        match &self.abort {
            Some(Abort::Panic(error)) => return vec![format!("fails: {error}")],
            Some(_) => return vec!["gives no reply".to_owned()],
            None => {}
        }
        let Node { state, view, timers, .. } = &self.node;
        let transmits = |p: &Arc<Parcel>| format!("transmits to {} ({}) {}", p.to, p.kind, p.text);
        let delivers = |delivery: &Delivery| {
            let joint = if delivery.joins { "and with that" } else { "delivers" };
            format!("{joint} {}", token::text(delivery.message))
        };
        let lines = (self.parcels.iter().map(transmits))
            .chain(self.deliveries.iter().map(delivers))
            .chain(timers.iter().map(|timer| format!("has the timer {timer}")))
            .chain(view.iter().map(|view| format!("has the view {view}")))
            .chain(state.iter().map(|state| format!("has the state {state}")));
        lines.pad_using(1, |_| "does nothing".to_owned()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::super::conversation::Heard;
    use super::*;
    use rand::rngs::SmallRng;
    use rand::seq::IndexedRandom;
    use rand::{Rng, SeedableRng};

    #[test]
    fn a_damaged_reply_is_refused_or_stays_within_the_system() {
        let sent = Token::new(1, 0);
        let whole = r#"{"id":3,"transmit":[{"to":2,"packet":{"b":[1,"M"],"a":null},"kind":"k",
            "carries":["M"]}],"deliver":["M",["M"]],"timers":["t"],"state":{"x":"M"},"view":[]}"#;
        let whole = whole.replace('M', &token::text(sent)).into_bytes();
        let pieces = "{ } [ ] \" , : - 9 1e999 null \\ \\ud800 \u{1b} é mq7z \"error\":\"e\",";
        let pieces = pieces.split(' ').map(str::as_bytes).chain([&b"\xff"[..], b""]).collect_vec();
        let (before, mut accepted) = (Node { actors: 3, ..Node::default() }, 0);
        let (memo, was_sent) = (Weak::new(), &|token| token == sent);
        let reader = Reader { memo, was_sent, before: &before, request: "", counts_as_send: false };
        for seed in 0..5000 {
            let (mut rng, mut json) = (SmallRng::seed_from_u64(seed), whole.clone());
            for _ in 0..rng.random_range(1..3) {
                let at = rng.random_range(0..json.len() - 2);
                let piece = pieces.choose(&mut rng).unwrap().iter().copied();
                json.splice(at..at + rng.random_range(0..3), piece);
            }
            let heard = Heard { id: 3, json: &json, printed: b"" };
            let _ = (heard.declarations(), heard.has_error());
            let Ok(outcome) = heard.reply().and_then(|reply| reader.read(reply)) else { continue };
            accepted += 1;
            assert!(outcome.deliveries.iter().all(|delivery| delivery.message == sent));
            assert!(outcome.parcels.iter().all(|p| p.to < 3 && !p.kind.contains('\u{1b}')));
            let fields = json::fields(&outcome.node.state.unwrap_or_default());
            assert!(fields.iter().all(|(name, value)| !(name.clone() + value).contains('\u{1b}')));
        }
        assert!((100..2500).contains(&accepted), "{accepted}");
    }
}
