// An experiment drawn live, and the buttons that fork a run and compare two.
import assert from "node:assert/strict";
import { test } from "node:test";
import { assertFits, chart, home, linePixels, marketloop, open, until } from "./harness.js";

const SMALL = ["simulation.markets=8", "simulation.consumers=100", "parameters.fixed.const=2.7", "estimators=[static]"];

function run(name, ...more) {
  const overrides = [...SMALL, ...more].flatMap((override) => ["--set", override]);
  return marketloop("run", "experiment", "--name", name, "--home", home, "--port", "0", "--json", ...overrides);
}

async function fork(page, name, changes) {
  await page.getByLabel("After tick").fill("8");
  await page.getByLabel("New name").fill(name);
  await page.getByLabel("Changes").fill(changes);
  await page.getByRole("button", { name: "Fork", exact: true }).click();
}

async function compare(page) {
  await page.getByRole("button", { name: "Compare", exact: true }).click();
  const href = await page.getByRole("link", { name: "Open the comparison" }).getAttribute("href");
  return open(new URL(href, page.url()).href);
}

test("a live page treats some markets, draws the effect, and forks its run", async () => {
  const parent = run("parent", "simulation.ticks=5000", "simulation.pace=5", "simulation.interventions=[]");
  const { page, errors } = await open(await parent.address());
  await page.getByText("An experiment begins once").waitFor();
  await until("ten ticks", async () => /tick [1-9]\d/.test(await page.locator("#tick").textContent()));
  await page.getByLabel("Kind").selectOption("bar");
  await page.locator("#fields input").fill("1");
  await page.locator("#treated").fill("50%");
  await page.getByRole("button", { name: "Apply" }).click();
  await page.locator("#interventions").getByText("bar 1 in a random 50% of the markets").waitFor();
  await until("the effect's line", async () => (await linePixels(chart(page, "prices: effect on price"))) > 20);

  await fork(page, "child", "parameters.utility.stay=1\nsimulation.ticks=12\nquestions=[]");
  await page.getByRole("link", { name: "Watch the fork" }).waitFor({ timeout: 60_000 });
  await assertFits(page, "forking");
  await page
    .getByRole("button", { name: "Stop" })
    .evaluate((button) => (button.ownerDocument.defaultView.confirm = () => true));
  await page.getByRole("button", { name: "Stop" }).click();
  await parent.exited;
  assert.deepEqual(
    errors.filter((error) => !error.includes("ERR_CONNECTION")),
    [],
  );
});

test("the list of runs forks a finished run, and compares two", async () => {
  const server = marketloop("serve", "--home", home, "--port", "0");
  const { page } = await open(await server.address());
  const item = (name) => page.locator("#runs li").filter({ has: page.getByRole("heading", { name, exact: true }) });
  await item("child").getByText("forked from parent after tick 8").waitFor();
  await item("child").getByRole("button", { name: "Fork…" }).click();
  await fork(page, "grandchild", "simulation.seed=2");
  await page.getByText("a fork keeps its parent's markets and draws").waitFor();
  await fork(page, "grandchild", "simulation.pace=");
  await item("grandchild").getByRole("link", { name: "Report" }).waitFor();
  await assertFits(page, "runs-forking");

  await item("child").getByRole("button", { name: "Compare…" }).click();
  const report = await compare(page);
  await report.page.getByRole("heading", { name: "child against parent" }).waitFor();
  await report.page.getByText("From ticks 9 to 12 of both logs, which follow the fork.").waitFor();
  assert.ok((await report.page.locator("polyline.curve").count()) >= 2);
  await assertFits(report.page, "comparison");
  assert.deepEqual(report.errors, []);
});
