// Loro in an application that saves only the snapshot, against the advice of Loro's documentation.

import * as loro from "./loro.mjs";

export class MapDocument extends loro.MapDocument {
  save() {
    return super.save().slice(0, 1);
  }
}

export class TextDocument extends loro.TextDocument {
  save() {
    return super.save().slice(0, 1);
  }
}
