//! A run's sends and deliveries, as the JSON Lines that `cykas judge` reads.

use super::timeline::{Deed, Timeline};
use super::{Workload, millis};
use crate::style::unisolated;
use serde_json::json;
use std::collections::BTreeSet;

pub(super) fn to_json_lines(timeline: &Timeline, workload: &Workload) -> String {
    let actor = |actor| unisolated(&workload.actor_name(actor));
    let message = |id| unisolated(&workload.message_name(id));
    let line = |&(time, at, deed): &(_, _, Deed)| {
        let mut line = match deed {
            Deed::Send(id) => {
                let to: Vec<_> = workload.message(id).to.iter().copied().map(actor).collect();
                json!({"actor": actor(at), "send": message(id), "to": to})
            }
            Deed::Delivery(id) => {
                json!({"actor": actor(at), "deliver": message(id), "from": actor(id.sender)})
            }
        };
        line["time_ms"] = json!(millis(time));
        format!("{line}\n")
    };
    // A judge takes an actor with no line for one whose log is missing.
    let mut idle: BTreeSet<_> = (0..workload.actors()).collect();
    timeline.deeds.iter().for_each(|(_, at, _)| _ = idle.remove(at));
    let idle = idle.into_iter().map(|at| format!("{}\n", json!({"actor": actor(at)})));
    idle.chain(timeline.deeds.iter().map(line)).collect()
}
