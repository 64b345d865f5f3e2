//! How a subcommand with many flags lays them out in its help.

use clap::{Arg, ArgAction, Command};

/// Headings in their order, each with the flags that go under it.
type Groups = &'static [(&'static str, &'static [&'static str])];

const CHECKING: Groups = &[
    (
        "What the applications send",
        &["sends", "self-sends", "scenario", "endless", "window", "equal-payloads"],
    ),
    (
        "What may go wrong",
        &["network", "faults", "crashes", "restarts", "breaks", "early-timeouts"],
    ),
    ("What must hold", &["property", "agreement"]),
    ("Output", &["trace", "format", "verbose", "address"]),
    ("How to search", &["search", "seed", "plain", "no-symmetry", "shard"]),
];

const SIMULATING: Groups = &[("Output", &["baseline", "format", "diagram", "log"])];

const JUDGING: Groups = &[
    ("Reading the logs", &["view", "skip", "ignore", "actor", "alias", "to"]),
    ("What must hold", &["agreement", "self-delivery", "unfinished"]),
    ("Output", &["format"]),
];

/// The five flags that a newcomer needs, and the groups of the rest.
fn layout(subcommand: &str) -> Option<(&'static [&'static str; 5], Groups)> {
    Some(match subcommand {
        "check" | "explore" | "compare" => {
            (&["protocol", "exec", "actors", "msgs", "network"], CHECKING)
        }
        "sweep" => (&["protocol", "exec", "sends", "network", "timeout"], CHECKING),
        "simulate" => (&["protocol", "actors", "msgs", "bandwidth", "delay"], SIMULATING),
        "judge" => (&["send", "deliver", "crashed", "property", "diagram"], JUDGING),
        _ => return None,
    })
}

const FIRST: &str = "Start here";
const LAST: &str = "Other";

/// Puts the flags in order. One that no group lists keeps its heading, and comes after the groups.
/// If `is_brief`, only the first five show. clap's own long help takes three lines for each flag.
pub(super) fn arranged(mut command: Command, is_brief: bool) -> Command {
    let Some((first, groups)) = layout(command.get_name()) else { return command };
    let listed: Vec<_> = ([(FIRST, &first[..])].iter().chain(groups))
        .flat_map(|&(heading, flags)| flags.iter().map(move |&flag| (flag, heading)))
        .collect();
    let place = |arg: &Arg| listed.iter().position(|&(flag, _)| arg.get_long() == Some(flag));
    let mut flags: Vec<_> = command.get_arguments().filter(|arg| !arg.is_positional()).collect();
    flags.sort_by_key(|arg| match (place(arg), arg.get_help_heading()) {
        (None, None) => usize::MAX,
        (place, _) => place.unwrap_or(listed.len()),
    });
    let flags: Vec<_> = flags.into_iter().map(|arg| arg.get_id().clone()).collect();

    // clap orders the headings by their first flags, and `mut_arg` moves a flag to the end.
    for (order, id) in flags.iter().enumerate() {
        command = command.mut_arg(id, |arg| {
            let heading = place(&arg).map(|place| listed[place].1);
            let arg = arg.display_order(order).hide(is_brief && heading != Some(FIRST));
            match (heading, arg.get_help_heading()) {
                (None, Some(_)) => arg,
                _ => arg.help_heading(heading.unwrap_or(LAST)),
            }
        });
    }
    let words = match is_brief {
        true => format!("Print this; --help has all {} flags", flags.len()),
        false => "Print this; -h has only the first five flags".to_owned(),
    };
    let help = Arg::new("help").short('h').long("help").action(ArgAction::Help).help(words);
    command.disable_help_flag(true).arg(help.help_heading(LAST).display_order(flags.len()))
}
