"""Stands in for the Python module of AnySystem, so that a solution can import it unchanged.

Only the interface is AnySystem's. Here each call goes straight to the checker.
"""

from __future__ import annotations

import json
import time
from typing import Any

import cykas


class Message:
    def __init__(self, message_type: str, data: dict[str, Any]) -> None:
        # Under AnySystem's own names, since solutions reach for them.
        self._type, self._data = message_type, data

    @classmethod
    def from_json(cls, message_type: str, json_str: str) -> Message:
        return cls(message_type, json.loads(json_str))

    @property
    def type(self) -> str:
        return self._type

    def __getitem__(self, key: str) -> Any:
        return self._data[key]

    def __setitem__(self, key: str, value: object) -> None:
        self._data[key] = value

    def __contains__(self, key: str) -> bool:
        return key in self._data

    def get(self, key: str, default: object = None) -> Any:
        return self._data.get(key, default)

    def remove(self, key: str) -> None:
        if key in self:
            del self._data[key]


class Context:
    """The checker fires timers in any order, so a delay means nothing."""

    def __init__(self, processes: list[str], armed: set[str]) -> None:
        self._processes, self._armed = processes, armed

    def send(self, msg: Message, to: str) -> None:
        if to not in self._processes:
            raise ValueError(f"ctx.send takes one of the ids {self._processes}, not {to!r}")
        # Through JSON, as in AnySystem: a tuple arrives as a list, and a key as a string.
        cykas.transmit(int(to), [msg.type, json.loads(json.dumps(msg._data))], msg.type)

    def send_local(self, msg: Message) -> None:
        if msg.type == "DELIVER":
            cykas.deliver(msg["text"])

    def set_timer(self, timer_name: str, delay: float) -> None:
        self._armed.add(timer_name)

    set_timer_once = set_timer

    def cancel_timer(self, timer_name: str) -> None:
        self._armed.discard(timer_name)

    def time(self) -> float:
        return time.time()


class Process:
    def on_start(self, ctx: Context) -> None:
        pass

    def on_local_message(self, msg: Message, ctx: Context) -> None:
        pass

    def on_message(self, msg: Message, sender: str, ctx: Context) -> None:
        pass

    def on_timer(self, timer_name: str, ctx: Context) -> None:
        pass
