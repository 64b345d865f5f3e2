//! What `-h` and `--help` show.

use crate::support::cykas;

/// The flags that `help` lists under `heading`.
fn flags<'a>(help: &'a str, heading: &str) -> Vec<&'a str> {
    let section = help.split("\n\n").filter(|section| section.starts_with(heading));
    let lines = section.flat_map(str::lines).filter_map(|line| line.get(6..)?.strip_prefix("--"));
    lines.filter_map(|line| line.split(' ').next()).collect()
}

#[test]
fn five_flags_come_first_and_are_all_that_the_short_help_has() {
    for name in ["check", "sweep", "explore", "compare", "simulate", "judge"] {
        let [short, long] = ["-h", "--help"].map(|flag| cykas(&format!("{name} {flag}")).text(0));
        let first = flags(&long, "Start here:");
        assert_eq!((first.len(), &flags(&long, "")[..5]), (5, &first[..]), "{long}");
        assert_eq!(flags(&short, ""), [&first[..], &["help"]].concat(), "{short}");
        let count = flags(&long, "").len() - 1;
        assert!(short.contains(&format!("--help has all {count} flags")), "{short}");
    }
}

#[test]
fn check_starts_with_the_protocol_its_size_and_its_network() {
    let help = cykas("help check").text(0);
    assert_eq!(flags(&help, "Start here:"), ["protocol", "exec", "actors", "msgs", "network"]);
    assert_eq!(flags(&help, "Limits:"), ["threads", "timeout", "max-memory"]);
}
