// Looks at pictures and books as a browser sets them.

import assert from "node:assert/strict";
import { test } from "node:test";
import { texts, visit, write } from "./pages.js";

/** Each pair of texts that overlap, and each text that leaves its picture. Runs in the page. */
function clashes() {
  return [...document.querySelectorAll("svg")].flatMap((svg) => {
    const frame = svg.getBoundingClientRect();
    const all = [...svg.querySelectorAll("text")].map((text) => ({ text, box: text.getBoundingClientRect() }));
    return all.flatMap(({ text, box }, index) => {
      const covers = (/** @type {DOMRect} */ other) =>
        Math.min(box.right, other.right) - Math.max(box.left, other.left) > 1 &&
        Math.min(box.bottom, other.bottom) - Math.max(box.top, other.top) > 2;
      const found = all.slice(0, index).filter((other) => covers(other.box)).map((other) => other.text.textContent);
      if (box.left < frame.left - 1 || box.right > frame.right + 1) found.push("the edge");
      return found.map((other) => `${svg.ariaLabel}: ${text.textContent} meets ${other}`);
    });
  });
}

test("the interpreter's book has contents and linked exits, and no text overlaps", () =>
  visit(write("interpreter.html", ["draw", "interpreter"]), async (page) => {
    await page.getByRole("navigation").getByText("The cycle").click();
    assert.deepEqual(await texts(page, ":target > h2"), ["The cycle"]);
    await page.locator("#rule-cycle dl .fail a").click();
    assert.deepEqual(await texts(page, ":target > h3"), ["is_clear"]);
    assert.match((await texts(page, ":target .source"))[0], /rule state\? clear/);
    assert.ok((await texts(page, ":target .test .label")).includes("state?"));
    assert.deepEqual(await page.evaluate(clashes), []);
  }));

for (const example of ["reverse1", "fact-short", "lispgc", "quicksort"]) {
  for (const topic of ["--contents", "--data"]) {
    test(`no text overlaps in ${example} ${topic}`, () =>
      visit(write("picture.svg", ["draw", example, topic]), async (page) => {
        assert.equal(await page.locator("svg.diagram").count(), 1);
        assert.deepEqual(await page.evaluate(clashes), []);
      }));
  }
}

test("names that look like markup stay text in SVG and in a book", async () => {
  for (const file of ["hostile.svg", "hostile.html"]) {
    await visit(write(file, ["draw", "hostile"]), async (page) => {
      assert.ok((await texts(page, "text.subname")).includes("</script>"));
      assert.equal(await page.locator("parsererror, script, b, u, s, img").count(), 0);
    });
  }
});
