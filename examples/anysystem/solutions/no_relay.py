"""Wrong: vector clocks, but nobody passes a message on, so a crash halfway through a broadcast splits the rest."""

from anysystem import Context, Message, Process


class BroadcastProcess(Process):
    def __init__(self, proc_id: str, processes: list[str]) -> None:
        self.index, self.everyone = int(proc_id), processes
        self.broadcasts = 0
        self.clock = [0] * len(processes)
        self.buffer: list[tuple[list[int], int, str]] = []

    def on_local_message(self, msg: Message, ctx: Context) -> None:
        needs = self.clock.copy()
        needs[self.index] = self.broadcasts
        self.broadcasts += 1
        for process in self.everyone:
            ctx.send(Message("BCAST", {"text": msg["text"], "needs": needs}), process)

    def on_message(self, msg: Message, sender: str, ctx: Context) -> None:
        self.buffer.append((msg["needs"], int(sender), msg["text"]))
        # Sorted, a message comes after all that it needs, so one pass is enough.
        for needs, origin, text in sorted(self.buffer):
            if all(needed <= have for needed, have in zip(needs, self.clock)):
                self.buffer.remove((needs, origin, text))
                self.clock[origin] += 1
                ctx.send_local(Message("DELIVER", {"text": text}))
