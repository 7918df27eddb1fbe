// A map of regions in a report.
import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { assertFits, marketloop, open, scratch, write } from "./harness.js";

test("the map of equilibria puts the market in its own region", async () => {
  const report = join(scratch, "regions.html");
  const study = write("regions.yaml", {
    model: "lockin",
    parameters: { travel: 1.5, "discount.consumer": 0.7, "discount.firm": 0.95 },
    questions: [{ ask: "contract-game" }],
  });
  await marketloop("solve", study, "--json", "--report", report).result();

  const { page, errors } = await open(pathToFileURL(report).href);
  const map = page.locator(".region-map");
  const keys = await map.locator(".legend span").allTextContents();
  assert.deepEqual(keys, ["both lock", "both lock, or neither", "neither locks"]);
  const around = await map.evaluate((figure) => {
    const dot = figure.querySelector("circle");
    const point = new DOMPoint(dot.cx.baseVal.value, dot.cy.baseVal.value);
    return [...figure.querySelectorAll("polygon")]
      .filter((area) => area.isPointInFill(point))
      .map((area) => area.textContent);
  });
  assert.deepEqual(around, ["both lock, or neither"]);
  await assertFits(page, "regions-report");
  assert.deepEqual(errors, []);
});
