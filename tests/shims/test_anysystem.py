"""What the sample solutions of examples/anysystem do not use. CI compares their grades."""

import tempfile
import unittest
from pathlib import Path

from wire import Program, command, init, receive, send, timeout

WITH_TIMERS = """
from dslabmp import Message, Process

class BroadcastProcess(Process):
    def __init__(self, proc_id, processes):
        self.last = processes[-1]
    def on_start(self, ctx):
        ctx.set_timer("a", 1)
    def on_local_message(self, msg, ctx):
        ctx.set_timer_once("b", 2)
        ctx.cancel_timer("a")
    def on_timer(self, name, ctx):
        ctx.send(Message("TICK", {1: (name,)}), self.last)
    def on_message(self, msg, sender, ctx):
        ctx.send_local(Message("DELIVER", {"text": msg["1"][0] + sender}))
"""


class AnySystem(unittest.TestCase):
    def host(self, source: str) -> Program:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        Path(folder.name, "mine.py").write_text(source)
        return Program(type(self), [*command("examples/anysystem/host.py"), f"{folder.name}/mine.py"])

    def test_timers_fire_once_and_messages_go_through_json(self) -> None:
        host = self.host(WITH_TIMERS)
        replies = host.ask(init(), send("m1"), timeout("b"))
        self.assertEqual([reply.get("timers") for reply in replies], [["a"], ["b"], None])
        [sent] = replies[-1]["transmit"]
        self.assertEqual(sent, {"to": 2, "packet": ["TICK", {"1": ["b"]}], "kind": "TICK"})
        self.assertEqual(host.after(receive(0, sent["packet"]), me=2)["deliver"], ["b0"])

    def test_a_solution_that_does_not_load_fails_in_a_step(self) -> None:
        host = self.host("class BroadcastProcess(")
        self.assertEqual(host.hello, {"name": "mine", "sends": "everyone"})
        self.assertIn("SyntaxError", host.ask(init())[0]["error"])
