//! What a verdict on recorded logs leaves out, or takes on trust.

use super::case::Case;
use super::layout::{deliveries, listed};
use super::recording::{Actor, Handover, Recording, Spot, quote_path};
use crate::report::Caveat;
use crate::style::{plural, safe};
use cykas_checkers::Property;

pub(super) fn all(case: &Case) -> Vec<Caveat> {
    let (recording, objections) = (&case.recording, &case.objections);
    let one_run = "the verdict covers this one run; another may order its messages differently";
    let unfinished = "--unfinished leaves liveness out, so a message may never be delivered";
    let no_pair = "no logged message is both sent and delivered, so the logs show nothing to hold";
    let one_actor = "the logs show only one actor; if there were more, add their files, or name \
                     the actor in each line";
    let never_sent =
        "a delivery has no send, so a log may be incomplete; judge integrity to see it";
    let hides_never_sent =
        objections.has_never_sent && !case.instructions.checks(Property::Integrity);
    let caveats = [
        ("no-log", no_log(recording)),
        ("no-send", unknown_sender(case)),
        ("no-send", hides_never_sent.then(|| never_sent.into())),
        ("no-deliveries", (!case.has_pair).then(|| no_pair.into())),
        ("one-actor", (recording.actors.len() == 1).then(|| one_actor.into())),
        ("suspected-crash", suspected_crash(case)),
        ("crashed", crashed(case)),
        ("unknown-order", unknown_order(case)),
        ("unfinished", case.instructions.unfinished.then(|| unfinished.into())),
        ("cut-line", cut_lines(recording)),
        ("skipped-lines", skipped_lines(recording)),
        ("skipped-files", skipped_files(recording)),
        ("one-run", Some(one_run.into())),
    ];
    caveats.into_iter().filter_map(|(kind, text)| Some(Caveat::new(kind, text?))).collect()
}

fn those(recording: &Recording, test: impl Fn(&Actor) -> bool) -> Option<String> {
    let chosen = (0..recording.actors.len()).filter(|&actor| test(&recording.actors[actor]));
    Some(listed(chosen.map(|actor| recording.called(actor)))).filter(|names| !names.is_empty())
}

fn cite(recording: &Recording, spot: Spot) -> Option<String> {
    Some(recording.cite(recording.place(spot)?))
}

fn no_log(recording: &Recording) -> Option<String> {
    let names = those(recording, Actor::lacks_log)?;
    let place = recording.actors.iter().find(|actor| actor.lacks_log())?.named_at?;
    Some(format!(
        "there is no log of {names} (see {}), only of {}; add what is missing, or use --crashed",
        recording.cite(place),
        those(recording, |actor| actor.file.is_some())?
    ))
}

fn unknown_sender(case: &Case) -> Option<String> {
    let (spot, ()) = case.objections.untraced.first?;
    let has_no_from =
        matches!(case.recording.event(spot).handover, Handover::Deliver { from: None, .. });
    let place = cite(&case.recording, spot).filter(|_| has_no_from)?;
    Some(format!(
        "no log sends what {place} delivers, and only `from` could tell whether its sender is an \
         actor whose log is cut or absent; log it with each delivery"
    ))
}

/// The fewest actors, half at most, that every missing delivery is either at or from.
fn suspected_crash(case: &Case) -> Option<String> {
    let (actors, missing_at) = (&case.recording.actors, &case.objections.missing_at);
    if case.violations(Property::Liveness) == 0 {
        return None;
    }
    let mut suspects: Vec<_> = (0..actors.len()).filter(|&actor| missing_at[actor] > 0).collect();
    suspects.sort_by_key(|&actor| std::cmp::Reverse(missing_at[actor]));
    let mut rank = vec![usize::MAX; actors.len()];
    suspects.iter().enumerate().for_each(|(place, &actor)| rank[actor] = place);
    let missing = case
        .monitor
        .undelivered()
        .filter(|&(message, to)| missing_at[to] > 0 && !actors[message.sender].is_crashed);
    let last = missing.map(|(message, to)| rank[to].min(rank[message.sender])).max()?;
    let chosen: Vec<_> =
        (0..actors.len()).filter(|&a| rank[a] <= last || actors[a].is_crashed).collect();
    if 2 * chosen.len() > actors.len() {
        return None;
    }
    let names = chosen.iter().map(|&actor| safe(&actors[actor].name)).collect::<Vec<_>>().join(",");
    let is_plain = names.chars().all(|c| c.is_alphanumeric() || ",-_.:".contains(c));
    let names = if is_plain { names.as_str().into() } else { shlex::try_quote(&names).ok()? };
    let new = chosen.iter().filter(|&&actor| !actors[actor].is_crashed);
    Some(format!(
        "the missing deliveries centre on {}; if that is due to a crash, add --crashed {names}",
        listed(new.map(|&actor| case.recording.called(actor)))
    ))
}

fn crashed(case: &Case) -> Option<String> {
    let recording = &case.recording;
    let names = those(recording, |actor| actor.is_crashed)?;
    let unlogged = recording.events().filter(|event| event.line == 0).count();
    let absent = those(recording, |actor| actor.file.is_none());
    Some(format!(
        "{names} crashed, which excuses {} and {}{}",
        deliveries(case.objections.excused, "missing "),
        plural(unlogged, "unlogged send"),
        absent.map(|names| format!("; there is no log of {names}")).unwrap_or_default()
    ))
}

fn unknown_order(case: &Case) -> Option<String> {
    let (spot, ()) = case.objections.doubtful_overtakings.first?;
    let place =
        cite(&case.recording, spot).filter(|_| case.instructions.checks(Property::Causality))?;
    Some(format!(
        "whether the delivery at {place} came too soon depends on the order of sends that a crash \
         kept out of the log; flush the log after each send"
    ))
}

fn cut_lines(recording: &Recording) -> Option<String> {
    let cut = &recording.left_out.cut_lines;
    let places = listed(cut.iter().map(|&place| recording.cite(place)));
    (!cut.is_empty())
        .then(|| format!("left out {} cut short: {places}", plural(cut.len(), "last line")))
}

fn skipped_lines(recording: &Recording) -> Option<String> {
    let first = recording.cite(recording.left_out.first_line?);
    let lines = plural(recording.left_out.lines as usize, "line");
    Some(format!("skipped {lines} with no send or delivery, starting at {first}"))
}

fn skipped_files(recording: &Recording) -> Option<String> {
    let files = &recording.left_out.files;
    let names = listed(files.iter().map(|name| quote_path(name)));
    (!files.is_empty()).then(|| format!("not taken for an actor's log: {names}"))
}
