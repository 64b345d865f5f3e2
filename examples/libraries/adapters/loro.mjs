import { LoroDoc } from "loro-crdt";

class Document {
  doc = new LoroDoc();

  /** @param {number} replica */
  constructor(replica) {
    this.doc.setPeerId(replica);
  }

  /** @param {() => void} change */
  transact(change) {
    const from = this.doc.oplogVersion();
    change();
    return this.doc.export({ mode: "update", from });
  }

  /** @param {Uint8Array} update */
  apply(update) {
    this.doc.import(update);
  }

  /** A snapshot leaves out the updates that wait for others, so Loro asks for both. */
  save() {
    return [this.doc.export({ mode: "snapshot" }), this.doc.exportPendingUpdates()];
  }

  /** @param {(Uint8Array | undefined)[]} saved */
  load(saved) {
    for (const part of saved) if (part) this.doc.import(part);
  }
}

export class MapDocument extends Document {
  map = this.doc.getMap("map");

  /** @param {[string, string | null][]} changes */
  edit(changes) {
    return this.transact(() =>
      changes.forEach(([key, value]) => (value ? this.map.set(key, value) : this.map.delete(key))),
    );
  }

  read() {
    return this.map.toJSON();
  }
}

export class TextDocument extends Document {
  text = this.doc.getText("text");

  /** @param {[number, string | null][]} changes */
  edit(changes) {
    return this.transact(() =>
      changes.forEach(([at, text]) => (text ? this.text.insert(at, text) : this.text.delete(at, 1))),
    );
  }

  read() {
    return this.text.toString();
  }
}
