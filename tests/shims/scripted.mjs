// A node that runs each message as code, and keeps and returns each packet.

import * as cykas from "../../src/new/javascript/cykas.mjs";
import { randomBytes } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";

class Box {
  /** @param {unknown} item */
  constructor(item) {
    this.item = item;
  }
}

class Secretive {
  #count = 0;

  next() {
    return this.#count++;
  }
}

class Scripted {
  /** @type {unknown} */
  a = null;
  /** @type {unknown} */
  b = null;

  /** @param {number[]} to @param {string} message @param {string} operation */
  send(to, message, operation) {
    const scope = { self: this, cykas, to, operation, Box, Secretive, randomBytes, sleep };
    new Function(...Object.keys(scope), message)(...Object.values(scope));
  }

  /** @param {number} sender @param {unknown} packet */
  receive(sender, packet) {
    this.a = packet;
    cykas.transmit(sender, packet);
  }
}

cykas.run(Scripted);
