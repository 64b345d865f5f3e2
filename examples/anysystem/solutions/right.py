"""Right. It echoes each message, and delivers it once a majority has it and all that came before is delivered."""

from anysystem import Context, Message, Process


class BroadcastProcess(Process):
    def __init__(self, proc_id: str, processes: list[str]) -> None:
        self.id, self.processes = proc_id, processes
        self.sent = 0
        self.delivered = dict.fromkeys(processes, 0)
        self.holders: dict[tuple[str, int], set[str]] = {}
        self.waiting: dict[tuple[str, int], Message] = {}

    def on_local_message(self, msg: Message, ctx: Context) -> None:
        past = {**self.delivered, self.id: self.sent}
        self.sent += 1
        self.on_message(Message("BCAST", {"text": msg["text"], "origin": self.id, "past": past}), self.id, ctx)

    def on_message(self, msg: Message, sender: str, ctx: Context) -> None:
        origin = msg["origin"]
        key = origin, msg["past"][origin]
        if key[1] < self.delivered[origin]:
            return
        if key not in self.waiting:
            self.waiting[key], self.holders[key] = msg, {self.id, origin}
            for process in self.processes:
                if process != self.id:
                    ctx.send(msg, process)
        self.holders[key].add(sender)
        while ready := [key for key in sorted(self.waiting) if self.is_ready(key)]:
            del self.holders[ready[0]]
            self.delivered[ready[0][0]] += 1
            ctx.send_local(Message("DELIVER", {"text": self.waiting.pop(ready[0])["text"]}))

    def is_ready(self, key: tuple[str, int]) -> bool:
        has_majority = 2 * len(self.holders[key]) > len(self.processes)
        return has_majority and all(self.delivered[process] >= n for process, n in self.waiting[key]["past"].items())
