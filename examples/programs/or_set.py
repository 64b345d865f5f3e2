"""An observed-remove set of one element. It converges only if each `remove` arrives after the `add`s that it saw."""

import sys
from pathlib import Path

# In a folder that `cykas new` made, the shim lies beside the node, and this line is not needed.
sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "src/new/python"))

import cykas

Update = tuple[str, set[str]]


class OrSet:
    operations = ("add", "remove")

    def __init__(self, _me: int, _actors: int) -> None:
        self.tags: set[str] = set()

    def prepare(self, operation: str, tag: str) -> Update:
        return operation, {tag} if operation == "add" else self.tags

    def apply(self, update: Update) -> None:
        operation, tags = update
        self.tags = self.tags | tags if operation == "add" else self.tags - tags

    def view(self) -> list[str]:
        return ["x"] if self.tags else []


cykas.run_crdt(OrSet, name="or-set-py", symmetric=True)
