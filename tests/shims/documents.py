"""A map and a text whose update is the list of all edits so far. Each shows them in the order of its list."""

import sys
from typing import Any

import cykas


class Document:
    def __init__(self, replica: int) -> None:
        self.replica = replica
        self.edits: list[Any] = []

    def edit(self, changes: list[tuple[Any, Any]]) -> object:
        self.edits.append([self.replica, [list(change) for change in changes]])
        return self.edits

    def apply(self, update: list[Any]) -> None:
        self.edits += [edit for edit in update if edit not in self.edits]

    def save(self) -> object:
        return self.edits

    load = apply

    def changes(self) -> list[Any]:
        return [change for _, changes in self.edits for change in changes]


class Map(Document):
    def read(self) -> dict[str, str]:
        return {key: value for key, value in dict(self.changes()).items() if value}


class Text(Document):
    def read(self) -> str:
        text = ""
        for at, new in self.changes():
            text = text[:at] + (new + text[at:] if new else text[at + 1 :])
        return text


if sys.argv[1] == "map":
    cykas.run_map(Map)
cykas.run_text(Text, promises=["causality"])
