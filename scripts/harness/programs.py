"""What it costs to check a program in place of a built-in protocol."""

import platform
import shlex
import sys

from bench import ROOT, Bench, require
from markdown import short, table, times

MOST_RATIO = 5


def cost(bench: Bench) -> None:
    command = shlex.join([sys.executable, "-B", str(ROOT / "examples/programs/cykas_node.py")])
    rows: list[list[str | int]] = []
    ratios: dict[str, float] = {}
    for label, flags in {"3×3": "", "3×3, one thread": "--threads 1", "3×3, no symmetry": "--no-symmetry"}.items():
        for _ in range(bench.runs):
            ours = bench.check(flags)
            theirs = bench.measure(bench.cykas, "check", *flags.split(), "--format", "json", "--exec", command)
        require(theirs.states == ours.states, f"{label}: Python has {theirs.states} states, not {ours.states}")
        ratios[label] = theirs.seconds / ours.seconds
        rows.append(
            [label, ours.states, f"{short(ours.seconds)} s", f"{short(theirs.seconds)} s", times(ratios[label])]
        )
    bench.publish(
        "What checking a program costs",
        f"""
[Cykas in Python](../examples/programs/cykas_node.py) {platform.python_version()} beside the built-in one. Both have the same states. The program's time
includes starting it, and taking each of its steps a second time. Each figure is the median of {bench.runs} runs.

{table("Check | >Unique states | >Built in | >In Python | >Ratio", rows)}
""",
    )
    require(ratios["3×3"] <= MOST_RATIO, f"the program takes over {MOST_RATIO} times as long at 3×3")
