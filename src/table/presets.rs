//! The built-in tables.

use super::Row;
use cykas_models::Network;
use cykas_models::internal::{Catalogue, Entry, Needs};
use serde_json::{Value, json};

fn rows(rows: Value) -> Vec<Row> {
    serde_json::from_value(rows).expect("the built-in rows are valid")
}

/// Table 1 of the paper, with its figures as notes.
pub(crate) fn paper() -> Vec<Row> {
    rows(json!([
        {"protocol": "mfss", "note": "paper: 1,543M / 527M states, depth 37, 163 s, correct"},
        {"protocol": "cykas-secret-sends", "note": "paper: 44M / 13M states, depth 43, 5 s, not correct"},
        {"protocol": "cykas", "note": "paper: 5,974M / 1,945M states, depth 49, 709 s, correct"},
    ]))
}

/// For programs: a small size, on every network.
pub(crate) fn networks() -> Vec<Row> {
    rows(
        Network::ALL.iter().map(|network| json!({"msgs": [2, 1, 1], "network": network})).collect(),
    )
}

/// The built-in protocols of [`wide`]. The rest are in [`field`] or [`guarantees`].
const WIDE: &str = "cykas mfss matrix cykas-fair cykas-secret-sends cykas-as-printed \
                    cykas-acked-yct naive-eager unordered";

/// Those and the user's protocols on every network, and then the checks that take another size to show something.
pub(crate) fn wide(catalogue: &Catalogue) -> Vec<Row> {
    let is_wide =
        |entry: &&Entry| !entry.is_built_in || WIDE.split(' ').any(|name| name == entry.name);
    let grid = catalogue.entries().iter().filter(is_wide).flat_map(|entry| {
        Network::ALL
            .iter()
            .map(|network| json!({"protocol": entry.name, "msgs": 2, "network": network}))
    });
    let others = json!([
        {"protocol": "cykas-fair"},
        {"protocol": "matrix", "actors": 2, "msgs": 2, "self_sends": true},
        {"protocol": "cykas-as-printed", "msgs": [5, 1, 1], "property": "causality"},
        {"protocol": "cykas-acked-yct", "msgs": [4, 0, 0]},
        {"protocol": "mfss", "endless": true},
        {"protocol": "cykas", "endless": true},
        {"protocol": "cykas-fair", "endless": true},
    ]);
    [rows(grid.collect()), rows(others)].concat()
}

/// Broadcast, multicast, timers, restarts, and sizes that need the symbolic search.
pub(crate) fn field() -> Vec<Row> {
    let mut all = Vec::new();
    // Each protocol with each kind of send, budget and network, all given as words.
    let mut grid = |protocols: &str, sends: &str, budgets: &[usize], networks: &str| {
        for (protocol, sends) in product(protocols, sends) {
            for (msgs, network) in
                budgets.iter().flat_map(|n| networks.split(' ').map(move |w| (n, w)))
            {
                all.push(
                    json!({"protocol": protocol, "sends": sends, "msgs": msgs, "network": network}),
                );
            }
        }
    };
    let natives = "cykas-multicast matrix kshemkalyani-singhal";
    grid("mfss cykas ses", "broadcast multicast", &[1, 2], "unordered fifo");
    grid("unordered", "broadcast", &[1, 2], "unordered");
    grid(natives, "unicast broadcast multicast", &[1, 2], "unordered");
    grid("cbcast barrier", "broadcast", &[1, 2], "unordered");
    grid("flood", "broadcast", &[1, 2], "fifo unordered");
    grid("ses hybrid", "unicast", &[2], "unordered");
    grid("hybrid", "broadcast multicast", &[1], "unordered");
    grid(&format!("{natives} cbcast barrier hybrid"), "broadcast", &[1], "lossy duplicating");
    for network in ["unordered", "lossy", "duplicating"] {
        let hybrid =
            |msgs: &[usize]| json!({"protocol": "hybrid", "msgs": msgs, "network": network});
        all.extend([hybrid(&[2, 2]), hybrid(&[2, 2, 1])]);
    }
    all.extend([
        json!({"protocol": "cykas-multicast", "no_symmetry": true}),
        json!({"protocol": "ses", "actors": 2, "msgs": 2, "self_sends": true}),
        json!({"protocol": "cykas", "msgs": 2, "restarts": 1}),
        json!({"protocol": "cykas", "msgs": 2, "restarts": 1, "property": "liveness"}),
        json!({"protocol": "cykas", "actors": 3, "msgs": 4, "search": "symbolic"}),
        json!({"protocol": "cykas", "actors": 4, "msgs": 3, "search": "symbolic"}),
        json!({"protocol": "cykas-acked-yct", "actors": 4, "msgs": 4, "search": "symbolic"}),
    ]);
    rows(all.into())
}

/// Each promise of each protocol but the faulty ones, under each thing that can go wrong. A
/// property has a row to itself, since a check ends at its first violation.
pub(crate) fn guarantees(catalogue: &Catalogue) -> Vec<Row> {
    let mut all = Vec::new();
    for entry in catalogue.entries().iter().filter(|e| !e.is_built_in || e.needs.is_some()) {
        let (own, connected) = match entry.needs {
            Some(Needs::Causal) => (Network::Causal, Network::Causal),
            Some(Needs::ReliableFifo) => (Network::Fifo, Network::Fifo),
            _ => (Network::Unordered, Network::Fifo),
        };
        let upsets = [
            json!({"crashes": 1, "network": own}),
            json!({"breaks": 1, "network": connected}),
            json!({"network": Network::Lossy}),
            json!({"network": Network::Duplicating}),
            json!({"restarts": 1, "network": own}),
        ];
        for mut row in upsets {
            // Its echoes make millions of states of three messages.
            let msgs = match (&*entry.name, row.get("restarts")) {
                ("uniform", None) => [1, 1, 0],
                ("uniform", Some(_)) => [2, 0, 0],
                _ => [2, 1, 0],
            };
            (row["protocol"], row["msgs"]) = (json!(entry.name), json!(msgs));
            for property in entry.promises.iter() {
                row["property"] = json!(property);
                all.push(row.clone());
            }
        }
    }
    rows(all.into())
}

fn product<'a>(left: &'a str, right: &'a str) -> impl Iterator<Item = (&'a str, &'a str)> {
    left.split(' ').flat_map(move |a| right.split(' ').map(move |b| (a, b)))
}
