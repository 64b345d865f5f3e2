"""Breaks the wire's rules in the reply to a `send`. The argument says how, or is that reply itself."""

import json
import sys
import time

how, out, tag = sys.argv[1], sys.stdout.buffer, b""
for line in sys.stdin:
    request = json.loads(line)
    tag = request.get("tag", "").encode() or tag
    reply = b'{"id":ID}'
    if how == "mute":
        print("warming up", flush=True)
        time.sleep(60)
    elif request["type"] == "send":
        while how == "endless":
            out.write(b"debug\n" * 10_000)
        special = {"bytes": b'{"id":ID,"state":"\xff"}', "huge": b'{"id":ID,"state":"%b"}'}
        reply = special.get(how, how.encode())
    reply = reply.replace(b"ID", b"%d" % request["id"])
    out.write(b"%b %b\n" % (tag, reply % (b"x" * 100_000_000) if b"%b" in reply else reply))
    out.flush()
