//! Random runs, saved as real systems save them. That may cost a verdict, but never turns one round.

use super::naive::{Event, Run};
use cykas::{Judge, Verdict};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng, rngs::SmallRng};
use serde_json::json;

/// Some are the start of others, as are the ids.
const NAMES: [&str; 5] = ["ann", "anna", "bo", "bob", "cy"];
const PREFIXES: [&str; 4] =
    ["", "app-1  | ", "10:00:01 INFO {} - ", "2024-01-31T10:00:00Z [main] "];
const OTHER_LINES: [&str; 4] =
    ["listening on :80", r#"{"msg":"stats","rate":NaN}"#, "  at Node.run(Node.java:7)", "}"];
const OLDER: [&str; 7] =
    ["@.log.1", "@.1.log", "@-7.log", "@.log.old", "@.log-20240131", "@-2024-01-31.log", "@2.log"];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Format {
    Json { names_actor: bool },
    Prose,
    Course,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Way {
    Prefixed,
    Mixed,
    Rotated,
    Cut,
}

type Files = Vec<(String, Vec<String>)>;

fn clean(run: &Run, format: Format, has_from: bool) -> Files {
    let line = |at: usize, event| {
        let (Event::Send(message) | Event::Deliver(message)) = event;
        let (id, from) = (format!("m{}{}", message.0, message.1 * 5), NAMES[message.0]);
        let to = run.addressees.get(&message).filter(|_| !run.is_broadcast);
        let to: Option<Vec<_>> = to.map(|to| to.iter().map(|&to| NAMES[to]).collect());
        let from = has_from.then_some(from);
        let actor = (format == Format::Json { names_actor: true }).then_some(NAMES[at]);
        let after =
            |word, text: Option<&str>| text.map_or(String::new(), |t| format!(" {word} {t}"));
        match (format, event) {
            (Format::Course, Event::Send(_)) => format!("b {}", message.1 + 7),
            (Format::Course, _) => format!("d {} {}", message.0, message.1 + 7),
            (Format::Prose, Event::Send(_)) => {
                format!("sent {id}{}", after("to", to.map(|to| to.join(",")).as_deref()))
            }
            (Format::Prose, _) => format!("got {id}{}", after("from", from)),
            (_, Event::Send(_)) => json!({"actor": actor, "send": id, "to": to}).to_string(),
            _ => json!({"actor": actor, "deliver": id, "from": from}).to_string(),
        }
    };
    let file = |(at, log): (usize, &Vec<Event>)| {
        let name = if format == Format::Course { at.to_string() } else { NAMES[at].to_owned() };
        (name + ".log", log.iter().map(|&event| line(at, event) + "\n").collect())
    };
    run.logs.iter().enumerate().map(file).collect()
}

fn save(files: &mut Files, way: Way, rng: &mut SmallRng) {
    let chosen = rng.random_range(0..files.len());
    match way {
        Way::Prefixed => {
            for (_, lines) in files {
                let prefix = PREFIXES.choose(rng).unwrap();
                lines.iter_mut().for_each(|line| line.insert_str(0, prefix));
            }
        }
        Way::Mixed => {
            for (_, lines) in files.iter_mut() {
                for other in OTHER_LINES {
                    lines.insert(rng.random_range(0..=lines.len()), format!("{other}\n"));
                }
            }
            files.push(("run.log".into(), vec!["harness started\n".into()]));
        }
        Way::Rotated => {
            let (name, lines) = &mut files[chosen];
            // Beside `3.log`, nobody could tell `32.log` from the log of actor 32.
            let spellings = &OLDER[..OLDER.len() - usize::from(name.starts_with(char::is_numeric))];
            let older = spellings.choose(rng).unwrap().replace('@', name.trim_end_matches(".log"));
            let older = (older, lines.drain(..rng.random_range(0..=lines.len())).collect());
            // The newest part may have a number too.
            if older.0.ends_with("-7.log") && name.starts_with(char::is_alphabetic) && rng.random()
            {
                *name = name.replace(".log", "-8.log");
            }
            files.push(older);
        }
        Way::Cut => {
            if let Some(last) = files[chosen].1.last_mut().filter(|last| last.len() > 2) {
                last.truncate(rng.random_range(1..last.len() - 1));
            }
        }
    }
}

fn judge(files: &Files, format: Format) -> Judge {
    let judge =
        files.iter().fold(Judge::new(), |judge, (name, lines)| judge.log(name, lines.concat()));
    if format == Format::Prose { judge.patterns(super::SEND, super::DELIVER) } else { judge }
}

#[test]
fn no_way_of_saving_a_log_gives_the_opposite_verdict() {
    let json = |names_actor| Format::Json { names_actor };
    let ways = [Way::Prefixed, Way::Mixed, Way::Rotated, Way::Cut];
    let (mut kept, mut withheld) = ([0; 2], 0);
    for seed in 0..200 {
        let mut rng = SmallRng::seed_from_u64(seed);
        let run = Run::random(&mut rng, seed % 2 == 1);
        let formats = [json(true), json(false), Format::Prose, Format::Course];
        let format = *formats[..3 + usize::from(run.is_broadcast)].choose(&mut rng).unwrap();
        let files = clean(&run, format, rng.random());
        let expected = judge(&files, format).run().map(|judgement| judgement.verdict());
        let Some(expected) = expected.ok().filter(|_| run.crashed.is_none()) else { continue };
        // Each way by itself, and then several at once.
        let several: Vec<_> = ways.into_iter().filter(|_| rng.random()).collect();
        for ways in ways.chunks(1).chain([&several[..]]) {
            let mut saved = files.clone();
            ways.iter().for_each(|&way| save(&mut saved, way, &mut rng));
            match judge(&saved, format).run() {
                Ok(judgement) if judgement.verdict() != Verdict::Inconclusive => {
                    let verdict = judgement.verdict();
                    assert_eq!(verdict, expected, "seed {seed}: {saved:?}\n{judgement}");
                    kept[usize::from(expected == Verdict::Holds)] += 1;
                }
                _ => {
                    let is_harmless = matches!(ways, [Way::Prefixed | Way::Mixed]);
                    assert!(!is_harmless || format == Format::Course, "seed {seed}: {saved:?}");
                    withheld += 1;
                }
            }
        }
    }
    assert!(kept[0] > 50 && kept[1] > 50 && withheld > 50, "{kept:?}, {withheld}");
}
