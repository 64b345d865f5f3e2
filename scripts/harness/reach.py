"""Takes each sound protocol as far as the limits allow. Fails if a check is violated."""

import hashlib
import json
import math
from dataclasses import asdict

from bench import ROOT, Bench, Runs, replace
from markdown import table

SECONDS, MIB = 600, 8192
ACTORS = {"symbolic": (3, 4, 5), "dfs": (3, 4)}
LARGEST_BUDGET = 15
# A forecast is rough, so a size is still tried if it passes a limit by no more than this.
MARGIN = 1.1
# Each protocol with the search that does better on it.
PROTOCOLS = {
    "cykas": "symbolic",
    "mfss": "symbolic",
    "cykas-fair": "symbolic",
    "cykas-multicast --sends multicast": "symbolic",
    "matrix": "dfs",
    "ses": "dfs",
    "kshemkalyani-singhal": "dfs",
    "cbcast": "dfs",
    "barrier": "dfs",
    "flood --network fifo": "dfs",
    "hybrid": "dfs",
}
# Sizes that are run whatever their forecast.
PRIZES = {("cykas", 4, 4), ("cykas", 5, 3)}
# The checks of a job that was interrupted, so that it can go on where it stopped.
JOURNAL = ROOT / "target/reach.partial.json"

Climb = list[Runs]
"""The checks that hold with one number of actors, with budgets from 1 up."""


def check_once(bench: Bench, flags: str) -> Runs:
    journal = json.loads(JOURNAL.read_text()) if JOURNAL.exists() else {}
    of_binary = journal.setdefault(hashlib.sha256(bench.cykas.read_bytes()).hexdigest(), {})
    if flags not in of_binary:
        of_binary[flags] = asdict(bench.check(flags, exits=(0, 3)))
        if not bench.only_check:
            JOURNAL.parent.mkdir(exist_ok=True)
            replace(JOURNAL, json.dumps(journal))
    return Runs(**of_binary[flags])


def work(runs: Runs) -> float:
    """What time and memory are about proportional to. A symbolic search counts nothing that is."""
    return runs.mib if "symbolic" in runs.report else runs.states


def is_out_of_reach(actors: int, held: Climb, fewer_actors: Climb) -> bool:
    """Whether the next size in `held` is forecast to pass a limit."""
    last = work(held[-1])
    expected = last**2 / work(held[-2]) if len(held) > 1 else last
    if len(fewer_actors) > len(held):
        before, after = (work(runs) for runs in fewer_actors[len(held) - 1 :][:2])
        # Each actor gets one more message, so each brings the factor that it did among fewer.
        expected = max(expected, last * (after / before) ** (actors / (actors - 1)))
        if len(held) == 1 and "symbolic" not in held[0].report:
            # With no growth of its own to go by, the count is raised to the power that it was among fewer.
            expected = max(expected, last ** math.log(after, before))
    largest, at_start = max(held + fewer_actors, key=work), (fewer_actors or held)[0].mib
    factor = expected / work(largest) / MARGIN
    return largest.seconds * factor > SECONDS or (largest.mib - at_start) * factor > MIB


def climb(bench: Bench, protocol: str, actors: int, fewer_actors: Climb) -> tuple[Climb, str]:
    """Also says what lies past the last check that holds."""
    held: Climb = []
    for msgs in range(1, LARGEST_BUDGET + 1):
        if fewer_actors and msgs > len(fewer_actors):
            return held, f"{actors - 1}×{msgs} is already too large"
        # Start-up hides the growth of a check that is this quick.
        is_known = any(runs.seconds > 0.05 for runs in held + fewer_actors)
        is_doubtful = held and is_known and (protocol, actors, msgs) not in PRIZES
        if is_doubtful and is_out_of_reach(actors, held, fewer_actors):
            return held, f"{actors}×{msgs} is forecast to pass a limit"
        flags = f"--protocol {protocol} --search {PROTOCOLS[protocol]} --actors {actors} --msgs {msgs}"
        runs = check_once(bench, f"{flags} --timeout {SECONDS}s --max-memory {MIB}MiB")
        if runs.report["verdict"] != "holds":
            return held, f"{actors}×{msgs} ended on {runs.report['cutoff']}"
        held.append(runs)
    return held, "no check takes larger budgets"


def climb_all(bench: Bench) -> None:
    climbs: dict[tuple[str, int], tuple[Climb, str]] = {}
    for protocol in PROTOCOLS:
        held: Climb = []
        for actors in ACTORS[PROTOCOLS[protocol]]:
            held, _ = climbs[protocol, actors] = climb(bench, protocol, actors, held)
    rows = [
        [
            f"`{protocol}`",
            PROTOCOLS[protocol],
            *([f"{actors}×{len(held)}", *held[-1].cost] if held else ["none", "", ""]),
            past,
        ]
        for (protocol, actors), (held, past) in climbs.items()
    ]
    cykas = [climbs["cykas", actors][0] for actors in ACTORS["symbolic"]]
    growth = [
        [str(index + 1), *(", ".join(held[index].cost) if index < len(held) else "" for held in cykas)]
        for index in range(1, max(map(len, cykas)))
    ]
    # 3×3 has a benchmark of its own, and a second time for it would only disagree.
    growth[1][1] = "[beside SPIN](spin.md)"
    bench.publish(
        "How far each protocol can be checked",
        f"""
How far {SECONDS // 60} minutes and {MIB // 1024} GiB take each sound protocol. The budgets rise by one
message at a time, and each size runs once, with all three properties. They stop rising when a check meets a limit, or when
the next size is forecast to. Such a size was not run. The forecast carries on the growth that smaller sizes showed.

{table("Protocol | Search | Holds up to | >Time | >Peak memory | Past that", rows)}

## How Cykas grows

Time and peak memory of the symbolic search.

{table(">Messages each | >3 actors | >4 actors | >5 actors", growth)}
""",
    )
    if not bench.only_check:
        JOURNAL.unlink(missing_ok=True)
