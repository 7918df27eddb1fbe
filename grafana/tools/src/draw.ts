/** Draws dashboards in Chromium with Grafana's front-end libraries. SCREENSHOTS=FOLDER keeps a picture of each. */
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import type { Server } from "node:http";
import type { AddressInfo } from "node:net";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";
import type { DrawnPanel } from "./drawn.js";

const PATIENCE_MS = 60_000;

const executablePath =
  process.env.CHROMIUM ??
  process.env.PATH?.split(delimiter)
    .map((folder) => join(folder, "chromium"))
    .find(existsSync);

/** Each dashboard's panels from `since` until now. Every one must be drawn with numbers, and without an error. */
export async function draw(backend: Server, files: string[], since: Date): Promise<DrawnPanel[][]> {
  const origin = `http://127.0.0.1:${(backend.address() as AddressInfo).port}`;
  const range = { from: since.toISOString(), to: new Date().toISOString() };
  const browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
  try {
    const page = await browser.newPage({ viewport: { width: 1400, height: 900 }, locale: "en-US", timezoneId: "UTC" });
    page.setDefaultTimeout(PATIENCE_MS);
    const errors: string[] = [];
    page.on("pageerror", (error) => errors.push(error.stack || error.message));
    page.on("console", (message) => {
      // Grafana's server holds the icons and fonts.
      if (message.type() === "error" && !message.location().url.includes("/public/")) errors.push(message.text());
    });
    const drawn: DrawnPanel[][] = [];
    for (const file of files) {
      await page.goto(`${origin}/?${new URLSearchParams({ file, ...range })}`);
      await page
        .waitForFunction(() => globalThis.preview?.ready(), null, { polling: 250 })
        .catch(() => errors.push("some of its panels were never drawn"));
      if (process.env.SCREENSHOTS) {
        await page.screenshot({ path: join(process.env.SCREENSHOTS, file.replace(".json", ".png")), fullPage: true });
      }
      assert.deepEqual(errors, [], `${file}: ${errors.join("\n")}`);
      const panels = await page.evaluate(() => Object.values(preview.panels));
      const blank = panels.filter(
        ({ series }) => series.length === 0 || series.some(({ values }) => !values.some(Number.isFinite)),
      );
      assert(blank.length === 0, `${file} has blanks in: ${blank.map(({ title }) => title).join(", ")}`);
      drawn.push(panels);
    }
    return drawn;
  } finally {
    await browser.close();
  }
}
