// Runs after Stateright's own script. It puts the real search's verdict on the page, says what has gone wrong in each
// state, and opens a long run without loading every state on the way.

/**
 * A state with the run to it, as Stateright's script has it.
 * @typedef {object} Step
 * @property {string} path
 * @property {string | undefined} outcome What has gone wrong so far, a line each.
 * @property {string | undefined} state
 * @property {string | undefined} svg
 * @property {string[]} printed What a program printed in this step.
 * @property {Property[]} properties
 * @property {string} icons
 * @property {() => Step[]} pathSteps
 * @property {(steps: Step[]) => void} nextSteps
 * @property {() => Promise<Step[] | undefined>} fetchNextSteps
 */
/** @typedef {{icon?: string, summary: string, expectation: "", name: string, discoveryPath?: string}} Property */
/**
 * @typedef {object} Overview
 * @property {string} instance
 * @property {string} path
 * @property {[string, string][]} facts
 * @property {{standing: keyof typeof SUMMARIES, words: string}[]} claims
 */
/**
 * @typedef {object} Stateright
 * @property {{new (fields: object): Step, PRE_INIT: Step}} Step
 * @property {Record<"selectedStep" | "farthestStep" | "status" | "isCompleteState" | "showCurrentStateProperties",
 *   (value: unknown) => void> & {isSameStateAsSelected: () => boolean}} app
 */
const { Step, app } = /** @type {Stateright} */ (/** @type {unknown} */ (window));

const SUMMARIES = { holds: "✓ Holds:", violated: "✗ Counterexample found:", unknown: "? Inconclusive:" };
/** A diagram shrinks to fit only as far as its text stays readable. Then it scrolls. */
const LEAST_SCALE = 0.85;
const WATCH_MS = 500;

/** @type {(selector: string) => HTMLElement} */
const find = (selector) => {
  const element = document.querySelector(selector);
  if (!(element instanceof HTMLElement)) throw new Error(`the page has no ${selector}`);
  return element;
};

/** @type {(tag: string, ...children: (string | Node)[]) => HTMLElement} */
const make = (tag, ...children) => {
  const element = document.createElement(tag);
  element.append(...children);
  return element;
};

/** @type {(path: string) => Promise<unknown>} */
const get = async (path) => {
  const response = await fetch(path);
  if (!response.ok) throw new Error(await response.text());
  return response.json();
};

const notice = Object.assign(make("p"), { className: "notice", role: "alert", hidden: true });

/** @type {(text: string) => void} */
const announce = (text) => void Object.assign(notice, { textContent: text, hidden: !text });

/** @type {(overview: Overview) => void} */
const showOverview = ({ path, facts, claims }) => {
  const rows = facts.map(([label, text]) => make("li", make("label", `${label}:`), ` ${text}`));
  find("nav > ul").replaceWith(make("ul", ...rows));
  const properties = claims.map(({ standing, words }) => ({
    summary: SUMMARIES[standing],
    expectation: "",
    name: words,
    discoveryPath: standing !== "holds" && path !== "0" ? path : undefined,
  }));
  app.status({ properties });
};

/**
 * Says of a state only what its own run shows. A clean one gets no tick, since it proves nothing.
 * @type {(step: Step) => Step}
 */
const judged = (step) => {
  const lines = (step.outcome ?? "").split("\n").filter(Boolean);
  /** @type {(icon: string, summary: string, name: string) => Property} */
  const row = (icon, summary, name) => ({ icon, summary, expectation: "", name });
  step.properties = lines.map((line) =>
    line.startsWith("✗") ? row("✗", "Violated:", line.slice(2)) : row("?", "Unknown:", line.slice(2)),
  );
  step.icons = step.properties.map(({ icon }) => icon).join("");
  if (!lines.length) step.properties.push(row("", "Clean so far:", "this run has broken no checked property"));
  return step;
};

/**
 * The steps to a state, with their sentences and prints alone.
 * @type {(path: string) => Promise<Step[]>}
 */
const stepsTo = async (path) => {
  const told = /** @type {{action: string, outcome: string, printed: string[]}[]} */ (await get(`/.path/${path}`));
  const indices = path.split("/");
  /** @type {Step[]} */
  const steps = [];
  for (const [depth, fields] of told.entries()) {
    const prevStep = steps.at(-1) ?? Step.PRE_INIT;
    const step = new Step({ ...fields, actionIndex: Number(indices[depth]), properties: [], prevStep });
    steps.push(Object.assign(judged(step), { printed: fields.printed, pathSteps: () => steps }));
  }
  return steps;
};

/**
 * Puts a program's prints under their steps, as a story has them.
 * @type {(steps: Step[]) => void}
 */
const showPrints = (steps) =>
  document.querySelectorAll(".path-list li").forEach((item, depth) => {
    item.append(...steps[depth].printed.map((line) => make("samp", line)));
  });

/** Brings the selected step, and the end of its diagram, into sight. */
const reveal = () => {
  const frame = find(".hscroll");
  const diagram = frame.querySelector("svg");
  if (diagram) diagram.style.minWidth = `${LEAST_SCALE * diagram.viewBox.baseVal.width}px`;
  frame.scrollTop = frame.scrollHeight;
  const list = find(".path-list");
  list.scrollTop +=
    find("li:has(.is-selected-state)").getBoundingClientRect().bottom - list.getBoundingClientRect().bottom + 40;
};

/** @type {(overview: Overview) => Promise<void>} */
const navigate = async (overview) => {
  const { hash } = location;
  const [, path, offset = "0"] = /^#\/steps\/(.+?)\/?(?:\?offset=(\d+))?$/.exec(hash) ?? [];
  if (!path) return location.replace(`#/steps/${overview.path}`);
  try {
    const steps = await stepsTo(path);
    const depth = Math.max(steps.length - 1 - Number(offset), 0);
    const [parent, selected] = [steps[depth - 1] ?? Step.PRE_INIT, steps[depth]];
    const [siblings, choices] = [await parent.fetchNextSteps(), await selected.fetchNextSteps()];
    const loaded = siblings?.find((sibling) => sibling.path === selected.path);
    if (!loaded || !choices) throw new Error("the Explorer did not answer");
    // A long run comes without its diagram, and a step that cannot be taken has none.
    const svg = loaded.svg ?? (await get(`/.diagram${selected.path}`).catch(() => undefined));
    if (location.hash !== hash) return;
    Object.assign(selected, { state: loaded.state, svg });
    selected.nextSteps(choices.map(judged));
    app.selectedStep(selected);
    app.farthestStep(steps.at(-1));
    showPrints(steps);
    announce("");
    reveal();
  } catch (error) {
    announce(`This link cannot be opened: ${error instanceof Error ? error.message : error}.`);
  }
};

/**
 * A new link to the same port does not reload the page, which would keep the last Explorer's verdict.
 * @type {(overview: Overview) => Promise<boolean>}
 */
const isCurrent = async (overview) => {
  const now = /** @type {Overview | undefined} */ (await get("/.overview").catch(() => undefined));
  const main = find("main");
  const wasStopped = main.inert;
  main.inert = now?.instance !== overview.instance;
  main.style.display = main.inert ? "none" : "";
  if (!now) {
    announce("This Explorer has stopped. The page will show the next one that is started at this address.");
  } else if (main.inert) {
    history.replaceState(null, "", `#/steps/${now.path}`);
    location.reload();
  } else if (wasStopped) {
    announce("");
  }
  return !main.inert;
};

find("main").before(notice);
// The first would run a checker that sees only one run, and the others would hide the state or run its lines together.
find("nav button").remove();
document.querySelectorAll(".main-flex-right label").forEach((label) => label.remove());
app.isCompleteState(true);
app.showCurrentStateProperties(true);
// A state is the whole run to it, so no two match.
app.isSameStateAsSelected = () => false;

const overview = /** @type {Overview} */ (await get("/.overview"));
showOverview(overview);
window.onhashchange = async () => (await isCurrent(overview)) && navigate(overview);
window.addEventListener("popstate", () => isCurrent(overview));
const watch = async () => {
  await isCurrent(overview);
  setTimeout(watch, WATCH_MS);
};
setTimeout(watch, WATCH_MS);
await navigate(overview);
