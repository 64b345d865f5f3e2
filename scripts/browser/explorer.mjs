// Started by ../browser-test.sh.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { chromium } from "playwright-core";
import { cleanUp, explore, near, photograph, stopExplorers, violated, write } from "./support.mjs";

const { CHROMIUM, ZOO } = process.env;
const MARKUP = '<script>"&';
const INTRO = readFileSync(near("../../models/scenarios/intro.toml"), "utf8");

const browser = await chromium.launch({ executablePath: CHROMIUM });
const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
page.setDefaultTimeout(20_000);
/** @type {Error[]} */
const errors = [];
page.on("pageerror", (error) => errors.push(error));

/** @type {(words: string) => import("playwright-core").Locator} */
const drawn = (words) => page.locator("svg text", { hasText: words }).first();

/** @type {(...how: Parameters<typeof explore>) => Promise<string>} */
const open = async (...how) => {
  const link = await explore(...how);
  await page.goto(link);
  await page.locator("main svg").waitFor();
  return link;
};

/** @type {(list: string, words: string) => Promise<void>} */
const click = async (list, words) => {
  await page.locator(`${list} a`, { hasText: words }).first().click();
  await page.locator(".is-selected-state", { hasText: words }).waitFor();
};

/** @type {(words: string) => Promise<void>} */
const goBackTo = (words) => click(".path-list", words);

/** @type {(...steps: string[]) => Promise<void>} */
const take = async (...steps) => {
  for (const words of steps) await click(".path-list ~ ul", words);
};

/** @type {(pattern: RegExp) => Promise<void>} */
const says = async (pattern) => assert.match((await page.innerText("body")).replace(/\s+/g, " "), pattern);

/** @type {(pattern: RegExp) => Promise<void>} */
const neverSays = async (pattern) => assert.doesNotMatch(await page.innerText("body"), pattern);

/** The pairs of texts in the diagram that cover each other. Some are slanted, so this goes letter by letter. */
const overlaps = () =>
  page.evaluate(() => {
    const texts = [...document.querySelectorAll("text")].map((text) => {
      const centres = Array.from({ length: text.getNumberOfChars() }, (_, index) => {
        const { x, y, width, height } = text.getExtentOfChar(index);
        return new DOMPoint(x + width / 2, y + height / 2).matrixTransform(
          text.transform.baseVal.consolidate()?.matrix,
        );
      });
      return { words: text.textContent, centres };
    });
    /** @type {(one: DOMPoint[], other: DOMPoint[]) => boolean} */
    const meet = (one, other) => one.some((a) => other.some((b) => Math.hypot(a.x - b.x, a.y - b.y) < 10));
    return texts.flatMap((a, n) =>
      texts.slice(0, n).flatMap((b) => (meet(a.centres, b.centres) ? [[a.words, b.words]] : [])),
    );
  });

/** @type {Record<string, () => Promise<void>>} */
const TESTS = {
  async counterexample() {
    const link = await open("--protocol cykas-secret-sends");
    const violation = drawn("Bob delivered m5 before m1");
    await says(/Counterexample found.*8\. Bob receives m5/);
    await neverSays(/holds/i);
    assert.equal(await page.locator(".path-list").evaluate((list) => getComputedStyle(list).listStyleType), "none");

    await goBackTo("Carol sends m5 to Bob");
    await violation.waitFor({ state: "detached" });
    await take("Bob receives m1 (normal) from Alice");
    await drawn("delivers m1").waitFor();

    await page.getByRole("link", { name: "causality (violated" }).click();
    await violation.waitFor();
    assert.equal(page.url(), link);
    assert.deepEqual(await overlaps(), []);
  },

  async nextExplorerOnTheSamePort() {
    const { port } = new URL(await open("--msgs 1"));
    await says(/Holds: causality/);
    await stopExplorers();
    await page.getByText("This Explorer has stopped").waitFor();
    await neverSays(/holds/i);
    await explore("--protocol unordered", { port });
    await page.getByText("Counterexample found").waitFor();
    await neverSays(/holds/i);
  },

  async longNames() {
    const long = INTRO.replace(/"(Alice|Bob|Carol|m\d)"/g, '"$1-of-the-inventory-service-eu-west"');
    write("long.toml", long);
    await open("--protocol unordered --scenario long.toml");
    const heights = await page
      .locator("svg text")
      .evaluateAll((all) => all.map((t) => t.getBoundingClientRect().height));
    assert.ok(Math.min(...heights) >= 10, `${heights}`);
    assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
  },

  async restart() {
    await open("--restarts 1 --actors 2 --property liveness");
    const bar = await page.locator('svg polygon[fill="#c9d3e6"]').first().boundingBox();
    const restart = await drawn("restarts").boundingBox();
    assert.ok(bar && restart && bar.y + bar.height < restart.y + restart.height);
    await page.locator("svg text", { hasText: /^lost$/ }).waitFor();
    await says(/m2 was lost in step 4, when Alice restarted/);
    assert.deepEqual(await overlaps(), []);
  },

  async twoAcksOfOneStep() {
    await open("--protocol hybrid --network duplicating --msgs 2,0");
    await take("Alice sends m1", "Alice sends m2", "Bob receives m2", "Bob receives m1");
    await neverSays(/for m1/);
    const choices = await page.locator(".path-list ~ ul a", { hasText: "receives ACK" }).allInnerTexts();
    assert.equal(new Set(choices).size, 2);
    assert.deepEqual(await overlaps(), []);
  },

  async bounds() {
    await open("--protocol hybrid --network lossy --actors 2 --msgs 1");
    await says(/Caveat: this size is a weak test/);
    await says(/Holds: liveness \(complete search of [\d,]+ states, with at most 1 early timeout and at most 1 fault/);
  },

  async otherBranches() {
    await open("--protocol unordered --network duplicating --msgs 2,0");
    await page.getByLabel("Current state?").check();
    await page.getByLabel("Per-state?").check();
    await goBackTo("The start");
    await take("Alice sends m1", "Alice sends m2", "duplicates m2");
    await says(/Clean so far.*✗ 4\. Bob receives m2/);
    await take("4. Bob receives m2", "5. Bob receives m2");
    await says(/Violated: causality.*at step 4.*Violated: integrity: Bob delivered m2 a second time, at step 5/);
    await drawn("✗ integrity").waitFor();
    await neverSays(/✅|✓|holds/i);
  },

  async longRun() {
    const send = { action: "send", from: 0, to: 1 };
    const steps = Array.from({ length: 150 }, () => [send, { ...send, action: "receive", packet: "normal" }]).flat();
    write("long.json", JSON.stringify({ format: 1, config: { protocol: "unordered", endless: true }, steps }));
    await open("--trace long.json");
    await says(/300\. Bob receives m150/);
    // This stands in for the time, which no test measures.
    const requests = await page.evaluate(() => performance.getEntriesByType("resource").map(({ name }) => name));
    assert.equal(requests.filter((name) => name.includes("/.states")).length, 2);
    assert.equal(requests.filter((name) => name.includes("/.diagram")).length, 1);
    await goBackTo("299. Alice sends m150");
    await drawn("Bob receives m150").waitFor({ state: "detached" });
    await drawn("Alice sends m150").waitFor();
  },

  async cutOff() {
    await open("--actors 5 --timeout 50ms");
    await says(/Search: not complete.*Inconclusive: the time ran out; no violation was found, but there may be one/);
    await neverSays(/Done|Example not found|Sometimes|✅|✓/);
  },

  async badLink() {
    await page.goto(`${await explore("--msgs 1")}/99`);
    await page.getByText("This link cannot be opened: there is no such run").waitFor();
  },

  async crowdedLabels() {
    await open("--protocol flood --actors 4 --msgs 1");
    assert.deepEqual(await overlaps(), []);
  },

  async crash() {
    await open("--protocol cbcast --msgs 1,0,0 --crashes 1");
    await says(/this breaks agreement.*Alice \(crashed in step \d\)/);
    await drawn("never got out").waitFor();
    const belowChoices = () =>
      page.locator(".path-list ~ ul").evaluate((ul) => getComputedStyle(ul, ":before").content);
    assert.match(await belowChoices(), /the run ends here/);
    await goBackTo("The start");
    assert.equal(await belowChoices(), "none");
  },

  async brokenConnection() {
    await open("--msgs 1,0 --network fifo --breaks 1");
    await says(/m1 was lost in step 2 with the connection from Alice to Bob/);
  },

  async views() {
    if (!ZOO) return console.error("note: views were left out of the browser test; build with --workspace");
    await open("--protocol replica-unruly --msgs 1,1", { binary: ZOO });
    await drawn("notes.last").waitFor();
    await says(/view: Doc.*log: c<img>/);
    assert.equal(await page.locator("main img").count(), 0);
  },

  async divergingViews() {
    await open("--protocol or-set --msgs 2,0");
    await drawn('view: {"x"} → {}').waitFor();
    await says(/Bob had m2 \(remove\), then m1 \(add\).*Alice view: {}.*Bob view: {"x"}/);
  },

  async prints() {
    await open("--msgs 2,0", { exec: `python3 -B '${near("../../tests/programs/nodes.py")}' Narrating` });
    const expected = ["> <b>sends</b> m1", "> <b>sends</b> m2", "> got m2"];
    assert.deepEqual(await page.locator(".path-list samp").allInnerTexts(), expected);
    await goBackTo("Alice sends m1");
    assert.deepEqual(await page.locator(".path-list samp").allInnerTexts(), expected);
    await neverSays(/\(fields\)/);
  },

  async markup() {
    await open("--trace markup");
    await drawn(`${MARKUP} delivered`).waitFor();
    assert.equal(await page.locator("main script").count(), 0);
  },

  async mermaid() {
    await page.addScriptTag({ path: near("node_modules/mermaid/dist/mermaid.min.js") });
    /** @type {(text: string) => Promise<void>} */
    const show = (text) =>
      page.evaluate(async (text) => {
        const { svg } = await Reflect.get(window, "mermaid").render(`diagram${text.length}`, text);
        document.body.innerHTML = svg;
      }, text);
    await assert.rejects(show("sequenceDiagram\n a->>"));
    for (const [index, flags] of [
      "--protocol cykas-secret-sends",
      "--network lossy",
      "--network duplicating",
      "--protocol cbcast --msgs 1,0,0 --crashes 1",
      "--msgs 1,0 --network fifo --breaks 1",
    ].entries()) {
      violated(`check --trace t.json ${flags}`);
      await show(violated("replay t.json --format mermaid"));
      await photograph(page, `mermaid-${index}`);
    }
    write("t.json", readFileSync(near("../../tests/fixtures/format-1/lasso.json"), "utf8"));
    for (const trace of ["t.json", "markup"]) await show(violated(`replay ${trace} --format mermaid`));
    assert.ok((await page.locator("svg text").allTextContents()).includes(MARKUP));
  },
};

try {
  write("markup.toml", INTRO.replaceAll('"Carol"', `'${MARKUP}'`).replaceAll('"m1"', '"end; %% #1"'));
  violated("check --trace markup --protocol unordered --scenario markup.toml");
  for (const [name, test] of Object.entries(TESTS)) {
    await test().catch((error) => {
      console.error(`browser test ${name}:`, error);
      process.exitCode = 1;
    });
    await photograph(page, name);
    await page.goto("about:blank");
    await stopExplorers();
  }
  assert.deepEqual(errors, []);
  if (!process.exitCode) console.log("browser test: passed");
} finally {
  await stopExplorers();
  await browser.close();
  cleanUp();
}
