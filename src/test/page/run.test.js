// One real run, from its live page to its report and its place in the list. The tests follow on from each other.
import assert from "node:assert/strict";
import { join } from "node:path";
import { before, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { HOSTILE, assertFits, chart, home, linePixels, marketloop, open, toNumber, until, write } from "./harness.js";

const study = {
  model: "oligopoly",
  spec: { utility: ["const", HOSTILE], cost: ["const"], fixed: ["const"] },
  parameters: {
    "utility.const": 3,
    [`utility.${HOSTILE}`]: 1,
    "utility.price": -1.5,
    "utility.stay": 4,
    "cost.const": 0.25,
    "sigma.cost": 0.1,
    "fixed.const": 5.7,
    "fixed.new": 0.8,
    "sigma.fixed": 0.5,
  },
  simulation: {
    markets: 20,
    firms: 4,
    consumers: 2000,
    ticks: 2000,
    pace: 5,
    covariates: { [HOSTILE]: { normal: [0, 0.5] } },
  },
  estimators: [{ demand: { use: "structural", steps: 1 } }],
};
const report = join(home, "runs", "watched", "report.html");
let run, address, page, errors, requests, result;

const tick = async () => toNumber(/tick ([\d,]+)/.exec(await page.textContent("#tick"))?.[1] ?? "0");
const outcome = async (name) => toNumber(await chart(page, name).locator(".value").textContent());
const state = async () => (await fetch(`${address.replace("/?", "/api/state?")}&since=0&market=1`)).json();
const click = (name) => page.getByRole("button", { name, exact: true }).click();

async function advance(ticks) {
  const from = await tick();
  await until(`${ticks} more ticks`, async () => (await tick()) >= from + ticks);
}

async function pause() {
  await click("Pause");
  await page.locator("#phase", { hasText: "paused" }).waitFor();
  // The tick in play is finished first.
  await sleep(1200);
  return tick();
}

before(async () => {
  run = marketloop("run", write("study.yaml", study), "--json", "--name", "watched", "--port", "0", "--home", home);
  address = await run.address();
  ({ page, errors, requests } = await open(address));
});

test("the page updates, and draws its charts", async () => {
  await advance(12);
  assert.equal(await page.textContent("h1"), "watched");
  await until("an estimate", async () => Math.abs((await outcome("utility.stay")) - 4) < 0.2);
  assert.match(await chart(page, "utility.stay").textContent(), /truth\s4\ninterval \[.*\]\nsequence \[.*\]/);
  for (const name of ["price", "utility.stay"]) assert.ok((await linePixels(chart(page, name))) > 50, name);
});

test("a column's name stays text", async () => {
  await chart(page, `utility.${HOSTILE}`).waitFor();
  assert.equal(await page.locator("option", { hasText: HOSTILE }).count(), 1);
  assert.equal(await page.locator("img").count(), 0);
});

test("pause holds the clock, and step plays one tick", async () => {
  const paused = await pause();
  await sleep(1000);
  assert.equal(await tick(), paused);
  await click("Step");
  await advance(paused + 1 - (await tick()));
  await sleep(1000);
  assert.equal(await tick(), paused + 1);
});

test("the paths that the page has joined are the server's", async () => {
  const { outcomes, outcome_path: path } = await state();
  const drawn = await page.evaluate(async () => {
    const { Chart } = await import("/static/chart.js");
    return [...Chart.all].find((each) => each.element.closest("#outcomes")).data.values;
  });
  assert.deepEqual(
    drawn,
    path.map(({ values }) => values[0]),
  );
  for (const [i, { name }] of outcomes.entries()) {
    const value = path.at(-1).values[i];
    assert.ok(Math.abs((await outcome(name)) - value) <= 5e-4 * Math.abs(value), name);
  }
});

test("pointing at a chart reads out that tick", async () => {
  const { outcomes, outcome_path: path } = await state();
  await chart(page, "price").locator(".u-over").hover();
  await page.waitForTimeout(200);
  const pointed = Number(/at tick (\d+)/.exec(await chart(page, "price").textContent())[1]);
  assert.ok(pointed < (await tick()));
  const price = path.find(({ tick }) => tick === pointed).values[outcomes.findIndex(({ name }) => name === "price")];
  assert.ok(Math.abs((await outcome("price")) - price) < 0.001);
  await page.mouse.move(0, 0);
});

test("a hidden tab does not poll", async () => {
  const hide = (value) =>
    page.evaluate((value) => {
      Object.defineProperty(document, "hidden", { value, configurable: true });
      document.dispatchEvent(new Event("visibilitychange"));
    }, value);
  await hide(true);
  await sleep(200);
  const polls = requests.length;
  await sleep(1200);
  assert.equal(requests.length, polls);
  await hide(false);
  await until("a poll", () => requests.length > polls);
});

test("the close-up changes market, even in a pause", async () => {
  await page.getByText("Market 1 at tick").waitFor();
  const first = await page.textContent("#close-up");
  await click("Next market");
  await page.getByText("Market 2 at tick").waitFor();
  assert.notEqual(await page.textContent("#close-up"), first);
  await page.fill("#market", "999");
  await page.press("#market", "Enter");
  await page.getByText("Market 20 at tick").waitFor();
  assert.ok(await page.locator("#close-up .matrix").isVisible());
});

test("resume and speed reach the clock", async () => {
  await click("Resume");
  await page.selectOption("#speed", "10");
  await until("the new pace", async () => (await state()).pace === 10);
  await advance(10);
});

test("an intervention from the form moves the market", async () => {
  assert.ok((await outcome("churn")) < 0.35);
  await page.selectOption("#kind", "set");
  await page.getByLabel("Parameter").selectOption("utility.stay");
  await page.getByLabel("New value").fill("0.5");
  await click("Apply");
  await page.locator("#interventions li", { hasText: "utility.stay" }).waitFor();
  await until("churn to rise", async () => (await outcome("churn")) > 0.5);
  await page.locator(".notice", { hasText: "Change alarm" }).waitFor();
});

test("a form with several fields sends a list", async () => {
  await page.selectOption("#kind", "merge");
  for (const i of [0, 1])
    await page
      .locator("#fields input")
      .nth(i)
      .fill(String(i + 1));
  await click("Apply");
  await page.locator("#interventions li", { hasText: /merge \[1, ?2\]/ }).waitFor();
  assert.deepEqual(errors, []);
});

test("a refused intervention shows its error", async () => {
  await page.selectOption("#kind", "bar");
  await page.locator("#fields input").fill("99");
  const [response] = await Promise.all([page.waitForResponse("**/api/intervene"), click("Apply")]);
  assert.equal(await page.locator("#intervention-reply.error").textContent(), (await response.json()).error);
  assert.equal(await page.locator("#interventions li").count(), 2);
  // Chromium itself logs every refusal.
  assert.match(errors.splice(0).join("\n"), /^Failed to load resource: .* status of 4\d\d.*$/);
});

test("the live page fits a phone and a desktop, light and dark", async () => {
  await pause();
  await assertFits(page, "live");
});

test("without the token there is no page and no data", async () => {
  for (const path of ["/", "/api/state"]) assert.equal((await fetch(new URL(path, address))).status, 403, path);
});

test("a page that loses its run says that its numbers may not be final", async () => {
  const { page, requests } = await open(address);
  await page.locator("#phase", { hasText: "paused" }).waitFor();
  await page.route("**/api/state*", (route) => route.abort());
  await page.locator("#ended", { hasText: "may not be final" }).waitFor();
  assert.ok((await linePixels(chart(page, "price"))) > 50);
  const polls = requests.length;
  await sleep(1200);
  assert.equal(requests.length, polls);
  await page.close();
});

test("the page says who holds the clock up, for as long as that lasts", async () => {
  const { page } = await open(address);
  await page.locator("#phase", { hasText: "paused" }).waitFor();
  assert.ok(await page.isHidden("#held-up"));
  const json = { ...(await state()), held_up: `The clock waits for ${HOSTILE}.` };
  await page.route("**/api/state*", (route) => route.fulfill({ json }));
  await page.locator("#held-up", { hasText: json.held_up }).waitFor();
  await page.unroute("**/api/state*");
  await page.locator("#held-up").waitFor({ state: "hidden" });
  await page.close();
});

test("a page does not mix in another run that takes its address", async () => {
  const { page } = await open(address);
  await page.locator("#phase", { hasText: "paused" }).waitFor();
  const json = { ...(await state()), run: "another" };
  await page.route("**/api/state*", (route) => route.fulfill({ json }));
  await page.locator("#ended", { hasText: "another now has this address" }).waitFor();
  assert.equal(await page.textContent("h1"), "watched");
  await page.close();
});

test("stop asks first, and the page outlives the run", async () => {
  page.once("dialog", (dialog) => dialog.dismiss());
  await click("Stop");
  await sleep(600);
  assert.ok((await state()).steerable);
  assert.deepEqual(errors, []);

  page.once("dialog", (dialog) => dialog.accept());
  await click("Stop");
  result = await run.result();
  await page.locator("#ended", { hasText: "The run has ended" }).waitFor();
  assert.equal(await page.textContent("#ended code"), report);
  assert.equal(await tick(), result.run.ticks);
  assert.ok(await page.isDisabled("#pause"));
  assert.ok((await linePixels(chart(page, "price"))) > 50);
  const polls = requests.length;
  await sleep(1200);
  assert.equal(requests.length, polls);
  assert.deepEqual(
    errors.filter((error) => !error.includes("net::ERR_")),
    [],
  );
});

test("the run's report shows its result, with no request", async () => {
  const file = pathToFileURL(report).href;
  const { page, errors, requests } = await open(file);
  for (const [name, { estimate, se }] of Object.entries(result.estimates.demand.parameters)) {
    const row = page.locator("#estimates tr").filter({ has: page.getByText(name, { exact: true }) });
    assert.ok(Math.abs(toNumber(await row.locator("td").first().textContent()) - estimate) < se / 5, name);
  }
  assert.ok((await linePixels(chart(page, `utility.${HOSTILE}`))) > 50);
  assert.equal(await page.locator(".log li").count(), 2);
  assert.match(await page.textContent("#estimates"), /change alarm/i);
  assert.ok((await page.textContent("#reproduce")).includes(result.run.fingerprint));
  assert.equal(await page.locator("img").count(), 0);
  await assertFits(page, "run-report");
  assert.deepEqual(requests, [file]);
  assert.deepEqual(errors, []);
});

test("serve lists the run, and links to its report", async () => {
  const serve = marketloop("serve", "--port", "0", "--home", home);
  const { page, errors } = await open(await serve.address());
  await page.getByRole("heading", { name: "watched" }).waitFor();
  await assertFits(page, "runs");
  await page.getByRole("link", { name: "Report" }).click();
  await until("the report's chart", async () => (await linePixels(chart(page, "price"))) > 50);
  assert.deepEqual(errors, []);
});
