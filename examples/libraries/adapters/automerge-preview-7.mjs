// @ts-expect-error: its types are declared only under the name "automerge".
import Automerge from "automerge-preview-7";
import { adaptPreview } from "../automerges.mjs";

export const { MapDocument, TextDocument } = adaptPreview(Automerge);
