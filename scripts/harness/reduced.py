"""The reduced search and `--search auto`, beside the depth-first search and beside SPIN."""

import re

from bench import ROOT, Bench, output, require
from checker import flags_of, repeat
from markdown import short, table, times
from spin import count

RACES = ["cbcast 3,3,2", "flood 3,3,2 --network fifo", "matrix 3×3"]
LARGER = [
    "cbcast 4×2",
    "barrier 4×2",
    "uniform 2,2,1 --crashes 1",
    "uniform 3×2 --crashes 1",
    "cbcast 3×4",
    "cbcast 5×2",
]
LARGER_SECONDS = 50
AUTO = ["cykas 3×4", "cbcast 3×3", "cykas 3×3 --breaks 1 --property causality"]
SPIN_SIZE = (3, 2, 2)
GCC_FLAGS = "-O2 -DSAFETY -DNOBOUNDCHECK -DNOFAIR"
FAULTS = {"-DLAX": "causality", "-DSTRICT": "liveness", "-DTWICE": "integrity"}


def flags(label: str) -> str:
    protocol, size, *rest = label.split()
    return " ".join([flags_of(f"{protocol} {size}"), *rest])


def pan(bench: Bench, budgets: tuple[int, ...], switch: str = "") -> str:
    sizes = [f"-DM{actor}={budget}" for actor, budget in enumerate(budgets)]
    bench.measure("spin", *sizes, *switch.split(), "-a", ROOT / "scripts/spin/cbcast.pml")
    bench.measure("gcc", "-w", *GCC_FLAGS.split(), "-o", "pan", "pan.c")
    return "./pan"


def against_spin(bench: Bench) -> str:
    for switch, violated in FAULTS.items():
        faulty = bench.measure(pan(bench, (1, 1, 1), switch), "-n", "-w16", exits=(0, 1))
        require(f"assertion violated {violated}" in faulty.printed, f"SPIN misses the fault {switch}")
    spin = bench.measure(pan(bench, SPIN_SIZE), "-n", "-w24")
    is_complete = "errors: 0\n" in spin.printed and not re.search("not completed|too small", spin.printed)
    require(is_complete and "+ Partial Order Reduction" in spin.printed, f"SPIN disagrees:\n{spin.printed}")
    size = ",".join(map(str, SPIN_SIZE))
    ours = repeat(bench, f"--protocol cbcast --msgs {size} --search reduced --threads 1")
    return f"""On `cbcast` {size}, SPIN stores {count(spin, "states, stored"):,} states, and takes {" and ".join(spin.cost)}. The reduced search stores
{ours.states:,}, and has {times(spin.seconds / ours.seconds)} its speed, both on one thread. The model is [cbcast.pml](../scripts/spin/cbcast.pml), written
to suit SPIN's own partial-order reduction, which is on. The harness sees that each of its three assertions can fail.
It is compiled with `gcc {GCC_FLAGS}`, which is not counted, and runs once. {output("spin", "-V")}."""


def race(bench: Bench) -> None:
    races: list[list[str | int]] = []
    for label in RACES:
        # In turn, since a shared machine has its fast and its slow minutes.
        for _ in range(bench.runs):
            dfs = bench.check(f"{flags(label)} --threads 1")
            ours = repeat(bench, f"{flags(label)} --threads 1 --search reduced")
        races.append([f"`{label}`", dfs.states, *dfs.cost, ours.states, times(dfs.seconds / ours.seconds)])
    larger: list[list[str | int]] = []
    for label in LARGER:
        ours = bench.check(f"{flags(label)} --threads 1 --search reduced --timeout {LARGER_SECONDS}s", exits=(0, 3))
        ending = "holds" if ours.report["verdict"] == "holds" else f"ended on {ours.report['cutoff']}"
        larger.append([f"`{label}`", ending, ours.states, *ours.cost])
    chosen: list[list[str | int]] = []
    for label in AUTO:
        auto = bench.check(f"{flags(label)} --search auto")
        limit = f"--timeout {1.5 * auto.seconds + 1:.2f}s"
        alone = {
            search: bench.check(f"{flags(label)} --search {search} {limit}", exits=(0, 2, 3))
            for search in ("dfs", "symbolic", "reduced")
        }
        done = {search: runs.seconds for search, runs in alone.items() if '"verdict": "holds"' in runs.printed}
        best = min(done, key=lambda search: done[search])
        chosen.append([f"`{label}`", best, f"{short(done[best])} s", auto.report["search"]["strategy"], auto.cost[0]])
    bench.publish(
        "The reduced search",
        f"""
Each check in this table holds, and both searches have one thread. The depth-first search (dfs) runs {bench.runs} times, and the
reduced one {bench.runs} times after each of those. The times are medians.

{table("Check | >States under dfs | >Time of dfs | >Memory of dfs | >States, reduced | >Speed, reduced", races)}

## Larger checks

The reduced search on one thread, run once, for at most {LARGER_SECONDS} s.

{table("Check | Result | >States | >Time | >Peak memory", larger)}

## Against SPIN

{against_spin(bench)}

## `--search auto`

Each search runs once, on all threads.

{table("Check | Best search | >Its time | `auto` answered by | >Its time", chosen)}
""",
    )
