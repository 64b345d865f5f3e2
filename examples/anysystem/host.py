"""Runs a broadcast that was written for AnySystem:  cykas check --exec 'python3 host.py solutions/right.py'"""

import importlib.util
import sys
from functools import cache
from pathlib import Path
from typing import Any

# If you copy this folder, put the `cykas.py` that `cykas new python` writes beside it.
sys.path.append(str(Path(__file__).resolve().parent / "../../src/new/python"))

import anysystem
import cykas
from anysystem import Context, Message

sys.modules["dslabmp"] = anysystem  # Its earlier name.


@cache
def solution() -> Any:
    """Loads it in a step, so that the checker can say why a file does not load."""
    path = Path(sys.argv[1])
    sys.path.append(str(path.parent))
    spec = importlib.util.spec_from_file_location("solution", path)
    assert spec and spec.loader
    module = sys.modules["solution"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


class Node:
    def __init__(self, me: int, actors: int) -> None:
        self.actors = actors
        self.armed: set[str] = set()
        self.process = solution().BroadcastProcess(str(me), self.ids())
        self.process.on_start(self.context())

    def ids(self) -> list[str]:
        return [str(actor) for actor in range(self.actors)]

    def context(self) -> Context:
        return Context(self.ids(), self.armed)

    def send(self, _to: list[int], message: str) -> None:
        self.process.on_local_message(Message("SEND", {"text": message}), self.context())

    def receive(self, sender: int, packet: list[Any]) -> None:
        self.process.on_message(Message(*packet), str(sender), self.context())

    def timers(self) -> set[str]:
        return self.armed

    def timeout(self, timer: str) -> None:
        self.armed.remove(timer)
        self.process.on_timer(timer, self.context())


if len(sys.argv) not in (2, 3) or not sys.argv[1].endswith(".py") or not Path(sys.argv[1]).is_file():
    sys.exit("Usage: host.py SOLUTION.py [NAME], where the file has a class BroadcastProcess")
sys.dont_write_bytecode = True
cykas.run(Node, name=sys.argv[2] if sys.argv[2:] else Path(sys.argv[1]).stem, sends="everyone")
