import { CRuntime, CText, CValueMap } from "@collabs/collabs";

class Document {
  doc = new CRuntime();

  /** @param {() => void} change */
  transact(change) {
    let update;
    this.doc.on("Send", ({ message }) => (update = message), { once: true });
    this.doc.transact(change);
    return update;
  }

  /** @param {Uint8Array} update */
  apply(update) {
    this.doc.receive(update);
  }

  save() {
    return this.doc.save();
  }

  /** @param {Uint8Array} saved */
  load(saved) {
    this.doc.load(saved);
  }
}

export class MapDocument extends Document {
  map = this.doc.registerCollab("map", (init) => new CValueMap(init));

  /** @param {[string, string | null][]} changes */
  edit(changes) {
    return this.transact(() =>
      changes.forEach(([key, value]) => (value ? this.map.set(key, value) : this.map.delete(key))),
    );
  }

  read() {
    return Object.fromEntries(this.map);
  }
}

export class TextDocument extends Document {
  text = this.doc.registerCollab("text", (init) => new CText(init));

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
