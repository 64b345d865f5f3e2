"""A run of each node that `cykas new` writes, and of each example."""

import subprocess
import tempfile
import unittest
from typing import Any

from wire import ROOT, Json, Program, command, init, receive, send, timeout


def packets(reply: Json) -> list[tuple[int, str]]:
    return [(entry["to"], entry["kind"]) for entry in reply.get("transmit", [])]


def first_packet(reply: Json) -> Any:
    return reply["transmit"][0]["packet"]


class Programs(unittest.TestCase):
    def test_the_broadcasts_hold_an_answer_until_its_question(self) -> None:
        for path in ("src/new/python/node.py", "src/new/javascript/node.mjs"):
            with self.subTest(path):
                node = Program(type(self), command(path))
                self.assertEqual(node.hello, {"name": "my-broadcast", "sends": "broadcast", "symmetric": True})
                question = receive(0, first_packet(node.after(send("question", 1, 2))))
                answer = receive(1, first_packet(node.after(question, send("answer", 0, 2), me=1)))
                self.assertNotIn("deliver", node.after(answer, me=2))
                self.assertEqual(node.after(answer, question, me=2)["deliver"], ["question", "answer"])

    def test_cykas_keeps_a_secret_until_the_yct(self) -> None:
        node = Program(type(self), command("examples/programs/cykas_node.py"))
        start, *alice = node.ask(init(), send("m1", 2), send("m2", 1), receive(1, ["ack"]), receive(2, ["ack"]))
        self.assertEqual(list(map(packets, alice)), [[(2, "normal")], [(1, "eager")], [], [(1, "yct")]])
        self.assertEqual(alice[-1]["state"], start["state"])
        eager, yct = receive(0, first_packet(alice[1])), receive(0, first_packet(alice[3]))
        _, *bob = node.ask(init(1), eager, send("m3", 2), yct)
        self.assertEqual(list(map(packets, bob)), [[(0, "ack")], [], [(2, "normal")]])

    def test_the_link_retries_without_a_new_state(self) -> None:
        node = Program(type(self), command("examples/programs/link.mjs"))
        _, sent, retried = node.ask(init(), send("m1"), timeout("retry"))
        self.assertEqual(retried, sent)
        data = receive(0, first_packet(sent))
        _, first, repeat = node.ask(init(1), data, data)
        self.assertEqual((first["deliver"], repeat.get("deliver"), packets(repeat)), (["m1"], None, [(0, "ack")]))
        self.assertNotIn("timers", node.after(send("m1"), receive(1, first_packet(repeat))))

    def test_mfss_in_c_waits_for_each_ack(self) -> None:
        with tempfile.TemporaryDirectory() as folder:
            flags = ["-std=c11", "-O2", "-Wall", "-Wextra", "-Werror"]
            subprocess.run(["cc", *flags, "-o", f"{folder}/mfss", ROOT / "examples/programs/mfss.c"], check=True)
            node = Program(type(self), [f"{folder}/mfss"])
        _, *alice = node.ask(init(), send("m1", 2), send("m2", 1), receive(2, None))
        self.assertEqual(list(map(packets, alice)), [[(2, "normal")], [], [(1, "normal")]])
        bob = node.after(receive(0, first_packet(alice[2])), me=1)
        self.assertEqual((bob["deliver"], packets(bob)), (["m2"], [(0, "ack")]))
