"""Cykas: Algorithms 1-5 of "Can you keep a secret?", with the two corrections of docs/paper.md.

On an ACK the output buffer is tried once, after the loop over EAGER_SENT, and a YCT is not ACKed.
"""

import sys
from collections import deque
from pathlib import Path

# In a folder that `cykas new` made, the shim lies beside the node, and this line is not needed.
sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "src/new/python"))

import cykas


class Cykas:
    def __init__(self, _me: int, actors: int) -> None:
        # OB: messages not yet transmitted, with their addressees.
        self.buffer: deque[tuple[int, str]] = deque()
        # UNACK: the actors that owe an ACK.
        self.unacked: set[int] = set()
        # MODE: how many YCTs are awaited. Above 0 is secret mode.
        self.mode = 0
        # EAGER_SENT: for each addressee, the ACKs that each YCT owed to it still waits for.
        # A dict would remember the order of its keys, and so have more states.
        self.eager_sent: list[list[set[int]]] = [[] for _ in range(actors)]

    def send(self, to: list[int], message: str) -> None:
        """Algorithm 1."""
        self.buffer.extend((addressee, message) for addressee in to)
        self.try_send_message()

    def try_send_message(self) -> None:
        """Algorithm 2: transmits what may leave the buffer, which in secret mode is nothing."""
        while self.mode == 0 and self.buffer and self.buffer[0][0] not in self.unacked:
            to, message = self.buffer.popleft()
            if self.unacked:
                transmit(to, "eager", message)
                self.eager_sent[to].append(set(self.unacked))
            else:
                transmit(to, "normal", message)
            self.unacked.add(to)

    def receive(self, sender: int, packet: list[str]) -> None:
        kind = packet[0]
        if kind == "ack":
            self.receive_ack(sender)
        elif kind == "yct":
            self.receive_yct()
        else:
            self.receive_message(sender, packet[1], is_eager=kind == "eager")

    def receive_message(self, sender: int, message: str, is_eager: bool) -> None:
        """Algorithm 3."""
        if is_eager:
            self.mode += 1
        cykas.deliver(message)
        transmit(sender, "ack")

    def receive_ack(self, sender: int) -> None:
        """Algorithm 4."""
        self.unacked.discard(sender)
        for addressee, queue in enumerate(self.eager_sent):
            for awaited in queue:
                awaited.discard(sender)
            # The YCT waits for the addressee's ACK too, or it could overtake the message it releases.
            while queue and not queue[0] and addressee not in self.unacked:
                transmit(addressee, "yct")
                queue.pop(0)
        self.try_send_message()

    def receive_yct(self) -> None:
        """Algorithm 5."""
        # A network that duplicates can bring a YCT that nobody awaits.
        self.mode = max(self.mode - 1, 0)
        self.try_send_message()


def transmit(to: int, kind: str, *message: str) -> None:
    cykas.transmit(to, [kind, *message], kind)


if __name__ == "__main__":
    cykas.run(Cykas, name="cykas-python", symmetric=True)
