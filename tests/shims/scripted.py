"""A node that runs each message as code, and keeps and returns each packet."""

import collections
import dataclasses
import datetime
import enum
import itertools
import logging
import random
import sys
import uuid
from time import time

import cykas


@dataclasses.dataclass
class Box:
    shown: object
    hidden: object = dataclasses.field(default=None, repr=False, compare=False)


@dataclasses.dataclass(frozen=True)
class Frozen:
    item: object


class Slotted:
    __slots__ = ("item",)

    def __init__(self, item: object) -> None:
        self.item = item


class Kind(enum.IntEnum):
    ACK = 1


MODULES = (collections, datetime, itertools, logging, random, sys, time, uuid)


class Scripted:
    def __init__(self, _me: int, _actors: int) -> None:
        self.a: object = None
        self.b: object = None

    def send(self, to: list[int], message: str, operation: str = "") -> None:
        exec(message, {**globals(), "self": self, "to": to, "operation": operation})  # noqa: S102

    def receive(self, sender: int, packet: object) -> None:
        self.a = packet
        cykas.transmit(sender, packet)


cykas.run(Scripted)
