// A set estimator on the live page and in the reports.
import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { HOSTILE, assertFits, chart, home, marketloop, open, scratch, until, write } from "./harness.js";

const game = {
  model: "entry",
  spec: { payoff: "linear", profit: ["const", HOSTILE], rivals: "common" },
  parameters: { "payoff.const": 0.2, [`payoff.${HOSTILE}`]: 0.8, "rival.any": -0.7 },
  simulation: { markets: 100, firms: 2, ticks: 5000, pace: 10, covariates: { [HOSTILE]: { bernoulli: 0.5 } } },
};

/** Whether every dot of the estimated set is within its outline. */
function outlineHoldsDots(plot) {
  // A live page replaces the picture at each poll, so it is looked up and read in one step.
  return plot.evaluate((element) => {
    const outline = element.querySelector(".outline.estimated");
    const dots = [...element.querySelectorAll(".found.estimated")].map(
      (dot) => new DOMPoint(dot.cx.baseVal.value, dot.cy.baseVal.value),
    );
    return dots.length > 3 && dots.every((dot) => outline.isPointInFill(dot) || outline.isPointInStroke(dot));
  });
}

test("a live run and its report plot the set and the confidence set in the chosen parameters", async () => {
  const report = join(scratch, "sets.html");
  const run = marketloop("run", write("sets.yaml", game), "--home", home, "--port", "0", "--json", "--report", report);
  const live = await open(await run.address());
  const plot = live.page.locator(".set-plot");
  await plot.locator(".outline.estimated").waitFor();
  await plot.getByRole("combobox", { name: "Up" }).selectOption("rival.any");
  const tick = async () => Number(/\d+/.exec(await live.page.locator("#tick").textContent())[0]);
  const chosenAt = await tick();
  await until("a refit", async () => (await tick()) > 2 * chosenAt + 5, 60);
  assert.deepEqual(await plot.locator("text.name").allTextContents(), ["payoff.const", "rival.any"]);
  assert.equal(await plot.locator(".outline.confidence").count(), 1);
  assert.equal(await plot.locator("path.true").count(), 1);
  assert.ok(await outlineHoldsDots(plot));
  await assertFits(live.page, "sets-live");
  assert.deepEqual(live.errors, []);
  await live.page.close();
  run.child.kill("SIGINT");
  await run.result();

  const { page, errors } = await open(pathToFileURL(report).href);
  assert.equal(await page.locator(".set-plot .outline").count(), 2);
  assert.equal(await page.locator("img").count(), 0);
  await assertFits(page, "sets-report");
  assert.deepEqual(errors, []);
});

test("a fit's report tells an unbounded side from a confidence set that was skipped", async () => {
  // Firm a is always in, so nothing bounds its payoff from above.
  const rows = Array.from({ length: 400 }, (_, m) => `${m},a,1,1\n${m},b,${m % 2},0`);
  const study = {
    model: "entry",
    spec: { payoff: "linear", profit: ["const", "home"], rivals: "common" },
    data: { firms: write("firms.csv", ["market,firm,entered,home", ...rows].join("\n")) },
    estimators: ["bounds", { quick: { use: "bounds", resamples: 0 } }],
  };
  const report = join(scratch, "unbounded.html");
  await marketloop("fit", write("unbounded.yaml", study), "--json", "--report", report).result();
  const { page, errors } = await open(pathToFileURL(report).href);
  const cells = (i) => page.locator(".estimator").nth(i).locator("tr", { hasText: "payoff.home" }).locator("td");
  assert.match(await cells(0).nth(2).textContent(), /, unbounded]$/);
  assert.equal(await cells(1).nth(2).textContent(), "not computed");
  const plot = page.locator(".set-plot").first();
  assert.ok((await plot.locator("path.open").count()) > 0);
  const keyColour = await plot.locator(".key.best").evaluate((key) => getComputedStyle(key).backgroundColor);
  assert.notEqual(keyColour, "rgba(0, 0, 0, 0)");
  await assertFits(page, "sets-unbounded");

  // One parameter against itself leaves a line with no area.
  await plot.getByRole("combobox", { name: "Up" }).selectOption("payoff.const");
  assert.ok(await outlineHoldsDots(plot));
  assert.deepEqual(errors, []);
});

test("a report rounds each estimate's range over the selection rules", async () => {
  const report = join(scratch, "ranges.html");
  const study = { ...game, simulation: { ...game.simulation, markets: 2000, ticks: 1 }, estimators: ["mle"] };
  const file = write("ranges.yaml", study);
  await marketloop("run", file, "--home", home, "--port", "0", "--json", "--report", report).result();
  const { page, errors } = await open(pathToFileURL(report).href);
  const range = page.locator(".facts div", { hasText: "selection.ranges.rival.any" }).locator("dd");
  assert.match(await range.textContent(), /^\[-0\.\d{4}, -0\.\d{4}]$/);
  assert.deepEqual(errors, []);
});

test("the small example's report lists outcomes in order, and draws no chart of prices", async () => {
  const report = join(scratch, "small.html");
  const quick = ["--set", "simulation.ticks=1", "--set", "simulation.markets=2000"];
  await marketloop(
    "run",
    "entry-small",
    ...quick,
    "--home",
    home,
    "--port",
    "0",
    "--json",
    "--report",
    report,
  ).result();
  const { page, errors } = await open(pathToFileURL(report).href);
  const outcomes = await page.locator(".answer-table tbody tr > :first-child").allTextContents();
  assert.deepEqual(outcomes, ["000", "001", "010", "011", "100", "101", "110", "111"]);
  assert.ok(await chart(page, "entrants").isVisible());
  assert.ok(await chart(page, "price").isHidden());
  await assertFits(page, "sets-small");
  assert.deepEqual(errors, []);
});
