"""Wrong: it delivers at each echo from the majority on, and keeps no order."""

from collections import defaultdict

from anysystem import Context, Message, Process


class BroadcastProcess(Process):
    def __init__(self, proc_id: str, processes: list[str]) -> None:
        self.peers = [peer for peer in processes if peer != proc_id]
        self.copies: defaultdict[str, int] = defaultdict(int)

    def on_local_message(self, msg: Message, ctx: Context) -> None:
        self.echo(msg["text"], ctx)

    def echo(self, text: str, ctx: Context) -> None:
        self.copies[text] += 1
        for peer in self.peers:
            ctx.send(Message("ECHO", {"text": text}), peer)

    def on_message(self, msg: Message, sender: str, ctx: Context) -> None:
        text = msg["text"]
        if text not in self.copies:
            self.echo(text, ctx)
        self.copies[text] += 1
        if self.copies[text] > (len(self.peers) + 1) // 2:
            ctx.send_local(Message("DELIVER", {"text": text}))
