// Steps through recorded runs as a reader would.

import assert from "node:assert/strict";
import { test } from "node:test";
import { press, texts, visit, write } from "./pages.js";

/** @typedef {import("playwright-core").Page} Page */

const reverse = write("reverse.html", ["view", "reverse1"]);
const fact = write("fact.html", ["view", "fact", "--rules", "400"]);

/** What the page says of its step. @param {Page} page */
const story = (page) => texts(page, "#kind, #rule-name, #sentence");

/** The links of the data that match, each as `origin name destination`. @param {Page} page @param {string} selector */
const links = (page, selector) =>
  page.locator(`#board ${selector}`).evaluateAll((slots) =>
    slots.map((slot) => {
      const origin = slot.parentElement?.querySelector(".subname")?.textContent;
      return `${origin} ${slot.querySelector(".key")?.textContent} ${slot.getAttribute("data-destination")}`;
    }),
  );

/** @param {Page} page */
const cardPlaces = (page) =>
  page.locator(".card > .box").evaluateAll((boxes) => boxes.map((box) => box.getBoundingClientRect().toJSON()));

test("reverse1, link by link", () =>
  visit(reverse, async (page) => {
    assert.deepEqual(await texts(page, "h1, #window"), ["reverse1", "the whole run, 12 rules"]);
    await press(page, "ArrowRight");
    assert.deepEqual(await story(page), ["frame", "Binds cell to c #1.", "move"]);
    assert.deepEqual(await texts(page, "#source mark"), ["x d cell"]);
    assert.deepEqual(await texts(page, "#rule .now .label, #rule .binding"), ["d", "c", "#1"]);
    assert.deepEqual(await texts(page, ".card.lit > .subname"), ["x", "#1", "y"]);
    await press(page, "ArrowRight", 4);
    assert.deepEqual(await story(page), ["modify", "Swings link d of p x from c #1 to c #2.", "move"]);
    assert.deepEqual(await links(page, ".slot.swung"), ["x d c #2"]);
    for (const wire of ["swung", "former"]) {
      assert.match((await page.locator(`.wire.${wire} .line`).getAttribute("d")) ?? "", /^M\d.*L/);
    }
    await press(page, "ArrowLeft");
    assert.deepEqual(await story(page), ["test", "The test passes.", "move"]);
    assert.deepEqual(await links(page, ".slot.swung"), []);
  }));

test("reverse1, by phase and by rule, with every node staying put", () =>
  visit(reverse, async (page) => {
    const places = await cardPlaces(page);
    await page.click("#by-phase");
    for (const mark of ["y d done", "cell c?", "y d! cell"]) {
      await page.click("#forward");
      assert.deepEqual(await texts(page, "#source mark"), [mark]);
    }
    await press(page, "r");
    await press(page, "ArrowRight", 2);
    assert.deepEqual(await links(page, ".slot.swung"), ["x d c #3", "#2 r c #1", "y d c #2"]);
    await press(page, "ArrowRight", 3);
    assert.deepEqual(await story(page), ["fail", "The rule fails. Next is rule rewind.", "move"]);
    assert.deepEqual(await texts(page, "#rule .failed .binding"), ["end", "nil"]);
    await press(page, "ArrowDown", 3);
    assert.deepEqual(await texts(page, "#output"), ["ST"]);
    await press(page, "End");
    assert.deepEqual(await texts(page, "#kind, #output"), ["stop", "STOP"]);
    assert.deepEqual(await cardPlaces(page), places);
  }));

test("the scrubber, the address and the play button", () =>
  visit(`${reverse}#step=5`, async (page) => {
    assert.deepEqual(await texts(page, "#written"), ["x d! rest"]);
    await page.locator("#scrubber").fill("7");
    assert.deepEqual(await texts(page, "#written"), ["y d! cell"]);
    assert.equal(new URL(page.url()).hash, "#step=7");
    await page.selectOption("#speed", "Fast");
    await press(page, "r");
    await press(page, "Space");
    await page.locator("#kind.stop").waitFor();
    assert.deepEqual(await texts(page, "#play, #output"), ["Play", "STOP"]);
    await page.goto(`${reverse}#step=nonsense&turn=-4`);
    await page.locator("#kind.begin").waitFor();
  }));

test("a link opens the interpreter's rules that carried it out", () =>
  visit(reverse, async (page) => {
    await page.locator("#rule .label", { hasText: "r!" }).click();
    assert.match((await texts(page, "#inside-step"))[0], /^cell r! done Swings link r of c #1/);
    await page.locator("#turns button", { hasText: "write_link" }).click();
    assert.match((await texts(page, "#turn-source .current"))[0], /^-rule- .*write_link$/);
    assert.ok((await texts(page, "#turn-rule .dummy title")).includes("c #1"));
    assert.match(page.url(), /#step=6&turn=\d+$/);
    await press(page, "Escape");
    await page.waitForURL(/#step=6$/);
  }));

test("fact shows its calls, and go, help and ret as they happen", () =>
  visit(fact, async (page) => {
    assert.deepEqual(await texts(page, "#window"), ["rules 1 to 400 of a longer run"]);
    /** Steps by rule until the innermost call is in a hook. @param {string} hook @param {string} call */
    const reach = async (hook, call) => {
      for (let steps = 0; steps < 100; steps += 1) {
        await press(page, "ArrowDown");
        const now = await texts(page, "#calls li:first-child b, .hook.now");
        if (now[0] === call && now[1] === hook) return assert.deepEqual(await texts(page, "#rule-name"), [hook]);
      }
      assert.fail(`${call} never came to rule ${hook}`);
    };
    await reach("go", "factorial(0)");
    await reach("help", "factorial(1)");
    assert.deepEqual(await texts(page, "#calls b"), ["factorial(1)", "factorial(2)"]);
    assert.deepEqual(await texts(page, "#output"), ["0! = 1 1! = 1"]);
    await reach("ret", "factorial(2)");
    await press(page, "ArrowDown");
    assert.deepEqual(await story(page), ["return", "The call of factorial returns 2.", "print"]);
    assert.deepEqual(await texts(page, "#calls li"), []);
    await page.check("#packages");
    await press(page, "ArrowDown", 3);
    assert.match((await texts(page, "#file"))[0], /packages\/text/);
    await press(page, "End");
    assert.match((await texts(page, "#sentence"))[0], /The recording ends here\.$/);
  }));

test("an error ends the run, at its link and with its message", () =>
  visit(write("error.html", ["view", "countdown"], 1), async (page) => {
    assert.equal(await page.isVisible("#error"), false);
    await press(page, "End");
    assert.deepEqual(await texts(page, "#kind, #source mark, #output"), ["error", "6 // @n", ".."]);
    assert.match(await page.innerText("#error"), /^error\[div3\].*\n.*countdown\.ambitg:6:/);
    assert.deepEqual(await texts(page, "#rule .junction.failed"), ["① divide"]);
    assert.deepEqual(await links(page, ".slot"), ["n value 0"]);
  }));

test("names that look like markup stay text", () =>
  visit(write("hostile.html", ["view", "hostile"]), async (page) => {
    await press(page, "ArrowRight");
    assert.deepEqual(await story(page), ["frame", 'Binds <s> to <b>& "\\$&amp;.', "</script><!--"]);
    assert.deepEqual(await texts(page, "#source mark"), ["holder <u> <s>"]);
    await press(page, "End");
    assert.deepEqual(await texts(page, "#output"), ["<"]);
    assert.equal(await page.locator("b, u, s, i, img").count(), 0);
  }));

test("the page follows the reader's light or dark, and a key turns it round", () =>
  visit(
    reverse,
    async (page) => {
      const paper = () => page.locator("#story").evaluate((strip) => getComputedStyle(strip).backgroundColor);
      assert.equal(await paper(), "rgb(20, 24, 31)");
      await press(page, "t");
      assert.equal(await paper(), "rgb(255, 255, 255)");
    },
    { colorScheme: "dark" },
  ));

for (const [width, height] of [[1024, 768], [1366, 768], [1920, 1080]]) {
  test(`all of the page is in a window of ${width} by ${height}`, () =>
    visit(
      `${fact}#step=30`,
      async (page) => {
        const size = await page.locator("html").evaluate((root) => [root.scrollWidth, root.scrollHeight]);
        assert.deepEqual(size, [width, height]);
      },
      { viewport: { width, height } },
    ));
}
