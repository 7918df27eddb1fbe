// Starts the real product and a real browser, and holds the checks that every page must pass.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { after } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

export const HOSTILE = "<img src=x onerror=alert(1)>";
export const scratch = mkdtempSync(join(tmpdir(), "marketloop-page-"));
export const home = join(scratch, "home");

const launcher = process.env.MARKETLOOP ?? fileURLToPath(new URL("../../../marketloop", import.meta.url));
const commands = [];

const browser = await chromium.launch({
  executablePath:
    process.env.CHROMIUM ??
    process.env.PATH.split(delimiter)
      .map((folder) => join(folder, "chromium"))
      .find(existsSync),
  args: ["--disable-gpu", "--disable-quic"],
});

after(async () => {
  await browser.close();
  for (const { child } of commands) child.kill("SIGKILL");
  await Promise.all(commands.map(({ exited }) => exited));
  rmSync(scratch, { recursive: true, force: true });
});

/** Waits until `read` gives something true, and returns it. */
export async function until(what, read, seconds = 30) {
  const deadline = Date.now() + 1000 * seconds;
  for (;;) {
    const value = await read();
    if (value) return value;
    assert.ok(Date.now() < deadline, `Waited ${seconds} s for ${what}.`);
    await sleep(100);
  }
}

/** Writes a file in the scratch folder. JSON is YAML, so an object makes a study. */
export function write(name, content) {
  const path = join(scratch, name);
  writeFileSync(path, typeof content === "string" ? content : JSON.stringify(content));
  return path;
}

export function marketloop(...args) {
  const child = spawn(launcher, args, { cwd: scratch, stdio: ["ignore", "pipe", "pipe"] });
  const command = { child, out: "", err: "", exited: once(child, "close").then(([code]) => code) };
  child.stdout.setEncoding("utf8").on("data", (text) => (command.out += text));
  child.stderr.setEncoding("utf8").on("data", (text) => (command.err += text));
  command.address = () =>
    until(
      "the page's address",
      () => {
        assert.equal(child.exitCode, null, command.err);
        return /Page: (\S+)\s/.exec(command.err + command.out)?.[1];
      },
      90,
    );
  command.result = async () => {
    assert.equal(await command.exited, 0, command.err);
    return JSON.parse(command.out);
  };
  commands.push(command);
  return command;
}

/** Opens a page, and records its errors, its requests and any dialog but a confirmation. */
export async function open(address, prepare = async () => {}, options = {}) {
  const page = await browser.newPage({ viewport: { width: 1360, height: 900 }, locale: "en-US", ...options });
  page.setDefaultTimeout(20_000);
  const seen = { page, errors: [], requests: [] };
  page.on("console", (message) => message.type() === "error" && seen.errors.push(message.text()));
  page.on("pageerror", (error) => seen.errors.push(error.stack));
  page.on("request", (request) => seen.requests.push(request.url()));
  page.on("dialog", (dialog) => {
    if (dialog.type() === "confirm") return;
    seen.errors.push(`A dialog opened: ${dialog.message()}`);
    dialog.dismiss();
  });
  await prepare(page);
  await page.goto(address);
  return seen;
}

/** The text of the page as it is printed on A4. */
export async function printed(page) {
  const path = join(process.env.SCREENSHOTS ?? scratch, "printed.pdf");
  await page.pdf({ path, format: "A4", margin: { left: "1cm", right: "1cm", top: "1cm", bottom: "1cm" } });
  return execFileSync("pdftotext", ["-layout", path, "-"], { encoding: "utf8" });
}

export function chart(page, name) {
  return page
    .locator(".chart")
    .filter({ has: page.getByText(name, { exact: true }) })
    .first();
}

/** Makes a page take itself for a hidden tab, or a shown one. A headless browser hides none. */
export function setHidden(page, value) {
  return page.evaluate((value) => {
    Object.defineProperty(document, "hidden", { value, configurable: true });
    document.dispatchEvent(new Event("visibilitychange"));
  }, value);
}

export function toNumber(text) {
  return Number(text.replaceAll(",", ""));
}

/** How many pixels of a chart have the colour of its line. */
export function linePixels(figure) {
  return figure.locator("canvas").evaluate((canvas) => {
    const hex = getComputedStyle(canvas).getPropertyValue("--line").trim();
    const colour = [1, 3, 5].map((i) => parseInt(hex.slice(i, i + 2), 16));
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    let count = 0;
    for (let i = 0; i < data.length; i += 4) {
      if (data[i + 3] > 150 && colour.every((part, j) => Math.abs(data[i + j] - part) < 12)) count++;
    }
    return count;
  });
}

/** Checks both widths in both themes. SCREENSHOTS names a folder in which to keep a picture of each. */
export async function assertFits(page, name) {
  const backgrounds = new Set();
  for (const width of [360, 1360]) {
    for (const colorScheme of ["dark", "light"]) {
      await page.setViewportSize({ width, height: 900 });
      await page.emulateMedia({ colorScheme });
      await sleep(250);
      const overflowing = await page.evaluate(() =>
        [document.documentElement, ...document.querySelectorAll(".card, .chart, .area, .toolbar")]
          .filter((element) => element.scrollWidth > element.clientWidth + 1)
          .map((element) => element.id || element.className || element.tagName),
      );
      if (process.env.SCREENSHOTS) {
        mkdirSync(process.env.SCREENSHOTS, { recursive: true });
        await page.screenshot({
          path: join(process.env.SCREENSHOTS, `${name}-${width}-${colorScheme}.png`),
          fullPage: true,
        });
      }
      assert.deepEqual(overflowing, [], `${name} at ${width} px, ${colorScheme}`);
      backgrounds.add(await page.evaluate(() => getComputedStyle(document.body).backgroundColor));
    }
  }
  assert.equal(backgrounds.size, 2, "The themes differ.");
}
