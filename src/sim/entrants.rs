//! Which protocols run, and whether they suit the workload.

use anyhow::{Context, Result, bail, ensure};
use cykas_checkers::Id;
use cykas_models::Sends;
use cykas_models::internal::{
    Call, Catalogue, Entry, Input, Machine, Reaction, Setup, Spec, Timer, Token,
};
use cykas_search::internal::self_check;

pub(super) const BASELINE: &str = "mfss";

/// Our own MFSS, even where a user's protocol has taken its name.
pub(crate) fn baseline() -> Entry {
    Catalogue::default().get(BASELINE).expect("it is built in").clone()
}

pub(crate) fn is_baseline(entry: &Entry) -> bool {
    entry.is_built_in && entry.name == BASELINE
}

/// The protocols with these names, each once.
pub(crate) fn choose(names: &[impl AsRef<str>], catalogue: &Catalogue) -> Result<Vec<Entry>> {
    let mut chosen: Vec<Entry> = Vec::new();
    for name in names {
        let entry = catalogue.get(name.as_ref().trim())?;
        if chosen.iter().all(|known| known.name != entry.name) {
            chosen.push(entry.clone());
        }
    }
    Ok(chosen)
}

/// What was `asked` for, or broadcast if one of the protocols can do nothing else.
pub(crate) fn settle_sends(protocols: &[Entry], asked: Option<Sends>) -> Result<Option<Sends>> {
    ensure!(
        protocols.iter().all(|entry| entry.includes_sender == protocols[0].includes_sender),
        "only some of these protocols address a message to its sender too; simulate them apart"
    );
    match (protocols.iter().find(|entry| entry.only_broadcasts), asked) {
        (None, _) => Ok(asked),
        (Some(_), None | Some(Sends::Broadcast)) => Ok(Some(Sends::Broadcast)),
        (Some(Entry { name, .. }), _) => {
            bail!("{name} only broadcasts; use --sends broadcast, or another protocol")
        }
    }
}

/// Refuses a user's protocol that is not deterministic under such sends.
pub(crate) fn admit(entry: &Entry, sends: Sends, catalogue: &Catalogue) -> Result<()> {
    if entry.is_built_in {
        return Ok(());
    }
    let spec = Spec { protocol: Some(entry.name.clone()), sends: Some(sends), ..Spec::default() };
    self_check(&Setup::new(spec.try_into()?, catalogue)?).with_context(|| entry.name.clone())
}

/// What a protocol was written for, as its first send shows.
#[derive(Clone, Copy)]
pub(crate) struct Talents {
    pub(crate) unicasts: bool,
    pub(crate) broadcasts: bool,
    /// It arms a timer, without which no protocol survives loss.
    pub(crate) retransmits: bool,
}

impl Talents {
    pub(crate) fn of(entry: &Entry) -> Self {
        let send = Input::send([1, 2], Token::new(0, 0));
        let first = entry.source.start(0, 3).map(|mut first| react(entry, &mut first, 0, &send));
        let (reaction, timers) = first.unwrap_or_default();
        Self {
            unicasts: !entry.only_broadcasts,
            broadcasts: entry.only_broadcasts || !reaction.was_sent_in_turn,
            retransmits: !timers.is_empty(),
        }
    }
}

/// One step of `actor`, and the timers that are armed after it.
pub(super) fn react(
    entry: &Entry,
    machine: &mut Machine,
    actor: Id,
    input: &Input,
) -> (Reaction, Vec<Timer>) {
    let reaction = match &entry.vigil {
        // A state may hold a million messages, so none is copied.
        Some(vigil) => vigil.react(Call { actor, state: None, input: input.clone() }, machine),
        None => machine.react(input),
    };
    let timers = if reaction.abort.is_none() { machine.timers() } else { Vec::new() };
    (reaction, timers)
}
