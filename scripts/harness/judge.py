"""Measures `cykas judge` on generated logs, beside awk."""

import shutil
from pathlib import Path

from bench import Bench, Runs
from markdown import short, table, times

COURSE = ("b {round}\n", "d {sender} {round}\n")
JSON_LINES = ('{{"actor":{me},"send":{round}}}\n', '{{"actor":{me},"deliver":{round},"from":{sender}}}\n')
PATTERNS = ["--send", r"^b (?P<id>\d+)", "--deliver", r"^d (?P<from>\d+) (?P<id>\d+)"]
# What people write by hand. It checks only that each sender's messages arrive in order.
AWK = '$1 == "d" && $3 != ++seen[FILENAME, $2] { wrong++ } END { print wrong + 0 }'


def generate(folder: Path, actors: int, rounds: int, lines: tuple[str, str] = COURSE, late: bool = False) -> Path:
    """In each round every actor broadcasts, and then delivers the round's messages.

    With `late`, the last actor delivers each two rounds in the wrong order.
    """
    folder.mkdir()
    send, deliver = lines
    everyone = range(1, actors + 1)
    for me in everyone:
        with (folder / f"{me}.log").open("w") as log:
            for now in range(1, rounds + 1):
                log.write(send.format(me=me, round=now))
                due = [now] if not late or me < actors else [] if now % 2 else [now, now - 1]
                log.writelines(deliver.format(me=me, round=n, sender=sender) for n in due for sender in everyone)
    return folder


def undelivered(file: Path, broadcasts: int) -> Path:
    """One of 1,000 actors broadcasts, and there is only one delivery."""
    with file.open("w") as log:
        log.writelines(f'{{"actor":"n{actor}"}}\n' for actor in range(1000))
        log.writelines(f'{{"actor":"n0","send":"{seq}"}}\n' for seq in range(broadcasts))
        log.write('{"actor":"n1","deliver":"0"}\n')
    return file


def speed(bench: Bench) -> None:
    def judge(logs: Path, *flags: str, status: int = 0) -> Runs:
        return bench.measure(bench.cykas, "judge", logs, *flags, "--format", "json", exits=(status,))

    sizes = [(10, 10_000), (10, 100_000), (100, 100), (100, 1000)]
    sound = [generate(bench.work / f"{actors}x{rounds}", actors, rounds) for actors, rounds in sizes]
    late_logs = generate(bench.work / "late", *sizes[0], late=True)
    json_logs = generate(bench.work / "json", *sizes[0], JSON_LINES)
    lossy_logs = [undelivered(bench.work / f"{count}.jsonl", count) for count in (60_000, 600_000)]
    for _ in range(bench.runs):
        lossy = [judge(logs, status=1) for logs in lossy_logs]
        ours = [judge(logs) for logs in sound]
        awk = [bench.measure("awk", AWK, *sorted(logs.iterdir())) for logs in sound]
        late, json_lines, patterns = judge(late_logs, status=1), judge(json_logs), judge(sound[0], *PATTERNS)

    def row(label: str, runs: Runs, peer: Runs) -> list[str | int]:
        lines = runs.report["sends"] + runs.report["deliveries"]
        return [label, lines, *runs.cost, short(lines / runs.seconds / 1e6), times(runs.seconds / peer.seconds)]

    def growth(small: Runs, large: Runs) -> str:
        return f"{times(large.seconds / small.seconds)} the time and {times(large.mib / small.mib)} the memory"

    rows = [row(f"`b`/`d`, {actors} actors", runs, peer) for (actors, _), runs, peer in zip(sizes, ours, awk)]
    rows += [
        row(f"`b`/`d`, 10 actors, {late.report['violations']['causality']:,} violations", late, awk[0]),
        row("JSON Lines, 10 actors", json_lines, awk[0]),
        row("`b`/`d` read with `--send` and `--deliver`, 10 actors", patterns, awk[0]),
    ]
    losses = [[runs.report["sends"], runs.report["violations"]["liveness"], *runs.cost] for runs in lossy]
    bench.publish(
        "How fast logs are judged",
        f"""
{table("Logs | >Lines | >Time | >Peak memory | >Million lines a second | >Time over awk's", rows)}

Ten times the lines take {growth(*ours[:2])} with 10 actors, and
{growth(*ours[2:])} with 100.

Every actor broadcasts in rounds, and delivers each round before the next. The peer is a one-line awk program
({Path(shutil.which("awk") or "awk").resolve().name}) on the sound `b`/`d` logs of the same size. It checks only that each sender's messages arrive in order.
Both run on one thread. Each figure is the median of {bench.runs} runs taken in turn.

## Missing deliveries

One of 1,000 actors broadcasts, in JSON Lines, and there is only one delivery.

{table(">Broadcasts | >Missing deliveries | >Time | >Peak memory", losses)}
""",
    )
