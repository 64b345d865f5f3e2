"""The checker beside itself: one search against another, one build against another."""

import subprocess
import time
from pathlib import Path

from bench import ROOT, Bench, Runs, build, output, require
from markdown import short, table, times

# The last commit without programs, crashes, views or the reduced search.
RELEASE = "932c310"


def flags_of(label: str) -> str:
    """The flags for a check that is written like `cykas 3×2` or `cykas 2,2,1`."""
    protocol, size = label.split()
    actors, msgs = size.split("×") if "×" in size else (str(size.count(",") + 1), size)
    return f"--protocol {protocol} --actors {actors} --msgs {msgs}"


def repeat(bench: Bench, flags: str, exits: tuple[int] = (0,)) -> Runs:
    return [bench.check(flags, exits) for _ in range(bench.runs)][-1]


def symbolic(bench: Bench) -> None:
    labels = ["cykas 4×2", "cykas 3×4", "mfss 4×3", "cykas-fair 4×2", "matrix 3,2,2", "ses 3,2,2"]
    labels += ["kshemkalyani-singhal 3,2,2", "cbcast 3×2", "barrier 3×2"]
    rows: list[list[str | int]] = []
    dfs: dict[str, Runs] = {}
    for label in labels:
        peer = dfs[label] = bench.check(flags_of(label))
        ours = repeat(bench, f"{flags_of(label)} --search symbolic")
        rows.append([label, peer.states, *peer.cost, times(peer.seconds / ours.seconds), times(ours.mib / peer.mib)])
    large = repeat(bench, "--actors 4 --msgs 3 --search symbolic")
    bench.publish(
        "The symbolic search beside the depth-first one",
        f"""
Every check here is of all three properties, on {large.report["search"]["threads"]} threads, and holds. The depth-first search (dfs) runs
once, and each symbolic figure is the median of {bench.runs} runs. A speed below 1× means that dfs is the quicker.

{table("Check | >States under dfs | >Time of dfs | >Memory of dfs | >Symbolic: speed | >Symbolic: memory", rows)}

Cykas 4×3 is out of the depth-first search's reach. The symbolic search checks it in 1/{short(dfs["cykas 3×4"].seconds / large.seconds)} of the time
that dfs takes for 3×4. [reach.md](reach.md) has its times, and larger sizes.
""",
    )


def costs(bench: Bench) -> None:
    systems: list[list[str | int]] = []
    for label in ["cykas 2,2,1", "mfss 3×2", "cykas 3×2"]:
        plain, packed = bench.check(f"{flags_of(label)} --plain"), repeat(bench, flags_of(label))
        systems.append([label, plain.states, *plain.cost, packed.states, times(plain.seconds / packed.seconds)])
    endless: list[list[str | int]] = []
    for protocol, status in {"cykas": 1, "mfss": 0, "cykas-fair": 0}.items():
        runs = repeat(bench, f"--protocol {protocol} --endless", (status,))
        endless.append([protocol, runs.report["verdict"], runs.states, *runs.cost])
    config = runs.report["config"]
    bench.publish(
        "What a check costs",
        f"""
Each figure is the median of {bench.runs} runs, except that a plain search runs once.

## Packed beside plain

`--plain` is the paper's method: full vector clocks and no reduction. The default, packed system gives the same verdicts
from fewer states. A packed search this small is largely the cost of starting.

{table("Check | >States, plain | >Time, plain | >Memory, plain | >States, packed | >Speed, packed", systems)}

## Endless runs

`check --endless`, with {config["actors"]} actors and a window of {config["window"]}.

{table("Protocol | Verdict | >Unique states | >Time | >Peak memory", endless)}
""",
    )


def timed_build(checkout: Path, target: Path) -> tuple[Path, float]:
    subprocess.run(["cargo", "fetch", "--quiet", "--locked"], cwd=checkout, check=True)
    start = time.perf_counter()
    return build(checkout, "dev", target), time.perf_counter() - start


def features(bench: Bench) -> None:
    released = bench.work / "released"
    output("git", "clone", "--quiet", "--no-checkout", ROOT, released)
    output("git", "-C", released, "checkout", "--quiet", RELEASE)
    _, build_then = timed_build(released, bench.work / "then")
    dev_cykas, build_now = timed_build(ROOT, bench.work / "now")
    old_cykas = build(released, "release", bench.work / "then")

    for _ in range(3 * bench.runs):
        then, now, dev = (bench.check("", cykas=cykas) for cykas in (old_cykas, bench.cykas, dev_cykas))
        idle_then, idle_now = (bench.check("--msgs 0", cykas=cykas) for cykas in (old_cykas, bench.cykas))
    require(then.states == now.states == dev.states, "the three binaries count different states")
    for _ in range(bench.runs):
        flags = "--actors 4 --msgs 3 --search symbolic"
        symbolic_then, symbolic_now = (bench.check(flags, cykas=cykas) for cykas in (old_cykas, bench.cykas))
    require(symbolic_then.states == symbolic_now.states, "the two symbolic searches count different states")
    ratios = {
        "Time": now.seconds / then.seconds,
        "Peak memory": now.mib / then.mib,
        "Peak memory above that of a check with no messages": (now.mib - idle_now.mib) / (then.mib - idle_then.mib),
        f"Time of the symbolic search at 4×3, from {bench.runs} runs": symbolic_now.seconds / symbolic_then.seconds,
    }

    # Budgets that give each kind of send about as many states, so that caches treat them alike.
    kinds = {"unicast": "3,3,3", "broadcast": "3,3,2", "multicast": "2,2,2"}
    for _ in range(bench.runs):
        sends = {kind: bench.check(f"--protocol cykas-multicast --sends {kind} --msgs {kinds[kind]}") for kind in kinds}
    each = {kind: runs.seconds / runs.report["total_states"] for kind, runs in sends.items()}
    transitions = [
        [kind, kinds[kind], sends[kind].report["total_states"], times(each[kind] / each["unicast"])] for kind in kinds
    ]
    hybrid = [bench.check(f"--protocol hybrid --msgs 2 --early-timeouts {early}") for early in (0, 1)]
    early: list[list[str | int]] = [[count, runs.states] for count, runs in enumerate(hybrid)]
    bench.publish(
        "What the features and the first build cost",
        f"""
## A check that uses no new feature

The default check (Cykas, 3×3) beside that of commit {RELEASE}, which has no programs, crashes, views or
reduced search. The binaries run in turn, and each ratio is of the medians of {3 * bench.runs} runs.

{table(f"Today over {RELEASE} | >Ratio", [[name, times(ratio)] for name, ratio in ratios.items()])}

A check with no messages differs by {idle_now.mib - idle_then.mib:+.2f} MiB, which is mostly the size of the program.

## A transition under each kind of send

`cykas-multicast` with three actors. Each time is the median of {bench.runs} runs, over the number of transitions.

{table("`--sends` | `--msgs` | >Transitions | >Time of one, against unicast", transitions)}

## Early timeouts

`hybrid` at 3×2, which holds in both checks. [reach.md](reach.md) has the time and memory with one early timeout.

{table(">`--early-timeouts` | >Unique states", early)}

## The first `cargo run`

With the dependencies downloaded and nothing compiled, the build takes {build_now:.0f} s, which is {times(build_now / build_then)} that of {RELEASE}.
The default check then takes {times(dev.seconds / now.seconds)} as long as in a release build.
""",
    )
