"""Nodes that each fall into a trap, or use a declaration. Usage: nodes.py CLASS [DECLARATIONS AS JSON]."""

from __future__ import annotations

import json
import os
import random
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "src/new/python"))

import cykas


class Direct:
    """Keeps no order."""

    def __init__(self, me: int, actors: int) -> None:
        self.me, self.actors = me, actors

    def send(self, to: list[int], message: str) -> None:
        for actor in to:
            cykas.transmit(actor, message)

    def receive(self, sender: int, packet: Any) -> None:
        cykas.deliver(packet)


class Narrating(Direct):
    """Prints, and gains a field as it goes."""

    def send(self, to: list[int], message: str) -> None:
        print("<b>sends</b>", message)
        self.last = message
        super().send(to, message)

    def receive(self, sender: int, packet: Any) -> None:
        print("got", packet)
        super().receive(sender, packet)


class Numbered(Direct):
    """Keeps the order of each channel."""

    def __init__(self, me: int, actors: int) -> None:
        super().__init__(me, actors)
        self.sent, self.due = [0] * actors, [0] * actors
        self.held: set[tuple[int, int, str]] = set()

    def send(self, to: list[int], message: str) -> None:
        cykas.transmit(to[0], (self.sent[to[0]], message))
        self.sent[to[0]] += 1

    def receive(self, sender: int, packet: Any) -> None:
        self.held.add((sender, packet[0], packet[1]))
        self.release()

    def release(self) -> None:
        for sender, number, message in sorted(self.held):
            if number == self.due[sender]:
                self.held.remove((sender, number, message))
                self.due[sender] += 1
                cykas.deliver(message)


class Forgetful(Numbered):
    def state(self) -> object:
        return self.sent, self.due


class Secretive(Direct):
    """Loses a message after its third timeout. Its state hides that, so a search stops at the first."""

    fired = 0

    def timers(self) -> list[str]:
        return ["tick"] if self.me == 1 else []

    def timeout(self, timer: str) -> None:
        self.fired += 1

    def receive(self, sender: int, packet: Any) -> None:
        if self.fired < 3:
            cykas.deliver(packet)

    def state(self) -> object:
        return ()


class RandomIds(Direct):
    def send(self, to: list[int], message: str) -> None:
        with open("/dev/urandom", "rb") as noise:
            cykas.transmit(to[0], [noise.read(8).hex(), message])

    def receive(self, sender: int, packet: Any) -> None:
        cykas.deliver(packet[1])


class Seeded(Direct):
    def send(self, to: list[int], message: str) -> None:
        print("drew", random.getrandbits(40))
        super().send(to, message)


class Chatty(Direct):
    def receive(self, sender: int, packet: Any) -> None:
        print('cykas-7f3a9c {"id":3}')
        print("\x1b[2J<b>got", packet, file=sys.stderr)
        os.write(1, b"\xff no newline")
        self.last = "\x1b[2J<b>"
        cykas.deliver(packet)

    def state(self) -> object:
        return {"\x1b[2J<b>": getattr(self, "last", None)}


class Batching(Direct):
    def receive(self, sender: int, packet: Any) -> None:
        self.held = sorted([*getattr(self, "held", []), packet])
        if len(self.held) == 2:
            cykas.deliver_together(self.held)


class Patient(Direct):
    """Transmits only at its twentieth timeout."""

    waiting: tuple[int, str] | None = None
    fired = 0

    def send(self, to: list[int], message: str) -> None:
        self.waiting = to[0], message

    def timers(self) -> list[str]:
        return ["wait"] if self.waiting else []

    def timeout(self, timer: str) -> None:
        self.fired += 1
        if self.waiting and self.fired == 20:
            cykas.transmit(*self.waiting)
            self.waiting = None


class Repeating(Patient):
    """Transmits again, to an addressee that cannot tell a repeat."""

    def send(self, to: list[int], message: str) -> None:
        super().send(to, message)
        cykas.transmit(to[0], {"text": message}, "first")

    def timeout(self, timer: str) -> None:
        if self.waiting:
            print("again:", self.waiting[1])
            cykas.transmit(self.waiting[0], {"text": self.waiting[1]}, "again")
        self.waiting = None

    def receive(self, sender: int, packet: Any) -> None:
        cykas.deliver(packet["text"])


class Opaque(Numbered):
    def __init__(self, me: int, actors: int) -> None:
        super().__init__(me, actors)
        self.closure = lambda: me


class Ticking(Opaque):
    def timers(self) -> list[str]:
        return ["tick"]

    def timeout(self, timer: str) -> None:
        pass


class Biased(Direct):
    def receive(self, sender: int, packet: Any) -> None:
        if packet:
            cykas.deliver(packet)
        if packet and self.me == 0:
            cykas.transmit(sender, "")


class Throwing(Direct):
    def receive(self, sender: int, packet: Any) -> None:
        raise KeyError(packet)


class Dying(Direct):
    def receive(self, sender: int, packet: Any) -> None:
        print("last words")
        os._exit(7)


class Hanging(Direct):
    def receive(self, sender: int, packet: Any) -> None:
        while True:
            time.sleep(1)


class Breeding(Hanging):
    """It and its child hold the file `alive` open, which a test makes a pipe."""

    def receive(self, sender: int, packet: Any) -> None:
        with open("alive", "wb", buffering=0) as alive:
            subprocess.Popen(["sleep", "60"], stdout=alive)
            alive.write(b"!")
            time.sleep(60)


class Greeting(Direct):
    def __init__(self, me: int, actors: int) -> None:
        cykas.transmit((me + 1) % actors, None, "hi")

    def receive(self, sender: int, packet: Any) -> None:
        if packet is not None:
            cykas.deliver(packet)


class Lazy(Direct):
    """Passes on what it had from an actor that has crashed."""

    def __init__(self, me: int, actors: int) -> None:
        super().__init__(me, actors)
        self.had: set[tuple[int, str]] = set()
        self.dead: set[int] = set()

    def send(self, to: list[int], message: str) -> None:
        for actor in to:
            cykas.transmit(actor, (self.me, message))

    def receive(self, sender: int, packet: Any) -> None:
        if packet not in self.had:
            self.had.add(packet)
            cykas.deliver(packet[1])
            if packet[0] in self.dead:
                self.crashed(packet[0])

    def crashed(self, peer: int) -> None:
        self.dead.add(peer)
        for packet in sorted(self.had):
            for actor in set(range(self.actors)) - {self.me, peer, packet[0]}:
                cykas.transmit(actor, packet)


class Resuming(Lazy):
    def send(self, to: list[int], message: str) -> None:
        self.sent = self.me, message
        self.reconnected(to[0])

    def reconnected(self, peer: int) -> None:
        if hasattr(self, "sent"):
            cykas.transmit(peer, self.sent)


class Flag:
    """The last operation to arrive wins."""

    def __init__(self, me: int, actors: int) -> None:
        self.value: str | None = None

    def send(self, to: list[int], message: str, operation: str) -> None:
        self.value = operation
        for actor in to:
            cykas.transmit(actor, [operation, message])

    def receive(self, sender: int, packet: list[str]) -> None:
        self.value = packet[0]
        cykas.deliver(packet[1])

    def view(self) -> object:
        return self.value


if __name__ == "__main__":
    node: Callable[[int, int], object] = globals()[sys.argv[1]]
    cykas.run(node, **{"name": sys.argv[1].lower(), **json.loads(sys.argv[2] if sys.argv[2:] else "{}")})
