// @ts-expect-error: its types are declared only under the name "automerge".
import Automerge from "automerge-preview-5";
import { adapt } from "../automerges.mjs";

export const { MapDocument, TextDocument } = adapt(Automerge, new Automerge.Text(), (doc, at, text) =>
  text ? doc.text.insertAt(at, ...text) : doc.text.deleteAt(at),
);
