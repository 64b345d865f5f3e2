// Runs one of the adapters for the checker:  cykas check --exec 'node run.mjs yjs text'
//
// Further words pick some of the operations, which makes a larger size affordable:  node run.mjs yjs map overwrite

// First, since it seeds the randomness that the libraries take their ids from.
import * as cykas from "../../src/new/javascript/cykas.mjs";
import { readdirSync } from "node:fs";

const KINDS = { map: ["set", "overwrite", "delete"], text: ["prepend", "append", "delete"] };
const libraries = readdirSync(new URL("adapters", import.meta.url)).map((file) => file.replace(/\.mjs$/, ""));
const [library, kind, ...operations] = process.argv.slice(2);

const isKind = kind === "map" || kind === "text";
if (!libraries.includes(library) || !isKind || !operations.every((name) => KINDS[kind].includes(name))) {
  const kinds = Object.entries(KINDS).map(([name, all]) => `  node run.mjs LIBRARY ${name} [${all.join("] [")}]`);
  console.error(["Usage:", ...kinds, `LIBRARY is one of ${libraries.join(", ")}.`].join("\n"));
  process.exit(2);
}

const { MapDocument, TextDocument } = await import(`./adapters/${library}.mjs`);
const declarations = { name: [library, kind, ...operations].join("-"), ...(operations.length ? { operations } : {}) };
if (kind === "map") cykas.runMap(MapDocument, declarations);
else cykas.runText(TextDocument, declarations);
