"""The checker's side of the wire, as far as these tests need it."""

import json
import os
import subprocess
import sys
import unittest
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
TAG = "cykas-7f3a9c"

Json = dict[str, Any]


def init(me: int = 0, seed: int = 0) -> Json:
    return {"type": "init", "me": me, "actors": 3, "seed": seed}


def send(message: str, *to: int) -> Json:
    return {"type": "send", "to": to or [1], "message": message}


def receive(sender: int, packet: object) -> Json:
    return {"type": "receive", "from": sender, "packet": packet}


def timeout(timer: str) -> Json:
    return {"type": "timeout", "timer": timer}


def quiet(request: Json) -> Json:
    return {**request, "quiet": True}


RESTART = {"type": "restart"}


def command(path: str) -> list[str]:
    return [sys.executable if path.endswith(".py") else "node", str(ROOT / path)]


class Program:
    """A running program. Each reply gets a key `printed`, if something was printed before it."""

    def __init__(self, test: type[unittest.TestCase], arguments: list[str]) -> None:
        environment = {**os.environ, "PYTHONPATH": str(ROOT / "src/new/python"), "PYTHONDONTWRITEBYTECODE": "1"}
        environment.pop("PYTHONHASHSEED", None)
        self.process = subprocess.Popen(
            arguments, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, env=environment
        )
        assert self.process.stdin and self.process.stdout
        self.input, self.output = self.process.stdin, self.process.stdout
        test.addClassCleanup(self.stop)
        self.next_id = 0
        [self.hello] = self.ask({"type": "hello", "version": 1, "tag": TAG, "unknown": "ignored"})

    def write(self, *requests: Json) -> range:
        ids = range(self.next_id, self.next_id + len(requests))
        self.next_id = ids.stop
        # With sorted keys, since the checker need not keep their order.
        lines = [json.dumps({"id": n, **r}, sort_keys=True, ensure_ascii=False) + "\n" for n, r in zip(ids, requests)]
        self.input.write("".join(lines).encode())
        self.input.flush()
        return ids

    def read(self, expected_id: int) -> Json:
        printed = ""
        while TAG not in printed:
            line = self.output.readline().decode()
            assert line, f"the program ended after printing {printed!r}"
            printed += line
        printed, _, text = printed.partition(TAG + " ")
        reply: Json = json.loads(text)
        assert reply.pop("id") == expected_id
        return {**reply, "printed": printed} if printed else reply

    def ask(self, *requests: Json) -> list[Json]:
        """Sends all requests ahead, as the checker does."""
        return [self.read(n) for n in self.write(*requests)]

    def after(self, *requests: Json, me: int = 0, seed: int = 0) -> Json:
        """The last reply of a new node, with the steps before it replayed quietly."""
        *history, last = init(me, seed), *requests
        return self.ask(*map(quiet, history), last)[-1]

    def stop(self) -> None:
        self.process.kill()
        self.process.wait()
        self.input.close()
        self.output.close()
