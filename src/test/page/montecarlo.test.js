// The report of a real Monte Carlo study, over a grid and with some failures.
import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { HOSTILE, assertFits, chart, linePixels, marketloop, open, printed, scratch, until, write } from "./harness.js";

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

  const folded = await page.locator(".point").last().locator("td .number").first().textContent();
  assert.ok((await printed(page)).split("simulation.markets = 30")[1].includes(folded));
  assert.equal(await page.locator(".point[open]").count(), 1, "The folds close again.");
});

test("a sweep over three powers of ten has a log axis", async () => {
  const starter = marketloop("new", "oligopoly");
  await starter.exited;
  const report = join(scratch, "sweep.html");
  await marketloop(
    ...["montecarlo", write("study.yaml", starter.out), "--replications", "3", "--json", "--report", report],
    ...["--set", "simulation.ticks=3", "--set", "simulation.markets=20", "--set", "estimators=[static]"],
    ...["--sweep", "simulation.consumers=100,1000,10000"],
  ).result();
  const { page } = await open(pathToFileURL(report).href);
  await assertFits(page, "sweep");
  // On a linear axis, the point nearest to three fifths of the way would be the last.
  const figure = chart(page, "utility.price: RMSE");
  const { width } = await figure.locator(".u-over").boundingBox();
  for (const share of [0.4, 0.6]) {
    await figure.locator(".u-over").hover({ position: { x: share * width, y: 20 } });
    await until("the middle point", async () => (await figure.locator(".detail").textContent()).endsWith("at 1000"), 5);
  }
});
