//! Where a protocol first departs from a sound one that has the same packets.

use super::{foreign, words};
use crate::trace::Run;
use cykas_checkers::{Id, MessageId};

pub(super) struct Divergence {
    pub(super) time: usize,
    /// What this step is, like "the first difference from cykas, which transmits nothing".
    pub(super) words: String,
}

impl Divergence {
    /// In a run that goes wrong: the first step in which the two act differently, after the first
    /// in which a field of the same name differs, if that comes sooner.
    pub(super) fn all(run: &Run) -> Vec<Self> {
        let mut all = Vec::new();
        let peer = run.setup().of_sound_peer().and_then(|peer| Run::new(&peer).ok());
        let (Some((end, _)), Some(mut peer)) = (&run.finding, peer) else { return all };
        let name = peer.config().protocol.clone();
        for (time, frame) in (1..=*end).zip(&run.frames) {
            if peer.take(&frame.step).is_err() {
                break;
            }
            if let Some(instead) = other_action(run, &peer, time) {
                let first = if all.is_empty() { "difference" } else { "difference in action" };
                let words = format!("the first {first} from {name}, which {instead}");
                all.push(Self { time, words });
                break;
            }
            // The peer for multicast shows the same state in other words.
            let may_compare = all.is_empty() && !run.config().multicasts();
            if let Some((field, value)) = other_field(run, &peer, time).filter(|_| may_compare) {
                let value = foreign::bounded(value);
                let words = format!("the first difference from {name}, whose {field} is {value}");
                all.push(Self { time, words });
            }
        }
        all
    }

    /// For a rendering that cannot mark the step itself.
    pub(super) fn sentence(self) -> String {
        format!("step {} is {}", self.time, self.words)
    }
}

/// What `peer` does in a step, if that is not what `run` does.
fn other_action(run: &Run, peer: &Run, time: usize) -> Option<String> {
    (acts(run, time) != acts(peer, time)).then(|| match words::effects(peer, time) {
        none if none.is_empty() => "transmits nothing".to_owned(),
        fewer if words::effects(run, time).starts_with(&fewer) => format!("only {fewer}"),
        others => others,
    })
}

type Transmission<'a> = (Id, &'a str, &'a [MessageId]);

fn acts(run: &Run, time: usize) -> (Vec<(MessageId, Id)>, Vec<Transmission<'_>>) {
    let mut packets: Vec<_> =
        run.transmitted(time).map(|f| (f.to, &*f.kind, &*f.messages)).collect();
    packets.sort_unstable();
    (run.frames[time - 1].delivered().collect(), packets)
}

/// A field of `peer` after a step, if `run` had the same value before the step and has another now.
fn other_field<'a>(run: &Run, peer: &'a Run, time: usize) -> Option<&'a (String, String)> {
    let actor = run.frames[time - 1].turns.first()?.actor;
    let value = |run: &Run, time: usize, name: &str| {
        let mut fields = run.snapshots[time].actors[actor].fields.iter();
        fields.find(|(known, _)| known == name).map(|(_, value)| value.clone())
    };
    let agree = |time, name| value(run, time, name) == value(peer, time, name);
    let mut fields = peer.snapshots[time].actors[actor].fields.iter();
    fields.find(|(name, _)| agree(time - 1, name.as_str()) && !agree(time, name))
}
