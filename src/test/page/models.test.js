// The forms and close-ups of models that need more than the usual ones.
import assert from "node:assert/strict";
import { test } from "node:test";
import { assertFits, home, marketloop } from "./harness.js";
import { click, errors, page, watch } from "./watching.js";

/** It stays at its first tick, so whatever is applied stays pending. */
function crawl(scenario) {
  return marketloop("run", scenario, "--set", "simulation.pace=0.001", "--port", "0", "--home", home);
}

async function apply(kind, texts, listed) {
  await page.selectOption("#kind", kind);
  for (const [i, text] of texts.entries()) await page.locator("#fields input").nth(i).fill(text);
  await click("Apply");
  await page.locator("#pending li", { hasText: listed }).waitFor();
}

test("reprice takes the form that its hint shows", async () => {
  await watch(crawl("tariffs-entry"));
  await page.selectOption("#kind", "reprice");
  const [form] = /{.*}/.exec(await page.textContent("#kind-meaning"));
  await apply("reprice", [form.replace("PLAN", "inc-flat")], "reprice inc-flat (fee 15)");
  assert.deepEqual(errors, []);
  await page.close();
});

test("a form of several fields takes a value in each, or a whole map in the first", async () => {
  await watch(crawl("spatial"));
  await apply("reprice", ["rival", "0.9"], "reprice firm rival, factor 0.9");
  await apply("open", ["{firm: own, origin: paris}"], "open firm own, origin paris");
  assert.deepEqual(errors, []);
});

test("the close-up shows the whole of its map, and grows with the window", async () => {
  for (const [width, least] of Object.entries({ 390: 300, 1360: 520, 1920: 700 })) {
    await page.setViewportSize({ width: Number(width), height: 900 });
    const box = await page.locator("#close-up .atlas .scroll").evaluate((box) => ({
      hidden: [box.scrollWidth - box.clientWidth, box.scrollHeight - box.clientHeight],
      width: box.clientWidth,
    }));
    assert.deepEqual(box.hidden, [0, 0], `at ${width} px`);
    assert.ok(box.width > least, `${box.width} of ${width} px`);
  }
  await assertFits(page, "live-map");
});
