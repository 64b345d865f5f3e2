//! Violations that may be no more than one actor under two names, or a file taken for an actor.

use super::case::Case;
use super::layout::{actor_flag, flag};
use super::recording::{Actor, Fast, Naming, Spot, quote, quote_path};
use crate::report::Verdict;
use anyhow::{Result, bail, ensure};
use cykas_checkers::{Id, Property};
use std::collections::{HashMap, HashSet};

pub(super) fn refuse(case: &Case) -> Result<()> {
    if !case.instructions.needs_deliveries() {
        return Ok(());
    }
    let (recording, is_violated) = (&case.recording, case.verdict() == Verdict::Violated);
    // A delivery by no addressee plays no part in causality, so it could hide a violation too.
    let twins = addressee_twins(case).or_else(|| is_violated.then(|| sender_twins(case)).flatten());
    if let Some((spot, name, actor)) = twins {
        let [name, actor] = [name, actor].map(|actor| &recording.actors[actor].name);
        bail!(
            "\"{}\" has no log, but by the delivery at {} it may be \"{}\"; if so, add {}, and \
             if not, give it a log, even an empty one, with {}",
            quote(name),
            recording.cite_event(spot).unwrap_or_default(),
            quote(actor),
            flag("--alias", &format!("{name}={actor}")),
            actor_flag(name, "FILE"),
        );
    }
    if let [Actor { naming: Naming::FileName, file: Some(file), .. }] = recording.actors[..] {
        ensure!(
            !is_violated,
            "all of {} was taken for one actor; name the actor in each line, or if there is only \
             one, add {}",
            quote_path(&recording.files[file]),
            claim(case, 0, file)
        );
    }
    // Even if liveness is not judged, since what was not read in such a file may break an order.
    if case.violations(Property::Liveness) > 0 || !is_violated {
        case.objections.lacking().try_for_each(|actor| refuse_idler(case, actor))?;
    }
    Ok(())
}

/// `idler` misses deliveries, which means nothing if it is no actor.
fn refuse_idler(case: &Case, idler: Id) -> Result<()> {
    let (actors, log) = (&case.recording.actors, &case.recording.actors[idler]);
    let Some(file) = log.file.filter(|_| log.is_silent()) else { return Ok(()) };
    let path = &case.recording.files[file];
    ensure!(
        log.naming != Naming::DoubtfulFile,
        "{} has lines but no send or delivery, and no line names its actor; if it is no log, add \
         {}, and if its actor missed everything, add {}",
        quote_path(path),
        flag("--ignore", path),
        claim(case, idler, file)
    );
    let is_host = |host: &Actor| host.file == log.file && host.naming == Naming::FileName;
    if let Some(host) = actors.iter().position(is_host).filter(|&host| host != idler) {
        bail!(
            "{} names \"{}\", but its events name no actor; if they are that actor's, add {}, and \
             if not, {}",
            quote_path(path),
            quote(&log.name),
            claim(case, idler, file),
            claim(case, host, file)
        );
    }
    Ok(())
}

fn claim(case: &Case, actor: Id, file: usize) -> String {
    actor_flag(&case.recording.actors[actor].name, &case.recording.files[file])
}

/// Whether `name`, which lines mention, could mean `actor`. A crash accounts for an absent log.
fn may_mean(case: &Case, name: Id, actor: Id) -> bool {
    let (name, actor) = (&case.recording.actors[name], &case.recording.actors[actor]);
    name.lacks_log() || (name.file.is_none() && !actor.is_mentioned && !case.recording.ids_count_up)
}

/// A delivery by no addressee, an addressee that has no log, and the actor that delivered.
fn addressee_twins(case: &Case) -> Option<(Spot, Id, Id)> {
    let recording = &case.recording;
    case.objections.misdeliveries.first?;
    recording.spots().find_map(|(spot, event)| {
        let list = recording.addressees(recording.send_event(event.delivered()?))?;
        let name = list.iter().find(|&&name| may_mean(case, name, spot.actor))?;
        (!list.contains(&spot.actor)).then_some((spot, *name, spot.actor))
    })
}

/// A delivery from a name that has no log, that name, and an actor whose message of the same id
/// is missing there.
fn sender_twins(case: &Case) -> Option<(Spot, Id, Id)> {
    let recording = &case.recording;
    let untraced = || {
        let deliveries =
            recording.spots().filter_map(|(spot, e)| Some((spot, e.id, e.from()?.into())));
        deliveries.filter(|&(.., name): &(_, _, Id)| recording.actors[name].file.is_none())
    };
    let mut sends: HashMap<_, _, Fast> = untraced().map(|(_, id, _)| (id, Vec::new())).collect();
    for (spot, event) in
        recording.spots().filter(|(_, event)| event.is_send() && !event.is_restored())
    {
        sends.entry(event.id).and_modify(|sends| sends.push(spot));
    }
    // Where every sender has the same ids, only a sender that is missing as a whole is a sign.
    let key = |sender: Id, id: u32| (sender, if recording.ids_count_up { 0 } else { id });
    let (mut delivered, mut delivered_at) = (HashSet::<_, Fast>::default(), None);
    untraced().find_map(|(spot, id, name)| {
        let at = spot.actor;
        if delivered_at.replace(at) != Some(at) {
            let events = recording.actors[at].events.iter();
            delivered = events.filter_map(|e| Some(key(e.delivered()?.sender, e.id))).collect();
        }
        let is_due = |send: Spot| match recording.addressees(recording.event(send)) {
            Some(list) => list.contains(&at),
            None => send.actor != at || case.self_delivery == Some(true),
        };
        let send = sends[&id].iter().find(|&&send| {
            !delivered.contains(&key(send.actor, id))
                && is_due(send)
                && may_mean(case, name, send.actor)
        })?;
        Some((spot, name, send.actor))
    })
}
