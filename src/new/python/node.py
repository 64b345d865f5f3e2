"""A causal broadcast: nobody delivers a message before those that its sender had seen.

Check it:  cykas check --exec 'python3 node.py'
"""

import cykas

# A message, after its stamp: the sender's clock at the time of sending.
Packet = tuple[list[int], str]


class Node:
    def __init__(self, me: int, actors: int) -> None:
        self.me = me
        # A vector clock: how many messages of each actor we have delivered. Our own count once they are sent.
        self.clock = [0] * actors
        # The packets that came too soon, each with its sender.
        self.held: list[tuple[int, Packet]] = []

    def send(self, to: list[int], message: str) -> None:
        """Our application sends a message to all other actors."""
        self.clock[self.me] += 1
        for actor in to:
            cykas.transmit(actor, (self.clock, message))

    def receive(self, sender: int, packet: Packet) -> None:
        """A packet arrives. The network may bring packets in any order."""
        self.held.append((sender, packet))
        # Each delivery may be the one that another message waits for.
        while self.deliver_one():
            pass

    def deliver_one(self) -> bool:
        for sender, (stamp, message) in self.held:
            if self.is_ready(sender, stamp):
                self.held.remove((sender, (stamp, message)))
                self.clock[sender] += 1
                cykas.deliver(message)
                return True
        return False

    def is_ready(self, sender: int, stamp: list[int]) -> bool:
        is_next = stamp[sender] == self.clock[sender] + 1
        has_its_past = all(stamp[actor] <= self.clock[actor] for actor in range(len(stamp)) if actor != sender)
        # To plant a bug, return only `is_next`. An answer can then overtake its question.
        return is_next and has_its_past


if __name__ == "__main__":
    # `symmetric` says that the node treats all actors alike, which makes the check quicker.
    cykas.run(Node, name="my-broadcast", sends="broadcast", symmetric=True)
