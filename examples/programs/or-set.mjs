// An observed-remove set of one element. It converges only if each `remove` arrives after the `add`s that it saw.

// In a folder that `cykas new` made, this is "./cykas.mjs".
import * as cykas from "../../src/new/javascript/cykas.mjs";

/** @typedef {{add: string} | {remove: string[]}} Update */

class OrSet {
  static operations = ["add", "remove"];

  /** @type {string[]} Sorted, so that equal sets are one state. */
  tags = [];

  /** @param {string} operation @param {string} tag @returns {Update} */
  prepare(operation, tag) {
    return operation === "add" ? { add: tag } : { remove: this.tags };
  }

  /** @param {Update} update */
  apply(update) {
    if ("add" in update) this.tags = [...new Set([...this.tags, update.add])].sort();
    else this.tags = this.tags.filter((tag) => !update.remove.includes(tag));
  }

  view() {
    return this.tags.length ? ["x"] : [];
  }
}

cykas.runCrdt(OrSet, { name: "or-set-js", symmetric: true });
