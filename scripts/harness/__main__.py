"""Writes the pages under results/ and the pictures under docs/img/. Run it on an idle machine."""

import argparse
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import checker
import judge
import libraries
import pictures
import programs
import proof
import reach
import reduced
import simulator
import spin
import tables
from bench import ROOT, Bench, Failure, build

JOBS: dict[str, Callable[[Bench], None]] = {
    "pictures": pictures.draw,
    "tables": tables.write,
    "simulation": simulator.experiments,
    "spin": spin.race,
    "symbolic": checker.symbolic,
    "reduced": reduced.race,
    "checker": checker.costs,
    "features": checker.features,
    "programs": programs.cost,
    "simulator": simulator.speed,
    "judge": judge.speed,
    "proof": proof.write,
    "libraries": libraries.write,
    "reach": reach.climb_all,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/harness", description=__doc__)
    parser.add_argument("jobs", nargs="+", choices=[*JOBS, "all"])
    parser.add_argument("--cykas", type=Path, help="the binary [a fresh release build]")
    parser.add_argument("--runs", type=int, default=5, help="runs for each median [5]")
    parser.add_argument("--check", action="store_true", help="write nothing, and fail if a file would change")
    args = parser.parse_args()
    if args.runs < 1:
        parser.error("--runs must be 1 or more")
    # Keeps the output of other tools in the form that is parsed here.
    os.environ["LC_ALL"] = "C"
    try:
        cykas = args.cykas.resolve() if args.cykas else build(ROOT, "release")
        for name in JOBS if "all" in args.jobs else args.jobs:
            with tempfile.TemporaryDirectory() as work:
                JOBS[name](Bench(name, cykas, args.runs, Path(work), args.check))
    except FileNotFoundError as error:
        sys.exit(f"{error.filename} is missing; results/README.md lists what is needed")
    except (Failure, subprocess.CalledProcessError) as error:
        sys.exit(str(error))


main()
