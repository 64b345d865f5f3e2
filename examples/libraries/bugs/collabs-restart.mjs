// @collabs/collabs 0.13.4: an edit that follows `load` does not wait for the last edit of the replica that saved.
// Exits with 0 if the bug shows.

import assert from "node:assert/strict";
import { CRuntime, CText, CValueMap } from "@collabs/collabs";

function replica() {
  const doc = new CRuntime({ autoTransactions: "debugOp" });
  const map = doc.registerCollab("map", (init) => new CValueMap(init));
  const text = doc.registerCollab("text", (init) => new CText(init));
  /** @type {Uint8Array[]} */
  const sent = [];
  doc.on("Send", ({ message }) => sent.push(message));
  return { doc, map, text, sent };
}

/**
 * Alice edits, restarts and edits again. Bob receives the later messages first.
 * @typedef {(alice: ReturnType<typeof replica>) => unknown} Edit
 * @param {Edit} first @param {Edit} second
 */
function overtake(first, second) {
  const [before, alice, bob] = [replica(), replica(), replica()];
  first(before);
  alice.doc.load(before.doc.save());
  second(alice);
  for (const message of [...alice.sent, ...before.sent]) bob.doc.receive(message);
  return { alice, bob };
}

const { alice, bob } = overtake(
  ({ map }) => map.set("key", "value"),
  ({ map }) => map.delete("key"),
);
console.log("With the same messages, Alice has", Object.fromEntries(alice.map), "and Bob", Object.fromEntries(bob.map));
assert.deepEqual([alice.map.has("key"), bob.map.has("key")], [false, true]);

assert.throws(
  () =>
    overtake(
      ({ text }) => text.insert(0, "A"),
      ({ text }) => text.insert(1, "B"),
    ),
  (error) => {
    console.log(`With text, Bob's receive throws ${error}`);
    return true;
  },
);
