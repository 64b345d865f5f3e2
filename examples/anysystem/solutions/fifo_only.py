"""Wrong: it numbers each sender's messages, and takes that for causal order."""

from anysystem import Context, Message, Process


class BroadcastProcess(Process):
    def __init__(self, proc_id: str, processes: list[str]) -> None:
        self.me = proc_id
        self.count = 0
        self.texts: dict[str, dict[int, str]] = {process: {} for process in processes}
        self.next = dict.fromkeys(processes, 0)
        self.confirmed: set[str] = set()

    def on_local_message(self, msg: Message, ctx: Context) -> None:
        self.spread(Message("DATA", {"author": self.me, "number": self.count, "text": msg["text"]}), ctx)
        self.count += 1

    def spread(self, msg: Message, ctx: Context) -> None:
        self.texts[msg["author"]][msg["number"]] = msg["text"]
        for peer in sorted(self.texts.keys() - {self.me}):
            ctx.send(msg, peer)

    def on_message(self, msg: Message, sender: str, ctx: Context) -> None:
        author = msg["author"]
        if msg["number"] not in self.texts[author]:
            self.spread(msg, ctx)
        # The sender and we have it, which is a majority of three.
        self.confirmed.add(msg["text"])
        while (text := self.texts[author].get(self.next[author])) in self.confirmed:
            self.next[author] += 1
            ctx.send_local(Message("DELIVER", {"text": text}))
