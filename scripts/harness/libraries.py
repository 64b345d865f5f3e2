"""Checks published libraries of replicated data, through the adapters in examples/libraries."""

import json
import os
import re
import shlex
import statistics
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from bench import ROOT, Bench, output, require
from markdown import short, table, times

FOLDER = ROOT / "examples/libraries"
PROPERTIES = ("convergence", "causality", "liveness")
# The flags of each condition, and its sizes: a run of one actor's edits, and an answer that a third actor sees.
CONDITIONS = {
    "reordering": ("", ("3,0", "2,1,0")),
    "duplicates": ("--network duplicating", ("2,0", "1,1,0")),
    "a restart": ("--restarts 1", ("2,0", "1,1,0")),
}
LARGER_SECONDS = 40


@dataclass
class Library:
    adapter: str
    package: str
    # What its own documentation says, in our words.
    promise: str
    # The pairs of a condition and a property that this does not cover.
    unpromised: set[tuple[str, str]] = field(default_factory=set)
    # Shows a broken promise without the checker.
    script: str = ""
    conditions: tuple[str, ...] = tuple(CONDITIONS)
    # Sizes to try with `overwrite` alone. Those after the first have a time limit.
    larger: tuple[str, ...] = ("2,2,0",)
    remark: str = ""

    @property
    def title(self) -> str:
        manifest = json.loads((FOLDER / "node_modules" / self.package / "package.json").read_text())
        return f"`{manifest['name']}` {manifest['version']}{self.remark}"


LOSES_WHAT_WAITS = {("a restart", "convergence"), ("a restart", "liveness")}
LIBRARIES = [
    Library(
        "yjs",
        "yjs",
        "Its README says that updates may be applied in any order and more than once, and that all clients end up with "
        "the same content. It does not say that an edit waits for all that its author had seen.",
        {(condition, "causality") for condition in CONDITIONS},
        larger=("2,2,0", "2,2,1"),
    ),
    Library(
        "automerge",
        "@automerge/automerge",
        "Its API documentation says that `applyChanges` keeps a change until those that it depends on have come, and "
        "that replicas with the same changes settle a conflict alike.",
    ),
    Library(
        "loro",
        "loro-crdt",
        "Its README calls it a CRDT that merges by itself. Its API documentation says that `import` ignores what it "
        "has, and holds an update until those that it depends on have come. It tells you to save "
        "`exportPendingUpdates()` beside a snapshot, which we do.",
    ),
    Library(
        "loro-snapshot",
        "loro-crdt",
        "The same, but against that advice. Loro documents that a snapshot leaves out the updates that wait.",
        LOSES_WHAT_WAITS,
        conditions=("a restart",),
        larger=(),
        remark=", saving only the snapshot",
    ),
    Library(
        "collabs",
        "@collabs/collabs",
        "Its API documentation says that messages may be late, repeated and reordered, that replicas with the same "
        "messages have the same state, and that loading a saved state is like receiving its messages. Its guide, under "
        '"Updates and Sync", says that a message waits for all that causally precede it.',
        script="collabs-restart.mjs",
    ),
    Library(
        "automerge-preview-5",
        "automerge-preview-5",
        "An old preview. Its README says that documents with the same changes are equal, and its INTERNALS.md that "
        "changes may be given in any order, and are applied in causal order. Neither says that `save` keeps the changes "
        "that wait. Its authors found the bug below and mended it, in pull request 454 of automerge-classic.",
        LOSES_WHAT_WAITS,
        script="automerge-preview-queue.mjs",
        larger=(),
    ),
    Library(
        "automerge-preview-7",
        "automerge-preview-7",
        "A later preview, with the same promises.",
        LOSES_WHAT_WAITS,
        larger=(),
    ),
]

# What CI checks: each finding, and for each library something that holds.
QUICK: list[dict[str, object]] = [
    {"protocol": "yjs-map", "msgs": [2, 1, 0], "property": "causality"},
    {"protocol": "yjs-text", "msgs": [2, 0], "restarts": 1},
    {"protocol": "automerge-map", "msgs": [2, 0], "restarts": 1, "property": PROPERTIES},
    {"protocol": "automerge-text", "msgs": [1, 1]},
    {"protocol": "loro-text", "msgs": [2, 0], "restarts": 1, "property": PROPERTIES},
    {"protocol": "loro-snapshot-map", "msgs": [2, 0], "restarts": 1, "property": "liveness"},
    {"protocol": "collabs-map", "msgs": [2, 0], "restarts": 1, "property": "causality"},
    {"protocol": "collabs-map", "msgs": [2, 0], "restarts": 1},
    {"protocol": "collabs-text", "msgs": [2, 0], "network": "duplicating", "property": PROPERTIES},
    {"protocol": "automerge-preview-5-map", "msgs": [3, 0], "property": "liveness"},
    {"protocol": "automerge-preview-7-map", "msgs": [3, 0], "property": PROPERTIES},
]


def command(bench: Bench, words: str, flags: str) -> list[str]:
    return [str(bench.cykas), "check", "--exec", f"node run.mjs {words}", "--threads", "1", *flags.split()]


def check(bench: Bench, words: str, flags: str) -> str:
    arguments = command(bench, words, flags)
    print(shlex.join(arguments), file=sys.stderr, flush=True)
    done = subprocess.run(arguments, cwd=FOLDER, capture_output=True, text=True, check=False)
    require(done.returncode in (0, 1, 3), f"{shlex.join(arguments)} failed:\n{done.stderr}")
    return done.stdout


def report(bench: Bench, words: str, flags: str) -> Any:
    return json.loads(check(bench, words, f"{flags} --format json"))


@dataclass
class Violation:
    flags: str
    steps: list[str]
    ending: str
    throws: bool


def shortest(bench: Bench, words: str, flags: str, found: Any) -> Violation:
    steps = re.findall(r"^[ *][ \d]\d\. (.*)", check(bench, words, flags), re.MULTILINE)
    require(found["shortest"] and len(steps) == len(found["steps"]), f"{words} {flags} tells no shortest run")
    return Violation(flags, steps, found["explanation"][0], found["property"] == "panic")


def violations(bench: Bench, words: str, condition: str) -> dict[str, Violation]:
    """By property. The others hold at all sizes of the condition."""
    extra, sizes = CONDITIONS[condition]
    found: dict[str, Violation] = {}
    for size in sizes:
        # A check ends at its first violation, so the other properties get another.
        while left := [name for name in PROPERTIES if name not in found]:
            flags = f"--msgs {size} {extra}".strip()
            result = report(bench, words, f"{flags} --property {','.join(left)}")
            if result["verdict"] == "holds":
                break
            require(result["verdict"] == "violated", f"{words} {flags} is inconclusive")
            run = result["counterexample"]
            names = [run["property"]] if run["property"] in left else left
            found |= dict.fromkeys(names, shortest(bench, words, f"{flags} --property {','.join(names)}", run))
    return found


def climb(bench: Bench, library: Library) -> list[str | int]:
    promised = [name for name in PROPERTIES if ("reordering", name) not in library.unpromised]
    row: list[str | int] = []
    for size in library.larger:
        flags = f"--msgs {size} --property {','.join(promised)}" + (f" --timeout {LARGER_SECONDS}s" if row else "")
        result = report(bench, f"{library.adapter} map overwrite", flags)
        require(result["verdict"] != "violated", f"{library.adapter} fails with {flags}; add that size to CONDITIONS")
        if result["verdict"] != "holds":
            require(row, f"{library.adapter} is inconclusive with {flags}")
            return [*row[:-1], f"{size} did not end in {LARGER_SECONDS} s"]
        row = [library.title, ", ".join(promised), size, result["unique_states"], ""]
    return row


def cpu_seconds(arguments: list[str]) -> tuple[float, float]:
    """Of the checker itself, and of the programs that it started."""
    with subprocess.Popen(arguments, cwd=FOLDER, stdout=subprocess.DEVNULL) as process:
        # Until it is reaped, Linux keeps the two apart.
        os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOWAIT)
        fields = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()
    user, system, their_user, their_system = (int(ticks) / os.sysconf("SC_CLK_TCK") for ticks in fields[11:15])
    require(process.returncode == 0 and their_user, f"{shlex.join(arguments)} gave nothing to measure")
    return user + system, their_user + their_system


def overhead(bench: Bench) -> str:
    arguments = command(bench, "automerge map overwrite", f"--msgs 2,2,0 --property {','.join(PROPERTIES)}")
    runs = [cpu_seconds(arguments) for _ in range(min(bench.runs, 3))]
    ours, theirs = map(statistics.median, zip(*runs))
    ratio = (ours + theirs) / theirs
    return (
        f"Automerge's map at 2,2,0, with `overwrite` alone, takes {short(ours + theirs)} s of CPU time on one thread. "
        f"Its own process uses {short(theirs)} s of that, so the whole is **{times(ratio)}** as much, which "
        f"{'meets' if ratio <= 1.5 else 'misses'} our target of 1.5×. Runs for each median: {len(runs)}."
    )


def store_quick_rows(bench: Bench) -> None:
    rows = bench.work / "rows.json"
    rows.write_text(json.dumps({"format": 3, "rows": QUICK}))
    words = ["env", f"CYKAS={bench.cykas}", str(FOLDER / "table.sh"), "--rows", str(rows), "--format", "json"]
    bench.keep("results/libraries.json", output(*words) + "\n")


def section(library: Library, found: dict[tuple[str, str], dict[str, Violation]]) -> str:
    """`found` has the violations by kind of document and by condition."""
    rows, runs, is_broken = [], [], False
    for (kind, condition), by_property in found.items():
        rows.append([f"{kind}, with {condition}"])
        for name in PROPERTIES:
            if not (run := by_property.get(name)):
                # The runs that only reorder are runs of every condition, but its sizes are smaller.
                fails_later = name in found.get((kind, "reordering"), {})
                rows[-1].append("holds only at these sizes" if fails_later else "holds")
                continue
            is_promised = (condition, name) not in library.unpromised
            is_broken |= is_promised
            how = f"`{library.adapter} {kind}` with `{run.flags}`"
            if (line := f"{how}: {'; '.join(run.steps)}. Then {run.ending}.") not in runs:
                runs.append(line)
            verdict = "**broken**" if is_promised else "fails, never promised"
            rows[-1].append(f"{verdict}{': it throws' if run.throws else ''} (run {runs.index(line) + 1})")
    require(is_broken == bool(library.script), f"{library.adapter} needs a script if, and only if, it breaks a promise")
    parts = [f"## {library.title}", library.promise, table("Document | Convergence | Causality | Liveness", rows)]
    if runs:
        parts.append("\n".join(f"{number}. {line}" for number, line in enumerate(runs, 1)))
    if library.script:
        printed = output("node", FOLDER / "bugs" / library.script)
        link = f"[`{library.script}`](../examples/libraries/bugs/{library.script})"
        parts.append(f"Without the checker, {link} prints:\n\n```text\n{printed}\n```")
    return "\n\n".join(parts)


def write(bench: Bench) -> None:
    require((FOLDER / "node_modules").is_dir(), "run `npm ci --ignore-scripts` in examples/libraries first")
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        climbs = [pool.submit(climb, bench, library) for library in LIBRARIES if library.larger]
        pending = [
            {
                (kind, condition): pool.submit(violations, bench, f"{library.adapter} {kind}", condition)
                for kind in ("map", "text")
                for condition in library.conditions
            }
            for library in LIBRARIES
        ]
    sections = "\n\n".join(
        section(library, {key: job.result() for key, job in jobs.items()}) for library, jobs in zip(LIBRARIES, pending)
    )
    conditions = [
        [name, f"`{flags}`" if flags else "none", " and ".join(sizes)] for name, (flags, sizes) in CONDITIONS.items()
    ]
    store_quick_rows(bench)
    bench.publish(
        "Published libraries of replicated data",
        f"""
Each library's map and text is checked under Node.js {output("node", "--version")}, with all three [edits](../docs/libraries.md#the-edits) of each.
*Convergence* means that all replicas end up the same, *causality* that an edit shows only after those that its author had
seen, and *liveness* that every edit shows everywhere in the end.

{table("With | Flags | Sizes", conditions)}

Size 2,1,0 has three replicas, which make up to two edits, one and none. Updates are reordered in every row, and none is sent
again. A restart goes through the library's own save and load. "Holds" covers every run at both sizes, and nothing larger.
**Broken** means that the library's own documentation promises otherwise. "Never promised" is no bug, but something to know.

Each numbered run is a shortest one. A `delete` that finds nothing to delete only leaves its mark.
For a run's whole story, go to [`examples/libraries`](../examples/libraries), and run
`cykas check --exec 'node run.mjs yjs map'` with its two words and its flags. CI checks [some quick rows](libraries.json).

{sections}

## Larger sizes

Maps with reordering, and with `overwrite` as the only edit.

{table("Library | Holds | Size reached | >Unique states | Beyond", [job.result() for job in climbs])}

## What the checker adds

{overhead(bench)}
""",
    )
