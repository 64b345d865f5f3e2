// A map and a text whose update is the list of all edits so far. Each shows them in the order of its list.

import * as cykas from "../../src/new/javascript/cykas.mjs";

class Document {
  /** @type {[number, [any, string | null][]][]} */
  edits = [];

  /** @param {number} replica */
  constructor(replica) {
    this.replica = replica;
  }

  /** @param {[any, string | null][]} changes */
  edit(changes) {
    this.edits.push([this.replica, changes]);
    return this.edits;
  }

  /** @param {Document["edits"]} update */
  apply(update) {
    this.edits.push(...update.filter((edit) => !this.edits.some((known) => String(known) === String(edit))));
  }

  save() {
    return this.edits;
  }

  /** @param {Document["edits"]} saved */
  load(saved) {
    this.apply(saved);
  }

  changes() {
    return this.edits.flatMap(([, changes]) => changes);
  }
}

class MapDocument extends Document {
  read() {
    return new Map([...new Map(this.changes())].filter(([, value]) => value));
  }
}

class TextDocument extends Document {
  read() {
    return this.changes().reduce(
      (text, [at, add]) => text.slice(0, at) + (add ?? "") + text.slice(add ? at : at + 1),
      "",
    );
  }
}

if (process.argv[2] === "map") cykas.runMap(MapDocument);
else cykas.runText(TextDocument, { promises: ["causality"] });
