"""Wrong: it delivers without waiting for a majority, so a process may deliver a message and take it to the grave."""

from anysystem import Context, Message, Process


class BroadcastProcess(Process):
    def __init__(self, proc_id: str, processes: list[str]) -> None:
        self.others = [process for process in processes if process != proc_id]
        self.log: list[str] = []

    def on_local_message(self, msg: Message, ctx: Context) -> None:
        self.accept([*self.log, msg["text"]], ctx)

    def on_message(self, msg: Message, sender: str, ctx: Context) -> None:
        self.accept(msg["log"], ctx)

    def accept(self, log: list[str], ctx: Context) -> None:
        """Each packet has its sender's whole log, so nothing ever has to wait."""
        news = [text for text in log if text not in self.log]
        for text in news:
            self.log.append(text)
            ctx.send_local(Message("DELIVER", {"text": text}))
        for process in self.others if news else []:
            ctx.send(Message("LOG", {"log": self.log}), process)
