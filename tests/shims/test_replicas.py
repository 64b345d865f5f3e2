"""The nodes that both shims bring for replicated data."""

from __future__ import annotations

import unittest
from typing import ClassVar

from wire import RESTART, Json, Program, command, receive, send


def do(operation: str, message: str) -> Json:
    return {**send(message, 1, 2), "operation": operation}


def arrival(reply: Json) -> Json:
    return receive(0, reply["transmit"][0]["packet"])


class Either:
    """Keeps `unittest` from running the shared tests on their own."""

    class Replicas(unittest.TestCase):
        paths: ClassVar[tuple[str, str]]
        or_set: ClassVar[Program]
        map: ClassVar[Program]
        text: ClassVar[Program]

        @classmethod
        def setUpClass(cls) -> None:
            cls.or_set = Program(cls, command(cls.paths[0]))
            cls.map, cls.text = (Program(cls, [*command(cls.paths[1]), kind]) for kind in ("map", "text"))

        def test_each_declares_its_operations_and_a_promise_that_can_be_changed(self) -> None:
            declared = [
                (p.hello["sends"], p.hello["promises"], p.hello["operations"])
                for p in (self.or_set, self.map, self.text)
            ]
            self.assertEqual(
                declared,
                [
                    ("broadcast", ["convergence"], ["add", "remove"]),
                    ("broadcast", ["convergence"], ["set", "overwrite", "delete"]),
                    ("broadcast", ["causality"], ["prepend", "append", "delete"]),
                ],
            )

        def test_a_remove_that_overtakes_its_add_removes_nothing(self) -> None:
            added, removed = self.or_set.after(do("add", "m1")), self.or_set.after(do("add", "m1"), do("remove", "m2"))
            self.assertEqual((added["view"], removed["view"]), (["x"], []))
            self.assertEqual(
                [(entry["to"], entry["carries"]) for entry in removed["transmit"]], [(1, ["m2"]), (2, ["m2"])]
            )
            in_order = self.or_set.after(arrival(added), arrival(removed), me=1)
            self.assertEqual((in_order["view"], in_order["deliver"], in_order["state"]), ([], ["m2"], removed["state"]))
            self.assertEqual(self.or_set.after(arrival(removed), arrival(added), me=1)["view"], ["x"])

        def test_each_edit_of_a_map_leaves_a_key(self) -> None:
            steps = do("delete", "m1"), do("overwrite", "m2"), do("set", "m3"), do("delete", "m4")
            keys = {"m1": "set", "m2": "set", "m3": "set"}
            self.assertEqual(self.map.after(*steps[:3])["view"], {**keys, "shared": "m2"})
            self.assertEqual(self.map.after(*steps)["view"], {**keys, "m4": "set"})
            self.assertEqual(arrival(self.map.after(steps[0]))["packet"], [[1, [["m1", "set"]]]])

        def test_each_edit_of_a_text_leaves_a_letter(self) -> None:
            steps = do("delete", "m1"), do("prepend", "m2"), do("append", "m3"), do("delete", "m4")
            views = [self.text.after(*steps[:n], me=1)["view"] for n in range(1, 5)]
            self.assertEqual(views, ["B.", "E.B.", "E.B.H.", "EB.H.K."])

        def test_what_shows_at_once_is_delivered_as_a_set_and_only_once(self) -> None:
            for program in (self.map, self.text):
                sent = program.after(do("delete", "m1"), do("delete", "m2"))
                self.assertNotIn("deliver", sent)
                self.assertEqual(program.after(arrival(sent), me=1)["deliver"], [["m1", "m2"]])
                self.assertNotIn("deliver", program.after(arrival(sent), RESTART, arrival(sent), me=1))

        def test_a_restart_loads_what_was_saved_into_a_new_replica(self) -> None:
            sent = self.map.after(do("set", "m1"), RESTART, do("set", "m2"), me=1)
            self.assertEqual(arrival(sent)["packet"], [[2, [["m1", "set"]]], [5, [["m2", "set"]]]])


class Python(Either.Replicas):
    paths = "examples/programs/or_set.py", "tests/shims/documents.py"


class JavaScript(Either.Replicas):
    paths = "examples/programs/or-set.mjs", "tests/shims/documents.mjs"
