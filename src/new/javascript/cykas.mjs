// Lets `cykas check --exec` check a JavaScript class. Needs Node.js 20 or later, and nothing else.
//
//     class Node {
//       constructor(me, actors) {}      actors are numbered from 0
//       send(to, message) {}            `to` is an array of actors
//       receive(sender, packet) {}
//     }
//     cykas.run(Node);
//
// The handlers act by calling `transmit` and `deliver`, and may use promises, `setTimeout` and `setInterval`.
// `Node` below lists the optional methods. For replicated data, `runCrdt`, `runMap` and `runText` bring the node.
//
// Importing this file replaces timers, clocks and randomness. So import it before any library, and keep it out of
// code that you ship.

import crypto from "node:crypto";
import { writeSync } from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import nodeTimers from "node:timers";
import timerPromises from "node:timers/promises";
import { inspect, types } from "node:util";

/**
 * @typedef {object} Node
 * @property {(to: number[], message: string, operation: string) => unknown} send
 * @property {(sender: number, packet: any) => unknown} receive
 * @property {() => Iterable<unknown>} [timers] Lists the timers that are armed, if you prefer that to `setTimeout`.
 * @property {(timer: any) => unknown} [timeout] Handles one of those.
 * @property {() => unknown} [restart] Drops what is not on disk. By default a new node takes over.
 * @property {(peer: number) => unknown} [crashed] Hears of a crash.
 * @property {(peer: number) => unknown} [reconnected] Hears of a new connection.
 * @property {unknown} [state] As a method, gives all that decides the node's future. By default, its fields do.
 * @property {unknown} [view] As a method, gives what its application sees.
 */

/**
 * @typedef {object} Declarations
 * @property {string} [name]
 * @property {"unicast" | "multicast" | "broadcast" | "everyone"} [sends]
 * @property {boolean} [symmetric]
 * @property {string[]} [promises]
 * @property {"uniform" | "regular" | "none"} [agreement]
 * @property {string[]} [operations]
 * @property {boolean} [notices]
 */

/**
 * Puts a copy of `packet` on the network. `kind` names it in stories. `carries` lists its messages, which is needed
 * only if it hides them, as by compression.
 * @param {number} to @param {unknown} packet @param {string} [kind] @param {Iterable<string>} [carries]
 */
export function transmit(to, packet, kind, carries) {
  if (step.isQuiet) return;
  if (!Number.isInteger(to)) throw new TypeError(`transmit takes the number of one actor, not ${inspect(to)}`);
  add("transmit", {
    to,
    packet: pack(packet, true),
    kind: kind?.toString(),
    carries: carries && [...carries].map(token),
  });
}

/** Hands a message to the application. @param {string} message */
export function deliver(message) {
  add("deliver", token(message));
}

/** Hands the application several messages that become visible at once, in no order. @param {Iterable<string>} messages */
export function deliverTogether(messages) {
  const tokens = [...messages].map(token).sort();
  if (tokens.length) add("deliver", tokens);
}

/**
 * Answers the checker until it hangs up.
 * @param {new (me: number, actors: number) => Node} NodeClass @param {Declarations} [declarations]
 */
export function run(NodeClass, declarations = {}) {
  if (process.stdin.isTTY) {
    console.error(`This program talks to the checker. Try: cykas check --exec 'node ${process.argv[1]}'`);
    process.exit(1);
  }
  process.on("uncaughtException", fail).on("unhandledRejection", fail).on("exit", flush);
  serve(new Host(NodeClass), declarations).then(
    () => process.exit(0), // Even if the node has left something running.
    (error) => {
      step.isQuiet = false;
      console.error(error);
      process.exit(1);
    },
  );
}

// Replicated data

/**
 * @typedef {object} Crdt
 * @property {(operation: string, tag: string) => unknown} prepare Returns an update, and changes nothing. No other
 *   update gets this `tag`.
 * @property {(update: any) => unknown} apply
 * @property {() => unknown} view
 */

/**
 * Runs an operation-based CRDT. Its sender applies an update at once, and all others when it arrives.
 * @param {{new (me: number, actors: number): Crdt, operations: string[]}} CrdtClass
 * @param {Declarations} [declarations]
 */
export function runCrdt(CrdtClass, declarations) {
  class CrdtReplica extends CrdtClass {
    /** @param {number[]} to @param {string} message @param {string} operation */
    send(to, message, operation) {
      const update = this.prepare(operation, message);
      for (const actor of to) transmit(actor, [message, update], "update", [message]);
      this.apply(unpack(pack(update, true))); // A copy, such as the others get.
    }

    /** @param {number} _sender @param {[string, unknown]} packet */
    receive(_sender, [message, update]) {
      this.apply(update);
      deliver(message);
    }
  }
  runReplica(CrdtReplica, CrdtClass.operations, declarations);
}

/**
 * A library's document. Its constructor makes an empty one, and gets a number from 1 that no other has.
 * No method may be `async`.
 * @template Place, Contents
 * @typedef {object} Document
 * @property {(changes: [Place, string | null][]) => unknown} edit Makes all changes in one transaction, and returns
 *   the update.
 * @property {(update: any) => unknown} apply
 * @property {() => Contents} read
 * @property {() => unknown} [save] For restarts.
 * @property {(saved: any) => unknown} [load] Is called on a new document.
 */

/**
 * Runs a library's replicated map, with the operations `set`, `overwrite` and `delete`. A change is `[key, value]`,
 * with `null` to delete the key.
 * @param {new (replica: number) => Document<string, Record<string, unknown> | Map<string, unknown>>} DocumentClass
 * @param {Declarations} [declarations]
 */
export function runMap(DocumentClass, declarations) {
  runReplica(MapReplica.bind(null, DocumentClass), ["set", "overwrite", "delete"], declarations);
}

/**
 * Like `runMap`, with `prepend`, `append` and `delete`. A change is `[index, text]`, with `null` to delete one
 * character.
 * @param {new (replica: number) => Document<number, string>} DocumentClass @param {Declarations} [declarations]
 */
export function runText(DocumentClass, declarations) {
  runReplica(TextReplica.bind(null, DocumentClass), ["prepend", "append", "delete"], declarations);
}

/**
 * @param {new (me: number, actors: number) => Node} NodeClass @param {string[]} operations
 * @param {Declarations} [declarations]
 */
function runReplica(NodeClass, operations, declarations) {
  run(NodeClass, { sends: "broadcast", promises: ["convergence"], operations, ...declarations });
}

/** Each edit leaves a mark that no other removes. A message is delivered when its mark first shows. */
class Replica {
  /** @type {string[]} */
  seen = [];

  /** @param {new (replica: number) => any} DocumentClass @param {number} me @param {number} actors */
  constructor(DocumentClass, me, actors) {
    this.me = me;
    this.actors = actors;
    this.replica = me + 1;
    this.document = new DocumentClass(this.replica);
  }

  /** @returns {string[]} */
  visible() {
    throw new Error("a subclass knows the marks");
  }

  look() {
    const fresh = this.visible().filter((message) => !this.seen.includes(message));
    this.seen = [...this.seen, ...fresh].sort();
    deliverTogether(fresh);
  }

  /** @param {number[]} to @param {string} message @param {unknown} packet */
  publish(to, message, packet) {
    for (const actor of to) transmit(actor, packet, "update", [message]);
    this.seen.push(message);
    this.look();
  }

  restart() {
    const saved = this.document.save();
    this.document = new this.document.constructor((this.replica += this.actors));
    this.document.load(saved);
    this.look();
  }

  view() {
    const contents = this.document.read();
    return contents instanceof Map ? Object.fromEntries(contents) : contents;
  }
}

/** The mark is a key: the message itself. */
class MapReplica extends Replica {
  /** @param {number[]} to @param {string} message @param {string} operation */
  send(to, message, operation) {
    /** @type {[string, string | null][]} */
    const changes = [[message, "set"]];
    if (operation === "overwrite") changes.push(["shared", message]);
    if (operation === "delete" && "shared" in this.view()) changes.push(["shared", null]);
    this.publish(to, message, this.document.edit(changes));
  }

  /** @param {number} _sender @param {unknown} update */
  receive(_sender, update) {
    this.document.apply(update);
    this.look();
  }

  visible() {
    return Object.keys(this.view()).filter((key) => key !== "shared");
  }
}

/** The mark is one letter, which no merge can split. A dot comes with it, for a later edit to delete. */
class TextReplica extends Replica {
  edits = 0;
  /** @type {Record<string, string>} */
  messages = {};

  /** @param {number[]} to @param {string} message @param {string} operation */
  send(to, message, operation) {
    const [text, letter] = [this.view(), String.fromCharCode(65 + this.me + this.actors * this.edits++)];
    /** @type {[number, string | null][]} */
    const changes = [[operation === "prepend" ? 0 : text.length, `${letter}.`]];
    if (operation === "delete" && text.includes(".")) changes.push([text.indexOf("."), null]);
    this.learn({ [letter]: message });
    // With all letters that we know, since an update may hold more than its own edit.
    this.publish(to, message, [this.messages, this.document.edit(changes)]);
  }

  /** @param {number} _sender @param {[Record<string, string>, unknown]} packet */
  receive(_sender, [messages, update]) {
    this.learn(messages);
    this.document.apply(update);
    this.look();
  }

  /** @param {Record<string, string>} messages */
  learn(messages) {
    this.messages = Object.fromEntries(Object.entries({ ...this.messages, ...messages }).sort());
  }

  visible() {
    const text = this.view();
    return Object.keys(this.messages).flatMap((letter) => (text.includes(letter) ? [this.messages[letter]] : []));
  }
}

// Steps

/** @param {Host} host @param {Declarations} declarations */
async function serve(host, declarations) {
  let [tag, rest] = ["", ""];
  for await (const chunk of process.stdin.setEncoding("utf8")) {
    const lines = (rest + chunk).split("\n");
    rest = lines.pop() ?? "";
    for (const request of lines.filter(Boolean).map((line) => JSON.parse(line))) {
      if (request.type === "hello") tag = request.tag;
      const reply = request.type === "hello" ? declarations : await host.answer(request);
      replies += `${tag} ${JSON.stringify({ id: request.id, ...reply })}\n`;
    }
    flush();
  }
}

/**
 * The reply in the making. A quiet step only replays a known one, so nobody reads what it does.
 * @type {{isQuiet: boolean, reply: Record<string, unknown[]>, failure?: {error: string, trace: string}}}
 */
let step = { isQuiet: false, reply: {} };

/** @param {string} key @param {unknown} entry */
function add(key, entry) {
  if ((step.reply[key] ??= []).push(entry) > 10_000) throw new Error("one step transmits or delivers without end");
}

/** @param {unknown} message */
function token(message) {
  if (typeof message === "string") return message;
  throw new TypeError(`a message is the string that \`send\` was given, not ${inspect(message)}`);
}

/** @param {unknown} thrown */
function fail(thrown) {
  const error = thrown instanceof Error ? String(thrown) : inspect(thrown);
  const lines = (thrown instanceof Error ? String(thrown.stack) : error).split("\n");
  const isOurs = (/** @type {string} */ line) =>
    line.includes(import.meta.url) || /[ (](node:|<anonymous>\))/.test(line);
  step.failure ??= { error, trace: lines.filter((line) => !(/^\s+at /.test(line) && isOurs(line))).join("\n") };
}

/** Holds the one node that this process plays at a time. */
class Host {
  /** @type {any} */
  node;
  me = 0;
  actors = 0;
  firstFields = "";

  /** @param {new (me: number, actors: number) => Node} NodeClass */
  constructor(NodeClass) {
    this.NodeClass = NodeClass;
  }

  /** @param {any} request */
  async answer(request) {
    step = { isQuiet: request.quiet === true, reply: {} };
    try {
      this.handle(request);
      // Not the handler's own promise, which may wait for a later step.
      do await new Promise(setImmediate);
      while (process.getActiveResourcesInfo().includes("Immediate"));
      return step.failure ?? (step.isQuiet ? {} : { ...step.reply, ...this.describe() });
    } catch (error) {
      fail(error);
      await new Promise(setImmediate); // What it had begun must not run in the next step.
      return step.failure;
    }
  }

  /** @param {any} request */
  handle(request) {
    switch (request.type) {
      case "receive":
        return this.node.receive(request.from, unpack(request.packet));
      case "send":
        return this.node.send(request.to, request.message, request.operation);
      case "init":
        [this.node, this.me, this.actors] = [undefined, request.me, request.actors];
        world = { seed: `${request.seed} ${request.me}`, draws: 0, time: 0 };
        armed.clear();
        return this.start();
      case "timeout": {
        const fire = this.timers().get(request.timer);
        if (!fire) throw new Error(`no timer ${inspect(request.timer)} is armed`);
        return fire();
      }
      case "restart":
        armed.clear();
        return this.has("restart") ? this.node.restart() : this.start();
      case "crashed":
      case "reconnected":
        return this.has(request.type) && this.node[request.type](request.peer);
      default:
        throw new Error(`this cykas.mjs knows no request ${inspect(request.type)}; \`cykas new\` writes a newer one`);
    }
  }

  start() {
    this.node = new this.NodeClass(this.me, this.actors);
    this.firstFields = JSON.stringify(Object.keys(this.node));
  }

  /** @param {string} method */
  has(method) {
    return typeof this.node[method] === "function";
  }

  /** The armed timers by name, each with what fires it. Namesakes are numbered in the order of their arming. */
  timers() {
    /** @type {Map<string, () => unknown>} */
    const timers = new Map();
    for (const timer of this.has("timers") ? this.node.timers() : []) {
      timers.set(String(timer), () => {
        passTime(3_600_000);
        this.node.timeout(timer);
      });
    }
    for (const timer of armed) {
      let name = timer.name;
      for (let number = 2; timers.has(name); number++) name = `${timer.name} ${number}`;
      timers.set(name, () => timer.fire());
    }
    return timers;
  }

  describe() {
    const timers = [...this.timers().keys()].sort();
    const view = this.has("view") ? pack(this.node.view(), false) : undefined;
    const state = this.state();
    if (state && world.time) state["(clock)"] = String(world.time);
    if (state && world.draws) state["(random)"] = `draw ${world.draws}`;
    return { timers: timers.length ? timers : undefined, view, state };
  }

  /** A text for each field. Without one, the checker knows a state by the history of its inputs. */
  state() {
    if (this.has("state")) {
      const own = this.node.state();
      return texts(isRecord(own) ? fields(own) : [["(state)", own]], new Map());
    }
    if (armed.size) return undefined; // Nobody can see what a callback has captured.
    try {
      if (shape(this.node).base !== Object.prototype) return undefined;
      const state = texts(fields(this.node), new Map([[this.node, 0]]));
      const names = JSON.stringify(Object.keys(this.node));
      return names === this.firstFields ? state : { ...state, "(fields)": names };
    } catch (error) {
      if (error instanceof NotPlainError || error instanceof RangeError) return undefined;
      throw error;
    }
  }
}

// States. The checker explores only one of two states with the same text, so a text must leave nothing out.

class NotPlainError extends TypeError {
  /** @param {unknown} value */
  constructor(value) {
    super(`state() must return plain data, which ${inspect(value, { depth: 0 })} is not`);
  }
}

/** @param {[string, unknown][]} entries @param {Map<unknown, number>} seen @returns {Record<string, string>} */
function texts(entries, seen) {
  return Object.fromEntries(entries.map(([name, value]) => [name, text(value, seen)]));
}

/**
 * Writes a value out in full. `seen` numbers the objects met so far. A loop over an object, a Map or a Set goes in the
 * order of insertion, so that order is part of the state.
 * @param {any} value @param {Map<any, number>} seen @returns {string}
 */
function text(value, seen) {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "function" || typeof value === "symbol") throw new NotPlainError(value);
  if (typeof value !== "object" || value === null) return Object.is(value, -0) ? "-0" : String(value);
  // Two fields that share an array change together, unlike two that hold equal arrays.
  if (seen.has(value)) return `<object ${seen.get(value)} again>`;
  const { name, base } = shape(value);
  const isBinary = types.isTypedArray(value);
  if (isBinary && [...seen.keys()].some((other) => overlap(value, other))) throw new NotPlainError(value);
  seen.set(value, seen.size);
  if (isBinary) return `${name}[${value.join(", ")}]`;
  const own = fields(value);
  const length = Array.isArray(value) ? value.length : 0;
  const isList = Array.isArray(value) && (length === 0 || own[length - 1]?.[0] === String(length - 1));
  const parts = own.splice(0, isList ? length : 0).map(([, item]) => text(item, seen));
  if (length && !isList) parts.push(`<${length} places>`);
  if (base === Map.prototype) {
    for (const [key, item] of base.entries.call(value)) parts.push(`${text(key, seen)} => ${text(item, seen)}`);
  }
  if (base === Set.prototype) for (const item of base.values.call(value)) parts.push(text(item, seen));
  if (base === Date.prototype) parts.push(String(value.getTime()));
  for (const [key, item] of own) parts.push(`${/^\w+$/.test(key) ? key : JSON.stringify(key)}: ${text(item, seen)}`);
  const contents = isList ? `[${parts.join(", ")}]` : `{${parts.join(", ")}}`;
  return `${Object.isExtensible(value) ? "" : "frozen "}${name}${contents}`;
}

/** @param {object} value @returns {[string, unknown][]} */
function fields(value) {
  const keys = Reflect.ownKeys(value).filter((key) => key !== "length" || !Array.isArray(value));
  return keys.map((key) => {
    const field = Object.getOwnPropertyDescriptor(value, key);
    if (typeof key === "symbol" || !field?.enumerable || !("value" in field)) throw new NotPlainError(value);
    return [key, field.value];
  });
}

/** @param {ArrayBufferView} a @param {any} b */
function overlap(a, b) {
  return (
    a.buffer === b.buffer && a.byteOffset < b.byteOffset + b.byteLength && b.byteOffset < a.byteOffset + a.byteLength
  );
}

/** @type {Map<unknown, {name: string, base: any}>} What each prototype is called, and the built-in one that it extends. */
const shapes = new Map([[null, { name: "(bare)", base: Object.prototype }]]);
for (const { name, prototype } of [
  Object,
  Array,
  Map,
  Set,
  Date,
  Buffer,
  Uint8Array,
  Uint32Array,
  Int32Array,
  Float64Array,
]) {
  shapes.set(prototype, { name: name === "Object" || name === "Array" ? "" : name, base: prototype });
}

/** Signs that a class keeps state out of sight: private fields, as written or as compiled, and WebAssembly. */
const HIDES_STATE = /\.\s*#|PrivateField|__private|\.get\(this\)|wasm/;

/** @param {object} value @returns {{name: string, base: any}} */
function shape(value) {
  if (types.isProxy(value)) throw new NotPlainError(value);
  const prototype = Object.getPrototypeOf(value);
  let found = shapes.get(prototype);
  if (!found) {
    const { constructor } = prototype;
    const source = constructor?.prototype === prototype ? Function.prototype.toString.call(constructor) : "";
    if (!source.startsWith("class") || HIDES_STATE.test(source)) throw new NotPlainError(value);
    const namesakes = [...shapes.values()].some(({ name }) => name === constructor.name);
    if (namesakes) throw new NotPlainError(value);
    found = { name: constructor.name, base: shape(prototype).base };
    shapes.set(prototype, found);
  }
  return found;
}

// Packets and views. What JSON lacks travels as {"$type": contents}.

/** @type {Map<string, (contents: any) => unknown>} */
const UNPACKERS = new Map(
  Object.entries({
    $undefined: () => undefined,
    $number: Number,
    $bigint: BigInt,
    $object: Object.fromEntries,
    $map: (/** @type {[unknown, unknown][]} */ pairs) => new Map(pairs),
    $set: (/** @type {unknown[]} */ items) => new Set(items),
    $buffer: (/** @type {string} */ bytes) => Buffer.from(bytes, "latin1"),
    $bytes: (/** @type {string} */ bytes) => new Uint8Array(Buffer.from(bytes, "latin1")),
  }),
);

/** @param {unknown} value @returns {value is Record<string, unknown>} */
function isRecord(value) {
  return typeof value === "object" && value !== null && [Object.prototype, null].includes(Object.getPrototypeOf(value));
}

/**
 * Copies `value` as JSON. A packet must come back `exact`. Views must be equal whatever the order of their keys.
 * @param {unknown} value @param {boolean} exact @returns {unknown}
 */
function pack(value, exact) {
  if (typeof value === "string" || typeof value === "boolean" || value === null) return value;
  if (typeof value === "number") {
    const survives = exact ? Number.isSafeInteger(value) && !Object.is(value, -0) : Number.isFinite(value);
    return survives ? value : { $number: inspect(value) };
  }
  if (value === undefined) return { $undefined: null };
  if (typeof value === "bigint") return { $bigint: String(value) };
  if (Array.isArray(value)) return Array.from(value, (item) => pack(item, exact));
  if (value instanceof Uint8Array) {
    // In Latin-1, so that a message in it stays legible to the checker.
    return { [exact && Buffer.isBuffer(value) ? "$buffer" : "$bytes"]: Buffer.from(value).toString("latin1") };
  }
  const members = (/** @type {Iterable<unknown>} */ items) => {
    const packed = Array.from(items, (item) => pack(item, exact));
    return exact
      ? packed
      : packed
          .map((item) => JSON.stringify(item))
          .sort()
          .map((item) => JSON.parse(item));
  };
  if (value instanceof Map) return { $map: members(value) };
  if (value instanceof Set) return { $set: members(value) };
  if (isRecord(value)) {
    // The checker does not keep the order of an object's keys.
    const [keys, sorted] = [Object.keys(value), Object.keys(value).sort()];
    if (keys.some((key, i) => key.startsWith("$") || (exact && key !== sorted[i])))
      return { $object: members(Object.entries(value)) };
    return Object.fromEntries(sorted.map((key) => [key, pack(value[key], exact)]));
  }
  const allowed = "primitives, arrays, plain objects, Maps, Sets and Uint8Arrays";
  throw new TypeError(
    `a ${exact ? "packet" : "view"} holds only ${allowed}; convert ${inspect(value, { depth: 0 })} to those`,
  );
}

/** @param {any} value @returns {unknown} */
function unpack(value) {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map(unpack);
  const keys = Object.keys(value).sort();
  const unpacker = UNPACKERS.get(keys[0]);
  return unpacker ? unpacker(unpack(value[keys[0]])) : Object.fromEntries(keys.map((key) => [key, unpack(value[key])]));
}

// Timers, which fire when the checker says so.

/** @type {Set<Timer>} */
const armed = new Set();

class Timer {
  #callback;
  #isCleared = false;

  /** @param {boolean} repeats @param {Function} callback @param {unknown} delay @param {unknown[]} args */
  constructor(repeats, callback, delay, args) {
    // No counter goes into the name, since equal states must have equal names.
    const shown = args.filter((arg) => arg !== undefined && Object(arg) !== arg).map(String);
    this.name = (callback.name || "timer") + (shown.length ? `(${shown.join(", ")})` : "");
    this.repeats = repeats;
    this.delay = Math.max(Math.ceil(Number(delay)) || 1, 1);
    this.#callback = () => callback(...args);
    armed.add(this);
  }

  fire() {
    if (!this.repeats) armed.delete(this);
    passTime(this.delay);
    this.#callback();
  }

  close() {
    this.#isCleared = true;
    armed.delete(this);
  }

  refresh() {
    if (!this.#isCleared) armed.add(this);
    return this;
  }

  ref() {
    return this;
  }

  unref() {
    return this;
  }
}

/** @param {boolean} repeats @returns {(callback: Function, delay: unknown, ...args: unknown[]) => Timer} */
const arm =
  (repeats) =>
  (callback, delay, ...args) =>
    new Timer(repeats, callback, delay, args);
const disarm = (/** @type {Timer | undefined} */ timer) => timer?.close?.();

for (const owner of [globalThis, nodeTimers]) {
  Object.assign(owner, { setTimeout: arm(false), setInterval: arm(true), clearTimeout: disarm, clearInterval: disarm });
}
Object.assign(timerPromises, {
  /** @param {unknown} delay @param {unknown} value @param {{signal?: AbortSignal}} options */
  setTimeout: (delay, value, { signal } = {}) =>
    new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const timer = new Timer(false, resolve, delay, [value]);
      signal?.addEventListener("abort", () => {
        disarm(timer);
        reject(signal.reason);
      });
    }),
});

// Randomness and time, which must be the same each time that a history is replayed. Both go on through a restart, so
// a node's next life draws new numbers.

let world = { seed: "", draws: 0, time: 0 };

const START = 1_700_000_000_000;
const now = () => (world.time ||= START);

/** Until it is read, the clock is no part of the state, and so it must not move. @param {number} milliseconds */
function passTime(milliseconds) {
  if (world.time) world.time += milliseconds;
}

/** @param {number} size @param {(error: null, bytes: Buffer) => void} [callback] */
function randomBytes(size, callback) {
  const bytes = crypto.createHash("shake128", { outputLength: size }).update(`${world.seed} ${++world.draws}`).digest();
  if (callback) setImmediate(callback, null, bytes);
  return bytes;
}

/** @param {ArrayBufferView} array */
function getRandomValues(array, offset = 0, size = array.byteLength - offset) {
  new Uint8Array(array.buffer, array.byteOffset + offset, size).set(randomBytes(size));
  return array;
}

function randomUUID() {
  return randomBytes(15)
    .toString("hex")
    .replace(/(.{8})(.{4})(.{3})(.{3})/, "$1-$2-4$3-8$4-");
}

Math.random = () => randomBytes(6).readUIntBE(0, 6) / 2 ** 48;
Object.assign(crypto.webcrypto, { getRandomValues, randomUUID });
Object.assign(crypto, { randomBytes, randomUUID, randomFillSync: getRandomValues });

Date.now = now;
performance.now = () => now() - START;
process.hrtime.bigint = () => BigInt(now()) * 1_000_000n;
globalThis.Date = new Proxy(Date, {
  construct: (RealDate, args, subclass) => Reflect.construct(RealDate, args.length ? args : [now()], subclass),
  apply: (RealDate) => new RealDate(now()).toString(),
});
syncBuiltinESMExports();

// Output. Replies wait, to save system calls, and go out before anything that the node prints.

let replies = "";

/** @param {number} descriptor @param {Uint8Array} bytes */
function write(descriptor, bytes) {
  while (bytes.length) {
    try {
      bytes = bytes.subarray(writeSync(descriptor, bytes));
    } catch (error) {
      if (/** @type {NodeJS.ErrnoException} */ (error).code !== "EAGAIN") process.exit(0); // The checker is gone.
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 0.2); // The pipe is full.
    }
  }
}

function flush() {
  const bytes = Buffer.from(replies);
  replies = "";
  write(1, bytes);
}

for (const stream of [process.stdout, process.stderr]) {
  stream.write = (/** @type {string | Uint8Array} */ data, /** @type {any[]} */ ...rest) => {
    if (!step.isQuiet) {
      flush();
      write(stream.fd, Buffer.from(data));
    }
    rest.find((argument) => typeof argument === "function")?.();
    return true;
  };
}
