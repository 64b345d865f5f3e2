"""Wrong: it goes through its buffer only once, so a message that a later one unblocks stays there."""

from anysystem import Context, Message, Process


class BroadcastProcess(Process):
    def __init__(self, proc_id: str, processes: list[str]) -> None:
        self.rest = [other for other in processes if other != proc_id]
        self.history: list[str] = []
        self.relayed: set[str] = set()
        self.done: set[str] = set()
        self.pending: dict[str, list[str]] = {}

    def on_local_message(self, msg: Message, ctx: Context) -> None:
        self.relay(Message("POST", {"text": msg["text"], "after": sorted({*self.history, *self.done})}), ctx)
        self.history.append(msg["text"])

    def relay(self, msg: Message, ctx: Context) -> None:
        if msg["text"] not in self.relayed:
            self.relayed.add(msg["text"])
            for other in self.rest:
                ctx.send(msg, other)

    def on_message(self, msg: Message, sender: str, ctx: Context) -> None:
        self.relay(msg, ctx)
        if msg["text"] in self.done or msg["text"] in self.pending:
            return
        self.pending[msg["text"]] = msg["after"]
        for text, after in list(self.pending.items()):
            if self.done.issuperset(after):
                del self.pending[text]
                self.done.add(text)
                ctx.send_local(Message("DELIVER", {"text": text}))
