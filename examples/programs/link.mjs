// Stop and wait, for a network that loses packets: a sender transmits its first message again and again until that
// is ACKed, and only then turns to the next.

// In a folder that `cykas new` made, this is "./cykas.mjs".
import * as cykas from "../../src/new/javascript/cykas.mjs";

const RETRY_MILLISECONDS = 200;

/** @typedef {{ack: number} | {message: string, number: number}} Packet */

class Link {
  /** @param {number} _me @param {number} actors */
  constructor(_me, actors) {
    /** Messages are numbered from 1, so that an addressee can tell a repeat. */
    this.sent = 0;
    /** @type {{to: number, message: string, number: number}[]} Only the first has been transmitted. */
    this.unacked = [];
    /** The latest number delivered from each sender. */
    this.delivered = Array.from({ length: actors }, () => 0);
    this.onAck = () => {};
  }

  /** @param {number[]} addressees @param {string} message */
  async send(addressees, message) {
    const wasIdle = this.unacked.length === 0;
    for (const to of addressees) this.unacked.push({ to, message, number: ++this.sent });
    if (wasIdle) await this.drain();
  }

  async drain() {
    while (this.unacked.length > 0) {
      const { to, message, number } = this.unacked[0];
      do cykas.transmit(to, { message, number }, "data");
      while (!(await this.isAckedInTime()));
      this.unacked.shift();
    }
  }

  /** @returns {Promise<boolean>} */
  isAckedInTime() {
    return new Promise((resolve) => {
      // Stories call a timer by the name of its callback.
      const retry = () => resolve(false);
      const timer = setTimeout(retry, RETRY_MILLISECONDS);
      this.onAck = () => {
        clearTimeout(timer);
        resolve(true);
      };
    });
  }

  /** @param {number} sender @param {Packet} packet */
  receive(sender, packet) {
    if ("ack" in packet) {
      // An ACK can come twice too.
      if (packet.ack === this.unacked[0]?.number) this.onAck();
      return;
    }
    if (packet.number > this.delivered[sender]) {
      this.delivered[sender] = packet.number;
      cykas.deliver(packet.message);
    }
    // A repeat means that the sender still lacks the ACK.
    cykas.transmit(sender, { ack: packet.number }, "ack");
  }

  /**
   * The shim cannot see into `onAck`, the timer or the waiting `drain`. Without this method, each retry would be a new
   * state, and a check would never end. All three follow from `unacked`.
   */
  state() {
    return { sent: this.sent, unacked: this.unacked, delivered: this.delivered };
  }
}

cykas.run(Link, { name: "link", symmetric: true });
