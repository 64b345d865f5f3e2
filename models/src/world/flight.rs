//! What the plain system needs of Stateright's networks, beyond their own steps.

use crate::Id;
use crate::actor::machine::Packet;
use stateright::actor::{Envelope, Network};

/// Each copy of each packet, with its two ends. `Network::iter_all` does not serve: it miscounts
/// copies, and never ends on a FIFO channel.
pub(super) fn packets(network: &Network<Packet>) -> Vec<(Id, Id, &Packet)> {
    match network {
        Network::Ordered(channels) => (channels.iter())
            .flat_map(|(&(from, to), queue)| queue.iter().map(move |p| (from.into(), to.into(), p)))
            .collect(),
        Network::UnorderedNonDuplicating(copies) => (copies.iter())
            .flat_map(|(e, &count)| {
                std::iter::repeat_n((e.src.into(), e.dst.into(), &e.msg), count)
            })
            .collect(),
        Network::UnorderedDuplicating(..) => unreachable!("never set"),
    }
}

/// The packets that a sender which died in mid-step may never have transmitted.
pub(super) fn last_packets(network: &Network<Packet>) -> Vec<(Id, Id, &Packet)> {
    let mut all = packets(network);
    all.reverse();
    let is_fifo = matches!(network, Network::Ordered(_));
    all.dedup_by(
        |one, other| if is_fifo { (one.0, one.1) == (other.0, other.1) } else { one == other },
    );
    all
}

/// Loses all packets on the channels that `is_cut`.
pub(super) fn cut(network: &mut Network<Packet>, is_cut: impl Fn(Id, Id) -> bool) {
    match network {
        Network::Ordered(channels) => {
            channels.retain(|&(from, to), _| !is_cut(from.into(), to.into()))
        }
        Network::UnorderedNonDuplicating(copies) => {
            copies.retain(|e, _| !is_cut(e.src.into(), e.dst.into()))
        }
        Network::UnorderedDuplicating(..) => unreachable!("never set"),
    }
}

/// Adds a copy of a packet, or removes its last one.
pub(super) fn recount(network: &mut Network<Packet>, envelope: Envelope<Packet>, is_copied: bool) {
    match network {
        Network::Ordered(channels) => {
            assert!(!is_copied, "a FIFO network duplicates nothing");
            channels.get_mut(&(envelope.src, envelope.dst)).and_then(|queue| queue.pop_back());
            channels.retain(|_, queue| !queue.is_empty());
        }
        Network::UnorderedNonDuplicating(copies) => {
            let count = copies.entry(envelope).or_default();
            *count = if is_copied { *count + 1 } else { *count - 1 };
            copies.retain(|_, count| *count > 0);
        }
        Network::UnorderedDuplicating(..) => unreachable!("never set"),
    }
}
