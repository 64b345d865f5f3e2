// A causal broadcast: nobody delivers a message before those that its sender had seen.
//
// Check it:  cykas check --exec 'node node.mjs'

import * as cykas from "./cykas.mjs";

/** @typedef {{message: string, stamp: number[]}} Packet The stamp is the sender's clock at the time of sending. */

class Node {
  /** @param {number} me @param {number} actors */
  constructor(me, actors) {
    this.me = me;
    /** A vector clock: how many messages of each actor we have delivered. Our own count once they are sent. */
    this.clock = Array.from({ length: actors }, () => 0);
    /** @type {(Packet & {sender: number})[]} The packets that came too soon. */
    this.held = [];
  }

  /**
   * Our application sends a message to all other actors.
   * @param {number[]} to @param {string} message
   */
  send(to, message) {
    this.clock[this.me] += 1;
    for (const actor of to) cykas.transmit(actor, { message, stamp: this.clock });
  }

  /**
   * A packet arrives. The network may bring packets in any order.
   * @param {number} sender @param {Packet} packet
   */
  receive(sender, packet) {
    this.held.push({ sender, ...packet });
    // Each delivery may be the one that another message waits for.
    for (;;) {
      const ready = this.held.find(({ sender, stamp }) => this.isReady(sender, stamp));
      if (!ready) break;
      this.held = this.held.filter((other) => other !== ready);
      this.clock[ready.sender] += 1;
      cykas.deliver(ready.message);
    }
  }

  /** @param {number} sender @param {number[]} stamp */
  isReady(sender, stamp) {
    const isNext = stamp[sender] === this.clock[sender] + 1;
    const hasItsPast = stamp.every((count, actor) => actor === sender || count <= this.clock[actor]);
    // To plant a bug, return only `isNext`. An answer can then overtake its question.
    return isNext && hasItsPast;
  }
}

// `symmetric` says that the node treats all actors alike, which makes the check quicker.
cykas.run(Node, { name: "my-broadcast", sends: "broadcast", symmetric: true });
