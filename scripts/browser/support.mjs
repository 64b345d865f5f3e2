// Runs the binary, in a folder of its own.
import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";

const { CYKAS = "cykas", SCREENSHOTS } = process.env;
const scratch = mkdtempSync(join(tmpdir(), "cykas-browser-"));
/** @type {import("node:child_process").ChildProcess[]} */
const servers = [];

/** @type {(path: string) => string} */
export const near = (path) => fileURLToPath(new URL(path, import.meta.url));

/** @type {(name: string, text: string) => void} */
export const write = (name, text) => writeFileSync(join(scratch, name), text);

/** @type {(line: string) => string} */
export const violated = (line) => {
  const { status, stdout, stderr } = spawnSync(CYKAS, line.split(" "), { encoding: "utf8", cwd: scratch });
  assert.equal(status, 1, stderr);
  return stdout;
};

/**
 * Starts an Explorer, and gives its link.
 * @type {(flags: string, options?: {port?: string, binary?: string, exec?: string}) => Promise<string>}
 */
export const explore = async (flags, { port = "0", binary = CYKAS, exec } = {}) => {
  const words = [...flags.split(" "), ...(exec ? ["--exec", exec] : [])];
  const server = spawn(binary, ["explore", "--address", port, ...words], { cwd: scratch });
  servers.push(server);
  for await (const line of createInterface(server.stdout)) {
    if (line.startsWith("Open ")) return line.slice("Open ".length);
  }
  throw new Error(`explore ${flags} printed no link`);
};

export const stopExplorers = () =>
  Promise.all(servers.splice(0).map((server) => server.kill() && once(server, "exit")));

export const cleanUp = () => rmSync(scratch, { recursive: true });

/** @type {(page: import("playwright-core").Page, name: string) => Promise<void>} */
export const photograph = async (page, name) => {
  if (SCREENSHOTS) await page.screenshot({ path: join(SCREENSHOTS, `${name}.png`), fullPage: true });
};
