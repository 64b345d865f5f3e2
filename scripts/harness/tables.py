"""Writes the built-in tables: as JSON, which CI checks, as a page, and one of them into the manual."""

import json
import re

from bench import ROOT, Bench, require
from markdown import table

UPSETS = ["A crash", "A break", "A lost packet", "A duplicate", "A restart"]


def as_json(bench: Bench, name: str) -> str:
    return bench.measure(bench.cykas, "table", "--only", name, "--format", "json").printed


def checked_table(bench: Bench, name: str) -> str:
    stored = as_json(bench, name)
    (bench.work / name).write_text(stored)
    # Also shows that the two runs agree.
    markdown = bench.measure(bench.cykas, "table", "--check", name, "--format", "markdown").printed
    bench.keep(f"results/{name}.json", stored)
    return without_times(markdown)


def without_times(markdown: str) -> str:
    """The time of a single run would only disagree with the benchmarks."""
    rows = [line.split("|") for line in markdown.strip().splitlines()]
    column = rows[0].index(" Time (s) ")
    return "\n".join("|".join(cells[:column] + cells[column + 1 :]) for cells in rows)


def guarantees(bench: Bench) -> None:
    """Puts the table of guarantees into the manual, with one line for all protocols that keep the same properties."""
    stored = as_json(bench, "guarantees")
    bench.keep("results/guarantees.json", stored)
    cells: dict[str, dict[str, dict[str, bool]]] = {}
    for row in json.loads(stored)["rows"]:
        require(not row["caveats"], f"a row of {row['protocol']} has caveats")
        signs = ["crashes" in row, "breaks" in row, row["network"] == "lossy", row["network"] == "duplicating", True]
        cell = cells.setdefault(row["protocol"], {}).setdefault(UPSETS[signs.index(True)], {})
        cell[row["property"]] = row["verdict"] == "holds"
    alike: dict[tuple[str, ...], list[str]] = {}
    for name, by_upset in cells.items():
        alike.setdefault(tuple(kept(by_upset[upset]) for upset in UPSETS), []).append(f"`{name}`")
    lines = [[", ".join(names), *keeps] for keeps, names in alike.items()]
    summary = table(" | ".join(["Protocol", *UPSETS]), lines)
    place = re.compile(r"(?<=harness tables`\. -->\n).*?(?=<!-- End)", re.DOTALL)
    bench.keep("docs/protocols.md", place.sub(f"\n{summary}\n\n", (ROOT / "docs/protocols.md").read_text()))


def kept(holds: dict[str, bool]) -> str:
    return "**all**" if all(holds.values()) else ", ".join(name for name in holds if holds[name]) or "none"


def write(bench: Bench) -> None:
    guarantees(bench)
    bench.publish(
        "Checking tables",
        f"""
CI runs `cykas table --check` on [paper.json](paper.json), [wide.json](wide.json) and [field.json](field.json), which
hold the same rows, and on [guarantees.json](guarantees.json), which
[the manual sums up](../docs/protocols.md#what-each-keeps-when-things-go-wrong). Depth, and the counts of a violated row, depend on the order of the search.

## The paper's Table 1

{checked_table(bench, "paper")}

The notes give the paper's own figures (Tong, Liittschwager and Kuper, on 96 threads). The verdicts agree, and the
counts cannot. The paper's states hold full vector clocks and delivery histories, and its way of generating sends is not
published. Ours forget delivered messages, and states that differ only in the actors' names count once. See
[what a verdict means](../docs/verdicts.md).

## The paper's protocols on every network

The number after a faulty network is how many faults it may commit. A row that holds says nothing of
larger sizes: `cykas-acked-yct` needs four messages from one actor to fail.

{checked_table(bench, "wide")}

## Broadcast, multicast, timers, restarts and larger sizes

A symbolic row counts [other states](../docs/symbolic.md) than the rest.

{checked_table(bench, "field")}
""",
    )
