// Tables of answers as they are printed, copied and seen on a phone.
import assert from "node:assert/strict";
import { join } from "node:path";
import { before, test } from "node:test";
import { pathToFileURL } from "node:url";
import { assertFits, marketloop, open, printed, scratch, toNumber, write } from "./harness.js";

async function report(model, command, ...overrides) {
  const starter = marketloop("new", model);
  await starter.exited;
  const file = join(scratch, `${model}.html`);
  const flags = overrides.flatMap((each) => ["--set", each]);
  const result = await marketloop(
    command,
    write("study.yaml", starter.out),
    "--json",
    "--report",
    file,
    ...flags,
  ).result();
  return { result, ...(await open(pathToFileURL(file).href)) };
}

let page, errors, result;

before(async () => {
  ({ page, errors, result } = await report(
    "shares",
    "solve",
    "simulation.markets=1",
    "simulation.ticks=1",
    "simulation.firms=4",
    "simulation.products=6",
    "questions=[{ask: elasticities, market: 1}]",
  ));
});

test("a copied matrix pastes as rows and columns", async () => {
  await page
    .locator(".matrix table")
    .first()
    .evaluate((table) => getSelection().selectAllChildren(table));
  await page.keyboard.press("Control+C");
  await page.evaluate(() => document.body.append(document.createElement("textarea")));
  await page.focus("textarea");
  await page.keyboard.press("Control+V");
  const pasted = await page.inputValue("textarea");
  await page.locator("textarea").evaluate((area) => area.remove());

  const [head, ...rows] = pasted
    .replace(/^\n+|\n+$/g, "")
    .split("\n")
    .map((line) => line.split("\t"));
  const { products, matrix } = result.answers.elasticities;
  assert.equal(products.length, 24);
  assert.deepEqual(head, ["share of", ...products]);
  assert.deepEqual(
    rows.map(([name]) => name),
    products,
  );
  matrix.forEach((row, j) =>
    row.forEach((value, k) => assert.ok(Math.abs(toNumber(rows[j][k + 1]) / value - 1) < 1e-3)),
  );
});

test("a matrix of 24 products is printed whole", async () => {
  const cells = await page.locator(".matrix td").allTextContents();
  assert.equal(cells.length, 2 * 24 * 24);
  const words = new Set((await printed(page)).split(/\s+/));
  assert.deepEqual(
    cells.filter((cell) => !words.has(cell)),
    [],
  );
  assert.equal(await page.locator(".matrix table").count(), 2, "The matrices are whole again.");
});

test("bars start from a line at zero", async () => {
  const [bar, line] = await Promise.all([".bar", ".zero-line"].map((part) => page.locator(part).first().boundingBox()));
  assert.ok(line.width > 0 && Math.abs(bar.x + bar.width - line.x) < 1.5, "An own elasticity is negative.");
  await assertFits(page, "matrix-report");
  assert.deepEqual(errors, []);
});

test("the equilibria are in plain sight, and on a phone each table has its own lines", async () => {
  const { page, result } = await report("lockin", "solve");
  const first = page.locator(".answer-table").first();
  assert.deepEqual(await first.locator("td").allInnerTexts(), result.answers.contracts.equilibria);
  assert.ok(await first.locator("td").first().isVisible());
  await page.setViewportSize({ width: 390, height: 800 });
  const boxes = await page
    .locator(".answer-table")
    .evaluateAll((all) => all.map((each) => each.getBoundingClientRect().toJSON()));
  assert.ok(boxes.every((box, i) => i === 0 || box.top > boxes[i - 1].bottom));
  await assertFits(page, "lockin-report");
});
