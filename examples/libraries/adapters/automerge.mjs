import * as Automerge from "@automerge/automerge";
import { adapt } from "../automerges.mjs";

export const { MapDocument, TextDocument } = adapt(Automerge, "", (doc, at, text) =>
  Automerge.splice(doc, ["text"], at, text ? 0 : 1, text ?? ""),
);
