// The report of a real fit, with an answer of every shape.
import assert from "node:assert/strict";
import { join } from "node:path";
import { before, test } from "node:test";
import { pathToFileURL } from "node:url";
import { HOSTILE, assertFits, linePixels, marketloop, open, scratch, toNumber, write } from "./harness.js";

const CLOSING = "</script><!--$1";

/** Moves in logit proportions, at prices and qualities that vary without a pattern. */
function writeData() {
  const offers = [`market,tick,firm,was_active,active,price,${HOSTILE}`];
  const choices = ["market,tick,from,to,count"];
  for (let market = 1; market <= 30; market++) {
    const firms = [1, 2].map((firm) => ({ firm, price: 3 + Math.sin(market * firm), x: Math.cos(7 * market + firm) }));
    for (const { firm, price, x } of firms) offers.push(`${market},1,${firm},1,1,${price},${x}`);
    for (const from of [0, 1, 2]) {
      const weights = [
        1,
        ...firms.map(({ firm, price, x }) => Math.exp(3 + x - 1.5 * price + (firm === from ? 2 : 0))),
      ];
      const total = weights.reduce((a, b) => a + b);
      weights.forEach((weight, to) => choices.push(`${market},1,${from},${to},${Math.ceil((200 * weight) / total)}`));
    }
  }
  return { offers: write("offers.csv", offers.join("\n")), choices: write("choices.csv", choices.join("\n")) };
}

const firms = ["a", "b"].map((firm, i) => ({ firm, base: 300, cost: 1 + i / 5, [HOSTILE]: i }));
const study = {
  title: HOSTILE,
  notes: [CLOSING],
  units: { money: "euros", tick: "month" },
  model: "oligopoly",
  spec: { utility: ["const", HOSTILE], cost: ["const"], fixed: ["const"] },
  parameters: { "cost.const": 0.25, "sigma.cost": 0.1, "fixed.const": 5.7, "fixed.new": 0.8, "sigma.fixed": 0.5 },
  simulation: { markets: 5, ticks: 30, covariates: { [HOSTILE]: { normal: [0, 0.5] } } },
  data: writeData(),
  estimators: [{ demand: { use: "structural", steps: 1 } }, "static"],
  questions: [
    { name: "today", ask: "equilibrium", unattached: 400, firms },
    { name: CLOSING, ask: "test", equal: { "utility.stay": 2 } },
    { name: "free", ask: "what-if", interventions: [{ tick: 10, set: { "utility.stay": 0 } }] },
  ],
};
const report = join(scratch, "fit.html");
let result, page, errors, requests;

const answer = (name) => page.locator(".answer").filter({ has: page.getByRole("heading", { name, exact: true }) });

before(async () => {
  result = await marketloop("fit", write("study.yaml", study), "--json", "--report", report).result();
  ({ page, errors, requests } = await open(pathToFileURL(report).href));
});

test("each parameter has a row and an interval plot", async () => {
  const count = Object.values(result.estimates).flatMap(({ parameters }) => Object.keys(parameters)).length;
  assert.equal(await page.locator("#estimates tbody tr").count(), count);
  assert.equal(await page.locator(".interval .whisker").count(), count);
});

test("the answers' tables hold every number of the result, rounded", async () => {
  for (const [name, value] of Object.entries(result.answers)) {
    const cells = await answer(name)
      .locator(".answer-table .number[title]")
      .evaluateAll((all) => all.map((cell) => [cell.title, cell.textContent]));
    const numbers = [];
    JSON.stringify(value, (_key, each) => (typeof each === "number" && numbers.push(each), each));
    assert.deepEqual(cells.map(([exact]) => Number(exact)).sort(), numbers.sort(), name);
    for (const [exact, shown] of cells) {
      const decimals = shown.includes("e") ? 4 : (shown.split(".")[1]?.length ?? 0);
      assert.ok(Math.abs(toNumber(shown) - exact) <= 0.5001 * 10 ** -decimals, `${shown} for ${exact}`);
    }
  }
});

test("a matrix keeps its rows, and each number its own interval", async () => {
  const [cell, interval] = [".matrix", "details"].map((part) =>
    answer("today").locator("figure", { hasText: "Price elasticities" }).locator(`${part} tbody td`).nth(1),
  );
  assert.equal(Number(await cell.locator(".number").getAttribute("title")), result.answers.today.elasticities[0][1]);
  const shown = JSON.parse(await interval.locator(".range").textContent());
  result.intervals.today.elasticities[0][1].forEach((end, i) => assert.ok(Math.abs(end - shown[i]) < 0.001));
});

test("an answer has its notes and plots", async () => {
  assert.deepEqual(await answer("free").locator(".note").allTextContents(), result.notes.free);
  assert.ok((await linePixels(answer("free").locator(".chart").first())) > 50);
});

test("an answer opens with its question and its basis, and has the study's units", async () => {
  const text = await answer("free").innerText();
  for (const part of [...Object.values(result.questions.free), "profit (euros per month)"])
    assert.ok(text.includes(part), part);
  assert.deepEqual((await page.locator("#estimates thead th").allTextContents()).slice(2, 5), ["std. error", "z", "p"]);
});

test("names stay text", async () => {
  assert.equal(await page.textContent("h1"), HOSTILE);
  assert.equal(await page.locator("#estimates th", { hasText: `utility.${HOSTILE}` }).count(), 2);
  assert.equal(await answer(CLOSING).count(), 1);
  assert.equal(await page.locator("img").count(), 0);
});

test("the report fits every screen, with no request and no error", async () => {
  await assertFits(page, "fit-report");
  assert.deepEqual(requests, [pathToFileURL(report).href]);
  assert.deepEqual(errors, []);
});
