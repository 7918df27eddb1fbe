// A map of customers and sites in a report.
import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { assertFits, marketloop, open, scratch, write } from "./harness.js";

test("a map across the date line stays in one piece, and marks the best new site", async () => {
  const report = join(scratch, "atlas.html");
  const study = write("atlas.yaml", {
    model: "spatial",
    parameters: { "distance.all": -1, "utility.price": -2, "utility.rival": 0, "outside.const": 0, "outside.trend": 0 },
    simulation: {
      ticks: 1,
      origins: {
        west: { latitude: -30, longitude: 155 },
        middle: { latitude: -18, longitude: 178 },
        "<b>east": { latitude: -14, longitude: -171, weight: 5 },
      },
      own: { sites: ["west"] },
      rival: { sites: ["middle"] },
    },
    questions: [{ ask: "best-site" }],
  });
  await marketloop("solve", study, "--json", "--report", report).result();

  const { page, errors } = await open(pathToFileURL(report).href);
  const map = page.locator(".atlas");
  const westToEast = await map.evaluate((figure) =>
    [...figure.querySelectorAll("circle")]
      .sort((a, b) => a.cx.baseVal.value - b.cx.baseVal.value)
      .map((dot) => dot.textContent.split(":")[0]),
  );
  assert.deepEqual(westToEast, ["west", "middle", "<b>east"]);
  assert.ok((await map.locator(".degrees").allTextContents()).includes("180°"));
  assert.equal(await map.locator(".by-star").first().textContent(), "1. <b>east");
  await assertFits(page, "atlas-report");
  assert.deepEqual(errors, []);
});
