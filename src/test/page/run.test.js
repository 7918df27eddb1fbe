// One real run, from its live page to its report and its place in the list. The tests follow on from each other.
import assert from "node:assert/strict";
import { join } from "node:path";
import { before, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import {
  HOSTILE,
  assertFits,
  chart,
  home,
  linePixels,
  marketloop,
  open,
  setHidden,
  toNumber,
  until,
  write,
} from "./harness.js";
import {
  address,
  advance,
  assertRefused,
  click,
  errors,
  estimator,
  outcome,
  page,
  pause,
  plotted,
  requests,
  set,
  state,
  study,
  tick,
  watch,
} from "./watching.js";

const report = join(home, "runs", "watched", "report.html");
let run, result, serve, listing, relisted;

before(async () => {
  run = marketloop("run", write("study.yaml", study), "--json", "--name", "watched", "--port", "0", "--home", home);
  await watch(run);
  serve = marketloop("serve", "--port", "0", "--home", home);
});

test("the page updates, and draws its charts", async () => {
  await advance(12);
  assert.equal(await page.textContent("h1"), "watched");
  await until("an estimate", async () => Math.abs((await outcome("utility.stay")) - 4) < 0.2);
  assert.match(await chart(page, "utility.stay").textContent(), /truth\s4\ninterval \[.*\]\nsequence \[.*\]/);
  for (const name of ["price", "utility.stay"])
    await until(`a line of ${name}`, async () => (await linePixels(chart(page, name))) > 50);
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
    // Without learners there is no profit gain, and so no chart of it.
    if (name === "profit_gain") assert.equal(await chart(page, name).isVisible(), false);
    else assert.ok(Math.abs((await outcome(name)) - value) <= 5e-4 * Math.abs(value), name);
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

test("on a phone a tap reads out a tick, and the captions then go back to the latest", async () => {
  const phone = await open(address, undefined, {
    viewport: { width: 390, height: 800 },
    hasTouch: true,
    isMobile: true,
  });
  const [tapped, other] = ["price", "churn"].map((name) => chart(phone.page, name));
  const latest = new RegExp(`at tick ${await tick()}$`);
  await other.locator(".detail", { hasText: latest }).waitFor();
  await tapped.locator(".u-over").tap();
  await other.locator(".detail", { hasNotText: latest }).waitFor();
  for (const figure of [tapped, other]) await figure.locator(".detail", { hasText: latest }).waitFor();
  await phone.page.close();
});

test("a hidden tab keeps one request waiting, and polls again when it is shown", async () => {
  await setHidden(page, true);
  await until("a waiting request", () => requests.at(-1).includes("wait="));
  const polls = requests.length;
  await sleep(1200);
  assert.equal(requests.length, polls);
  await setHidden(page, false);
  await until("two polls", () => requests.length > polls + 1);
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

test("an intervention in a pause is pending, is refused twice, and can be cancelled", async () => {
  await set("utility.stay", "4");
  await assertRefused("would change nothing");
  await set("utility.stay", "3");
  const pending = page.locator("#pending li");
  assert.equal(await pending.textContent(), `tick ${(await tick()) + 1}set utility.stay to 3pendingCancel`);
  await click("Apply");
  await assertRefused("is pending");
  await page.reload();
  await click("Cancel");
  await pending.waitFor({ state: "detached" });
  const paused = await tick();
  await click("Step");
  await until("the step", async () => (await tick()) > paused);
  assert.deepEqual((await state()).interventions, []);
});

test("resume and speed reach the clock", async () => {
  await click("Resume");
  await page.selectOption("#speed", "10");
  await until("the new pace", async () => (await state()).pace === 10);
  await advance(10);
});

test("an intervention from the form moves the market", async () => {
  assert.ok((await outcome("churn")) < 0.35);
  await set("utility.stay", "0.5");
  await page.locator("#interventions li", { hasText: "set utility.stay to 0.5" }).waitFor();
  assert.equal(await page.locator("#pending li").count(), 0);
  await until("churn to rise", async () => (await outcome("churn")) > 0.5);
  await estimator("pooled").locator(".notice", { hasText: "Change alarm" }).waitFor();
});

test("a merger takes any number of firms", async () => {
  await page.selectOption("#kind", "merge");
  await page.getByRole("textbox", { name: "firms" }).fill("1, 2 3");
  await click("Apply");
  await page.locator("#interventions li", { hasText: "merge 1, 2 and 3" }).waitFor();
  assert.deepEqual(errors, []);
  await page.getByRole("textbox", { name: "firms" }).fill("[3, 1]");
  await click("Apply");
  await assertRefused("would change nothing");
});

test("a refused intervention shows its error", async () => {
  await page.selectOption("#kind", "bar");
  await page.locator("#fields input").fill("99");
  await click("Apply");
  await assertRefused("99");
  assert.equal(await page.locator("#interventions li").count(), 2);
});

test("each regime is drawn apart, with its start labelled, and they stand side by side in a table", async () => {
  await advance(15);
  await pause();
  const start = (await state()).interventions[0].tick;
  const { x, line, edges } = await plotted(page, "utility.stay");
  const gap = x.indexOf(start - 0.5);
  for (const series of [line, ...edges]) assert.equal(series[gap], null);
  assert.ok(Math.abs(line[gap - 1] - 4) < 0.1 && Math.abs(line.at(-1) - 0.5) < 0.1);

  const labels = (figure) => figure.locator(".marks span").allTextContents();
  assert.deepEqual((await labels(chart(page, "price"))).sort(), ["merge", "set"]);
  assert.ok((await labels(chart(page, "utility.stay"))).includes("regime 2"));
  const row = (name) => estimator("demand").locator(".regimes tr", { hasText: name }).locator("td").allTextContents();
  assert.deepEqual(await row("ticks"), [`1 to ${start - 1}`, `${start} to ${await tick()}`]);
  assert.equal((await row("ended by"))[0], "a logged set");
  assert.match((await row("utility.stay")).join("|"), /^[34]\.\d+ \(.*\) truth 4\|0\.[45]\d+ \(.*\) truth 0\.5$/);
  assert.equal(await estimator("demand").locator(".notice:visible", { hasText: "alarm" }).count(), 0);
  assert.equal(await estimator("pooled").locator(".regimes, .marks .regime").count(), 0);
});

test("estimates between a change and its alarm are not drawn, and do not stretch the axis", async () => {
  const json = await state();
  const start = json.interventions[0].tick;
  const mixed = json.estimators[0].path.filter(({ tick }) => tick >= start && tick < start + 5);
  for (const point of mixed) {
    point.from = 1;
    point.parameters["utility.price"].estimate = -100;
  }
  const late = await open(address, (page) => page.route("**/api/state*", (route) => route.fulfill({ json })));
  await chart(late.page, "utility.price").waitFor();
  const { x, line, yRange } = await plotted(late.page, "utility.price");
  assert.deepEqual(
    mixed.map(({ tick }) => line[x.indexOf(tick)]),
    Array(5).fill(null),
  );
  assert.ok(yRange[0] > -3 && yRange[0] < -1.5 && yRange[1] > -1.5, String(yRange));
  await late.page.close();
});

test("the live page fits a phone and a desktop, light and dark", async () => {
  await set("cost.const", "0.3");
  await page.locator("#pending li").waitFor();
  await assertFits(page, "live");
});

test("without the token there is no page and no data", async () => {
  for (const path of ["/", "/api/state"]) assert.equal((await fetch(new URL(path, address))).status, 403, path);
});

test("a page that goes offline says so, and catches up when it is back", async () => {
  const away = await open(address);
  await away.page.locator("#phase", { hasText: "paused" }).waitFor();
  await away.page.context().setOffline(true);
  await away.page.locator("#lost", { hasText: "may not be final" }).waitFor();
  assert.ok(await away.page.isDisabled("#pause"));
  assert.ok((await linePixels(chart(away.page, "price"))) > 50);
  const polls = away.requests.length;
  await until("more attempts", () => away.requests.length > polls + 1);
  const paused = await tick();
  await click("Step");
  await away.page.context().setOffline(false);
  await away.page.locator("#tick", { hasText: `tick ${paused + 1} ` }).waitFor();
  assert.ok(await away.page.isHidden("#lost"));
  assert.ok(await away.page.isEnabled("#pause"));
  assert.match(await away.page.textContent("#interventions li"), /set cost.const to 0.3/);
  await away.page.close();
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
  await page.route("**/api/state*", (route) => route.fulfill({ status: 403 }));
  await page.locator("#ended", { hasText: "another now has this address" }).waitFor();
  assert.equal(await page.textContent("h1"), "watched");
  await page.close();
});

test("stop asks first, and the page outlives the run, as does a hidden tab", async () => {
  listing = await open(await serve.address());
  await listing.page.locator(".badge", { hasText: "running" }).waitFor();
  const hidden = await open(address);
  await hidden.page.locator("#phase", { hasText: "paused" }).waitFor();
  // Chromium may hold a hidden tab's timers for a minute.
  await hidden.page.evaluate(() => void (globalThis.setTimeout = () => 0));
  await setHidden(hidden.page, true);
  await set("utility.stay", "2");
  await page.locator("#pending li").waitFor();

  page.once("dialog", (dialog) => dialog.dismiss());
  await click("Stop");
  await sleep(600);
  assert.ok((await state()).steerable);
  assert.deepEqual(errors, []);

  page.once("dialog", (dialog) => dialog.accept());
  await click("Stop");
  result = await run.result();
  // Its broker has just gone, and a read from that would wait for 45 seconds.
  relisted = fetch(listing.page.url().replace("/?", "/api/runs?"), { signal: AbortSignal.timeout(40_000) });
  await page.locator("#ended", { hasText: "The run has ended" }).waitFor();
  assert.equal(await page.textContent("#ended code"), report);
  assert.equal(await tick(), result.run.ticks);
  assert.ok(await page.isDisabled("#pause"));
  assert.ok((await linePixels(chart(page, "price"))) > 50);
  assert.match(await page.textContent("#pending li"), /set utility.stay to 2kept for resume$/);
  assert.match(run.err, /'set utility.stay to 2' is still pending/);

  await hidden.page.locator("#ended", { hasText: "The run has ended. Its report is" }).waitFor();
  const { estimate } = result.estimates.demand.parameters["utility.stay"];
  assert.equal((await plotted(hidden.page, "utility.stay")).line.at(-1), estimate);
  await hidden.page.close();
  const polls = requests.length;
  await sleep(1200);
  assert.equal(requests.length, polls);
  assert.deepEqual(
    errors.filter((error) => !error.includes("net::ERR_")),
    [],
  );
});

test("serve takes the broker over, and shows at once that the run has ended", async () => {
  assert.equal((await (await relisted).json()).runs[0].ending, "interrupted");
  await listing.page.locator(".badge", { hasText: "interrupted" }).waitFor();
});

test("the run's report shows its result, with no request", async () => {
  const file = pathToFileURL(report).href;
  const { page, errors, requests } = await open(file);
  for (const [name, { estimate, se }] of Object.entries(result.estimates.demand.parameters)) {
    const row = page
      .locator("#estimates tr")
      .filter({ has: page.getByText(name, { exact: true }) })
      .first();
    assert.ok(Math.abs(toNumber(await row.locator("td").first().textContent()) - estimate) < se / 5, name);
  }
  assert.ok((await linePixels(chart(page, `utility.${HOSTILE}`))) > 50);
  assert.equal(await page.locator(".log li").count(), 4);
  assert.doesNotMatch(await page.textContent(".log"), /[{["]/);
  assert.deepEqual(await page.locator("#estimates .regimes thead th").allTextContents(), ["", "regime 1", "regime 2"]);
  assert.ok(await chart(page, "utility.stay").locator(".marks .regime").isVisible());
  assert.match(await page.textContent("#estimates"), /change alarm/i);
  assert.ok((await page.textContent("#reproduce")).includes(result.run.fingerprint));
  assert.equal(await page.locator("img").count(), 0);
  await assertFits(page, "run-report");
  assert.deepEqual(requests, [file]);
  assert.deepEqual(errors, []);
});

test("resume makes the intervention that was pending", async () => {
  const next = result.run.ticks + 1;
  const flags = ["--ticks", String(next + 2), "--json", "--port", "0", "--home", home];
  const { regimes } = (await marketloop("resume", "watched", ...flags).result()).estimates.demand;
  assert.deepEqual(regimes.at(-1).ticks, { from: next, to: next + 2 });
  assert.equal(regimes.at(-1).parameters["utility.stay"].truth, 2);
});

test("serve links to a replay while it lasts, and to the reports", async () => {
  const { page, errors } = listing;
  const replay = marketloop("replay", "watched", "--pace", "1", "--json", "--port", "0", "--home", home);
  const live = await replay.address();
  const link = page.getByRole("link", { name: "Watch replay" });
  assert.equal(await link.getAttribute("href"), live);
  await assertFits(page, "runs");
  replay.child.kill("SIGINT");
  await replay.exited;
  await link.waitFor({ state: "detached" });
  for (const [name, command] of [
    ["Replay's report", "marketloop replay"],
    ["Report", "marketloop run"],
  ]) {
    await page.getByRole("link", { name, exact: true }).click();
    await page.locator("#reproduce", { hasText: command }).waitFor();
    await until("the report's chart", async () => (await linePixels(chart(page, "price"))) > 10);
    await page.goBack();
  }
  assert.deepEqual(errors, []);
});
