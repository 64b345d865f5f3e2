"""Answers from a recorded conversation, and fails on a request that it does not have."""

import json
import sys
from pathlib import Path
from typing import Any


def after(history: tuple[str, ...], request: dict[str, Any]) -> tuple[str, ...]:
    meaning = json.dumps({key: value for key, value in request.items() if key not in ("id", "quiet", "tag")})
    return (meaning,) if request["type"] in ("hello", "init") else (*history, meaning)


# Requests follow a `>`, and all else is the program's output.
outputs: dict[tuple[str, ...], str] = {}
history: tuple[str, ...] = ()
for exchange in Path(sys.argv[1]).read_text().split("> ")[1:]:
    asked, output = exchange.split("\n", 1)
    request = json.loads(asked)
    history = after(history, request)
    outputs.setdefault(history, output.replace(f'{{"id":{request["id"]}', '{"id":ID'))

tag = ""
for line in sys.stdin:
    request = json.loads(line)
    history, tag = after(history, request), request.get("tag", tag)
    print(outputs[history].replace("cykas-7f3a9c", tag).replace(":ID", f":{request['id']}"), end="", flush=True)
