import * as Y from "yjs";

class Document {
  doc = new Y.Doc();

  /** @param {() => void} change */
  transact(change) {
    let update;
    this.doc.once("update", (bytes) => (update = bytes));
    this.doc.transact(change);
    return update;
  }

  /** @param {Uint8Array} update */
  apply(update) {
    Y.applyUpdate(this.doc, update);
  }

  save() {
    return Y.encodeStateAsUpdate(this.doc);
  }

  /** @param {Uint8Array} saved */
  load(saved) {
    Y.applyUpdate(this.doc, saved);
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
