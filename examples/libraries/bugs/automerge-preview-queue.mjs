// automerge 1.0.1-preview.5: a change stays queued although all that it depends on has arrived. preview.7 applies it.
// Exits with 0 if the bug shows.

import assert from "node:assert/strict";
// @ts-expect-error: its types are declared only under the name "automerge".
import preview5 from "automerge-preview-5";
// @ts-expect-error: likewise.
import preview7 from "automerge-preview-7";

/** Alice sets three keys, and Bob receives the first change last. @param {any} Automerge */
function bobsKeys(Automerge) {
  let [alice, bob] = [Automerge.init(), Automerge.init()];
  for (const key of ["a", "b", "c"]) alice = Automerge.change(alice, (/** @type {any} */ doc) => (doc[key] = 1));
  const [first, ...later] = Automerge.getAllChanges(alice);
  for (const change of [...later, first]) [bob] = Automerge.applyChanges(bob, [change]);
  return Object.keys(bob).sort();
}

const [broken, mended] = [preview5, preview7].map(bobsKeys);
console.log("Bob has", broken, "with preview.5, and", mended, "with preview.7");
assert.deepEqual(broken, ["a", "b"]);
assert.deepEqual(mended, ["a", "b", "c"]);
