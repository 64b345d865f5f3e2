"""Both shims, over the wire. Run with `python3 -m unittest discover tests/shims`."""

from __future__ import annotations

import json
import unittest
from typing import ClassVar

from wire import RESTART, Json, Program, command, init, quiet, receive, send, timeout


class Either:
    """Keeps `unittest` from running the shared tests on their own."""

    class Shim(unittest.TestCase):
        path: ClassVar[str]
        program: ClassVar[Program]
        # Code in the shim's language, by what it does.
        code: ClassVar[dict[str, str]]
        # Expressions. No two of `values` may pass for the same, as states or as packets.
        values: ClassVar[list[str]]
        not_plain: ClassVar[list[str]]
        draws: ClassVar[list[str]]
        clocks: ClassVar[list[str]]
        # Statements that leave different states, and pairs of expressions that are equal as views.
        states: ClassVar[list[str]]
        equal_views: ClassVar[list[tuple[str, str]]]

        @classmethod
        def setUpClass(cls) -> None:
            cls.program = Program(cls, command(cls.path))

        def after(self, *steps: str | Json, me: int = 0, seed: int = 0) -> Json:
            requests = [send(self.code.get(step, step)) if isinstance(step, str) else step for step in steps]
            reply = self.program.after(*requests, me=me, seed=seed)
            self.assertNotIn("error", reply)
            return reply

        def failure(self, code: str) -> Json:
            return self.program.after(send(self.code.get(code, code)))

        def method(self, name: str, body: str) -> str:
            return self.code["method"].format(name=name, body=body)

        def test_hello_declares_nothing_by_itself(self) -> None:
            self.assertEqual(self.program.hello, {})

        def test_a_step_lists_what_the_handler_did(self) -> None:
            code = "cykas.transmit(to[1], operation, 'ack', ['x']); cykas.transmit(0, 7); cykas.deliver('y')"
            reply = self.after({**send(code, 1, 2), "operation": "add"})
            first = {"to": 2, "packet": "add", "kind": "ack", "carries": ["x"]}
            self.assertEqual(reply["transmit"], [first, {"to": 0, "packet": 7}])
            self.assertEqual(reply["deliver"], ["y"])
            self.assertEqual(self.after("deliver b and a together")["deliver"], [["a", "b"]])

        def test_a_quiet_step_acts_and_says_nothing(self) -> None:
            steps = init(), quiet(send("self.a = 5; cykas.deliver('x')")), send("")
            _, silent, loud = self.program.ask(*steps)
            self.assertEqual((silent, list(loud), loud["state"]["a"]), ({}, ["state"], "5"))
            self.assertIn("error", self.program.ask(quiet(send("missing()")))[0])

        def test_different_states_look_different(self) -> None:
            seen: dict[str, str] = {}
            for code in [f"self.a = {value}" for value in self.values] + self.states:
                state = self.after(code)["state"]
                self.assertEqual(self.after(code)["state"], state, code)
                self.assertEqual(seen.setdefault(json.dumps(state, sort_keys=True), code), code)

        def test_a_state_does_not_remember_its_history(self) -> None:
            self.assertEqual(self.after("self.a = [1]", "self.a = [2]"), self.after("self.a = [2]"))

        def test_a_field_that_is_not_plain_leaves_the_state_out(self) -> None:
            for value in self.not_plain:
                self.assertNotIn("state", self.after(f"self.a = [{value}]"), value)

        def test_a_nodes_own_state_replaces_its_fields(self) -> None:
            own = self.method("state", "{'n': 1}")
            self.assertEqual(self.after(own, "self.a = 2")["state"], {"n": "1"})
            self.assertIn("plain data", self.failure(self.method("state", self.not_plain[0]))["error"])

        def test_a_field_may_be_called_state_or_view(self) -> None:
            reply = self.after("self.state = 1; self.view = 2; self.timers = 3")
            self.assertEqual((list(reply), reply["state"]["view"]), (["state"], "2"))

        def test_a_packet_arrives_as_it_left(self) -> None:
            for value in self.values:
                sent = self.after(f"self.a = {value}; cykas.transmit(1, self.a)")
                # Readers of JSON may round every number that a double cannot hold exactly.
                wire = json.dumps(sent["transmit"][0]["packet"], allow_nan=False)
                packet = json.loads(wire, parse_int=lambda digits: int(float(digits)))
                self.assertEqual(self.after(receive(1, packet)), sent, value)

        def test_a_packet_is_copied_when_it_is_transmitted(self) -> None:
            reply = self.after("self.a = [[1]]; cykas.transmit(1, self.a); self.a[0][0] = 2")
            self.assertEqual(reply["transmit"][0]["packet"], [[1]])

        def test_a_message_in_bytes_stays_legible(self) -> None:
            self.assertIn("token", json.dumps(self.after("transmit bytes")["transmit"]))

        def test_views_ignore_the_order_of_insertion(self) -> None:
            views = [[self.after(self.method("view", view))["view"] for view in pair] for pair in self.equal_views]
            for one, other in views:
                self.assertEqual(one, other)
            self.assertEqual(len({json.dumps(one) for one, _ in views}), len(views))

        def test_misuse_is_an_error_that_says_why(self) -> None:
            for code, cause in [
                ("cykas.transmit(to, 1)", "the number of one actor"),
                (f"cykas.transmit(1, {self.not_plain[0]})", "a packet holds only"),
                ("cykas.deliver(['x'])", "a message is the string"),
                ("deliver for ever", "without end"),
            ]:
                self.assertIn(cause, self.failure(code)["error"])

        def test_a_trace_has_only_the_users_frames(self) -> None:
            reply = self.failure("cykas.deliver(1)")
            self.assertRegex(reply["error"], "^TypeError: ")
            self.assertIn(self.path, reply["trace"])
            self.assertNotRegex(reply["trace"], r"cykas\.(py|mjs)|node:")
            self.assertIn("state", self.after(""))

        def test_prints_come_before_the_reply_of_their_step(self) -> None:
            steps = [init(), *[send(self.code.get(code, code)) for code in ("", "print", "", "print")]]
            printed = [reply.get("printed") for reply in self.program.ask(*steps)]
            self.assertEqual(printed, [None, None, "é\nwarning\npartial", None, "é\nwarning\npartial"])

        def test_long_lines_pass_whole(self) -> None:
            packet = "é\u2028" * 200_000
            self.assertEqual(self.after(receive(1, packet))["transmit"][0]["packet"], packet)

        def test_a_print_is_out_before_a_hang(self) -> None:
            program = Program(type(self), command(self.path))
            ids = program.write(init(), send(self.code["print and hang"]))
            program.read(ids[0])
            self.assertEqual(program.output.readline(), b"stuck\n")
            program.stop()

        def test_replies_are_out_before_an_exit(self) -> None:
            program = Program(type(self), command(self.path))
            ids = program.write(init(), send(self.code["exit"]))
            self.assertIn("state", program.read(ids[0]))
            self.assertEqual(program.process.wait(10), 7)

        def test_it_exits_when_its_input_closes(self) -> None:
            program = Program(type(self), command(self.path))
            self.assertNotIn("error", program.after(send(self.code["leave something running"])))
            program.input.close()
            self.assertEqual(program.process.wait(10), 0)

        def test_a_restart_keeps_nothing_unless_the_node_says_so(self) -> None:
            self.assertEqual(self.after("self.a = 1", RESTART), self.after())
            own = self.method("restart", "cykas.transmit(1, self.a)")
            self.assertEqual(self.after("self.a = 1", own, RESTART)["transmit"], [{"to": 1, "packet": 1}])

        def test_notices_are_optional(self) -> None:
            for kind in ("crashed", "reconnected"):
                notice = {"type": kind, "peer": 2}
                self.assertEqual(self.after(notice), self.after())
                reply = self.after(self.method(kind, "cykas.transmit(args[0], 0)"), notice)
                self.assertEqual(reply["transmit"][0]["to"], 2)

        def test_a_listed_timer_comes_back_as_it_was_listed(self) -> None:
            steps = self.method("timers", "[2, 'retry']"), self.method("timeout", "cykas.transmit(args[0], 0)")
            reply = self.after(*steps, timeout("2"))
            self.assertEqual((reply["timers"], reply["transmit"][0]["to"]), (["2", "retry"], 2))

        def test_randomness_depends_on_seed_actor_and_life_alone(self) -> None:
            other = Program(type(self), command(self.path))
            for draw in self.draws:
                code = f"cykas.transmit(1, {draw})"
                first = self.after(code)
                self.assertEqual(other.after(send(code)), first, draw)
                rest = self.after(code, me=1), self.after(code, seed=1), self.after(code, RESTART, code)
                self.assertEqual(len({json.dumps(reply["transmit"]) for reply in (first, *rest)}), 4, draw)

        def test_a_draw_changes_the_state(self) -> None:
            for draw in self.draws:
                states = {json.dumps(self.after(*[draw] * count)["state"]) for count in range(3)}
                self.assertEqual(len(states), 3, draw)

        def test_the_clock_moves_only_at_a_timeout_and_once_it_was_read(self) -> None:
            timer = [self.method("timers", "['t']"), self.method("timeout", "0"), self.method("state", "0")]
            for clock in self.clocks:
                read = f"cykas.transmit(1, {clock})"
                first, later = self.after(*timer, read), self.after(*timer, read, timeout("t"), read)
                self.assertEqual(self.after(*timer, read, read), first, clock)
                self.assertEqual(self.after(*timer, timeout("t"), read), first, clock)
                self.assertNotEqual(later["transmit"], first["transmit"], clock)
                self.assertNotEqual(later["state"], first["state"], clock)
            self.assertEqual(self.after(*timer, timeout("t")), self.after(*timer))


class Python(Either.Shim):
    path = "tests/shims/scripted.py"
    code: ClassVar = {
        "method": "self.{name} = lambda *args: {body}",
        "deliver b and a together": "cykas.deliver_together('ba'); cykas.deliver_together([])",
        "deliver for ever": "while True: cykas.deliver('x')",
        "transmit bytes": r"cykas.transmit(1, b'\xff\0token')",
        "print": "print('é'); print('warning', file=sys.stderr); print('partial', end='')",
        "print and hang": "print('stuck')\nwhile True: pass",
        "exit": "sys.exit(7)",
        "leave something running": "import threading; threading.Thread(target=threading.Event().wait).start()",
    }
    values: ClassVar = [
        *["None", "'None'", "True", "1", "1.0", "'1'", "b'1'", "0.0", "-0.0", "0.1", "float('nan')", "2**53 + 1"],
        *["[]", "()", "{}", "set()", "frozenset()", "[1]", "(1,)", "{1}", "frozenset({1})", "[1, 2]", "['1, 2']"],
        *["{1: 2}", "{'1': 2}", "{'a': 1, 'b': 2}", "{'b': 2, 'a': 1}", "{'$tuple': [1]}", "{(1, 2): {(3,)}}"],
        "bytes(range(256))",
    ]
    states: ClassVar = [
        "self.a = []; self.b = []",
        "self.a = self.b = []",
        "self.a = ([],); self.b = self.a[0]",
        "self.a = ([],); self.b = []",
        "self.a = [[]]; self.a[0].append(self.a)",
        "self.a = [[]]; self.a[0].append(self.a[0])",
        "self.a = [[]]; self.a[0].append(self)",
        "self.x = 1; self.y = 1",
        "self.y = 1; self.x = 1",
        *[f"self.a = {value}" for value in ("Box(1, 1)", "Box(1, 2)", "Slotted(1)", "Slotted(2)", "Kind.ACK")],
        *[f"self.a = {value}" for value in ("{Frozen(1)}", "{Frozen(2)}", "bytearray(b'1')", "uuid.UUID(int=1)")],
        *[f"self.a = collections.deque({arguments})" for arguments in ("[1]", "[1], 1", "[1], 2")],
        *[f"self.a = collections.defaultdict({f})" for f in ("", "list", "set", "lambda: 0", "lambda: 1")],
        *[f"self.a = collections.{value}" for value in ("Counter()", "Counter('a')", "namedtuple('P', 'x')(1)")],
        "self.a = collections.OrderedDict(a=1, b=2)",
        "self.a = collections.OrderedDict(a=1, b=2); self.a.move_to_end('a')",
    ]
    not_plain: ClassVar = [
        *["itertools.count()", "(n for n in [1])", "iter([1])", "random.Random(1)", "sys.stdout", "[].append"],
        *["(lambda n: lambda: n)(1)", "lambda n=[]: n", "{Slotted(1)}", "__import__('threading').Lock()"],
        "__import__('functools').reduce(lambda inner, _: [inner], range(5000))",
    ]
    draws: ClassVar = [
        "random.random()",
        "uuid.uuid4().int",
        "random.Random().random()",
        "random.SystemRandom().random()",
    ]
    clocks: ClassVar = ["time()", "__import__('time').monotonic_ns()", "str(datetime.datetime.now())"]
    equal_views: ClassVar = [
        ("{'a': 1, 'b': 2}", "{'b': 2, 'a': 1.0}"),
        ("{1: 0, 2: {'x': 0, 'y': 0}}", "{2: {'y': 0, 'x': 0}, 1: 0}"),
        ("{0, 8}", "{8, 0}"),
    ]

    def test_a_set_has_no_order(self) -> None:
        self.assertEqual(self.after("self.a = set([0, 8])"), self.after("self.a = set([8, 0])"))

    def test_strings_hash_alike_in_every_process(self) -> None:
        code = "cykas.transmit(1, hash('x'))"
        self.assertEqual(Program(type(self), command(self.path)).after(send(code)), self.after(code))

    def test_logging_is_printing(self) -> None:
        self.assertIn("careful", self.after("logging.warning('careful')")["printed"])


class JavaScript(Either.Shim):
    path = "tests/shims/scripted.mjs"
    code: ClassVar = {
        "method": "self.{name} = (...args) => ({body})",
        "deliver b and a together": "cykas.deliverTogether('ba'); cykas.deliverTogether([])",
        "deliver for ever": "for (;;) cykas.deliver('x')",
        "transmit bytes": r"cykas.transmit(1, new TextEncoder().encode('é\0token'))",
        "print": "console.log('é'); console.error('warning'); process.stdout.write('partial')",
        "print and hang": "console.log('stuck'); for (;;);",
        "exit": "process.exit(7)",
        "leave something running": "new MessageChannel().port1.on('message', () => {})",
    }
    values: ClassVar = [
        *["null", "undefined", "'null'", "true", "1", "1n", "'1'", "0", "-0", "0.1", "NaN", "-Infinity", "2 ** 70"],
        *["[]", "{}", "new Set()", "new Map()", "[1]", "{0: 1}", "[1, 2]", "['1, 2']", "[undefined]", "[null]"],
        *["{a: 1, b: 2}", "{b: 2, a: 1}", "{'a: 1, b': 2}", "{$set: [1]}", "{['__proto__']: 1}", "{10: 1, 9: 1}"],
        *["new Set([1, 2])", "new Set([2, 1])", "new Map([[1, 2], [3, 4]])", "new Map([[3, 4], [1, 2]])"],
        *["Uint8Array.of(1)", "Buffer.of(1)", "Uint8Array.from({length: 256}, (_, i) => i).subarray(1)"],
    ]
    states: ClassVar = [
        "self.a = []; self.b = []",
        "self.a = self.b = []",
        "self.a = [[]]; self.a[0].push(self.a)",
        "self.a = [[]]; self.a[0].push(self.a[0])",
        "self.a = [[]]; self.a[0].push(self)",
        "self.x = 1; self.y = 1",
        "self.y = 1; self.x = 1",
        "self.a = [1]; self.a.extra = 1",
        "self.a = new Map(); self.a.extra = 1",
        *[f"self.a = {value}" for value in ("new Box(1)", "new Box(2)", "{item: 1}", "Object.create(null)")],
        *[f"self.a = {value}" for value in ("Array(1)", "Array(2)", "[, 1]", "new Date(1)", "new Date(2)")],
        "self.a = Object.freeze([1])",
    ]
    not_plain: ClassVar = [
        *["new Secretive()", "() => 1", "Promise.resolve()", "new WeakMap()", "[1].values()", "/x/g", "Symbol()"],
        *["new Proxy({}, {})", "{get x() { return 1 }}", "{[Symbol.iterator]: 1}", "Object.create({x: 1})"],
        *["new (class Child extends Secretive {})()", "((all) => [all, all.subarray(1)])(new Uint8Array(2))"],
        "Array(50000).fill().reduce((inner) => [inner], 0)",
    ]
    draws: ClassVar = [
        *["Math.random()", "crypto.randomUUID()", "crypto.getRandomValues(new Uint8Array(8))", "randomBytes(8)"]
    ]
    clocks: ClassVar = ["Date.now()", "new Date().getTime()", "performance.now()", "process.hrtime.bigint()"]
    equal_views: ClassVar = [
        ("{a: 1, b: 2}", "{b: 2, a: 1}"),
        ("new Map([[1, 0], [2, {x: 0, y: 0}]])", "new Map([[2, {y: 0, x: 0}], [1, 0]])"),
        ("new Set([0, 8])", "new Set([8, 0])"),
    ]

    def test_promises_settle_within_the_step(self) -> None:
        code = """(async () => {
            for (const wait of [queueMicrotask, process.nextTick, setImmediate, setImmediate]) await new Promise(wait);
            cykas.deliver('x');
        })()"""
        self.assertEqual(self.after(code)["deliver"], ["x"])

    def test_a_late_failure_belongs_to_its_step(self) -> None:
        for code in ("Promise.reject(new Error('late'))", "setImmediate(() => { throw new Error('late') })"):
            replies = self.program.ask(init(), send(code), init())
            self.assertEqual([reply.get("error") for reply in replies], [None, "Error: late", None])

    def test_a_timeout_fires_once_and_an_interval_again(self) -> None:
        for arm, left in (("setTimeout", None), ("setInterval", ["retry(2)"])):
            reply = self.after(f"{arm}(function retry(to) {{ cykas.transmit(to, 0) }}, 50, 2)", timeout("retry(2)"))
            self.assertEqual((reply["transmit"][0]["to"], reply.get("timers")), (2, left))

    def test_a_sleep_is_a_timer(self) -> None:
        self.assertEqual(self.after("sleep(9).then(() => cykas.deliver('x'))", timeout("timer"))["deliver"], ["x"])

    def test_timers_are_named_by_what_is_armed_now(self) -> None:
        arm = "setTimeout(() => {}, 1)"
        self.assertEqual(self.after(arm, arm)["timers"], ["timer", "timer 2"])
        self.assertEqual(self.after(arm, arm, timeout("timer")), self.after(arm))

    def test_an_armed_callback_is_hidden_state(self) -> None:
        self.assertNotIn("state", self.after("setTimeout(() => {}, 1)"))
        self.assertEqual(self.after("clearTimeout(setTimeout(() => {}, 1))"), self.after())

    def test_only_a_timer_that_was_not_cleared_can_be_refreshed(self) -> None:
        arm, refresh = "self.a = setTimeout(() => {}, 1)", "self.a.refresh()"
        self.assertEqual(self.after(arm, timeout("timer"), refresh)["timers"], ["timer"])
        self.assertNotIn("timers", self.after(arm, "clearTimeout(self.a); clearTimeout(null)", refresh))

    def test_a_restart_disarms_timers(self) -> None:
        self.assertNotIn("timers", self.after("setInterval(() => {}, 1)", self.method("restart", "0"), RESTART))
