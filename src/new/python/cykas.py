"""Lets `cykas check --exec` check a Python class. Needs Python 3.9 or later, and nothing else.

    class Node:
        def __init__(self, me, actors): ...      actors are numbered from 0
        def send(self, to, message): ...         `to` is a list of actors
        def receive(self, sender, packet): ...

    cykas.run(Node)

The handlers act by calling `transmit` and `deliver`. These methods are optional:

    timers(), timeout(timer)             list the timers that are armed, and handle one that fires
    restart()                            drop what is not on disk; by default a new node takes over
    crashed(peer), reconnected(peer)     hear of a crash, or of a new connection
    state()                              all that decides the node's future; by default, its fields
    view()                               what its application sees

For replicated data, `run_crdt`, `run_map` and `run_text` bring the node.

Importing this file freezes the clock and seeds `os.urandom`, so keep it out of code that you ship.
"""

from __future__ import annotations

import datetime
import enum
import hashlib
import io
import json
import math
import os
import random
import sys
import time
import traceback
import types
from collections import OrderedDict, defaultdict, deque
from collections.abc import Callable, Iterable
from functools import cache, partial
from typing import Any, Generic, NoReturn

__all__ = ["deliver", "deliver_together", "run", "run_crdt", "run_map", "run_text", "transmit"]


def transmit(to: int, packet: object, kind: str | None = None, carries: Iterable[str] | None = None) -> None:
    """Puts a copy of `packet` on the network.

    `kind` names it in stories. `carries` lists its messages, which is needed only if it hides them, as by compression.
    """
    if _step.is_quiet:
        return
    if type(to) is not int:
        raise TypeError(f"transmit takes the number of one actor, not {to!r}")
    entry = {"to": to, "packet": _pack(packet, exact=True)}
    if kind is not None:
        entry["kind"] = str(kind)
    if carries is not None:
        entry["carries"] = [_token(message) for message in carries]
    _step.add("transmit", entry)


def deliver(message: str) -> None:
    """Hands a message to the application."""
    if not _step.is_quiet:
        _step.add("deliver", _token(message))


def deliver_together(messages: Iterable[str]) -> None:
    """Hands the application several messages that become visible at once, in no order."""
    tokens = sorted(map(_token, messages))
    if tokens:
        _step.add("deliver", tokens)


def run(node_class: Callable[[int, int], object], **declarations: object) -> NoReturn:
    """Answers the checker until it hangs up.

    You may declare `name`, `sends`, `symmetric`, `promises`, `agreement`, `operations` and `notices`.
    """
    if os.name == "posix" and "PYTHONHASHSEED" not in os.environ:
        # Strings hash differently in each process, unless this is set before Python starts.
        arguments = getattr(sys, "orig_argv", [sys.executable, *sys.argv])
        os.execve(sys.executable, arguments, {**os.environ, "PYTHONHASHSEED": "0"})
    if os.isatty(0):
        sys.exit(f"This program talks to the checker. Try: cykas check --exec 'python3 {sys.argv[0]}'")
    sys.stdin = io.StringIO()  # A stray `input()` must not eat a request.
    host, tag, rest = _Host(node_class), "", b""
    try:
        while chunk := os.read(0, 1 << 16):
            lines, _, rest = (rest + chunk).rpartition(b"\n")
            # Parsing all lines as one list takes half the time.
            for request in json.loads(b"[%b]" % b",".join(filter(None, lines.splitlines()))):
                if request["type"] == "hello":
                    tag, reply = request["tag"], _encode({"id": request["id"], **declarations})
                else:
                    reply = host.answer(request)
                _replies.append(f"{tag} {reply}\n")
            _flush()
    finally:
        _flush()
    os._exit(0)  # Even if the node has left a thread running.


# Replicated data


def run_crdt(crdt_class: Any, **declarations: object) -> NoReturn:
    """Runs an operation-based CRDT. Its sender applies an update at once, and all others when it arrives.

    operations                   a list of names, in the class
    __init__(me, actors)
    prepare(operation, tag)      returns an update, and changes nothing; no other update gets this `tag`
    apply(update), view()
    """

    class Replica(crdt_class):  # type: ignore[misc]
        def send(self, to: list[int], message: str, operation: str) -> None:
            update = self.prepare(operation, message)
            for actor in to:
                transmit(actor, [message, update], "update", [message])
            self.apply(_unpack(_pack(update, exact=True)))  # A copy, such as the others get.

        def receive(self, _sender: int, packet: list[Any]) -> None:
            self.apply(packet[1])
            deliver(packet[0])

    _run_replica(Replica, crdt_class.operations, declarations)


def run_map(document_class: Callable[[int], object], **declarations: object) -> NoReturn:
    """Runs a library's replicated map, with the operations `set`, `overwrite` and `delete`.

    __init__(replica)            makes an empty document; `replica` is a number from 1 that no other has
    edit(changes)                makes all changes in one transaction, and returns the update
    apply(update), read()        `read` returns a dict
    save(), load(saved)          for restarts; `load` is called on a new document

    A change is `(key, value)`, with `None` to delete the key.
    """
    _run_replica(partial(_MapReplica, document_class), ["set", "overwrite", "delete"], declarations)


def run_text(document_class: Callable[[int], object], **declarations: object) -> NoReturn:
    """Like `run_map`, with `prepend`, `append` and `delete`. `read` returns a string.

    A change is `(index, text)`, with `None` to delete one character.
    """
    _run_replica(partial(_TextReplica, document_class), ["prepend", "append", "delete"], declarations)


def _run_replica(node_class: Any, operations: Iterable[str], declarations: dict[str, object]) -> NoReturn:
    defaults = {"sends": "broadcast", "promises": ["convergence"], "operations": list(operations)}
    run(node_class, **{**defaults, **declarations})


class _Replica:
    """Each edit leaves a mark that no other removes. A message is delivered when its mark first shows."""

    def __init__(self, document_class: Callable[[int], object], me: int, actors: int) -> None:
        self.document_class, self.me, self.actors, self.replica = document_class, me, actors, me + 1
        self.document: Any = document_class(self.replica)
        self.seen: set[str] = set()

    def visible(self) -> set[str]:
        raise NotImplementedError

    def look(self) -> None:
        fresh = self.visible() - self.seen
        self.seen |= fresh
        deliver_together(fresh)

    def publish(self, to: list[int], message: str, packet: object) -> None:
        for actor in to:
            transmit(actor, packet, "update", [message])
        self.seen.add(message)
        self.look()

    def restart(self) -> None:
        saved = self.document.save()
        self.replica += self.actors
        self.document = self.document_class(self.replica)
        self.document.load(saved)
        self.look()

    def view(self) -> Any:
        return self.document.read()


class _MapReplica(_Replica):
    """The mark is a key: the message itself."""

    def send(self, to: list[int], message: str, operation: str) -> None:
        changes: list[tuple[str, str | None]] = [(message, "set")]
        if operation == "overwrite":
            changes.append(("shared", message))
        elif operation == "delete" and "shared" in self.view():
            changes.append(("shared", None))
        self.publish(to, message, self.document.edit(changes))

    def receive(self, _sender: int, update: object) -> None:
        self.document.apply(update)
        self.look()

    def visible(self) -> set[str]:
        return set(self.view()) - {"shared"}


class _TextReplica(_Replica):
    """The mark is one letter, which no merge can split. A dot comes with it, for a later edit to delete."""

    def __init__(self, document_class: Callable[[int], object], me: int, actors: int) -> None:
        super().__init__(document_class, me, actors)
        self.edits = 0
        self.messages: dict[str, str] = {}

    def send(self, to: list[int], message: str, operation: str) -> None:
        text, letter = self.view(), chr(ord("A") + self.me + self.actors * self.edits)
        self.edits += 1
        changes: list[tuple[int, str | None]] = [(0 if operation == "prepend" else len(text), letter + ".")]
        if operation == "delete" and "." in text:
            changes.append((text.index("."), None))
        self.messages = dict(sorted({**self.messages, letter: message}.items()))
        # With all letters that we know, since an update may hold more than its own edit.
        self.publish(to, message, [self.messages, self.document.edit(changes)])

    def receive(self, _sender: int, packet: list[Any]) -> None:
        self.messages = dict(sorted({**self.messages, **packet[0]}.items()))
        self.document.apply(packet[1])
        self.look()

    def visible(self) -> set[str]:
        return {self.messages[letter] for letter in self.view() if letter in self.messages}


# Steps


class _Step:
    """The reply in the making. A quiet step only replays a known one, so nobody reads what it does."""

    def __init__(self) -> None:
        self.is_quiet = False
        self.reply: dict[str, Any] = {}

    def add(self, key: str, entry: object) -> None:
        entries = self.reply.setdefault(key, [])
        entries.append(entry)
        if len(entries) > 10_000:
            raise RuntimeError("one step transmits or delivers without end")


class _Host:
    """Holds the one node that this process plays at a time."""

    def __init__(self, node_class: Callable[[int, int], object]) -> None:
        self.node_class = node_class
        self.node: Any = None
        self.me = self.actors = 0
        self.first_fields: list[str] = []

    def answer(self, request: dict[str, Any]) -> str:
        _step.is_quiet, _step.reply = request.get("quiet", False), {}
        try:
            self.handle(request)
            if _step.is_quiet:
                return f'{{"id":{request["id"]}}}'
            return _encode({"id": request["id"], **_step.reply, **self.describe()})
        except Exception as error:  # noqa: BLE001 - whatever a handler raises is a counterexample
            report = traceback.TracebackException.from_exception(error)
            report.stack[:] = [frame for frame in report.stack if frame.filename != __file__]
            summary = "".join(report.format_exception_only()).strip()
            return _encode({"id": request["id"], "error": summary, "trace": "".join(report.format()).strip()})

    def handle(self, request: dict[str, Any]) -> None:
        kind = request["type"]
        if kind == "receive":
            self.node.receive(request["from"], _unpack(request.get("packet")))
        elif kind == "send":
            operation = [request["operation"]] if "operation" in request else []
            self.node.send(request["to"], request["message"], *operation)
        elif kind == "init":
            self.node, self.me, self.actors = None, request["me"], request["actors"]
            _world.reset(f"{request['seed']} {self.me}")
            self.start()
        elif kind == "timeout":
            timer = self.timers()[request["timer"]]
            _world.pass_time()
            self.node.timeout(timer)
        elif kind == "restart":
            (self.node.restart if self.has("restart") else self.start)()
        elif kind in ("crashed", "reconnected"):
            if self.has(kind):
                getattr(self.node, kind)(request["peer"])
        else:
            raise ValueError(f"this cykas.py knows no request {kind!r}; `cykas new` writes a newer one")

    def start(self) -> None:
        self.node = self.node_class(self.me, self.actors)
        self.first_fields = list(_fields(self.node))

    def has(self, method: str) -> bool:
        return callable(getattr(self.node, method, None))

    def timers(self) -> dict[str, object]:
        return {str(timer): timer for timer in self.node.timers()} if self.has("timers") else {}

    def describe(self) -> dict[str, object]:
        found: dict[str, object] = {}
        if timers := self.timers():
            found["timers"] = sorted(timers)
        if self.has("view"):
            found["view"] = _pack(self.node.view(), exact=False)
        if (state := self.state()) is not None:
            found["state"] = {**state, **_world.state()}
        return found

    def state(self) -> dict[str, str] | None:
        """A text for each field. Without one, the checker knows a state by the history of its inputs."""
        if self.has("state"):
            own = self.node.state()
            is_named = type(own) is dict and all(type(name) is str for name in own)
            return _texts(own if is_named else {"(state)": own}, {})
        if _container(self.node.__class__) is not object:
            return None
        fields = _fields(self.node)
        if list(fields) != self.first_fields:
            fields["(fields)"] = tuple(fields)
        try:
            return _texts(fields, {id(self.node): 0})
        except (_NotPlainError, RecursionError):
            return None


def _token(message: object) -> str:
    if not isinstance(message, str):
        raise TypeError(f"a message is the string that `send` was given, not {message!r}")
    return message


_step = _Step()
_encode = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode


# States. The checker explores only one of two states with the same text, so a text must leave nothing out.


class _NotPlainError(TypeError):
    def __init__(self, value: object) -> None:
        super().__init__(f"state() must return plain data, which this {type(value).__name__} is not")


_SCALARS = {type(None), bool, int, float, str, bytes, range}
_CONTAINERS = (list, tuple, deque, bytearray, set, frozenset, OrderedDict, defaultdict, dict, object)


def _texts(fields: dict[str, Any], seen: dict[int, int]) -> dict[str, str]:
    return {name: _text(value, seen) for name, value in fields.items()}


def _text(value: Any, seen: dict[int, int]) -> str:
    """Like `repr`, but trusts no class to describe itself. `seen` numbers the mutable objects met so far."""
    cls: Any = type(value)
    if cls in _SCALARS:
        return repr(value)
    base = _container(cls)
    if base is None:
        if isinstance(value, enum.Enum):
            return f"{_name(cls)}({value.value!r})"
        if isinstance(value, (type, types.FunctionType)):
            return _name(value)
        raise _NotPlainError(value)
    if not _is_frozen(cls):
        # Two fields that share a list change together, unlike two that hold equal lists.
        if id(value) in seen:
            return f"<object {seen[id(value)]} again>"
        seen[id(value)] = len(seen)
    text = _contents(value, base, seen)
    if cls is base:
        return text
    fields = [f"{name}={field}" for name, field in _texts(_fields(value), seen).items()]
    return f"{_name(cls)}({', '.join([text, *fields] if text else fields)})"


def _contents(value: Any, base: Any, seen: dict[int, int]) -> str:
    if base is object:
        return ""
    if issubclass(base, dict):
        # A loop over a dict goes in the order of insertion, so that order is part of the state.
        text = "{" + ", ".join([f"{_text(k, seen)}: {_text(v, seen)}" for k, v in base.items(value)]) + "}"
        if base is defaultdict:
            return f"defaultdict({_text(value.default_factory, seen)}, {text})"
        return text if base is dict else f"OrderedDict({text})"
    known = len(seen)
    items = [repr(item) if type(item) in _SCALARS else _text(item, seen) for item in base.__iter__(value)]
    if base is set or base is frozenset:
        if len(seen) > known:  # It holds mutable objects, whose numbers would depend on their addresses.
            raise _NotPlainError(value)
        text = "{" + ", ".join(sorted(items)) + "}"
        return text if base is set and items else f"{base.__name__}({text if items else ''})"
    text = ", ".join(items)
    if base is list:
        return f"[{text}]"
    if base is tuple:
        return f"({text})"
    limit = f", maxlen={value.maxlen}" if base is deque and value.maxlen is not None else ""
    return f"{base.__name__}([{text}]{limit})"


def _fields(value: Any) -> dict[str, Any]:
    fields = dict(getattr(value, "__dict__", ()))
    for name in _slots(value.__class__):
        if hasattr(value, name):
            fields[name] = getattr(value, name)
    return fields


@cache
def _slots(cls: Any) -> list[str]:
    members = [member for parent in cls.__mro__ for member in vars(parent).items()]
    return [name for name, member in members if isinstance(member, types.MemberDescriptorType)]


@cache
def _container(cls: Any) -> type | None:
    """The built-in type that `cls` extends, if any. A class that is partly written in C may hide state."""
    if issubclass(cls, enum.Enum):
        return None
    for parent in cls.__mro__:
        is_python = parent.__flags__ & 0x300 == 0x200  # Made at run time, and not immutable.
        has_fields = parent.__dictoffset__ or "__slots__" in vars(parent)
        is_made_in_c = isinstance(vars(parent).get("__new__"), types.BuiltinFunctionType)
        if parent not in (*_CONTAINERS, Generic) and (is_made_in_c or not (is_python and has_fields)):
            return None
    return next(base for base in _CONTAINERS if issubclass(cls, base))


@cache
def _is_frozen(cls: Any) -> bool:
    if options := vars(cls).get("__dataclass_params__"):
        return bool(options.frozen and options.eq)
    return issubclass(cls, (tuple, frozenset)) and not cls.__dictoffset__


def _name(code: Any) -> str:
    """Names a class or a function, unless it may have captured variables."""
    name: str = code.__qualname__
    if isinstance(code, type) and "<locals>" in name:
        raise _NotPlainError(code)
    if isinstance(code, types.FunctionType):
        if code.__closure__ or code.__defaults__ or code.__kwdefaults__ or vars(code):
            raise _NotPlainError(code)
        if "<" in name:  # Lambdas share their names.
            body = code.__code__
            name += f"@{body.co_firstlineno}:{hash((body.co_code, body.co_names, repr(body.co_consts))) & 0xFFFFFFFF:x}"
    return name if code.__module__ in ("__main__", "builtins") else f"{code.__module__}.{name}"


# Packets and views. What JSON lacks travels as {"$type": contents}.

_UNPACKERS: dict[str, Callable[[Any], object]] = {
    "$tuple": tuple,
    "$set": set,
    "$frozenset": frozenset,
    "$dict": dict,
    "$int": int,
    "$float": float,
    "$bytes": lambda text: text.encode("latin-1"),
}


def _pack(value: Any, exact: bool) -> Any:
    """Copies `value` as JSON. A packet must come back `exact`. Views must be equal whatever the order of their keys."""
    cls = type(value)
    if cls is str or cls is bool or value is None or (cls is int and abs(value) < 1 << 53):
        return value
    if cls is list or cls is tuple:
        items = [_pack(item, exact) for item in value]
        return {"$tuple": items} if exact and cls is tuple else items
    if isinstance(value, dict):
        # The checker does not keep the order of an object's keys.
        if all(type(key) is str and key[:1] != "$" for key in value) and (not exact or list(value) == sorted(value)):
            return {key: _pack(value[key], exact) for key in sorted(value)}
        pairs = [[_pack(key, exact), _pack(item, exact)] for key, item in value.items()]
        return {"$dict": pairs if exact else sorted(pairs, key=_encode)}
    if cls is set or cls is frozenset:
        return {f"${cls.__name__}" if exact else "$set": sorted([_pack(item, exact) for item in value], key=_encode)}
    if cls is bytes or cls is bytearray:
        return {"$bytes": value.decode("latin-1")}  # So that a message in it stays legible to the checker.
    if cls is float and not exact and math.isfinite(value):
        return _pack(int(value), exact) if value.is_integer() else value
    if cls is int or cls is float:
        return {f"${cls.__name__}": repr(value)}
    allowed = "None, numbers, strings, bytes, lists, tuples, sets and dicts"
    raise TypeError(f"a {'packet' if exact else 'view'} holds only {allowed}; convert this {cls.__name__} to those")


def _unpack(value: Any) -> Any:
    if type(value) is list:
        return [item if type(item) in _SCALARS else _unpack(item) for item in value]
    if type(value) is not dict:
        return value
    fields = {}
    for key in sorted(value):
        if key in _UNPACKERS:
            return _UNPACKERS[key](_unpack(value[key]))
        fields[key] = _unpack(value[key])
    return fields


# Randomness and time, which must be the same each time that a history is replayed.


class _World:
    """Both go on through a restart, so a node's next life draws new numbers."""

    def __init__(self) -> None:
        self.reset("")

    def reset(self, seed: str) -> None:
        self.seed, self.draws = seed, 0
        self.seconds: int | None = None
        self.generator: random.Random | None = None

    def call_generator(self, method: str, /, *arguments: object, **keywords: object) -> object:
        self.generator = self.generator or random.Random(self.seed)
        return getattr(self.generator, method)(*arguments, **keywords)

    def urandom(self, size: int) -> bytes:
        self.draws += 1
        return hashlib.shake_128(f"{self.seed} {self.draws}".encode()).digest(size)

    def now(self) -> int:
        self.seconds = self.seconds or 1_700_000_000
        return self.seconds

    def pass_time(self) -> None:
        # Until it is read, the clock is no part of the state, and so it must not move.
        if self.seconds:
            self.seconds += 3600

    def state(self) -> dict[str, str]:
        state = {"(clock)": str(self.seconds)} if self.seconds else {}
        if self.draws or self.generator:
            position = repr((self.draws, self.generator and self.generator.getstate()))
            state["(random)"] = hashlib.shake_128(position.encode()).hexdigest(8)
        return state


class _Datetime(datetime.datetime):
    @classmethod
    def now(cls, tz: datetime.tzinfo | None = None) -> Any:
        return cls.fromtimestamp(_world.now(), tz)

    @classmethod
    def utcnow(cls) -> Any:
        return cls.now(datetime.timezone.utc).replace(tzinfo=None)


def _install_stand_ins() -> None:
    real_seed: Any = random.Random.seed

    def seed(self: random.Random, a: object = None, version: int = 2) -> None:
        real_seed(self, _world.urandom(16) if a is None else a, version)

    stand_ins: dict[int, object] = {id(os.urandom): _world.urandom, id(datetime.datetime): _Datetime}
    for name, function in vars(random).items():
        if isinstance(getattr(function, "__self__", None), random.Random):
            stand_ins[id(function)] = partial(_world.call_generator, name)
    for clock in ("time", "monotonic", "perf_counter"):
        stand_ins[id(getattr(time, clock))] = lambda: float(_world.now())
        stand_ins[id(getattr(time, clock + "_ns"))] = lambda: _world.now() * 10**9
    random.Random.seed = seed  # type: ignore[method-assign]
    # In every module, since `from time import time` may have come first.
    for module in list(sys.modules.values()):
        if isinstance(module, types.ModuleType):
            vars(module).update(
                {name: stand_ins[id(old)] for name, old in vars(module).items() if id(old) in stand_ins}
            )


_world = _World()
_install_stand_ins()


# Output. Replies wait, to save system calls, and go out before anything that the node prints.

_replies: list[str] = []


def _write(descriptor: int, data: bytes) -> None:
    try:
        while data:
            data = data[os.write(descriptor, data) :]
    except BrokenPipeError:
        os._exit(0)


def _flush() -> None:
    _write(1, "".join(_replies).encode())
    _replies.clear()


class _Printer(io.FileIO):
    def write(self, data: Any) -> int:
        if not _step.is_quiet:
            _flush()
            _write(self.fileno(), bytes(data))
        return len(data)


sys.stdout.flush()
sys.stdout, sys.stderr = (
    io.TextIOWrapper(_Printer(descriptor, "w", closefd=False), "utf-8", "backslashreplace", write_through=True)
    for descriptor in (1, 2)
)
