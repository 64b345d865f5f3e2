"""Runs the shell blocks of the README and the manual as they are written, each page in a new folder.

Usage: tests/manual.py [--all] [PAGE...]. Only --all runs the blocks that are marked `sh slow`.
A block marked `sh setup` installs something or needs a cluster, and is never run.
Every program must exit with 0, or with 1 for a violation. A `text` block that directly follows a
shell block must be part of what that block prints. The Explorer is stopped once it prints its link.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
GUIDES = {"paper.md", "tutorial.md", "replicas.md", "logs.md", "teaching.md"}
BLOCK = re.compile(r"^```sh( \w+)?\n(.*?)^```\n(?:\n```text\n(.*?)^```)?", re.MULTILINE | re.DOTALL)

PRELUDE = rf"""
set -euo pipefail
cargo() {{
  local command=({shlex.quote(str(shutil.which("cargo")))} "$1" --quiet --manifest-path {shlex.quote(str(ROOT))}/Cargo.toml "${{@:2}}")
  local status=0
  if [[ " $* " == *" explore "* ]]; then
    "${{command[@]}}" --address 0 > explorer.log &
    until grep -q http:// explorer.log; do kill -0 $! && sleep 0.1 || return 2; done
    kill $!
  else
    "${{command[@]}}" || status=$?
  fi
  ((status <= 1))
}}
cykas() {{ cargo run -- "$@"; }}
"""


def flaws(page: Path, kinds: set[str]) -> list[str]:
    found = []
    with tempfile.TemporaryDirectory() as folder:
        # A guide's reader has only the installed binary.
        for name in () if page.name in GUIDES else ("models", "scripts"):
            os.symlink(ROOT / name, Path(folder, name))
        for kind, commands, sample in BLOCK.findall(page.read_text()):
            if kind.strip() not in kinds:
                continue
            print(f"{page.name}: {commands.splitlines()[0]}", flush=True)
            shell = ["bash", "-c", PRELUDE + commands]
            done = subprocess.run(shell, cwd=folder, capture_output=True, text=True, check=False)
            if done.returncode != 0:
                found.append(f"{page}: this block fails:\n{commands}{done.stderr}")
            elif sample not in done.stdout:
                found.append(f"{page}: this block prints something else:\n{commands}{done.stdout}")
    return found


def main() -> None:
    kinds = {"", "slow"} if "--all" in sys.argv else {""}
    named = [Path(word) for word in sys.argv[1:] if word != "--all"]
    pages = named or [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    sys.exit("\n".join(flaw for page in pages for flaw in flaws(page, kinds)) or None)


main()
