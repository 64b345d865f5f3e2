//! Every reader against damaged files. `Ran` itself fails on a panic.

use crate::formats::READERS;
use crate::support::{Desk, fixture};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng, rngs::SmallRng};
use serde_json::{Value, json};

#[test]
fn empty_nested_newer_and_oversized_files_are_refused() {
    for (name, command, ..) in READERS {
        let read = |contents: &str| Desk::new().write("file", contents).run(command);
        read("").refuses("empty");
        read(" \n").refuses("empty");
        read(&format!("x = {}", "[".repeat(100_000))).refuses("file: ");
        read(&"{\"a\":".repeat(100_000)).refuses("file: ");
        read(
            &fixture(name)
                .replace("\"format\": 1", "\"format\": 99")
                .replace("format = 1", "format = 99"),
        )
        .refuses("upgrade");
        let desk = Desk::new();
        std::fs::File::create(desk.path("file")).unwrap().set_len(1 << 30).unwrap();
        desk.run(command).refuses("limit of 16 MiB");
    }
}

#[test]
fn a_truncated_file_is_refused() {
    let mut rng = SmallRng::seed_from_u64(1);
    for (name, command, ..) in READERS {
        let text = fixture(name);
        // A scenario cut between two values is a shorter scenario, so cut it inside a string.
        let in_a_string = |&end: &usize| text[..end].matches('"').count() % 2 == 1;
        let ends: Vec<_> =
            (0..text.trim_end().len()).filter(|&end| text.is_char_boundary(end)).collect();
        let ends: Vec<_> =
            ends.into_iter().filter(|end| name.ends_with("json") || in_a_string(end)).collect();
        for &end in ends.choose_multiple(&mut rng, 20) {
            Desk::new().write("file", &text[..end]).run(command).refuses("file: ");
        }
    }
}

#[test]
fn altered_bytes_end_in_a_verdict_or_a_cause() {
    let mut rng = SmallRng::seed_from_u64(2);
    for (name, command, ..) in READERS {
        for _ in 0..30 {
            let mut bytes = fixture(name).into_bytes();
            let place = rng.random_range(0..bytes.len());
            bytes[place] =
                if rng.random() { rng.random() } else { *b"01\"{[,-e".choose(&mut rng).unwrap() };
            let ran = Desk::new().write("file", bytes).run(command);
            assert_eq!(
                ran.status == 2,
                ran.err.starts_with("error: file"),
                "{name} at {place}: {}",
                ran.err
            );
        }
    }
}

fn leaves(value: &Value, path: String) -> Vec<String> {
    match value {
        Value::Object(fields) => {
            fields.iter().flat_map(|(key, v)| leaves(v, format!("{path}/{key}"))).collect()
        }
        Value::Array(items) => {
            (0..).zip(items).flat_map(|(i, v)| leaves(v, format!("{path}/{i}"))).collect()
        }
        _ => vec![path],
    }
}

#[test]
fn an_altered_value_never_passes_for_holds() {
    let mut rng = SmallRng::seed_from_u64(3);
    let strange =
        [json!(u64::MAX), json!(-1), json!(977), json!("\u{1b}?"), json!([[]]), json!(1e308)];
    for (name, command, ..) in READERS.into_iter().filter(|(name, ..)| name.ends_with("json")) {
        let original: Value = serde_json::from_str(&fixture(name)).unwrap();
        for path in leaves(&original, String::new()).choose_multiple(&mut rng, 40) {
            let mut altered = original.clone();
            *altered.pointer_mut(path).unwrap() = strange.choose(&mut rng).unwrap().clone();
            let ran = Desk::new().write("file", altered.to_string()).run(command);
            let informative =
                ["seconds", "collision_chance", "threads", "renamings", "max_depth", "note"];
            let is_violated_count = path.starts_with("/rows/1/") && path.ends_with("_states");
            let is_harmless =
                is_violated_count || informative.iter().any(|key| path.ends_with(key));
            assert!(ran.status != 0 || is_harmless, "{name} passes with {path} altered");
        }
    }
}
