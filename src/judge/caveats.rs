//! What a verdict on recorded logs leaves out, or takes on trust.

use super::case::Case;
use super::convergence::Doubt;
use super::layout::{deliveries, flag, listed};
use super::recording::{Actor, Naming, Recording, is_number, quote_path};
use crate::report::Caveat;
use crate::style::{defused, plural};
use cykas_checkers::{Agreement, Id, Property};

pub(super) fn all(case: &Case) -> Vec<Caveat> {
    let (recording, objections) = (&case.recording, &case.objections);
    let one_run = "the verdict covers this one run; another may order its messages differently";
    let unfinished = format!(
        "--unfinished leaves {} out, so a message may never be delivered",
        case.instructions.eventual()
    );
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
        (
            "no-deliveries",
            (!case.has_pair && case.instructions.needs_deliveries()).then(|| no_pair.into()),
        ),
        ("one-actor", (recording.actors.len() == 1).then(|| one_actor.into())),
        ("silent-actor", silent_actor(case)),
        ("one-addressee", one_addressee(case)),
        ("suspected-crash", suspected_crash(case)),
        ("crashed", crashed(case)),
        ("unknown-order", unknown_order(case)),
        ("no-view", no_view(case)),
        ("view-order", view_order(case)),
        ("unfinished", case.instructions.unfinished.then_some(unfinished)),
        ("cut-line", cut_lines(case)),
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
    let has_no_from = case.recording.event(spot).from().is_none();
    let place = case.recording.cite_event(spot).filter(|_| has_no_from)?;
    Some(format!(
        "no log sends what {place} delivers, and only `from` could tell whether its sender is an \
         actor whose log is cut or absent; log it with each delivery"
    ))
}

/// An actor that misses deliveries, and exists only by one line or by the name of a file.
fn silent_actor(case: &Case) -> Option<String> {
    let recording = &case.recording;
    // A numbered file is plainly an actor's.
    let is_unsure = |actor: &Actor| {
        actor.is_silent()
            && (actor.named_at.is_some()
                || (actor.naming != Naming::Stated && !is_number(&actor.name)))
    };
    let silent = case.objections.lacking().find(|&actor| is_unsure(&recording.actors[actor]))?;
    let actor = &recording.actors[silent];
    let place = actor.origin()?;
    let ignore = if place.line > 0 { &actor.name } else { &recording.files[place.file] };
    (case.violations(Property::Liveness) > 0).then(|| {
        format!(
            "only {} makes {} an actor; if it is none, add {}",
            recording.cite(place),
            recording.called(silent),
            flag("--ignore", ignore)
        )
    })
}

/// The only actor that delivers, if it sends nothing, and the others are blamed for broadcasts.
fn sole_deliverer(case: &Case) -> Option<Id> {
    let recording = &case.recording;
    let delivers = |&at: &Id| recording.actors[at].events.len() > recording.actors[at].sends.len();
    let mut deliverers = (0..recording.actors.len()).filter(delivers);
    let only = deliverers.next().filter(|_| deliverers.next().is_none())?;
    let senders = recording.actors.iter().filter(|actor| !actor.sends.is_empty()).count();
    let is_blamed = case.violations(Property::Liveness) > 0 && !recording.has_lists();
    (is_blamed && senders > 1 && recording.actors[only].sends.is_empty()).then_some(only)
}

fn one_addressee(case: &Case) -> Option<String> {
    let only = sole_deliverer(case)?;
    Some(format!(
        "only {} delivers, but each send was taken for a broadcast; if they all go to it, add {}",
        case.recording.called(only),
        flag("--to", &case.recording.actors[only].name)
    ))
}

/// The fewest actors, half at most, that every missing delivery is either at or from.
fn suspected_crash(case: &Case) -> Option<String> {
    let (actors, missing_at) = (&case.recording.actors, &case.objections.missing_at);
    if case.violations(Property::Liveness) == 0 || sole_deliverer(case).is_some() {
        return None;
    }
    let mut suspects: Vec<_> = case.objections.lacking().collect();
    suspects.sort_by_key(|&actor| std::cmp::Reverse(missing_at[actor]));
    let mut rank = vec![usize::MAX; actors.len()];
    suspects.iter().enumerate().for_each(|(place, &actor)| rank[actor] = place);
    let senders = (0..actors.len()).filter(|&sender| !actors[sender].is_crashed);
    let pairs = senders.flat_map(|sender| suspects.iter().map(move |&to| (sender, to)));
    let missing = pairs.filter(|&(sender, to)| case.objections.has_gap[sender][to]);
    let last = missing.map(|(sender, to)| rank[to].min(rank[sender])).max()?;
    let chosen: Vec<_> =
        (0..actors.len()).filter(|&a| rank[a] <= last || actors[a].is_crashed).collect();
    let names: Vec<_> = chosen.iter().map(|&actor| actors[actor].name.as_str()).collect();
    let can_be_typed = |name: &&str| !name.contains(',') && defused(name) == *name;
    if 2 * chosen.len() > actors.len() || !names.iter().all(can_be_typed) {
        return None;
    }
    let new = chosen.iter().filter(|&&actor| !actors[actor].is_crashed);
    Some(format!(
        "the missing deliveries centre on {}; if that is due to a crash, add {}",
        listed(new.map(|&actor| case.recording.called(actor))),
        flag("--crashed", &names.join(","))
    ))
}

fn crashed(case: &Case) -> Option<String> {
    let recording = &case.recording;
    let names = those(recording, |actor| actor.is_crashed)?;
    if !case.instructions.needs_deliveries() {
        return Some(format!("{names} crashed, and only the views of survivors are compared"));
    }
    let agreement = match case.instructions.agreement {
        Agreement::Uniform => String::new(),
        other => format!("with --agreement {} ", other.name()),
    };
    let unlogged = recording.events().filter(|event| event.is_restored()).count();
    let absent = those(recording, |actor| actor.file.is_none());
    Some(format!(
        "{names} crashed, which {agreement}excuses {} and {}{}",
        deliveries(case.objections.excused, "missing "),
        plural(unlogged, "unlogged send"),
        absent.map(|names| format!("; there is no log of {names}")).unwrap_or_default()
    ))
}

fn unknown_order(case: &Case) -> Option<String> {
    let causality = case.objections.causality.doubtful.first;
    let causality = causality.filter(|_| case.instructions.checks(Property::Causality));
    let (spot, ()) = causality.or(case.objections.fifo.doubtful.first)?;
    let place = case.recording.cite_event(spot)?;
    Some(format!(
        "whether the delivery at {place} came too soon depends on the order of sends that a crash \
         kept out of the log; flush the log after each send"
    ))
}

fn no_view(case: &Case) -> Option<String> {
    let sentence = |(doubt, words): (Doubt, &str)| {
        let actors = case.views.doubts.iter().filter(|(_, why)| *why == doubt);
        let names = listed(actors.map(|&(actor, _)| case.recording.called(actor)));
        (!names.is_empty()).then(|| format!("{words} {names}"))
    };
    let kinds = [
        (Doubt::Absent, "there is no view of"),
        (Doubt::Stale, "a send or a delivery follows the last view of"),
        (Doubt::Cut, "a cut line may hide the last view of"),
    ];
    let text =
        kinds.into_iter().filter_map(sentence).reduce(|text, part| format!("{text}; {part}"))?;
    Some(format!("{text}; have each actor log its view once more as it ends"))
}

fn view_order(case: &Case) -> Option<String> {
    let view = |actor: Id| case.recording.actors[actor].view.as_ref();
    let shuffled = case.views.doubts.iter().find(|(_, why)| *why == Doubt::Shuffled);
    let actor = shuffled.map(|&(actor, _)| actor).or_else(|| {
        let [one, other] = case.views.split?;
        view(one)?.is_anagram_of(view(other)?).then_some(other)
    })?;
    Some(format!(
        "the view at {} may differ only in the order of its parts; if that has no meaning, as in \
         a set, sort them before logging",
        case.recording.cite(view(actor)?.place)
    ))
}

fn cut_lines(case: &Case) -> Option<String> {
    let recording = &case.recording;
    let sentence = |is_kept, verb| {
        let cuts = recording.cuts.iter().filter(|cut| cut.is_kept == is_kept);
        let places: Vec<_> = cuts.map(|cut| recording.cite(cut.place)).collect();
        let lines = plural(places.len(), "last line");
        (!places.is_empty())
            .then(|| format!("{verb} {lines} cut short: {}", listed(places.into_iter())))
    };
    let advice = "such a line may hide an event; if the log stops there, add --crashed ACTOR or \
                  --unfinished, and if the line is whole, give it a line end";
    let parts = [
        sentence(false, "left out"),
        sentence(true, "took from the deliveries the addressees of"),
        case.has_odd_cut().then(|| advice.to_owned()),
    ];
    parts.into_iter().flatten().reduce(|text, part| format!("{text}; {part}"))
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
