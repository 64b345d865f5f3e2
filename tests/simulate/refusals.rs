//! Bad input.

use crate::support::*;

#[test]
fn bad_input_names_its_cause_and_fix() {
    let folder = folder_with(LONG_JOB);
    std::fs::write(folder.path().join("many.toml"), BROADCAST).unwrap();
    for (line, advice) in [
        ("simulate --bandwidth 0kBps", "above zero"),
        ("simulate --bandwidth 50kbps", "50kBps for bytes, or 50kbit/s for bits"),
        ("simulate --bandwidth 50", "with its unit"),
        ("simulate --delay -5ms", "with its unit"),
        ("simulate --hotspots 5", "above 1"),
        ("simulate --job-share 101%", "above 1"),
        ("simulate --payload 2GB", "up to 1GB"),
        ("simulate --processes 1", "use 2 to 1000"),
        ("simulate --processes 1000 --msgs 101", "use 1 to 100"),
        ("simulate --protocol cykaz", "did you mean cykas?"),
        ("simulate --diagram d.svg", "use a small --scenario"),
        ("simulate --scenario s.toml --diagram no/d.svg", "folder does not exist"),
        ("simulate --scenario s.toml --msgs 3", "cannot be used with"),
        ("simulate --loss 100%", "below 100%"),
        ("simulate --loss 5", "above 1"),
        ("simulate --jitter 2", "with its unit"),
        ("simulate --timer 0ms", "above zero"),
        ("simulate --protocol cykas,cbcast --sends unicast", "cbcast only broadcasts"),
        ("simulate --protocol flood --sends multicast", "use --sends broadcast"),
        ("simulate --protocol flood --scenario s.toml", "\"m1\" is not a broadcast"),
        ("simulate --sends unicast --scenario many.toml", "drop --sends unicast"),
        ("simulate --group 2", "use --sends multicast"),
        ("simulate --sends multicast --group 0", "use 1 to 9"),
        ("simulate --sends multicast --group 4 --actors 4", "use 1 to 3"),
        ("simulate --sends broadcast --actors 0", "use 2 to 1000"),
        ("simulate --sends broadcast --actors 500", "499 addressees; use 1 to 4"),
        ("simulate --sends broadcast --hotspots 10%", "drop --hotspots"),
        ("simulate --sends broadcast --actors 8 --msgs 1 --diagram d.svg", "40 deliveries"),
        ("simulate --log l.jsonl", "name one protocol"),
        ("simulate --protocol cykas --log l.csv", "end the name in .jsonl"),
        ("simulate --protocol cykas --log no/l.jsonl", "folder does not exist"),
        ("simulate --protocol cykas --scenario s.toml --log s.toml", "the input too"),
        ("simulate --protocol cykas --scenario s.toml --log x --diagram ./x", "the same file"),
        ("experiment jobs --protocol cbcast", "use `experiment field`"),
        ("experiment all --out s.toml", "cannot make the folder s.toml; name another"),
        ("experiment jobs --seeds 0", "1..=100"),
        ("experiment payload --payload 5", "drop --payload"),
    ] {
        let output = cykas(folder.path(), line);
        let error = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(2), "{line}");
        assert!(error.contains(advice) && output.stdout.is_empty(), "{line}: {error}");
    }
}
