"""Takes each sound protocol as far as the limits allow. Fails if a check is violated."""

import hashlib
import json
from dataclasses import asdict, dataclass

from bench import ROOT, Bench, Runs, replace
from markdown import table

SECONDS, MIB = 20, 8192
TRIAL_SECONDS = 3
ACTORS = (3, 4, 5)
LARGEST_BUDGET = 15
SEARCHES = ("dfs", "symbolic", "reduced")
PROTOCOLS = [
    "cykas",
    "mfss",
    "cykas-fair",
    "cykas-multicast --sends multicast",
    "matrix",
    "ses",
    "kshemkalyani-singhal",
    "cbcast",
    "barrier",
    "flood --network fifo",
    "hybrid",
    "reliable",
    "uniform",
    "sequencer",
    "or-set --network causal",
]
# The paper's own protocol gets more time for this one size.
PRIZE, PRIZE_SECONDS = ("cykas", 4, 4), 300
# The checks of a job that was interrupted, so that it can go on where it stopped.
JOURNAL = ROOT / "target/reach.partial.json"


@dataclass
class Climb:
    held: list[Runs]
    """The checks that hold with one number of actors, with budgets from 1 up."""
    past: str
    """What became of the next size."""


def check_once(bench: Bench, flags: str, exits: tuple[int, ...]) -> Runs:
    journal = json.loads(JOURNAL.read_text()) if JOURNAL.exists() else {}
    of_binary = journal.setdefault(hashlib.sha256(bench.cykas.read_bytes()).hexdigest(), {})
    if flags not in of_binary:
        of_binary[flags] = asdict(bench.check(flags, exits))
        if not bench.only_check:
            JOURNAL.parent.mkdir(exist_ok=True)
            replace(JOURNAL, json.dumps(journal))
    return Runs(**of_binary[flags])


def climb(bench: Bench, protocol: str, search: str, actors: int, most: int, seconds: int) -> Climb:
    held: list[Runs] = []
    for msgs in range(1, most + 1):
        limit = PRIZE_SECONDS if (protocol, actors, msgs) == PRIZE else seconds
        flags = f"--protocol {protocol} --search {search} --actors {actors} --msgs {msgs}"
        runs = check_once(bench, f"{flags} --timeout {limit}s --max-memory {MIB}MiB", exits=(0, 2, 3))
        if not runs.printed:
            return Climb(held, f"{actors}×{msgs} is refused")
        if runs.report["verdict"] != "holds":
            return Climb(held, f"{actors}×{msgs} ended on {runs.report['cutoff']}")
        held.append(runs)
    return Climb(held, "no check takes larger budgets" if most == LARGEST_BUDGET else "as far as with fewer actors")


def best_search(bench: Bench, protocol: str) -> str:
    def standing(search: str) -> tuple[int, float]:
        held = climb(bench, protocol, search, ACTORS[0], LARGEST_BUDGET, TRIAL_SECONDS).held
        return -len(held), held[-1].seconds if held else 0

    return min(SEARCHES, key=standing)


def climb_all(bench: Bench) -> None:
    climbs: dict[tuple[str, int], Climb] = {}
    rows = []
    for protocol in PROTOCOLS:
        search, most = best_search(bench, protocol), LARGEST_BUDGET
        for actors in ACTORS:
            done = climbs[protocol, actors] = climb(bench, protocol, search, actors, most, SECONDS)
            most = len(done.held)
            reach = [f"{actors}×{most}", *done.held[-1].cost] if done.held else ["none", "", ""]
            rows.append([f"`{protocol}`", search, *reach, done.past])
            if not done.held:
                break
    cykas = [climbs["cykas", actors].held for actors in ACTORS]
    growth = [
        [str(index + 1), *(", ".join(held[index].cost) if index < len(held) else "" for held in cykas)]
        for index in range(1, max(map(len, cykas)))
    ]
    # 3×3 has a benchmark of its own, and a second time for it would only disagree.
    growth[1][1] = "[beside SPIN](spin.md)"
    bench.publish(
        "How far each protocol can be checked",
        f"""
How far {SECONDS} s and {MIB // 1024} GiB take each sound protocol, with the properties that it promises. Its search is the one that gets
furthest with {ACTORS[0]} actors in {TRIAL_SECONDS} s. The budgets rise by one message at a time, until a check meets a limit or they are as large as
with one actor fewer. Each size runs once, on all threads. Only `{PRIZE[0]}` {PRIZE[1]}×{PRIZE[2]} gets more time: {PRIZE_SECONDS} s.

{table("Protocol | Search | Holds up to | >Time | >Peak memory | Past that", rows)}

## How Cykas grows

Time and peak memory.

{table(">Messages each | >3 actors | >4 actors | >5 actors", growth)}
""",
    )
    if not bench.only_check:
        JOURNAL.unlink(missing_ok=True)
