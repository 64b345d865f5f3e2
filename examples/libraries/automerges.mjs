// The adapter of all three versions of Automerge, which differ only in their text.

/** @param {any} Automerge Either preview of 1.0. */
export function adaptPreview(Automerge) {
  return adapt(Automerge, new Automerge.Text(), (doc, at, text) =>
    text ? doc.text.insertAt(at, ...text) : doc.text.deleteAt(at),
  );
}

/**
 * @param {any} Automerge @param {unknown} emptyText
 * @param {(doc: any, at: number, text: string | null) => void} editText
 */
export function adapt(Automerge, emptyText, editText) {
  // All replicas must start from the one change that made the text, or each would edit a text of its own.
  const start = Automerge.save(Automerge.from({ text: emptyText }, "00"));

  class Document {
    /** @param {number} replica */
    constructor(replica) {
      this.actor = replica.toString(16).padStart(8, "0");
      this.doc = Automerge.init(this.actor);
    }

    /** @param {(doc: any) => void} change */
    transact(change) {
      this.doc = Automerge.change(this.doc, change);
      return Automerge.getLastLocalChange(this.doc);
    }

    /** @param {Uint8Array} update */
    apply(update) {
      [this.doc] = Automerge.applyChanges(this.doc, [update]);
    }

    save() {
      return Automerge.save(this.doc);
    }

    /** @param {Uint8Array} saved */
    load(saved) {
      this.doc = Automerge.load(saved, this.actor);
    }
  }

  class MapDocument extends Document {
    /** @param {[string, string | null][]} changes */
    edit(changes) {
      return this.transact((doc) => changes.forEach(([key, value]) => (value ? (doc[key] = value) : delete doc[key])));
    }

    read() {
      return { ...this.doc };
    }
  }

  class TextDocument extends Document {
    /** @param {number} replica */
    constructor(replica) {
      super(replica);
      this.load(start);
    }

    /** @param {[number, string | null][]} changes */
    edit(changes) {
      return this.transact((doc) => changes.forEach(([at, text]) => editText(doc, at, text)));
    }

    read() {
      return this.doc.text.toString();
    }
  }

  return { MapDocument, TextDocument };
}
