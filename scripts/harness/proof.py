"""How the walk of `cykas prove` grows, and what the solver takes."""

from bench import ROOT, Bench, output
from markdown import short, table

# Protocol, sends, and then actors, window and secrets. Each group varies one thing.
WALKS = [
    *(("cykas", "unicast", actors, 3, 2) for actors in (3, 4, 5, 6)),
    *(("cykas", "unicast", 4, window, 2) for window in (1, 2, 4)),
    *(("cykas", "unicast", 4, 3, secrets) for secrets in (1, 3, 4)),
    ("cykas", "unicast", 5, 4, 2),
    *((protocol, "unicast", 4, 3, 2) for protocol in ("mfss", "cykas-fair")),
    *(("cykas-multicast", sends, 4, 3, 2) for sends in ("broadcast", "multicast")),
]


def write(bench: Bench) -> None:
    rows: list[list[str | int]] = []
    for protocol, sends, actors, window, secrets in WALKS:
        flags = f"--protocol {protocol} --sends {sends} --actors {actors} --window {window} --secrets {secrets}"
        walk = bench.measure(bench.cykas, "prove", *flags.split(), "--format", "json")
        rows.append([f"`{protocol}`", sends, actors, window, secrets, walk.states, *walk.cost])

    bench.measure(bench.cykas, "prove", "--protocol", "mfss", "--smt", "queries")
    queries = sorted(path.relative_to(bench.work) for path in bench.work.glob("queries/*.smt2"))
    solved = bench.measure(ROOT / "scripts/solve.sh", *queries)
    bench.publish(
        "The proof for all sizes",
        f"""
[The theorems](../docs/proof.md) are {len(queries)} queries. {output("z3", "--version")} gives each its stated answer, in
{short(solved.seconds)} s for all, one process after another. That does not depend on any size.

The walk does. Each row is one run of `cykas prove`, on one thread, and each protocol obeys the rules. States that differ only in the
names of the peers count once.

{table("Protocol | Sends | >Actors | >Window | >Secrets | >States | >Time | >Peak memory", rows)}
""",
    )
