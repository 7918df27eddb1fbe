// The report of a real Monte Carlo study, over a grid and with some failures.
import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { HOSTILE, assertFits, chart, linePixels, marketloop, open, scratch, write } from "./harness.js";

test("the report plots what the command printed", async () => {
  const starter = marketloop("new", "oligopoly");
  await starter.exited;
  const report = join(scratch, "montecarlo.html");
  const { points } = await marketloop(
    ...["montecarlo", write("study.yaml", starter.out), "--replications", "60", "--json", "--report", report],
    ...["--set", "simulation.ticks=8", "--set", `estimators=[structural, {"${HOSTILE}": {use: static}}]`],
    ...["--sweep", "simulation.markets=3,10,30"],
  ).result();
  const { page, errors } = await open(pathToFileURL(report).href);

  const first = page.locator(".point").first();
  const { converged, failures } = points[0].estimators.structural;
  const text = await first.innerText();
  for (const part of [`Converged in ${converged} of 60`, `seed ${failures[0].examples[0].seed}`, HOSTILE]) {
    assert.ok(text.includes(part), part);
  }
  const bins = await chart(page, "utility.price")
    .locator(".bin")
    .evaluateAll((all) => all.map((bin) => parseInt(bin.title)));
  assert.equal(
    bins.reduce((a, b) => a + b),
    converged,
  );
  assert.ok((await first.locator(".coverage .dot.off").count()) > 0, "The static estimator misses.");
  await assertFits(page, "montecarlo");
  assert.ok((await linePixels(chart(page, "utility.price: RMSE"))) > 20);
  assert.deepEqual(errors, []);
});
