// Makes pages with the binary, opens them from disk, and fails a test in which one complains or fetches anything.

import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

/** @typedef {import("playwright-core").Page} Page */

const here = (/** @type {string} */ path) => fileURLToPath(new URL(path, import.meta.url));
const binary = process.env.AMBITG ?? here("../../target/debug/ambitg");
const folder = mkdtempSync(join(tmpdir(), "ambitg-pages-"));
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"]).toString().trim(),
  args: ["--disable-gpu", "--disable-background-networking"],
});

after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

/**
 * Runs a command that writes a file, and gives the file's address.
 * @param {string} name @param {string[]} command @param {number} [status]
 */
export function write(name, command, status = 0) {
  const path = join(folder, name);
  const done = spawnSync(binary, [...command, "-o", path], { cwd: here("../pictures"), input: "" });
  assert.equal(done.status, status, String(done.error ?? done.stderr));
  return pathToFileURL(path).href;
}

/**
 * @param {string} address @param {(page: Page) => Promise<void>} use
 * @param {import("playwright-core").BrowserContextOptions} [options]
 */
export async function visit(address, use, options) {
  const page = await browser.newPage({ viewport: { width: 1366, height: 768 }, offline: true, ...options });
  /** @type {string[]} */
  const trouble = [];
  page.on("console", (message) => trouble.push(message.text()));
  page.on("pageerror", (error) => trouble.push(error.message));
  page.on("dialog", (dialog) => trouble.push(dialog.message()) && dialog.dismiss());
  page.on("request", (request) => request.isNavigationRequest() || trouble.push(request.url()));
  try {
    await page.goto(address);
    await use(page);
    assert.deepEqual(trouble, []);
  } finally {
    await page.close();
  }
}

/** The text of each match, with its white space evened out. @param {Page} page @param {string} selector */
export async function texts(page, selector) {
  const all = await page.locator(selector).allTextContents();
  return all.map((text) => text.replace(/\s+/g, " ").trim());
}

/** @param {Page} page @param {string} key @param {number} [times] */
export async function press(page, key, times = 1) {
  for (let pressed = 0; pressed < times; pressed += 1) await page.keyboard.press(key);
}
